"""The answer for a line list: its first lines, the pipe to buy, the totals and the flags."""

from dataclasses import replace

import numpy as np

from ..common.text import count_of
from ..lines.line_list import LineList, Solved
from ..lines.sizing import flags_of
from .answer import Answer, Column, Table, gather
from .tables import COST_PARTS, first_of, purchase_tables, value_table
from .voice import Voice
from .warnings import meaning
from .wording import NAMED, plain, some_of

_TOTALLED = ("power", *COST_PARTS, "total_cost")
_SUMMED = (*_TOTALLED[:-1], "carbon_cost", "heat_cost", "total_cost", "emissions", "heat_loss")
TOLD = ("diameter", "velocity", "head", "pressure_drop", *_TOTALLED)
_MARKS = {
    "idle": "there is no flow or no running time, so no size is economic. Give the duty flow, or "
    "a min_diameter",
    "reversed": "the flow is negative, so it is sized from end to start, and a static head in the "
    "list changes its sign",
}


def voice_of(lines: LineList, system: str) -> Voice:
    """A list may mix models, so it speaks in the words of none."""
    voice = Voice.of_problem(lines.groups[0].problem, system, lines.currency)
    return replace(voice, model=Voice.model, sizes=lines.catalogue.names if lines.catalogue else ())


def lines_answer(lines: LineList, solved: Solved, voice: Voice) -> Answer:
    sections = (_columns_read, _first_lines, _pipe_to_buy, _totals, _warnings)
    return gather(sections, lines, solved, voice)


def _columns_read(lines: LineList, solved: Solved, voice: Voice) -> Answer:
    passed = [plain(column.title) for column in lines.table.columns if column not in lines.used]
    listed = {"Inputs from the list": list(lines.columns), "Passed through": passed}
    return Answer(lines=[f"{lead}: {', '.join(names)}." for lead, names in listed.items() if names])


def _first_lines(lines: LineList, solved: Solved, voice: Voice) -> Answer:
    top, models = slice(voice.most_rows), [group.problem.model for group in lines.groups]
    columns = [Column("Line", list(map(plain, lines.names()[top])))]
    losses = {model.usual_loss for model in models}
    if {model.phase for model in models} != {"liquid"}:
        phases = np.full(len(lines), "", dtype=object)
        for group in lines.groups:
            phases[group.rows] = group.problem.model.phase
        columns.append(Column("Phase", phases[top].tolist()))
    loss = "pressure_drop" if "pressure_drop" in losses else "head"
    told = ("size", "diameter", "velocity", loss, "npsh_available", "total_cost")
    has_suction = any(group.problem.pays_for_losses for group in lines.groups)
    labels = {"head": "Head paid for"} if has_suction else {}
    columns += [voice.column(n, solved[n][top], labels.get(n, "")) for n in told if n in solved]
    return Answer(tables=[Table.of(first_of(len(lines), voice.most_rows, "line"), *columns)])


def _pipe_to_buy(lines: LineList, solved: Solved, voice: Voice) -> Answer:
    if "size" not in solved:
        return Answer()
    return Answer(tables=purchase_tables(solved["size"], lines.input("length"), "Lines", voice))


def _totals(lines: LineList, solved: Solved, voice: Voice) -> Answer:
    sized = ~np.isnan(solved["total_cost"])
    summed = {"length": lines.input("length")} | {n: solved[n] for n in _SUMMED if n in solved}
    totals = {name: float(np.nansum(values[sized])) for name, values in summed.items()}
    some = "" if sized.all() else f"{sized.sum():,} of "
    note = (
        "Each line is sized independently, with its own pump. For branches that share one, see "
        "`pipesweep network`."
    )
    caption = f"Totals for {some}{count_of(len(lines), 'line')}"
    return Answer(tables=[value_table(caption, totals, voice, note)])


def _warnings(lines: LineList, solved: Solved, voice: Voice) -> Answer:
    warnings, names = [], lines.names()
    if any("length" not in group.values for group in lines.groups):
        warnings.append("No length is given, so each line counts as 1 m.")
    for name, rows in flags_of(lines, solved).items():
        flagged = np.flatnonzero(rows)
        which = some_of([plain(names[k]) for k in flagged[:NAMED]], flagged.size)
        words = _MARKS.get(name) or meaning(name, voice)
        warnings.append(f"{name} on {count_of(flagged.size, 'line')} ({which}): {words}.")
    return Answer(warnings=warnings)
