"""A long line with equal, equally spaced pumping stations.

Hathoot, Al-Amoud and Mohammad, J. Transp. Eng. 122(3), 1996, 254-257.
"""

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

PUMP_SPACING = Model(
    name="pump_spacing",
    frictions=tuple(sorted(FRICTION_LAWS, key=lambda law: law != "churchill")),
    choices=(*FLUID, *required("pump_power", "efficiency", "power_cost")),
    defaults={**SHARED_DEFAULTS, **WALL_AND_GRAVITY, "slope": 0.0, "fittings_k": 0.0},
    pricing=("wall_ratio", "pipe_specific_weight", "pipe_cost_per_weight"),
    choices_if_priced=(FINANCE,),  # a list's prices are paid once, and this model's are yearly
    outputs=(*COSTS, "friction_factor", "head", "power", "pump_spacing"),
    on_request=BAND,
)
