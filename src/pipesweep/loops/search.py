"""The search for a design: many short restarts, then longer walks from the best of them.

The work is cut into searches that depend on the seed and the budget alone, so any number of
workers finds the same design.
"""

import contextlib
import math
import signal
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from functools import partial
from threading import current_thread, main_thread
from typing import Any

import numpy as np

from ..common.progress import progress_of
from .case import ROUNDING, Breaches, Case, Verdict
from .exact import exact_design
from .walker import Found, Model, Walker

_USUAL_EFFORT = 5e9  # of the default budget, in the unit of `Model.effort`
_MOST_A_PIPE, _FEWEST = 20_000, 3000  # trials of the default budget
_SETTLED, _SETTLINGS = 4, 6  # the designs that may go to EPANET, and how often each
_OWN_ERROR = 2e-5  # metres
_RESTARTS, _MOST_RESTARTS = 32, 512  # with the default budget, and with any
_FIRST_SHARE = 0.3  # of the budget, for the restarts
# The walks in each later round, by the trials there are for each pipe. With very few, bargaining
# gains more than any walk.
_WALKS = {500: (8, 8, 4), 20: (4, 2, 2), 0: ()}
_MOST_STEPS, _STEP_TRIALS = 3000, 3  # of the bargaining in one restart, and what each counts as
# Heats, as shares of a pipe's mean price. The searches take them in turn.
_HOT, _HOT_AGAIN, _COLD = (0.05, 0.05, 0.15, 0.3), (0.05, 0.1), 0.008
_TRIALS_TO_COOL = 8  # for each pipe; with fewer, a walk starts colder


@dataclass
class Steering:
    """How a call wants its search run. Within a sweep each case has one core, and is silent."""

    workers: int = 1
    progress: bool = False
    is_interrupted: bool = False


_STEERING: ContextVar[Steering | None] = ContextVar("steering", default=None)


@contextlib.contextmanager
def steered(workers: int, progress: bool) -> Iterator[Steering]:
    """Searches in this thread use these, and end with their best design on Ctrl-C."""
    token = _STEERING.set(steering := Steering(workers, progress))
    try:
        yield steering
    finally:
        _STEERING.reset(token)


@dataclass(frozen=True)
class Outcome:
    design: np.ndarray | None = None
    verdict: Verdict | None = None  # EPANET's, and it holds
    is_proved: bool = False
    restarts: list[float] = field(default_factory=list)  # their costs, if they held

    def cost(self, case: Case) -> float:
        if self.design is None or self.verdict is None:
            return math.inf
        return case.cost(self.design, self.verdict)


def default_trials(model: Model) -> int:
    """A few seconds' work, unless the network is very small or very large."""
    trials = np.clip(_USUAL_EFFORT / model.effort, _FEWEST, _MOST_A_PIPE * model.task.free.size)
    return int(float(f"{trials:.2g}"))


