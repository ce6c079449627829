"""What every model takes: the bore, its plainest limits, and the band around its optimum."""

from math import inf

from ..variable import Is, Subject, Usual, bore, fraction, speed

_OF_SPEED = Is.LIMIT | Is.FRICTIONLESS | Is.OF_A_LINK | Is.ONE_PHASE
_OF_BORE = Is.LIMIT | Is.FRICTIONLESS | Is.OF_A_LINK | Is.OF_NEW_PIPES

DIAMETER = bore(
    "diameter",
    "inner diameter",
    network_cure="Give the bore of a pipe that is there already in a column existing_diameter.",
    titles="inner diameter, bore",
    guesses="id",
)
PIPE = Subject(
    DIAMETER,
    speed(
        "min_velocity",
        "lowest velocity allowed",
        default=0.0,
        traits=_OF_SPEED | Is.CAP,
        titles="vmin, v min, min speed",
    ),
    speed(
        "max_velocity",
        "highest velocity allowed",
        above_low=True,
        default=inf,
        traits=_OF_SPEED,
        titles="vmax, v max, max speed",
    ),
    bore("min_diameter", "smallest diameter allowed", low=0, default=0.0, traits=_OF_BORE),
    bore("max_diameter", "largest diameter allowed", default=inf, traits=_OF_BORE | Is.CAP),
    fraction(
        "cost_tolerance",
        "excess cost that bounds the band",
        low=1e-6,
        high=1,
        short="cost tolerance",
        usual=Usual(1e-3, 0.9, "%"),
        default=0.01,
        network_cure="It has no band of diameters. Leave it out.",
    ),
    borrows=("length", "price_factor"),
)
