"""The economic pipe diameter: where pipe cost plus pumping cost is least."""

import re
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .common.errors import InputError as InputError
from .common.errors import InputWarning as InputWarning

__version__ = "0.3.0"

# Names load on first use, so that `pipesweep --help` imports neither numba nor xarray.
if TYPE_CHECKING:
    from . import charts as charts
    from .answers.decision import describe_decision as describe_decision
    from .batch.networks import size_network as size_network
    from .batch.running import run as run
    from .batch.simulating import simulate as simulate
    from .catalogue.price_fit import fit_prices as fit_prices
    from .catalogue.sizes import Catalogue as Catalogue
    from .catalogue.sources import read_catalogue as read_catalogue
    from .lines.comparison import compare_rules as compare_rules
    from .lines.rules import rule_diameter as rule_diameter
    from .lines.sizing import size_lines as size_lines
    from .nomographs.sheet import nomograph as nomograph
    from .reporting.page import report as report
    from .solving.friction import friction_factor as friction_factor
    from .store.exporting import export as export
    from .store.health import status as status
    from .store.reading import open_result as open_result
    from .studies.calls import evaluate as evaluate
    from .studies.calls import grid as grid
    from .studies.calls import optimize as optimize
    from .uncertainty.calls import elasticities as elasticities
    from .uncertainty.calls import swings as swings

# The imports above are the one list of public names, for type checkers and for `__getattr__`.
_IMPORTS = re.findall(r"from (\.[\w.]+) import (\w+) as", Path(__file__).read_text("utf-8"))
_HOMES = {name: module for module, name in _IMPORTS}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name == "charts":
        return import_module(".charts", __name__)
    if name not in _HOMES:
        raise AttributeError(f"module 'pipesweep' has no attribute {name!r}")
    globals()[name] = getattr(import_module(_HOMES[name], __name__), name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted([*__all__, "__version__"])
