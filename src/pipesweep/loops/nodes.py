"""The nodes of a looped network, and the table that gives some of them their own values."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..common.errors import InputError, choose
from ..inputs.routing import routed
from ..inputs.subjects.network import NODE_LIMITS
from ..inputs.variables import INPUTS
from ..networks.titles import NODE_COLUMNS
from ..networks.variables import COLUMNS
from ..tables.problems import say
from ..tables.quantities import read_columns
from ..tables.reading import open_table
from .brief import known_name, one_number

# What a table of links says of a node, and so may the table of nodes.
OF_A_NODE = (*NODE_LIMITS, "elevation", "demand", "source_head", "valve_setting", "x", "y")
_LARGEST_FILE = 50_000_000
Values = dict[str, dict[str, float]]  # by column, and then by node


@dataclass(frozen=True)
class Nodes:
    names: list[str]  # in EPANET's order, with the reservoirs and tanks last
    sources: int  # how many of those there are
    values: Values  # only what is given

    def column(self, name: str, fill: Any = math.nan) -> np.ndarray:
        own = self.values.get(name, {})
        found = np.array([own.get(node, math.nan) for node in self.names])
        return np.where(np.isnan(found), fill, found)


def inlet_of(node: str) -> str:
    """The node just upstream of a table's valve."""
    return f"{node} (inlet)"


def read_nodes(source: Any, names: Collection[str], takes: Collection[str]) -> Values:
    """A table with a column `node`, or a mapping from each node to its values."""
    found: Values = {}
    known = set(names)
    is_mapping = isinstance(source, Mapping) and "file" not in source
    for node, own in source.items() if is_mapping else ():
        node = known_name("nodes", "node", node, known)
        if not isinstance(own, Mapping):
            raise InputError("Give nodes as a table, or as {'J7': {'min_pressure_head': 25}}.")
        for key, value in routed(dict(own)).items():
            variable = (INPUTS | COLUMNS)[choose(f"key of the node {node!r}:", key, takes)]
            found.setdefault(key, {})[node] = one_number(f"Node {node!r}", value, variable)
    if is_mapping or source is None:
        return found
    with open_table(
        source, "table of nodes", NODE_COLUMNS, _LARGEST_FILE, section="nodes.columns"
    ) as table:
        if (column := table.find("node")) is None:
            raise table.lacks("needs a column 'node', with their names", "node")
        table.use(column)
        table.check_titles()
        rows: dict[str, int] = {}
        for row, label in enumerate(column.labels()):
            node = known_name(table.where(column, row), "node", label, known)
            if (other := rows.setdefault(node, row)) != row:
                raise InputError(
                    f"{table.source}, {table.rows_in_words([other, row])}: the node {node!r} is "
                    "listed twice. Give it one row."
                )
        for name, read in read_columns(table, table.named(takes)).items():
            numbers = read.values.tolist()
            found[name] = {
                n: numbers[row] for n, row in rows.items() if not math.isnan(numbers[row])
            }
        if not found:
            raise table.lacks("needs a column such as 'min_pressure_head [m]'", "min_pressure_head")
    return found


def without_sources(values: Values, sources: Collection[str]) -> Values:
    """A source's head is given, so no limit can hold there."""
    limited = {node for name in NODE_LIMITS for node in values.get(name, ()) if node in sources}
    if limited:
        listed = ", ".join(map(repr, sorted(limited)[:5])) + " and more" * (len(limited) > 5)
        say(f"A limit on pressure has no effect at a reservoir or a tank: {listed}.")
    return {
        name: {n: x for n, x in own.items() if name not in NODE_LIMITS or n not in limited}
        for name, own in values.items()
    }
