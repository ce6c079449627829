"""A rising cost is written once, as a `Term`, and every search then counts it.

The expected costs are those of `evaluate` without the terms, plus the terms in NumPy.
"""

from contextlib import contextmanager

import numpy as np
import pytest
import xarray as xr
from scipy.optimize import brentq

import pipesweep as ps
from cases import GAS_MAIN, WATER_MAIN, without
from pipesweep.models import assembly, posing, problem
from pipesweep_kernels.machine.simd_math import log1p
from pipesweep_kernels.machine.steps import step
from pipesweep_kernels.sizing.rising import Rising, Term
from sampled_cases import UNSURE_MAIN, drawn

pytestmark = pytest.mark.filterwarnings("ignore::pipesweep.InputWarning")  # extremes, on purpose

LINEAR_PRICE, FIXED_PRICE, HEAT_PRICE, LAGGING = 250.0, 60.0, 2.0, 0.1
RECOVERY = 0.06 / (1 - 1.06**-30)


@step
def trench(p):
    linear = p.pipe_rate * LINEAR_PRICE * p.trial_diameter
    p.term_cost, p.term_slope, p.term_bend = linear + p.pipe_rate * FIXED_PRICE, linear, linear


@step
def heat(p):
    share = LAGGING / (p.trial_diameter + LAGGING)
    resistance = log1p(LAGGING / p.trial_diameter)
    p.term_cost = HEAT_PRICE * p.length / resistance
    p.term_slope = p.term_cost * share / resistance
    p.term_bend = p.term_slope * (2.0 * share / resistance + share - 1.0)


TERMS = (Term("trench_cost", trench), Term("heat_cost", heat, is_capital=False))


@contextmanager
def with_terms():
    def forget_problems():
        for module in (posing, problem):
            for value in vars(module).values():
                getattr(value, "cache_clear", lambda: None)()

    forget_problems()
    try:
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(assembly, "Rising", lambda has_break, _: Rising(has_break, TERMS))
            yield
    finally:
        forget_problems()


def trench_cost(inputs, bore):
    return RECOVERY * inputs["length"] * (LINEAR_PRICE * bore + FIXED_PRICE)


def term_costs(inputs, bore):
    return trench_cost(inputs, bore) + HEAT_PRICE * inputs["length"] / np.log1p(LAGGING / bore)


def costs(inputs, bores):
    """Infinite where a limit is broken."""
    plain = ps.evaluate(**inputs, diameter=bores)
    return (plain.total_cost + term_costs(inputs, bores)).where(plain.status & 1 == 0, np.inf)


def balanced_bore(inputs, near):
    def slope(bore):
        return np.diff(costs(inputs, bore * np.array([1 - 1e-5, 1 + 1e-5]))).item()

    return brentq(slope, 0.97 * near, 1.03 * near, rtol=1e-11)


BREAK = {"small_price_exponent": 0.5, "price_break_diameter": 0.4}
FREE = {
    "water": WATER_MAIN,
    "laminar": WATER_MAIN | {"viscosity": 2.0},
    "narrow": WATER_MAIN | {"flow": 1e-6},
    "wide": WATER_MAIN | {"flow": 50.0},
    "power law": WATER_MAIN | {"friction": "power_law"},
    "fittings": WATER_MAIN | {"elbow_90": 200, "pump_price": 1500.0},
    "below a break": WATER_MAIN | BREAK,
    "growth": WATER_MAIN | {"flow_growth": 0.02},
    "gas": GAS_MAIN,
}
HELD = {
    "velocity": WATER_MAIN | {"max_velocity": 1.0},
    "head": WATER_MAIN | {"max_head": 3.0},
    "downhill": WATER_MAIN | {"static_head": -30.0},
    "free pumping": WATER_MAIN | {"energy_price": 0.0, "min_diameter": 0.1},
}


