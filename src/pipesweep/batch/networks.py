"""`size_network`, the Python call."""

import os
import sys
from collections.abc import Iterable, Mapping
from typing import Any

import xarray as xr

from ..answers.network import case_of
from ..answers.network_files import check_network_target, write_network
from ..answers.results import alerts
from ..catalogue.sources import as_catalogue
from ..common.errors import InputError, whole_number
from ..common.files import writing_to
from ..common.progress import progress_of
from ..engine.resources import worker_count
from ..inputs.doubts import recorded, warn
from ..inputs.units import unit_system
from ..loops.search import steered
from ..loops.study import load_network
from ..networks.designs import MAX_STATES
from ..networks.reading import LinkTable
from ..studies.job import run_in_memory
from ..studies.named_axes import read_named
from ..studies.samples.settings import SAMPLING_KEYS, with_sample_table
from ..studies.study import Study
from .choosing import job_for

_SETTINGS = ("model", "task", "preset", "spacing_rule", "source", "alternatives", "scenarios")


def size_network(
    links: Any,
    catalogue: Any = None,
    split: bool = False,
    *,
    friction: str | None = None,
    outputs: Iterable[str] | None = None,
    columns: Mapping[str, Any] | None = None,
    where: Mapping[str, Any] | None = None,
    max_states: int = MAX_STATES,
    workers: int | None = None,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    file_units: str = "si",
    keep: Any = None,
    optional: Any = None,
    nodes: Any = None,
    loadings: Mapping[str, Mapping[str, Any]] | None = None,
    trials: int | None = None,
    seed: int | None = None,
    progress: bool | None = None,
    **inputs: Any,
) -> xr.Dataset:
    """Choose a size for every link of a network, at the least cost of pipes and pumping.

    `links` is a DataFrame, CSV file or xlsx file with a row for each link: `from`, `to`, `length`,
    `elevation` and `demand`. With `split`, a link may be two sizes in series. Inputs are those of
    `optimize`, with `source_head`, `min_pressure_head` and `demand_factor`. Without `efficiency`,
    `hours` and `energy_price` the network runs by gravity. Arrays give a design for each case, and
    distributions one design to build, with keys such as `samples` and `reliability`.

    A design is proved best where `gap` is 0; no search keeps more than `max_states` states. `out`
    also writes a single design as .csv, .xlsx or EPANET's .inp. `columns`, `where` and
    `file_units` are as for `size_lines`. docs/networks.md is the manual.

    `links` may also be an EPANET file, or have loops. The design is then the best that `trials`
    found from `seed`, and it holds in EPANET in all the `loadings`. `keep` and `optional` name
    pipes that stay as they are, or may be left unbuilt, and `nodes` gives nodes their own limits.
    `progress` is shown in a terminal by default. docs/loops.md is the manual.

    >>> import pandas as pd
    >>> links = pd.DataFrame({"from": ["tank", "A", "A"], "to": ["A", "B", "C"],
    ...     "length [m]": [800, 400, 650], "demand [L/s]": [2, 5, 3]})
    >>> best = size_network(links, "schedule 40", source_head=30, min_pressure_head=15,
    ...     density=998, viscosity="1 cP", pipe_price=900, price_exponent=1.3, capital_charge=1)
    >>> [best.names[int(size)] for size in best["size"]]
    ['NPS 4', 'NPS 3-1/2', 'NPS 3-1/2']
    """
    system = unit_system(file_units)
    if out is not None:
        check_network_target(out, overwrite)
    inputs = {name: value for name, value in inputs.items() if value is not None}
    sampling = {key: inputs.pop(key) for key in SAMPLING_KEYS if key in inputs}
    inputs, sampling = with_sample_table(inputs, sampling)
    document = {key: inputs.pop(key) for key in _SETTINGS if key in inputs}
    document |= {"split": split, "friction": friction, "outputs": outputs, "inputs": inputs}
    document |= {"columns": columns, "where": where, "sampling": sampling}
    document |= {"keep": keep, "optional": optional, "nodes": nodes, "loadings": loadings}
    document |= {"trials": trials, "seed": seed}
    max_states = whole_number("max_states", max_states)
    tables: list[LinkTable] = []

    def read_one(keys: Mapping[str, Any]) -> Study:
        study, read = load_network(keys, links, doubts, max_states, crossing=False)
        tables.append(read)
        return study

    with writing_to(out):
        with recorded() as doubts:
            is_several = isinstance(catalogue, list | tuple)
            document["catalogue"] = catalogue if is_several else as_catalogue(catalogue)
        study = read_named(document, read_one)
    if out is not None and (study.points > 1 or study.variants):
        why = "there are alternatives or scenarios" if study.variants else "an input is an array"
        raise InputError(f"out holds one design, and {why}. Give single values.")
    result, summary = solve_network(study, workers, progress)
    if out is not None:
        write_network(case_of(result, study), tables[0], out, overwrite, system)
    warn(alerts(result, summary, study))
    return result


def solve_network(
    study: Study, workers: int | None, progress: bool | None
) -> tuple[xr.Dataset, dict[str, Any]]:
    """The search for one design has all the workers, and Ctrl-C ends it with its best so far."""
    job = job_for(study)
    is_slow = bool(study.network and study.network.is_looped)
    shown = is_slow and sys.stderr.isatty() if progress is None else progress
    if job.layout.blocks > 1 or not is_slow:
        with progress_of(job.layout.blocks, shown) as advance:
            return run_in_memory(job, workers, advance)
    with steered(worker_count(workers), shown) as steering:
        found = run_in_memory(job, workers)
    if steering.is_interrupted:
        warn(["The search was interrupted, so this design is only the best found by then."])
    return found
