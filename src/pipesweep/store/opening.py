"""Start or resume a store, without ever harming what is at its path."""

import os
import re
import shutil

from ..common.errors import InputError, in_bytes
from .health import skeleton_faults
from .layout import PROGRESS, ROOT_KEY, Layout
from .ledger import Ledger
from .location import PARTIAL, Location
from .record import (
    RECEIPT_FOLDER,
    RECORD_KEY,
    Record,
    find_record,
    has_lost_its_record,
    new_record,
    receipt_folders,
)
from .sameness import require_same_study

_CHUNK = re.compile(r"c(\.\d+)*")


def open_for_writing(location: Location, layout: Layout, overwrite: bool) -> Ledger:
    """The store for this layout: new, resumed, or with `overwrite`, replacing another study's."""
    occupied = _is_occupied(location)  # first: a racing part writes the record before all else
    old = find_record(location)
    if occupied and not old and not has_lost_its_record(location):
        raise InputError(
            f"{location} exists and is not a pipesweep store, so it is never replaced, "
            "not even with --overwrite. Choose another --out."
        )
    replacing = overwrite and (occupied or old is not None)
    coordinates = None
    if replacing or not (occupied or old):
        _require_room(location, layout, 1.0, replacing)
        record, coordinates = new_record(layout)
        if replacing:
            _take_over(location, old, record)
        else:
            location.claim(RECORD_KEY, record.file, record.receipts)
    ledger = Ledger(location)  # another study may have won the claim
    require_same_study(ledger, layout)
    if coordinates is None:
        _require_room(location, layout, 1 - ledger.done().mean(), False)
    if not ledger.complete:
        ledger.shut_out_strangers()
        mend_skeleton(ledger, layout, coordinates)
    return ledger


def mend_skeleton(ledger: Ledger, layout: Layout, coordinates: dict | None = None) -> None:
    """Write whatever metadata and coordinates are missing or damaged."""
    files = {}
    # The array of receipts first: it marks the folder as ours even without the record.
    for key in sorted(skeleton_faults(ledger), key=lambda key: not key.startswith(PROGRESS)):
        name, _, last = key.rpartition("/")
        if last != ROOT_KEY:
            coordinates = coordinates or new_record(layout)[1]
            files[key] = coordinates[key]
        elif name:
            files[key] = ledger.study.file_of(name)
    ledger.restore(files)
    ledger.update_root()


def _is_occupied(location: Location) -> bool:
    """Whether anything is there but the crumbs of a run that was killed, or outlived its store."""
    folder = location.folder
    if folder and os.path.lexists(folder) and not folder.is_dir():
        return True

    def is_crumb(prefix: str, name: str) -> bool:
        if prefix == PROGRESS and RECEIPT_FOLDER.fullmatch(name):
            return all(is_crumb(name, inner) for inner in location.names(f"{prefix}/{name}"))
        return bool(PARTIAL.fullmatch(name) or (prefix and _CHUNK.fullmatch(name)))

    def holds_crumbs(name: str) -> bool:
        if inside := location.names(name):
            return all(is_crumb(name, inner) for inner in inside)
        return is_crumb("", name) or bool(folder and (folder / name).is_dir())

    return not all(map(holds_crumbs, location.names()))


def _take_over(location: Location, old: Record | None, new: Record) -> None:
    """Replace a store, which stops counting as a result before any of it goes."""

    def clear() -> None:
        for folder in receipt_folders(location):  # first, for this shuts out its runs
            location.delete_all(folder)
        for name in sorted(set(location.names()) - {PROGRESS}):
            ours = name in new.nodes or (old and name in old.nodes)
            if ours or location.get(f"{name}/{ROOT_KEY}") is not None:
                location.delete_all(name)

    if old:
        Ledger(location, old).mark(None)
        clear()
    location.make_folder(new.receipts)
    location.publish({RECORD_KEY: new.file}.items, new.receipts, lambda: None)
    clear()  # what those runs wrote until now


def _require_room(location: Location, layout: Layout, share: float, replacing: bool) -> None:
    if shortage := disk_shortage(location, layout, share, replacing):
        raise InputError(shortage)


def disk_shortage(
    location: Location, layout: Layout, share: float = 1.0, replacing: bool = False
) -> str | None:
    """Why this share of the store will not fit on a local disk, if it will not."""
    if location.folder is None:
        return None
    folder = next(path for path in (location.folder, *location.folder.parents) if path.exists())
    # Count on compression to halve at best. The disk's own error stops a run that needs more.
    saved = sum(array.bytes // 2 for array in layout.arrays.values() if array.codec != "none")
    free = shutil.disk_usage(folder).free
    if replacing and share * (layout.bytes - saved) > free:
        free += sum(path.stat().st_size for path in folder.rglob("*"))
    if share * (layout.bytes - saved) > free:
        return (
            f"The study needs {in_bytes(share * layout.bytes)} of disk, and {folder} has "
            f"{in_bytes(free)} free. Store fewer outputs or points, set digits = 4, "
            "or choose another --out."
        )
    usage = os.statvfs(folder) if hasattr(os, "statvfs") else None
    if usage and usage.f_files and share * layout.files > (inodes := usage.f_favail):
        return (
            f"The study needs {layout.files:,} files, and {folder} has room for {inodes:,}. "
            "Raise block_points, or store fewer outputs."
        )
    return None
