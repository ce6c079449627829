"""The printed nomograph: scales, directions, a worked case and the reading error."""

import logging
import os
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from ..answers.basis import basis_notes
from ..answers.warnings import meaning
from ..answers.wording import in_words, listing, name_of, plain
from ..charts.fitting import text_width, wrap
from ..charts.page import (
    BLACK,
    GREY,
    Page,
    check_picture_target,
    house_style,
    save,
)
from ..common.errors import InputError, choose
from ..common.text import share
from ..inputs.units import unit_system
from ..inputs.variables import LIMITS
from ..solving.broadcast import solve
from ..solving.cautions import count_warnings, watched
from ..solving.variants import SCENARIO_AXIS
from ..studies.document import StudySource
from ..studies.study import load_study
from .alignment import Alignment, align
from .box import Box, box_of
from .drawing import LABEL_SIZE, POINTS_A_MM, TURNING_NAMES, draw_example, draw_lines, draw_zones
from .narrowing import TOLERANCE, percent_above, warning_for
from .zones import Zones, size_zones

log = logging.getLogger("pipesweep")

# All in mm. One drawing serves both papers, and leaves a printer 12 mm on every side.
PAPERS = {"a4": (210.0, 297.0), "letter": (215.9, 279.4)}
_WIDTH, _HEIGHT, _LABEL_ROOM = 186.0, 255.0, 17.0
_SCALES, _REACH, _ABOVE_MIDDLE, _NOTES = 150.0, 81.0, 114.0, 49.0
_EXAMPLE_AT = (0.35, 0.65, 0.3, 0.7)  # of each scale, so that the worked lines do not merge


class Sheet(Page):
    """A nomograph. `reading_error` is the largest on the diameter, as a fraction of it."""

    reading_error: float


class _Note(NamedTuple):
    text: str
    size: float = 8.0
    weight: str = "normal"
    colour: str = BLACK


@house_style()
def nomograph(
    study: StudySource,
    out: str | os.PathLike[str] | None = None,
    *,
    units: str = "si",
    paper: str = "a4",
    overwrite: bool = False,
) -> Sheet:
    """Draw an alignment chart that gives the optimum diameter from two to four swept inputs.

    `study` is a study file, or a dict with the same keys; only the ends of its sweeps count.
    `paper` is "a4" or "letter". The Figure is returned, and written to `out` (.pdf, .svg or
    .png) if that is given. A `reading_error` above 2 % is logged and printed as a warning.
    """
    system = unit_system(units)
    size = PAPERS[choose("paper", paper.lower() if isinstance(paper, str) else paper, PAPERS)]
    if out is not None:
        check_picture_target(out, overwrite)
    loaded = load_study(study)
    if loaded.variants or SCENARIO_AXIS in loaded.dims:
        raise InputError(
            "A nomograph is of one pipe in one scenario. Put that entry's inputs under [inputs], "
            "and leave out the alternatives and scenarios."
        )
    box = box_of(loaded, system)
    names = [plain(name, 22) for name in box.voice.sizes]
    beside = max((text_width(name, LABEL_SIZE) / POINTS_A_MM - 10 for name in names), default=0)
    chart = align(box, _WIDTH - 2 * _LABEL_ROOM, _SCALES, min(max(beside, 1), 26) if names else 0)
    zones = size_zones(box, chart) if names else None

    sheet, axes = _blank_sheet(*size)
    sheet.reading_error = chart.largest_error(box, chart.diameter)
    example = _example(chart)
    draw_lines(axes, chart, _REACH, zones is not None)
    if zones:
        draw_zones(axes, chart.diameter.x, zones, [names[k] for k in zones.sizes], _REACH)
    draw_example(axes, chart, example)
    notes = [
        _Note(_directions(chart, zones is not None)),
        _Note(_worked(box, chart, zones, example)),
        _Note(_accuracy(box, chart, zones, sheet.reading_error)),
        _Note(_basis(box, zones), 6.5, colour=GREY),
    ]
    if sheet.reading_error > TOLERANCE:
        warning = warning_for(box, sheet.reading_error)
        log.warning("Warning: %s", warning)
        notes.insert(0, _Note(f"Warning. {in_words(warning)}", weight="bold", colour="#A63C00"))
    _write(axes, sheet, notes)
    if out is not None:
        save(sheet, out, overwrite)
    return sheet


def _blank_sheet(width: float, height: float) -> tuple[Sheet, Axes]:
    sheet = Sheet(figsize=(width / 25.4, height / 25.4))
    axes = sheet.add_axes((0, 0, 1, 1))
    left, top = -_LABEL_ROOM - (width - _WIDTH) / 2, _ABOVE_MIDDLE + (height - _HEIGHT) / 2
    axes.set(xlim=(left, left + width), ylim=(top - height, top), autoscale_on=False)
    axes.set_axis_off()
    return sheet, axes


