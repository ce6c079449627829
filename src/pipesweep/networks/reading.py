"""A table of links, read and checked."""

import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..common.errors import InputError
from ..inputs.doubts import warn
from ..tables.input_columns import NAME_COLUMNS, read_inputs
from ..tables.problems import Problems, say
from ..tables.quantities import Quantities, require_filled
from ..tables.reading import open_table
from ..tables.statements import IGNORE
from ..tables.table import Column, Table
from ..tables.titles import split_title
from .demands import with_design_demands
from .direction import turned_links
from .links import Links
from .titles import LINK_COLUMNS
from .tree import tree_of
from .variables import BY_LINK, CARRIED, COLUMNS, OF_A_LINK, REFUSED

MOST_LINKS = 200_000
_LARGEST_FILE = 50_000_000
# What would break the pressure, or add to it, between two links.
_STRUCTURE = re.compile(
    r"(?i)(?<![a-z])(?:tank|reservoir|cistern|tower|bpt|bpc|prv|psv|break.?pressure|"
    r"pressure.?(?:break|reduc|sustain)\w*|pump|booster)s?(?![a-z])"
)
_TAKEN = {*OF_A_LINK, *COLUMNS}


@dataclass(frozen=True)
class LinkTable:
    links: Links
    table: Table | None  # an EPANET file has none
    columns: Mapping[str, Quantities]

    def require_filled(self, name: str, cure: str, spared: Any = False) -> None:
        """Refuse an empty cell, but in the links that `spared` marks."""
        assert self.table
        is_empty = self.links.tree.in_rows(np.isnan(self.links.columns[name]) & ~np.array(spared))
        require_filled(self.table, self.columns[name].column, is_empty, cure)


@contextmanager
def open_links(source: Any, document: Mapping[str, Any]) -> Iterator[Table]:
    """The study's `document` may pick rows, name columns, and give what the table does not."""
    picks = document.get("columns"), document.get("where")
    with open_table(source, "network", LINK_COLUMNS, _LARGEST_FILE, *picks) as table:
        check_link_count(table.source, len(table))
        yield table


def check_link_count(source: str, count: int) -> None:
    if count > MOST_LINKS:
        raise InputError(
            f"{source} has {count:,} links, and a network may have {MOST_LINKS:,}. "
            "Join links that lie in a row with no demand between them."
        )


def read_tree(table: Table, document: Mapping[str, Any]) -> LinkTable:
    starts, ends = node_names(table, "from"), node_names(table, "to")
    with Problems() as problems:
        with problems.gathering():
            refuse_structures(table, ends)
        typed = read_numbers(table, document["inputs"])
        read = with_design_demands(table, typed, document["inputs"])
    starts, ends = _from_the_source(table, starts, ends, read, document.get("source"))
    tree = tree_of(starts, ends, table.source, table.row)
    rows = {"name": link_names(table, starts, ends), "from": starts, "to": ends}
    links = Links(tree, rows, {name: column.values[tree.order] for name, column in read.items()})
    found = LinkTable(links, table, typed | read)
    for name in read.keys() & {"elevation", "static_head", "x", "y"}:
        found.require_filled(name, "Fill it in.")
    if "demand" not in read:
        found.require_filled("flow", "Fill it in, or add a column demand, which is summed.")
    _check_flows(table, links)
    for name, value in document["inputs"].items():
        if isinstance(value, str | float | int) and name in links.replaced:
            say(f"{name} has no effect, because every row of {table.source} has its own.")
    return found


def _earlier_results(table: Table) -> list[Column]:
    """The columns that we wrote, if this table has been sized before."""
    titles = {c.title: split_title(c.title)[0].replace("given_", "") for c in table.columns}
    stems = {title: stem.partition(" in ")[0] for title, stem in titles.items()}  # of a loading
    ours = {CARRIED, "flags", *BY_LINK} - COLUMNS.keys()
    is_sized = {CARRIED, "flags"} <= set(stems.values())
    return [column for column in table.columns if is_sized and stems[column.title] in ours]


def node_names(table: Table, name: str) -> list[str]:
    if (column := table.find(name)) is None:
        raise InputError(
            f"{table.source} has no column {name!r}. Each row is a link, with the names of its "
            f"nodes under from and to. Its columns are {table.titles_in_words()}."
        )
    labels = column.labels()
    if "" in labels:
        raise InputError(
            f"{table.where(column, labels.index(''))}: the cell is empty. Name the node. "
            "The source needs no row of its own: give its level as source_head."
        )
    return labels


def refuse_structures(table: Table, ends: list[str], known: Collection[str] = ()) -> None:
    """The nodes in `known` are sources or valves already."""
    for column in (column for column in table.columns if column.name == "node_type"):
        for row, label in enumerate(column.labels()):
            if _STRUCTURE.search(label) and ends[row] not in known:
                raise InputError(
                    f"{table.where(column, row)}: {ends[row]!r} is a {label!r}, which its name "
                    "alone does not describe. Give a valve_setting (0 for a break-pressure tank), "
                    "or size an EPANET file with its tanks and pumps. If water only leaves there, "
                    + table.to_paste(IGNORE, column)
                )


