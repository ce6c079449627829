"""Sensitivity without sampling: `elasticities` and `swings`."""

from typing import Unpack

import xarray as xr

from ..common.errors import InputError
from ..solving.keyword_types import Keywords
from ..solving.signatures import lists_inputs
from ..studies.job import Job, run_in_memory
from ..studies.study import read_call
from .elasticity import TARGETS, ElasticLine
from .swings import SwungLine


@lists_inputs
def elasticities(*, workers: int | None = None, **keywords: Unpack[Keywords]) -> xr.Dataset:
    """By how many per cent the optimum and its cost move when one input grows by one per cent.

    Keywords are those of `optimize`. Its result gains `diameter_elasticity` and
    `total_cost_elasticity`, with every input that was given on the axis `input`.

    >>> result = elasticities(
    ...     flow="50 L/s", density=998, viscosity="1 cP", efficiency=0.7, hours=6000,
    ...     energy_price=0.12, pipe_price=900, price_exponent=1.3, capital_charge="7 %",
    ...     friction="power_law")
    >>> round(float(result.diameter_elasticity.sel(input="flow")), 4)  # 2.84 / (4.84 + 1.3)
    0.4625
    """
    if keywords.get("outputs") is None:
        keywords["outputs"] = TARGETS
    study = read_call("optimize", keywords)
    if study.uncertain:
        raise InputError(
            f"{next(iter(study.uncertain))} has a distribution, and elasticities hold at one "
            "point. Give it a value, or use swings or simulate."
        )
    return run_in_memory(Job(study, ElasticLine), workers)[0]


@lists_inputs
def swings(*, task: str = "optimize", **keywords: Unpack[Keywords]) -> xr.Dataset:
    """The bars of a tornado chart: each uncertain input alone at its 5th and 95th percentile.

    Inputs are as for `simulate`, whose result holds the same variables: `X_nominal` and
    `X_swing` for diameter and total_cost, and the inputs' own values in `swing_value`.
    """
    return run_in_memory(Job(read_call(task, keywords), SwungLine))[0]
