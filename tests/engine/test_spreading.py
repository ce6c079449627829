"""Dense grids, which are solved at nodes, against the same cases solved directly."""

import numpy as np
import pytest
import xarray as xr

import pipesweep as ps
from cases import GAS_MAIN, WATER_MAIN, span, without
from pipesweep.batch.choosing import load_job
from pipesweep.batch.running import run_job
from pipesweep.engine import clamping, grids, price_runs, spreading
from pipesweep.engine.cluster import connect
from pipesweep.engine.pieces import Pieces
from pipesweep.inputs.variables import INPUTS
from pipesweep.models import MODELS, seams
from pipesweep.models.posing import SETTINGS, read_problem
from pipesweep.solving.cautions import watched
from pipesweep.store.location import locate

pytestmark = pytest.mark.filterwarnings("ignore::pipesweep.InputWarning")

FLOWS, PRICES = np.geomspace(0.004, 0.9, 130), np.linspace(0.04, 0.4, 90)
DUTY = [{"share": 2}, {"share": 3, "flow_factor": 0.7}, {"share": 1, "flow_factor": 0.2}]
STATIONS = {
    **{name: WATER_MAIN[name] for name in ("flow", "density", "viscosity", "length", "efficiency")},
    "model": "pump_spacing",
    "pump_power": 2e5,
    "power_cost": 0.5,
    "fittings_k": 4.0,
    "wall_ratio": 0.02,
    "pipe_specific_weight": 77e3,
    "pipe_cost_per_weight": 0.05,
}
GENEREAUX = {"model": "genereaux", "preset": "carbon_steel_2008", "density": 998, "viscosity": 1e-3}
FROM_INLET = without(GAS_MAIN, "outlet_pressure") | {"inlet_pressure": 7e6}
NAMED = without(WATER_MAIN, "density", "viscosity") | {"fluid": "water", "temperature": 360.0}
NAMED_GAS = without(GAS_MAIN, *MODELS["gas"].fluid_properties) | {"fluid": "methane"}
WHOLE_LIFE = {
    "pump_price": 400.0,
    "pump_life": 12.0,
    "salvage_fraction": 0.2,
    "fixed_price": 15.0,
    "linear_price": 40.0,
    "pipe_carbon": 200.0,
    "energy_carbon": 0.3,
    "carbon_price": 0.1,
}


@pytest.fixture(autouse=True)
def spread_cells(monkeypatch):
    """Spread small grids too. The list gets the share of cells of each output that is spread."""
    shares, spread = [], spreading.spread

    def counted(at_nodes, cuts, weights, cells, out):
        shares.append(cells.mean())
        spread(at_nodes, cuts, weights, cells, out)

    monkeypatch.setattr(spreading, "spread", counted)
    monkeypatch.setattr(grids, "_LEAST_SPREAD", 2)
    for name in ("_POINTS_A_NODE", "_POINTS_A_FINE_NODE", "_POINTS_A_CELL", "_WORTH_A_CALL"):
        monkeypatch.setattr(spreading, name, 1)
    return shares


def solved(task, inputs, axes, **more):
    """Every output, and the bits that warnings are counted from."""
    inputs = dict(inputs)
    settings = {name: inputs.pop(name) for name in inputs.keys() & {*SETTINGS}}
    problem, given = read_problem(task, inputs | dict.fromkeys(axes, 1.0), **settings, **more)
    known = seams._OUTPUTS.split()
    extra = [x for x in problem.model.on_request if x in known and "diameter_" not in x]
    band = ["diameter_low", "diameter_high"] * (task == "optimize")
    outputs = dict.fromkeys([*problem.outputs, *extra, *band, *watched(problem)])
    mesh = dict(zip(axes, np.meshgrid(*axes.values(), indexing="ij", sparse=True), strict=True))
    gaps = frozenset(name for name, x in axes.items() if np.isnan(x).any())
    shape, places = tuple(map(len, axes.values())), {name: (k,) for k, name in enumerate(axes)}
    values = {name: float(x) for name, x in given.items()} | mesh
    return grids.Grid(problem.with_outputs(*outputs), shape, values, places, gaps).solve(1)


