"""Read the study of a network, from a file's keys or from those of a Python call."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from ..common.errors import InputError, choose, choose_folded, unknown
from ..inputs.checks import Value
from ..inputs.doubts import warn
from ..inputs.routing import routed
from ..inputs.variables import INPUTS, Is, inputs_that
from ..models import DEFAULT_MODEL, MODELS, TASKS
from ..models.posing import Given, read_problem, with_fittings
from ..studies.cases import split_uncertain
from ..studies.storage import read_storage
from ..studies.study import Study, read_study
from ..tables.input_columns import one_currency
from .network import NO_PUMP, Network, without_ratings
from .reading import LinkTable
from .variables import (
    OF_A_LINK,
    OF_DEMANDS,
    OF_THE_PUMP,
    OWN_DEFAULTS,
    PUMP,
    REFUSED,
    SPLIT_OUTPUTS,
)

_NEVER_BY_DEFAULT = ("length", "pipe_price", *inputs_that(Is.WALL))
_FAR_FROM_ZERO = 30.0  # metres
_NO_SURGE = "a network's ratings are held against the pressure at standstill, without surge"


def study_of_network(
    network: Network,
    given: Given,
    document: Mapping[str, Any],
    doubts: Sequence[str],
    crossing: bool,
    offered: Sequence[str],
) -> Study:
    """`offered` are the outputs that it may keep."""
    study = read_study(
        network,
        given,
        document["sampling"],
        crossing=crossing,
        doubts=doubts,
        outputs=_outputs(offered, document.get("outputs"), bool(split_uncertain(given)[1])),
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
    return study


def _outputs(offered: Sequence[str], asked: Any, is_sampled: bool) -> tuple[str, ...]:
    """Those to keep. The design and its standing are always among them."""
    if is_sampled:
        if asked is not None:
            raise InputError("A sampled network always stores the same results. Leave out outputs.")
        return "total_cost", "head", "status"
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
    network.new_pipes.check_has_minimum(values)


def check_settings(document: Mapping[str, Any]) -> None:
    """Refuse the keys and inputs of a study that a network cannot take."""
    model = choose_folded("model", document.get("model", DEFAULT_MODEL), MODELS)
    if model != DEFAULT_MODEL:
        raise InputError(
            f"A network carries a liquid by the {DEFAULT_MODEL} model, and cannot take the "
            f"{model} model. Leave out model, or size its lines one by one."
        )
    if choose_folded("task", document.get("task", "optimize"), TASKS) != "optimize":
        raise InputError(
            "A network is always optimized. Leave out task; to check pipes that are chosen "
            "already, give their bores in a column existing_diameter."
        )
    for key in ("preset", "spacing_rule", "elasticities"):
        if document.get(key):
            raise InputError(f"A network takes no {key}. Leave it out.")
    if document["catalogue"] is None:
        raise InputError(
            "A network needs a catalogue: a price list, or a series such as 'schedule 40' with "
            "pipe_price and price_exponent."
        )
    if not isinstance(split := document.get("split", False), bool | np.bool_):
        raise InputError(f"split must be true or false, not {split!r}.")
    for name, value in (*document["inputs"].items(), *document.items()):
        if value is not None and name in REFUSED:
            raise InputError(f"A network takes no input {name}. {REFUSED[name]}")


def pose_network(
    read: LinkTable, document: Mapping[str, Any], make: Callable[..., Network]
) -> tuple[Network, Given]:
    """The network that `make` gives for its links, shared names and settings; and those of the
    shared inputs that hold numbers to convert."""
    stated = {name: value for name, value in document["inputs"].items() if value is not None}
    stated = routed(with_fittings({n: x for n, x in stated.items() if n not in OF_DEMANDS}))
    inputs = dict(stated)
    catalogue, split = document["catalogue"], bool(document.get("split"))
    _check_pump(inputs)
    own = {name: inputs.pop(name) for name in OWN_DEFAULTS if name in inputs}
    listed = {"flow", *read.links.columns.keys() & set(OF_A_LINK)} - OWN_DEFAULTS.keys()
    stand_ins = dict.fromkeys(listed - inputs.keys(), 0.0)
    stand_ins |= {} if "efficiency" in inputs else NO_PUMP
    for name in inputs.keys() - {*INPUTS, "fluid"}:
        raise unknown("input", name, [*MODELS[DEFAULT_MODEL].inputs, *OWN_DEFAULTS])
    # Existing pipes take these from the study, so the catalogue's do not override them.
    of_old_pipes = inputs_that(Is.WALL) if read.links.existing.size else ()
    problem, given = read_problem(
        "evaluate",
        inputs | stand_ins,
        friction=document.get("friction"),
        catalogue=without_ratings(catalogue, *(n for n in of_old_pipes if n in inputs | stand_ins)),
    )
    for name in stand_ins:
        del given[name]
    given.update(own)
    for name in stated:  # axes keep the user's order
        if name in given:
            given[name] = given.pop(name)
    one_currency(given, read.columns, catalogue)
    settings = problem.settings | {"catalogue": catalogue}
    network = make(read.links, given.keys(), settings)
    if split and (limits := [n for n in network.given if "pressure_drop" in INPUTS[n].shows]):
        raise InputError(
            f"split cannot hold a link of two sizes to {min(limits)}. Limit the gradient, with "
            "max_pressure_gradient, or leave out split."
        )
    _check_empty_cells(read, network)
    warn(_doubts(network))
    return network, given


def _check_pump(inputs: Mapping[str, Any]) -> None:
    asked = [name for name in OF_THE_PUMP if name in inputs]
    if asked and (missing := [name for name in PUMP if name not in inputs]):
        raise InputError(
            f"{asked[0]} belongs to a pump, which also needs {' and '.join(missing)}. Add what is "
            f"missing, or leave out {' and '.join(asked)} for a network that runs by gravity."
        )


def _check_empty_cells(read: LinkTable, network: Network) -> None:
    is_new = np.isnan(read.links.column("existing_diameter"))
    for name in _NEVER_BY_DEFAULT:
        if name in read.columns and name not in network.shared:
            listed = network.catalogue.by_size.get(name)
            spared = is_new & (listed is not None and not np.isnan(listed).any())
            if name == "pipe_price":
                spared = ~is_new
            read.require_filled(name, f"Fill it in, or give {name} in the study.", spared)


def _doubts(network: Network) -> list[str]:
    links, found = network.links, []
    if "elevation" in links.columns and "source_head" not in network.shared:
        nearest = float(np.abs(links.elevation).min())
        if nearest > _FAR_FROM_ZERO:
            found.append(
                f"There is no source_head, so the source's water is at level 0, which is "
                f"{nearest:,.0f} m or more from every elevation. Give source_head."
            )
    old = network.old_pipes
    if (
        old
        and not network.is_of_a_file
        and "roughness" in network.new_pipes.listed
        and "roughness" not in old.given
    ):
        found.append(
            "The catalogue's roughness is that of new pipes, so existing ones count as commercial "
            "steel. Give their roughness, in the study or in a column."
        )
    for name, column in network.catalogue.by_size.items():
        if name in REFUSED and any(value > 0 for value in column):
            why = _NO_SURGE if Is.PEAK in INPUTS[name].traits else "a network does not take it"
            found.append(f"The catalogue's {name} is not used: {why}.")
    return found
