"""One file a subject: its inputs, with all that is known of each."""

from .energy import ENERGY
from .finance import FINANCE
from .fittings import COUNTS
from .flow import FLOW
from .friction import FRICTION
from .gas import GAS_FLOW
from .genereaux import GENEREAUX_TERMS
from .ground import GROUND
from .growth import AGEING
from .heat import CAPACITY, FLOW_OR_LOAD, HEAT
from .liquid import LIQUID
from .network import NETWORK
from .pipe import PIPE
from .pressures import PRESSURES
from .prices import PRICES
from .pumps import PUMP_SETS, SUCTION, TURBINE
from .route import ROUTE
from .stations import STATIONS
from .whole_life import CARBON, PRICE_PARTS, RENEWAL

# In the order in which reports, help and the reference list them.
SUBJECTS = (
    FLOW,
    LIQUID,
    FRICTION,
    ROUTE,
    ENERGY,
    PUMP_SETS,
    PRICES,
    PRICE_PARTS,
    FINANCE,
    RENEWAL,
    CARBON,
    HEAT,
    CAPACITY,
    FLOW_OR_LOAD,
    PIPE,
    PRESSURES,
    SUCTION,
    TURBINE,
    AGEING,
    GAS_FLOW,
    STATIONS,
    GENEREAUX_TERMS,
    NETWORK,
    GROUND,
    COUNTS,
)
WHOLE_LIFE = (PRICE_PARTS, RENEWAL, CARBON, HEAT, CAPACITY)
