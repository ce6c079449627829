"""Inputs of carbon, renewal and heat that would change nothing, or that lack another."""

from ..common.errors import InputError
from ..inputs.subjects.heat import HEAT
from .base import Definition

_COEFFICIENT = "heat_loss_coefficient"
_OF_THE_LAYERS = frozenset(["insulation_thickness", "surface_coefficient", "burial_depth"])


def check_whole_life(posed: Definition) -> None:
    given = posed.given
    if "pump_life" in given and given.isdisjoint(("pump_price", "price_per_pump")):
        cure = "Give that too, or leave pump_life out."
        if "price_per_pump" in posed.model.inputs:
            cure = "Give that or price_per_pump, or leave pump_life out."
        raise InputError(f"pump_life needs pump_price. {cure}")
    if "carbon_price" in given and "emissions" in posed.absent_outputs:
        raise InputError(
            "carbon_price has no emissions to price. Give pipe_carbon or energy_carbon, or leave "
            "carbon_price out."
        )
    if "pipe_carbon" in posed.listed:
        if "interest_rate" not in given:
            raise InputError(
                "The catalogue's pipe_carbon is spread over the lifetime. Give interest_rate and "
                "lifetime in place of capital_charge, or leave that column out."
            )
        if "pipe_carbon" not in given and (size := posed.size_without("pipe_carbon")):
            raise InputError(
                f"Catalogue size {size!r} has no pipe_carbon. Fill it in, or give pipe_carbon for "
                "the sizes that have none."
            )
    _check_heat(posed)


def _check_heat(posed: Definition) -> None:
    given = posed.given
    idle = given.intersection(HEAT.names) | (
        set() if "heat_load" in given else given & {"heat_capacity"}
    )
    if idle and not posed.loses_heat:
        raise InputError(
            f"{min(idle)} has no effect without ambient_temperature, which turns heat loss on. "
            f"Give that, or leave {min(idle)} out."
        )
    if posed.needs_temperature and not posed.fluid and "temperature" not in given:
        name = "ambient_temperature" if posed.loses_heat else "heat_load"
        raise InputError(f"{name} needs temperature, that of the fluid. Give that too.")
    if "heat_load" in given and not posed.fluid and "heat_capacity" not in given:
        raise InputError("heat_load needs heat_capacity. Give that, or name the fluid.")
    if {"surface_coefficient", "burial_depth"} <= given:
        raise InputError("surface_coefficient and burial_depth are alternatives. Give only one.")
    if "heat_price" in given and "heat_hours" not in given and not posed.is_driven:
        raise InputError("heat_price needs heat_hours, since there is no compressor. Give that.")
    layers = given & _OF_THE_LAYERS
    gap = posed.size_without(_COEFFICIENT) if _COEFFICIENT in posed.listed else None
    if layers and (_COEFFICIENT in given or (_COEFFICIENT in posed.listed and not gap)):
        raise InputError(
            f"{min(layers)} has no effect, because {_COEFFICIENT} gives the whole loss. "
            "Leave one of them out."
        )
    if gap and not layers and _COEFFICIENT not in given:
        raise InputError(
            f"Catalogue size {gap!r} has no {_COEFFICIENT}. Fill it in, or give {_COEFFICIENT} "
            "or insulation_thickness for the sizes that have none."
        )
