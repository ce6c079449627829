"""One design as an input file of EPANET 2 (Rossman et al., EPANET 2.2 User Manual, appendix C)."""

import math
import re
import unicodedata
from typing import Any

import numpy as np

from .. import __version__
from .one_case import OneCase
from .positions import node_positions

_LONGEST_ID = 31  # bytes
_FOOT = 0.3048
WATER = 1.1e-5 * _FOOT**2  # m²/s: EPANET's viscosity is a multiple of this
SMOOTHEST = 1e-10  # metres: it refuses a roughness of 0
# The name of its units of flow; then in SI its units of flow, length, bore and roughness.
FILE_UNITS = {
    "si": ("LPS", 1e-3, 1.0, 1e-3, 1e-3),
    "us": ("GPM", 3.785411784e-3 / 60, _FOOT, 0.0254, 1e-3 * _FOOT),
}


class Names:
    """IDs that EPANET takes: short, plain and distinct in any case. Those that fit are kept."""

    def __init__(self, names: list[str]) -> None:
        self._taken: set[str] = set()
        self._copies: dict[str, int] = {}
        fitting_first = sorted(names, key=lambda name: _plain(name) != name)
        self.of = {name: self.new(name) for name in fitting_first}

    def new(self, wish: str) -> str:
        name = stem = _plain(wish)
        while name.lower() in self._taken:
            self._copies[stem] = self._copies.get(stem, 1) + 1
            suffix = f"_{self._copies[stem]}"
            name = _cut(stem, _LONGEST_ID - len(suffix)) + suffix
        self._taken.add(name.lower())
        return name


def _plain(name: str) -> str:
    """Letters and digits of any script stay."""
    kept = (c if unicodedata.category(c)[0] in "LMN" or c in "_.+/()-" else " " for c in name)
    return _cut(re.sub(" +", "_", "".join(kept)), _LONGEST_ID) or "_"


def _cut(text: str, size: int) -> str:
    return text.encode()[:size].decode(errors="ignore")


def input_line(*cells: Any, note: str = "") -> str:
    line = " ".join(f"{cell:<14{'' if isinstance(cell, str) else '.10g'}}" for cell in cells)
    return f" {line} ;{_cut(repr(note)[1:-1], 200)}" if note else f" {line}".rstrip()


def _pieces(case: OneCase, second: bool, wall: str) -> dict[str, np.ndarray]:
    """Of the first or second size in each link: its length, bore, wall and minor loss."""
    cases, designs, existing = case.cases, case.solution.designs, case.links.existing
    catalogue, sizes = case.network.catalogue, (designs.second if second else designs.first)[0, 0]
    part = designs.share[0, 0] if second else 1 - designs.share[0, 0]
    bore = np.array(catalogue.diameters)[sizes]
    listed = np.array(catalogue.by_size.get(wall, [math.nan] * len(catalogue)))[sizes]
    bore[existing], listed[existing] = case.found["diameter"][existing], math.nan
    by_size = cases.by_size("friction_factor", "reynolds", "density")
    friction, reynolds, density = (designs.pick(x, second)[0, 0] for x in by_size)
    velocity = 4 / math.pi * case.found["flow"] / bore**2
    with np.errstate(divide="ignore", invalid="ignore"):  # in a link with no flow
        heads = designs.pick(cases.loss, second)[0, 0] * 2 * case.by_link("gravity") / velocity**2
        minor, viscosity = heads - friction * case.length / bore, velocity * bore / reynolds
    return {
        "length": part * case.length,
        "bore": bore,
        "wall": np.where(np.isnan(listed), case.by_link(wall), listed),
        "minor": part * np.where(minor > 1e-9 * heads, minor, 0.0),
        "viscosity": viscosity,
        "density": density,
    }


