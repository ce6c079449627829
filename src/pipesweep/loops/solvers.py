"""The solvers of a looped network: a design for each point, or one to build under samples."""

import math
from collections.abc import Collection, Iterator, Mapping
from typing import Any

import numpy as np
from scipy.special import ndtri

from pipesweep_kernels import flags

from ..common.errors import InputError
from ..engine.blocks import Region, plan_blocks
from ..inputs.variables import Variable, by_name
from ..networks.solver import NetworkSolver, blanked
from ..store.layout import Coordinate
from ..studies.solver import Partial, Results, Solver, labels, length_of
from ..studies.study import Study
from .case import ROUNDING, Case
from .network import LoopedNetwork
from .reliability import BY_NODE, design_with_margins, trials_of
from .results import results_of
from .search import Outcome, best_design, checked, warm_up
from .variables import AXES, DESIGN_AXIS, LINK_AXIS, LOADING_AXIS, LOOPED_OUTPUTS, NODE_AXIS
from .walker import Model

_BYTES_A_CELL, _BYTES_A_LINK = 400, 5000  # of the options; and of a loading's states and EPANET's
# The margins tried, in sd beyond those with which one limit alone would hold often enough.
_MORE_MARGIN = (-0.3, 0.0, 0.3, 0.6, 1.0, 1.5, 2.3)


class _LoopedSolver(NetworkSolver):
    """A block is one point, since each takes seconds."""

    network: LoopedNetwork

    def __init__(self, study: Study) -> None:
        super().__init__(study)
        self.plan, self.loadings = plan_blocks(study.shape, 1), self.network.brief.loadings
        self.axes[NODE_AXIS] = Coordinate(np.array(self.network.nodes.names, object))
        if self.loadings:
            self.axes[LOADING_AXIS] = labels(*self.loadings)

    def declare(self, variables: Mapping[str, Variable], axes: Mapping[str, Any]) -> None:
        self.fields = {
            name: self.field(x, *(axis for axis in axes.get(name, ()) if axis in self.axes))
            for name, x in variables.items()
        }

    def memory(self, results: int) -> int:
        loadings = len(self.network.brief.cases)
        links = len(self.network.links)
        return results + _BYTES_A_CELL * self.network.cells + _BYTES_A_LINK * links * loadings

    def case_at(self, point: Region) -> Case:
        return Case(self.network, self.first_of(point) | self.study.medians)

    def warm_up(self) -> None:
        warm_up(Model(self.case_at(self.plan.region(0))))

    def filled(self, point: Region, found: Mapping[str, Any]) -> Results:
        """Every field, for a tile of one point."""
        results, missing = {}, self.within(point)[1]
        for name, field in self.fields.items():
            own = [length_of(self.axes[dim]) for dim in field.dims]
            values = np.asarray(found.get(name, 0 if name.endswith("status") else math.nan))
            values = values.reshape(own) if values.ndim else values
            results[name] = blanked(name, np.broadcast_to(values, (*missing.shape, *own)), missing)
        return results


class SweptLoops(_LoopedSolver):
    def __init__(self, study: Study) -> None:
        super().__init__(study)
        self.declare({name: LOOPED_OUTPUTS[name] for name in study.outputs}, AXES)

    def solve(self, tile: Region, samples: range, wanted: Collection[str]) -> Results:
        if self.within(tile)[1].all():
            return self.filled(tile, {})
        case = self.case_at(tile)
        return self.filled(tile, results_of(case, best_design(Model(case))))


def _share(name: str, meaning: str) -> Variable:
    return Variable(name, "1", f"share of samples in which {meaning}")


_SAMPLED = by_name(
    *(
        LOOPED_OUTPUTS[name].like(f"robust_{name}", f"{LOOPED_OUTPUTS[name].meaning}, to build")
        for name in ("size", "diameter")
    ),
    LOOPED_OUTPUTS["total_cost"].like("robust_cost", "expected cost of the design to build"),
    _share("robust_breach_probability", "the design to build breaks a limit"),
    _share("node_breach_probability", "it breaks a limit on the node's pressure"),
    _share("least_breach_probability", "the most reliable design tried breaks a limit"),
    Variable("designs_tried", "1", "designs tried on the samples"),
    LOOPED_OUTPUTS["total_cost"].like("design_cost", "expected cost of each design tried"),
    _share("design_breach_probability", "each design tried breaks a limit"),
    *(LOOPED_OUTPUTS[name] for name in ("gap", "status")),
)
_SAMPLED_AXES = {
    **dict.fromkeys(("robust_size", "robust_diameter"), (LINK_AXIS,)),
    **dict.fromkeys(("design_cost", "design_breach_probability"), (DESIGN_AXIS,)),
    "node_breach_probability": (NODE_AXIS,),
}


