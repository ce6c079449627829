"""Advice about a table's columns, pasted at the end of a study that names the file plainly."""

import pytest
from pytest import approx

import pipesweep as ps

LINE = {"density": 998, "viscosity": 1e-3, "capital_charge": 0.07, "hours": 6000, "flow": 0.05}
LINE |= {"energy_price": 0.1, "pipe_price": 900, "price_exponent": 1.3}
INPUTS = "[inputs]\n" + "".join(f"{name} = {value}\n" for name, value in LINE.items())


@pytest.mark.filterwarnings("ignore::pipesweep.InputWarning")
@pytest.mark.parametrize(
    "study, output",
    [
        (f'scenarios = "rows.csv"\n{INPUTS}', "diameter"),
        (f'{INPUTS}[sampling]\nsample_table = "rows.csv"\n', "diameter_mean"),
        (f'duty = "rows.csv"\n{INPUTS}efficiency = 0.5\n', "diameter"),
        (f'{INPUTS}efficiency = 0.5\nduty = "rows.csv"\n', "diameter"),
    ],
    ids=["scenarios", "sample table", "duty at the top", "duty among the inputs"],
)
def test_pasted_advice_gives_the_right_bore(study, output, tmp_path):
    (tmp_path / "rows.csv").write_text("share,efficiency\n0.5,70\n0.5,70\n")
    (path := tmp_path / "study.toml").write_text(study)
    with pytest.raises(ps.InputError, match="put under") as refusal:
        ps.run(path, tmp_path / "refused.zarr")
    section, line = str(refusal.value).split("put under ")[1].split(": ", 1)
    path.write_text(f"{study}{section}\n{line}\n")
    found = ps.run(path, tmp_path / "pasted.zarr")[output].values
    assert found == approx(float(ps.optimize(**LINE, efficiency=0.7).diameter))
