"""The economic pipe diameter: where pipe cost plus pumping cost is least."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .errors import InputError as InputError

__version__ = "0.1.0"

# Names load on first use, so that `pipesweep --help` imports neither numba nor xarray.
_HOMES = {
    "Catalogue": "catalogue",
    "evaluate": "api",
    "export": "exporting",
    "friction_factor": "friction",
    "grid": "api",
    "open_result": "results",
    "optimize": "api",
    "run": "running",
    "status": "store.health",
    "compare_rules": "comparison",
    "elasticities": "uncertainty.local",
    "fit_prices": "price_fit",
    "nomograph": "nomographs.sheet",
    "read_catalogue": "catalogue_sources",
    "report": "reporting.page",
    "rule_diameter": "rules",
    "simulate": "uncertainty.api",
    "size_lines": "lines",
    "swings": "uncertainty.local",
}
__all__ = ["InputError", *_HOMES]

if TYPE_CHECKING:
    from .api import evaluate as evaluate
    from .api import grid as grid
    from .api import optimize as optimize
    from .catalogue import Catalogue as Catalogue
    from .exporting import export as export
    from .friction import friction_factor as friction_factor
    from .results import open_result as open_result
    from .running import run as run
    from .store.health import status as status
    from .uncertainty.api import simulate as simulate
    from .uncertainty.local import elasticities as elasticities
    from .uncertainty.local import swings as swings


def __getattr__(name: str) -> Any:
    if name == "charts":
        return import_module(".charts", __name__)
    if name not in _HOMES:
        raise AttributeError(f"module 'pipesweep' has no attribute {name!r}")
    globals()[name] = getattr(import_module(f".{_HOMES[name]}", __name__), name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted([*__all__, "__version__"])
