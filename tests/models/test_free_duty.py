"""A duty whose energy costs nothing is like an energy price of 0."""

import math

import pytest

import pipesweep as ps
from cases import WATER_MAIN

pytestmark = pytest.mark.filterwarnings("ignore::pipesweep.InputWarning")

LINE = WATER_MAIN | {"price_exponent": 1.0}
PAID = [{"share": 1, "flow_factor": 1.0}, {"share": 2, "flow_factor": 0.3}]
FREE = [row | {"energy_price_factor": 0} for row in PAID]


def test_the_narrowest_allowed_bore_wins():
    best = ps.optimize(**LINE, duty=FREE, max_velocity=2)
    assert float(best.diameter) == pytest.approx(math.sqrt(4 * LINE["flow"] / (2 * math.pi)))
    assert float(best.energy_cost) == 0


def test_a_pump_still_has_its_price():
    best = ps.optimize(**LINE, duty=FREE, pump_price=400)
    same = ps.optimize(**LINE | {"energy_price": 0}, duty=PAID, pump_price=400)
    assert float(best.diameter) == pytest.approx(float(same.diameter), rel=1e-9)


def test_with_no_limit_it_is_refused():
    with pytest.raises(ps.InputError, match="pumping is free.*min_diameter"):
        ps.optimize(**LINE, duty=FREE)


def test_rows_that_change_between_calls_are_read_again():
    rows = [dict(row) for row in PAID]
    before = ps.optimize(**LINE, duty=rows)
    rows[1]["flow_factor"] = 1.0
    after, steady = ps.optimize(**LINE, duty=rows), ps.optimize(**LINE)
    assert float(before.diameter) < float(after.diameter) == pytest.approx(float(steady.diameter))
