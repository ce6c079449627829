"""`simulate`: a sampled study from keywords, held in memory."""

import warnings
from typing import Any, Unpack

import xarray as xr

from ..engine.resources import require_memory, worker_count
from ..engine.threads import run_on_threads
from ..solving.keyword_types import Sampled
from ..solving.keywords import read_call
from ..solving.signatures import lists_inputs
from ..store.memory import Memory
from ..store.reading import study_of
from ..studies.samples.settings import SAMPLING_KEYS
from ..studies.storage import Storage
from .experiment import Experiment
from .job import SampledJob
from .notes import merge_notes, warnings_of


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
    given: dict[str, Any] = dict(keywords)
    sampling = {key: given.pop(key) for key in SAMPLING_KEYS if key in given}
    call = read_call(task, given, SAMPLING_KEYS)
    experiment, frame = Experiment(call.grid, call.uncertain, sampling), call.frame()
    job = SampledJob(experiment, call.dims, {}, study_of(frame), Storage())
    call.check_axes(name for key, field in job.fields.items() for name in (key, *field.dims))
    layout, threads = job.layout, min(worker_count(workers), job.layout.blocks)
    require_memory(
        layout.bytes + threads * job.block_memory,
        f"The result for {job.points:,} points and {experiment.sampling.samples:,} samples",
        "Ask for less, or run it as a study, which streams to disk.",
    )
    memory, notes = Memory(layout), []

    def compute(block: int) -> None:
        chunks, note = job.compute(block, memory)
        notes.append(note)
        for chunk in chunks:
            memory.write(chunk)

    for blocks in (range(layout.phases[0]), range(layout.phases[0], layout.blocks)):
        run_on_threads(compute, blocks, threads)
    for warning in warnings_of(merge_notes(notes), job.points):
        warnings.warn(warning, stacklevel=2)
    variables = {
        name: (layout.arrays[name].dims, memory.arrays[name], dict(layout.arrays[name].attrs))
        for name in job.fields
    }
    coords = {name: (name, axis.values, dict(axis.attrs)) for name, axis in layout.coords.items()}
    return xr.Dataset(variables, {**frame.coords.variables, **coords}, layout.attrs)
