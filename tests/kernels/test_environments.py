"""Other CPUs, and places where nothing can be written."""

import json
import os
import shutil
import subprocess
import sys

import pytest

import pipesweep as ps
from cases import ROOT, WATER_MAIN, as_options
from processes import ended, started

TRANSITIONAL = WATER_MAIN | {"viscosity": 0.09}


def size_with(environment):
    with started("size", *as_options(TRANSITIONAL), "--json", env=environment) as process:
        code, printed = ended(process)
    assert code == 0, printed
    notice, brace, rest = printed.partition("{")
    for name, value in ps.optimize(**TRANSITIONAL).data_vars.items():
        assert json.loads(brace + rest)[name] == pytest.approx(float(value), rel=1e-12)
    return notice


def test_a_generic_cpu_gives_the_same_answers_even_with_jit_disabled(tmp_path):
    numba = {
        "NUMBA_CPU_NAME": "generic",
        "NUMBA_DISABLE_JIT": "1",
        "NUMBA_CACHE_DIR": str(tmp_path),
    }
    assert "Compiling" in size_with(os.environ | numba)
    assert size_with(os.environ | numba) == ""


def test_a_read_only_install_with_no_home(tmp_path):
    kernels = tmp_path / "pipesweep_kernels"
    shutil.copytree(
        ROOT / "kernels/pipesweep_kernels", kernels, ignore=shutil.ignore_patterns("__pycache__")
    )
    (kernels / "__pycache__").touch()  # a file in the folder's place stops even root
    environment = {
        "HOME": os.devnull,
        "PYTHONPATH": os.pathsep.join([str(tmp_path), str(ROOT / "src")]),
    }
    assert "Set NUMBA_CACHE_DIR" in size_with(environment)


_TWO_KERNELS = """
import ctypes, numba
from pipesweep_kernels.machine.jit import array_kernel, callback

def double(x):
    return 2 * x

def triple(x):
    return 3 * x

address = callback(double, numba.int64(numba.int64))
print(ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_int64)(address)(7), array_kernel(triple)(7))
"""


def compiled_files(script, cache, printed, **environment):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache), **environment}
    ran = subprocess.run([sys.executable, "-B", script], env=environment, capture_output=True)
    assert ran.stdout.decode().split() == printed, ran.stderr
    return {path: path.stat().st_mtime_ns for path in sorted(cache.rglob("*.nbc"))}


def test_damaged_cache_files_are_made_again(tmp_path):
    (script := tmp_path / "two.py").write_text(_TWO_KERNELS)
    double, triple = compiled_files(script, tmp_path, ["14", "21"])
    double.write_bytes(b"")
    code = triple.read_bytes()
    start = code.index(b"ELF") + 64
    triple.write_bytes(code[:start] + bytes(200) + code[start + 200 :])
    mended = compiled_files(script, tmp_path, ["14", "21"])
    assert double.stat().st_size and bytes(200) != triple.read_bytes()[start : start + 200]
    assert compiled_files(script, tmp_path, ["14", "21"]) == mended


_SCALED = """
from .machine.jit import inline
from .machine.lanes import declare_rows, lane
from .machine.steps import step
from .factor import scaled

declare_rows("given found")

@step
def scale(block, count, parts):
    for i in range(count):
        p = lane(block, i)
        p.found = scaled(p.given)
"""
_FACTOR = "from .machine.jit import inline\n@inline\ndef scaled(x):\n    return {} * x\n"
_RUN_SCALED = """
import os
from pipesweep_kernels.machine.lanes import declare_rows
from pipesweep_kernels.machine.program import Program
declare_rows(os.environ.get("EARLIER_ROWS", ""))
from pipesweep_kernels.scaled import scale
print(Program([scale], ["given"], ["found"])({"given": 7.0})["found"])
"""


def test_the_cache_follows_what_a_kernel_depends_on_and_nothing_else(tmp_path):
    def run(install, printed, **environment):
        environment["PYTHONPATH"] = str(tmp_path / install)
        return compiled_files(script, tmp_path / "cache", [printed], **environment)

    (script := tmp_path / "run.py").write_text(_RUN_SCALED)
    for install in ("here", "there"):
        kernels = tmp_path / install / "pipesweep_kernels"
        shutil.copytree(ROOT / "kernels/pipesweep_kernels/machine", kernels / "machine")
        (kernels / "__init__.py").touch()
        (kernels / "scaled.py").write_text(_SCALED)
        (kernels / "factor.py").write_text(_FACTOR.format(2.0))
        (kernels / "unrelated.py").write_text(f"PLACE = {install!r}")
    first = run("here", "14.0")
    assert run("there", "14.0") == first
    (kernels / "factor.py").write_text(_FACTOR.format(3.0))
    assert len(run("there", "21.0")) == len(first) + 1
    assert len(run("there", "21.0", EARLIER_ROWS="one two")) == len(first) + 2
