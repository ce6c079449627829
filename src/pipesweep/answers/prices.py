"""How well a price law fits a price list."""

import numpy as np

from ..catalogue.price_fit import PriceFit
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
        f"R^2 of the logarithms: {fit.r_squared:.4f}.",
    )
    flat = "These prices do not rise with diameter, so the law has no optimum. Use the list."
    is_flat = fit.price_exponent < INPUTS["price_exponent"].least
    return Answer(tables=[table], warnings=[flat] * is_flat)
