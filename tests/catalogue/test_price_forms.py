"""The two forms of a price law."""

import numpy as np
import pytest
from pytest import approx

import pipesweep as ps
from cases import WATER_MAIN, without

BORES = np.array([0.05, 0.08, 0.1, 0.15, 0.2, 0.3, 0.4, 0.6])
TRENCHED = ps.Catalogue(range(8), BORES, 60 + 250 * BORES + 1200 * BORES**2)


def test_three_terms_are_recovered_and_give_the_law_s_optimum():
    fit = ps.fit_prices(TRENCHED, "100 mm", form="best")
    law = {"fixed_price": 60, "linear_price": 250, "pipe_price": 12, "price_exponent": 2}
    assert fit.inputs == approx(law | {"reference_diameter": 0.1}, rel=1e-6)
    best = ps.optimize(**without(WATER_MAIN, "pipe_price", "price_exponent"), **fit.inputs)
    assert float(best.diameter) == approx(0.2293569, rel=1e-6)  # from a scan of the cost


def test_the_power_law_stays_the_default():
    fit = ps.fit_prices(TRENCHED)
    assert fit.price_exponent == approx(np.polyfit(np.log(BORES), np.log(TRENCHED.prices), 1)[0])
    assert (len(fit.inputs), fit.form, fit.better_form) == (3, "power", "three_terms")


@pytest.mark.parametrize("scatter", [0, 0.05])
def test_more_constants_must_earn_their_place(scatter):
    prices = 900 * BORES**1.3 * (1 + scatter * (-1) ** np.arange(8))
    sizes = ps.Catalogue(range(8), BORES, prices)
    assert ps.fit_prices(sizes, form="best").form == "power"
    three = ps.fit_prices(sizes, form="three_terms")
    assert three.r_squared >= ps.fit_prices(sizes).r_squared - 1e-9
    assert min(three.fixed_price, three.linear_price) >= 0


def test_a_straight_line_and_too_few_sizes():
    line = ps.fit_prices(ps.Catalogue(range(8), BORES, 40 + 300 * BORES), form="three_terms")
    assert line.max_error < 1e-5 and line.pipe_price > 0
    few = ps.Catalogue(range(4), BORES[:4], [1, 2, 3, 5])
    assert ps.fit_prices(few, form="best").better_form is None
    with pytest.raises(ps.InputError, match="5 or more diameters"):
        ps.fit_prices(few, form="three_terms")


def test_the_command_says_which_form_fits_better(cli, tmp_path):
    rows = (f"{bore},{price}" for bore, price in zip(BORES, TRENCHED.prices, strict=True))
    (tmp_path / "p.csv").write_text("\n".join(["bore [m],price [EUR/m]", *rows]))
    assert "Use --form three_terms" in " ".join(cli("fit", "p.csv").out.split())
    assert "fixed_price = 60  #" in cli("fit", "p.csv", "--form", "three_terms").out
