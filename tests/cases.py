"""Inputs that many tests share."""

from pathlib import Path

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "examples"

WATER_MAIN = {
    "flow": 0.05,
    "density": 998.0,
    "viscosity": 1e-3,
    "roughness": 4.5e-5,
    "length": 1000.0,
    "efficiency": 0.7,
    "hours": 6000.0,
    "energy_price": 0.12,
    "pipe_price": 900.0,
    "price_exponent": 1.3,
    "interest_rate": 0.06,
    "lifetime": 30.0,
}


def without(inputs, *names):
    return {name: value for name, value in inputs.items() if name not in names}
