"""The words of each warning, for one case and for many."""

from collections.abc import Mapping

from pipesweep_kernels.sizing import cautions as bits
from pipesweep_kernels.sizing.pump_line import LEAST_GOOD, MOST_GOOD

from ..common.text import share
from ..inputs.flags import FLAGS
from ..models.base import HAZEN_WILLIAMS
from .voice import Voice

# {speed} is one case's own velocity, and the other fields are the thresholds.
_MEANINGS = {name: flag.meaning for name, flag in FLAGS.items()} | {
    "fast_liquid": (
        "the velocity{speed} is high for a liquid: above about {fastest_liquid}, expect erosion, "
        "noise and water hammer. Check the prices, or set max_velocity"
    ),
    "slow_liquid": (
        "the velocity{speed} is low: below about {slowest_liquid}, solids settle and air "
        "collects. Set min_velocity if that matters"
    ),
    "fast_gas": (
        "the velocity{speed} is high for a gas: above about {fastest_gas}, expect noise and "
        "vibration. Check the prices, or set max_velocity"
    ),
    "gas_expands": (
        "a gas would lose about a tenth of its pressure or more, and this model holds its "
        'density constant. Use model = "gas"'
    ),
    "gravity_fed": "gravity alone drives the flow, so there is no energy cost",
    "rating_decided": "the pressure rating decided: a cheaper pipe would not bear the pressure",
    "near_choking": (
        f"the line is near choking: the gas leaves it at over {share(bits.CHOKING_SHARE)} of the "
        "fastest that it can, so a little more flow needs much more pressure, and the gas cools, "
        "which this model leaves out. Set max_mach to 0.5 or less"
    ),
    "z_drifts": (
        f"the compressibility factor changes by over {share(bits.MOST_DRIFT)} along the line, or "
        "the gas would condense in it, and this model takes the factor at the end whose pressure "
        "is given. Size the line in shorter parts"
    ),
    "dense_phase": (
        "the fluid is in its dense phase, which is outside this model: its density is not in "
        "proportion to its pressure, so the line's loss may be far off. Size the line as a "
        'liquid, with model = "lifecycle" and its mean density and viscosity'
    ),
    "hot_discharge": (
        "the compressor would discharge at over {hottest}, which is too hot for most machines. "
        "Give more compressor_stages"
    ),
    "would_boil": (
        "the liquid would boil on the way, which is outside this model: at the far end it is "
        "below its vapour pressure. Give a delivery_pressure above that; or, where pressure is "
        "the inlet's, raise it or set max_pressure_drop"
    ),
    "cools": (
        f"the fluid goes over {share(bits.MOST_COOLING)} of the way to the ambient temperature, "
        "and this model holds its temperature, so the heat loss is overstated. Insulate the line "
        "better, or size it in shorter parts"
    ),
    "condenses": (
        "steam condenses on the way, and this model carries it all as dry vapour. Drain the line "
        "with traps, and add the condensate to the flow"
    ),
    "far_from_best": (
        f"the pump runs far from its best efficiency: outside {share(LEAST_GOOD)} to "
        f"{share(MOST_GOOD)} of the flow at that point, expect vibration and early wear. Try "
        "another pump, or another number of pumps"
    ),
}
_THRESHOLDS = {
    "fastest_liquid": bits.FASTEST_LIQUID,
    "slowest_liquid": bits.SLOWEST_LIQUID,
    "fastest_gas": bits.FASTEST_GAS,
}
_BEYOND_HAZEN_WILLIAMS = (
    "Hazen–Williams is used outside its range, which is the turbulent flow of a liquid like "
    'water. Set friction = "colebrook", with a roughness'
)


def meaning(name: str, voice: Voice, velocity: float | None = None) -> str:
    """A warning as a clause, with no capital and no full stop."""
    if name == "outside_friction_range" and voice.friction == HAZEN_WILLIAMS:
        return _BEYOND_HAZEN_WILLIAMS
    usual = {key: voice.amount("velocity", x, 2) for key, x in _THRESHOLDS.items()}
    usual["hottest"] = voice.amount("temperature", bits.HOTTEST_DISCHARGE, 3)
    speed = "" if velocity is None else f" of {voice.amount('velocity', velocity, 3)}"
    return _MEANINGS[name].format(speed=speed, **usual)


def extent(count: int, total: int, noun: str) -> str:
    return f"{count:,} of {total:,} {noun} ({share(count / total)})"


def counted_warnings(counts: Mapping[str, int], total: int, noun: str, voice: Voice) -> list[str]:
    """The sentences for many cases."""
    sentences = []
    for name in _MEANINGS:
        if count := int(counts.get(name, 0)):
            where = extent(count, total, noun)
            lead = f"{name} in {where}:" if voice.names_warnings else f"In {where}"
            sentences.append(f"{lead} {meaning(name, voice)}.")
    return sentences
