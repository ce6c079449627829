"""Run a study file into a zarr store.

Running the same command again computes only what is missing.
"""

import argparse
from dataclasses import replace
from typing import TYPE_CHECKING

from ..common.errors import in_bytes
from ..common.text import count_of, duration, number

if TYPE_CHECKING:
    from ..studies.job import Job

_LARGE_STORE = 10**9  # bytes


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("study", metavar="STUDY.toml")
    add("--out", metavar="X.zarr", help="a path or fsspec URL (default: the study's name, here)")
    add(
        "--workers", type=int, metavar="N", help="threads (default: the cores this process may use)"
    )
    add(
        "--scheduler",
        metavar="ADDRESS",
        help='a dask.distributed address, scheduler file, or "local"',
    )
    add("--scheduler-file", dest="scheduler", metavar="FILE", help="the same as --scheduler FILE")
    add("--part", metavar="I/N", help="do part I of N, counting from 0, as in a job array")
    add(
        "--dry-run",
        action="store_true",
        help="print points, blocks, files and bytes; write nothing",
    )
    add("--overwrite", action="store_true", help="replace an existing pipesweep store")


def _size_of(job: "Job") -> list[str]:
    layout = job.layout
    packed = any(spec.codec != "none" and spec.dtype != "uint8" for spec in layout.arrays.values())
    caveat = " before compression" if packed else ""
    return [
        count_of(job.points, "point"),
        *([count_of(job.cases, "case")] if job.cases != job.points else []),
        count_of(layout.blocks, "block"),
        count_of(layout.files, "file"),
        f"{layout.bytes:,} bytes ({in_bytes(layout.bytes)}{caveat})",
    ]


def _hint(job: "Job") -> str | None:
    arrays = job.layout.arrays
    results = sum(s.bytes for name, s in arrays.items() if "/" not in name and "float" in s.dtype)
    if results < _LARGE_STORE or any(spec.is_rounded for spec in arrays.values()):
        return None
    return (
        "To store less, put `digits = 4` at the top of the study: results stay within 0.01 %, "
        "and smooth ones take a fifth of float64's bytes or less."
    )


def execute(options: argparse.Namespace) -> None:
    from ..answers.answer import Answer
    from ..answers.result import Result
    from ..answers.results import answer_of
    from ..answers.text import as_text
    from ..batch.choosing import load_job
    from ..batch.running import parse_part, run_job, store_for
    from ..engine.resources import worker_count
    from ..store.opening import disk_shortage
    from ..store.reading import open_ledger

    job, location = load_job(options.study), store_for(options.study, options.out)
    if options.dry_run:
        worker_count(options.workers)
        parse_part(options.part or "0/1")
        print("\n".join(_size_of(job)))
        if hint := _hint(job):
            print(hint)
        if shortage := disk_shortage(location, job.layout):
            print(f"A run here would be refused. {shortage}")
        return
    outcome = run_job(
        job,
        location,
        workers=options.workers,
        scheduler=options.scheduler,
        part=options.part,
        overwrite=options.overwrite,
        progress=True,
    )
    job, ledger, noun = outcome.job, outcome.ledger, job.noun
    if outcome.cases:
        speed = outcome.cases / outcome.seconds
        rate = f"{number(speed / 1e6, 3)} million" if speed >= 1e6 else number(speed, 2)
        some = f" ({outcome.computed:,} of {job.layout.blocks:,} blocks)"
        share = some if outcome.computed < job.layout.blocks else ""
        took = duration(outcome.seconds)
        print(f"{outcome.cases:,.0f} {noun}{share} in {took}: {rate} a second.")
    elif not outcome.computed:
        print("Nothing was left to compute.")
    if not ledger.complete:
        done = ledger.done()
        print(
            f"Part {options.part} is done. {location} has {done.sum():,} of {done.size:,} blocks."
        )
        return
    print(f"{location} is complete: {', '.join(_size_of(job)[:-1])}.")
    result = Result(open_ledger(ledger), summary=ledger.summary, study=job.study)
    result.voice = replace(result.voice, names_warnings=True)
    print(as_text(Answer(warnings=list(job.study.doubts)) + answer_of(result), "No warnings."))
