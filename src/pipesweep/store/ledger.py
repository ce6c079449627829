"""A store's chunks, its receipts for finished blocks, and what follows from those.

A block writes its chunks, then one receipt with their checksums. Only a receipt makes a block
count as done, so a kill at any moment leaves nothing to undo. Every write first confirms that
the store still belongs to this study.
"""

import functools
import json
import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .. import __version__
from ..common.errors import StoreError
from ..common.scratch import Scratch
from ..solving.datasets import STUDY_ATTRIBUTE, VERSION_ATTRIBUTE
from .encoding import Metadata, decode, encode
from .layout import (
    CHECKSUMS_ATTRIBUTE,
    COMPLETE_ATTRIBUTE,
    PHASES_ATTRIBUTE,
    RELEASES_ATTRIBUTE,
    ROOT_KEY,
    SUMMARY_ATTRIBUTE,
    checksum,
)
from .location import PARTIAL, Contents, Location
from .record import (
    RECORD_KEY,
    Document,
    Record,
    added_variables,
    decode_json,
    encode_json,
    find_record,
    part_of,
    receipt_folders,
    require_record,
)

_PARTS_NOTE, _RELEASE_NOTE, _SUMMARY = "parts.", "release.", "summary"
_RECEIPTS_KEPT = 1024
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


class Damaged(StoreError):
    """A file is not what its block wrote."""


