"""Read the study of any network: a tree, a table with loops, or an EPANET file."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from ..common.errors import InputError
from ..inputs import subjects
from ..inputs.doubts import recorded, warn
from ..inputs.routing import routed
from ..inputs.subjects.network import NODE_LIMITS, OF_LOOPS
from ..inputs.variables import INPUTS, Is, inputs_that
from ..models.posing import Given
from ..networks.designs import MAX_STATES
from ..networks.network import Network
from ..networks.reading import LinkTable, check_link_count, open_links, read_tree
from ..networks.study import check_settings, pose_network, study_of_network
from ..networks.variables import (
    NETWORK_OUTPUTS,
    OF_DEMANDS,
    OF_THE_LIFE,
    OF_THE_PUMP,
    SPLIT_OUTPUTS,
)
from ..studies.cases import split_uncertain
from ..studies.study import Study
from .brief import read_brief, read_names
from .epanet_file import EpanetFile, is_epanet_file
from .layout import Layout
from .link_table import is_beyond_a_tree, read_looped_table
from .network import LoopedNetwork, Pipes
from .nodes import Nodes, read_nodes, without_sources
from .toolkit import EN
from .variables import LOOPED_OUTPUTS

_ASKING = ("keep", "optional", "nodes", "loadings")  # keys that the search of a tree does not take
_OF_THE_FILE = {
    *("fluid", "fittings", "source_head", "max_head", *OF_DEMANDS),
    *(*subjects.LIQUID.names, *subjects.FRICTION.names, *subjects.ROUTE.names),
}
_WALLS = {EN.EN_HW: "hazen_williams_c", EN.EN_DW: "roughness"}
_LAWS = ("hazen_williams", "swamee_jain")  # EPANET's


def load_network(
    document: Mapping[str, Any],
    source: Any,
    doubts: Sequence[str],
    max_states: int = MAX_STATES,
    crossing: bool = True,
) -> tuple[Study, LinkTable]:
    """The study that these keys make of the network at `source`."""
    check_settings(document)
    inputs = {name: value for name, value in document["inputs"].items() if value is not None}
    document = {**document, "inputs": inputs}
    if (seed := document.get("seed")) is not None and split_uncertain(inputs)[1]:
        document["sampling"] = {"seed": seed, **document["sampling"]}
    with recorded() as more:
        if is_epanet_file(source):
            read, network, given = _of_a_file(source, document)
        else:
            read, network, given = _of_a_table(source, document, max_states)
    if network.is_looped:
        _check_looped(network, document)
        if max_states != MAX_STATES:
            warn(["max_states has no effect on this network. Its search's budget is trials."])
    idle = OF_THE_LIFE.keys() - network.life_outputs
    idle |= {*SPLIT_OUTPUTS * (not network.split), *["given_cost"] * (not network.is_of_a_file)}
    outputs = LOOPED_OUTPUTS if network.is_looped else NETWORK_OUTPUTS
    offered = [name for name in outputs if name not in idle]
    return study_of_network(network, given, document, [*doubts, *more], crossing, offered), read


def _of_a_table(
    source: Any, document: Mapping[str, Any], max_states: int
) -> tuple[LinkTable, Network, Given]:
    asks = any(document.get(key) is not None for key in _ASKING)
    with open_links(source, document) as table:
        if asks or document["inputs"].keys() & OF_LOOPS or is_beyond_a_tree(table):
            read, nodes = read_looped_table(table, document)
        else:
            read, nodes = read_tree(table, document), None
    if nodes is None:
        idle = ("trials",) if "seed" in document["sampling"] else ("trials", "seed")
        for key in (key for key in idle if document.get(key) is not None):
            warn([f"{key} has no effect on a tree, whose search is exact."])
        make = partial(Network, split=bool(document.get("split")), max_states=max_states)
        return read, *pose_network(read, document, make)
    names, bores = read.links.rows["name"], read.links.column("existing_diameter")
    kept = read_names("keep", "pipe", document.get("keep"), names)
    for pipe in np.flatnonzero(np.isin(names, kept) & np.isnan(bores))[:1]:
        raise InputError(
            f"keep names the pipe {names[pipe]!r}, which has no bore. Give it in a column "
            "existing_diameter, which keeps the pipe."
        )
    brief = read_brief(document, names, nodes.names[: -nodes.sources], None)

    def looped(links: Pipes, shared: Any, settings: dict[str, Any]) -> Network:
        if settings["friction"] not in _LAWS:
            if document.get("friction"):
                warn([f"EPANET solves this network by swamee_jain, not {settings['friction']}."])
            settings["friction"] = _LAWS[1]
        return LoopedNetwork(links, shared, settings, nodes, brief, None)

    network, given = pose_network(read, document, looped)
    if network.is_pumped and (nodes.sources > 1 or "valve_setting" in nodes.values):
        valves = list(nodes.values.get("valve_setting", ()))
        other = valves[0] if valves else nodes.names[-1]
        raise InputError(
            f"{other!r} is {'a valve or a break-pressure tank' if valves else 'a second source'}, "
            "and a pump of free head needs a network with one source and no valves. Leave out "
            "energy_price and sweep source_head, or size an EPANET file with the pump's curve."
        )
    if "source_head" in given and len(nodes.values.get("source_head", ())) == nodes.sources:
        raise InputError("Every source has its own source_head. Leave out the input.")
    return read, network, given


def _of_a_file(path: Any, document: Mapping[str, Any]) -> tuple[LinkTable, Network, Given]:
    file, inputs = EpanetFile.read(path), routed(dict(document["inputs"]))
    settings = [key for key in ("friction", "columns", "where", "source") if document.get(key)]
    for name in [*settings, *(name for name in inputs if name in _OF_THE_FILE)][:1]:
        raise InputError(
            f"{file.name} has its own fluid, friction, pipes, pumps and sources, so it takes no "
            f"{name}. Leave it out, or change the file."
        )
    layout = Layout(file.text, file.name)
    check_link_count(file.name, len(layout.ends))
    if not layout.pipes.size:
        raise InputError(f"{file.name} has no pipes to size. Is it the right file?")
    for name in [name for name in OF_THE_PUMP if name in inputs and not layout.pumps.size][:1]:
        raise InputError(f"{file.name} has no pump, so it takes no {name}. Leave it out.")
    names = [layout.link_names[link] for link in layout.pipes]
    starts, ends = ([layout.node_names[k] for k in end] for end in layout.ends[layout.pipes].T)
    columns = {"length": layout.length[layout.pipes]}
    if layout.law in _WALLS:
        columns[_WALLS[layout.law]] = layout.wall[layout.pipes]
    if kept := read_names("keep", "pipe", document.get("keep"), names):
        bores = layout.diameter[layout.pipes]
        columns["existing_diameter"] = np.where(np.isin(names, kept), bores, math.nan)
    links = Pipes(
        Pipes.arranged(starts, ends), {"name": names, "from": starts, "to": ends}, columns
    )
    sources = int((~layout.is_junction).sum())
    own = read_nodes(document.get("nodes"), layout.node_names, NODE_LIMITS)
    nodes = Nodes(layout.node_names, sources, without_sources(own, layout.node_names[-sources:]))
    brief = read_brief(document, names, layout.node_names[:-sources], layout)
    if layout.project.getdemandmodel()[0] == EN.EN_PDA:
        warn([
            f"In {file.name} demands follow the pressure. Unless min_pressure_head is at least "
            "its required pressure, the cheapest design delivers less than the demands."
        ])  # fmt: skip
    for name in document["catalogue"].by_size.keys() & inputs_that(Is.WALL):
        warn([f"The catalogue's {name} is not used: each pipe has that of {file.name}."])
    fluid = {"density": layout.density, "kinematic_viscosity": f"{layout.viscosity!r} m^2/s"}
    keys = {**document, "inputs": inputs | fluid, "friction": _LAWS[layout.law != EN.EN_HW]}
    keys["catalogue"] = _without_walls(document["catalogue"])
    read = LinkTable(links, None, {})
    return read, *pose_network(
        read, keys, partial(LoopedNetwork, nodes=nodes, brief=brief, file=file)
    )


def _without_walls(catalogue: Any) -> Any:
    kept = {n: x for n, x in catalogue.describe().items() if n not in inputs_that(Is.WALL)}
    return type(catalogue)(**kept, currency=catalogue.currency)


def _check_looped(network: Any, document: Mapping[str, Any]) -> None:
    if document.get("split"):
        raise InputError(
            "split is for a tree from a table, in one loading. Here a pipe has one size: "
            "leave split out."
        )
    for name in (name for name in sorted(network.given) if INPUTS[name].kind == "count"):
        raise InputError(
            f"EPANET takes one loss coefficient a pipe, and that of {name} changes with its size. "
            "Give fittings_k."
        )
    if "gravity" in network.shared:
        raise InputError("EPANET solves this network, with its own gravity. Leave gravity out.")
    kept = {network.links.rows["name"][pipe] for pipe in network.links.existing}
    for name in (name for name in network.brief.optional if name in kept):
        raise InputError(f"The pipe {name!r} is both kept and optional. Name it in one of them.")
