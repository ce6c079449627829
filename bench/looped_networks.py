"""Looped networks on one core: costs against the best known, solves against EPANET, and scale.

    python bench/looped_networks.py [FOLDER] [--seeds 10] [--pipes 1000 10000]

FOLDER has the public benchmarks, which this project does not hold; docs/loops.md gives its form.
Without it only the made-up towns are run.
"""

import argparse
import json
import os
import sys
import tempfile
import time
import warnings
from pathlib import Path

import epanet
import numpy as np

TESTS = str(Path(__file__).parents[1] / "tests")
sys.path.append(TESTS)

import pipesweep as ps  # noqa: E402
from looped_cases import EN, large_town, opened, pipes_on_sale  # noqa: E402
from pipesweep.common.text import table  # noqa: E402
from pipesweep.loops.one_case import LoopedCase  # noqa: E402
from pipesweep.loops.walker import Model, Walker  # noqa: E402
from pipesweep_kernels.loops.balance import solve_each  # noqa: E402
from workloads import peak_memory  # noqa: E402

# The cost to reach, and the share of the seeds that must reach it.
TARGETS = {
    "two_loop": (419_000, 0.9),
    "hanoi": (6_081_151, 0.9),
    "new_york": (38_643_816, 0.9),
    "fossolo": (29_000, 0.5),
    "pescara": (1_812_564, 0.5),
    "modena": (2_520_000, 0.5),
    "balerma": (1_923_426, 0.5),
    "ky4": (np.inf, 1),
}
FASTER = {"balerma": 15, "modena": 2.5}
MOST_SECONDS, CHANGES = 10, 4000


def keywords_of(folder):
    problem = json.loads((folder / "problem.json").read_text())
    least = problem.get("min_pressure_at", {})
    keys = {
        "links": folder / problem["inp"],
        "catalogue": ps.read_catalogue(folder / "prices.csv"),
        "min_pressure_head": problem["min_pressure"],
        "max_velocity": problem.get("max_velocity"),
        "demand_factor": problem.get("demand_multiplier"),
        "nodes": {node: {"min_pressure_head": head} for node, head in least.items()},
        "capital_charge": 1,
        "workers": 1,
    }
    if (highest := folder / "max_pressure.csv").exists():
        keys["nodes"] = highest
    if kept := problem.get("fixed"):
        with opened(keys["links"]) as project:
            keys |= {"keep": kept, "optional": [x for x in project.links if x not in kept]}
    return keys


def solve_times(result, path):
    """Seconds a solve, ours and EPANET's. Both start from the last flows, and change one pipe of
    a good design by a size, and back. EPANET has the file's own accuracy, and reads no result."""
    case = LoopedCase(result)
    model, random, design = Model(case.case), np.random.default_rng(0), case.design
    links = random.choice(model.links[model.task.free], CHANGES // 2)
    others = np.where(design[links] < case.case.widest[links], 1, -1) + design[links]
    links, options = links.repeat(2), np.column_stack([others, design[links]]).ravel()
    bores = case.case.options.bores / case.case.layout.project.bore
    theirs = list(zip((links + 1).tolist(), np.maximum(bores[links, options], 1e-4), strict=True))
    walker, times = Walker(model, 0), []
    walker.take(design)
    changes, out = np.column_stack([model.link_places[links], options]), np.empty(CHANGES)
    with opened(path, accuracy=None) as project:
        project(
            "setoption",
            EN.EN_DEMANDMULT,
            project("getoption", EN.EN_DEMANDMULT) * case.case.values["demand_factor"],
        )
        for link in case.case.layout.pipes.tolist():
            project("setlinkvalue", link + 1, EN.EN_DIAMETER, bores[link, design[link]] or 1e-4)
        for _ in range(5):
            began = time.process_time()
            solve_each(model.plan, walker.task, walker.state, changes, out)
            between = time.process_time()
            for link, bore in theirs:
                epanet.EN_setlinkvalue(project.handle, link, EN.EN_DIAMETER, bore)
                epanet.EN_initH(project.handle, EN.EN_NOSAVE)
                epanet.EN_runH(project.handle)
            times.append((between - began, time.process_time() - between))
    return np.min(times, axis=0) / CHANGES


def benchmark(folder, seeds):
    (target, share), keys, costs, times = TARGETS[folder.name], keywords_of(folder), [], []
    for seed in range(seeds if share == 0.9 else (seeds + 1) // 2):
        began = time.process_time()
        result = ps.size_network(**keys, seed=seed)
        times.append(time.process_time() - began)
        costs.append(round(float(np.nan_to_num(result.total_cost, nan=1e99))))
    reached = sum(cost <= min(target, 1e98) for cost in costs)
    ours, theirs = solve_times(result, keys["links"])
    is_met = reached >= share * len(costs) and max(times) <= MOST_SECONDS
    is_met &= theirs / ours >= FASTER.get(folder.name, 0)
    return (
        folder.name,
        *(f"{cost:,.0f}" for cost in (target, np.median(costs), min(costs), max(costs))),
        f"{reached} of {len(costs)}",
        f"{max(times):.1f}",
        f"{1e6 * ours:.2f}, {1e6 * theirs:.1f}: {theirs / ours:.1f}×",
        "met" if is_met else "MISSED",
    )


def size_town(path, **more):
    keys = {"min_pressure_head": 20, "max_velocity": 2, "capital_charge": 1, "workers": 1}
    return ps.size_network(path, pipes_on_sale(), **keys, **more)


def at_scale(pipes, folder):
    """In a new process, with its start and its reading."""
    (path := Path(folder, "town.inp")).write_text(large_town(pipes))
    script = (
        f"import sys; sys.path.append({str(Path(__file__).parent)!r})\n"
        f"from looped_networks import size_town\nassert size_town({str(path)!r}).total_cost > 0"
    )
    began = os.times().children_user
    memory = peak_memory(script)
    return f"{pipes:,}", f"{os.times().children_user - began:.1f}", f"{memory:,.0f}"


def noted(row):
    print(*row, sep="; ", file=sys.stderr, flush=True)
    return row


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", nargs="?", type=Path, help="with a folder for each benchmark")
    parser.add_argument("--seeds", type=int, default=10, help="for the larger networks, half")
    parser.add_argument("--pipes", type=int, nargs="*", default=[1000, 10_000, 50_000])
    options = parser.parse_args()
    warnings.simplefilter("ignore", ps.InputWarning)
    with tempfile.TemporaryDirectory() as scratch:
        (path := Path(scratch, "small.inp")).write_text(large_town(20))
        size_town(path, trials=100)  # which compiles
        if options.folder:
            titles = ["network", "target", "median", "least", "most", "reached", "seconds"]
            found = (options.folder / name for name in TARGETS)
            rows = [noted(benchmark(folder, options.seeds)) for folder in found if folder.is_dir()]
            header = (*titles, "µs a solve: ours, EPANET's", "")
            print(*table([header, *rows], "<>>>>>>><"), "", sep="\n", flush=True)
        rows = [noted(at_scale(pipes, scratch)) for pipes in options.pipes]
        print(*table([("pipes", "seconds", "MiB"), *rows], ">>>"), sep="\n")


if __name__ == "__main__":
    main()
