"""The charts of Sobol indices and of the value of information."""

import numpy as np
import pytest

import pipesweep as ps
from cases import WATER_MAIN, without
from drawn import AWKWARD, clashes, part, parts, words

MEDIANS = {"flow": 0.04, "energy_price": 0.12, "hours": 3000}
SPREAD = {n: {"distribution": "lognormal", "median": x, "sigma": 0.25} for n, x in MEDIANS.items()}
STUDY = WATER_MAIN | SPREAD | {"hours": {"distribution": "uniform", "low": 2000, "high": 6000}}
STUDY |= {"samples": 1024, "sensitivity": True}


def rows(axes):
    return [" ".join(label.get_text().split()) for label in axes.get_yticklabels()]


def test_groups_and_any_output_have_their_indices():
    groups = {"$cost$ of power": ["energy_price", "hours"]}
    result = ps.simulate(**STUDY, groups=groups, outputs=["diameter", "total_cost", "velocity"])
    figure = ps.charts.sobol(result, output="velocity")
    assert rows(figure.axes[0]) == ["$cost$ of power", "volume flow"]
    widths = [bar.get_width() for bar in parts(figure, "velocity-total")]
    assert widths == pytest.approx(100 * np.sort(result.velocity_sobol_total)[::-1])
    assert len(rows(ps.charts.tornado(result).axes[0])) == 3


def test_correlated_inputs_have_first_order_indices_alone():
    figure = ps.charts.sobol(ps.simulate(**STUDY, correlations=[["flow", "hours", 0.5]]))
    assert parts(figure, "diameter-first") and not parts(figure, "diameter-total")


def test_each_pair_has_its_second_order_index():
    result = ps.simulate(**STUDY, second_order=True)
    cells = part(ps.charts.interactions(result, output="total_cost"), "pairs").get_array()
    stored = result.total_cost_sobol_second.values[np.triu_indices(3, 1)]
    assert np.sort(cells.compressed()) == pytest.approx(100 * np.sort(stored))


def test_the_chosen_size_is_shaded_as_wrong_where_another_is_cheaper():
    line = without(WATER_MAIN, "pipe_price", "price_exponent") | {"catalogue": AWKWARD}
    result = ps.simulate(**line | {"flow": SPREAD["flow"]}, samples=4096, sensitivity=True)
    figure = ps.charts.information(result)
    assert part(figure, "worth").get_width() == pytest.approx(result.information_value.item())
    shaded = [(x.get_x(), x.get_x() + x.get_width()) for x in parts(figure, "wrong")]
    litres = np.linspace(*figure.axes[1].get_xlim(), 200)[1:-1]
    is_wrong = (
        ps.optimize(**line | {"flow": litres / 1e3})["size"].values != result.robust_size.item()
    )
    is_shaded = np.any([(low < litres) & (litres < high) for low, high in shaded], axis=0)
    assert np.mean(is_shaded != is_wrong) < 0.25 * is_wrong.mean()  # but for the slices at borders
    assert shaded and "another size is right" in words(figure) and clashes(figure) == []
