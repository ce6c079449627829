"""A law through the prices of a catalogue: a power of the bore, alone or with a + b D."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..common.errors import InputError, choose_folded
from ..inputs.checks import checked
from ..inputs.variables import INPUTS
from .sources import as_catalogue

FORMS = ("power", "three_terms")
FEWEST_FOR_THREE_TERMS = 5  # one more than its constants
_EXPONENTS = np.geomspace(0.2, 8, 65)
_EXACT = 1e-9


@dataclass(frozen=True)
class PriceFit:
    """price = pipe_price (D / reference_diameter)^price_exponent, per metre.

    In the `form` "three_terms", `fixed_price + linear_price D` is added. `better_form` is the one
    that suits the list, and None if it has too few sizes to tell.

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
    fixed_price: float = 0.0
    linear_price: float = 0.0
    form: str = "power"
    better_form: str | None = None

    @property
    def inputs(self) -> dict[str, float]:
        """The law as keywords for `optimize`."""
        terms = {"fixed_price": self.fixed_price, "linear_price": self.linear_price}
        return {
            "pipe_price": self.pipe_price,
            "price_exponent": self.price_exponent,
            "reference_diameter": self.reference_diameter,
            **{name: value for name, value in terms.items() if value},
        }


def fit_prices(catalogue: Any, reference_diameter: Any = 1.0, *, form: str = "power") -> PriceFit:
    """Fit a law to a price list, by least squares on the logarithms.

    `form` is "power", "three_terms" for a + b D + c D^n, or "best" for the better of the two.

    >>> from pipesweep import Catalogue
    >>> fit = fit_prices(Catalogue(["a", "b", "c"], [0.1, 0.2, 0.4], [10, 40, 160]))
    >>> round(fit.pipe_price), round(fit.price_exponent, 6)
    (1000, 2.0)
    """
    form = choose_folded("form", form, (*FORMS, "best"))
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
    bores, prices = np.array(sizes.diameters), np.array(sizes.prices)
    exponent, intercept = np.polyfit(np.log(bores / reference), np.log(prices), 1)
    power = _judged(bores, prices, reference, math.exp(intercept), exponent)
    if len(set(sizes.diameters)) < FEWEST_FOR_THREE_TERMS:
        if form == "three_terms":
            raise InputError(
                f"Three terms need prices at {FEWEST_FOR_THREE_TERMS} or more diameters. Add "
                "sizes, or fit the power law."
            )
        return power
    three = _three_terms(bores, prices, reference)
    fits = {"power": power, "three_terms": replace(three or power, form="three_terms")}
    better = "three_terms" if three and _is_worth_two_constants(three, power) else "power"
    return replace(fits[better if form == "best" else form], better_form=better)


def _judged(
    bores: np.ndarray,
    prices: np.ndarray,
    reference: float,
    price: float,
    exponent: float,
    fixed: float = 0.0,
    linear: float = 0.0,
) -> PriceFit:
    residuals = np.log((fixed + linear * bores + price * (bores / reference) ** exponent) / prices)
    errors, is_level = np.expm1(residuals), np.ptp(prices) == 0
    return PriceFit(
        pipe_price=float(price),
        price_exponent=float(exponent),
        reference_diameter=reference,
        r_squared=1.0 if is_level else float(1 - np.mean(residuals**2) / np.log(prices).var()),
        rms_error=float(np.sqrt(np.mean(errors**2))),
        max_error=float(np.abs(errors).max()),
        errors=tuple(errors.tolist()),
        fixed_price=float(fixed),
        linear_price=float(linear),
    )


def _three_terms(bores: np.ndarray, prices: np.ndarray, reference: float) -> PriceFit | None:
    """The best law with no term below 0, or None if its price would not rise with the bore."""
    from scipy.optimize import least_squares, nnls

    scaled = bores / bores.max()

    def terms(exponent: float) -> np.ndarray:
        return np.stack([scaled**0, scaled, scaled**exponent], axis=1) / prices[:, None]

    # At a given exponent the relative errors are linear in the rest, which gives a sure start.
    trials = [(*nnls(terms(n), np.ones(bores.size)), n) for n in _EXPONENTS]
    weights, _, exponent = min(trials, key=lambda trial: trial[1])
    highest, allowed = prices.max(), INPUTS["price_exponent"]
    *shares, exponent = least_squares(
        lambda x: np.log(highest * terms(x[3]) @ x[:3]),
        [*weights / highest, exponent],
        bounds=([0, 0, 0, allowed.least], [np.inf, np.inf, np.inf, allowed.high]),
        ftol=1e-14,
        xtol=1e-14,
        gtol=1e-14,
    ).x
    is_felt = (highest * terms(exponent) * shares).max(axis=0) > 1e-6
    fixed, linear, price = highest * np.array(shares) * is_felt
    if not price:
        price, exponent, linear = linear, 1.0, 0.0
    if not price:
        return None
    price *= (reference / bores.max()) ** exponent
    return _judged(bores, prices, reference, price, exponent, fixed, linear / bores.max())


def _is_worth_two_constants(three: PriceFit, power: PriceFit) -> bool:
    """More constants always fit closer, so compare the squared errors a degree of freedom."""
    count = len(power.errors)
    of_three, of_power = (float(np.sum(np.log1p(x.errors) ** 2)) for x in (three, power))
    return power.max_error > _EXACT and of_three / (count - 4) < of_power / (count - 2)
