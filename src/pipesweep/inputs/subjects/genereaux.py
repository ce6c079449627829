"""The terms of the Genereaux equation."""

from ..variable import Subject, Variable, fraction, required, yearly

GENEREAUX_TERMS = Subject(
    Variable("fittings_length", "1/m", "fittings, in diameters per length", ("1/m", "1/ft")),
    fraction("tax_rate", "factor for taxes and other expenses", high=0.99),
    yearly("return_rate", "rate of return on extra investment"),
    yearly("pipe_charge", "depreciation and maintenance of the pipe", above_low=True),
    yearly("pump_charge", "depreciation and maintenance of the pump"),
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