def _from_the_source(
    table: Table, starts: list[str], ends: list[str], read: dict[str, Quantities], source: Any
) -> tuple[list[str], list[str]]:
    """The links' nodes, as if each were written from the source. `read` is changed to match."""

    def turn(is_turned: np.ndarray) -> tuple[list[str], list[str]]:
        pairs = [
            pair[::-1] if x else pair for x, *pair in zip(is_turned, starts, ends, strict=True)
        ]
        return [pair[0] for pair in pairs], [pair[1] for pair in pairs]

    flows = read["flow"].values if "flow" in read else None
    is_negative = np.zeros(len(table), dtype=bool) if flows is None else flows < 0
    if flows is not None:
        read["flow"] = replace(read["flow"], values=(flows := np.abs(flows)))
    against = turned_links(*turn(is_negative), flows, source, table.source)
    if not (is_turned := against ^ is_negative).any():
        return starts, ends
    if "elevation" in read:
        _check_far_levels(table, read["elevation"], ends, is_turned)
    if rises := read.get("static_head"):
        read["static_head"] = replace(rises, values=np.where(is_turned, -1, 1) * rises.values)
    starts, ends = turn(is_turned)
    root = min(set(starts) - set(ends), default=starts[0])
    of_a_node = [name for name in ("elevation", "demand") if name in read]
    say(
        f"{table.source}, {table.rows_in_words(np.flatnonzero(is_turned))}: written against the "
        f"flow, and sized as if from the source, {root!r}."
        + f" A row gives the {' and '.join(of_a_node)} of its far end." * bool(of_a_node)
        + ' To name another, put source = "..." at the top of the study.' * (source is None)
    )
    return starts, ends


def _check_far_levels(
    table: Table, levels: Quantities, ends: list[str], is_turned: np.ndarray
) -> None:
    """If rows that end at one node repeat its level, a far end has none."""
    first: dict[tuple[str, float], int] = {}
    for row, pair in enumerate(zip(ends, levels.values.tolist(), strict=True)):
        first.setdefault(pair, row)
    if len(set(levels.values.tolist())) > 1 and len(first) == len(set(ends)) < len(ends):
        raise InputError(
            f"{table.where(levels.column, int(is_turned.argmax()))}: the link is written against "
            "the flow, and its level is that of its near end. Write it from the source, with the "
            "level of its far end."
        )


def link_names(table: Table, starts: list[str], ends: list[str]) -> list[str]:
    column = table.find(*NAME_COLUMNS)
    given = column.labels() if column else [""] * len(table)
    names = [name or f"{a}-{b}" for name, a, b in zip(given, starts, ends, strict=True)]
    first: dict[str, int] = {}
    for row, name in enumerate(names):
        if (other := first.setdefault(name, row)) != row:
            raise InputError(
                f"{table.source}, {table.row(other)}, {table.row(row)}: both links are called "
                f"{name!r}. Give each its own name, in a column name."
            )
    return names


def read_numbers(
    table: Table, shared: Collection[str], more: Collection[str] = (), has_demands: bool = False
) -> dict[str, Quantities]:
    """`more` are columns that a tree does not take. With `has_demands` it need give none."""
    taken = {*_TAKEN, *more}
    table.use(*(ours := _earlier_results(table)))
    for column in table.columns:
        is_input = column.name == "fluid" or table.vocabulary.variables.get(column.name or "")
        if is_input and column.name not in taken and column not in ours:
            cure = REFUSED.get(str(column.name), "Give one value for the whole network.")
            raise InputError(table.not_taken(column, f"a link takes no {column.name}. {cure}"))
    columns = read_inputs(table, taken, signed=True)
    for name in columns.keys() - taken:  # by the unit of a cell
        raise InputError(
            f"{table.where(columns[name].column)}: a link takes no {name}. {REFUSED[name]}"
        )
    if {"elevation", "static_head"} <= columns.keys():
        raise InputError(f"{table.source} has both elevation and static_head. Keep one of them.")
    for missing, title in (
        (not (has_demands or columns.keys() & {"demand", "flow", "people"}), "demand [L/s]"),
        ("length" not in columns and "length" not in shared, "length [m]"),
        ("x" in columns and "y" not in columns, "y"),
        ("y" in columns and "x" not in columns, "x"),
    ):
        if missing:
            raise table.lacks(f"needs a column such as {title!r}", title.split()[0])
    return columns


def _check_flows(table: Table, links: Links) -> None:
    parent, flow = links.tree.parent, links.flow
    if not links.source_flow:
        raise InputError(
            f"{table.source}: no water leaves the source {links.source!r}. Give the demands, "
            "or the flow of its links."
        )
    if (swollen := np.flatnonzero((parent >= 0) & (flow > flow[parent] * (1 + 1e-9)))).size:
        link, feeder = (links.text("name", k) for k in (swollen[0], parent[swollen[0]]))
        warn(
            [
                f"{table.source}: the link {link!r} carries more than {feeder!r}, which feeds it. "
                "A flow is taken as it stands. For what is drawn at a node, use a column demand."
            ]
        )