def assert_as_direct(inputs, axes, task="optimize"):
    spread, direct = solved(task, inputs, axes), solved(task, inputs, axes, direct=True)
    for name, values in direct.items():
        np.testing.assert_allclose(spread[name], values, rtol=1e-9, atol=0, err_msg=name)


def limit(name, output, scale=1.0, shift=0.0):
    return lambda at: {name: scale * at[output] + shift}


def price_break(small):
    return lambda at: {"price_break_diameter": at["diameter"], "small_price_exponent": small}


def at_reynolds(level):
    """With the bore held, so that the viscosity moves Re alone."""
    return lambda at: {
        "viscosity": 1e-3 * at["reynolds"] / level,
        "min_diameter": at["diameter"],
    }


# The line, and the inputs that put a kink where it has these outputs.
KINKS = {
    "max_velocity": (WATER_MAIN, limit("max_velocity", "velocity")),
    "min_velocity": (WATER_MAIN, limit("min_velocity", "velocity")),
    "min_diameter": (WATER_MAIN, limit("min_diameter", "diameter")),
    "max_diameter": (WATER_MAIN, limit("max_diameter", "diameter")),
    "max_head": (WATER_MAIN | {"static_head": 20.0}, limit("max_head", "head")),
    "max_head_loss": (WATER_MAIN, limit("max_head_loss", "head")),
    "drop with fittings": (
        WATER_MAIN | {"elbow_90": 6, "globe_valve": 1},
        limit("max_pressure_drop", "pressure_drop"),
    ),
    "gradient": (WATER_MAIN, limit("max_pressure_gradient", "pressure_gradient")),
    "head gradient": (WATER_MAIN, limit("max_head_gradient", "head", 1e-3)),
    "rating": (WATER_MAIN | {"wave_speed": 400.0}, limit("pressure_rating", "peak_pressure")),
    "two limits": (WATER_MAIN | {"max_diameter": 0.3}, limit("max_velocity", "velocity")),
    "zero head": (WATER_MAIN, limit("static_head", "head", -1.0)),
    "standing pressure": (
        WATER_MAIN | {"static_head": -0.2, "delivery_head": 30.0},
        limit("static_head", "head", -1.0, 29.8),
    ),
    "a price that steepens": (WATER_MAIN, price_break(0.8)),
    "a price that flattens": (WATER_MAIN, price_break(2.0)),
    "laminar": (WATER_MAIN, at_reynolds(2000)),
    "turbulent": (WATER_MAIN, at_reynolds(4000)),
    "free regimes": (WATER_MAIN, limit("viscosity", "reynolds", 1e-3 / 3000)),
    "churchill": (WATER_MAIN | {"friction": "churchill"}, at_reynolds(4000)),
    "rough": (WATER_MAIN | {"friction": "swamee_jain"}, limit("roughness", "diameter", 0.009)),
    "motor": (WATER_MAIN, lambda at: {"length": 1000 * 6200 / at["power"]}),
    "a laminar period": (WATER_MAIN | {"duty": DUTY}, at_reynolds(4000 / 0.2)),
    "a period downhill": (WATER_MAIN | {"duty": DUTY}, limit("static_head", "head", -0.49)),
    "growth": (WATER_MAIN | {"flow_growth": 0.02}, limit("min_velocity", "velocity", 1.02**-29)),
    "gas speed": (GAS_MAIN, limit("max_mach", "mach")),
    "gas drop": (GAS_MAIN, limit("max_pressure_drop", "pressure_drop")),
    "gas rating": (GAS_MAIN, limit("pressure_rating", "inlet_pressure", 1.0, -101325.0)),
    "gas suction": (GAS_MAIN, limit("suction_pressure", "inlet_pressure")),
    "gas from its inlet": (FROM_INLET, limit("max_velocity", "velocity")),
    "stations downhill": (STATIONS, limit("slope", "head", -1e-3)),
    "a hot discharge": (GAS_MAIN, lambda at: {"efficiency": 0.5, "length": 2e5}),
    "boiling": (NAMED, limit("pressure", "pressure_drop", 1.0, 7e4)),
    "a named gas": (NAMED_GAS, limit("max_velocity", "velocity")),
    "whole life": (WATER_MAIN | WHOLE_LIFE, price_break(2.0)),
    "genereaux": (GENEREAUX, limit("max_velocity", "velocity")),
}


