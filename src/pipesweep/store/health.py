"""How far a store has come, and whether its files are still what was written."""

import os
from dataclasses import dataclass, field

import numpy as np

from ..common.errors import whole_number
from .layout import ROOT_KEY, checksum
from .ledger import Ledger
from .location import locate
from .record import Document, decode_json


@dataclass(frozen=True)
class Status:
    complete: bool
    blocks: int
    done: int
    missing_parts: dict[int, list[int]]  # for each N of `--part I/N`, the I with blocks to do
    damaged: dict[str, str]  # key to "lost" or "altered"
    releases: tuple[str, ...] = ()  # that wrote it


@dataclass
class Damage:
    faults: dict[str, str] = field(default_factory=dict)  # as in `Status.damaged`
    blocks: dict[int, list[str]] = field(default_factory=dict)  # those spoilt, with their chunks


def status(
    store: str | os.PathLike[str], *, verify: bool = False, parts: int | None = None
) -> Status:
    """The progress of a store, and the files that are lost, cut or written over.

    `verify` also checks every file against its checksum, and withdraws the damaged blocks so that
    the next run computes them again. `parts` defaults to the N that job arrays have used.
    """
    ledger = Ledger(locate(store))
    marked, done = ledger.complete, ledger.done()
    damage = inspect(ledger, thorough=verify)
    if verify and damage.faults and ledger.location.is_writable():
        withdraw(ledger, damage)
        done = ledger.done()
    done[list(damage.blocks)] = False
    missing = np.flatnonzero(~done[: ledger.phases[0]])
    splits = ledger.noted_parts() if parts is None else [whole_number("parts", parts)]
    return Status(
        complete=marked and bool(done.all()) and not damage.faults,
        blocks=done.size,
        done=int(done.sum()),
        missing_parts={n: np.unique(missing % n).tolist() for n in splits if missing.size},
        damaged=damage.faults,
        releases=tuple(ledger.releases()),
    )


def inspect(ledger: Ledger, thorough: bool = False) -> Damage:
    """Find damage. Unless `thorough`, a chunk is read only if its size, time or ETag is amiss."""
    marked, done, damage = ledger.complete, ledger.done(), Damage()
    # A run killed while starting has not written all of these yet, and that is no damage.
    if marked or done.any():
        damage.faults = skeleton_faults(ledger)
    thorough = thorough or bool(ledger.strangers())

    def check(block: int) -> tuple[dict[str, str], list[str]]:
        if not done[block] and not marked:
            return {}, []
        if (receipt := ledger.receipt(block)) is None:
            return {ledger.receipt_key(block): "altered" if done[block] else "lost"}, []
        keys = list(receipt["chunks"])
        suspects = keys if thorough else _suspects(ledger, receipt)
        return _faults(ledger, {key: receipt["chunks"][key] for key in suspects}), keys

    for block, (faults, keys) in enumerate(ledger.each_block(check)):
        if faults:
            damage.faults |= faults
            damage.blocks[block] = keys
    ledger.confirm()
    return damage


def _suspects(ledger: Ledger, receipt: Document) -> list[str]:
    signed = ledger.location.stamp(ledger.receipt_key(receipt["block"]))
    sizes = receipt.get("bytes", {})

    def is_as_written(key: str) -> bool:
        found = ledger.location.stamp(key)
        if not found or not found.size or sizes.get(key, found.size) != found.size:
            return False
        if found.etag and (etag := receipt.get("etags", {}).get(key)):
            return found.etag == etag
        return bool(signed and signed.time and found.time and found.time <= signed.time)

    return [key for key in receipt["chunks"] if not is_as_written(key)]


def _faults(ledger: Ledger, checksums: dict[str, str]) -> dict[str, str]:
    faults = {}
    for key, expected in checksums.items():
        content = ledger.content(key, expected)
        if content is None or checksum(content) != expected:
            faults[key] = "lost" if content is None else "altered"
    return faults


def skeleton_faults(ledger: Ledger) -> dict[str, str]:
    """The damaged files among the metadata and the coordinates."""
    study, location = ledger.study, ledger.location
    nodes = {f"{name}/{ROOT_KEY}": name for name in study.members}
    faults = _faults(ledger, {k: v for k, v in study.checksums.items() if k not in nodes})
    keys = [ROOT_KEY, *nodes]
    for key, content in zip(keys, location.each(location.get, keys), strict=True):
        found = decode_json(content)
        if not (study.fits_node(nodes[key], found) if key in nodes else study.fits_root(found)):
            faults[key] = "lost" if content is None else "altered"
    return faults


def withdraw(ledger: Ledger, damage: Damage) -> None:
    """Make the store unfinished, and its spoilt blocks missing."""
    ledger.confirm()
    ledger.mark(None)
    ends = np.cumsum(ledger.phases)
    if damage.blocks:  # later phases may have read the damage
        for block in range(ends[ends > min(damage.blocks)][0], ends[-1]):
            ledger.location.delete(ledger.receipt_key(block))
    for block, keys in damage.blocks.items():
        ledger.confirm()
        # The chunks too, so that plain xarray reads NaN there, not the damage.
        for key in (ledger.receipt_key(block), *keys):
            ledger.location.delete(key)
