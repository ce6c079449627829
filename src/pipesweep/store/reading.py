"""Open a stored result."""

import asyncio
import json
import os
import uuid
from typing import Any

import xarray as xr
from zarr.abc.buffer import Buffer
from zarr.buffer import cpu
from zarr.storage import MemoryStore

from ..common.errors import InputError
from ..common.files import check_input
from ..inputs.variables import OUTPUTS
from ..solving.datasets import AS_STORED
from .fingerprint import fingerprint
from .layout import ROOT_KEY
from .ledger import Ledger
from .location import locate

_HOW_STORED = ("chunks", "shards", "compressors", "filters", "serializer")


class _CheckedStore(MemoryStore):
    """What zarr reads from: the metadata on record, and chunks that match their receipts."""

    def __init__(self, ledger: Ledger) -> None:
        root = cpu.Buffer.from_bytes(json.dumps(ledger.root()).encode())
        super().__init__({ROOT_KEY: root}, read_only=True)
        self.ledger, self._token = ledger, uuid.uuid4().hex  # files change between openings

    def __dask_tokenize__(self) -> Any:
        return self._token

    async def get(self, key: str, prototype: Any = None, byte_range: Any = None) -> Buffer | None:
        name, _, last = key.rpartition("/")
        if not name:
            return await super().get(key, prototype, byte_range)
        ours = name in self.ledger.study.nodes and last.startswith("c")
        content = await asyncio.to_thread(
            self.ledger.checked if ours else self.ledger.location.get, key
        )
        if content is None:
            return None
        whole = MemoryStore({key: cpu.Buffer.from_bytes(content)})
        return await whole.get(key, prototype, byte_range)


def open_result(store: str | os.PathLike[str], *, allow_unfinished: bool = False) -> xr.Dataset:
    """Open a store lazily, as dask arrays. Reading a lost or altered chunk raises InputError.

    An unfinished one is refused unless `allow_unfinished`; its missing blocks then read as NaN,
    with `not_computed` in `status`.
    """
    return open_store(store, allow_unfinished, chunks={})


def open_store(
    store: str | os.PathLike[str], allow_unfinished: bool = False, chunks: Any = None
) -> xr.Dataset:
    """`open_result`, by default without dask: taking a slice then costs nothing per block."""
    location = locate(store)
    check_input(location.folder)
    return open_ledger(Ledger(location), allow_unfinished, chunks)


def open_ledger(ledger: Ledger, allow_unfinished: bool = False, chunks: Any = None) -> xr.Dataset:
    if not ledger.complete and not allow_unfinished:
        done = ledger.done()
        raise InputError(
            f"{ledger.location} is unfinished: {done.sum():,} of {done.size:,} blocks are done. "
            "Run the study again to finish it, or open it with allow_unfinished=True."
        )
    result = xr.open_zarr(_CheckedStore(ledger), chunks=chunks, zarr_format=3, consolidated=True)
    for variable in result.variables.values():
        for key in _HOW_STORED:  # or saving it elsewhere would demand this store's chunks
            variable.encoding.pop(key, None)
    names = sorted(map(str, result.data_vars), key=_place)  # zarr lists them by the alphabet
    result = result[[*names, *result.coords]]
    result.encoding["source"] = str(ledger.location.folder or ledger.location)
    # Only what is opened with dask reaches a user's code, which may edit it.
    result.encoding[AS_STORED] = chunks is None or fingerprint(result)
    return result


def _place(name: str) -> tuple[bool, int]:
    """Outputs in their declared order, each with its statistics, and `status` last."""
    matches = (k for k, output in enumerate(OUTPUTS) if f"{name}_".startswith(f"{output}_"))
    return name == "status", max(matches, default=len(OUTPUTS))
