"""What a metre of pipe costs to buy and to lay."""

from ..variable import Is, Subject, Variable, bore, number, ratio

PRICE_LAW = ("pipe_price", "price_exponent")
PRICE_LAW_OPTIONS = ("reference_diameter", "small_price_exponent", "price_break_diameter")
_SCALES = Is.OF_A_LINK | Is.SCALING

PRICES = Subject(
    Variable(
        "pipe_price",
        "1/m",
        "pipe price at the reference diameter",
        ("1/m", "1/ft"),
        short="pipe price",
        traits=Is.OF_A_LINK,
    ),
    number(
        "price_exponent",
        "exponent of price against diameter",
        low=0.01,
        high=10,
        short="price exponent",
    ),
    bore(
        "reference_diameter",
        "diameter at which the pipe price holds",
        short="reference diameter",
        default=1.0,
    ),
    number("small_price_exponent", "price exponent below the break", low=0.01, high=10),
    bore(
        "price_break_diameter",
        "diameter where the price exponent changes",
        default=0.025,  # the 1 inch of the classic price correlation
        needs="small_price_exponent",
    ),
    ratio(
        "price_factor",
        "factor on every pipe price",
        short="price factor",
        default=1.0,
        traits=_SCALES,
    ),
    number(
        "installation_factor",
        "installation and fittings over pipe price",
        high=1e3,
        short="installation factor",
        default=0.0,
        traits=_SCALES,
    ),
    traits=Is.SHARED,
)
