"""Annualised capital plus pumping energy for one line with one pump."""

import math

from .base import (
    BAND,
    COSTS,
    FINANCE,
    FLUID,
    FRICTION_LAWS,
    SHARED_DEFAULTS,
    WALL_AND_GRAVITY,
    Model,
    required,
)

LIFECYCLE = Model(
    name="lifecycle",
    frictions=FRICTION_LAWS,
    choices=(*FLUID, *required("efficiency", "hours", "energy_price"), FINANCE),
    defaults={
        **SHARED_DEFAULTS,
        **WALL_AND_GRAVITY,
        "static_head": 0.0,
        "fittings_k": 0.0,
        "minor_loss_fraction": 0.0,
        "energy_escalation": 0.0,
        "billing_factor": 1.0,
        "reference_diameter": 1.0,
        "price_break_diameter": 0.025,  # the 1 inch of the classic price correlation
        "installation_factor": 0.0,
        "maintenance_rate": 0.0,
        "pump_price": 0.0,
        "max_head": math.inf,
    },
    pricing=("pipe_price", "price_exponent"),
    pricing_options=("reference_diameter", "small_price_exponent", "price_break_diameter"),
    outputs=(*COSTS, "friction_factor", "head", "power"),
    on_request=("present_value", "motor_power", *BAND),
)
