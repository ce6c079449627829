"""A catalogue search over a profile, against the same search without one; and studies without."""

import json
import shutil
import subprocess
import sys

import numpy as np
import pytest

import pipesweep as ps
from against_release import RELEASE, ROOT, environment
from workloads import WATER_MAIN

COUNT = 200_000
OUTER = np.array([160, 180, 200, 225, 250, 280, 315, 355, 400, 450, 500, 560]) / 1e3
ONE_CLASS = ps.Catalogue(OUTER, 0.82 * OUTER, 40 + 1250 * OUTER**2, pressure_rating=[16e5] * 12)
CHAINAGE = np.linspace(0, 9000, 1000)
RIDGE = np.interp(CHAINAGE, [0, 1400, 5700, 7200, 9000], [100, 88, 174, 128, 152])
GROUNDS = {
    "rough": RIDGE + np.random.default_rng(1).normal(0, 0.5, 1000),
    "smooth": 100 + 52 * CHAINAGE / 9000 - 35 * np.sin(CHAINAGE / 9000 * 2 * np.pi),
}


def cases():
    rng, priced = np.random.default_rng(2), ("pipe_price", "price_exponent", "length")
    varied = {"flow": rng.uniform(0.02, 0.15, COUNT), "energy_price": rng.uniform(0.05, 0.3, COUNT)}
    fixed = {name: x for name, x in WATER_MAIN.items() if name not in priced}
    return fixed | varied | {"catalogue": ONE_CLASS, "wave_speed": 300, "workers": 1}


@pytest.mark.parametrize("ground", GROUNDS)
def test_a_profile_of_1000_points(race, ground):
    common, profile = cases(), {"chainage": CHAINAGE, "elevation": GROUNDS[ground]}
    race(
        f"a catalogue over a {ground} profile of 1,000 points against none",
        lambda: ps.optimize(**common, profile=profile, min_pressure_head=3),
        lambda: ps.optimize(**common, length=9000, static_head=52),
        within=3,
        points=COUNT,
    )


WITHOUT = """
import sys, pipesweep as ps
from workloads import turbulent_cases
cases = turbulent_cases(200_000) | {"static_head": 40, "pressure_rating": 1e7, "workers": 1}
for more in sys.stdin:
    found = ps.optimize(**cases, catalogue=more.strip() or None)
    print(found.attrs["pipesweep_study"], flush=True)
"""


@pytest.mark.parametrize("catalogue", ["", "schedule 40"])
def test_a_study_without_a_profile_is_as_it_was(race, tmp_path, catalogue):
    subprocess.run(["git", "archive", "-o", tmp_path / "old.tar", RELEASE], cwd=ROOT, check=True)
    shutil.unpack_archive(tmp_path / "old.tar", tmp_path)

    def serve(checkout):
        options = {"stdin": -1, "stdout": -1, "text": True, "cwd": ROOT / "bench"}
        return subprocess.Popen(
            [sys.executable, "-c", WITHOUT], env=environment(checkout), **options
        )

    def study_of(server):
        print(catalogue, file=server.stdin, flush=True)
        return json.loads(server.stdout.readline())

    with serve(ROOT) as ours, serve(tmp_path) as theirs:
        assert study_of(ours) == study_of(theirs)
        work = f"no profile, by {catalogue or 'a price law'}, against the release"
        race(work, lambda: study_of(ours), lambda: study_of(theirs), within=1.05, points=COUNT)
