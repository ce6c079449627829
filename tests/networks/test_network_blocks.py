"""The design of a sampled network does not depend on how its samples are cut."""

import tomllib

import pytest
import xarray as xr

import pipesweep as ps
from cases import EXAMPLES
from pipesweep.networks import sampled


@pytest.mark.parametrize("split", [False, True])
def test_any_block_points_give_the_same_design(tmp_path, monkeypatch, split):
    monkeypatch.setattr(sampled, "_MOST_TRIED", 8)  # so that most designs are left out
    study = tomllib.loads((EXAMPLES / "farm_network_uncertain.toml").read_text())
    study |= {key: EXAMPLES / study[key] for key in ("network", "catalogue")}
    study |= {"split": split, "sampling": {"samples": 200}}
    whole, *cut = (
        ps.run(study | {"block_points": points}, tmp_path / f"{points}.zarr")
        for points in (200, 64, 23)
    )
    names = [name for name in whole.data_vars if name.startswith(("robust", "designs"))]
    assert whole.robust_cost.notnull() and 1 < whole.designs_tried <= 8
    for result in cut:
        xr.testing.assert_equal(result[names], whole[names])
