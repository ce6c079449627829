"""The economic pipe diameter: where pipe cost plus pumping cost is least."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .errors import InputError as InputError

__version__ = "0.1.0"

# Names load on first use, so that `pipesweep --help` imports neither numba nor xarray.
_HOMES = {
    "Catalogue": "catalogue",
    "compare_rules": "comparison",
    "describe_decision": "uncertainty.verdict",
    "elasticities": "uncertainty.local",
    "evaluate": "api",
    "export": "exporting",
    "fit_prices": "price_fit",
    "friction_factor": "friction",
    "grid": "api",
    "nomograph": "nomographs.sheet",
    "open_result": "results",
    "optimize": "api",
    "read_catalogue": "catalogue_sources",
    "report": "reporting.page",
    "rule_diameter": "rules",
    "run": "running",
    "simulate": "uncertainty.api",
    "size_lines": "lines",
    "status": "store.health",
    "swings": "uncertainty.local",
}
__all__ = ["InputError", *_HOMES]

if TYPE_CHECKING:
    from . import charts as charts
    from .api import evaluate as evaluate
    from .api import grid as grid
    from .api import optimize as optimize
    from .catalogue import Catalogue as Catalogue
    from .catalogue_sources import read_catalogue as read_catalogue
    from .comparison import compare_rules as compare_rules
    from .exporting import export as export
    from .friction import friction_factor as friction_factor
    from .lines import size_lines as size_lines
    from .nomographs.sheet import nomograph as nomograph
    from .price_fit import fit_prices as fit_prices
    from .reporting.page import report as report
    from .results import open_result as open_result
    from .rules import rule_diameter as rule_diameter
    from .running import run as run
    from .store.health import status as status
    from .uncertainty.api import simulate as simulate
    from .uncertainty.local import elasticities as elasticities
    from .uncertainty.local import swings as swings
    from .uncertainty.verdict import describe_decision as describe_decision


def __getattr__(name: str) -> Any:
    if name == "charts":
        return import_module(".charts", __name__)
    if name not in _HOMES:
        raise AttributeError(f"module 'pipesweep' has no attribute {name!r}")
    globals()[name] = getattr(import_module(f".{_HOMES[name]}", __name__), name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted([*__all__, "__version__"])
