"""Pumps that follow a curve, the line that they draw through, and a turbine in their place."""

from math import inf

from ..variable import Is, Subject, Usual, Variable, absolute, fraction, head, number, power

ONE_LINE = "It belongs to one line. Size that line on its own."

PUMP_SETS = Subject(
    number(
        "pumps",
        "pumps that run in parallel",
        low=1,
        high=100,
        short="number of pumps",
        default=1.0,
        titles="duty pumps, pumps in parallel",
    ),
    number("price_per_pump", "price of one pump, installed", short="price of a pump", default=0.0),
    traits=Is.DRIVE | Is.SPARSE,
    network_cure="Its pump has one efficiency, and is priced by its power, as pump_price.",
    outputs=(
        Variable(
            "operating_flow",
            "m^3/s",
            "flow while the pumps run",
            ("L/s", "gpm"),
            short="operating flow",
            row=(15, "Operating flow"),
        ),
        Variable("running_hours", "h", "hours that the pumps run", row=(54, "Running time a year")),
        fraction("speed", "speed over that of the curve", short="speed", row=(51, "Speed")),
        fraction(
            "operating_efficiency",
            "efficiency at the operating point",
            short="operating efficiency",
            row=(52, "Efficiency"),
        ),
        fraction(
            "best_flow_ratio",
            "flow over that of best efficiency",
            row=(53, "Flow over the best"),
        ),
    ),
)

SUCTION = Subject(
    head(
        "npsh_required",
        "NPSH that the pump requires",
        low=0.0,
        short="required NPSH",
        default=-inf,
        traits=Is.LIMIT | Is.WHOLE_LINE,
        titles="npshr, npsh r, npsh req, npsh reqd, npsh3, npsh erf",
    ),
    head(
        "npsh_margin",
        "NPSH to keep above that required",
        low=0.0,
        short="NPSH margin",
        default=0.5,
        needs="npsh_required",
        traits=Is.SUCTION | Is.SPARSE,
    ),
    absolute(
        "vapour_pressure",
        "absolute vapour pressure",
        above_low=False,
        usual=Usual(100, 1e7, "kPa, bara, psia"),
        short="vapour pressure",
        needs="npsh_required",
        traits=Is.SUCTION | Is.STATE,
        titles="vapor pressure, vap pressure, true vapour pressure, true vapor pressure, tvp, "
        "saturation pressure, dampfdruck",
        guesses="pv, pvap, vp, psat",
    ),
    borrows=("suction_pressure",),
    network_cure=ONE_LINE,
    outputs=(head("npsh_available", "NPSH available", row=(45, "NPSH available")),),
)

TURBINE = Subject(
    outputs=(
        head("net_head", "net head at the turbine", short="net head", row=(55, "Net head")),
        power("generated_power", "power generated", row=(62, "Power generated")),
    )
)
