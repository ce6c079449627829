import os
import subprocess
import sys
import tempfile

from workloads import WATER_MAIN

INPUTS = WATER_MAIN | {"flow": "50 L/s", "viscosity": "1 cP", "interest_rate": "6 %"}
OPTIONS = [f"--{name.replace('_', '-')}={value}" for name, value in INPUTS.items()]


def python(*arguments, **environment):
    command = [sys.executable, *arguments]
    subprocess.run(command, check=True, capture_output=True, env=os.environ | environment)


def size(**environment):
    python("-m", "pipesweep", "size", *OPTIONS, **environment)


def test_warm_size(race):
    imports = lambda: python("-c", "import numba, xarray")  # noqa: E731
    race(
        "`pipesweep size` against importing numba and xarray", size, imports, within=1.5, rounds=10
    )


def test_cold_size(race, tmp_path):
    cold = lambda: size(NUMBA_CACHE_DIR=tempfile.mkdtemp(dir=tmp_path))  # noqa: E731
    race("the first `pipesweep size` against a warm one", cold, size, within=8, rounds=3)
