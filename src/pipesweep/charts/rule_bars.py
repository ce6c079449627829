"""The rules chart: what each rule of thumb costs, and how far its diameters are off."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from pipesweep_kernels import flags

from ..answers.amounts import amount, span
from ..answers.wording import listing, plain
from ..common.errors import InputError
from ..common.text import count_of
from ..inputs.units import unit_system
from ..inputs.variables import OUTPUTS
from .fitting import add_legend, is_narrow, text_size
from .frame import Ax, FigSize, Frame
from .labels import name_rows
from .page import BLACK, BLUE, HATCHED, PALE_BLUE, Page, hatch_key
from .scales import set_scale
from .view import LONGEST_NAME, chart


@chart
def rules(
    comparison: xr.Dataset, *, units: str = "si", ax: Ax = None, figsize: FigSize = None
) -> Page:
    """Draw the result of `compare_rules`, with the best rule at the top."""
    system = unit_system(units)
    if not isinstance(comparison, xr.Dataset) or not {"rule", "line"} <= set(comparison.dims):
        raise InputError("The rules chart needs the result of ps.compare_rules(lines, study).")
    ranked = comparison.sortby("rank").transpose("rule", "line")
    sized = ranked.isel(line=np.isfinite(ranked["standard_diameter"].values))
    best, least = sized["standard_diameter"].values, float(sized["standard_cost"].sum())
    if not best.size:
        raise InputError("No line of this selection is feasible. Select more lines.")
    subtitle = (
        f"{count_of(best.size, 'line')}, whose optima of "
        f"{span(best.min(), best.max(), OUTPUTS['diameter'], system)} cost "
        f"{amount(least, OUTPUTS['total_cost'], system)} in all."
    )
    frame = Frame(ax, figsize)
    page, (left, *others) = frame.new_chart(
        "Rules of thumb against the life-cycle optimum",
        subtitle,
        _notes(sized, ranked.sizes["line"] - best.size),
        1.7 + 0.3 * max(sized.sizes["rule"], 3),
        panels=len(frame.panels_for(["excess", "ratios"])),
    )
    _draw_excess(left, sized, least)
    names = [plain(name, LONGEST_NAME) for name in sized["rule"].values]
    name_rows(left, names)
    for right in others:
        _draw_ratios(right, sized["diameter"].values / best)
        name_rows(right, names if frame.stacks else [""] * len(names))
    return page


def _notes(sized: xr.Dataset, infeasible: int) -> list[str]:
    notes = [f"Left out: {count_of(infeasible, 'infeasible line')}."] if infeasible else []
    if (sized["bought_diameter"] != sized["diameter"]).any():
        notes.append(
            "A rule is costed at the next size up in the catalogue; "
            "the second panel has its diameter as it is."
        )
    beyond = (sized["diameter"] * (1 - 1e-12) > sized["bought_diameter"]).any("line")
    heading = "Wider than the catalogue on some lines, and costed there at its largest size"
    return notes + listing(heading, [plain(rule) for rule in sized["rule"].values[beyond]])


def _draw_excess(axes: Axes, sized: xr.Dataset, least: float) -> None:
    excess = 100 * sized["excess_cost"].values.sum(axis=1) / (least or np.nan)
    broken = (sized["status"].values & flags.INFEASIBLE).any(axis=1)
    bars = axes.barh(np.arange(excess.size), np.nan_to_num(excess), 0.65, fc=BLUE, gid="excess")
    for k in np.flatnonzero(broken):
        bars[k].set(**HATCHED | {"lw": 0.6})
    labels = ["no cost" if np.isnan(x) else f"{x:+,.1f} %".replace("-", "−") for x in excess]
    axes.bar_label(bars, labels, padding=3, size=text_size(8))
    set_scale(axes, "x", "Yearly cost above the optimum [%]")
    axes.margins(x=0.5 if is_narrow(axes) else 0.25)
    axes.locator_params("x", nbins=5)
    add_legend(axes, [hatch_key("breaks a limit on some line")] * bool(broken.any()))


def _draw_ratios(axes: Axes, ratios: np.ndarray) -> None:
    rows = np.arange(len(ratios))
    least, low, median, high, most = np.quantile(ratios, [0, 0.25, 0.5, 0.75, 1], axis=1)
    legend: list[Any] = [
        axes.hlines(rows, least, most, color=BLUE, lw=1, label="all lines", zorder=1),
        axes.barh(rows, high - low, 0.5, low, fc=PALE_BLUE, ec=BLUE, label="middle half"),
        *axes.plot(median, rows, "o", color=BLACK, ms=4, label="median", gid="median"),
    ]
    axes.axvline(1, color=BLACK, lw=1)
    axes.use_sticky_edges = False
    is_wide = 0 < 10 * least.min() < most.max()
    set_scale(axes, "x", "Diameter by the rule over the optimum", log=is_wide)
    add_legend(axes, legend)
