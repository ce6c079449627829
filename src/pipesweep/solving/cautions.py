"""When each warning can arise, and how it is counted. `answers.warnings` has the words.

A warning is a flag of `status`, which results keep, or a bit of `cautions`, which is only counted.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from pipesweep_kernels.machine.program import dtype_of
from pipesweep_kernels.sizing import cautions as bits
from pipesweep_kernels.sizing.pump_line import FAR_FROM_BEST

from ..inputs.flags import FLAGS
from ..models.cautions import head_can_warn
from ..models.problem import Problem

# The bits of `cautions`, in the order in which they are told.
CAUTIONS = {
    "fast_liquid": bits.FAST_LIQUID,
    "slow_liquid": bits.SLOW_LIQUID,
    "fast_gas": bits.FAST_GAS,
    "gas_expands": bits.GAS_EXPANDS,
    "gravity_fed": bits.GRAVITY_FED,
    "rating_decided": bits.RATING_DECIDED,
    "near_choking": bits.NEAR_CHOKING,
    "z_drifts": bits.Z_DRIFTS,
    "dense_phase": bits.DENSE_PHASE,
    "hot_discharge": bits.HOT_DISCHARGE,
    "would_boil": bits.WOULD_BOIL,
    "cools": bits.COOLS,
    "condenses": bits.CONDENSES,
    "far_from_best": FAR_FROM_BEST,
}
_BYTES = {"status": {name: flag.mask for name, flag in FLAGS.items()}, "cautions": CAUTIONS}


def watched(problem: Problem, values: Mapping[str, Any] | None = None) -> tuple[str, ...]:
    """The outputs from which all warnings can be read.

    `head` is dear, so it is left out if no case within the range of `values` can need it.
    """
    is_due = values is None or "head" in problem.outputs or problem.profile or head_can_warn(values)
    needs_head = bool(is_due) and "head" in problem.model.outputs
    return ("status", "cautions", *["head"] * needs_head)


def raised(solved: Mapping[str, Any]) -> dict[str, np.ndarray]:
    """For each warning that some case raises, which cases do."""
    return {name: found != 0 for name, found in _masked(solved)}


def count_warnings(solved: Mapping[str, Any], cases: int | None = None) -> dict[str, int]:
    """How many cases raise each warning. A byte that repeats along an axis stands for `cases`."""
    return {
        name: int(np.count_nonzero(found)) * ((cases or found.size) // found.size)
        for name, found in _masked(solved)
    }


def _masked(solved: Mapping[str, Any]) -> Iterable[tuple[str, np.ndarray]]:
    for output, masks in _BYTES.items():
        if output in solved:
            codes = np.asarray(solved[output], dtype_of(output))
            present = int(np.bitwise_or.reduce(codes, axis=None))
            for name, mask in masks.items():
                if present & mask:
                    yield name, codes if present == mask else codes & mask
