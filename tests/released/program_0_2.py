"""A program written against release 0.2.0 that uses each call it added. Never edit it to pass."""

import warnings
from pathlib import Path

import pandas as pd

import pipesweep as ps
from pipesweep.cli import main

MONEY = {"efficiency": 0.7, "hours": 6000, "energy_price": 0.12, "capital_charge": 0.08}
PRICE = {"pipe_price": 900, "price_exponent": 1.3}
WATER = {"density": 998, "viscosity": "1 cP"}
MAIN = MONEY | PRICE | {"flow": "50 L/s", "length": "1 km"}


def near(found, expected, tolerance=1e-6):
    assert abs(float(found) / expected - 1) < tolerance, (float(found), expected)


with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always", ps.InputWarning)
    ps.optimize(**MAIN | WATER | {"roughness": 0.045})
assert [warning.category for warning in caught] == [ps.InputWarning]

real = ps.optimize(
    **MAIN,
    fluid="water",
    temperature="15 degC",
    fittings={"elbow_90": 4, "gate_valve": 2},
    duty=[{"share": 0.7, "flow_factor": 0.6}, {"share": 0.3, "energy_price_factor": 1.5}],
    delivery_pressure="2 bar",
    wave_speed=400,
    pressure_rating="16 bar",
    max_head_gradient="20 m/km",
    outputs=["diameter", "peak_pressure", "pressure_drop"],
)
near(real.diameter, 0.2118919)
aged = ps.optimize(**MAIN | WATER, friction="hazen_williams", hazen_williams_c=130)
near(aged.diameter, 0.2352494)
gas = {"model": "gas", "molar_mass": 0.016, "heat_capacity_ratio": 1.3, "viscosity": 1.1e-5}
gas |= {"temperature": "15 degC", "outlet_pressure": "40 bara"}
near(ps.optimize(**MONEY | PRICE | gas, mass_flow=20, length="10 km").diameter, 0.4451862)

bores = [0.15, 0.2, 0.25, 0.3]
sizes = ps.Catalogue(list("abcd"), bores, [76, 111, 148, 188], pressure_rating=[1.6e6] * 4)
assert ps.Catalogue(**sizes.describe()) == sizes
prices = pd.DataFrame({"n": list("abc"), "w": [150, 200, 250], "kind": ["PE", "PE", "PVC"]})
prices["price [EUR/m]"] = [76, 111, 148]
picked = ps.read_catalogue(
    prices, columns={"name": "n", "diameter": {"title": "w", "unit": "mm"}}, where={"kind": "PE"}
)
assert list(picked.names) == ["a", "b"]

lines = pd.DataFrame({"tag": ["a", "b"], "Q": [50, 8], "area": ["north", "south"]})
sized = ps.size_lines(
    lines,
    {"inputs": MAIN | WATER},
    columns={"flow": {"title": "Q", "unit": "L/s"}},
    where={"area": "north"},
    out="lines.csv",
    file_units="us",
)
assert len(sized) == 1 and "diameter [in]" in pd.read_csv("lines.csv")

links = pd.DataFrame(
    {
        "from": ["tank", "A", "A"],
        "to": ["A", "B", "C"],
        "length [m]": [800, 400, 650],
        "elevation [m]": [4, 9, 2],
        "demand [L/s]": [20, 25, 15],
    }
)
shared = MONEY | WATER | {"min_pressure_head": 10}
design = ps.size_network(links, sizes, **shared, out="design.inp", max_states=100_000, workers=1)
assert [design.names[int(k)] for k in design["size"]] == ["c", "b", "a"] and design.gap == 0
near(design.total_cost, 31512.084)
assert ps.size_network(links, sizes, True, **shared).total_cost <= design.total_cost
swept = ps.size_network(links, sizes, **shared | ps.grid(energy_price=[0.06, 0.12]))
near(swept.total_cost[1], 31512.084)
demand = {"distribution": "triangular", "low": 0.7, "mode": 1, "high": 1.5}
sampled = ps.size_network(links, sizes, **shared, demand_factor=demand, samples=64, reliability=0.9)
assert sampled.robust_cost > design.total_cost

figures = [
    *(getattr(ps.charts, name)(design, units="us") for name in ("grade", "head", "tree")),
    ps.charts.sweep(swept, "energy_price", footer=False),
]
assert all(figure.axes for figure in figures)
assert ps.report(sampled, "network.html") == Path("network.html")

study = {"inputs": MAIN | WATER | {"flow": [0.02, 0.05]}, "digits": 4}
near(ps.run(study, "digits.zarr").diameter[1], ps.optimize(**MAIN | WATER).diameter.item(), 1e-4)
health = ps.status("digits.zarr")
assert health.releases == (ps.__version__,)
ps.export("digits.zarr", "digits.csv", outputs=["diameter"], file_units="us")
assert "diameter [in]" in pd.read_csv("digits.csv")

links.to_csv("links.csv", index=False)
prices.rename(columns={"n": "size", "w": "ID (mm)"}).drop(columns="kind").to_csv(
    "prices.csv", index=False
)
inputs = "".join(f"{name} = {value!r}\n" for name, value in shared.items())
Path("links.toml").write_text(f'catalogue = "prices.csv"\n[inputs]\n{inputs}')
assert main(["network", "links.csv", "--study", "links.toml", "--out", "sized.xlsx"]) == 0
