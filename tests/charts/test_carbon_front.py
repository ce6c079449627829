"""Cost against emissions, and the whole-life parts of the cost chart."""

import tomllib

import numpy as np
import pytest

import pipesweep as ps
from cases import EXAMPLES, WATER_MAIN
from drawn import clashes

CARBON = WATER_MAIN | {"pipe_carbon": 1500.0, "energy_carbon": 0.4, "carbon_price": 200.0}


def drawn(figure, gid):
    return next(x for x in figure.axes[0].lines if x.get_gid() == gid).get_xydata()


def test_the_front_is_what_no_size_of_any_material_beats(tmp_path):
    study = tomllib.loads((EXAMPLES / "carbon.toml").read_text("utf-8"))
    points = []
    for own in study["alternatives"].values():
        own["catalogue"] = EXAMPLES / own["catalogue"]
        sizes = ps.evaluate(**study["inputs"] | own | {"carbon_price": None})
        points += zip(sizes.emissions.values / 1000, sizes.total_cost.values, strict=True)
    right = np.array(
        sorted(p for p in points if not any(q[0] < p[0] and q[1] < p[1] for q in points))
    )
    result = ps.optimize(**study["inputs"], alternatives=study["alternatives"])
    figure = ps.charts.carbon(result)
    assert drawn(figure, "front")[::-1] == pytest.approx(right)
    assert clashes(figure) == []
    labels = [text.get_text() for text in figure.axes[0].texts]
    page = ps.report(result, tmp_path / "a.html").read_text("utf-8")
    for price in -np.diff(right[:, 1]) / np.diff(right[:, 0]):
        assert f"{price:,.0f} EUR/t" in labels and f">{price:,.0f}<" in page
    assert 'alt="Cost against emissions' in page


def test_a_front_of_bores_starts_at_the_optimum_with_no_carbon_price():
    figure = ps.charts.carbon(ps.optimize(**CARBON), figsize=(3.5, 3))
    assert drawn(figure, "front")[0] == pytest.approx([11.20061, 12321.026], rel=1e-6)
    assert drawn(figure, "optimum")[0, 0] == pytest.approx(9.52298, rel=1e-6)


def test_a_study_with_no_emissions_is_refused():
    with pytest.raises(ps.InputError, match="Give pipe_carbon or energy_carbon"):
        ps.charts.carbon(ps.optimize(**WATER_MAIN))


def test_the_parts_of_the_cost_curve_add_up():
    heat = {"temperature": 363.15, "ambient_temperature": 283.15, "heat_price": 0.05}
    renewals = {"pump_price": 1500, "pump_life": 12, "salvage_fraction": 0.2, "fixed_price": 60}
    figure = ps.charts.cost(ps.optimize(**CARBON | heat | renewals, heat_loss_coefficient=0.3))
    parts = [
        drawn(figure, f"{name}_cost")[:, 1] for name in ("capital", "energy", "carbon", "heat")
    ]
    assert sum(parts) == pytest.approx(drawn(figure, "total_cost")[:, 1], rel=1e-12)