@pytest.mark.parametrize("name", FREE | HELD)
def test_the_optimum_and_its_band(name):
    inputs = (FREE | HELD)[name]
    outputs = ["diameter", "total_cost", "diameter_low", "diameter_high"]
    with with_terms():
        found = ps.optimize(**inputs, outputs=outputs, cost_tolerance=0.05)
    bore, least = float(found.diameter), float(found.total_cost)
    assert least == pytest.approx(float(costs(inputs, bore)), rel=1e-9)
    assert least <= costs(inputs, np.geomspace(1e-3, 20, 20_001)).min() * (1 + 1e-9)
    assert costs(inputs, float(found.diameter_high)) == pytest.approx(1.05 * least, rel=1e-8)
    if name in FREE:
        assert bore == pytest.approx(balanced_bore(inputs, bore), rel=1e-8)
        assert costs(inputs, float(found.diameter_low)) == pytest.approx(1.05 * least, rel=1e-8)


def test_a_case_does_not_depend_on_its_neighbours():
    flows = np.r_[np.nan, np.geomspace(1e-7, 100, 40)]
    with with_terms():
        together = ps.optimize(**WATER_MAIN | {"flow": flows}).diameter
        alone = [ps.optimize(**WATER_MAIN | {"flow": flow}).diameter for flow in flows[1:]]
    np.testing.assert_array_equal(together, [np.nan, *alone])


def test_evaluate_counts_each_term_where_it_belongs():
    plain = ps.evaluate(**WATER_MAIN, diameter=0.2)
    with with_terms():
        found = ps.evaluate(**WATER_MAIN, diameter=0.2)
    assert found.capital_cost - plain.capital_cost == pytest.approx(trench_cost(WATER_MAIN, 0.2))
    assert found.total_cost - plain.total_cost == pytest.approx(term_costs(WATER_MAIN, 0.2))
    assert found.energy_cost == plain.energy_cost


def test_elasticities():
    with with_terms():
        found = ps.elasticities(**WATER_MAIN).diameter_elasticity.sel(input="flow")
        bores = ps.optimize(**WATER_MAIN | {"flow": 0.05 * np.exp([-1e-3, 1e-3])}).diameter
    assert found == pytest.approx(np.diff(np.log(bores)).item() / 2e-3, rel=1e-5)


BORES = xr.DataArray(np.geomspace(0.02, 1.5, 30), dims="bore")


def listed(inputs, priced):
    """With the same prices either way."""
    prices = (900.0 * BORES.values**1.3) if priced else None
    catalogue = ps.Catalogue(range(BORES.size), BORES.values, prices)
    given = without(inputs, "pipe_price", "price_exponent") if priced else inputs
    return given | {"catalogue": catalogue}


@pytest.mark.parametrize("priced", [False, True], ids=["neighbours", "pruning"])
def test_the_catalogue_searches(priced):
    flows = xr.DataArray(np.geomspace(1e-3, 1, 500), dims="case")
    inputs = WATER_MAIN | {"flow": flows, "max_velocity": 1.6}
    table = costs(inputs, BORES)
    within = BORES.where(table <= 1.05 * table.min("bore"))
    with with_terms():
        quick = ps.optimize(**listed(inputs, priced))
        whole = ps.optimize(
            **listed(inputs, priced), outputs=["diameter", "diameter_low"], cost_tolerance=0.05
        )
    assert (quick.diameter != ps.optimize(**listed(inputs, priced)).diameter).any()
    for found in (quick, whole):
        np.testing.assert_array_equal(found.diameter, BORES[table.argmin("bore")])
    np.testing.assert_allclose(quick.total_cost, table.min("bore"), rtol=1e-12)
    np.testing.assert_array_equal(whole.diameter_low, within.min("bore"))


@pytest.mark.parametrize("sizes", [False, True])
def test_the_sampled_decision(sizes):
    inputs = listed(UNSURE_MAIN, priced=False) if sizes else UNSURE_MAIN
    with with_terms():
        found = ps.simulate(**inputs, samples=1024, keep_samples=True)
    bores = BORES if sizes else xr.DataArray(np.geomspace(0.1, 0.4, 400), dims="bore")
    table = costs(drawn(found, inputs) | {"catalogue": None}, bores)
    means = table.mean([dim for dim in table.dims if dim != "bore"])
    assert found.robust_diameter == pytest.approx(float(bores[means.argmin("bore")]), rel=3e-3)
    assert found.robust_cost == pytest.approx(float(means.min()), rel=1e-4)
