"""Compiling ahead, and on several cores."""

import os
import subprocess

import pytest

from cases import WATER_MAIN, span, write_study
from processes import ended, started


def said(cache, *arguments):
    with started(*arguments, env=os.environ | {"NUMBA_CACHE_DIR": str(cache)}) as process:
        code, printed = ended(process)
    assert code == 0, printed
    return printed


@pytest.mark.skipif(os.name != "posix", reason="the script is for bash")
def test_a_job_array_compiles_nothing_after_its_study_was_compiled_ahead(tmp_path):
    """On a dense grid with a seam, so that nodes and single cases are both needed."""
    axes = {"flow": span(2e-3, 2, 900, "log"), "energy_price": span(0.04, 0.4, 600)}
    inputs = WATER_MAIN | axes | {"max_velocity": 1.5}
    study = write_study(tmp_path / "study.toml", inputs, outputs=["diameter"])
    cache, script, node = tmp_path / "the cache", tmp_path / "job.sh", tmp_path / "node"
    printed = said(cache, "compile", study)
    assert printed.count("Compiling") == 1 and str(cache) in printed
    kernels = {path.name for path in cache.rglob("*.nbc")}
    assert kernels and not list(cache.rglob("*.tmp"))
    options = ("--parts=1", "--store", tmp_path / "x.zarr", "--out", script, "--compile")
    assert "Compiling" not in said(cache, "slurm", study, *options)
    node.mkdir()
    task = os.environ | {"SLURM_TMPDIR": str(node), "SLURM_ARRAY_TASK_ID": "0"}
    ran = subprocess.run(["bash", script], env=task, capture_output=True, text=True)
    assert ran.returncode == 0 and "Compiling" not in ran.stderr, ran.stderr
    assert {path.name for path in node.rglob("*.nbc")} == kernels
