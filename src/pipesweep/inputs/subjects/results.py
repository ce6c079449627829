"""The outputs that are no inputs, and that belong to no one subject."""

from ..variable import Is, bore, cost, distance, drop, gauge, gradient, head, number, power, speed
from .pipe import DIAMETER

RESULTS = (
    number("size", "position in the catalogue, by bore", short="size"),
    DIAMETER,
    cost("total_cost", "total cost a year", row=(90, "Total cost")),
    cost("capital_cost", "capital cost a year", traits=Is.DRIVE, row=(80, "Capital cost")),
    cost("energy_cost", "energy cost a year", traits=Is.DRIVE, row=(81, "Energy cost")),
    speed("velocity", "mean velocity", short="velocity", row=(20, "Velocity")),
    number("reynolds", "Reynolds number", row=(30, "Reynolds number")),
    number("friction_factor", "Darcy friction factor", row=(31, "Friction factor")),
    head("head", "pump head", low=0.0, row=(50, "Pump head")),
    power("power", "power drawn", traits=Is.DRIVE, row=(60, "Power drawn")),
    distance("pump_spacing", "distance between pumping stations", row=(70, "Pump spacing")),
    number(
        "present_value",
        "present value of all costs",
        short="present value",
        row=(91, "Present value"),
    ),
    power("motor_power", "motor rating", traits=Is.DRIVE, row=(61, "Motor rating")),
    bore("diameter_low", "smallest diameter within the cost tolerance"),
    bore("diameter_high", "largest diameter within the cost tolerance"),
    gradient(
        "pressure_gradient",
        "pressure lost to the wall, a length",
        short="pressure gradient",
        row=(40, "Pressure gradient"),
    ),
    drop(
        "pressure_drop",
        "pressure lost to the wall and fittings",
        short="pressure drop",
        row=(41, "Pressure drop"),
    ),
    gauge(
        "peak_pressure",
        "highest gauge pressure, with surge",
        short="peak pressure",
        row=(44, "Peak pressure"),
    ),
    number("mach", "Mach number at the outlet", short="Mach number", row=(21, "Mach number")),
)
