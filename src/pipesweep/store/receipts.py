"""A store's chunks and its receipts for finished blocks.

A block writes its chunks, then one receipt with their checksums. Only a receipt makes a block
count as done, so a kill at any moment leaves nothing to undo. Every write first confirms that
the store still belongs to this study.
"""

import functools
import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import __version__
from ..common.errors import InputError, StoreError
from ..common.scratch import Scratch
from ..solving.datasets import STUDY_ATTRIBUTE
from .encoding import Metadata, decode, encode
from .layout import PHASES_ATTRIBUTE, ROOT_KEY, checksum
from .location import Contents, Location
from .record import (
    RECORD_KEY,
    Document,
    Record,
    decode_json,
    find_record,
    has_lost_its_record,
    part_of,
)

_RECEIPTS_AT_ONCE = 1024


class Replaced(StoreError):
    """The store is no longer the one that was opened."""


@dataclass(frozen=True)
class Chunk:
    """One whole chunk of an array, by its position in the grid of chunks."""

    array: str
    position: tuple[int, ...]
    values: np.ndarray

    @property
    def key(self) -> str:
        return chunk_key(self.array, self.position)


def chunk_key(array: str, position: Iterable[int]) -> str:
    return ".".join([f"{array}/c", *map(str, position)])


def require_record(location: Location) -> Record:
    if record := find_record(location):
        return record
    if has_lost_its_record(location):
        raise InputError(
            f"{location} has lost the record of its study, so its values cannot be checked. "
            "xarray.open_zarr may still read them. Run the study again with another --out, or "
            "with --overwrite, which also deletes any variable that you have added."
        )
    if STUDY_ATTRIBUTE in part_of(decode_json(location.get(ROOT_KEY)), "attributes"):
        raise InputError(
            f"{location} is not a pipesweep store, but a result that was saved from Python. "
            "Open it with xarray.open_zarr."
        )
    absent = not location.folder.exists() if location.folder else not location.names()
    state = "does not exist" if absent else "is not a pipesweep store"
    raise InputError(f"{location} {state}. Give the --out of a `pipesweep run`.")


class Receipts:
    """One study's store, as far as reading its receipts and writing its blocks needs."""

    def __init__(self, location: Location, record: Record | None = None) -> None:
        self.location, self.study = location, record or require_record(location)
        self.phases: list[int] = self.study.attrs[PHASES_ATTRIBUTE]
        self.metadata = functools.cache(lambda name: Metadata(self.study.nodes[name]))
        self._scratch = Scratch()

    def __reduce__(self) -> tuple[Any, ...]:
        known = {name: value for name, value in vars(self).items() if name == "_summary"}
        return type(self), (self.location, self.study), known

    def confirm(self) -> None:
        """Raise unless the store still belongs to this study."""
        if self.study.format > 1 and self.location.get(RECORD_KEY) == self.study.file:
            return
        found = find_record(self.location)
        if found is None or found.receipts != self.study.receipts or found.id != self.study.id:
            fate = "was replaced by another study" if found else "was deleted"
            raise Replaced(
                f"{self.location} {fate} while this one was using it. "
                "To compute this study, run it with another --out."
            )

    def publish(self, contents: Callable[[], Contents]) -> dict[str, str]:
        return self.location.publish(contents, self.study.receipts, self.confirm)

    def put(self, files: Mapping[str, Any]) -> None:
        self.publish(files.items)

    def encoded(self, chunk: Chunk) -> np.ndarray:
        metadata = self.metadata(chunk.array)
        edges = zip(chunk.position, metadata.chunks, metadata.shape, strict=True)
        if chunk.values.shape != tuple(min(step, size - k * step) for k, step, size in edges):
            raise ValueError(f"{chunk.values.shape} is not chunk {chunk.position} of {chunk.array}")
        return encode(metadata, chunk.values, self._scratch)

    def record(self, block: int, chunks: list[Chunk], notes: Mapping[str, Any]) -> None:
        """Store a block's chunks, `status` last, and then its receipt."""
        chunks = [c for c in chunks if c.array in self.study.nodes]  # an older store has fewer
        checksums, sizes = {}, {}

        def contents() -> Contents:
            for chunk in sorted(chunks, key=lambda chunk: chunk.array == "status"):
                content = self.encoded(chunk)
                checksums[chunk.key], sizes[chunk.key] = checksum(content), content.size
                yield chunk.key, content

        etags = self.publish(contents)
        receipt = {"block": block, "chunks": checksums, "bytes": sizes, "notes": notes}
        self._put_sealed(f"c.{block}", receipt | ({"etags": etags} if etags else {}))

    def _put_sealed(self, name: str, fields: Document) -> None:
        """Write JSON as a chunk of the array of receipts, which has a checksum of its own."""
        text = json.dumps(fields | {"study": self.study.id, "release": __version__}, sort_keys=True)
        content = self.encoded(Chunk(self.study.receipts, (0,), np.array([text], dtype=object)))
        self.put({f"{self.study.receipts}/{name}": content})

    def _get_sealed(self, name: str) -> Document | None:
        if not (content := self.location.get(f"{self.study.receipts}/{name}")):
            return None
        try:
            fields = json.loads(decode(self.metadata(self.study.receipts), content)[0])
        except ValueError:
            return None
        unsigned = self.study.id if self.study.format == 1 else None  # by release 0.1.0
        return fields if fields.get("study", unsigned) == self.study.id else None

    def receipt_key(self, block: int) -> str:
        return chunk_key(self.study.receipts, [block])

    def receipt(self, block: int) -> Document | None:
        """None if it is missing, damaged or another study's."""
        receipt = self._get_sealed(f"c.{block}")
        return receipt if receipt and receipt.get("block") == block else None

    def each_block(self, function: Callable[[int], Any]) -> Iterator[Any]:
        total = sum(self.phases)
        for start in range(0, total, _RECEIPTS_AT_ONCE):
            yield from self.location.each(
                function, range(start, min(start + _RECEIPTS_AT_ONCE, total))
            )

    def _notes(self, prefix: str) -> list[str]:
        names = self.location.names(self.study.receipts)
        return [name.removeprefix(prefix) for name in names if name.startswith(prefix)]

    def done(self) -> np.ndarray:
        """For each block, whether it has a receipt."""
        done = np.zeros(sum(self.phases), dtype=bool)
        done[[k for n in self._notes("c.") if n.isdecimal() and (k := int(n)) < done.size]] = True
        return done
