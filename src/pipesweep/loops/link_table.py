"""A table of links that has loops, parallel pipes, several sources or valves."""

import re
from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from ..common.errors import InputError
from ..inputs.subjects.network import NODE_LIMITS, OF_LOOPS
from ..networks.demands import with_design_demands
from ..networks.reading import LinkTable, link_names, node_names, read_numbers, refuse_structures
from ..tables.input_columns import NAME_COLUMNS
from ..tables.problems import say
from ..tables.quantities import Quantities
from ..tables.table import Table
from .brief import read_names
from .network import Pipes
from .nodes import OF_A_NODE, Nodes, Values, inlet_of, read_nodes, without_sources

_BREAK_TANK = re.compile(r"(?i)(?<![a-z])(?:bpt|bpc|break.?pressure|pressure.?break)")
_CURES = {
    "flow": "the flows follow from the sizes. Give the demand of each node",
    "static_head": "a node may have several links. Give the elevation of each node",
}


def _break_tanks(table: Table, ends: list[str]) -> list[str]:
    kinds = [column.labels() for column in table.columns if column.name == "node_type"]
    return [ends[k] for own in kinds for k, kind in enumerate(own) if _BREAK_TANK.search(kind)]


def is_beyond_a_tree(table: Table) -> bool:
    starts, ends = node_names(table, "from"), node_names(table, "to")
    if table.find("source_head", "valve_setting", *OF_LOOPS) or _break_tanks(table, ends):
        return True
    names, numbers = np.unique([*starts, *ends], return_inverse=True)
    graph = sp.coo_array((np.ones(len(table)), numbers.reshape(2, -1)), (names.size,) * 2)
    return len(table) > names.size - connected_components(graph, directed=False)[0]


def _by_node(table: Table, name: str, read: Quantities, nodes: list[str]) -> dict[str, float]:
    """Rows that share a node may repeat what they say of it; but only one gives its demand."""
    found, rows = dict[str, float](), dict[str, int]()
    for row, (node, value) in enumerate(zip(nodes, read.values.tolist(), strict=True)):
        if value != value or (name == "demand" and not value):
            continue
        first = rows.setdefault(node, row)
        if found.setdefault(node, value) != value or (name == "demand" and first != row):
            raise InputError(
                f"{table.where(read.column, row)}: {table.row(first)} gives the {name} of "
                f"{node!r} already. Give it in one row, and leave the other cell empty."
            )
    return found


def _pipe_names(table: Table, starts: list[str], ends: list[str]) -> list[str]:
    if table.find(*NAME_COLUMNS):
        return link_names(table, starts, ends)
    names, seen = [], Counter[str]()
    for row, name in enumerate(map("{}-{}".format, starts, ends)):
        seen[name] += 1
        names.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
        if seen[name] > 1:
            say(f"{table.source}, {table.row(row)}: a second {name!r} is taken as a parallel pipe.")
    return names


def _sources(
    table: Table, document: Mapping[str, Any], names: list[str], ends: list[str], values: Values
) -> list[str]:
    """Those with a level of their own, those that the study names, and one that nothing feeds."""
    named = read_names("source", "node", document.get("source"), names)
    sources = {*values.get("source_head", ()), *named}
    known = {*ends, *sources, *values.get("elevation", ()), *values.get("demand", ())}
    unfed = [node for node in names if node not in known]
    has_shared_level = not sources or (not named and "source_head" in document["inputs"])
    if len(unfed) > has_shared_level or not (unfed or sources):
        fault = f"no link feeds {', '.join(map(repr, unfed[:6]))}" if unfed else "it has no source"
        raise InputError(
            f"{table.source}: {fault}. Give each source its level, in a column source_head of a "
            "link that leaves it. Any other node needs a link that ends there, or its elevation "
            "in the table `nodes`. Check the spelling, too."
        )
    return [node for node in names if node in sources or node in unfed]


def read_looped_table(table: Table, document: Mapping[str, Any]) -> tuple[LinkTable, Nodes]:
    starts, ends = node_names(table, "from"), node_names(table, "to")
    for row in (row for row, start in enumerate(starts) if start == ends[row]):
        raise InputError(
            f"{table.source}, {table.row(row)}: the link goes from {ends[row]!r} to itself. "
            "Mend it, or delete it."
        )
    names = list(dict.fromkeys(node for pair in zip(starts, ends, strict=True) for node in pair))
    own = read_nodes(document.get("nodes"), names, OF_A_NODE)
    typed = read_numbers(table, document["inputs"], ["source_head"], "demand" in own)
    for name in typed.keys() & _CURES:
        why = f"with loops, valves or loadings {_CURES[name]}."
        raise InputError(table.not_taken(typed[name].column, why))
    read = with_design_demands(table, typed, document["inputs"])
    values: Values = {"valve_setting": dict.fromkeys(_break_tanks(table, ends), 0.0)}
    for name in OF_A_NODE:
        nodes = starts if name == "source_head" else ends
        listed = _by_node(table, name, read[name], nodes) if name in read else {}
        if found := values.pop(name, {}) | listed | own.get(name, {}):
            values[name] = found
    sources, valves = (
        _sources(table, document, names, ends, values),
        values.get("valve_setting", {}),
    )
    refuse_structures(table, ends, {*sources, *valves})
    junctions = [node for node in names if node not in sources]
    _check_nodes(table, junctions, sources, values, set(ends))
    for name in values.keys() & {*NODE_LIMITS, "elevation", "x", "y"}:
        values[name] |= {inlet_of(n): values[name][n] for n in valves if n in values[name]}
    rows = {"name": _pipe_names(table, starts, ends), "from": starts, "to": ends}
    columns = {name: x.values for name, x in read.items() if name not in OF_A_NODE}
    links = Pipes(Pipes.arranged(starts, ends), rows, columns)
    order = [*junctions, *map(inlet_of, valves), *sources]
    nodes_found = Nodes(order, len(sources), without_sources(values, sources))
    return LinkTable(links, table, typed | read), nodes_found


def _check_nodes(
    table: Table, junctions: list[str], sources: list[str], values: Values, fed: set[str]
) -> None:
    valves = values.get("valve_setting", {})
    faults = {
        "has no elevation. Fill it in": [
            node for node in junctions if node not in values.get("elevation", {node: 0})
        ],
        "is a source, so it can have no demand or valve. Put those on a node beside it": [
            node for node in sources if node in valves or values.get("demand", {}).get(node)
        ],
        "has a valve, and no link ends there. Write its links with the flow": [
            node for node in valves if node not in fed
        ],
    }
    for fault, nodes in faults.items():
        if nodes:
            raise InputError(f"{table.source}: the node {nodes[0]!r} {fault}.")
    if not any(values.get("demand", {}).values()):
        raise InputError(f"{table.source}: no node draws any water. Give the demands.")
