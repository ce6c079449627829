"""A pump's curve from a maker's spreadsheet."""

from typing import Any

from ..tables.problems import Problems
from ..tables.quantities import read_columns
from ..tables.reading import open_table
from ..tables.statements import BLANK
from ..tables.titles import Vocabulary, declared, spellings
from .pump_curve import COLUMNS, PumpCurve, curve_of

_LARGEST_FILE = 5_000_000
_TITLES = {
    "flow": "capacity, q, pump flow, delivery, forderstrom, fordermenge",
    "head": "h, total head, pump head, total dynamic head, tdh, differential head, delivery head, "
    "forderhohe, hauteur, hmt, altura, prevalenza",
    "efficiency": "eta, η, eta pump, hydraulic efficiency, total efficiency, wirkungsgrad, "
    "rendement, rendimiento, rendimento",
}


def read_table(source: Any) -> PumpCurve:
    vocabulary = Vocabulary(
        COLUMNS,
        declared("titles", ["flow", "efficiency"]) | spellings(_TITLES),
        guesses=declared("guesses", ["flow"]),
        by_unit=("flow",),
    )
    section = "pump_curve.columns"
    with open_table(source, "pump curve", vocabulary, _LARGEST_FILE, section=section) as table:
        with Problems() as problems:
            with problems.gathering():
                table.check_titles()
            read = read_columns(table, table.named(COLUMNS))
        for name in COLUMNS:
            if name not in read:
                raise table.lacks(f"has no column of the {name}", name, BLANK)
    return curve_of(table.source, {name: x.values for name, x in read.items()}, table.row)
