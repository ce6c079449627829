"""Run a study into a store, computing only the blocks that it lacks."""

import functools
import logging
import os
import re
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from ..common.errors import InputError
from ..common.progress import progress_of
from ..engine.cluster import connect, run_on_cluster
from ..engine.resources import require_memory, worker_count
from ..engine.threads import run_on_threads
from ..store.health import inspect, withdraw
from ..store.ledger import Damaged, Ledger, Replaced
from ..store.location import Location, locate
from ..store.opening import mend_skeleton, open_for_writing
from ..store.reading import open_ledger
from ..studies.document import StudySource
from ..studies.job import Job
from .choosing import load_job
from .releases import cut_as_stored, join_releases

log = logging.getLogger("pipesweep")
_MOST_ROUNDS = 5  # of computing and then finding damage
Executor = Callable[[Callable[[int], Any], Iterable[int], Callable[[Any], None]], None]


def run(
    study: StudySource,
    out: str | os.PathLike[str] | None = None,
    *,
    workers: int | None = None,
    scheduler: Any = None,
    part: str | tuple[int, int] | None = None,
    overwrite: bool = False,
    progress: bool = False,
) -> xr.Dataset:
    """Run a study file, or a dict with the same keys, and return the result, opened lazily.

    `out` is a path or an fsspec URL; by default the study file's name with .zarr, in the working
    folder. A store of the same study is resumed. `scheduler` is a dask.distributed Client, an
    address, a scheduler file or "local". `part` is "I/N" or (I, N), counting from 0; until the
    last part ends, the result returned has NaN and `not_computed` for the missing blocks.
    """
    job, location = load_job(study), store_for(study, out)
    outcome = run_job(
        job,
        location,
        workers=workers,
        scheduler=scheduler,
        part=part,
        overwrite=overwrite,
        progress=progress,
    )
    return open_ledger(outcome.ledger, allow_unfinished=part is not None, chunks={})


def store_for(study: StudySource, out: str | os.PathLike[str] | None) -> Location:
    if out is not None:
        return locate(out)
    if not isinstance(study, str | os.PathLike):
        raise InputError("A study given as a dict needs out=, the path of its store.")
    return locate(Path(study).stem + ".zarr")


def parse_part(part: Any) -> tuple[int, int]:
    text = "/".join(map(str, part)) if isinstance(part, tuple | list) else str(part)
    match = re.fullmatch(r"\s*(\d{1,9})\s*/\s*(\d{1,9})\s*", text)
    if not match or int(match[1]) >= int(match[2]):
        raise InputError(f"part must be I/N with I from 0 to N - 1, such as 0/4, not {part!r}.")
    return int(match[1]), int(match[2])


@dataclass
class Outcome:
    job: Job  # as it was cut
    ledger: Ledger
    computed: int = 0  # blocks
    cases: float = 0.0
    seconds: float = 0.0


def _store_block(job: Job, ledger: Ledger, block: int) -> None:
    """Compute one block and store it, on whichever thread or worker calls."""
    ledger.record(block, *job.compute(block, ledger))


def run_job(
    job: Job,
    location: Location,
    *,
    workers: int | None = None,
    scheduler: Any = None,
    part: Any = None,
    overwrite: bool = False,
    progress: bool = False,
) -> Outcome:
    """Compute the missing blocks, or this part's share, and complete the store if none is left."""
    index, parts = (0, 1) if part is None else parse_part(part)
    if overwrite and parts > 1:
        raise InputError(
            "--overwrite with --part would let each part erase the others. "
            "Choose another --out, or delete the store first."
        )
    job = job if overwrite else cut_as_stored(job, location)
    with _executor(job, scheduler, workers) as execute:
        ledger = open_for_writing(location, job.layout, overwrite)
        outcome, thorough = Outcome(job, ledger), False
        if parts > 1 and not ledger.complete:
            ledger.note_parts(parts)
        for _ in range(_MOST_ROUNDS):
            try:
                if not ledger.complete and not ledger.done().all():
                    # In a thread, where an interrupt cannot land inside LLVM.
                    run_on_threads(lambda _: _prepare(job, ledger, scheduler is None), [0], 1)
                    if not _run_phases(job, outcome, execute, index, parts, progress):
                        return outcome
            except Damaged:  # what a later phase reads
                thorough = True
            except Replaced:
                ledger.confirm()
                if scheduler is None:
                    raise
                raise InputError(
                    f"A worker cannot see {location}. Put --out on storage that all workers share."
                ) from None
            if _complete(job, ledger, thorough):
                ledger.tidy()
                _warn_of_samples(job, ledger)
                return outcome
            index, parts = 0, 1  # whoever finds damage mends it
    raise OSError(f"files keep changing in {location}. Is something else writing there?")