def place_on(axis, rng):
    """Anywhere; or a hair from the end of a piece, or from a node."""
    stretch = Pieces.coarsest(axis, 1.0).stretch(axis)
    choices = (rng.uniform(axis[0], axis[-1], 1), stretch.nodes[stretch.cuts.nodes[1:] - 1], axis)
    near = rng.choice((*choices, stretch.nodes)[rng.integers(4)])
    return near * (1 + rng.choice([-1, 1]) * 10 ** rng.uniform(-13, -3))


@pytest.mark.parametrize("kink", KINKS)
def test_a_kink_anywhere_leaves_values_and_flags_as_direct(kink, spread_cells):
    rng, (line, put) = np.random.default_rng(list(KINKS).index(kink)), KINKS[kink]
    flow, scale = ("mass_flow", 100.0) if "mass_flow" in line else ("flow", 1.0)
    price = "power_cost" if "power_cost" in line else "energy_price"
    axes = {flow: scale * FLOWS, price: PRICES}
    for _ in range(6):
        there = {name: np.array([place_on(axis, rng)]) for name, axis in axes.items()}
        at = {name: x.item() for name, x in solved("optimize", line, there).items()}
        assert_as_direct(line | put(at), axes)
    assert spread_cells or kink == "a period downhill"


@pytest.mark.parametrize("depth", [1e-8, 1e-6, 1e-5, 1e-4])
def test_a_limit_that_binds_only_between_two_nodes_is_found(depth):
    line = WATER_MAIN | {"price_exponent": 0.8, "roughness": 2e-5}
    axes = {"flow": np.geomspace(1e-4, 10, 4000), "length": np.linspace(900, 1100, 32)}
    speeds = solved("optimize", line, axes, direct=True)["velocity"][:, 0]
    assert 0 < speeds.argmax() < speeds.size - 1
    line["max_velocity"] = speeds.max() * (1 - depth)
    assert 0 < (speeds > line["max_velocity"]).sum() < 300
    assert_as_direct(line, axes)


def test_axes_may_be_unsorted_and_hold_repeats_zeros_negatives_and_gaps(spread_cells):
    rng = np.random.default_rng(1)
    axes = {
        "static_head": rng.permutation([*np.linspace(-40, 40, 81), np.nan, 7.0, 7.0, np.nan]),
        "viscosity": np.array([1e-3, np.nan, 2.0]),
        "flow": np.array([*rng.lognormal(-3, 1, 70), 0.0]),
        "interest_rate": np.linspace(0.1, 0, 25),
        "pump_price": np.array([0.0, 500.0]),
    }
    assert_as_direct(WATER_MAIN | {"min_diameter": 0.05}, axes)
    assert max(spread_cells) > 0.1


@pytest.mark.parametrize(
    "line",
    [
        WATER_MAIN | {"static_head": -8.0, "max_velocity": 2.5, "max_head_loss": 30.0},
        without(WATER_MAIN, "roughness") | {"hazen_williams_c": 130.0},
        FROM_INLET,
        STATIONS,
    ],
)
def test_given_bores_are_costed_as_direct(line, spread_cells):
    flow = {"mass_flow": 100 * FLOWS} if "mass_flow" in line else {"flow": FLOWS}
    assert_as_direct(line, flow | {"diameter": np.geomspace(0.02, 2, 150)}, "evaluate")
    assert spread_cells


@pytest.fixture
def clamped(monkeypatch):
    calls, fill = [], clamping.Clamper._fill
    monkeypatch.setattr(clamping.Clamper, "_fill", lambda *x: calls.append(fill(*x)))
    return calls


@pytest.mark.parametrize(
    "limits",
    [
        {"min_velocity": 1.0, "max_velocity": 1.6},
        {"max_diameter": 0.3, "max_pressure_drop": 5e4, "elbow_90": 6},  # some have no bore
        {"min_diameter": 0.2, "max_diameter": 0.2},
        {"max_head": 25.0, "static_head": 25.0},
        {"max_diameter": WATER_MAIN["roughness"]},
        {"max_velocity": 1.1, "min_velocity": 0.9, "viscosity": 0.06},
        {"max_head": 30.0, "static_head": 20.0, "duty": DUTY, "flow_growth": 0.01},
        {"pressure_rating": 6e5, "wave_speed": 400.0},
    ],
)
def test_a_free_grid_brought_within_limits_is_as_direct(limits, clamped):
    line, flows = WATER_MAIN | {"min_diameter": 0.0} | limits, np.append(FLOWS, 0.0)
    assert_as_direct(line, {"flow": flows, "energy_price": PRICES})
    assert_as_direct(line, {"energy_price": PRICES, "flow": flows, "length": np.array([9e2, 2e3])})
    assert len(clamped) == 2


