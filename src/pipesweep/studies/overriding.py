"""Which of a study's inputs are left, once an entry or a row has put its own in their place."""

from collections.abc import Collection, Mapping
from typing import Any

from ..common.errors import choose_folded
from ..inputs.routing import HEADS
from ..inputs.variable import Choice, names_in, one_of
from ..inputs.variables import Is, inputs_that
from ..models import DEFAULT_MODEL, FRICTION_LAWS, MODELS
from ..models.base import HAZEN_WILLIAMS, WALLS
from ..models.existing import OF_REACHES, is_existing

AS_HEADS = tuple(one_of(*pair) for pair in HEADS.items())


def not_replaced(
    inputs: Mapping[str, Any], own: Collection[str], choices: Collection[Choice]
) -> dict[str, Any]:
    """Without those that give, in another way, what one of `own` gives."""
    replaced: set[str] = set()
    for choice in choices:
        unused = [way for way in choice if not set(own) & set(way)]
        if len(unused) < len(choice):
            replaced.update(*unused)
    return {n: value for n, value in inputs.items() if value is not None and n not in replaced}


def left_by(own: Mapping[str, Any], shared: Mapping[str, Any]) -> dict[str, Any]:
    """The shared inputs and settings that still apply beside `own`, whose catalogue is loaded."""
    named = own.get("model") or shared.get("model") or DEFAULT_MODEL
    model = MODELS[choose_folded("model", named, MODELS)]
    ways = model.choices + model.choices_if_priced
    properties = names_in(*(x for x in ways if set(names_in(x)) & set(model.fluid_properties)))
    idle = set(own)
    if "fluid" in own:
        idle.update(properties)
    elif own.keys() & set(properties):
        idle.update(["fluid", *(inputs_that(Is.STATE, Is.SUCTION) * (model.phase == "liquid"))])
    if is_existing(own.get("catalogue")):
        idle.update(OF_REACHES)
    elif "catalogue" in own:
        pricing = model.pricing + model.pricing_options
        idle.update(pricing if own["catalogue"].prices else names_in(*model.choices_if_priced))
    if own.get("pump_curve") is not None:
        idle.add("efficiency")
    elif "efficiency" in own:
        idle.update(["pump_curve", "speed_drive"])
    walls = own.keys() & set(WALLS)
    if "friction" in own:
        law = choose_folded("friction law", own["friction"], (*FRICTION_LAWS, HAZEN_WILLIAMS))
        idle.add("roughness" if law == HAZEN_WILLIAMS else "hazen_williams_c")
    elif walls and "friction" not in shared:  # the wall's input then chooses the law
        idle.update(WALLS)
    left = not_replaced(shared, own, ways + AS_HEADS)
    return {name: value for name, value in left.items() if name not in idle}
