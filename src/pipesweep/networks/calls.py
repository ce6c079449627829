"""`size_network`, the Python call."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

import xarray as xr

from ..catalogue.sources import as_catalogue
from ..common.errors import InputError, whole_number
from ..common.files import writing_to
from ..inputs.arrays import label
from ..inputs.checks import is_uncertain
from ..inputs.doubts import recorded, warn
from ..inputs.units import unit_system
from ..inputs.variables import INPUTS
from ..studies.samples.settings import SAMPLING_KEYS
from ..studies.study import with_doubts
from .designs import MAX_STATES
from .jobs import network_job, run_in_memory
from .one_case import OneCase
from .overview import setbacks
from .posing import check_settings, pose_network
from .reading import read_links
from .reasons import case_setbacks
from .study import NetworkStudy
from .writing import check_network_target, write_network

_SETTINGS = ("model", "task", "preset", "spacing_rule")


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
    **inputs: Any,
) -> xr.Dataset:
    """Choose a size for every link of a branched network, and its pump's head, at least cost.

    `links` is a DataFrame, CSV file or xlsx file with a row for each link: `from`, `to`, `length`,
    `elevation` and `demand`. With `split`, a link may be two sizes in series. Inputs are those of
    `optimize`, with `source_head`, `min_pressure_head` and `demand_factor`. Without `efficiency`,
    `hours` and `energy_price` the network runs by gravity. Arrays give a design for each case, and
    distributions one design to build, with keys such as `samples` and `reliability`.

    A design is proved best where `gap` is 0; no search keeps more than `max_states` states. `out`
    also writes a single design as .csv, .xlsx or EPANET's .inp. `columns`, `where` and
    `file_units` are as for `size_lines`. docs/networks.md is the manual.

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
    document = {key: inputs.pop(key) for key in _SETTINGS if key in inputs}
    with writing_to(out), recorded() as doubts:
        document |= {"catalogue": as_catalogue(catalogue), "split": split, "friction": friction}
        check_settings(document := document | {"inputs": inputs})
        read = read_links(links, document | {"columns": columns, "where": where})
        network, given = pose_network(read, document, whole_number("max_states", max_states))
    uncertain = {name: value for name, value in given.items() if is_uncertain(value)}
    for name, value in given.items():
        if isinstance(value, Mapping) and name not in uncertain:
            raise InputError(
                f"{name} is a dict that names no distribution. Add one, such as "
                '"distribution": "normal"; for an axis use ps.grid.'
            )
    labelled = label({n: x for n, x in given.items() if n not in uncertain}, INPUTS)
    if labelled.is_lazy:
        raise InputError("size_network cannot take dask arrays. Compute them, or write a study.")
    arrays = {name: {"dims": list(map(str, x.dims))} for name, x in labelled.arrays.items()}
    study = NetworkStudy(
        network,
        labelled.broadcastable(),
        {str(dim): size for dim, size in labelled.sizes.items()},
        labelled.scalars | arrays,
        uncertain,
        sampling,
        outputs,
        with_doubts(given.remarks, doubts),
    )
    job, is_single = network_job(study), study.points == 1 and not uncertain
    if out is not None and study.points > 1:
        raise InputError("out holds one design, and an input is an array. Give single values.")
    for name in study.sizes.keys() & {*job.layout.arrays, *job.layout.coords, "sample"}:
        raise InputError(f"An input has an axis named {name!r}, which the result needs. Rename it.")
    result, summary = run_in_memory(job, workers)
    if labelled.arrays:
        varied = {n: (x.dims, x.data, INPUTS[n].attrs) for n, x in labelled.arrays.items()}
        result = result.assign_coords({**labelled.coords, **varied})
    if out is not None:
        write_network(OneCase(result), read, out, overwrite, system)
    if found := setbacks(summary, job.points, job.cases):
        warn(case_setbacks(OneCase(result)) or found if is_single else found)
    return result