def test_a_limit_on_its_own_axis_may_tie_with_the_free_optimum(clamped):
    axes = {"flow": FLOWS[::4], "energy_price": PRICES}
    free = solved("optimize", WATER_MAIN, axes, direct=True)["diameter"][20, 40]
    ties = free * (1 + np.array([-1e-7, -1e-9, -2e-16, 0, 2e-16, 1e-12, 1e-9, 1e-7, 0.3]))
    for name in ("min_diameter", "max_diameter"):
        assert_as_direct(WATER_MAIN, axes | {name: ties})
    assert len(clamped) == 2


def test_a_bore_that_a_limit_holds_is_that_limit_exactly(spread_cells):
    axes = ps.grid(flow=FLOWS, energy_price=PRICES)
    assert (ps.optimize(**WATER_MAIN | axes, min_diameter=1.7).diameter == 1.7).all()
    assert spread_cells


def test_bits_do_not_depend_on_blocks_workers_or_the_other_outputs(
    tmp_path, monkeypatch, spread_cells
):
    line = WATER_MAIN | {"max_velocity": 1.5, "static_head": -2.0}
    flows = np.random.default_rng(2).permutation(FLOWS)
    axes = {"flow": flows.tolist(), "density": [800.0, 1000.0], "energy_price": span(0.04, 0.4, 90)}
    crossed = line | ps.grid(**axes | {"energy_price": PRICES})
    whole = ps.optimize(**crossed, workers=1)
    assert spread_cells and not whole.equals(ps.optimize(**crossed, direct=True))
    monkeypatch.setattr(grids, "_LEAST_SPREAD_BLOCK", 1500)
    xr.testing.assert_equal(ps.optimize(**crossed, workers=3), whole)
    xr.testing.assert_equal(ps.optimize(**crossed, outputs=["power"]).power, whole.power)
    summaries = []
    for more in ({"block_points": 2900}, {"block_points": 10**6}, {"direct": True}):
        store = tmp_path / f"{len(summaries)}.zarr"
        job = load_job({"inputs": line | axes, **more})
        summary = run_job(job, locate(store), workers=2).ledger.summary
        summaries.append((summary["flags"], summary["cautions"]))
        if "direct" not in more:
            stored = ps.open_result(store).load()
            for name in whole:
                np.testing.assert_array_equal(stored[name].transpose(*whole.dims), whole[name])
    assert summaries[0] == summaries[1] == summaries[2]


@pytest.fixture(scope="module")
def cluster():
    with connect("local", 2) as client:
        yield client


@pytest.mark.parametrize("limits", [{}, {"max_pressure_drop": 4e4}, {"static_head": -2.0}])
def test_bits_are_the_same_in_parts_and_on_a_cluster(limits, tmp_path, monkeypatch, cluster):
    """With the real thresholds, since a worker is another process."""
    monkeypatch.undo()
    axes = {"flow": np.geomspace(0.004, 0.9, 900), "energy_price": np.linspace(0.04, 0.4, 600)}
    line, outputs = WATER_MAIN | limits, ["diameter", "total_cost"]
    whole = ps.optimize(**line | ps.grid(**axes), outputs=outputs)
    assert not whole.equals(ps.optimize(**line | ps.grid(**axes), outputs=outputs, direct=True))
    inputs = line | {name: x.tolist() for name, x in axes.items()}
    study = {"inputs": inputs, "outputs": outputs, "block_points": 70_000}
    for part in (2, 0, 1):
        in_parts = ps.run(study, tmp_path / "parts.zarr", part=(part, 3))
    on_cluster = ps.run(study, tmp_path / "cluster.zarr", scheduler=cluster)
    for stored in (in_parts, on_cluster):
        for name in whole:
            np.testing.assert_array_equal(stored[name].transpose(*whole.dims), whole[name])


