"""The compiled solver against EPANET, and its linear estimates against solving again."""

import numpy as np
import pytest

import pipesweep as ps
from looped_cases import BORES, EN, opened, pipes_on_sale, town
from pipesweep.loops.case import Case
from pipesweep.loops.study import load_network
from pipesweep.loops.walker import Model, Walker
from pipesweep_kernels.loops.arrays import SLOPE
from pipesweep_kernels.loops.pricing import bargain

TANK = {"PIPES": "T T0 J9 100 200 120"}
PUMPED = {"RESERVOIRS": "Well 5", "CURVES": "one 20 60 | three 0 80 | three 20 60 | three 35 20"}
KINDS = {
    "Hazen-Williams": {"sources": 3},
    "Darcy-Weisbach": {"law": "D-W", "sources": 2},
    "laminar and transitional": {"law": "D-W", "demand": 0.08},
    "Chezy-Manning": {"law": "C-M"},
    "US units": {"OPTIONS": "Units GPM", "demand": 20},
    "acre-feet": {"OPTIONS": "Units AFD | Viscosity 1.5", "law": "D-W", "demand": 0.1},
    "patterns": {"PATTERNS": "1 1.7 0.5", "DEMANDS": "J3 2 | J3 -0.5", "demand": 0.5},
    "check valve, closed pipe": {"PIPES": "C J20 J0 500 99 120 0 CV | X J1 J19 9 99 120 0 Closed"},
    "tank": TANK | {"TANKS": "T0 50 5 0 9 10"},
    "empty tank": TANK | {"TANKS": "T0 59 0 0 9 10"},
    "full tank": TANK | {"TANKS": "T0 30 9 0 9 10"},
    "pump of one point": PUMPED | {"PUMPS": "U Well J12 HEAD one"},
    "pump of three, slowed": PUMPED | {"PUMPS": "U Well J12 HEAD three SPEED 0.9"},
    "pump too weak": PUMPED | {"PUMPS": "U Well J12 HEAD one SPEED 0.6"},
    "pump of constant power": PUMPED | {"PUMPS": "U Well J12 POWER 5"},
    "pump shut by a control": PUMPED
    | {"PUMPS": "U Well J12 HEAD one", "CONTROLS": "LINK U CLOSED AT TIME 0"},
    "throttle": {"VALVES": "V J0 J24 100 TCV 15"},
}


def model_of(path, bores=BORES[1:6], **keys):
    document = {"catalogue": pipes_on_sale(bores), "inputs": {"capital_charge": 1}, "sampling": {}}
    study, _ = load_network(document | keys, path, [])
    return Model(Case(study.network, study.fixed))


@pytest.mark.parametrize("kind", KINDS)
def test_heads_agree_with_epanet(kind, tmp_path):
    (path := tmp_path / "town.inp").write_text(town(5, **KINDS[kind]))
    model, random = model_of(path), np.random.default_rng(1)
    assert not model.by_toolkit
    walker, case = Walker(model, 0), model.case
    metre, millimetre = (0.3048, 25.4) if "Units" in KINDS[kind].get("OPTIONS", "") else (1, 1)
    with opened(path) as theirs:
        for _ in range(5):
            design = random.integers(case.options.counts)
            for link in case.layout.pipes.tolist():
                bore = BORES[1 + design[link]] / millimetre
                theirs("setlinkvalue", link + 1, EN.EN_DIAMETER, float(bore))
            walker.take(design, afresh=False), walker.solve()
            ours = (walker.solved.heads[0] - case.layout.ground)[: theirs.junctions]
            assert ours == pytest.approx(theirs.pressures() * metre, abs=1e-4)


def test_what_the_rest_opposes_to_each_pipe_is_that_of_the_dense_inverse(tmp_path):
    (path := tmp_path / "town.inp").write_text(town(9, streets=0.8, sources=3))
    walker = Walker(model := model_of(path), 0)
    walker.take(model.case.widest), walker.solve()
    adjoint, plan = walker._adjoint(1), model.plan
    prices, worth = np.ones((3, *model.reach.shape)), np.zeros(adjoint.rest.shape)
    standing = np.array([[0.0, 1.0, 0.0]])  # a step in which no pipe moves
    shared = plan, walker.task, walker.state, adjoint
    bargain(*shared, prices, model.reach, worth, standing, walker.seed, walker.stop)
    loops = np.zeros((plan.column.size - 1, plan.core))
    rows = np.repeat(np.arange(len(loops)), np.diff(plan.loops.start))
    loops[rows, plan.loops.place] = plan.loops.value
    slopes = walker.state.links[0, SLOPE, : plan.core]
    shares = (loops * np.linalg.solve(loops * slopes @ loops.T, loops)).sum(axis=0)
    assert adjoint.rest[0, : plan.core] + slopes == pytest.approx(1 / shares, rel=1e-6)


def test_the_factors_of_a_large_grid_stay_sparse(tmp_path):
    (path := tmp_path / "town.inp").write_text(town(50, streets=1, demand=0.01))
    plan = model_of(path).plan
    assert plan.column.size - 1 == 49**2 and np.diff(plan.loops.start).max() == 4
    assert plan.row.size < 15 * 49**2


@pytest.mark.parametrize(
    "more",
    [
        {"EMITTERS": "J3 0.3"},
        {"OPTIONS": "Demand Model PDA | Required Pressure 45"},
        {"VALVES": "V J0 J5 100 FCV 2"},
        {"RESERVOIRS": "Well 5", "PUMPS": "U Well J5 HEAD c", "CURVES": "c 1 60 | c 9 40"},
    ],
    ids=["emitter", "pressure-driven", "valve", "curve"],
)
def test_what_is_not_modelled_runs_on_the_toolkit(more, tmp_path):
    (path := tmp_path / "town.inp").write_text(town(3, 2, demand=5, **more))
    assert model_of(path).by_toolkit
    keys = {"min_pressure_head": 30, "capital_charge": 1, "trials": 600}
    best = ps.size_network(path, pipes_on_sale(), **keys, out=tmp_path / "sized.inp")
    with opened(tmp_path / "sized.inp") as theirs:
        pressures = theirs.pressures()
    assert pressures == pytest.approx(best.pressure_head.values[:6], abs=1e-5)
    assert 30 <= pressures.min() < 33