class _Search:
    def __init__(self, model: Model, trials: int, seed: int) -> None:
        self.model, self.trials, self.seed = model, trials, seed
        self.stop, self.steering = np.zeros(1, bool), _STEERING.get()
        self.reach = model.reach  # here, since it uses the case's EPANET, which no worker may
        pipes = model.task.free.size
        self.walks = next(walks for least, walks in _WALKS.items() if trials > least * pipes)
        first = trials * (_FIRST_SHARE if self.walks else 1)
        most = np.clip(_RESTARTS * trials / default_trials(model), _RESTARTS, _MOST_RESTARTS)
        self.restarts = int(np.clip(first // min(20 * pipes, 4000), 2, most))
        self.share = int(first / self.restarts)

    def _walker(self, *place: int) -> tuple[Walker, np.random.Generator]:
        random = np.random.default_rng([self.seed, *place])
        return Walker(self.model, int(random.integers(2**63)), self.stop), random

    def _cool(self, walker: Walker, trials: float, heat: float) -> Found:
        haste = min(trials / (_TRIALS_TO_COOL * self.model.task.free.size), 1.0) ** 0.5
        return walker.anneal(int(trials), heat * haste, _COLD * haste)

    def _restart(self, k: int) -> Found:
        """Most start from a random tree, which decides the way that the water takes."""
        (walker, random), model = self._walker(0, k), self.model
        walker.take(model.case.widest if k % 8 == 7 else model.tree_design(random, 0.5 * (k > 0)))
        steps = min(self.share // (_STEP_TRIALS + 1), _MOST_STEPS, 5 * model.task.free.size + 50)
        walker.bargain(steps, self.reach)
        return self._cool(walker, self.share - _STEP_TRIALS * steps, _HOT[k % len(_HOT)])

    def _walk(self, stage: int, k: int, start: Found) -> Found:
        walker, _ = self._walker(stage + 1, k)
        walker.take(start.design)
        trials = self.trials * (1 - _FIRST_SHARE) / len(self.walks) / self.walks[stage]
        return self._cool(walker, trials, _HOT_AGAIN[k % len(_HOT_AGAIN)])

    def _all(
        self, jobs: Sequence[Callable[[], Found]], advance: Callable[[Any], None]
    ) -> list[Found]:
        def run(job: Callable[[], Found]) -> Found | None:
            return None if self.stop[0] else job()

        with ThreadPoolExecutor(self.steering.workers if self.steering else 1, "search") as pool:
            try:
                futures = [pool.submit(run, job) for job in jobs]
                for future in futures:
                    while not wait([future], 0.2).done:  # Windows cannot interrupt an endless wait
                        pass
                    if found := future.result():
                        advance(found)
            except BaseException:
                self.stop[0] = True
                raise
        return [found for future in futures if (found := future.result())]

    @contextlib.contextmanager
    def _until_interrupted(self) -> Iterator[None]:
        """Ctrl-C ends each search at once with the best that it has. A second one is an error."""
        steering, usual = self.steering, signal.getsignal(signal.SIGINT)
        if not steering or usual is None or current_thread() is not main_thread():
            yield
            return

        def interrupt(*_: Any) -> None:
            self.stop[0] = steering.is_interrupted = True
            signal.signal(signal.SIGINT, usual)

        signal.signal(signal.SIGINT, interrupt)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, usual)

    def run(self) -> tuple[list[Found], list[Found]]:
        """All that was found, from the best; and what the restarts found."""
        shown, runs = (
            bool(self.steering and self.steering.progress),
            self.restarts + sum(self.walks),
        )
        with self._until_interrupted(), progress_of(runs, shown, "run") as advance:
            jobs = [partial(self._restart, k) for k in range(self.restarts)]
            pool = restarts = self._all(jobs, advance)
            for stage, count in enumerate(self.walks):
                best = _distinct(pool)[: max(count >> stage, 1)]
                starts = [best[k * len(best) // count] for k in range(count) if best]
                jobs = [partial(self._walk, stage, k, start) for k, start in enumerate(starts)]
                pool = [*pool, *self._all(jobs, advance)]
        return _distinct(pool), restarts

    def settle(self, found: Found) -> Outcome:
        """EPANET's heads differ from ours by a hair, and by more at a file's own accuracy. Where
        that breaks a limit, tighten the limit and walk on a little."""
        case = tight = self.model.case
        for _ in range(_SETTLINGS):
            if outcome := checked(case, found.design):
                return outcome
            for verdict in filter(None, (case.verdict(found.design, own) for own in (False, True))):
                steps = (np.where(x > ROUNDING, 2 * x + _OWN_ERROR, 0.0) for x in verdict.breaches)
                tight = tight.tightened(Breaches(*steps))
            walker = Walker(self.model.of(tight), self.seed % 2**63)
            walker.take(found.design)
            found = self._cool(walker, min(max(self.share // 4, 200), 5000), _COLD)
            if found.breach:
                break
        return Outcome()


def _distinct(pool: list[Found]) -> list[Found]:
    by_design = {found.design.tobytes(): found for found in reversed(pool)}
    return sorted(by_design.values(), key=lambda found: found.rank)


def checked(case: Case, design: np.ndarray) -> Outcome | None:
    """If it holds in EPANET, both at a fine accuracy and at the file's own."""
    fine, own = case.verdict(design), case.verdict(design, as_the_file_asks=True)
    return Outcome(design, fine) if fine and own and fine.holds and own.holds else None


def best_design(model: Model, share: float = 1.0) -> Outcome:
    """`share` is the part of the case's budget to spend."""
    case = model.case
    if not case.widest.any():
        return replace(checked(case, case.widest) or Outcome(), is_proved=True)
    if (design := exact_design(model)) is not None and (outcome := checked(case, design)):
        return replace(outcome, is_proved=True)
    trials = math.ceil(share * (case.brief.trials or default_trials(model)))
    search = _Search(model, trials, case.brief.seed)
    pool, restarts = search.run()
    best = checked(case, case.widest) or Outcome()
    for found in (found for found in pool[:_SETTLED] if not found.breach):
        settled = search.settle(found)
        best = min(best, settled, key=lambda outcome: outcome.cost(case))
        if settled.design is found.design:
            break
    return replace(best, restarts=[math.inf if found.breach else found.cost for found in restarts])


def warm_up(model: Model) -> None:
    """Compile or load the kernels."""
    if model.task.free.size:
        walker = Walker(model, 0, stop=np.ones(1, bool))
        walker.take(model.case.widest)
        walker.bargain(1, model.reach)
        walker.anneal(1, 1.0, 1.0)
