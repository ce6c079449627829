"""Fit a price law to a price list.

It prints the law as lines for a study file, its error at each size, and which form fits better.
"""

import argparse
import dataclasses
import json

from .options import add_columns, add_units, picks


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("catalogue", metavar="PRICES.csv", help="a CSV or xlsx price list")
    add(
        "--reference-diameter",
        metavar="VALUE",
        default="1 m",
        help="the diameter at which pipe_price holds (default 1 m)",
    )
    add(
        "--form",
        default="power",
        help="power (the default), three_terms for a + b D + c D^n, or best",
    )
    add_columns(parser, "price list")
    add_units(parser)
    add("--json", action="store_true", help="print the fit as JSON, in SI")


def execute(options: argparse.Namespace) -> None:
    from ..answers.prices import fit_answer
    from ..answers.text import as_text
    from ..catalogue.price_fit import fit_prices
    from ..catalogue.sources import read_catalogue

    sizes = read_catalogue(options.catalogue, **picks(options))
    fit = fit_prices(sizes, options.reference_diameter, form=options.form)
    if options.json:
        print(json.dumps({**dataclasses.asdict(fit), "names": sizes.names}, indent=2))
        return
    print(f"pipe_price = {fit.pipe_price:.6g}  # per m")
    print(f"price_exponent = {fit.price_exponent:.6g}")
    print(f"reference_diameter = {fit.reference_diameter:.6g}  # m")
    if fit.form == "three_terms":
        print(f"fixed_price = {fit.fixed_price:.6g}  # per m")
        print(f"linear_price = {fit.linear_price:.6g}  # per m, for each m of bore")
    print(f"\n{as_text(fit_answer(sizes, fit, options.units))}")
