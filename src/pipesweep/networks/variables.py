"""Which inputs a network takes and where, and the columns and outputs that only it has."""

from typing import Any

from ..inputs.subjects.energy import RUNNING
from ..inputs.variables import INPUTS, OUTPUTS, VARIABLES, Is, Variable, by_name, inputs_that
from ..models import DEFAULT_MODEL, MODELS
from ..models.own_tables import TABLES

LINK_AXIS = "link"
CARRIED = "carried"  # the title of the output `flow` in a file, where `flow` would be an input


def _like(name: str, like: str, meaning: str, **changes: Any) -> Variable:
    return VARIABLES[like].like(name, meaning, **changes)


# What only the table can give.
COLUMNS = by_name(
    _like("elevation", "static_head", "level of the link's end"),
    INPUTS["static_head"],
    _like("demand", "flow", "flow drawn at the link's end"),
    INPUTS["flow"],
    *(INPUTS[name] for name in ("people", "use_per_head")),
    Variable("peak_factor", "1", "peak flow over mean flow", high=100, above_low=True),
    _like("existing_diameter", "diameter", "bore of a pipe that is there already"),
    _like("valve_setting", "max_head_loss", "pressure head that a valve holds", above_low=False),
    *(Variable(name, "m", "position on the map", ("m", "ft"), low=-1e30) for name in "xy"),
)
OF_DEMANDS = ("use_per_head", "peak_factor")  # columns, for which the study may give one value
_TAKEN = inputs_that(Is.SHARED | Is.OF_A_LINK | Is.NETWORK_OWN)
OF_A_LINK, SCALING = inputs_that(Is.OF_A_LINK), inputs_that(Is.SCALING)
PUMP = RUNNING
OF_THE_PUMP = tuple(name for name in inputs_that(Is.DRIVE) if name in _TAKEN)
OWN_DEFAULTS = {name: INPUTS[name].default or 0.0 for name in inputs_that(Is.NETWORK_OWN)}
# An input of one line is refused until its declaration says how a network takes it.
REFUSED = {name: table.network_cure for name, table in TABLES.items()}
REFUSED["class_by_reach"] = "Each link has a class of its own already. Leave it out."
REFUSED["speed_drive"] = TABLES["pump_curve"].network_cure
REFUSED["drive"] = "Its source is a pump or a reservoir. Size a penstock as one line."
REFUSED |= {
    name: variable.network_cure or "Leave it out, or size the lines one by one."
    for name, variable in INPUTS.items()
    if name not in (*_TAKEN, *OF_DEMANDS)
    and (variable.network_cure or name in MODELS[DEFAULT_MODEL].inputs)
}

OF_THE_WHOLE = by_name(
    *(OUTPUTS[name] for name in ("total_cost", "capital_cost", "energy_cost", "head", "power")),
    Variable("gap", "1", "share of its cost by which the design may be beaten", ("%", "%")),
    OUTPUTS["status"],
)
BY_LINK = by_name(
    OUTPUTS["size"],
    OUTPUTS["diameter"],
    _like("second_size", "size", "position in the catalogue of the downstream size"),
    _like("second_length", "length", "length of the downstream size"),
    INPUTS["flow"],
    OUTPUTS["velocity"],
    _like("head_loss", "head", "head lost in the link", short="head loss"),
    _like("pressure_head", "static_head", "pressure head at the link's end", short="pressure head"),
    _like("shortfall", "head", "head that the link's end lacks with any design", short="shortfall"),
    _like("link_status", "status", "status flags of the link"),
)
# Of the whole too, but only where the inputs lead to them.
OF_THE_LIFE = by_name(*(OUTPUTS[n] for n in ("carbon_cost", "heat_cost", "emissions", "heat_loss")))
NETWORK_OUTPUTS = OF_THE_WHOLE | OF_THE_LIFE | BY_LINK
SPLIT_OUTPUTS = ("second_size", "second_length")