def _warn_of_samples(job: Job, ledger: Ledger) -> None:
    if job.study.sampling and not job.study.network:
        from ..answers.results import alerts

        for alert in alerts(open_ledger(ledger), ledger.summary, job.study):
            log.warning(alert)


def _prepare(job: Job, ledger: Ledger, computes_here: bool) -> None:
    join_releases(job, ledger)
    if computes_here:
        job.warm_up()


@contextmanager
def _executor(job: Job, scheduler: Any, workers: int | None) -> Iterator[Executor]:
    if scheduler is not None:
        if workers is not None and scheduler != "local":
            raise InputError(
                "workers has no effect on a cluster that is already running. Leave it out."
            )
        with connect(scheduler, workers) as client:
            yield functools.partial(run_on_cluster, client)
        return
    threads = min(worker_count(workers), job.layout.blocks)
    require_memory(
        threads * job.block_memory,
        f"Running {threads} blocks at once",
        "Lower block_points or --workers.",
    )
    yield lambda task, blocks, on_done: run_on_threads(task, blocks, threads, on_done)


def _run_phases(
    job: Job, outcome: Outcome, execute: Executor, index: int, parts: int, progress: bool
) -> bool:
    """Run what is missing. Return False if it is for other parts to go on."""
    ledger, start = outcome.ledger, 0
    done = ledger.done()
    for phase, count in enumerate(ledger.phases):
        missing = start + np.flatnonzero(~done[start : start + count])
        # Parts share the first phase. Whichever sees it whole runs the rest.
        mine = missing[missing % parts == index] if phase == 0 else missing
        if mine.size:
            began = time.perf_counter()
            with progress_of(mine.size, progress) as advance:
                execute(functools.partial(_store_block, job, ledger), map(int, mine), advance)
            outcome.seconds += time.perf_counter() - began
            outcome.computed += mine.size
            outcome.cases += job.cases * mine.size / count if phase == 0 else 0
            done = ledger.done()
            if not done[mine].all():  # another run has withdrawn them
                return True
        start += count
        if not done[:start].all():
            ledger.confirm()
            return parts == 1
    return True


def _complete(job: Job, ledger: Ledger, thorough: bool) -> bool:
    """Mark the store complete if it is whole and sound. Otherwise withdraw what is not."""
    damage = inspect(ledger, thorough)
    if damage.faults:
        key, fault = next(iter(damage.faults.items()))
        more = f", among {len(damage.faults):,} files" if len(damage.faults) > 1 else ""
        log.info("Mending %s: %s is %s%s.", ledger.location, key, fault, more)
        withdraw(ledger, damage)
        ledger.shut_out_strangers()
        mend_skeleton(ledger, job.layout)
        return False
    if ledger.complete:
        if ledger.location.is_writable():
            ledger.update_root()
        return ledger.complete

    def notes() -> Iterator[dict[str, Any]]:
        for receipt in ledger.each_block(ledger.receipt):
            if receipt is None:
                raise Damaged
            yield receipt["notes"]

    with suppress(Damaged):
        ledger.mark(job.summarise(notes()))
    return ledger.complete