class Ledger:
    """An existing store of a known format."""

    def __init__(self, location: Location, record: Record | None = None) -> None:
        self.location, self.study = location, record or require_record(location)
        self.phases: list[int] = self.study.attrs[PHASES_ATTRIBUTE]
        self.metadata = functools.cache(lambda name: Metadata(self.study.nodes[name]))
        self._scratch = Scratch()
        self._claims = functools.lru_cache(_RECEIPTS_KEPT)(self._claims_of)
        self._all_claims = functools.cache(self._every_claim)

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
        blocks = range(sum(self.phases))
        for start in blocks[::_RECEIPTS_AT_ONCE]:
            yield from self.location.each(function, blocks[start : start + _RECEIPTS_AT_ONCE])

    def _notes(self, prefix: str) -> list[str]:
        names = self.location.names(self.study.receipts)
        return [name.removeprefix(prefix) for name in names if name.startswith(prefix)]

    def done(self) -> np.ndarray:
        """For each block, whether it has a receipt."""
        done = np.zeros(sum(self.phases), dtype=bool)
        done[[k for n in self._notes("c.") if n.isdecimal() and (k := int(n)) < done.size]] = True
        return done

    @property
    def summary(self) -> Any:
        """What the job made of the blocks' notes. None until the store is complete."""
        # Not a cached_property: in Python 3.11 its lock makes every store wait for a slow one.
        if "_summary" not in vars(self):
            self._summary: Any = self._stored_summary()
        return self._summary

    @property
    def complete(self) -> bool:
        return self.summary is not None

    def _stored_summary(self) -> Document | None:
        if self.study.format > 1:
            return (self._get_sealed(_SUMMARY) or {}).get(_SUMMARY)
        attrs = part_of(decode_json(self.location.get(ROOT_KEY)), "attributes")
        ours = attrs.get(STUDY_ATTRIBUTE) == self.study.attrs[STUDY_ATTRIBUTE]
        whole = ours and attrs.get(COMPLETE_ATTRIBUTE)
        return decode_json(attrs.get(SUMMARY_ATTRIBUTE)) or None if whole else None

    def mark(self, summary: Mapping[str, Any] | None) -> None:
        """Declare the store complete, with its summary, or with None, unfinished."""
        self._summary = summary
        if self.study.format > 1 and summary is None:
            self.location.delete(f"{self.study.receipts}/{_SUMMARY}")
        elif self.study.format > 1:
            self._put_sealed(_SUMMARY, {_SUMMARY: summary})
        self.update_root()

    def root(self) -> Document:
        """The root document as it should be, with what a user has added to it."""
        found = part_of(decode_json(self.location.get(ROOT_KEY)), "attributes")
        study = self.study.attrs[STUDY_ATTRIBUTE]
        kept = found if found.get(STUDY_ATTRIBUTE, study) == study else {}
        attrs = {k: v for k, v in kept.items() if not k.startswith("pipesweep_")} | self.study.attrs
        attrs[COMPLETE_ATTRIBUTE] = int(self.complete)
        attrs[RELEASES_ATTRIBUTE] = " ".join(self.releases())
        if self.complete:
            attrs[SUMMARY_ATTRIBUTE] = json.dumps(self.summary, sort_keys=True)
        if self.study.format == 1:
            attrs[CHECKSUMS_ATTRIBUTE] = json.dumps(self.study.checksums)
        return self.study.root(attrs, added_variables(self.location, self.study))

    def update_root(self) -> None:
        """Tell plain xarray what the receipts say, even if another run changes that meanwhile."""
        while True:
            if self.location.get(ROOT_KEY) != (content := encode_json(self.root())):
                self.put({ROOT_KEY: content})
            before = self.complete
            self._summary = self._stored_summary()
            if self.complete == before:
                return

    def restore(self, files: Mapping[str, bytes]) -> None:
        """Write metadata and coordinates, which another CPU or zarr may spell differently."""
        known = self.study.checksums
        checksums = known | {key: checksum(files[key]) for key in files.keys() & known}
        if checksums != known:
            self.study = replace(self.study, checksums=checksums)
            if self.study.format > 1:
                files = {**files, RECORD_KEY: self.study.file}
        if files:
            self.put(files)

    def releases(self) -> list[str]:
        """Those that have written blocks, and the one that started the store."""
        return sorted({self.study.attrs[VERSION_ATTRIBUTE], *self._notes(_RELEASE_NOTE)})

    def note_release(self) -> None:
        if __version__ not in self.releases():
            self.put({f"{self.study.receipts}/{_RELEASE_NOTE}{__version__}": b""})

    def note_parts(self, parts: int) -> None:
        """Remember how a job array splits the blocks, so that `status` can name missing parts."""
        self.put({f"{self.study.receipts}/{_PARTS_NOTE}{parts}": b""})

    def noted_parts(self) -> list[int]:
        return sorted(int(note) for note in self._notes(_PARTS_NOTE) if note.isdecimal())

    def strangers(self) -> list[str]:
        """The receipt folders of other studies, whose runs have been here."""
        return [name for name in receipt_folders(self.location) if name != self.study.receipts]

    def shut_out_strangers(self) -> None:
        strangers = self.strangers()
        self.confirm()  # after listing, or one of them could be the new owner's
        for folder in strangers:
            self.location.delete_all(folder)

    def tidy(self) -> None:
        """Remove the traces of how the store was made, so that every way gives the same files."""
        self.shut_out_strangers()
        folders = [self.study.receipts, *(self.study.nodes if self.study.format == 1 else ())]
        for folder in folders:
            for name in self.location.names(folder):
                if PARTIAL.fullmatch(name) or name.startswith(_PARTS_NOTE):
                    self.location.delete(f"{folder}/{name}")

    def read(self, name: str, position: tuple[int, ...]) -> np.ndarray:
        """One chunk of an array, which a block must have written."""
        metadata, key = self.metadata(name), chunk_key(name, position)
        if (content := self.checked(key)) is None:
            raise self._damaged(key, "lost")
        edges = zip(position, metadata.chunks, metadata.shape, strict=True)
        return decode(metadata, content)[tuple(slice(size - k * step) for k, step, size in edges)]

    def checked(self, key: str) -> bytes | None:
        """A chunk as it was written, or None if no finished block has written it."""
        for _ in range(2):
            if (expected := self._checksum_of(key)) is None:
                return None
            content = self.content(key, expected)
            if content is not None and checksum(content) == expected:
                return content
            self._claims.cache_clear()  # it may have been mended since
            self._all_claims.cache_clear()
        raise self._damaged(key, "lost" if content is None else "altered")

    def content(self, key: str, expected: str) -> bytes | None:
        """A chunk's file. xarray deletes one that is all NaN when it saves a store onto itself."""
        content = self.location.get(key)
        if content is None and key not in self.study.checksums:
            metadata = self.metadata(key.rpartition("/")[0])
            blank = np.full(metadata.chunks, metadata.fill_value)
            filled = self.encoded(Chunk(key.rpartition("/")[0], (0,) * blank.ndim, blank))
            return bytes(filled) if checksum(filled) == expected else None
        return content

    def _damaged(self, key: str, fault: str) -> Damaged:
        self.confirm()
        return Damaged(
            f"{self.location} is damaged: {key} is {fault}. To mend it, run "
            f"`pipesweep status {self.location} --verify`, and then the study again."
        )

    def _checksum_of(self, key: str) -> str | None:
        if key in self.study.checksums:
            return self.study.checksums[key]
        for block in self._likely_blocks(key):
            try:
                if found := self._claims(block).get(key):
                    return found
            except LookupError:
                continue
        if not self.complete and self.location.stamp(key) is None:
            self.confirm()
            return None
        claims, lacking = self._all_claims()
        if key not in claims and self.complete and lacking:
            self._all_claims.cache_clear()
            raise self._damaged(self.receipt_key(lacking[0]), "lost or altered")
        if key not in claims:
            self.confirm()
        return claims.get(key)

    def _likely_blocks(self, key: str) -> list[int]:
        """Where our jobs put a chunk's receipt, so that a small read takes few of them."""
        name, _, numbers = key.rpartition("/")
        dims = self.metadata(name).dimension_names
        position = dict(zip(dims, map(int, numbers.split(".")[1:]), strict=True))
        if "block" in position or "status" not in self.study.nodes:
            return [position.get("block", 0)]
        status, tile = self.metadata("status"), 0
        counts = [-(-n // step) for n, step in zip(status.shape, status.chunks, strict=True)]
        for dim, count in zip(status.dimension_names, counts, strict=True):
            tile = tile * count + position.pop(dim, 0)
        ranges = self.phases[0] // math.prod(counts)
        return [sum(self.phases[:-1]) + tile, tile * ranges + sum(position.values())]

    def _claims_of(self, block: int) -> dict[str, str]:
        if (receipt := self.receipt(block)) is None:
            raise LookupError(block)  # so that it is not remembered: the block may yet be done
        return receipt["chunks"]

    def _every_claim(self) -> tuple[dict[str, str], list[int]]:
        claims: dict[str, str] = {}
        lacking = []
        for block, receipt in enumerate(self.each_block(self.receipt)):
            claims.update(receipt["chunks"] if receipt else {})
            lacking += [] if receipt else [block]
        return claims, lacking
