"""Whether the inputs that were given belong together, judged by their names alone."""

import math
from collections.abc import Iterator, Set

from ..common.errors import InputError, unknown
from ..inputs.variable import Choice, names_in, required
from ..inputs.variables import INPUTS, Is, inputs_that
from . import MODELS, Model
from .base import HAZEN_WILLIAMS, WALLS, Definition
from .drives import check_drive
from .existing import EXISTING, is_existing

HEAT_INPUTS = ("ambient_temperature", "heat_load")  # with these, any liquid has a temperature
_LISTED_FOR = {"lifetime": "interest_rate", "heat_loss_coefficient": "ambient_temperature"}
_BEYOND_THE_PIPE = ("lifetime",)  # a size's own leaves the study's to the pump and the energy


def check_known(model: Model, name: str) -> None:
    if name in model.inputs:
        return
    if name == EXISTING:
        raise InputError(
            f"{name} states one of the alternatives. Put it under [alternatives.Existing], beside "
            "an entry for the new pipe."
        )
    if name not in INPUTS:
        raise unknown("input", name, model.inputs)
    instead = [other for other in INPUTS[name].instead if other in model.inputs]
    cure = f"Give {' or '.join(instead)} instead" if instead else "Leave it out"
    if owner := next((other for other in MODELS.values() if name in other.inputs), None):
        cure += f', or use model = "{owner.name}"'
    raise InputError(f"{name} is not an input of the {model.name} model. {cure}.")


def check_names(posed: Definition) -> None:
    """Refuse unknown, doubled, missing and idle inputs."""
    model, given = posed.model, posed.given
    for name in posed.tables:
        if name not in model.tables:
            owner = next(other.name for other in MODELS.values() if name in other.tables)
            cure = f'Leave it out, or for a liquid use model = "{owner}"'
            raise InputError(f"The {model.name} model takes no {name}. {cure}.")
    if posed.class_by_reach and "profile" not in model.tables:
        raise InputError(f"The {model.name} model has no reaches. Leave class_by_reach out.")
    for name in sorted(given):
        check_known(model, name)
    if "pumping_hours" in given and (flows := given & {"flow", "mass_flow"}):
        raise InputError(
            f"pumping_hours turns the use of people into a flow, and {min(flows)} is given. "
            "Give the running time as hours, such as '16 h/day'."
        )
    check_drive(posed)
    choices = _without_fluid(posed, model.choices)
    if posed.catalogue and posed.catalogue.prices:
        idle, reason = model.pricing + model.pricing_options, "the catalogue has prices"
        cure = "Leave it out; price_factor scales the list."
        choices += model.choices_if_priced
    else:
        idle = names_in(*model.choices_if_priced)
        reason, cure = "there is no priced catalogue", "Leave it out."
        choices += required(*model.pricing)
    for name in () if is_existing(posed.catalogue) else idle:
        if name in given and not (name == "reference_diameter" and "pipe_carbon" in given):
            raise InputError(f"{name} has no effect, because {reason}. {cure}")
    _check_complete(posed, (*choices, *_wall_choices(posed)))
    for name in sorted(given):
        if (partner := INPUTS[name].needs) and partner not in given:
            raise InputError(f"{name} needs {partner}. Give that too, or leave {name} out.")
    if model.check:
        model.check(posed)


def _without_fluid(posed: Definition, choices: tuple[Choice, ...]) -> tuple[Choice, ...]:
    """The choices that a named fluid leaves open."""
    model, fluid = posed.model, posed.fluid
    if fluid is None:
        state = posed.given & {*inputs_that(Is.STATE, but=Is.SUCTION)}
        if not posed.given.isdisjoint(HEAT_INPUTS):
            state -= {"temperature"}
        if model.phase == "liquid" and state:
            raise InputError(
                f"{max(state)} has no effect without a named fluid. Give fluid, such as 'water', "
                f"in place of density and viscosity, or leave {max(state)} out."
            )
        return choices
    if fluid.phase in {"liquid", "gas"} - {model.phase}:
        getattr(fluid, model.phase)(None, math.nan)  # it names the right model
    closed = [choice for choice in choices if set(names_in(choice)) & set(model.fluid_properties)]
    for name in sorted(posed.given.intersection(names_in(*closed))):
        raise InputError(f"{name} and fluid are alternatives. Give only one of them.")
    temperature = required("temperature")
    left = tuple(choice for choice in choices if choice not in (*closed, *temperature))
    return left if model.phase == "gas" and fluid.is_saturated_by_default else left + temperature


