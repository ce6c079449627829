"""Say which range to narrow when a nomograph reads too badly."""

import contextlib
import math

import numpy as np

from pipesweep_kernels import flags

from ..answers.amounts import in_si, in_units
from ..common.errors import InputError
from ..common.text import share
from ..inputs.variables import INPUTS
from .box import Box, Range
from .fit import fit_scales

TOLERANCE = 0.02
_AIM = 0.016  # leaves room for what lies between the lattice's points and between ticks
_SHARES_KEPT = (0.8, 0.6, 0.4)
_MOST_CUTS = 8
_TRIAL_ROUNDS = 6  # the first rounds of the real fit, which can only do better
_CROSSINGS = {
    flags.LAMINAR | flags.TRANSITIONAL: "the range crosses from turbulent towards laminar flow",
    flags.AT_LIMIT: "a limit sets the diameter in part of the range",
}


def warning_for(box: Box, error: float) -> str:
    narrower = _narrowed(box)
    changes = [
        f"{name} to the range {box.voice.span(name, to.low, to.high)}"
        for name, to in narrower.ranges.items()
        if to != box.ranges[name]
    ]
    cure = f"Narrow {' and '.join(changes)}." if changes else "Narrow the ranges."
    if changes and fit_scales(narrower).error > _AIM:
        cure += " Even that may not be enough."
    limit = share(TOLERANCE)
    return (
        f"Readings can be wrong by {percent_above(error)}, more than {limit}: {_cause(box)}. {cure}"
    )


def percent_above(fraction: float) -> str:
    """Rounded up, since it is printed as a bound."""
    return f"{math.ceil(1000 * fraction) / 10:.1f} %"


def _cause(box: Box) -> str:
    solved = box.optimum(box.cases(box.lattice()))
    status, bores = solved["status"], solved["diameter"]
    causes = [words for mask, words in _CROSSINGS.items() if np.ptp(status & mask)]
    if "small_price_exponent" in box.problem.given:
        price_break = {**box.problem.defaults, **box.fixed}.get("price_break_diameter", math.nan)
        if bores.min() < price_break < bores.max():
            causes.append("the price exponent changes within the range")
    return ", and ".join(causes) or "the inputs act on each other too much for straight scales"


def _narrowed(box: Box) -> Box:
    """Make the mildest single cut that is enough, after as many deep ones as that takes."""
    for _ in range(_MOST_CUTS):
        for kept in _SHARES_KEPT:
            tried = []
            for name, extent in box.ranges.items():
                for cut in _cuts(name, extent, kept, box.voice.system):
                    with contextlib.suppress(InputError):  # the cut leaves an input without effect
                        fit = fit_scales(box.narrowed(name, cut), rounds=_TRIAL_ROUNDS)
                        tried.append((fit.error, name, cut))
            if not tried:
                return box
            error, name, cut = min(tried, key=lambda trial: trial[0])
            if error <= _AIM:
                return box.narrowed(name, cut)
        box = box.narrowed(name, cut)
    return box


def _cuts(name: str, extent: Range, kept: float, system: str) -> list[Range]:
    """The range less its top, and less its bottom, each with a round new end."""

    def rounded(fraction: float) -> float:
        exact = float(extent.value(fraction))
        mark = in_units(exact, INPUTS[name], system)
        options = (in_si(float(f"{mark:.{n}g}"), INPUTS[name], system) for n in range(1, 17))
        near = (
            x
            for x in options
            if extent.low < x < extent.high and abs(extent.fraction(x) - fraction) < 0.04
        )
        return next(near, exact)

    return [Range(extent.low, rounded(kept)), Range(rounded(1 - kept), extent.high)]
