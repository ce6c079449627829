"""Cost against emissions in the report: the front as a table, and its chart."""

from functools import partial
from typing import Any

import xarray as xr

from .. import charts
from ..answers.abatement import front_table
from ..answers.answer import Answer
from ..charts.carbon_front import front_among, rival_options
from ..charts.view import At, View
from ..common.errors import InputError
from ..standards.abatement import counts_carbon
from ..standards.contest import CHOICES
from ..studies.study import Study
from .pictures import Picture, drawn_or_excused


def carbon_section(data: xr.Dataset, at: At, units: str) -> tuple[Answer, list[Picture]]:
    """Nothing unless every alternative counts its emissions."""
    study = Study.of(data)
    if study.network or not all(counts_carbon(own.problem) for own in study.each):
        return Answer(), []
    held = {axis: x for axis, x in (at or {}).items() if axis not in CHOICES}
    draw: Any = partial(charts.carbon, data, at=held, units=units, footer=False)
    pictures = list(drawn_or_excused(draw))
    view = View(data, held, units)
    try:
        front = front_among(rival_options(view))
    except InputError:  # the chart's place says why
        return Answer(), pictures
    return Answer(tables=[front_table(front, view.voice)]), pictures
