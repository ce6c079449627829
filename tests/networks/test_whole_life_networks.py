"""A network with trench prices, carbon and heat, against every design costed link by link."""

import itertools

import numpy as np
import pandas as pd
import pytest

import pipesweep as ps

BORES = np.array([0.08, 0.1, 0.125, 0.15, 0.2, 0.25])
LINKS = pd.DataFrame(
    {
        "from": ["S", "A", "A"],
        "to": ["A", "B", "C"],
        "length [m]": [800.0, 500.0, 300.0],
        "demand [m^3/s]": [0.005, 0.02, 0.01],
    }
)
FLOWS = np.array([0.035, 0.02, 0.01])
SHARED = {"density": 998.0, "viscosity": 1e-3, "efficiency": 0.7, "hours": 6000.0}
SHARED |= {"energy_price": 0.12, "interest_rate": 0.06, "lifetime": 30.0, "fixed_price": 40.0}
SHARED |= {"salvage_fraction": 0.2, "pump_price": 900.0, "pump_life": 12.0}
CARBON = {"energy_carbon": 0.5, "carbon_price": 300.0}
HEAT = {"temperature": 353.0, "ambient_temperature": 283.0, "heat_price": 0.08}
HEAT |= {"insulation_thickness": 0.03, "insulation_conductivity": 0.04, "insulation_price": 900.0}
CATALOGUE = ps.Catalogue(
    range(6),
    BORES,
    900 * BORES**1.3,
    lifetime=[50, 50, 15, 50, 20, 50],
    outer_diameters=BORES * 1.2,
)


def every_design(inputs, names):
    """Each output of each design. A line's costs are linear in its head."""
    lengths = LINKS["length [m]"].to_numpy()
    line = inputs | {"catalogue": CATALOGUE, "outputs": [*names, "head"]}
    links = [ps.evaluate(**line, flow=q, length=x) for q, x in zip(FLOWS, lengths, strict=True)]
    raised = ps.evaluate(**line, flow=FLOWS[0], length=lengths[0], static_head=1.0)
    totals = {name: [] for name in names}
    designs = list(itertools.product(range(BORES.size), repeat=3))
    heads = [link["head"].values for link in links]
    for name in names:
        a_metre = (raised[name] - links[0][name]).values[0]
        pipes = [
            link[name].values - a_metre * head * flow / FLOWS[0]
            for link, head, flow in zip(links, heads, FLOWS, strict=True)
        ]
        for a, b, c in designs:
            head = heads[0][a] + max(heads[1][b], heads[2][c])
            totals[name].append(pipes[0][a] + pipes[1][b] + pipes[2][c] + a_metre * head)
    return designs, totals


@pytest.mark.parametrize(
    ("more", "names"),
    [
        ({}, []),
        (CARBON, ["carbon_cost", "emissions"]),
        (
            HEAT | CARBON | {"pipe_carbon": 3e3},
            ["carbon_cost", "emissions", "heat_cost", "heat_loss"],
        ),
    ],
)
def test_the_design_is_the_cheapest_of_all(more, names):
    names = ["total_cost", "capital_cost", "energy_cost", *names]
    swept = {"interest_rate": [0.03, 0.1], "hours": [2000.0, 8000.0]}
    found = ps.size_network(LINKS, catalogue=CATALOGUE, **SHARED | more | swept)
    for k, (rate, hours) in enumerate(zip(*swept.values(), strict=True)):
        case = {"interest_rate": rate, "hours": hours}
        own = found.isel(case=k)
        designs, totals = every_design(SHARED | more | case, names)
        best = np.argmin(totals["total_cost"])
        assert tuple(own["size"].values) == designs[best]
        for name in names:
            assert own[name] == pytest.approx(totals[name][best], rel=1e-7), name


@pytest.mark.parametrize(
    ("more", "words"),
    [({"carbon_price": 80}, "no emissions"), ({"heat_load": 1e6}, "heat_load")],
)
def test_what_a_network_refuses(more, words):
    with pytest.raises(ps.InputError, match=words):
        ps.size_network(LINKS, catalogue=CATALOGUE, **SHARED | more)


def test_an_existing_pipe_loses_heat_and_costs_nothing_else():
    links = LINKS.assign(**{"existing_diameter [m]": [0.2, 0.15, 0.1]})
    given = SHARED | HEAT | {"pipe_carbon": 3e3, "pump_price": 0.0}
    found = ps.size_network(links, catalogue=CATALOGUE, **given)
    old = {"diameter": [0.2, 0.15, 0.1], "length": [800, 500, 300], "flow": FLOWS}
    lines = ps.evaluate(**given, **old, pipe_price=1, price_exponent=1)
    assert found.heat_cost == pytest.approx(float(lines.heat_cost.sum()))
    assert found.capital_cost == pytest.approx(0, abs=1e-8) and found.emissions == 0
    assert found.total_cost == pytest.approx(float(found.heat_cost + found.energy_cost))
