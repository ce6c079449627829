"""How designs fare on the samples, and a design that keeps a margin against them."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from pipesweep_kernels.loops.arrays import UNBALANCED

from ..studies.study import Study
from .case import OF_DEMANDS_AND_LIMITS, Breaches, Case, Verdict
from .search import best_design
from .walker import Model, Walker

BY_NODE = "node_demand_factor"
_AT_ONCE = 1024  # samples drawn
_GAUGING = 256  # samples from which margins are found
_SHARES = (0.05, 0.05, 0.3)  # of the budget: at the medians, and then with margins


def _samples(study: Study, nodes: int, count: int) -> Iterator[dict[str, Any]]:
    seed = study.samples.sampling.seed
    for start in range(0, count, _AT_ONCE):
        drawn = study.samples.draw(start, length := min(_AT_ONCE, count - start))
        for k in range(length):
            sample: dict[str, Any] = {name: float(x[k]) for name, x in drawn.items()}
            if BY_NODE in sample:
                units = np.random.default_rng([seed, start + k]).uniform(2**-53, 1, nodes)
                sample[BY_NODE] = study.distributions[BY_NODE].from_units(units)
            yield sample


def trials_of(
    study: Study, model: Model, designs: list[np.ndarray], count: int
) -> Iterator[tuple[Case, list[Verdict | None]]]:
    """For each of the first `count` samples, its case and the verdict on each design."""
    case = model.case
    is_compiled = study.uncertain.keys() <= OF_DEMANDS_AND_LIMITS and not model.by_toolkit
    walkers = [Walker(model, 0) for _ in designs if is_compiled]
    try:
        for sample in _samples(study, model.nodes.size, count):
            own, solved = case.at(sample), []
            if not is_compiled:
                own.snapshots.demands = own.demands
                solved = [own.solve(design) for design in designs]
            for walker, design in zip(walkers, designs, strict=False):
                walker.demands = model.by_node(own.demands)
                walker.take(design, afresh=False)
                solved.append(None if walker.solve() == UNBALANCED else walker.solved)
            yield own, list(map(own.judge, designs, solved))
    finally:
        case.snapshots.demands = case.demands


def _levels(verdict: Verdict) -> list[np.ndarray]:
    """The breaches before any lift, with 0 where there is no limit."""
    breaches = verdict.breaches._replace(lacking=verdict.breaches.lacking + verdict.lift)
    return [np.where(np.isfinite(x), x, 0.0) for x in breaches]


def _scatter(
    study: Study, model: Model, design: np.ndarray, score: float
) -> tuple[Breaches, Breaches] | None:
    """The breaches at the medians, and how much nearer each limit comes on the samples: by the
    mean, and `score` standard deviations more."""
    if (verdict := model.case.verdict(design)) is None:
        return None
    usual, count = _levels(verdict), 0
    sums = [np.zeros((2, *x.shape)) for x in usual]
    for _, (own,) in trials_of(study, model, [design], min(_GAUGING, study.sample_count)):
        count += own is not None
        for total, level, median in zip(sums, _levels(own) if own else (), usual, strict=False):
            total += level - median, (level - median) ** 2
    moments = (total / max(count, 1) for total in sums)
    margins = (mean + score * np.sqrt(np.abs(square - mean**2)) for mean, square in moments)
    return Breaches(*usual), Breaches(*(np.maximum(margin, 0.0) for margin in margins))


def _margins(own: tuple[Breaches, Breaches], widest: tuple[Breaches, Breaches]) -> Breaches:
    """A head scatters in proportion to what is lost on the way, beyond that with the widest pipes.
    So the margin is that of a design which loses just enough to keep it."""
    (usual, margins), (wide, least) = own, widest
    lost, more = (np.maximum(a.lacking - b.lacking, 0.0) for a, b in zip(own, widest, strict=True))
    left = -wide.lacking - least.lacking
    scaled = least.lacking + left * more / (lost + more + 1e-9)
    return margins._replace(
        lacking=np.where(left > 0, scaled, margins.lacking),
        fast=margins.fast / np.maximum(1 + usual.fast, 0.5),
    )


def design_with_margins(study: Study, model: Model, score: float | None) -> np.ndarray | None:
    """The margins follow from the design, so they are found twice. None asks for no margins."""
    design = best_design(model, _SHARES[0] if score else 1.0).design
    if not score or not (widest := _scatter(study, model, model.case.widest, score)):
        return design
    for share in _SHARES[1:]:
        if design is None or not (own := _scatter(study, model, design, score)):
            return None
        design = best_design(model.of(model.case.tightened(_margins(own, widest))), share).design
    return design
