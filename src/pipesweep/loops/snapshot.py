"""A network in EPANET at one moment, ready to solve one design after another."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pipesweep_kernels.loops.arrays import SHUT

from .layout import Layout
from .toolkit import EN, FOOT, Project

# The diameter, in the file's unit, of a pipe that is not built. EPANET refuses 0.
UNBUILT = 1e-4
_CLOSED, _ACTIVE = 2, 4  # among EPANET's inner states of a link
_FINE, _COARSEST = 1e-6, 1e-3  # accuracies
_FLAT = "pipesweep-flat"  # the name of a pattern
_HORSEPOWER = 8.814 * FOOT**4  # as flow times head
_GREATEST_GAIN = 1e4  # metres, of a pump of constant power
_MOST_APART = 16  # loadings that each get a project, and so start from their own last flows


class Solved(NamedTuple):
    heads: np.ndarray
    flows: np.ndarray


class Snapshot:
    """The file at one moment, with tanks at their first levels and the links `shut` for good."""

    def __init__(self, layout: Layout, shut: np.ndarray) -> None:
        self.layout, self.closed, self._time = layout, shut, 0.0
        self.project = project = Project(layout.text, layout.name)
        self.own_accuracy = min(project.getoption(EN.EN_ACCURACY), _COARSEST)
        project.setoption(EN.EN_TRIALS, max(project.getoption(EN.EN_TRIALS), 200.0))
        self._start = project.gettimeparam(EN.EN_PATTERNSTART)
        self._shut(shut)
        project.start()
        self._bores, self._walls = layout.diameter.copy(), layout.wall.copy()
        self._statuses = project.links(EN.EN_INITSTATUS)
        self._drawn: np.ndarray | None = None

    def move(self, time: float, closed: np.ndarray) -> None:
        """To `time`, in seconds. Beyond those shut for good, only plain pipes may be `closed`."""
        if time != self._time:
            self.project.settimeparam(EN.EN_PATTERNSTART, self._start + round(time))
        for link in np.setxor1d(closed, self.closed).tolist() if closed is not self.closed else ():
            status = 0.0 if link in closed else self._statuses[link]
            self.project.setlinkvalue(link + 1, EN.EN_INITSTATUS, status)
        self._time, self.closed = time, closed

    def demands(self) -> np.ndarray:
        """After a solve. They are the file's own, until `draw` replaces them."""
        return self.project.nodes(EN.EN_FULLDEMAND) * self.project.flow * self.layout.is_junction

    def _shut(self, closed: np.ndarray) -> None:
        project = self.project
        for control in range(project.getcount(EN.EN_CONTROLCOUNT), 0, -1):
            if project.getcontrol(control)[1] - 1 in closed:
                project.deletecontrol(control)
        for link in (closed + 1).tolist():
            if project.getlinktype(link) == EN.EN_CVPIPE:
                project.setlinktype(link, EN.EN_PIPE, EN.EN_UNCONDITIONAL)
            elif project.getlinktype(link) == EN.EN_PUMP:
                project.setlinkvalue(link, EN.EN_LINKPATTERN, 0.0)
            project.setlinkvalue(link, EN.EN_INITSTATUS, 0.0)

    def draw(self, demands: np.ndarray) -> None:
        project = self.project
        if self._drawn is None:
            project.addpattern(_FLAT)
            project.setoption(EN.EN_DEMANDMULT, 1.0)
            for node in (np.flatnonzero(self.layout.is_junction) + 1).tolist():
                for k in range(project.getnumdemands(node), 0, -1):
                    project.deletedemand(node, k)
                project.adddemand(node, 0.0, _FLAT, "")
            self._drawn = np.zeros(demands.size)
        for node in np.flatnonzero((demands != self._drawn) & self.layout.is_junction).tolist():
            project.setbasedemand(node + 1, 1, demands[node] / project.flow)
        self._drawn = demands

    def solve(
        self,
        bores: np.ndarray,
        walls: np.ndarray | None = None,
        afresh: bool = True,
        as_the_file_asks: bool = False,
    ) -> Solved | None:
        """None if EPANET finds no balance. `bores` lie on all links, with 0 for one not built."""
        project = self.project
        for link in np.flatnonzero(bores != self._bores).tolist():
            afresh |= not (bores[link] and self._bores[link])
            project.setlinkvalue(link + 1, EN.EN_DIAMETER, bores[link] / project.bore or UNBUILT)
            self._bores[link] = bores[link]
        if walls is not None:
            for link in np.flatnonzero(walls != self._walls).tolist():
                project.setlinkvalue(link + 1, EN.EN_ROUGHNESS, walls[link] / project.wall)
                self._walls[link] = walls[link]
        for accuracy in (_FINE, self.own_accuracy)[as_the_file_asks:]:
            project.setoption(EN.EN_ACCURACY, min(accuracy, self.own_accuracy))
            project.initH(EN.EN_INITFLOW if afresh else EN.EN_NOSAVE)
            if project.balances():
                break
            afresh = True
        else:
            return None
        heads, flows = project.nodes(EN.EN_HEAD), project.links(EN.EN_FLOW)
        return Solved(heads * project.length, flows * project.flow)

    def valve_states(self) -> tuple[np.ndarray, np.ndarray]:
        """After a solve, of each valve: whether it fixes its flow, and whether the head beyond."""
        valves = self.layout.valves
        states, kinds = self.project.links(EN.EN_PUMP_STATE)[valves], self.layout.link_kinds[valves]
        is_active = states == _ACTIVE
        fixes_flow = (states <= _CLOSED) | (is_active & (kinds == EN.EN_FCV))
        return fixes_flow, is_active & (kinds == EN.EN_PRV)

    def throttles(self) -> np.ndarray:
        """The loss coefficient of each link, with the setting of a throttle valve."""
        is_set = self.project.links(EN.EN_PUMP_STATE) == _ACTIVE
        is_set &= self.layout.link_kinds == EN.EN_TCV
        return np.where(is_set, self.project.links(EN.EN_SETTING), self.layout.minor)

    def gates(self) -> np.ndarray:
        """On (link, 2): SHUT where water can never go ahead, or back, at this moment."""
        layout, project = self.layout, self.project
        kinds, shut = layout.link_kinds, np.zeros(layout.ends.shape, bool)
        shuts_itself = np.isin(kinds, (EN.EN_CVPIPE, EN.EN_PRV, EN.EN_PSV))
        shut[(project.links(EN.EN_PUMP_STATE) == _CLOSED) & ~shuts_itself] = True
        shut[self.closed] = True
        shut[shuts_itself | (kinds == EN.EN_PUMP), 1] = True
        is_tank, level = layout.node_kinds == EN.EN_TANK, project.nodes(EN.EN_TANKLEVEL)
        near = 5e-4 * FOOT / project.length  # EPANET's tolerance
        is_empty = is_tank & (level <= project.nodes(EN.EN_MINLEVEL) + near)
        is_full = is_tank & (level >= project.nodes(EN.EN_MAXLEVEL) - near)
        is_full &= project.nodes(EN.EN_CANOVERFLOW) == 0
        return SHUT * (shut | is_empty[layout.ends] | is_full[layout.ends[:, ::-1]])

    def curves(self) -> np.ndarray:
        """Of each pump: a, b, n and q0 of its gain a - b qⁿ, which holds for flows above q0."""
        project, found = self.project, np.tile([0.0, 0.0, 1.0, 1e-9], (self.layout.pumps.size, 1))
        for row, link in zip(found, (self.layout.pumps + 1).tolist(), strict=True):
            speed = project.getlinkvalue(link, EN.EN_SETTING)
            if not speed or project.getlinkvalue(link, EN.EN_PUMP_STATE) == _CLOSED:
                continue
            if project.getpumptype(link) == EN.EN_CONST_HP:
                flow, loss = (project.getlinkvalue(link, x) for x in (EN.EN_FLOW, EN.EN_HEADLOSS))
                rated = _HORSEPOWER * project.getlinkvalue(link, EN.EN_PUMP_POWER) * speed**3
                power = -flow * project.flow * loss * project.length or rated
                row[:] = 0.0, -power, -1.0, power / _GREATEST_GAIN
            else:
                shutoff, fall, exponent = self._power_law(project.getheadcurveindex(link))
                row[:3] = shutoff * speed**2, fall * speed ** (2 - exponent), exponent
        return found

    def _power_law(self, curve: int) -> tuple[float, float, float]:
        """EPANET's own for one point, or three from no flow. Else it serves only for estimates."""
        project = self.project
        points = [project.getcurvevalue(curve, k + 1) for k in range(project.getcurvelen(curve))]
        flows, heads = (np.array(points) * [project.flow, project.length]).T
        if len(points) == 1:
            flows, heads = flows * [0, 1, 2], heads * [1.33334, 1, 0]
        if len(flows) != 3 or flows[0]:
            slope = (heads[0] - heads[-1]) / (flows[-1] - flows[0])
            return heads[0] + slope * flows[0], slope, 1.0
        falls = heads[0] - heads[1:]
        exponent = np.log(falls[1] / falls[0]) / np.log(flows[2] / flows[1])
        return heads[0], falls[0] / flows[1] ** exponent, exponent


class Snapshots:
    """One for each loading, which is a time and the links that are closed.

    A project holds a file open, so many loadings take turns in one: use each before the next.
    """

    def __init__(self, layout: Layout, loadings: list[tuple[float, np.ndarray]]) -> None:
        project = layout.project
        controls = range(1, project.getcount(EN.EN_CONTROLCOUNT) + 1)
        is_plain = layout.link_kinds == EN.EN_PIPE
        is_plain[[project.getcontrol(control)[1] - 1 for control in controls]] = False
        opened: dict[tuple[int, ...], Snapshot] = {}
        self._turns = []
        for k, (time, closed) in enumerate(loadings):
            shut = closed[~is_plain[closed]]
            if (key := tuple(shut) if len(loadings) > _MOST_APART else (k,)) not in opened:
                opened[key] = Snapshot(layout, shut)
            self._turns.append((opened[key], time, closed))
        self.demands: np.ndarray | None = None  # on (loading, node), in place of the file's

    def __iter__(self) -> Iterator[Snapshot]:
        for k, (snapshot, time, closed) in enumerate(self._turns):
            snapshot.move(time, closed)
            if self.demands is not None:
                snapshot.draw(self.demands[k])
            yield snapshot