def epanet_input(case: OneCase, system: str = "si") -> str:
    """Each link carries its design flow, and has its fittings and allowances as a minor loss."""
    links, parent, found = case.links, case.links.tree.parent, case.found
    flow_units, flow, length, bore, roughness = FILE_UNITS[system]
    by_c = case.study.problem.friction == "hazen_williams"
    both = [_pieces(case, k == 1, "hazen_williams_c" if by_c else "roughness") for k in range(2)]
    nodes, pipes = Names([links.source, *links.rows["to"]]), Names(links.rows["name"])
    source, (x, y) = nodes.of[links.source], node_positions(case)
    if "x" not in links.columns:
        y = y * x.max() / max(y.max(), 10)
    level = np.r_[links.elevation, links.source_elevation(case.source_head)]
    drawn = found["flow"] - np.bincount(parent + 1, found["flow"], len(links) + 1)[1:]
    drawn[np.abs(drawn) < 1e-12 * found["flow"]] = 0.0
    density = float(np.nanmax(both[0]["density"]))
    parts: dict[str, list[str]] = {
        "TITLE": [f"A branched network, sized by pipesweep {__version__}"],
        "JUNCTIONS": [";ID, elevation, demand"],
        "RESERVOIRS": [";ID, head"],
        "PIPES": [";ID, from, to, length, diameter, roughness, minor loss, status"],
        "PUMPS": [],
        "CURVES": [],
        "ENERGY": [],
        "OPTIONS": [
            input_line("Units", flow_units),
            input_line("Headloss", "H-W" if by_c else "D-W"),
            input_line("Viscosity", max(np.nanmax(both[0]["viscosity"]) / WATER, 1.001e-3)),
            input_line("Specific Gravity", density / 1000),
            input_line("Accuracy", 1e-5),
        ],
        "COORDINATES": [input_line(source, x[-1], y[-1])],
    }
    if (drawn < 0).any():
        parts["TITLE"].append("A negative demand makes up a link's design flow.")

    def junction(name: str, elevation: float, demand: float, *place: float, note: str = "") -> None:
        parts["JUNCTIONS"].append(input_line(name, elevation / length, demand / flow, note=note))
        parts["COORDINATES"].append(input_line(name, *place))

    def pipe(name: str, start: str, end: str, piece: dict[str, np.ndarray], k: int) -> None:
        wall = piece["wall"][k] if by_c else max(piece["wall"][k], SMOOTHEST) / roughness
        figures = (piece["length"][k] / length, piece["bore"][k] / bore, wall, piece["minor"][k])
        given = links.text("name", k)
        parts["PIPES"].append(
            input_line(name, start, end, *figures, "Open", note=given * (given != name))
        )

    reservoir = source
    if found["head"] > 0:
        reservoir, pump = nodes.new("suction"), pipes.new("pump")
        parts["JUNCTIONS"].append(input_line(source, level[-1] / length, 0))
        parts["COORDINATES"].append(input_line(reservoir, x[-1] - 0.05 * np.ptp(x), y[-1]))
        parts["PUMPS"].append(input_line(pump, reservoir, source, "HEAD", "duty"))
        parts["CURVES"].append(input_line("duty", case.source_flow / flow, found["head"] / length))
        parts["ENERGY"].append(input_line("Global Efficiency", 100 * case.by_link("efficiency")[0]))
        if price := case.by_link("energy_price")[0]:
            parts["ENERGY"].append(input_line("Global Price", price))
    parts["RESERVOIRS"].append(input_line(reservoir, case.source_head / length))
    for k in np.argsort(links.tree.order).tolist():
        up, given, name = parent[k], links.text("to", k), pipes.of[links.text("name", k)]
        start, end = nodes.of[links.text("from", k)], nodes.of[given]
        junction(end, level[k], drawn[k], x[k], y[k], note=given * (given != end))
        if not found["second_length"][k]:
            pipe(name, start, end, both[0], k)
            continue
        joint, back = nodes.new(f"{name}_joint"), found["second_length"][k] / case.length[k]
        ground, *place = (along[k] + back * (along[up] - along[k]) for along in (level, x, y))
        junction(joint, ground, 0.0, *place)
        pipe(name, start, joint, both[0], k)
        pipe(pipes.new(f"{name}_second"), joint, end, both[1], k)
    sections = ("\n".join([f"[{title}]", *lines, ""]) for title, lines in parts.items())
    return "\n".join([*sections, "[END]\n"])
