"""Exact ranges, against the scan of flows that they replace."""

from pathlib import Path

import numpy as np

import pipesweep as ps
from pipesweep.studies.document import read_document

STUDY = Path(__file__).parent.parent / "examples" / "materials.toml"


def test_ranges_against_a_scan(race):
    study = read_document(STUDY)
    swept = ps.grid(flow=np.geomspace(0.008, 0.35, 20_000), energy_price=[0.08, 0.15, 0.3])
    inputs = study["inputs"] | swept | {"alternatives": study["alternatives"]}
    race(
        "Exact ranges of three materials, against a scan of 20,000 flows",
        lambda: ps.size_ranges(STUDY),
        lambda: ps.size_names(ps.optimize(**inputs, outputs=["size"], workers=1)),
        within=3,
    )
