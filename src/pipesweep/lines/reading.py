"""A line list and a study, read and checked, with a case for each row."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ..common.errors import InputError, choose_folded
from ..inputs.units import in_file_units
from ..inputs.variables import FLOWS, INPUTS, OUTPUTS, Is, inputs_that
from ..models import DEFAULT_MODEL, MODELS, Model
from ..models.own_tables import AMONG_INPUTS
from ..models.posing import SETTINGS
from ..studies.document import Document, StudySource, read_document
from ..studies.scenario_table import alike
from ..tables.input_columns import input_vocabulary, one_currency, read_inputs
from ..tables.paths import merged
from ..tables.problems import Problems
from ..tables.quantities import Quantities
from ..tables.reading import open_table
from ..tables.statements import BLANK
from ..tables.table import Column, Table
from ..tables.titles import spellings, titled
from .groups import Joiner, SharedInputs
from .line_list import Group, LineList
from .phases import SHARES, STATE, Phases, models_beside
from .rules import RULES
from .schedules import catalogues_by_line

_LARGEST_FILE = 50_000_000
_SET_FOR_ALL = tuple(name for name in SETTINGS if name not in AMONG_INPUTS)
_IDLE_AT_ZERO = inputs_that(Is.FLOW_FACTOR | Is.TIME_FACTOR)
_SYNONYMS = spellings({
    "schedule": "sch, sched, pipe schedule, schedule no, sch no",
    "vapour_fraction": "vapor fraction, vap frac, vap fraction, vapour frac, vapor frac, vf, "
    "vapour phase fraction, vapor phase fraction, mass vapour fraction, mass vapor fraction, "
    "molar vapour fraction, molar vapor fraction, vapour quality, vapor quality, steam quality, "
    "dryness, dryness fraction, gas fraction, gas volume fraction, gvf, void fraction",
    "liquid_fraction": "liq frac, liquid frac, mass liquid fraction, molar liquid fraction",
})  # fmt: skip


def load_lines(lines: Any, study: StudySource, columns: Any = None, where: Any = None) -> LineList:
    """Read both. `columns` and `where` add to those of the study."""
    document = read_document(study)
    model = MODELS[choose_folded("model", document.get("model", DEFAULT_MODEL), MODELS)]
    evaluating = str(document.get("task")).lower() == "evaluate"
    if evaluating and document["catalogue"]:
        raise InputError(
            'A line list cannot use task = "evaluate" with a catalogue. Remove the task to '
            "choose sizes, or the catalogue to cost a column of diameters."
        )
    texts = dict.fromkeys((*_SET_FOR_ALL, "schedule", *["diameter"] * (not evaluating)))
    vocabulary = input_vocabulary({**texts, **SHARES}, _SYNONYMS)
    columns = merged(document.pop("columns", None), columns)
    where = merged(document.pop("where", None), where)
    with open_table(lines, "line list", vocabulary, _LARGEST_FILE, columns, where) as table:
        return _read_lines(table, document, model)


def _read_lines(table: Table, document: Document, model: Model) -> LineList:
    shared = SharedInputs(document, model)
    read = _read_columns(table, model)
    picked = set(table.accounted)  # before the columns of state, which may yet prove moot
    marks = {"idle": _is_idle(table, read, _IDLE_AT_ZERO), "reversed": _turn_reversed(table, read)}
    spared = marks["idle"] & ~marks["idle"].all()  # an idle line never stops the others
    kinds, codes = Phases(table, read, model, shared.inputs, shared.gas, spared).kinds()
    shared.is_mixed = bool((codes != codes[0]).any())
    _refuse_rows_without_inputs(table, read)
    for name, column in read.items():
        if INPUTS[name].kind == "count" and shared.inputs.get(name) is None:
            read[name] = replace(column, values=np.nan_to_num(column.values))
    stated = {name: x for name, x in document["inputs"].items() if name not in read}
    currency = one_currency(stated, read, document["catalogue"])
    catalogues, schedules = catalogues_by_line(table, document["catalogue"])
    joiner, groups = Joiner(table, read, shared), []
    with Problems() as problems:
        for rows in alike(
            codes,
            schedules,
            spared,
            _is_idle(table, read, FLOWS),
            *(np.isnan(x.values) for x in read.values()),
        ):
            is_spared = spared[rows[0]]
            with suppress(InputError) if is_spared else problems.gathering():
                own = Joiner(table, read, shared) if is_spared else joiner
                group = own.group(rows, kinds[codes[rows[0]]], catalogues[schedules[rows[0]]])
                if group and (not is_spared or _is_held(group)):
                    _check_has_minimum(table, read, group)
                    groups.append(group)
        joiner.finish(problems)
    shared.finish([group.problem.model for group in groups])
    joiner.tell_of_replaced()
    taken = {name for group in groups for name in group.values}
    moot = [read[name].column for name in read.keys() - taken if name in STATE]
    read = {name: column for name, column in read.items() if name in taken or name not in STATE}
    titles = {column.column.title for column in read.values()}
    table.accounted -= {c.position for c in moot if c.title not in titles} - picked
    named = ("fluid",) * any(group.problem.fluid for group in groups)
    named += ("phase",) * any(group.problem.model.phase == "gas" for group in groups)
    named += (*SHARES, *["schedule"] * bool(schedules.any()))
    used = tuple(c for c in table.columns if c.title in titles or c.name in named or c.is_units)
    return LineList(table, tuple(groups), read, used, marks, document.files, currency)


def _earlier_results(table: Table) -> list[Column]:
    """The columns that we wrote, if this list has been sized before."""
    titles = {column.title for column in table.columns}
    if not {"status", "flags"} <= titles:
        return []
    variables = {**OUTPUTS, "head_loss": OUTPUTS["head"], "excess_cost": OUTPUTS["total_cost"]}
    outputs = {
        titled(name, in_file_units(1.0, variable, system)[1])
        for name, variable in variables.items()
        for system in ("si", "us")
    }
    prefixes = re.compile(f"^(?:(?:given|{'|'.join(RULES)})_)*")
    return [column for column in table.columns if prefixes.sub("", column.title) in outputs]


def _read_columns(table: Table, model: Model) -> dict[str, Quantities]:
    known = {name for each in models_beside(model) for name in each.inputs}
    takes = known - set(STATE)
    table.use(*_earlier_results(table))
    with Problems() as problems:
        for column in table.columns:
            if column.name in _SET_FOR_ALL:
                table.leave(column, "only passes through: the study sets it for all lines.")
        read: dict[str, Quantities] = {}
        with problems.gathering():
            read = read_inputs(table, takes, signed=True)
        named = [(column.name, column) for column in table.quantities]
        for name, column in [*named, *((name, x.column) for name, x in read.items())]:
            if name not in known and name not in (*STATE, *SHARES):
                why = f"the {model.name} model has no input {name}."
                problems.add(table.not_taken(column, why))
    return read


def _refuse_rows_without_inputs(table: Table, read: Mapping[str, Quantities]) -> None:
    """A heading or a footnote would otherwise be sized as a line, from the study's values."""
    if not read:
        fault = "has no column named after an input, such as 'flow [L/s]' or 'length [m]'"
        raise table.lacks(fault, "flow", BLANK)
    empty = np.all([np.isnan(column.values) for column in read.values()], axis=0)
    if len({x.column for x in read.values()}) > 1 and empty.any():
        raise InputError(
            f"{table.source}, {table.rows_in_words(np.flatnonzero(empty))}: the cells of "
            "the inputs are all empty. Fill them in, or delete the row if it is a note."
        )


