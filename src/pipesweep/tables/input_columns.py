"""The inputs that the columns of a list of lines or of links give."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from ..inputs.fittings import read_fittings
from ..inputs.money import study_currency
from ..inputs.variables import FLOWS, INPUTS, Is, Variable, inputs_that
from .numerals import is_blank
from .problems import Problems, say
from .quantities import Quantities, read_columns
from .table import Column, Table
from .titles import Vocabulary, declared, spellings

NAME_COLUMNS = ("name", "line", "tag")  # the first that is there
_TEXTS = {
    "name": "",
    "line": "line no, line name, line id, line tag, line designation, link, link name, link id",
    "tag": "id, pipe, pipe id, pipe name, pipe no, tag no, segment, stream, stream no, label",
    "material": "pipe material, moc, material of construction",
    "fluid": "fluid name, medium, commodity",
    "phase": "fluid phase, state, fluid state",
    "fittings": "",
}
_KIN = {
    name: tuple(other.name for other in INPUTS.values() if other.family == variable.family)
    for name, variable in INPUTS.items()
    if variable.family
} | {"gravity": ("density",)}


def input_vocabulary(
    more: Mapping[str, Variable | None] | None = None, synonyms: Mapping[str, str] | None = None
) -> Vocabulary:
    """Every input and the columns that describe a line, with `more` that add to or replace them."""
    return Vocabulary(
        {**dict.fromkeys(_TEXTS), **INPUTS, **(more or {})},
        spellings(_TEXTS) | declared("titles") | dict(synonyms or {}),
        declared("guesses"),
        _KIN,
        by_unit=("flow", "viscosity", "density"),
    )


def one_currency(
    inputs: Mapping[str, Any], read: Mapping[str, Quantities], catalogue: Any
) -> str | None:
    """The one currency of a study, its columns and its catalogue, if any names one."""
    currencies = {f"the column {name}": column.currency for name, column in read.items()}
    return study_currency(inputs, currencies | {"the catalogue": catalogue and catalogue.currency})


def read_inputs(
    table: Table, takes: Collection[str], signed: bool = False
) -> dict[str, Quantities]:
    """The columns of the names in `takes`, each cell under the name that its unit belongs to.

    Titles are checked. If `signed`, flows may be negative.
    """
    takes = {name for name in takes if table.vocabulary.variables.get(name)}
    with Problems() as problems:
        with problems.gathering():
            table.check_titles(set(table.vocabulary.variables) - set(takes))
        columns = table.named(takes)
        with problems.gathering():
            columns += _fittings(table)
        read = read_columns(table, columns, FLOWS if signed else ())
    material = table.find("material")
    if material and "roughness" in takes and not read.keys() & inputs_that(Is.WALL):
        say(
            f"{table.where(material)} only passes through. To take roughness from it (or likewise "
            f"hazen_williams_c), {table.to_paste('roughness', material)}"
        )
    return read


def _fittings(table: Table) -> list[Column]:
    """A column for each fitting that cells such as 'elbow_90=6, gate_valve=2' count."""
    column = table.find("fittings")
    if column is None or not column.sample:
        return []
    if not column.is_stated and not any("=" in str(cell) for cell in column.sample):
        table.leave(
            column,
            "only passes through. Write counts by name, as in 'elbow_90=6; gate_valve=2', or "
            "title a sum of loss coefficients fittings_k.",
        )
        return []
    counts: dict[str, list[str]] = {}
    with Problems() as problems:
        for index, cell in enumerate(column.cells):
            with problems.gathering(f"{table.where(column, index)}: "):
                for name, count in ({} if is_blank(cell) else read_fittings(cell)).items():
                    counts.setdefault(name, [""] * len(table))[index] = count
    return [replace(column, name=name, unit="", cells=cells) for name, cells in counts.items()]
