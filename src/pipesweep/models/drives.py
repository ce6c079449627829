"""What a pump's curve, a suction line and a turbine each give, refuse and are called."""

from dataclasses import replace
from typing import TYPE_CHECKING

from ..common.errors import InputError
from ..inputs.variables import Is, inputs_that

if TYPE_CHECKING:
    from .base import Definition, Model

DRIVES = ("pump", "turbine")
_OF_A_CURVE = ("operating_flow", "operating_efficiency", "best_flow_ratio")
_OF_A_TURBINE = ("net_head", "generated_power")
_TURBINE_WORDS = {
    "efficiency of pump and motor": "efficiency of turbine and generator",
    "energy cost": "value of the generation lost",
    "pump head": "head lost",
    "power drawn": "power lost",
    "of the energy drawn": "of the energy that makes up for the losses",
    "over energy drawn": "over energy lost",
    "static head (negative downhill)": "static head (minus the fall)",
    "gauge pressure at the far end": "gauge pressure behind the turbine",
    "pressure head at the far end": "pressure head behind the turbine",
}
_TURBINE_ROWS = {"head": "Head lost", "power": "Power lost", "energy_cost": "Generation lost"}
_SUCTION_WORDS = {
    "pump head": "head lost",
    "power drawn": "power drawn for the losses",
    "static head (negative downhill)": "height of the pump above the surface",
    "pressure at the suction": "pressure at the liquid's surface",
}
_SUCTION_ROWS = {"head": "Head lost", "power": "Power for the losses"}
_NOT_OF_A_TURBINE = ("max_head", "pump_price", "price_per_pump", "pump_life", "pumps")
_NOT_OF_A_SUCTION = ("max_head", "delivery_head", "delivery_pressure")


def shown_outputs(posed: "Definition") -> tuple[str, ...]:
    if posed.pump_curve:
        return (*_OF_A_CURVE, "speed" if posed.speed_drive else "running_hours")
    return _OF_A_TURBINE if posed.drive else ("npsh_available",) * posed.is_suction


def output_needs(posed: "Definition") -> dict[str, tuple[bool, str]]:
    """For each output that only some lines have: whether this one does, and what that takes."""
    of_a_curve = (*_OF_A_CURVE, "speed", "running_hours")
    return {
        **dict.fromkeys(of_a_curve, (posed.pump_curve is not None, "pump_curve")),
        **dict.fromkeys(_OF_A_TURBINE, (posed.drive is not None, 'drive = "turbine"')),
        "npsh_available": (posed.is_suction, "npsh_required"),
        "motor_power": (not posed.pays_for_losses, "a line that a pump discharges into"),
    }


def in_own_words(posed: "Definition") -> "Model":
    """The model, as it speaks of this kind of line."""
    if posed.drive:
        return replace(posed.model, words=_TURBINE_WORDS, row_titles=_TURBINE_ROWS)
    if posed.is_suction:
        return replace(posed.model, words=_SUCTION_WORDS, row_titles=_SUCTION_ROWS)
    return posed.model


def check_drive(posed: "Definition") -> None:
    """Refuse what does not belong together. It runs before anything is found missing."""
    given, model = posed.given, posed.model
    settings = {"pump_curve": posed.pump_curve, "speed_drive": posed.speed_drive}
    settings['drive = "turbine"'] = bool(posed.drive)
    kinds = [name for name, chosen in settings.items() if chosen]
    if "npsh_required" not in model.inputs:
        for name in kinds:
            raise InputError(
                f"The {model.name} model takes no {name}. Leave it out, or use model = "
                '"lifecycle" for a liquid.'
            )
        return
    if posed.speed_drive and not posed.pump_curve:
        raise InputError("speed_drive needs pump_curve. Give that too, or leave speed_drive out.")
    kinds = [name for name in kinds if name != "speed_drive"] + ["npsh_required"] * posed.is_suction
    if posed.pump_curve and posed.class_by_reach:
        raise InputError(
            "pump_curve and class_by_reach do not go together. Choose the pump for a main of one "
            "class, then give its efficiency in place of the curve."
        )
    if posed.pays_for_losses and posed.profile:
        raise InputError(
            f"{kinds[-1]} and profile do not go together. Give length and static_head in place of "
            "the profile."
        )
    if kinds[1:]:
        raise InputError(
            f"{kinds[0]} and {kinds[1]} belong to different lines. Size each line on its own."
        )
    if "suction_pressure" in given and not posed.is_suction:
        raise InputError(
            "suction_pressure needs npsh_required, which makes this a suction line. Give that "
            'too, or leave suction_pressure out. For a compressor, use model = "gas".'
        )
    if "pumps" in given and not (posed.pump_curve or "price_per_pump" in given or posed.drive):
        raise InputError("pumps needs pump_curve or price_per_pump. Give one, or leave pumps out.")
    if posed.pump_curve:
        _check_curve(posed)
    elif posed.drive:
        for name in sorted(given.intersection(_NOT_OF_A_TURBINE)):
            raise InputError(f"{name} belongs to a pump, and drive is a turbine. Leave it out.")
        if "static_head" not in given:
            raise InputError("A turbine needs a fall. Give it as a static_head below 0.")
    elif posed.is_suction:
        for name in sorted(given.intersection(_NOT_OF_A_SUCTION)):
            raise InputError(
                f"{name} belongs to a discharge line, and npsh_required makes this a suction "
                "line. Leave one of them out."
            )
        if not posed.fluid and "vapour_pressure" not in given:
            raise InputError("npsh_required needs vapour_pressure. Give that, or name the fluid.")


def _check_curve(posed: "Definition") -> None:
    if posed.task == "optimize" and posed.catalogue is None:
        raise InputError(
            "pump_curve needs a catalogue, since a pump suits only some bores. Give one, such as "
            '"schedule 40", or evaluate a diameter.'
        )
    if posed.duty and any(posed.duty.efficiency):
        raise InputError("duty and pump_curve both give the efficiency. Leave the duty's out.")


def not_of_this_line(is_suction: bool) -> tuple[str, ...]:
    """The inputs that a list of suction and discharge lines has for the other kind."""
    return _NOT_OF_A_SUCTION if is_suction else inputs_that(Is.SUCTION)
