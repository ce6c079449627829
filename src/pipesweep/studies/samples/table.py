"""One's own futures: the rows of a table as samples, in flat memory."""

import itertools
import os
import tempfile
import threading
import warnings
import weakref
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import xxhash

from ...common.errors import InputError
from ...common.text import count_of
from ...inputs.money import common_currency
from ...tables.paths import unpacked
from .distributions import Distribution
from .table_reading import Piece, pieces_of

_MOST_HELD = 2**18  # rows. A longer table waits in temporary files, and has rough quantiles
_ROWS_AT_ONCE = 2**17


class _Column:
    """Numbers in memory while they are few, and else in a file that ends with the process."""

    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(8 * _MOST_HELD)  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        self._lock, self._hash = threading.Lock(), xxhash.xxh3_64()
        self.count, self.low, self.high, self.is_whole = 0, np.inf, -np.inf, True
        self.lowest = 0  # the position of the least

    def extend(self, values: np.ndarray) -> None:
        content = np.ascontiguousarray(values, "<f8").data
        self._file.write(content)
        self._hash.update(content)
        if values.min() < self.low:
            self.lowest = self.count + int(values.argmin())
        self.count += values.size
        self.low, self.high = min(self.low, values.min()), max(self.high, values.max())
        self.is_whole = self.is_whole and bool((np.rint(values) == values).all())

    @property
    def checksum(self) -> str:
        return self._hash.hexdigest()

    def read(self, start: int, count: int) -> np.ndarray:
        values = np.empty(min(count, self.count - start), "<f8")
        with self._lock:
            self._file.seek(8 * start)
            self._file.readinto(values.data.cast("B"))
        return values


def _gathered(pieces: Iterable[Piece]) -> tuple[dict[str, _Column], dict[str, str | None]]:
    columns: dict[str, _Column] = {}
    currencies: dict[str, str | None] = {}
    for piece in pieces:
        columns = columns or {name: _Column() for name in piece.columns}
        if odd := columns.keys() ^ piece.columns.keys():
            raise InputError(
                f"The sample table gives {min(odd)} in only some of its rows. Give each column "
                "one kind of unit."
            )
        for name, values in piece.columns.items():
            columns[name].extend(values)
            currencies[name] = common_currency(currencies.get(name), piece.currencies.get(name))
    return columns, currencies


def _absolute(source: Any) -> dict[str, Any] | None:
    """The source as another process can find it, if it is a file."""
    file, columns, where = unpacked(source, "sample table", None, None)
    if not isinstance(file, str | os.PathLike):
        return None
    return {"file": Path(file).absolute(), "columns": columns, "where": where}


class SampleTable:
    """A short table travels to a cluster's workers. They read a long file themselves."""

    def __init__(self, source: Any) -> None:
        self._source, self._lock = _absolute(source), threading.Lock()
        self._columns, self.currencies = _gathered(pieces_of(source))
        self.rows = next(iter(self._columns.values())).count
        self.checksums = {name: column.checksum for name, column in self._columns.items()}
        self.whole = {name for name, column in self._columns.items() if column.is_whole}
        self.lowest = {name: column.lowest for name, column in self._columns.items()}
        # Rising, and with the extremes of all the rows.
        self.ordered = {name: np.sort(x) for name, x in self.spread(_MOST_HELD).items()}
        for name, column in self._columns.items():
            self.ordered[name][[0, -1]] = column.low, column.high

    def __getstate__(self) -> dict[str, Any]:
        travels = self._source is None or self.rows <= _MOST_HELD
        held = self.read(0, self.rows) if travels else None
        return vars(self) | {"_lock": None, "_columns": held}

    def __setstate__(self, state: dict[str, Any]) -> None:
        held = state["_columns"]
        vars(self).update(state, _lock=threading.Lock())
        self._columns = _gathered([Piece(held, {})])[0] if held else {}

    def _read_again(self) -> dict[str, _Column]:
        assert self._source
        file = self._source["file"]
        if not os.path.exists(file):
            raise InputError(
                f"A worker cannot see the sample table {file}. Put it on storage that all share."
            )
        with warnings.catch_warnings(action="ignore"):  # they were given when it was first read
            columns = _gathered(pieces_of(self._source))[0]
        if {name: column.checksum for name, column in columns.items()} != self.checksums:
            raise InputError(
                f"The sample table {file} has changed since the run began. Restore it."
            )
        return columns

    def read(self, start: int, count: int) -> dict[str, np.ndarray]:
        with self._lock:
            self._columns = self._columns or self._read_again()
        return {name: column.read(start, count) for name, column in self._columns.items()}

    def spread(self, most: int) -> dict[str, np.ndarray]:
        """All rows, or one at random from each of `most` equal runs: a table may be sorted."""
        if self.rows <= most:
            return self.read(0, self.rows)
        places = (np.arange(most) + np.random.default_rng(0).random(most)) * (self.rows / most)
        rows = np.minimum(places.astype(np.int64), self.rows - 1)
        taken = {name: np.empty(most) for name in self.checksums}
        starts = range(0, self.rows + _ROWS_AT_ONCE, _ROWS_AT_ONCE)
        runs = itertools.pairwise(np.searchsorted(rows, starts))
        for start, (first, last) in zip(starts, runs, strict=False):
            for name, values in self.read(start, _ROWS_AT_ONCE).items():
                taken[name][first:last] = values[rows[first:last] - start]
        return taken

    def in_words(self) -> str:
        """What tells it from any other table."""
        checksum = xxhash.xxh3_64_hexdigest(repr(sorted(self.checksums.items())).encode())
        return f"{count_of(self.rows, 'row')} with checksum {checksum}"

    def inputs(self) -> Iterator[tuple[str, Mapping[str, Any]]]:
        """Each column in the form of a distribution as users give one, with its currency."""
        for name, currency in self.currencies.items():
            money = {"values": [currency]} if currency else {}
            yield name, {"distribution": "table", "column": Tabled(self, name), **money}


@dataclass(frozen=True, eq=False)
class Tabled(Distribution):
    """One column. Its samples are the table's rows, so this serves only its quantiles."""

    table: SampleTable
    name: str

    def from_units(self, units: np.ndarray) -> np.ndarray:
        ordered = self.table.ordered[self.name]
        ranks = np.ceil(units * ordered.size * (1 - 1e-15)).astype(np.intp)
        return ordered[np.clip(ranks - 1, 0, ordered.size - 1)]

    def describe(self) -> dict[str, Any]:
        return {
            "distribution": "table",
            "rows": self.table.rows,
            "quartiles": self.quantiles(0.25, 0.5, 0.75).tolist(),
            "checksum": self.table.checksums[self.name],
        }
