"""A case as the kernels take it, and the state of one search through its designs."""

import copy
import ctypes
import functools
import math
from typing import NamedTuple

import numpy as np

from pipesweep_kernels.loops import annealing, balance, pricing
from pipesweep_kernels.loops import arrays as at
from pipesweep_kernels.loops.response import Adjoint

from .case import ROUNDING, Case
from .planning import forest, plan_of
from .snapshot import Solved

_AGREEMENT = 5e-3  # metres, between our heads and EPANET's, beside a share of the head lost
_WATCHED, _WATCHED_CELLS, _LANES = 512, 2**20, 32  # the columns of the screen
# Rows of the bargaining's schedule. Prices that change faster than the pipes follow would swing.
_FIRST_PACE, _LAST_PACE, _MENDING_PACE = (0.5, 2.0, 0.1), (0.1, 0.4, 0.02), (0.3, 0.0, 0.0)
_MENDING_STEPS = 150


class Found(NamedTuple):
    """Ordered from the best: any design that holds comes before all that do not."""

    breach: float
    cost: float
    design: np.ndarray  # in the layout's order

    @property
    def rank(self) -> tuple[float, float]:
        return self.breach, self.cost


def _neighbours(plan: at.Plan, free: np.ndarray) -> np.ndarray:
    """On (link, 8): free links that touch it, each as often as fits; or else any free one."""
    ends = plan.ends[free].ravel().astype(np.int64)
    touching = free[np.argsort(ends, stable=True) // 2]
    counts = np.bincount(ends, minlength=plan.parent.size)
    nodes, turn = plan.ends[:, np.arange(8) % 2], np.arange(8) // 2
    places = (np.cumsum(counts) - counts)[nodes] + turn % np.maximum(counts[nodes], 1)
    return np.ascontiguousarray(touching[places % touching.size] if free.size else places)


class Model:
    """`nodes` and `links` give the layout's number of each of the plan's."""

    def __init__(self, case: Case) -> None:
        layout = case.layout
        self.plan, self.nodes, self.links = plan_of(layout.ends, ~layout.is_junction)
        self.node_places, self.link_places = np.argsort(self.nodes), np.argsort(self.links)
        self.case, self.task = case, self._task_of(case)
        self.by_toolkit = False
        self.by_toolkit = bool(layout.unmodelled) or not self._agrees()

    def of(self, case: Case) -> "Model":
        """For the same layout with other limits."""
        other = copy.copy(self)
        other.case, other.task = case, self._task_of(case)
        return other

    def _task_of(self, case: Case) -> at.Task:
        layout, options = case.layout, case.options
        table, counts = options.table[self.links], options.counts[self.links]
        table[..., at.TOP_FLOW] *= 1 + ROUNDING / 2
        free, outward = np.flatnonzero(counts > 1), case.outward[self.links]
        limits = table[..., [at.TOP_FLOW, at.BEARS]]
        return at.Task(
            layout.law,
            table,
            counts,
            free,
            _neighbours(self.plan, free),
            self.by_link(case.gates),
            self.by_node(case.low - ROUNDING / 2),
            self.by_node(case.high + ROUNDING / 2),
            layout.ground[self.nodes],
            self.link_places[layout.pumps],
            case.curves,
            np.flatnonzero(outward),
            outward[outward != 0],
            case.head_price * case.brief.shares,
            float(case.room),
            case.head_price * float(case.brief.shares @ case.demands.sum(axis=1)),
            bool(np.isfinite(limits).any() or table[..., at.LEAST_FLOW].any()),
            0,
        )

    def by_node(self, values: np.ndarray) -> np.ndarray:
        return np.ascontiguousarray(values[:, self.nodes])

    def by_link(self, values: np.ndarray) -> np.ndarray:
        return np.ascontiguousarray(values[:, self.links])

    def _agrees(self) -> bool:
        """A guard against whatever else a file may hold: both solve two designs alike."""
        case, walker = self.case, Walker(self, 0)
        for design in (case.widest, np.maximum(case.widest - 1, np.minimum(case.widest, 1))):
            walker.take(design)
            if (theirs := case.solve(design)) is not None:
                if walker.solve() == at.UNBALANCED:
                    return False
                lost = np.abs(case.levels[:, ~case.layout.is_junction].max() - theirs.heads)
                apart = np.abs(walker.solved.heads - theirs.heads) - 1e-4 * lost
                if apart[np.isfinite(case.low)].max(initial=0.0) > _AGREEMENT:
                    return False
        return True

    @functools.cached_property
    def reach(self) -> np.ndarray:
        """On (loading, node): about how much head a design may lose on the way there."""
        solved, low = self.case.solve(self.case.widest), self.task.low
        heads = self.by_node(self.case.levels if solved is None else solved.heads)
        spare = np.where(np.isfinite(low), np.abs(heads - low), np.nan)
        usual = max(float(np.nanmedian(spare)) if np.isfinite(low).any() else 0.0, 1.0)
        return np.fmax(spare, 0.2 * usual)

    @functools.cached_property
    def columns(self) -> int:
        limits = (np.isfinite(self.task.low).sum(1) + np.isfinite(self.task.high).sum(1)).max()
        most = np.clip(_WATCHED_CELLS // self.links.size, 2 * _LANES, _WATCHED)
        return _LANES * math.ceil(min(limits + 1, self.nodes.size + 1, most) / _LANES)

    @functools.cached_property
    def effort(self) -> float:
        """Roughly the nanoseconds of one trial, from the sizes of the arrays alone."""
        plan, links = self.plan, self.links.size
        eliminating = float(np.square(np.diff(plan.column).astype(float)).sum())
        step = 6 * plan.core + plan.terms.place.size + 2 * plan.loops.place.size + eliminating / 2
        own = 300 + 2.2 * step + 2 * links
        return len(self.task.low) * (own + self.by_toolkit * (30_000 + 250 * links))

    def tree_design(self, random: np.random.Generator, noise: float) -> np.ndarray:
        """A start: a random short tree carries the demands at an even speed, and the other pipes
        are as narrow as they may be."""
        case, layout, options = self.case, self.case.layout, self.case.options
        weights = (layout.length + 1) * random.lognormal(0, noise, len(layout.ends))
        carried = np.zeros(len(layout.ends))
        for gates, demands in zip(case.gates, case.demands, strict=True):
            shut = np.where(gates.all(axis=1), np.inf, 1.0)
            order, parent, feeder = forest(layout.ends, weights * shut, ~layout.is_junction)
            fed, beyond, above = order[self.plan.sources :], demands.tolist(), parent.tolist()
            for node in fed[::-1].tolist():
                beyond[above[node]] += beyond[node]
            flows = np.abs(beyond)[fed] + 1e-12
            carried[feeder[fed]] = np.maximum(carried[feeder[fed]], flows)
        takes = np.minimum(math.pi / 4 * options.bores**2, options.table[..., at.TOP_FLOW])
        return np.minimum((takes < carried[:, None]).sum(axis=1), case.widest)


class Walker:
    """Only one thread may use it."""

    def __init__(self, model: Model, seed: int, stop: np.ndarray | None = None) -> None:
        self.model, self.plan, self.task = model, model.plan, model.task
        self.seed = np.array([seed], np.uint64)
        self.stop = np.zeros(1, bool) if stop is None else stop
        (loadings, _), links, loops = (
            self.task.low.shape,
            model.links.size,
            self.plan.column.size - 1,
        )
        self.state = at.State(
            np.zeros(links, np.int64),
            np.zeros((loadings, at.ROWS, links)),
            model.by_node(model.case.levels),
            np.zeros((loadings, loops)),
            np.zeros((loadings, links), bool),
            np.zeros(self.plan.row.size),
            np.zeros((2, loops)),
            np.zeros(2),
        )
        self.demands = model.by_node(model.case.demands)
        if model.by_toolkit:
            self._outside = _Outside(model, self.state, self.stop)
            self._function = ctypes.CFUNCTYPE(ctypes.c_int64)(self._outside)
            address = ctypes.c_void_p.from_buffer_copy(self._function).value or 0
            self.task = self.task._replace(outside=address)

    def take(self, design: np.ndarray, afresh: bool = True) -> None:
        if afresh:
            self.state.links[:, at.FLOW] = 0.0
        balance.load(self.plan, self.task, self.state, self.demands, design[self.model.links])

    def solve(self) -> float:
        breach = balance.solve(self.plan, self.task, self.state)
        self._raise()
        return breach

    def _raise(self) -> None:
        if self.task.outside and self._outside.error:
            raise self._outside.error

    @property
    def solved(self) -> Solved:
        model, state = self.model, self.state
        return Solved(state.heads[:, model.node_places], state.links[:, at.FLOW, model.link_places])

    def found(self) -> Found:
        """The design that it has now."""
        breach, design = self.solve(), self.state.choice[self.model.link_places]
        return Found(breach, self.model.case.pipe_cost(design) + self.state.found[1], design)

    def _adjoint(self, columns: int) -> Adjoint:
        (loadings, nodes), links = self.task.low.shape, self.model.links.size
        return Adjoint(
            np.zeros((nodes, columns)),
            np.zeros((links, columns)),
            np.zeros((self.plan.column.size - 1, columns)),
            np.zeros(self.plan.row.size),
            np.zeros((loadings, links)),
        )

    def bargain(self, steps: int, reach: np.ndarray) -> None:
        """Move towards a good design by prices on head. It is then mended until it holds."""
        now = self.found()
        scale = max(now.cost, self._least_price * self.task.free.size)
        prices = np.zeros((3, *reach.shape))
        prices[0] = np.isfinite(self.task.low) * 0.3 * scale / reach.sum()
        pace = np.geomspace(_FIRST_PACE, _LAST_PACE, steps)
        schedule = np.r_[pace, np.tile(_MENDING_PACE, (_MENDING_STEPS, 1))]
        worth = np.zeros(self.state.held.shape)
        shared = self.plan, self.task, self.state, self._adjoint(1)
        pricing.bargain(*shared, prices, reach, worth, schedule, self.seed, self.stop)
        self._raise()

    @property
    def _least_price(self) -> float:
        return 1e-3 * float(self.task.options[self.task.free, -1, at.PRICE].mean()) or 1e-9

    def anneal(self, trials: int, hot: float, cold: float) -> Found:
        """The best design that it meets while it cools."""
        model, state, start = self.model, self.state, self.found()
        (loadings, nodes), links, columns = state.heads.shape, model.links.size, model.columns
        screen = annealing.Screen(
            np.full((loadings, columns), -1),
            np.zeros((loadings, columns), np.float32),
            np.zeros((loadings, links, columns), np.float32),
            np.zeros(2 * nodes),
            np.zeros((3, 3), np.int64),
            np.zeros((loadings, 3, links)),
            np.zeros((loadings, nodes)),
        )
        at_one_heat = int(np.clip(trials // 40, 10, 40 + links // 4))
        heats = np.geomspace(hot, cold, max(trials // at_one_heat, 1))
        patience = int(np.clip(model.effort / loadings / (60 + columns / 4), 4, 10_000))
        best, record = state.choice.copy(), np.array(start.rank)
        shared = self.plan, self.task, state, self._adjoint(columns), screen
        budget = heats, at_one_heat, patience, self._least_price
        annealing.anneal(*shared, *budget, best, record, self.seed, self.stop)
        self._raise()
        return Found(record[0], record[1], best[model.link_places])


class _Outside:
    """EPANET, as the function that the kernels call to solve a state."""

    def __init__(self, model: Model, state: at.State, stop: np.ndarray) -> None:
        self.model, self.state, self.stop = model, state, stop
        self.snapshots = model.case.open_snapshots()
        self.snapshots.demands = model.case.demands
        self.error: BaseException | None = None

    def __call__(self) -> bool:
        try:
            return self._solve()
        except BaseException as error:  # it cannot pass through compiled code
            self.error, self.stop[0] = error, True
            return False

    def _solve(self) -> bool:
        model, state = self.model, self.state
        pipes = model.case.pipes_of(state.choice[model.link_places])
        valves = model.link_places[model.case.layout.valves]
        for loading, snapshot in enumerate(self.snapshots):
            if (solved := snapshot.solve(*pipes, afresh=False)) is None:
                return False
            links = state.links[loading]
            state.heads[loading] = solved.heads[model.nodes]
            links[at.FLOW] = solved.flows[model.links]
            if valves.size:
                fixes_flow, state.held[loading, valves] = snapshot.valve_states()
                gates = np.where(fixes_flow, at.SHUT, model.task.options[valves, 0, at.AHEAD])
                links[at.AHEAD, valves] = links[at.BACK, valves] = gates
        return True
