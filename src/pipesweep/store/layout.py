"""What a store holds, and the metadata and coordinates that it starts with."""

import functools
import json
import math
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import xxhash
import zarr
from zarr.codecs import BloscCodec, Crc32cCodec
from zarr.storage import MemoryStore

from ..solving.datasets import SUMMARY_ATTRIBUTE as SUMMARY_ATTRIBUTE
from .encoding import BITS_ATTRIBUTE

FORMAT_VERSION = 2
FORMAT_ATTRIBUTE = "pipesweep_format"
PHASES_ATTRIBUTE = "pipesweep_blocks"
COMPLETE_ATTRIBUTE = "pipesweep_complete"
RELEASES_ATTRIBUTE = "pipesweep_releases"
CHECKSUMS_ATTRIBUTE = "pipesweep_checksums"  # only in format 1
ROOT_KEY = "zarr.json"
PROGRESS = "progress"
RECEIPTS = f"{PROGRESS}/receipts"  # format 2 names this array after the study

_FLAT_KEYS: Any = {"name": "default", "separator": "."}  # no folder for each row of chunks
_COORDINATE_CHUNK = 2**20


@dataclass(frozen=True)
class ArraySpec:
    """An array that blocks fill. A name with a slash lies in a subgroup, unseen by xarray."""

    dims: tuple[str, ...]
    shape: tuple[int, ...]
    chunks: tuple[int, ...]
    dtype: str = "float64"  # as blocks give it
    fill: float = math.nan
    codec: str = "none"
    attrs: Mapping[str, Any] = field(default_factory=dict)

    @property
    def is_rounded(self) -> bool:
        return BITS_ATTRIBUTE in self.attrs

    @property
    def stored_dtype(self) -> np.dtype:
        return np.dtype("float32" if self.is_rounded else self.dtype)

    @property
    def chunk_count(self) -> int:
        return math.prod(-(-n // c) for n, c in zip(self.shape, self.chunks, strict=True))

    @property
    def bytes(self) -> int:
        """Before compression."""
        return self.chunk_count * math.prod(self.chunks) * self.stored_dtype.itemsize


@dataclass(frozen=True)
class Coordinate:
    """The labels of the axis of the same name: numbers, or text in an object array."""

    values: np.ndarray
    attrs: Mapping[str, Any] = field(default_factory=dict)
    dims: tuple[str, ...] | None = None  # if it lies along other axes instead

    @property
    def chunks(self) -> tuple[int, ...]:
        shape = self.values.shape
        return (min(shape[0], _COORDINATE_CHUNK),) if len(shape) == 1 else shape

    @property
    def checksum(self) -> str:
        if self.values.dtype == object:
            return checksum("\0".join(self.values.flat).encode(errors="replace"))
        return checksum(np.ascontiguousarray(self.values))


@dataclass(frozen=True)
class Layout:
    arrays: Mapping[str, ArraySpec]
    coords: Mapping[str, Coordinate]
    attrs: Mapping[str, Any]
    phases: tuple[int, ...]  # blocks in each; a phase may read what the earlier ones wrote

    @property
    def blocks(self) -> int:
        return sum(self.phases)

    @property
    def groups(self) -> list[str]:
        return sorted({name.rpartition("/")[0] for name in (*self.arrays, RECEIPTS)} - {""})

    @property
    def files(self) -> int:
        metadata = 3 + len(self.groups) + len(self.arrays) + len(self.coords)
        labels = sum(-(-c.values.size // math.prod(c.chunks)) for c in self.coords.values())
        return metadata + labels + self.blocks + sum(a.chunk_count for a in self.arrays.values())

    @property
    def label_bytes(self) -> int:
        return sum(coordinate.values.nbytes for coordinate in self.coords.values())

    @property
    def bytes(self) -> int:
        """Before compression, and without the metadata's few kilobytes."""
        return self.label_bytes + sum(array.bytes for array in self.arrays.values())


def checksum(content: Any) -> str:
    return xxhash.xxh3_64_hexdigest(content)


def _compressors(spec: ArraySpec) -> Any:
    if spec.codec == "none":
        return None
    level = 5 if spec.codec == "lz4" else 1
    # Blosc shuffles bits only among eights of values, and otherwise not at all.
    shuffle = "bitshuffle" if spec.is_rounded and not math.prod(spec.chunks) % 8 else "shuffle"
    size = spec.stored_dtype.itemsize
    return BloscCodec(cname=spec.codec, clevel=level, shuffle=shuffle, typesize=size)  # type: ignore[arg-type]


def skeleton(layout: Layout) -> tuple[dict[str, Any], dict[str, bytes]]:
    """The metadata of each array and group, and the chunks of the coordinates."""
    files: dict[str, Any] = {}
    root = zarr.create_group(MemoryStore(files), zarr_format=3)
    create_array = functools.partial(root.create_array, chunk_key_encoding=_FLAT_KEYS)
    for group in layout.groups:
        root.require_group(group)
    for name, spec in layout.arrays.items():
        create_array(
            name,
            shape=spec.shape,
            chunks=spec.chunks,
            dtype=spec.stored_dtype,
            fill_value=spec.fill,
            compressors=_compressors(spec),
            dimension_names=spec.dims,
            attributes=dict(spec.attrs),
        )
    for name, coordinate in layout.coords.items():
        values = coordinate.values
        create_array(
            name,
            shape=values.shape,
            chunks=coordinate.chunks,
            dtype=str if values.dtype == object else values.dtype,
            fill_value=math.nan if values.dtype.kind == "f" else None,
            compressors=Crc32cCodec(),
            dimension_names=(name,) if coordinate.dims is None else coordinate.dims,
            attributes=dict(coordinate.attrs),
            config={"write_empty_chunks": True},
        )[...] = values
    create_array(
        RECEIPTS,
        shape=(layout.blocks,),
        chunks=(1,),
        dtype=str,
        compressors=Crc32cCodec(),
        dimension_names=("block",),
    )
    with warnings.catch_warnings():
        # zarr warns that consolidation is not in its specification; xarray warns without it.
        warnings.filterwarnings("ignore", message="Consolidated metadata")
        zarr.consolidate_metadata(root.store, zarr_format=3)
    nodes = json.loads(files[ROOT_KEY].to_bytes())["consolidated_metadata"]["metadata"]
    return nodes, {key: files[key].to_bytes() for key in files if not key.endswith(ROOT_KEY)}