def _write(axes: Axes, sheet: Sheet, notes: list[_Note]) -> None:
    left, bottom = -_LABEL_ROOM, _ABOVE_MIDDLE - _HEIGHT
    sheet.title = "Economic pipe diameter"
    axes.text(left, _ABOVE_MIDDLE, sheet.title, va="top", size=15, weight="bold")
    headline = f"Largest reading error {percent_above(sheet.reading_error)}"
    axes.text(left + _WIDTH, _ABOVE_MIDDLE - 1.5, headline, va="top", ha="right", size=10)
    for y in (_ABOVE_MIDDLE - 7.5, bottom + _NOTES + 1):
        axes.plot([left, left + _WIDTH], [y, y], color=BLACK, lw=0.6)
    for shrink in np.linspace(1, 0.6, 9):  # long notes get smaller type, never less margin
        blocks = [
            wrap(n.text, 0.98 * _WIDTH * POINTS_A_MM, shrink * n.size, n.weight) for n in notes
        ]
        leadings = [1.3 * shrink * note.size / POINTS_A_MM for note in notes]
        needed = sum(len(lines) * step + 1 for lines, step in zip(blocks, leadings, strict=True))
        if needed < _NOTES:
            break
    y = bottom + _NOTES
    for note, lines, step in zip(notes, blocks, leadings, strict=True):
        for line in lines:
            y -= step
            axes.text(left, y, line, size=shrink * note.size, weight=note.weight, color=note.colour)
        y -= 1


def _example(chart: Alignment) -> dict[str, float]:
    case = {}
    for scale, place in zip(chart.inputs, _EXAMPLE_AT, strict=False):
        ticks = scale.ticks
        wanted = ticks.heights.min() + place * np.ptp(ticks.heights)
        nearest = np.argmin(np.abs(ticks.heights[ticks.labelled] - wanted))
        case[scale.name] = scale.in_si(ticks.values[ticks.labelled][nearest])
    return case


def _directions(chart: Alignment, sized: bool) -> str:
    start, *ends = (f"the {name_of(scale.variable)}" for scale in chart.inputs)
    steps = []
    for line, end in zip(TURNING_NAMES, ends[:-1], strict=False):
        steps.append(f"Lay a ruler from {start} to {end}, and mark where it cuts line {line}.")
        start = f"the mark on {line}"
    answers = ["diameter", *["size beside it"] * sized, *["velocity"] * bool(chart.velocity)]
    steps.append(
        f"Lay a ruler from {start} to {ends[-1]}, and read the {' and the '.join(answers)}."
    )
    numbered = (f"({k})\xa0{step}" for k, step in enumerate(steps, 1))
    return " ".join(numbered if chart.turning else steps)


def _worked(box: Box, chart: Alignment, zones: Zones | None, case: dict[str, Any]) -> str:
    def said(name: str, value: Any, digits: int = 4) -> str:
        return box.voice.stated(name, float(value), digits).replace(" ", "\xa0")

    given = ", ".join(f"{box.voice.name(name)} {said(name, x)}" for name, x in case.items())
    answers = [scale for scale in (chart.diameter, chart.velocity) if scale is not None]
    read = [said(scale.name, chart.read(case, scale), 3) for scale in answers]
    exact = [said(scale.name, box.optimum(case)[scale.name], 3) for scale in answers]
    if zones:
        zone = np.searchsorted(zones.edges[1:-1], chart.last_height(case, chart.diameter))
        cheapest = solve(box.study.problem.with_outputs("size"), box.held | case)["size"]
        read.append(box.voice.size(zones.sizes[zone]))
        exact.append(box.voice.size(float(cheapest)))
    return f"Example (dashed): {given}. Read {', '.join(read)}; computed {', '.join(exact)}."


def _accuracy(box: Box, chart: Alignment, zones: Zones | None, error: float) -> str:
    text = f"Anywhere on these scales an exact ruler reads the diameter to {percent_above(error)}"
    if chart.velocity is not None:
        text += f" and its velocity to {percent_above(chart.largest_error(box, chart.velocity))}"
    ticks = chart.diameter.ticks
    slip = 0.5 * np.abs(np.diff(np.log(ticks.values)) / np.diff(ticks.heights)).max()
    text += f"; a slip of 0.5\xa0mm on the diameter adds up to {percent_above(slip)}."
    if zones:
        text += (
            f" The size read is the cheapest in {share(zones.right)} of the range, and "
            f"costs at most {percent_above(zones.excess)} more than the cheapest."
        )
        if zones.unsafe:
            text += f" In {share(zones.unsafe)} it breaks a limit or its pressure rating."
        if zones.unsafe or any(name in LIMITS for name in (*box.fixed, *box.ranges)):
            text += " Near a border, check the size against the limits."
    return text.replace(" %", "\xa0%")


def _basis(box: Box, zones: Zones | None) -> str:
    study, catalogue = box.study, box.study.catalogue
    watching = box.problem.with_outputs(*watched(box.problem))
    solved = solve(watching, {**box.fixed, **box.cases(box.lattice())})
    warnings = [
        f"In {share(n / solved['status'].size)} of the range {meaning(name, box.voice)}."
        for name, n in count_warnings(solved).items()
    ]
    notes = [*map(in_words, [*study.doubts, *warnings])]
    if catalogue and zones:
        ends = [box.voice.size(k) for k in sorted({0, len(catalogue) - 1}) if k in zones.sizes]
        notes += listing("At an end of the list, where a size beyond it may be cheaper", ends)
    if catalogue and catalogue.prices:
        notes.append(
            "The diameter follows a power law fitted to the list; the sizes follow its own prices."
        )
    cases = replace(study.cases, scalars=box.fixed)
    as_drawn = replace(study, cases=cases, recorded=box.problem.describe(box.fixed))
    return " ".join([*notes, *basis_notes(as_drawn, box.voice)])
