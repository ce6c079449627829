"""Resuming a store whose blocks another release of pipesweep wrote."""

import json
import logging
import re

import numpy as np

from .. import __version__
from ..common.errors import InputError
from ..inputs.variables import OUTPUTS
from ..solving.datasets import STUDY_ATTRIBUTE
from ..store.encoding import BITS_ATTRIBUTE, decode
from ..store.ledger import Damaged, Ledger
from ..store.location import Location
from ..store.record import find_record
from ..studies.job import Job

log = logging.getLogger("pipesweep")
_RECEIPTS_READ, _BLOCKS_REPEATED = 64, 3
_AGREEMENT = 1e-6  # far above a change of solver, and far below a change of physics
# All that can be compared in a block with only some of a point's samples.
_EXTREMES = "partial/ends"


def cut_as_stored(job: Job, location: Location) -> Job:
    """The job of a line's grid in the blocks of its store, if that has others."""
    study = job.study
    if study.sampling or study.network or not (record := find_record(location)):
        return job
    stored = json.loads(record.attrs[STUDY_ATTRIBUTE])["block_shape"]
    if len(stored) != len(study.shape) or tuple(stored) == job.plan.block_shape:
        return job
    if study.block_points:
        log.warning(
            "%s keeps the blocks that it has. block_points applies with --overwrite.", location
        )
    return Job(study, job.solver, tuple(map(min, stored, study.shape)))


def join_releases(job: Job, ledger: Ledger) -> None:
    """Say who wrote the store, refuse to mix in results that differ from theirs, and sign it."""
    if others := [release for release in ledger.releases() if release != __version__]:
        written = f"{ledger.location} has blocks from pipesweep {' and '.join(others)}"
        if max(map(_order, others)) > _order(__version__):
            raise InputError(
                f"{written}, which may have corrected results of this {__version__}. "
                "Upgrade pipesweep, or choose another --out."
            )
        for block in _their_blocks(ledger):
            if name := _disagreement(job, ledger, block):
                raise InputError(
                    f"{written}, whose {name} differs from what {__version__} finds, so the two "
                    "cannot be mixed. Pass --overwrite to compute it all anew."
                )
        log.info("%s. Going on with %s.", written, __version__)
    ledger.note_release()


def _order(release: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", release)[:3]]


def _spread(blocks: np.ndarray, count: int) -> list[int]:
    return blocks[np.linspace(0, blocks.size - 1, min(count, blocks.size)).astype(int)].tolist()


def _their_blocks(ledger: Ledger) -> list[int]:
    blocks = _spread(np.flatnonzero(ledger.done()[: ledger.phases[0]]), _RECEIPTS_READ)
    theirs = [k for k in blocks if (r := ledger.receipt(k)) and r.get("release") != __version__]
    return _spread(np.array(theirs, int), _BLOCKS_REPEATED)


def _disagreement(job: Job, ledger: Ledger, block: int) -> str | None:
    """Compute a finished block again, and name an output that comes out differently."""
    for chunk in job.compute(block, ledger)[0]:
        name = chunk.array
        is_result = name == _EXTREMES or name.removesuffix("_mean") in OUTPUTS
        if name not in ledger.study.nodes or not is_result:
            continue
        if chunk.values.dtype.kind != "f":  # a release may add flags
            continue
        try:
            theirs = ledger.read(name, chunk.position)
        except Damaged:
            continue
        ours = decode(ledger.metadata(name), ledger.encoded(chunk))[
            tuple(map(slice, chunk.values.shape))
        ]
        bits = ledger.metadata(name).attributes.get(BITS_ATTRIBUTE, 52)
        tolerance = max(_AGREEMENT, 2.0 ** -int(bits))  # type: ignore[arg-type]
        noise = _AGREEMENT**1.5 * np.abs(theirs[np.isfinite(theirs)]).max(initial=0)
        if not np.allclose(ours, theirs, rtol=tolerance, atol=noise, equal_nan=True):
            return "range of results" if name == _EXTREMES else name
    return None
