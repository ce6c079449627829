"""A pipe that is there already: a list of one size, which costs nothing to buy or to lay."""

import math
from collections.abc import Mapping
from typing import Any

from ..catalogue.sizes import Catalogue
from ..common.errors import InputError
from ..inputs.checks import checked, is_uncertain
from ..inputs.doubts import doubts, warn
from ..inputs.variables import INPUTS, Is, inputs_that
from .base import Definition
from .recipe import Recipe

EXISTING = "existing_diameter"
OF_REACHES = ("class_by_reach", "min_reach")  # it has one class from end to end
_SIZE = "existing"
_BORE = INPUTS["diameter"].like(EXISTING, "bore of a pipe that is there already")
_RIVALS = ("catalogue", "diameter", "pipe_price", "fixed_price", "linear_price", "pipe_carbon")


def with_existing(keywords: Mapping[str, Any]) -> dict[str, Any]:
    """An alternative's keywords, with any `existing_diameter` as its catalogue."""
    own = dict(keywords)
    if (given := own.pop(EXISTING, None)) is None:
        return own
    for name in filter(own.__contains__, _RIVALS):
        raise InputError(
            f"{name} has no effect beside {EXISTING}: that pipe is not bought. Leave one out."
        )
    if is_uncertain(given) or not isinstance(bore := checked(given, _BORE), float):
        raise InputError(f"{EXISTING} takes one value. Make an alternative for each bore.")
    warn(text.replace("diameter", EXISTING, 1) for text in doubts({"diameter": given}))
    return own | {"catalogue": Catalogue([_SIZE], [bore], [0.0])}


def is_existing(catalogue: Any) -> bool:
    return isinstance(catalogue, Catalogue) and (catalogue.names, catalogue.prices) == (
        (_SIZE,),
        (0.0,),
    )


def at_given_bore(keywords: Mapping[str, Any]) -> dict[str, Any]:
    """The same pipe beside rivals that each have a `diameter`, and so no axis of sizes."""
    if not is_existing(catalogue := keywords.get("catalogue")):
        return dict(keywords)
    free = {*inputs_that(Is.OF_NEW_PIPES), "catalogue", "insulation_price"}
    if "energy_carbon" not in keywords:
        free.add("carbon_price")
    kept = {name: x for name, x in keywords.items() if name not in free}
    assert catalogue
    return {"price_exponent": 1.0} | kept | {"diameter": catalogue.diameters[0], "pipe_price": 0.0}


def costs_no_capital(posed: Definition, values: Mapping[str, Any]) -> bool:
    """Whether a case is that of an existing pipe, in either form."""
    has_no_price = "diameter" in values and values.get("pipe_price") == 0
    return is_existing(posed.catalogue) or has_no_price


def waive_purchase(recipe: Recipe) -> None:
    """The study's prices and bounds on the bore stay among the inputs, and reach no step."""
    waived = {"price_factor": 0.0, "min_diameter": 0.0, "max_diameter": math.inf}
    recipe.rows |= {name: f"unused_{name}" for name in waived}
    recipe.add(**waived)
