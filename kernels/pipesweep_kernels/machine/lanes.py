"""The workspace of the kernels: a block of cases, small enough to stay in cache.

A block has one row for each named quantity and one lane for each case. `lane(block, i)`
views lane `i` as a record, so steps read `p.name`. All rows sit at constant distances
from one pointer, so LLVM can prove that they do not overlap, and vectorises freely.
"""

import threading
from collections.abc import Iterable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    intrinsic,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
)

Block: TypeAlias = Any  # float64 pointer to the first row
Parts: TypeAlias = Any  # int64 pointer to a step's arguments
Lane: TypeAlias = Any

LANES = 256
GROUP = 16  # steps always get whole groups of lanes; spare ones repeat a real case
PITCH = LANES + 8  # an odd number of cache lines, so that rows do not fight for cache sets

_DECLARED_ROOM = 512
BLOCK_SIZE = _DECLARED_ROOM * PITCH

UNLESS_WRITTEN: dict[str, float] = {}
_declared: dict[str, int] = {}
_passing: dict[str, int] = {}
_passing_lock = threading.Lock()


def declare_rows(names: str = "", **unless_written: float) -> None:
    """Give these rows a fixed place, so that steps can use them as `p.name`.

    A row that is named by a keyword has that value in a recipe where no step writes it.

    The places are compiled into code, which is cached for those places only. So that they come in
    one order in every process, a package's `__init__` imports each module that declares any.
    """
    for name in (*names.split(), *unless_written):
        if name in _declared or name in _passing or len(_declared) == _DECLARED_ROOM:
            raise LookupError(f"the row {name} exists already, or the block is full")
        _declared[name] = len(_declared) * PITCH
    UNLESS_WRITTEN.update(unless_written)


def offset(row: str) -> int:
    """Where a row starts in a block. One that steps get only as a part needs no declaration."""
    if row in _declared:
        return _declared[row]
    with _passing_lock:
        return _passing.setdefault(row, BLOCK_SIZE + len(_passing) * PITCH)


def places(rows: Iterable[str]) -> list[tuple[str, int | None]]:
    return [(row, _declared.get(row)) for row in rows]


def check_movable(rows: Iterable[str]) -> None:
    """The spare block, which lies before the block, has room for declared rows only."""
    if strays := set(rows) - _declared.keys():
        raise LookupError(f"the rows {sorted(strays)} must be declared")


BLOCK = types.CPointer(types.float64)
PARTS = types.CPointer(types.int64)
STEP_SIGNATURE = types.void(BLOCK, types.int64, PARTS)


class _LaneType(types.Type):
    """A pointer into the first row, with an attribute for each declared row."""

    def __init__(self, number: Any) -> None:
        super().__init__(f"Lane({number})")
        self.number = number


@register_model(_LaneType)
class _LaneModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, manager.lookup(kind.number).get_value_type().as_pointer())


@infer_getattr
class _LaneRows(AttributeTemplate):
    key = _LaneType

    def generic_resolve(self, kind: Any, row: str) -> Any:
        return kind.number if row in _declared else None


def _cell(builder: Any, kind: Any, start: Any, row: str) -> Any:
    place = _declared[row] * 64 // kind.number.bitwidth  # a row starts at one byte in any precision
    return builder.gep(start, [ir.IntType(64)(place)], inbounds=True)


def _rows_read(builder: Any) -> set[str]:
    return vars(builder.function).setdefault("rows_read", set())


@lower_getattr_generic(_LaneType)
def _load(context: Any, builder: Any, kind: Any, start: Any, row: str) -> Any:
    _rows_read(builder).add(row)
    load = builder.load(_cell(builder, kind, start, row))
    load.row_access = (False, row)  # for `hints`
    return load


@lower_setattr_generic(_LaneType)
def _store(context: Any, builder: Any, signature: Any, args: Any, row: str) -> None:
    kind, given = signature.args
    value = context.cast(builder, args[1], given, kind.number)
    if row in _rows_read(builder):
        value = builder.fadd(value, value.type(0.0))  # as `simd_math.unmasked` does
    builder.store(value, _cell(builder, kind, args[0], row)).row_access = (True, row)


def views(number: Any) -> tuple[Any, Any]:
    """`lane(block, i)` and `row_at(block, offset)`, for a block that holds this kind of float."""
    record, pointer = _LaneType(number), types.CPointer(number)

    def lane(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        first = builder.bitcast(args[0], context.get_value_type(pointer))
        return builder.gep(first, [args[1]], inbounds=True)

    def row(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.bitcast(builder.gep(args[0], [args[1]]), context.get_value_type(pointer))

    return (
        intrinsic(lambda _, block, index: (record(BLOCK, types.int64), lane)),
        intrinsic(lambda _, block, offset: (pointer(BLOCK, types.int64), row)),
    )


lane, row_at = views(types.float64)


@intrinsic
def shift(_: Any, pointer: Any, count: Any) -> Any:
    """The pointer moved on by `count` elements."""
    return pointer(pointer, types.int64), lambda c, b, s, args: b.gep(args[0], [args[1]])


def _from_address(kind: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.inttoptr(args[0], context.get_value_type(kind))

    return intrinsic(lambda _, address: (kind(types.int64), generate))


floats_at, integers_at, bytes_at = map(_from_address, (BLOCK, PARTS, types.CPointer(types.uint8)))
shorts_at = _from_address(types.CPointer(types.uint16))


@intrinsic
def prefetch(_: Any, pointer: Any) -> Any:
    """Ask for the cache line at `pointer`. Never faults."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        word, untyped = ir.IntType(32), cgutils.voidptr_t
        kind = ir.FunctionType(ir.VoidType(), [untyped, word, word, word])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [builder.bitcast(args[0], untyped), word(0), word(2), word(1)])

    return types.void(pointer), generate


@intrinsic
def fill_eight(_: Any, pointer: Any, value: Any) -> Any:
    """Store eight copies of `value` as one vector, however short the loop around it is."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector = ir.Constant(ir.VectorType(ir.DoubleType(), 8), ir.Undefined)
        for k in range(8):
            vector = builder.insert_element(vector, args[1], ir.IntType(32)(k))
        builder.store(vector, builder.bitcast(args[0], vector.type.as_pointer()), align=8)

    return types.void(BLOCK, types.float64), generate


@intrinsic
def run(_: Any, step: Any, block: Any, count: Any) -> Any:
    """Run the linked step at address `step` on the first `count` lanes.

    Calling through an address lets each step be compiled and cached alone, and only if used.
    """

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        parts = builder.inttoptr(args[0], context.get_value_type(PARTS))
        kind = ir.FunctionType(ir.VoidType(), [args[1].type, args[2].type, parts.type])
        function = builder.inttoptr(builder.load(parts), kind.as_pointer())
        builder.call(function, [args[1], args[2], builder.gep(parts, [ir.IntType(64)(1)])])

    return types.void(types.int64, BLOCK, types.int64), generate
