"""One file a subject: its inputs, with all that is known of each."""

from .energy import ENERGY
from .finance import FINANCE
from .fittings import COUNTS
from .flow import FLOW
from .friction import FRICTION
from .gas import GAS_FLOW
from .genereaux import GENEREAUX_TERMS
from .growth import AGEING
from .liquid import LIQUID
from .network import NETWORK
from .pipe import PIPE
from .pressures import PRESSURES
from .prices import PRICES
from .route import ROUTE
from .stations import STATIONS

# In the order in which reports, help and the reference list them.
SUBJECTS = (
    FLOW,
    LIQUID,
    FRICTION,
    ROUTE,
    ENERGY,
    PRICES,
    FINANCE,
    PIPE,
    PRESSURES,
    AGEING,
    GAS_FLOW,
    STATIONS,
    GENEREAUX_TERMS,
    NETWORK,
    COUNTS,
)
