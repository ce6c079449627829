"""Limits on the head, on the losses, and on the pressure that the pipe bears."""

from math import inf
from typing import Any

from ..variable import Is, Subject, Usual, drop, gauge, gradient, head, positive, speed

_LOSS: dict[str, Any] = {"default": inf, "family": "loss limit"}
_DROP = _LOSS | {"traits": Is.LIMIT | Is.OF_A_LINK | Is.WHOLE_LINE, "shows": ("pressure_drop",)}
_GRADIENT = _LOSS | {"traits": Is.LIMIT | Is.OF_A_LINK, "shows": ("pressure_gradient",)}

PRESSURES = Subject(
    head(
        "max_head",
        "highest pump head allowed",
        default=inf,
        traits=Is.LIMIT | Is.WHOLE_LINE | Is.DRIVE | Is.NETWORK_OWN,
        relatives=("max_pressure_drop", "pressure_rating"),
        instead=("max_pressure_drop",),
    ),
    drop(
        "max_pressure_drop",
        "highest pressure loss allowed",
        above_low=True,
        usual=Usual(200, 1e7, "bar, psi, kPa"),
        as_head="max_head_loss",
        relatives=("max_head_loss", "max_pressure_gradient", "max_head_gradient"),
        titles="max dp, dpmax, max delta p, max pressure loss, available dp, "
        "available pressure drop",
        **_DROP,
    ),
    head(
        "max_head_loss",
        "highest head loss allowed",
        low=0.0,
        above_low=True,
        relatives=("max_pressure_drop", "max_pressure_gradient", "max_head_gradient"),
        titles="max headloss, max friction loss",
        **_DROP,
    ),
    gradient(
        "max_pressure_gradient",
        "highest wall loss a length allowed, as pressure",
        above_low=True,
        usual=Usual(5, 5e3, "bar/km, psi/100 ft, bar/100 m"),
        short="highest pressure gradient allowed",
        as_head="max_head_gradient",
        relatives=("max_head_gradient", "max_pressure_drop", "max_head_loss"),
        titles="max gradient, max friction gradient",
        **_GRADIENT,
    ),
    positive(
        "max_head_gradient",
        "m/m",
        "highest wall loss a length allowed, as head",
        ("m/km", "ft/100 ft"),
        usual=Usual(1e-4, 0.3, "m/km, ft/100 ft"),
        short="highest head gradient allowed",
        relatives=("max_pressure_gradient", "max_pressure_drop", "max_head_loss"),
        **_GRADIENT,
    ),
    gauge(
        "pressure_rating",
        "highest gauge pressure that the pipe may bear",
        low=0.0,
        above_low=True,
        usual=Usual(1e4, 5e7, "bar, psi, kPa"),
        short="pressure rating",
        default=inf,
        traits=Is.LIMIT | Is.BY_SIZE | Is.PEAK | Is.OF_A_LINK | Is.NETWORK_OWN,
        shows=("peak_pressure",),
        titles="pn [bar], pn rating [bar], nominal pressure pn [bar], pressure class pn [bar], "
        "pressure rating pn [bar]",
        guesses="rating, pressure rating, rated pressure, pressure class, class, "
        "nominal pressure, working pressure rating, max working pressure, max pressure, "
        "max operating pressure, max wp, mawp, maop, mop, pfa",
    ),
    speed(
        "wave_speed",
        "speed of a surge's pressure wave",
        high=1e4,
        short="wave speed",
        default=0.0,
        traits=Is.BY_SIZE | Is.PEAK | Is.SPARSE,
        shows=("peak_pressure",),
        network_cure="Surge in a network needs a transient analysis. Leave it out.",
        titles="celerity, wave celerity, wave velocity, pressure wave speed",
    ),
)
