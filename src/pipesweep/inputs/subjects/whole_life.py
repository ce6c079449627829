"""What is bought again or sold at the end, carbon, and each part of the cost."""

from ..variable import HUGE, Is, Subject, Usual, Variable, cost, fraction, number, positive

_LIFE = "interest_rate"  # it comes with the lifetime, and capital_charge has neither

PRICE_PARTS = Subject(
    Variable(
        "fixed_price",
        "1/m",
        "price a length that does not follow the bore",
        ("1/m", "1/ft"),
        short="fixed price",
        default=0.0,
        titles="trench price",
    ),
    Variable(
        "linear_price",
        "1/m^2",
        "price a length, for each unit of bore",
        ("1/m^2", "1/ft^2"),
        short="linear price",
        default=0.0,
    ),
    traits=Is.OF_A_LINK | Is.OF_NEW_PIPES | Is.SPARSE,
)

RENEWAL = Subject(
    fraction(
        "salvage_fraction",
        "share of the pipe's cost returned at the end",
        high=1,
        short="salvage fraction",
        default=0.0,
        needs=_LIFE,
        traits=Is.SCALING | Is.SPARSE,
    ),
    positive(
        "pump_life",
        "year",
        "life of a pump",
        high=500,
        short="pump life",
        needs=_LIFE,
        traits=Is.DRIVE,
        titles="compressor life",
    ),
    traits=Is.SHARED,
    # With energy_cost, carbon_cost and heat_cost, those a year add up to total_cost.
    outputs=(
        number("pipe_investment", "price of the installed pipe", short="pipe investment"),
        number("pump_investment", "price of the first pump", short="pump investment"),
        cost("pipe_capital_cost", "cost of the pipe a year"),
        cost("pump_capital_cost", "cost of the first pump a year"),
        cost("replacement_cost", "cost of later pumps a year"),
        cost("salvage_cost", "salvage, as a negative cost a year", low=-HUGE, short="salvage"),
        cost("maintenance_cost", "maintenance cost a year"),
    ),
)

CARBON = Subject(
    Variable(
        "pipe_carbon",
        "kg/m",
        "CO2e in a length of pipe, at the reference diameter",
        ("kg/m", "lb/ft"),
        short="pipe carbon",
        default=0.0,
        needs=_LIFE,
        traits=Is.BY_SIZE | Is.OF_A_LINK | Is.OF_NEW_PIPES | Is.SPARSE,
        shows=("emissions",),
        titles="embodied carbon, embodied co2, embodied co2e",
        guesses="carbon, co2e, gwp",
    ),
    number(
        "carbon_exponent",
        "exponent of carbon against diameter",
        high=10,
        short="carbon exponent",
        default=2.0,
        needs="pipe_carbon",
        traits=Is.OF_NEW_PIPES,
    ),
    Variable(
        "energy_carbon",
        "kg/kWh",
        "CO2e of the energy drawn",
        ("kg/kWh", "lb/kWh"),
        usual=Usual(1e-3, 1.5, "g/kWh"),
        short="energy carbon",
        default=0.0,
        traits=Is.DRIVE | Is.SPARSE,
        shows=("emissions",),
        titles="carbon intensity, emission factor",
    ),
    Variable(
        "carbon_price",
        "1/t",
        "price of a tonne of CO2e",
        short="carbon price",
        default=0.0,
        traits=Is.SPARSE,
        shows=("carbon_cost",),
    ),
    traits=Is.SHARED,
    outputs=(
        cost("carbon_cost", "carbon cost a year", row=(82, "Carbon cost")),
        Variable("emissions", "kg/year", "CO2e a year", short="emissions", row=(75, "Emissions")),
        Variable("embodied_carbon", "kg", "CO2e in the pipe", short="embodied carbon"),
        Variable("operating_carbon", "kg/year", "CO2e of the energy a year"),
    ),
)
