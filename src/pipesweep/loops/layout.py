"""What an EPANET file says of its nodes and links, in SI and in EPANET's order."""

import functools
import math

import numpy as np

from ..networks.epanet import WATER
from .toolkit import EN, Project

_MOST_PERIODS = 24 * 366


class Layout:
    def __init__(self, text: str, name: str) -> None:
        self.text, self.name = text, name
        self.project = project = Project(text, name)
        project.start()
        nodes = range(1, project.getcount(EN.EN_NODECOUNT) + 1)
        links = range(1, project.getcount(EN.EN_LINKCOUNT) + 1)
        self.node_names = list(map(project.getnodeid, nodes))
        self.link_names = list(map(project.getlinkid, links))
        self.node_kinds = np.array(list(map(project.getnodetype, nodes)))
        self.link_kinds = np.array(list(map(project.getlinktype, links)))
        self.ends = np.array(list(map(project.getlinknodes, links))) - 1
        self.is_junction = self.node_kinds == EN.EN_JUNCTION
        self.pipes = np.flatnonzero(self.link_kinds <= EN.EN_PIPE)
        self.pumps = np.flatnonzero(self.link_kinds == EN.EN_PUMP)
        self.valves = np.flatnonzero(self.link_kinds > EN.EN_PUMP)
        self.ground = project.nodes(EN.EN_ELEVATION) * project.length
        self.length = project.links(EN.EN_LENGTH) * project.length
        self.diameter = project.links(EN.EN_DIAMETER) * project.bore
        self.wall = project.links(EN.EN_ROUGHNESS) * project.wall
        self.minor = project.links(EN.EN_MINORLOSS)
        self.law = int(project.getoption(EN.EN_HEADLOSSFORM))
        self.viscosity = project.getoption(EN.EN_SP_VISCOS) * WATER
        self.density = 1000 * project.getoption(EN.EN_SP_GRAVITY)
        self.duration = project.gettimeparam(EN.EN_DURATION)

    @functools.cached_property
    def unmodelled(self) -> list[str]:
        """What it has that only EPANET can solve."""
        project = self.project
        controls = map(project.getcontrol, range(1, project.getcount(EN.EN_CONTROLCOUNT) + 1))
        curves = [project.getpumptype(int(link) + 1) for link in self.pumps]
        found = {
            "control valves": (self.link_kinds[self.valves] != EN.EN_TCV).any(),
            "pump curves of many points": EN.EN_CUSTOM in curves,
            "emitters": project.nodes(EN.EN_EMITTER).any(),
            "leaks": (project.links(EN.EN_LEAK_AREA) + project.links(EN.EN_LEAK_EXPAN)).any(),
            "demands that follow the pressure": project.getdemandmodel()[0] == EN.EN_PDA,
            "controls on pressure": any(c[3] and self.is_junction[c[3] - 1] for c in controls),
        }
        return [name for name, is_there in found.items() if is_there]

    @functools.cached_property
    def demand_by_time(self) -> tuple[np.ndarray, np.ndarray]:
        """Seconds from the start, over one round of the patterns, and the whole demand at each."""
        project, totals = self.project, dict[int, float]()
        default = int(project.getoption(EN.EN_DEMANDPATTERN))
        for node in (np.flatnonzero(self.is_junction) + 1).tolist():
            for k in range(1, project.getnumdemands(node) + 1):
                pattern = project.getdemandpattern(node, k) or default
                totals[pattern] = totals.get(pattern, 0.0) + max(project.getbasedemand(node, k), 0)
        lengths = {p: project.getpatternlen(p) if p else 1 for p in totals}
        step, start = map(project.gettimeparam, (EN.EN_PATTERNSTEP, EN.EN_PATTERNSTART))
        times = step * np.arange(min(math.lcm(*lengths.values()), _MOST_PERIODS))
        demand = np.zeros(times.size)
        for pattern, count in lengths.items():
            factors = [project.getpatternvalue(pattern, k + 1) for k in range(count) if pattern]
            demand += totals[pattern] * np.array(factors or [1.0])[(times + start) // step % count]
        return times, demand

    @functools.cached_property
    def places(self) -> np.ndarray:
        """x and y of each node, in the map's own unit; NaN where it has none."""
        found = (self.project.attempt("getcoord", k + 1) for k in range(len(self.node_names)))
        return np.array([place or [math.nan] * 2 for place in found])

    def bends(self, link: int) -> list[list[float]]:
        count = self.project.getvertexcount(link + 1)
        return [self.project.getvertex(link + 1, k + 1) for k in range(count)]
