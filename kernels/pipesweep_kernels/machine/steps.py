"""Steps: short vector loops over a block, and the ways to combine them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from types import FunctionType
from typing import Any

import numpy as np

from .bytecode import Rows, accesses, rows_in
from .jit import callback, inline
from .lanes import STEP_SIGNATURE, Block, Parts, floats_at, lane, offset, run


@dataclass(frozen=True, eq=False)
class Step:
    """A function `(block, count, parts)`, the rows it needs and the rows it leaves.

    Each of `parts` reaches the function as one integer: a step or an array as its address,
    a row's name as its offset.

    `merger` is an earlier step, and a quicker step that gives this one's results without it.
    A Program takes that where both vary along the same axes, if it spares the earlier one.
    """

    function: Callable[..., None]
    reads: frozenset[str]
    writes: frozenset[str]
    parts: tuple[Any, ...] = ()
    merger: "tuple[Step, Step] | None" = None

    @property
    def members(self) -> "tuple[Step, ...]":
        return self.parts[1:] if self.function is _sequence else (self,)

    def using(self, reads: Iterable[str] = (), writes: Iterable[str] = ()) -> "Step":
        """With the rows that its code does not name, because it gets them as parts."""
        return replace(self, reads=self.reads.union(reads), writes=self.writes.union(writes))

    @property
    def address(self) -> int:
        """What `lanes.run` takes. Compiles on first use; valid while this step lives."""
        if "_linked" not in vars(self):
            entry = callback(self.function, STEP_SIGNATURE)
            linked = np.array([entry, *map(_as_integer, self.parts)], dtype=np.int64)
            vars(self).setdefault("_linked", linked)  # never replace one that a thread is using
        return vars(self)["_linked"].ctypes.data


def _as_integer(part: Any) -> int:
    if isinstance(part, Step):
        return part.address
    if isinstance(part, np.ndarray):
        return part.ctypes.data
    return offset(part) if isinstance(part, str) else int(part)


_formula: Any = None  # in each copy of the two loops below, the function of one lane


def _each_lane(block: Block, count: int, parts: Parts) -> None:
    for i in range(count):
        _formula(lane(block, i))


def _each_lane_with_number(block: Block, count: int, parts: Parts) -> None:
    number = number_at(parts)
    for i in range(count):
        _formula(lane(block, i), number)


def _over_lanes(formula: Callable[..., None]) -> Callable[..., None]:
    """A copy of the loop, which the cache and tracebacks know by the formula's name and place."""
    own = formula.__code__
    loop = (_each_lane if own.co_argcount == 1 else _each_lane_with_number).__code__
    place = {key: getattr(own, key) for key in ("co_name", "co_filename", "co_firstlineno")}
    names = {"_formula": inline(formula, once=True), "lane": lane, "number_at": number_at}
    code = loop.replace(co_qualname=own.co_qualname, **place)
    return FunctionType(code, {"__name__": formula.__module__, **names})


def step(function: Callable[..., None], *parts: Any) -> Step:
    """Declare a step, from a formula `(p)` or `(p, number)`, or from `(block, count, parts)`.

    Its rows are read off its code, and the compiler then confirms them. A step among its
    `parts` adds its own.
    """
    if function.__code__.co_argcount < 3:
        function = _over_lanes(function)
    own = Step(function, *rows_in(accesses(function)), parts)
    return own.using(*rows_of(part for part in parts if isinstance(part, Step)))


def with_number(original: Step, number: float) -> Step:
    """The step with a constant, which is its `number`, or `number_at(parts)`."""
    return replace(original, parts=(np.array([number], dtype=np.float64),))


@inline
def number_at(parts: Parts) -> float:
    return floats_at(parts[0])[0]


def rows_of(steps: Iterable[Step]) -> Rows:
    """The rows that these steps, run in order, need from outside, and those they write."""
    reads: set[str] = set()
    writes: set[str] = set()
    for each in steps:
        reads |= each.reads - writes
        writes |= each.writes
    return frozenset(reads), frozenset(writes)


def _sequence(block: Block, count: int, parts: Parts) -> None:
    for k in range(parts[0]):
        run(parts[k + 1], block, count)


def sequence(*steps: Step) -> Step:
    """The steps one after another."""
    flat = [part for each in steps for part in each.members]
    return Step(_sequence, *rows_of(steps), (len(flat), *flat))


def leading_to(steps: Sequence[Step], rows: Iterable[str], given: Iterable[str] = ()) -> list[Step]:
    """The steps that are needed to write `rows`, if the rows `given` are there already."""
    known, kept = set(given), []
    needed = set(rows) - known
    for each in reversed(steps):
        if each.writes & needed:
            needed = (needed - each.writes) | (each.reads - known)
            kept.append(each)
    return kept[::-1]


def following(steps: Iterable[Step], rows: Iterable[str]) -> list[Step]:
    """The steps whose results depend on `rows`."""
    changed, kept = set(rows), []
    for each in steps:
        if each.reads & changed:
            changed |= each.writes
            kept.append(each)
    return kept
