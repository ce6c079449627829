"""What every model takes: the bore, its plainest limits, and the band around its optimum."""

from math import inf

from ..variable import PERCENT, SPEED, Is, Subject, Usual, Variable, bore, positive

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
    Variable(
        "min_velocity",
        "m/s",
        "lowest velocity allowed",
        SPEED,
        default=0.0,
        traits=_OF_SPEED | Is.CAP,
        titles="vmin, v min, min speed",
    ),
    positive(
        "max_velocity",
        "m/s",
        "highest velocity allowed",
        SPEED,
        default=inf,
        traits=_OF_SPEED,
        titles="vmax, v max, max speed",
        hints="design velocity, target velocity, erosional velocity, recommended velocity",
    ),
    bore("min_diameter", "smallest diameter allowed", low=0, default=0.0, traits=_OF_BORE),
    bore("max_diameter", "largest diameter allowed", default=inf, traits=_OF_BORE | Is.CAP),
    Variable(
        "cost_tolerance",
        "1",
        "excess cost that bounds the band",
        PERCENT,
        1e-6,
        1,
        short="cost tolerance",
        usual=Usual(1e-3, 0.9, "%"),
        default=0.01,
        network_cure="It has no band of diameters. Leave it out.",
    ),
    borrows=("length", "price_factor"),
)
