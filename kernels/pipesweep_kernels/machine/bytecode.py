"""What a kernel's Python code shows before it is compiled: its helpers, constants and rows."""

import dis
import functools
from collections.abc import Iterable, Iterator
from types import ModuleType
from typing import Any

Access = tuple[bool, str]  # whether it is a write, and the row
Rows = tuple[frozenset[str], frozenset[str]]  # those needed from outside, and those written

_LOCAL = object()


def _mentions(function: Any) -> Iterator[tuple[Access | None, Any]]:
    """In order: each attribute of a local, and each value from outside the function."""
    cells = zip(function.__code__.co_freevars, function.__closure__ or (), strict=True)
    closure, value = {name: cell.cell_contents for name, cell in cells}, _LOCAL
    for instruction in dis.get_instructions(function):
        kind, name = instruction.opname, instruction.argval
        if kind in ("LOAD_GLOBAL", "LOAD_DEREF"):
            value = (function.__globals__ if kind == "LOAD_GLOBAL" else closure).get(name)
        elif kind in ("LOAD_ATTR", "LOAD_METHOD", "STORE_ATTR"):
            if value is _LOCAL:
                yield (kind == "STORE_ATTR", name), None
            value = getattr(value, name, None) if isinstance(value, ModuleType) else _LOCAL
        elif kind != "EXTENDED_ARG":
            value = _LOCAL
        if value is not _LOCAL:
            yield None, value


@functools.cache
def accesses(function: Any) -> list[Access]:
    """Each `p.row` in a step and its helpers. A lane is the only local with attributes."""
    found = []
    for access, value in _mentions(function):
        if access:
            found.append(access)
        elif hasattr(value, "py_func"):
            found += accesses(value.py_func)
    return found


@functools.cache
def constants(function: Any) -> list[Any]:
    """The numbers that a kernel and its helpers take from outside, such as offsets of rows."""
    found = []
    for _, value in _mentions(function):
        if isinstance(value, int | float):
            found.append(value)
        elif isinstance(value, tuple):
            found += [x for x in value if isinstance(x, int | float)]
        elif hasattr(value, "py_func") and value.py_func is not function:
            found += constants(value.py_func)
    return found


def rows_in(ordered: Iterable[Access]) -> Rows:
    reads: set[str] = set()
    writes: set[str] = set()
    for is_write, row in ordered:
        if is_write or row not in writes:
            (writes if is_write else reads).add(row)
    return frozenset(reads), frozenset(writes)
