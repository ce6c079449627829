"""Charts of a result. Each takes a Dataset or the path of a store, and returns a Figure.

None touches pyplot or leaves matplotlib's settings changed. docs/charts.md is the manual.
Each is imported when it is first used, so that `pipesweep --help` can read `KINDS`.
"""

from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

if TYPE_CHECKING:  # for editors, which do not run __getattr__
    from .carbon_front import carbon as carbon
    from .choices import regret as regret
    from .cost_curve import cost as cost
    from .design_curves import design as design
    from .long_section import section as section
    from .loops import pressures as pressures
    from .loops import sizes as sizes
    from .maps import map as map
    from .moody_diagram import moody as moody
    from .network import grade as grade
    from .network import head as head
    from .network import sweep as sweep
    from .network import tree as tree
    from .pump_curves import pump as pump
    from .range_bars import ranges as ranges
    from .rule_bars import rules as rules
    from .sensitivity import information as information
    from .sensitivity import interactions as interactions
    from .sensitivity import sobol as sobol
    from .spread import distribution as distribution
    from .spread import tornado as tornado


class Kind(NamedTuple):
    module: str  # it has a function with the chart's name
    # How the report draws it: of the case shown, along the sweeps, of all cases, or not at all.
    reported: Literal["case", "sweeps", "all", ""]
    statistic: str = ""  # of the samples, which the report needs in order to draw it
    of_network: bool = False
    table: str = ""  # which the study must have, for the report to draw it
    is_looped: bool = False  # of a network's case: the kind of network that it suits


KINDS = {  # in the order of the report
    "section": Kind("long_section", "case", table="profile"),
    "cost": Kind("cost_curve", "case"),
    "pump": Kind("pump_curves", "case", table="pump_curve"),
    "carbon": Kind("carbon_front", ""),  # the report draws it of all the alternatives
    "distribution": Kind("spread", "case", "total_cost_histogram"),
    "sobol": Kind("sensitivity", "case", "total_cost_sobol_first"),
    "interactions": Kind("sensitivity", "case", "total_cost_sobol_second"),
    "information": Kind("sensitivity", "case", "information_value"),
    "tornado": Kind("spread", "case", "total_cost_swing"),
    "regret": Kind("choices", ""),
    "design": Kind("design_curves", "sweeps"),
    "map": Kind("maps", "sweeps"),
    "moody": Kind("moody_diagram", "all"),
    "rules": Kind("rule_bars", ""),
    "ranges": Kind("range_bars", ""),
    "tree": Kind("network", "case", of_network=True),
    "grade": Kind("network", "case", of_network=True),
    "head": Kind("network", "case", of_network=True),
    "sizes": Kind("loops", "case", of_network=True, is_looped=True),
    "pressures": Kind("loops", "case", of_network=True, is_looped=True),
    "sweep": Kind("network", "sweeps", of_network=True),
}
__all__ = list(KINDS)


def __getattr__(name: str) -> "Callable[..., Any]":
    if name not in KINDS:
        raise AttributeError(f"module 'pipesweep.charts' has no attribute {name!r}")
    return getattr(import_module(f".{KINDS[name].module}", __name__), name)


def __dir__() -> list[str]:
    return sorted(KINDS)
