"""A power law through the prices of a catalogue."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..common.errors import InputError
from ..inputs.checks import checked
from ..inputs.variables import INPUTS
from .sources import as_catalogue


@dataclass(frozen=True)
class PriceFit:
    """price = pipe_price (D / reference_diameter)^price_exponent, per metre.

    `errors` holds fitted / listed - 1 for each size, in order of bore. `r_squared` is that of
    the logarithms.
    """

    pipe_price: float
    price_exponent: float
    reference_diameter: float
    r_squared: float
    rms_error: float
    max_error: float
    errors: tuple[float, ...]

    @property
    def inputs(self) -> dict[str, float]:
        """The law as keywords for `optimize`."""
        return {name: value for name, value in vars(self).items() if name in INPUTS}


def fit_prices(catalogue: Any, reference_diameter: Any = 1.0) -> PriceFit:
    """Fit a power law to a price list, by least squares on the logarithms.

    >>> from pipesweep import Catalogue
    >>> fit = fit_prices(Catalogue(["a", "b", "c"], [0.1, 0.2, 0.4], [10, 40, 160]))
    >>> round(fit.pipe_price), round(fit.price_exponent, 6)
    (1000, 2.0)
    """
    sizes = as_catalogue(catalogue)
    reference = checked(reference_diameter, INPUTS["reference_diameter"])
    if not isinstance(reference, float):
        raise InputError("reference_diameter takes one value here, not a list.")
    if sizes is None or sizes.prices is None:
        raise InputError("This catalogue has no prices to fit. Give a list with a price column.")
    if len(set(sizes.diameters)) < 2:
        raise InputError("A power law needs prices at two or more diameters. Add a size.")
    if 0 in sizes.prices:
        free = sizes.names[sizes.prices.index(0)]
        raise InputError(f"Size {free!r} costs 0, which no power law gives. Price it or remove it.")
    log_bore, log_price = np.log(np.array(sizes.diameters) / reference), np.log(sizes.prices)
    exponent, intercept = np.polyfit(log_bore, log_price, 1)
    residuals = intercept + exponent * log_bore - log_price
    errors = np.expm1(residuals)
    level = len(set(sizes.prices)) == 1
    return PriceFit(
        pipe_price=float(np.exp(intercept)),
        price_exponent=float(exponent),
        reference_diameter=reference,
        r_squared=1.0 if level else float(1 - residuals.var() / log_price.var()),
        rms_error=float(np.sqrt(np.mean(errors**2))),
        max_error=float(np.abs(errors).max()),
        errors=tuple(errors.tolist()),
    )