def _wall_choices(posed: Definition) -> tuple[Choice, ...]:
    given, wall = posed.given, posed.wall
    if "hazen_williams_c" in given and posed.friction != HAZEN_WILLIAMS:
        raise InputError(
            f"hazen_williams_c has no effect with friction {posed.friction}. "
            f'Set friction = "{HAZEN_WILLIAMS}", or give roughness.'
        )
    if "roughness_growth" in given and wall != "roughness":
        raise InputError(
            f"roughness_growth has no effect with friction {posed.friction}. "
            "Leave it out, or use colebrook."
        )
    if posed.friction != HAZEN_WILLIAMS:
        return ()
    listed = posed.catalogue and posed.catalogue.hazen_williams_c
    return () if listed and not any(map(math.isnan, listed)) else required("hazen_williams_c")


def _check_complete(posed: Definition, choices: tuple[Choice, ...]) -> None:
    known = set(posed.known)
    if "pumping_hours" in known:
        known.add("hours")
    if posed.pump_curve or (posed.duty and None not in posed.duty.efficiency):
        known.add("efficiency")
    begun = (each for each in posed.model.optional_choices if known.intersection(names_in(each)))
    if missing := [gap for choice in (*choices, *begun) if (gap := _missing(choice, known))]:
        tip = " A preset gives most of them." if posed.model.presets and not posed.preset else ""
        raise InputError(f"Missing inputs. Give {'; '.join(missing)}.{tip}")


def _missing(choice: Choice, known: Set[str]) -> str | None:
    begun = [way for way in choice if known & set(way)]
    if len(begun) > 1:
        first, second = (next(name for name in way if name in known) for way in begun[:2])
        raise InputError(f"{first} and {second} are alternatives. Give only one of them.")
    if not begun:
        return " or ".join(" with ".join(way) for way in choice)
    return " and ".join(name for name in begun[0] if name not in known) or None


def overridden(posed: Definition) -> dict[str, str]:
    """The inputs, given or by default, that something else replaces everywhere, and why.

    A footer or a report leaves these out.
    """
    found = {}
    if posed.wall != "roughness":
        found["roughness"] = f" with friction {posed.friction}"
    for name in posed.listed if posed.catalogue else ():
        if name not in _BEYOND_THE_PIPE and not any(
            map(math.isnan, getattr(posed.catalogue, name))
        ):
            found[name] = ", because every size of the catalogue has its own"
    if posed.duty and None not in posed.duty.efficiency:
        found["efficiency"] = ", because every row of duty has its own"
    if posed.pump_curve:
        found["efficiency"] = ", because pump_curve has its own"
    return found


def unused(posed: Definition) -> Iterator[str]:
    """Warnings about what was given and changes nothing, but is no reason to stop."""
    for name, why in overridden(posed).items():
        if name in posed.given:
            yield f"{name} has no effect{why}."
    columns = set(posed.catalogue.by_size if posed.catalogue else ())
    walls = columns.intersection(WALLS)
    if walls and posed.wall not in walls:
        law = HAZEN_WILLIAMS if "hazen_williams_c" in walls else "colebrook"
        cure = f' To use it, set friction = "{law}".' if law in posed.model.frictions else ""
        yield f"The catalogue's {min(walls)} has no effect with friction {posed.friction}.{cure}"
    for name in sorted(columns - walls - set(posed.listed)):
        if name in _LISTED_FOR and name in posed.model.inputs:
            yield f"The catalogue's {name} has no effect without {_LISTED_FOR[name]}."
        else:
            yield f"The {posed.model.name} model does not use the catalogue's {name}."
