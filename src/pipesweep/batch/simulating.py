"""`simulate`: a sampled study from keywords, held in memory."""

import warnings
from typing import Unpack

import xarray as xr

from ..answers.results import alerts
from ..solving.keyword_types import Sampled
from ..solving.signatures import lists_inputs
from ..studies.job import Job, run_in_memory
from ..studies.study import read_call
from ..uncertainty.sampled_line import SampledLine


@lists_inputs
def simulate(
    *, task: str = "optimize", workers: int | None = None, **keywords: Unpack[Sampled]
) -> xr.Dataset:
    """Sample uncertain inputs, and return statistics, sensitivities and the pipe to buy.

    Keywords are those of `optimize`, or with `task="evaluate"` those of `evaluate`, and the keys
    of a study's [sampling] table, such as `samples`, `seed` and `sensitivity`. An uncertain
    input is a dict as in a study file, or a distribution of scipy.stats in SI.
    docs/uncertainty.md lists the keys and the variables of the result.

    >>> result = simulate(
    ...     flow="50 L/s", density=998, viscosity="1 cP", length="1 km", efficiency=0.7,
    ...     hours=6000, pipe_price=900, price_exponent=1.3, interest_rate="6 %", lifetime=30,
    ...     energy_price={"distribution": "lognormal", "mean": 0.12, "sd": 0.03})
    >>> round(float(result.robust_diameter), 4), round(float(result.diameter_mean), 4)
    (0.2316, 0.2307)
    """
    job = Job(read_call(task, keywords, samples=True), SampledLine)
    result, summary = run_in_memory(job, workers)
    for warning in alerts(result, summary, job.study):
        warnings.warn(warning, stacklevel=2)
    return result
