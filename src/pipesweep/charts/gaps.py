"""The reasons why part of a chart has no answer, each with a hatch of its own."""

from dataclasses import dataclass

import numpy as np

from pipesweep_kernels import flags


@dataclass(frozen=True)
class Gap:
    name: str
    hatch: str
    where: np.ndarray


def gaps_in(values: np.ndarray, status: np.ndarray, sampled: bool) -> list[Gap]:
    unfinished = (status & flags.NOT_COMPUTED) > 0
    infeasible = (status & flags.INFEASIBLE) > 0
    gaps = [
        Gap("infeasible in some or all samples" if sampled else "infeasible", "///", infeasible),
        Gap("not computed", "xx", unfinished),
        Gap("infinite", "||", np.isinf(values) & ~infeasible),
        Gap("no value", "..", np.isnan(values) & ~infeasible & ~unfinished),
    ]
    return [gap for gap in gaps if gap.where.any()]
