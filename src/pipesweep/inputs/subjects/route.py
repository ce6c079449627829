"""How far and how high a line runs, what lies in it, and what its far end needs."""

from ..variable import Is, Subject, Usual, distance, fraction, gauge, head, number, one_of

LEVELS_BY_LINK = "Give each link an elevation or a static_head in the table."
_AT_NODES = "Give the pressure that nodes need as min_pressure_head."

ROUTE = Subject(
    distance(
        "length",
        "length of the line",
        above_low=True,
        usual=Usual(0.1, 1e6, ""),
        default=1.0,
        traits=Is.OF_A_LINK,
        titles="pipe length, line length, run length, segment length, straight length",
        guesses="l, total length, actual length, approx length, estimated length",
    ),
    head(
        "static_head",
        "static head (negative downhill)",
        short="static head",
        default=0.0,
        traits=Is.WHOLE_LINE | Is.HEAD | Is.RISE,
        relatives=("delivery_pressure",),
        network_cure=LEVELS_BY_LINK,
        titles="static lift, geodetic head, geodetic height, geometric head",
        guesses="lift, elevation difference, elevation change, height difference, "
        "level difference, elevation gain, rise, dz, δz, delta z",
    ),
    number(
        "fittings_k",
        "sum of the fittings' loss coefficients",
        short="loss coefficient of fittings",
        default=0.0,
        traits=Is.WHOLE_LINE | Is.OF_A_LINK,
        titles="sum k, total k, σk, k fittings, k total, minor loss coefficient, loss coefficient",
    ),
    fraction(
        "minor_loss_fraction",
        "minor losses over wall friction",
        high=5,
        usual=Usual(0.01, 2, "%"),
        default=0.0,
        traits=Is.OF_A_LINK,
    ),
    gauge(
        "delivery_pressure",
        "gauge pressure at the far end",
        usual=Usual(2e3, 3e7, "bar, psi, kPa"),
        short="delivery pressure",
        traits=Is.WHOLE_LINE | Is.HEAD | Is.PEAK,
        as_head="delivery_head",
        relatives=("delivery_head",),
        instead=("outlet_pressure",),
        network_cure=_AT_NODES,
        family="delivery",
        titles="residual pressure, terminal pressure",
    ),
    head(
        "delivery_head",
        "pressure head at the far end",
        short="delivery head",
        traits=Is.WHOLE_LINE | Is.HEAD | Is.PEAK,
        relatives=("delivery_pressure",),
        network_cure=_AT_NODES,
        family="delivery",
    ),
    optional_choices=(one_of("delivery_pressure", "delivery_head"),),
)
