"""A table of futures against drawing as many samples, and the memory of a long one."""

import numpy as np
import pandas as pd
import pytest

import pipesweep as ps
from pipesweep.studies.samples.settings import with_sample_table
from test_uncertainty import FIVE
from workloads import WATER_MAIN, peak_memory

LINE = {name: value for name, value in WATER_MAIN.items() if name not in FIVE}
ROWS = 2**20


@pytest.mark.parametrize("catalogue", [None, "schedule 40"])
def test_a_table_against_drawing(race, catalogue):
    """The same samples, and on both sides all of them decide, as a table's always do."""
    work = {"catalogue": catalogue, "sampler": "random", "workers": 1}
    drawing = LINE | FIVE | work | {"samples": ROWS, "decision_samples": ROWS}
    kept = ps.simulate(**drawing, keep_samples=True, decision=False)
    table = pd.DataFrame({name: kept[f"{name}_samples"].values for name in FIVE})
    inputs, sampling = with_sample_table(LINE, {"sample_table": table})  # reading apart
    race(
        f"2^20 rows of 5 inputs{' and 26 sizes' * bool(catalogue)}, against drawing them",
        lambda: ps.simulate(**inputs, **sampling, **work),
        lambda: ps.simulate(**drawing),
        within=1.05,
        rounds=5,
    )


def test_ten_million_rows_take_the_memory_of_one_million(tmp_path):
    random, peaks = np.random.default_rng(1), []
    columns = {"flow [L/s]": (3.9, 0.25), "energy_price [1/kWh]": (-2.1, 0.25)}
    table = pd.DataFrame({title: random.lognormal(*x, 10**6) for title, x in columns.items()})
    header, rows = table.round(4).to_csv(index=False).split("\n", 1)
    line = {name: x for name, x in WATER_MAIN.items() if name not in ("flow", "energy_price")}
    for millions in (1, 1, 10):  # the first may compile
        (path := tmp_path / "futures.csv").write_text(f"{header}\n{rows * millions}")
        call = f"ps.simulate(**{line}, max_velocity=1.4, sample_table={str(path)!r}, workers=1)"
        peaks.append(peak_memory(f"import pipesweep as ps\n{call}"))
    print(f"Peak memory: {peaks[1]:.0f} MiB for 1e6 rows, and {peaks[2]:.0f} MiB for 1e7.")
    assert peaks[2] < 1.1 * peaks[1]
