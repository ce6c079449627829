"""Charts on the user's axes, and at the width of one column."""

import inspect
import itertools

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import same_color
from matplotlib.figure import Figure

import pipesweep as ps
from cases import WATER_MAIN, without
from drawn import AWKWARD, clashes, part, words
from network_cases import size_farm

SWEEP = ps.grid(flow=np.geomspace(0.005, 0.2, 9), energy_price=np.linspace(0.05, 0.3, 11))
LISTED = without(WATER_MAIN, "pipe_price", "price_exponent") | {"catalogue": AWKWARD}


@pytest.fixture(scope="module")
def swept():
    return ps.optimize(**LISTED | SWEEP)


@pytest.fixture(scope="module")
def fifteen():
    known = WATER_MAIN | {"static_head": 10, "maintenance_rate": 0.02, "minor_loss_fraction": 0.1}
    spread = {
        n: {"distribution": "uniform", "low": 0.8 * x, "high": 1.2 * x} for n, x in known.items()
    }
    return ps.simulate(**spread, samples=256, sensitivity=True, second_order=True)


@pytest.fixture(scope="module")
def villages():
    """The second node is a hill, and has the least pressure to spare."""
    nodes = [f"Upper Mill Lane reservoir junction {k}" for k in range(9)]
    links = {"from": nodes[:-1], "to": nodes[1:], "length": 300.0, "demand [L/s]": 1.0}
    return size_farm(pd.DataFrame(links | {"elevation": [5, 60, 10, 8, 6, 4, 2, 0]}))


def assert_legible(figure):
    """Nothing is off the page, overprinted, or under 6 points."""
    assert clashes(figure) == []
    assert all(
        figure.bbox.padded(1).contains(*c) for a in figure.axes for c in a.get_tightbbox().corners()
    )
    for axes in figure.axes:
        assert axes.bbox.width > 1.2 * figure.dpi
        assert all(text.get_size() >= 6 for text in axes.texts)
        for axis in (axes.xaxis, axes.yaxis):
            low, high = sorted(axis.get_view_interval())
            ticks = zip(axis.get_majorticklocs(), axis.get_majorticklabels(), strict=True)
            boxes = [text.get_window_extent() for x, text in ticks if low <= x <= high]
            assert not any(a.overlaps(b) for a, b in itertools.pairwise(boxes))


def test_every_chart_takes_ax_and_figsize():
    for kind in ps.charts.KINDS:
        assert {"ax", "figsize"} <= inspect.signature(getattr(ps.charts, kind)).parameters.keys()


@pytest.mark.parametrize(
    ("kind", "result"),
    [
        *((kind, "swept") for kind in ("cost", "design", "map", "moody")),
        *((kind, "fifteen") for kind in ("sobol", "tornado", "interactions", "information")),
        *((kind, "villages") for kind in ("tree", "grade")),
    ],
)
def test_a_chart_is_legible_in_one_column(kind, result, request):
    figure = getattr(ps.charts, kind)(request.getfixturevalue(result), figsize=(3.5, 3))
    assert tuple(figure.get_size_inches()) == (3.5, 3)
    assert "Life-cycle model" in figure.caption
    assert_legible(figure)


def test_fifteen_inputs_and_long_names_fit_a_page(fifteen, villages):
    indices, tree = ps.charts.sobol(fifteen), ps.charts.tree(villages)
    assert [len(axes.get_yticklabels()) for axes in indices.axes] == [15, 15]
    assert all(f"junction {k}" in words(tree) for k in range(9))
    assert_legible(indices)
    assert_legible(tree)


def test_the_users_axes_keep_their_style(swept):
    style = {"axes.prop_cycle": matplotlib.cycler(color="rgb"), "font.family": "serif"}
    with matplotlib.rc_context(style | {"axes.labelsize": 13, "lines.linewidth": 3}):
        figure = Figure(figsize=(10, 4), layout="constrained")
        left, right = figure.subplots(1, 2)
        (own,) = right.plot([100, 300], [1e4, 1e4], color="#0072B2", lw=1)
        assert ps.charts.cost(swept, ax=right) is figure
    assert not left.has_data() and not figure.texts and figure.get_layout_engine()
    assert same_color(part(figure, "capital_cost").get_color(), "r")
    assert part(figure, "capital_cost").get_linewidth() == pytest.approx(2.2)
    assert (own.get_color(), own.get_linewidth()) == ("#0072B2", 1)
    assert (right.xaxis.label.get_size(), right.texts[0].get_family()) == (13, ["serif"])
    assert not right.xaxis.get_gridlines()[0].get_visible()
    assert "Held mid-sweep" in right.get_title() and "Cheapest size" in right.caption
    assert_legible(figure)


def test_axes_without_a_layout_make_room_for_the_legend(swept):
    figure = Figure(figsize=(3.5, 3))
    assert_legible(ps.charts.design(swept, ax=figure.subplots()))


def test_each_of_several_axes_gets_a_panel(fifteen):
    panels = Figure(figsize=(9, 4)).subplots(1, 2)
    ps.charts.distribution(fifteen, ax=panels)
    assert [axes.get_xlabel()[:10] for axes in panels] == ["Inner diam", "Total cost"]


def test_what_is_left_out_is_said(swept, fifteen):
    assert "3 of the 11 values of energy price" in words(ps.charts.design(swept, footer=False))
    assert "largest of 15" in words(ps.charts.sobol(fifteen, figsize=(3.5, 3)))


@pytest.mark.parametrize(
    "given", [{"ax": "left"}, {"figsize": (0, 3)}, {"figsize": "wide"}, {"figsize": (3, 3, 3)}]
)
def test_a_bad_frame_is_refused(swept, given):
    with pytest.raises(ps.InputError, match=f"{next(iter(given))} must be"):
        ps.charts.cost(swept, **given)


def test_a_grade_line_runs_past_the_critical_node_to_the_end(villages):
    figure = ps.charts.grade(villages)
    assert part(figure, "critical").get_xdata() == 600
    assert part(figure, "grade").get_xdata()[-1] == 2400
    shorter = ps.charts.grade(villages, to="Upper Mill Lane reservoir junction 3")
    assert part(shorter, "grade").get_xdata()[-1] == 900


def test_a_footer_lists_no_input_that_was_overridden():
    sizes = ps.Catalogue(["A", "B"], [0.2, 0.3], [100, 150], [1e-3, 1e-3])
    with pytest.warns(ps.InputWarning, match="roughness has no effect"):
        result = ps.optimize(**LISTED | {"catalogue": sizes})
    assert "0.045 mm" not in words(ps.charts.cost(result))
