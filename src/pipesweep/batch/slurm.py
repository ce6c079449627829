"""The sbatch script for a study as a job array."""

import logging
import re
import shlex
import sys
from dataclasses import dataclass
from pathlib import Path

from ..common.errors import InputError, whole_number
from ..common.text import count_of
from .choosing import load_job
from .compiling import fill_cache
from .running import store_for

log = logging.getLogger("pipesweep")
_IMPORTS_MB = 700  # the interpreter and its libraries, while compiling
_AXIS_COPIES = 6  # held at once while an axis is made, checked, stored and read back

_BODY = """
set -euo pipefail

# A shared file system is slow at numba's many small files, and nodes may differ in CPU.
export NUMBA_CACHE_DIR="${{SLURM_TMPDIR:-${{TMPDIR:-/tmp}}}}/pipesweep-numba-$(id -u)"
mkdir -p -m 700 "$NUMBA_CACHE_DIR"
# The cache holds code, so never use a folder that someone else made first.
[[ -O "$NUMBA_CACHE_DIR" && ! -L "$NUMBA_CACHE_DIR" ]] || NUMBA_CACHE_DIR="$(mktemp -d)"
{copying}
# Submitting this again is safe: finished blocks are skipped.
for ((part = SLURM_ARRAY_TASK_ID; part < {parts}; part += {tasks})); do
    {python} -m pipesweep run {study} \\
        --out {store} \\
        --part "$part/{parts}" --workers "${{SLURM_CPUS_PER_TASK:-{cores}}}"
done
"""
_COPYING = """# These were compiled ahead. A node with another CPU compiles its own.
mkdir -p "$NUMBA_CACHE_DIR/pipesweep"
cp -n {folder}/*.nbc "$NUMBA_CACHE_DIR/pipesweep/" || true
"""


@dataclass(frozen=True)
class Request:
    parts: int
    partition: str | None
    account: str | None
    time: str
    cores: int
    memory: str | None
    name: str | None
    max_array_size: int
    compile: bool = False


def _directive(option: str, value: str) -> str:
    """sbatch is no shell: it knows quotes and backslashes, and nothing can hold a line break."""
    if not value or not value.isprintable():
        raise InputError(f"--{option} must be one line of text, not {value!r}.")
    if not re.fullmatch(r"[\w.,:%+/-]+", value):
        value = '"' + value.replace("\\", "\\\\").replace('"', '\\"') + '"'
    return f"#SBATCH --{option}={value}"


def sbatch_script(study: str, store: str | None, request: Request) -> str:
    """Check the study, and return the script. Tasks take several parts if the array is full."""
    parts, cores = whole_number("--parts", request.parts), whole_number("--cores", request.cores)
    tasks = min(parts, whole_number("--max-array-size", request.max_array_size))
    if not re.fullmatch(r"(\d+-)?\d+(:\d+){0,2}", request.time):
        raise InputError(f"--time must look like 30, 04:00:00 or 2-12:00:00, not {request.time!r}.")
    if request.memory is not None and not re.fullmatch(
        r"\d+[KMGT]?B?", request.memory, re.IGNORECASE
    ):
        raise InputError(f"--memory must look like 800M or 4G, not {request.memory!r}.")
    job, location = load_job(study), store_for(study, store)
    if parts > (blocks := job.layout.phases[0]):
        log.warning(
            "The study has only %s, so the other parts will have nothing to do.",
            count_of(blocks, "block"),
        )
    working = 2 * cores * job.block_memory + _AXIS_COPIES * job.layout.label_bytes
    directives = {
        "job-name": request.name or Path(study).stem,
        "array": f"0-{tasks - 1}",
        "ntasks": "1",
        "cpus-per-task": str(cores),
        "mem": request.memory or f"{_IMPORTS_MB + working // 2**20}M",
        "time": request.time,
        "partition": request.partition,
        "account": request.account,
        "output": "pipesweep-%A_%a.log",
    }
    header = [
        _directive(option, value) for option, value in directives.items() if value is not None
    ]
    kernels = shlex.quote(str(fill_cache([study]))) if request.compile else None
    body = _BODY.format(
        copying=_COPYING.format(folder=kernels) if kernels else "",
        python=shlex.quote(sys.executable),
        study=shlex.quote(str(Path(study).absolute())),
        store=shlex.quote(location.address),
        parts=parts,
        tasks=tasks,
        cores=cores,
    )
    return "\n".join(["#!/bin/bash", *header, body])
