"""A long line with equal pumping stations, whose pipe is priced by its weight."""

from ..variable import Is, Subject, Usual, Variable, number, positive, power, ratio, required
from .route import LEVELS_BY_LINK

STATIONS = Subject(
    number(
        "slope",
        "rise over length (negative downhill)",
        low=-1,
        high=1,
        short="slope",
        default=0.0,
        traits=Is.HEAD | Is.RISE,
        network_cure=LEVELS_BY_LINK,
    ),
    power(
        "pump_power", "power drawn by one station", above_low=True, usual=Usual(500, 5e7, "kW, hp")
    ),
    Variable(
        "power_cost",
        "1/W",
        "yearly cost of power drawn",
        also=(("1/W/year", 1.0),),
        traits=Is.ENERGY_FACTOR,
    ),
    ratio("wall_ratio", "wall thickness over diameter", high=1),
    positive("pipe_specific_weight", "N/m^3", "specific weight of the wall", ("N/m^3", "lbf/ft^3")),
    positive(
        "pipe_cost_per_weight", "1/N", "yearly cost of pipe weight", also=(("1/N/year", 1.0),)
    ),
    borrows=("fittings_k",),
    choices=required("pump_power", "efficiency", "power_cost"),
)
