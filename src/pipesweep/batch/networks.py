"""`size_network`, the Python call."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

import xarray as xr

from ..answers.network_files import check_network_target, write_network
from ..answers.results import alerts
from ..catalogue.sources import as_catalogue
from ..common.errors import InputError, whole_number
from ..common.files import writing_to
from ..inputs.doubts import recorded, warn
from ..inputs.units import unit_system
from ..networks.designs import MAX_STATES
from ..networks.one_case import OneCase
from ..networks.study import load_network
from ..studies.job import run_in_memory
from ..studies.samples.settings import SAMPLING_KEYS
from .choosing import job_for

_SETTINGS = ("model", "task", "preset", "spacing_rule", "source")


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
    document |= {"split": split, "friction": friction, "outputs": outputs, "inputs": inputs}
    document |= {"columns": columns, "where": where, "sampling": sampling}
    max_states = whole_number("max_states", max_states)
    with writing_to(out):
        with recorded() as doubts:
            document["catalogue"] = as_catalogue(catalogue)
        study, read = load_network(document, links, doubts, max_states, crossing=False)
    if out is not None and study.points > 1:
        raise InputError("out holds one design, and an input is an array. Give single values.")
    result, summary = run_in_memory(job_for(study), workers)
    if out is not None:
        write_network(OneCase(result, study), read, out, overwrite, system)
    warn(alerts(result, summary, study))
    return result