class SampledLoops(_LoopedSolver):
    """A search for each sample would take hours. So each block of the first phase finds one
    design, with its own margins against the samples, and a point then tries them all."""

    def __init__(self, study: Study) -> None:
        super().__init__(study)
        self.sampling = study.samples.sampling
        self._check()
        score = float(ndtri(np.clip(self.sampling.reliability, 0.7, 0.9999)))
        many = max(math.log(len(self.network.nodes.names)) / 3, 1.0)  # limits that may each fail
        self.scores = [
            None,
            *(score + (more * many if more > 0 else more) for more in _MORE_MARGIN),
        ]
        self.span = -(-study.sample_count // len(self.scores))
        self.axes[DESIGN_AXIS] = Coordinate(np.arange(len(self.scores) + 1))
        self.declare(_SAMPLED, _SAMPLED_AXES)
        self.recorded = {"medians": study.medians}

    def _check(self) -> None:
        uncertain = self.study.uncertain
        if self.sampling.keep_samples:
            raise InputError("A looped network has no design for each sample. Omit keep_samples.")
        for name in uncertain.keys() & {"min_diameter", "max_diameter"}:
            raise InputError(f"{name} says which sizes may be built, so give it one value.")
        is_linked = any(BY_NODE in pair[:2] for pair in self.sampling.correlations)
        if is_linked or (BY_NODE in uncertain and BY_NODE not in self.study.distributions):
            raise InputError(
                f"{BY_NODE} is drawn for each node apart, so it takes a distribution and no "
                "correlation. For what all nodes share, use demand_factor."
            )

    @property
    def partials(self) -> dict[str, Partial]:
        return {"partial/designs": Partial({LINK_AXIS: len(self.network.links)})}

    def solve(self, tile: Region, samples: range, wanted: Collection[str]) -> Results:
        case, turn = self.case_at(tile), samples.start // self.span
        design = None
        if turn < len(self.scores) and case.widest.any() and not self.within(tile)[1].all():
            design = design_with_margins(self.study, Model(case), self.scores[turn])
        pipes = case.layout.pipes
        return {"partial/designs": np.full(pipes.size, np.nan) if design is None else design[pipes]}

    def combine(self, point: Region, ranges: Iterator[Results], wanted: Collection[str]) -> Results:
        case, designs = self.case_at(point), {}
        for turn, partial in enumerate(ranges):
            if not np.isnan(found := partial["partial/designs"]).any():
                designs[turn] = np.zeros_like(case.widest)
                designs[turn][case.layout.pipes] = found
        designs[len(self.scores)] = case.widest
        return self.filled(point, self._choose(case, designs))

    def _choose(self, case: Case, designs: Mapping[int, np.ndarray]) -> dict[str, Any]:
        count, tried = self.sampling.decision_samples, list(designs.values())
        costs, solved, breaches = np.zeros((3, len(tried)))
        by_node = np.zeros((len(tried), len(case.layout.ground)))
        for own, verdicts in trials_of(self.study, Model(case), tried, count):
            for k, verdict in enumerate(verdicts):
                breaches[k] += not (verdict and verdict.holds)
                if verdict:
                    costs[k], solved[k] = costs[k] + own.cost(tried[k], verdict), solved[k] + 1
                    by_node[k] += np.maximum(*verdict.breaches[:2]).max(axis=0) > ROUNDING
        costs = np.divide(costs, solved, out=np.full(len(tried), np.nan), where=solved > 0)
        table = np.full((2, len(self.scores) + 1), np.nan)
        table[:, list(designs)] = costs, breaches / count
        found: dict[str, Any] = {
            "design_cost": table[0],
            "design_breach_probability": table[1],
            "designs_tried": len({design.tobytes() for design in tried}),
            "least_breach_probability": breaches.min() / count,
            "node_breach_probability": by_node[breaches.argmin()] / count,
            "status": flags.INFEASIBLE,
        }
        is_reliable = breaches <= (1 - self.sampling.reliability) * count + 1e-9
        for k in (k for k in np.argsort(costs, stable=True) if is_reliable[k]):
            if outcome := checked(case, tried[k]):
                built = results_of(case, Outcome(outcome.design, outcome.verdict))
                return found | {
                    **{f"robust_{name}": built[name] for name in ("size", "diameter")},
                    **{name: built[name] for name in ("gap", "status")},
                    "robust_cost": costs[k],
                    "robust_breach_probability": breaches[k] / count,
                    "node_breach_probability": by_node[k] / count,
                }
        return found


def solver_for(study: Study) -> Solver:
    return (SampledLoops if study.uncertain else SweptLoops)(study)
