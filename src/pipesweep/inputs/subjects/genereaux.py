"""The terms of the Genereaux equation."""

from ..variable import PERCENT, Subject, Variable, required, yearly

GENEREAUX_TERMS = Subject(
    Variable("fittings_length", "1/m", "fittings, in diameters per length", ("1/m", "1/ft")),
    Variable("tax_rate", "1", "factor for taxes and other expenses", PERCENT, high=0.99),
    yearly("return_rate", "rate of return on extra investment", high=1),
    yearly("pipe_charge", "depreciation and maintenance of the pipe", above_low=True, high=1),
    yearly("pump_charge", "depreciation and maintenance of the pump", high=1),
    choices=required(
        "installation_factor",
        "energy_price",
        "fittings_length",
        "efficiency",
        "pump_price",
        "hours",
        "tax_rate",
        "return_rate",
        "pipe_charge",
        "pump_charge",
    ),
)
