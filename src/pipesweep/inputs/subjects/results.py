"""The outputs that are no inputs, and that belong to no one subject."""

from ..variable import (
    ATMOSPHERE,
    GRADIENT,
    LENGTH,
    POWER,
    PRESSURE,
    SPEED,
    Is,
    Variable,
    bore,
    gauge,
    head,
)
from .pipe import DIAMETER

RESULTS = (
    Variable("size", "1", "position in the catalogue, by bore", short="size"),
    DIAMETER,
    Variable("total_cost", "1/year", "total cost a year", row=(90, "Total cost")),
    Variable(
        "capital_cost", "1/year", "capital cost a year", traits=Is.DRIVE, row=(80, "Capital cost")
    ),
    Variable(
        "energy_cost", "1/year", "energy cost a year", traits=Is.DRIVE, row=(81, "Energy cost")
    ),
    Variable("velocity", "m/s", "mean velocity", SPEED, short="velocity", row=(20, "Velocity")),
    Variable("reynolds", "1", "Reynolds number", row=(30, "Reynolds number")),
    Variable("friction_factor", "1", "Darcy friction factor", row=(31, "Friction factor")),
    head("head", "pump head", low=0.0, row=(50, "Pump head")),
    Variable("power", "W", "power drawn", POWER, traits=Is.DRIVE, row=(60, "Power drawn")),
    Variable(
        "pump_spacing", "m", "distance between pumping stations", LENGTH, row=(70, "Pump spacing")
    ),
    Variable(
        "present_value",
        "1",
        "present value of all costs",
        short="present value",
        row=(91, "Present value"),
    ),
    Variable("motor_power", "W", "motor rating", POWER, traits=Is.DRIVE, row=(61, "Motor rating")),
    bore("diameter_low", "smallest diameter within the cost tolerance"),
    bore("diameter_high", "largest diameter within the cost tolerance"),
    Variable(
        "pressure_gradient",
        "Pa/m",
        "pressure lost to the wall, a length",
        GRADIENT,
        short="pressure gradient",
        row=(40, "Pressure gradient"),
    ),
    Variable(
        "pressure_drop",
        "Pa",
        "pressure lost to the wall and fittings",
        PRESSURE,
        short="pressure drop",
        row=(41, "Pressure drop"),
    ),
    gauge(
        "peak_pressure",
        "highest gauge pressure, with surge",
        low=-ATMOSPHERE,
        short="peak pressure",
        row=(44, "Peak pressure"),
    ),
    Variable(
        "mach", "1", "Mach number at the outlet", short="Mach number", row=(21, "Mach number")
    ),
)
