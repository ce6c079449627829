"""Time this checkout against a released commit, on one core, in alternate processes.

python bench/against_release.py [COMMIT] [WORD ...]     only the work that has one of the words
"""

import contextlib
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from workloads import GAS_MAIN, WATER_MAIN, turbulent_cases

ROOT, RELEASE, ROUNDS = Path(__file__).parents[1], "061783d", 7
FIRST_RUN = "the first `pipesweep size`, on two cores"


def work_by_name():
    import pipesweep as ps
    from network_cases import gravity_scheme
    from test_uncertainty import FIVE

    def optima(inputs, **more):
        return lambda: ps.optimize(**inputs | more, outputs=["diameter"], workers=1)

    def sampled(count, **more):
        return lambda: ps.simulate(**WATER_MAIN | FIVE, **more, samples=count, workers=1)

    def axes(flows=250, densities=80, prices=200, least_flow=2e-3):
        return WATER_MAIN | ps.grid(
            flow=np.geomspace(least_flow, 1000 * least_flow, flows),
            density=np.linspace(700, 1200, densities),
            energy_price=np.linspace(0.04, 0.4, prices),
        )

    def to_zarr():
        spans = {"flow": (2e-3, 2.0, 1000), "density": (700, 1200, 200)}
        spans["energy_price"] = (0.04, 0.4, 200)
        swept = {name: {"from": a, "to": b, "count": n} for name, (a, b, n) in spans.items()}
        swept["flow"]["spacing"] = "log"
        with tempfile.TemporaryDirectory() as folder:
            study = {"outputs": ["diameter"], "inputs": WATER_MAIN | swept}
            ps.run(study, f"{folder}/grid.zarr", workers=1)

    gas = GAS_MAIN | ps.grid(
        mass_flow=np.geomspace(1, 100, 250),
        outlet_pressure=np.linspace(1e6, 6e6, 80),
        energy_price=np.linspace(0.04, 0.4, 200),
    )
    rng, cases, few = np.random.default_rng(1), turbulent_cases(10**6), turbulent_cases(16_384)
    reynolds, roughness = 10 ** rng.uniform(4, 8, 10**6), 10 ** rng.uniform(-6, -2, 10**6)
    hourly = [{"share": 1, "flow_factor": x} for x in rng.uniform(0.15, 1, 8760)]
    three = [{"share": 2}, {"share": 3, "flow_factor": 0.7}, {"share": 1, "flow_factor": 0.5}]
    fittings = {"elbow_90": 6, "globe_valve": 1, "check_valve": 1}
    tree = gravity_scheme("bushy", 1000)[0]
    return {
        "Colebrook's friction factor": lambda: ps.friction_factor(reynolds, roughness),
        "unrelated cases": optima(cases),
        "unrelated cases, schedule 40": optima(cases, catalogue="schedule 40"),
        "unrelated cases, fittings and a limit": optima(
            cases, fittings=fittings, max_pressure_drop=3e4
        ),
        "100 scalar calls": lambda: [ps.optimize(**WATER_MAIN) for _ in range(100)],
        "a tree of 1,000 links": lambda: ps.size_network(**tree),
        "a grid of 250 × 80 × 200": optima(axes()),
        "a grid of gas lines": optima(gas),
        "a grid with fittings and a limit": optima(
            axes(), fittings=fittings, max_pressure_drop=1e5
        ),
        "a grid of 4e7 to zarr": to_zarr,
        "a coarse grid": optima(
            axes(8, 8, 8)
            | ps.grid(
                viscosity=np.geomspace(5e-4, 2e-3, 8),
                hours=np.linspace(2000, 8000, 8),
                pipe_price=np.linspace(400, 2000, 8),
            )
        ),
        "a grid that is all kinks": optima(
            axes(least_flow=2e-4), viscosity=0.03, max_velocity=1.1, min_velocity=0.9
        ),
        "16,384 cases with an hourly duty": optima(few, duty=hourly),
        "a duty of 3 rows over 25 years": optima(few, duty=three, lifetime=25, flow_growth=0.02),
        "a sample of 5 inputs": sampled(2**21),
        "a sample with 26 sizes and the decision": sampled(2**19, catalogue="schedule 40"),
    }


def serve():
    """Name the work, and then time each piece that is asked for."""
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    work = work_by_name()
    print("\t".join(work), flush=True)
    for name in sys.stdin:
        began = time.perf_counter()
        work[name.strip()]()
        print(time.perf_counter() - began, flush=True)


def environment(checkout):
    folders = [checkout / "src", checkout / "kernels", ROOT / "tests"]
    return os.environ | {"PYTHONPATH": os.pathsep.join(map(str, folders))}


def timed(server, name):
    print(name, file=server.stdin, flush=True)
    return float(server.stdout.readline())


def first_run(checkout):
    options = [f"--{name.replace('_', '-')}={value}" for name, value in WATER_MAIN.items()]
    with tempfile.TemporaryDirectory() as cache:
        began, settings = time.perf_counter(), environment(checkout) | {"NUMBA_CACHE_DIR": cache}
        command = [sys.executable, "-m", "pipesweep", "size", *options]
        subprocess.run(command, env=settings, check=True, capture_output=True)
        return time.perf_counter() - began


def report(name, rounds):
    theirs, ours = np.min(rounds, axis=0)
    print(f"{name:45}{1e3 * theirs:11.2f} ms{1e3 * ours:11.2f} ms{theirs / ours:9.2f}× faster")


def main(commit=RELEASE, *words):
    def is_wanted(name):
        return not words or any(word in name for word in words)

    with tempfile.TemporaryDirectory() as folder, contextlib.ExitStack() as running:
        archive = f"{folder}/release.tar"
        subprocess.run(["git", "archive", "-o", archive, commit], cwd=ROOT, check=True)
        shutil.unpack_archive(archive, folder)
        checkouts, pipes = (Path(folder), ROOT), {"stdin": -1, "stdout": -1, "text": True}
        command = [sys.executable, __file__, "--serve"]
        servers = [
            running.enter_context(subprocess.Popen(command, env=environment(checkout), **pipes))
            for checkout in checkouts
        ]
        names, _ = (server.stdout.readline().strip().split("\t") for server in servers)
        for name in filter(is_wanted, names):
            first = [timed(server, name) for server in servers]  # which may compile
            rounds = 1 if first[0] > 8 and "duty" in name else ROUNDS
            report(name, [[timed(server, name) for server in servers] for _ in range(rounds)])
        if is_wanted(FIRST_RUN):
            report(FIRST_RUN, [list(map(first_run, checkouts)) for _ in range(3)])


if __name__ == "__main__":
    serve() if sys.argv[1:] == ["--serve"] else main(*sys.argv[1:])