def _is_idle(table: Table, read: Mapping[str, Quantities], names: Sequence[str]) -> np.ndarray:
    zeros = [read[name].values == 0 for name in names if name in read]
    return np.any([np.zeros(len(table), dtype=bool), *zeros], axis=0)


def _is_held(group: Group) -> bool:
    """Whether a limit gives an idle line a size, which would otherwise be the smallest there is."""
    has_flow = all(np.all(group.values.get(name, 1)) for name in inputs_that(Is.FLOW_FACTOR))
    holds = set(inputs_that(Is.LIMIT, but=Is.CAP)) if has_flow else {"min_diameter"}
    return group.problem.task == "evaluate" or not holds.isdisjoint(group.values)


def _turn_reversed(table: Table, read: dict[str, Quantities]) -> np.ndarray:
    """A negative flow runs from the line's end to its start, so a listed rise is a fall."""
    backwards = np.zeros(len(table), dtype=bool)
    for name in read.keys() & FLOWS:
        backwards |= read[name].values < 0
        read[name] = replace(read[name], values=np.abs(read[name].values))
    for name in read.keys() & inputs_that(Is.RISE):
        read[name] = replace(read[name], values=np.where(backwards, -1, 1) * read[name].values)
    return backwards


def _check_has_minimum(table: Table, read: Mapping[str, Quantities], group: Group) -> None:
    for name, value in group.values.items():
        try:
            group.problem.check_has_minimum({name: value})
        except InputError as error:
            if not isinstance(value, np.ndarray):
                raise
            odd = (
                np.argmax(value % 1 > 0) if name in group.problem.whole_inputs else np.argmin(value)
            )
            where = table.where(read[name].column, int(group.rows[odd]))
            raise InputError(f"{where}: {error}") from None
