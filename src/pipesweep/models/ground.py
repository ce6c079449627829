"""The part of a recipe for a line over a profile, and what does not go with one."""

import math
import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ..common.errors import InputError
from ..inputs.subjects.ground import GROUND
from ..inputs.variables import INPUTS
from .base import Definition
from .recipe import Recipe

if TYPE_CHECKING:  # so that `--help` starts without numba
    from pipesweep_kernels.sizing.line import Line
    from pipesweep_kernels.sizing.losses import Losses

    from ..catalogue.sizes import Catalogue
    from .profile import Profile

_CLASS = re.compile(
    r"(?i)(?<![a-z])(?:pn|s?dr|class|cl|sch(?:edule)?|pc|pr|[kc])[ .-]*\d+(?:[.,]\d+)?"
    r"|\d+(?:[.,]\d+)? *(?:bar|psi)|class +[a-f]\b"
)
_EFFORT_OF_A_SCHEDULE = 64


def without_length(profile: "Profile", given: Mapping[str, Any]) -> dict[str, Any]:
    """The inputs, less a `length` that only repeats the profile's."""
    from ..inputs.checks import is_uncertain, to_si

    length = given.get("length")
    if length is None or is_uncertain(length) or isinstance(length, Mapping):
        return dict(given)
    if not isinstance(length := to_si(length, INPUTS["length"]), float):
        return dict(given)
    if not math.isclose(length, profile.length, rel_tol=1e-4):
        raise InputError(
            f"length is {length:,.10g} m, and the profile is {profile.length:,.10g} m long. "
            "Leave length out, or mend the profile."
        )
    return {name: x for name, x in given.items() if name != "length"}


def check_ground(posed: Definition) -> None:
    given = posed.given
    if not posed.profile:
        for name in [*["class_by_reach"] * posed.class_by_reach, *sorted(given & {*GROUND.names})]:
            raise InputError(f"{name} needs a profile. Give that too, or leave {name} out.")
        return
    if "length" in given:
        raise InputError("The profile gives the length. Leave length out.")
    if "static_head" in given:
        raise InputError(
            "The profile gives the static head. Leave static_head out; source_head is the level "
            "that the pump draws from, and delivery_head what the far end needs."
        )
    if "min_reach" in given and not posed.class_by_reach:
        raise InputError("min_reach needs class_by_reach. Set that too, or leave min_reach out.")
    is_searched = posed.class_by_reach or (posed.task == "optimize" and not posed.catalogue)
    if posed.duty and posed.duty.earns and is_searched:
        raise InputError(
            "duty has negative prices, so over a profile the cost may have several minima. "
            "Give a catalogue, without class_by_reach, of which every size is costed."
        )
    if posed.class_by_reach:
        _check_classes(posed.catalogue)


def _check_classes(catalogue: "Catalogue | None") -> None:
    from pipesweep_kernels.sizing.schedules import MOST_CLASSES

    if not (catalogue and catalogue.prices and catalogue.pressure_rating):
        raise InputError(
            "class_by_reach needs a catalogue with a price and a pressure rating for each size. "
            "Give one, or leave class_by_reach out."
        )
    most = max(map(len, nominal_sizes(catalogue)))
    if not 1 < most <= MOST_CLASSES:
        raise InputError(
            f"class_by_reach needs 2 to {MOST_CLASSES} classes of a size, and the catalogue has "
            f"{'one of each' if most == 1 else most}. Give the classes of a size one outer "
            "diameter, or names such as '280 PN10' and '280 PN16'."
        )


def nominal_sizes(catalogue: "Catalogue") -> list[list[int]]:
    """The positions of the classes of each size: those of one outer diameter, or of one name."""
    outer = catalogue.outer_diameters
    keys: list[Any] = [" ".join(re.findall(r"[\w./]+", _CLASS.sub("", x))) for x in catalogue.names]
    if outer and not any(map(math.isnan, outer)):
        keys = [round(x, 5) for x in outer]
    groups: dict[Any, list[int]] = {}
    for position, key in enumerate(keys):
        groups.setdefault(key, []).append(position)
    return list(groups.values())


def add_levels(recipe: Recipe, profile: "Profile") -> None:
    """Write `rise` and `static_head`, which are those of the far end."""
    from pipesweep_kernels.machine.formulas import plus_product
    from pipesweep_kernels.sizing.ground import levels

    recipe.rows["static_head"] = "ignored_static_head"
    recipe.add(
        levels,
        plus_product("static_head", "rise", "delivery_head", "one"),
        first_chainage=float(profile.chainage[0]),
        end_level=float(profile.elevation[-1]),
        highest_level=float(profile.elevation.max()),
        lowest_level=float(profile.elevation.min()),
    )


def line_over_ground(recipe: Recipe, posed: Definition, losses: "Losses") -> "Line":
    from pipesweep_kernels.sizing.ground import asked_period, ground_line

    from .duty import STEADY, by_flow

    assert posed.profile
    recipe.at_bore.append(asked_period(losses))
    recipe.add(asked_year=-1.0, asked_flow=1.0)
    periods = by_flow(posed.duty or STEADY) if posed.has_periods else None
    return ground_line(losses, posed.known.union(posed.listed), posed.profile.ground, periods)


def with_schedule(recipe: Recipe, line: "Line") -> "Line":
    """With class by reach, the kernels cost one class at heads that `reaches` gives them."""
    from pipesweep_kernels.sizing.ground import SCHEDULED, scheduled

    recipe.add(**{f"scheduled_{row}": 0.0 for row in SCHEDULED})
    recipe.add(governing_chainage=math.nan, schedule_gap=0.0)
    recipe.effort *= _EFFORT_OF_A_SCHEDULE
    return scheduled(line)
