"""The pump or the compressor, and the energy that it draws."""

from ..variable import PERCENT, RATE, Is, Subject, Usual, Variable, positive, required, yearly

RUNNING = ("efficiency", "hours", "energy_price")  # with these a line has one

ENERGY = Subject(
    positive(
        "efficiency",
        "1",
        "efficiency of pump and motor",
        PERCENT,
        high=1,
        short="efficiency",
        titles="pump efficiency, overall efficiency, wire to water efficiency, "
        "compressor efficiency",
        hints="eta, η",
    ),
    Variable(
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
        hints="operating time, running time, run time",
    ),
    Variable(
        "energy_price",
        "1/kWh",
        "energy price",
        usual=Usual(0.01, 5, "c/kWh, /MWh"),
        traits=Is.ENERGY_FACTOR,
        titles="electricity price, power price",
        guesses="tariff, electricity cost, electricity tariff, power cost",
        hints="price, energy cost",
    ),
    yearly(
        "energy_escalation",
        "yearly rise of the energy price",
        low=-0.5,
        high=1,
        usual=RATE,
        default=0.0,
        needs="interest_rate",
    ),
    positive("billing_factor", "1", "energy billed over energy drawn", high=10, default=1.0),
    Variable("pump_price", "1/kW", "pump price per power drawn", ("1/kW", "1/hp"), default=0.0),
    choices=required(*RUNNING),
    traits=Is.DRIVE | Is.SHARED,
)
OPTIONAL_ENERGY = Subject(borrows=ENERGY.names, optional_choices=((RUNNING,),))
