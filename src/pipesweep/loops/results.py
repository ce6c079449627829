"""The outputs of a design, from EPANET's solution of it."""

import math
from typing import Any

import numpy as np

from pipesweep_kernels import flags
from pipesweep_kernels.loops.arrays import PRICE

from ..networks.designs import Designs
from .case import ROUNDING, Case, Verdict
from .options import UNBUILT
from .search import Outcome


def _costs(case: Case, design: np.ndarray, verdict: Verdict) -> dict[str, float]:
    costs, (head, work) = case.costs, case.pumped(verdict)
    work *= case.layout.project.rounding
    pump = {name: float(np.ravel(rate)[0]) * work for name, rate in costs.pump.items()}
    found = {
        "total_cost": case.cost(design, verdict),
        "capital_cost": case.pipe_cost(design) + pump["capital_cost"],
        "energy_cost": pump["energy_cost"],
        "head": head,
        "power": pump["power"] if case.network.is_pumped else math.nan if head else 0.0,
    }
    if case.network.life_outputs:
        sizes = case.options.pick(case.options.sizes, design)[case.layout.pipes]
        built = Designs.whole(np.maximum(sizes, 0)[None, None])
        life = costs.over_the_life(built, np.array([[work]]), found, sizes != UNBUILT)
        found |= {name: float(np.ravel(x)[0]) for name, x in life.items() if name != "total_cost"}
    return found


def _by_pipe(case: Case, design: np.ndarray, verdict: Verdict) -> dict[str, np.ndarray]:
    options, layout, pipes = case.options, case.layout, case.layout.pipes
    sizes, bores = (options.pick(x, design)[pipes] for x in (options.sizes, options.bores))
    is_open = (bores > 0) & ~case.gates[:, pipes].all(axis=2)
    flows = verdict.flows[:, pipes] * is_open
    is_widest = (sizes >= 0) & (bores == case.network.catalogue.diameters[-1])
    return {
        "size": np.where(sizes >= 0, sizes, np.nan),
        "diameter": bores,
        "flow": flows * layout.project.rounding,
        "velocity": 4 / math.pi * np.abs(flows) / np.where(bores > 0, bores, 1.0) ** 2,
        "head_loss": np.abs(np.diff(verdict.heads[:, layout.ends[pipes]])[..., 0]) * is_open,
        "link_status": is_widest * np.uint8(flags.CATALOGUE_EDGE),
    }


def _failure(case: Case) -> dict[str, Any]:
    """What fails with the widest pipes."""
    found: dict[str, Any] = {"status": flags.INFEASIBLE, "link_status": 0}
    if verdict := case.verdict(case.widest):
        lacking, _, *of_links = verdict.breaches
        found["shortfall"] = np.where(lacking > ROUNDING, lacking, 0.0)
        is_broken = np.max(of_links, axis=(0, 1))[case.layout.pipes] > ROUNDING
        found["link_status"] = is_broken * np.uint8(flags.INFEASIBLE)
    return found


def given_cost(case: Case) -> tuple[float, Verdict | None]:
    """Of the file's own design; NaN if it has none."""
    if (given := case.as_given()) and (verdict := given.verdict(given.widest)):
        return given.cost(given.widest, verdict), verdict
    return math.nan, None


def results_of(case: Case, outcome: Outcome) -> dict[str, Any]:
    """Those that have a value, with the axis of the loadings even if there is only one."""
    design, verdict = outcome.design, outcome.verdict
    if design is None or verdict is None:
        return _failure(case) | {"given_cost": given_cost(case)[0]}
    found: dict[str, Any] = _costs(case, design, verdict) | _by_pipe(case, design, verdict)
    cost = found["total_cost"]
    # The only bound that is known: every pipe at its cheapest.
    floor = case.options.table[..., PRICE].min(axis=1).sum()
    is_proved = outcome.is_proved or cost <= floor * (1 + 1e-12)
    return found | {
        "gap": 0.0 if is_proved else 1 - floor / cost,
        "spread": 0.0 if is_proved else max(np.median(outcome.restarts or math.nan) / cost - 1, 0),
        "given_cost": given_cost(case)[0],
        "status": np.bitwise_or.reduce(found["link_status"]),
        "pressure_head": verdict.heads - case.layout.ground,
        "shortfall": 0.0,
    }
