"""Heat that a line loses or gains, and a heat load in place of its flow."""

from ..variable import Is, Subject, Usual, Variable, cost, distance, positive, power, quantity
from .energy import HOURS
from .flow import BY_LINK, FLOW

_AMBIENT = "ambient_temperature"
_temperature = quantity(
    "K", ("°C", "°F"), above_low=True, high=3e3, usual=Usual(200, 1e3, "degC, degF")
)
_conductivity = quantity("W/(m*K)", above_low=True, high=1e3)
_heat = quantity("W", ("kW", "Btu/h"))

HEAT = Subject(
    _temperature(
        _AMBIENT,
        "temperature of the air or the soil",
        short="ambient temperature",
        shows=("heat_loss", "temperature_drop", "condensate"),
        titles="air temperature, soil temperature, ground temperature",
    ),
    Variable(
        "insulation_thickness",
        "m",
        "insulation thickness",
        ("mm", "in"),
        high=10,
        usual=Usual(1e-3, 0.6, "mm, in"),
        default=0.0,
        needs="insulation_conductivity",
        traits=Is.OF_A_LINK,
    ),
    _conductivity(
        "insulation_conductivity",
        "thermal conductivity of the insulation",
        short="insulation conductivity",
        needs="insulation_thickness",
    ),
    Variable(
        "insulation_price",
        "1/m^3",
        "price of a volume of insulation",
        ("1/m^3", "1/ft^3"),
        short="insulation price",
        default=0.0,
        needs="insulation_thickness",
        traits=Is.OF_NEW_PIPES,
    ),
    positive(
        "surface_coefficient",
        "W/(m^2*K)",
        "heat transfer coefficient of the outer surface",
        high=1e6,
        short="surface coefficient",
        default=10.0,
    ),
    distance(
        "burial_depth",
        "depth of the pipe's axis",
        above_low=True,
        high=1e4,
        usual=Usual(0.1, 50, "mm, cm"),
        short="burial depth",
        needs="soil_conductivity",
    ),
    _conductivity(
        "soil_conductivity",
        "thermal conductivity of the soil",
        short="soil conductivity",
        needs="burial_depth",
    ),
    _conductivity(
        "heat_loss_coefficient",
        "heat lost a length and a degree",
        above_low=False,
        short="heat loss coefficient",
        traits=Is.BY_SIZE,
        guesses="u value",
    ),
    Variable(
        "heat_price",
        "1/kWh",
        "heat price",
        usual=Usual(1e-3, 5, "c/kWh, /MWh"),
        default=0.0,
        shows=("heat_cost",),
    ),
    HOURS.like(
        "heat_hours", "time a year for which heat is lost", short="heat hours", needs="heat_price"
    ),
    traits=Is.SHARED,
    outputs=(
        cost("heat_cost", "heat cost a year", row=(83, "Heat cost")),
        Variable("condensate", "kg/s", "condensate", ("kg/h", "lb/h"), row=(73, "Condensate")),
        Variable(
            "temperature_drop",
            "K",
            "change of temperature along the line",
            short="temperature drop",
            row=(72, "Temperature drop"),
        ),
        _heat("heat_loss", "heat lost or gained", short="heat loss", row=(71, "Heat loss")),
    ),
)

CAPACITY = Subject(
    positive(
        "heat_capacity",
        "J/(kg*K)",
        "specific heat capacity",
        high=1e6,
        usual=Usual(100, 2e4, "kJ/(kg K)"),
        short="heat capacity",
        titles="specific heat, specific heat capacity",
    ),
    network_cure="All its links are taken at one temperature. Leave it out.",
)

FLOW_OR_LOAD = Subject(
    power(
        "heat_load",
        "heat that the line delivers",
        usual=Usual(1e3, 2e9, "kW, MW"),
        short="heat load",
        traits=Is.FLOW_FACTOR,
        instead=("mass_flow",),
        shows=("load_flow",),
        family="flow",
        titles="cooling load, thermal load, heat demand",
    ),
    _temperature("return_temperature", "return temperature"),
    borrows=FLOW.names,
    choices=((*FLOW.choices[0], ("heat_load", "return_temperature")),),
    outputs=(
        Variable(
            "load_flow",
            "kg/s",
            "mass flow that carries the heat load",
            ("kg/s", "lb/h"),
            short="mass flow",
            row=(19, "Mass flow"),
        ),
    ),
    network_cure=BY_LINK,
)
