"""Read the study of a network, from a file's keys or from those of a Python call."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..common.errors import InputError, choose
from ..inputs.checks import Value
from ..inputs.doubts import recorded
from ..studies.cases import split_uncertain
from ..studies.storage import read_storage
from ..studies.study import Study, read_study
from .designs import MAX_STATES
from .network import Network
from .posing import check_settings, pose_network
from .reading import LinkTable, read_links
from .variables import NETWORK_OUTPUTS, SPLIT_OUTPUTS


def load_network(
    document: Mapping[str, Any],
    source: Any,
    doubts: Sequence[str],
    max_states: int = MAX_STATES,
    crossing: bool = True,
) -> tuple[Study, LinkTable]:
    """The study that these keys make of the table of links at `source`."""
    check_settings(document)
    with recorded() as more:
        read = read_links(source, document)
        network, given = pose_network(read, document, max_states)
    study = read_study(
        network,
        given,
        document["sampling"],
        crossing=crossing,
        doubts=[*doubts, *more],
        outputs=_outputs(network, document.get("outputs"), bool(split_uncertain(given)[1])),
        storage=read_storage(document),
    )
    columns = network.links.columns
    for name in network.shared & columns.keys():
        if name not in study.fixed and not np.isnan(columns[name]).any():
            raise InputError(
                f"{name} is swept or uncertain, and the table gives every link its own. "
                "Leave out the input, or empty the cells that are to follow it."
            )
    ends = study.samples.ends if study.uncertain else {}
    _check_values(network, {**study.cases.broadcastable(), **ends})
    return study, read


def _outputs(network: Network, asked: Any, is_sampled: bool) -> tuple[str, ...]:
    """Those to keep. The design and its standing are always among them."""
    if is_sampled:
        if asked is not None:
            raise InputError("A sampled network always stores the same results. Leave out outputs.")
        return "total_cost", "head", "status"
    offered = [name for name in NETWORK_OUTPUTS if network.split or name not in SPLIT_OUTPUTS]
    if asked is None:
        return tuple(offered)
    if not isinstance(asked, str | list | tuple):
        raise InputError(f"outputs must be a list of names, not {asked!r}.")
    names = [asked] if isinstance(asked, str) else asked
    kept = {choose("output of a network", name, offered) for name in names}
    return tuple(n for n in offered if n in {*kept, "size", *SPLIT_OUTPUTS, "gap", "status"})


def _check_values(network: Network, values: Mapping[str, Value]) -> None:
    for name, value in values.items():
        if isinstance(value, np.ndarray) and np.isnan(value).all():
            raise InputError(f"{name} has only missing values. Give it at least one number.")
    if np.any(np.less(values.get("max_head", 0.0), 0)):
        raise InputError("max_head is the most that the pump adds, so it must be at least 0.")
    network.new_pipes.check_states(values)
