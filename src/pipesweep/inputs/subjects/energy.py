"""The pump or the compressor, and the energy that it draws."""

from ..variable import Is, Subject, Usual, Variable, fraction, rate, ratio, required

RUNNING = ("efficiency", "hours", "energy_price")  # with these a line has one

HOURS = Variable(
    "hours",
    "h",
    "running time a year",
    high=8784,
    also=(("h/year", 1.0),),
    usual=Usual(24.5, 8784, "h/day"),
    traits=Is.TIME_FACTOR,
    titles="hours per year, hours a year, operating hours, running hours, run hours, "
    "annual hours, operating hours per year, annual operating hours, hours per day [h/day], "
    "hours a day [h/day]",
)

ENERGY = Subject(
    fraction(
        "efficiency",
        "efficiency of pump and motor",
        above_low=True,
        high=1,
        short="efficiency",
        titles="pump efficiency, overall efficiency, wire to water efficiency, "
        "compressor efficiency",
    ),
    HOURS,
    Variable(
        "energy_price",
        "1/kWh",
        "energy price",
        usual=Usual(0.01, 5, "c/kWh, /MWh"),
        traits=Is.ENERGY_FACTOR,
        titles="electricity price, power price",
        guesses="tariff, electricity cost, electricity tariff, power cost",
    ),
    rate(
        "energy_escalation", "yearly rise of the energy price", default=0.0, needs="interest_rate"
    ),
    ratio("billing_factor", "energy billed over energy drawn", high=10, default=1.0),
    Variable("pump_price", "1/kW", "pump price per power drawn", ("1/kW", "1/hp"), default=0.0),
    choices=required(*RUNNING),
    traits=Is.DRIVE | Is.SHARED,
)
OPTIONAL_ENERGY = Subject(borrows=ENERGY.names, optional_choices=((RUNNING,),))
