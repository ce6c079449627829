from . import charts as charts
from .answers.decision import describe_decision as describe_decision
from .batch.networks import size_network as size_network
from .batch.running import run as run
from .batch.simulating import simulate as simulate
from .catalogue.price_fit import fit_prices as fit_prices
from .catalogue.sizes import Catalogue as Catalogue
from .catalogue.sources import read_catalogue as read_catalogue
from .common.errors import InputError as InputError
from .common.errors import InputWarning as InputWarning
from .lines.comparison import compare_rules as compare_rules
from .lines.rules import rule_diameter as rule_diameter
from .lines.sizing import size_lines as size_lines
from .nomographs.sheet import nomograph as nomograph
from .reporting.page import report as report
from .solving.friction import friction_factor as friction_factor
from .store.exporting import export as export
from .store.health import status as status
from .store.reading import open_result as open_result
from .studies.best import best as best
from .studies.best import size_names as size_names
from .studies.calls import evaluate as evaluate
from .studies.calls import grid as grid
from .studies.calls import optimize as optimize
from .uncertainty.calls import elasticities as elasticities
from .uncertainty.calls import swings as swings

__version__: str
