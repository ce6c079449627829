"""A table of links as an input file of EPANET, with its nodes and links in the network's order."""

import math

import numpy as np

from .. import __version__
from ..networks.cases import Cases
from ..networks.epanet import FILE_UNITS, SMOOTHEST, WATER, Names, input_line
from .network import LoopedNetwork
from .nodes import inlet_of
from .options import by_pipe
from .snapshot import UNBUILT


def unlimited_nodes(network: LoopedNetwork) -> np.ndarray:
    """The water in a break-pressure tank has no pressure, and needs none."""
    return network.nodes.column("valve_setting") == 0


def _viscosity(costs: Cases) -> float:
    reynolds, velocity = (x[0, 0, 0] for x in costs.by_size("reynolds", "velocity"))
    return velocity * math.sqrt(4 / math.pi * costs.links.flow[0] / velocity) / reynolds


def table_text(
    network: LoopedNetwork,
    costs: Cases,
    design: tuple[np.ndarray, np.ndarray, float, float] | None = None,
    system: str = "si",
) -> str:
    """`design` is the pipes' bores and walls, the head of the pump, and a factor on demands."""
    links, nodes = network.links, network.nodes
    flow_units, flow, length, bore, roughness = FILE_UNITS[system]
    by_c = network.new_pipes.friction == "hazen_williams"
    stand_ins = links.column("existing_diameter", network.catalogue.diameters[-1])
    own_walls = by_pipe(costs, "hazen_williams_c" if by_c else "roughness")
    bores, walls, lift, factor = design or (stand_ins, own_walls, 0.0, 1.0)
    walls = walls if by_c else np.maximum(walls, SMOOTHEST) / roughness
    ids, pipes = Names(nodes.names).of, Names(links.rows["name"])
    valves, junctions = nodes.values.get("valve_setting", {}), len(nodes.names) - nodes.sources

    def line(given: str, name: str, *cells: float | str) -> str:
        return input_line(name, *cells, note=given * (given != name))

    ground, demand = nodes.column("elevation", 0.0) / length, nodes.column("demand", 0.0) / flow
    level = (nodes.column("source_head", costs.values["source_head"]) + lift) / length
    lengths = by_pipe(costs, "length") * (1 + by_pipe(costs, "minor_loss_fraction")) / length
    inlets = {node: inlet_of(node) for node in valves}
    texts = [links.rows[title] for title in ("name", "from", "to")]
    diameters = np.where(bores > 0, bores / bore, UNBUILT)
    figures = zip(lengths, diameters, walls, by_pipe(costs, "fittings_k"), strict=True)
    places = zip(nodes.names, nodes.column("x"), nodes.column("y"), strict=True)
    parts = {
        "TITLE": [
            f"A network, sized by pipesweep {__version__}",
            *[f"The source's level includes the pump's head, {lift / length:.6g}."] * (lift > 0),
        ],
        "JUNCTIONS": [
            line(name, ids[name], ground[k], factor * demand[k])
            for k, name in enumerate(nodes.names[:junctions])
        ],
        "RESERVOIRS": [
            line(name, ids[name], level[k])
            for k, name in enumerate(nodes.names[junctions:], junctions)
        ],
        "PIPES": [
            line(name, pipes.of[name], ids[start], ids[inlets.get(end, end)], *own, "Open")
            for name, start, end, own in zip(*texts, figures, strict=True)
        ],
        "VALVES": [
            input_line(pipes.new(f"{node}_valve"), ids[inlet_of(node)], ids[node], 1 / bore)
            + input_line("PRV", setting / length)
            for node, setting in valves.items()
        ],
        "OPTIONS": [
            input_line("Units", flow_units),
            input_line("Pressure", "Meters" if system == "si" else "Feet"),
            input_line("Headloss", "H-W" if by_c else "D-W"),
            input_line("Viscosity", max(_viscosity(costs) / WATER, 1.001e-3)),
            input_line("Accuracy", 1e-5),
        ],
        "COORDINATES": [input_line(ids[name], x, y) for name, x, y in places if np.isfinite(x + y)],
    }
    sections = ("\n".join([f"[{title}]", *lines, ""]) for title, lines in parts.items())
    return "\n".join([*sections, "[END]\n"])
