"""What turns a price that is paid once into a cost a year."""

from ..variable import RATE, Is, Subject, positive, rate, yearly

FINANCE = Subject(
    rate("interest_rate", "interest rate", guesses="discount rate"),
    positive(
        "lifetime",
        "year",
        "economic lifetime",
        high=500,
        traits=Is.BY_SIZE,
        guesses="design life, service life",
    ),
    yearly("capital_charge", "capital recovery factor", above_low=True, high=2),
    yearly("maintenance_rate", "yearly maintenance over capital", usual=RATE, default=0.0),
    choices=((("interest_rate", "lifetime"), ("capital_charge",)),),
    traits=Is.SHARED | Is.SCALING,
)
