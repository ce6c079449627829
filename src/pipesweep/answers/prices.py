"""How well a price law fits a price list."""

import numpy as np

from ..catalogue.price_fit import FORMS, PriceFit, fit_prices
from ..catalogue.sizes import Catalogue
from ..common.text import share
from ..inputs.variables import INPUTS
from .answer import Answer, Column, Table
from .voice import Voice, excess_cell


def fit_answer(sizes: Catalogue, fit: PriceFit, system: str) -> Answer:
    voice = Voice(system, sizes.currency, sizes=sizes.names)
    prices, errors = np.array(sizes.prices), np.array(fit.errors)
    table = Table.of(
        "The law against the list",
        voice.column("size", range(len(sizes))),
        voice.column("diameter", sizes.diameters),
        voice.column("pipe_price", prices, "Price"),
        voice.column("pipe_price", prices * (1 + errors), "Fitted"),
        Column("Error", list(map(excess_cell, errors))),
        note=f"Error: {share(fit.rms_error)} root mean square, {share(fit.max_error)} at worst. "
        f"R^2 of the logarithms: {fit.r_squared:.4f}.{_which_form(sizes, fit)}",
    )
    flat = "These prices do not rise with diameter, so the law has no optimum. Use the list."
    is_flat = fit.price_exponent < INPUTS["price_exponent"].least
    return Answer(tables=[table], warnings=[flat] * is_flat)


def _which_form(sizes: Catalogue, fit: PriceFit) -> str:
    if fit.better_form is None:
        return ""
    power, three = (share(fit_prices(sizes, form=form).rms_error) for form in FORMS)
    cure = f" Use --form {fit.better_form}." * (fit.better_form != fit.form)
    if fit.better_form == "three_terms":
        return f" The form a + b D + c D^n fits better: {three} against {power}.{cure}"
    return (
        f" The power law fits better for its fewer constants: {power}, and {three} with "
        f"a + b D added.{cure}"
    )