def test_what_is_not_known_to_be_smooth_is_solved_directly(monkeypatch, spread_cells):
    crossed = WATER_MAIN | ps.grid(flow=FLOWS, energy_price=PRICES)
    ps.optimize(**crossed, direct=True)
    ps.optimize(**crossed, temperature=350, ambient_temperature=280, heat_loss_coefficient=0.4)
    assert set(INPUTS) >= seams._INPUTS
    monkeypatch.setattr(seams, "_INPUTS", seams._INPUTS - {"hours"})
    ps.optimize(**crossed)
    assert not spread_cells


def test_whole_numbers_and_counted_pumps_are_not_interpolated(spread_cells):
    assert_as_direct(WATER_MAIN | WHOLE_LIFE, {"lifetime": np.linspace(10, 50, 60), "flow": FLOWS})
    assert spread_cells


@pytest.fixture
def runs_filled(monkeypatch):
    filled, fill = [], price_runs.envelopes.fill_runs
    monkeypatch.setattr(price_runs.envelopes, "fill_runs", lambda *x: filled.append(fill(*x)))
    return filled


CLASSES = ps.Catalogue(
    names=[f"size {k}" for k in range(16)],
    diameters=np.repeat(np.geomspace(0.06, 0.9, 8), 2) * np.tile([0.95, 1.0], 8),
    prices=np.repeat(900 * np.geomspace(0.06, 0.9, 8) ** 1.3, 2) * np.tile([1.1, 1.0], 8),
    pressure_rating=np.tile([16e5, 6e5], 8),
)
UNPRICED = without(WATER_MAIN, "pipe_price", "price_exponent")


@pytest.mark.parametrize(
    "line, price",
    [
        (WATER_MAIN | {"static_head": -3.0}, "energy_price"),
        (WATER_MAIN | {"min_velocity": 0.9, "max_velocity": 1.4}, "energy_price"),
        (WATER_MAIN | {"duty": DUTY, "pump_price": 300.0}, "energy_price"),
        (WATER_MAIN | WHOLE_LIFE, "carbon_price"),
        (WATER_MAIN, "pipe_price"),
        (UNPRICED | {"catalogue": CLASSES, "static_head": 55.0}, "energy_price"),
        (UNPRICED | {"catalogue": CLASSES, "static_head": 55.0}, "price_factor"),
        (NAMED_GAS, "energy_price"),
    ],
)
def test_a_catalogue_along_prices_is_as_direct(line, price, runs_filled):
    rng, line = np.random.default_rng(3), {"catalogue": "schedule 40"} | line
    flows = {"mass_flow": 100 * FLOWS} if "mass_flow" in line else {"flow": [*FLOWS, np.nan, 0]}
    flows = {name: np.array(values) for name, values in flows.items()}
    prices = line.get(price, 1.0) * np.geomspace(0.05, 20, 100)
    assert_as_direct(line, flows | {price: prices})
    assert_as_direct(line, {price: rng.choice(prices, 120)} | flows)
    assert runs_filled


def test_prices_within_rounding_of_a_change_of_size_choose_as_direct(tmp_path, runs_filled):
    line, low, high = WATER_MAIN | {"catalogue": "schedule 40"}, 0.01, 0.12
    size = ps.prepare("energy_price", **without(line, "energy_price"))
    for _ in range(70):
        middle = (low + high) / 2
        low, high = (low, middle) if size(middle).size == size(0.12).size else (middle, high)
    prices = np.array([*PRICES, *(low + np.spacing(low) * np.arange(-20, 20))])
    axes = {"length": np.linspace(900, 1100, 41), "energy_price": prices}
    assert_as_direct(line, axes)
    assert runs_filled
    inputs = WATER_MAIN | {name: x.tolist() for name, x in axes.items()}
    ps.run({"catalogue": "schedule 40", "inputs": inputs, "block_points": 50}, tmp_path / "x.zarr")
    stored, whole = ps.open_result(tmp_path / "x.zarr"), ps.optimize(**line | ps.grid(**axes))
    np.testing.assert_array_equal(stored.total_cost.transpose(*whole.dims), whole.total_cost)
