"""The workspace of the kernels: a block of cases, small enough to stay in cache.

A block has one row for each named quantity and one lane for each case. `lane(block, i)`
views lane `i` as a record, so kernels read `p.flow`. All rows sit at constant distances
from one pointer, so LLVM can prove that they do not overlap, and vectorises freely.
"""

import threading
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

Block: TypeAlias = Any  # float64 pointer to the first row
Parts: TypeAlias = Any  # int64 pointer to a step's arguments
Lane: TypeAlias = Any

LANES = 256
GROUP = 16  # steps always get whole groups of lanes; spare ones repeat a real case
PITCH = LANES + 8  # an odd number of cache lines, so that rows do not fight for cache sets

_ROWS_BY_TOPIC = {
    "line": """flow density viscosity kinematic_viscosity roughness length gravity static_head
        fittings_k minor_loss_fraction efficiency fittings_length pump_power station_k
        listed_roughness""",
    "money": """interest_rate lifetime energy_escalation capital_charge maintenance_rate
        installation_factor level hours energy_price billing_factor pump_price pipe_price
        price_factor price_exponent small_price_exponent price_break_diameter reference_diameter
        tax_rate return_rate pipe_charge pump_charge cost_tolerance""",
    "limits": """min_velocity max_velocity min_diameter max_diameter max_head narrowest widest
        singular_diameter missing missing_design""",
    "coefficients": """reynolds_scale friction_loss fitting_loss station_loss pipe_rate pump_rate
        energy_rate head_rate power_per_head log_reference log_break coupling wall_share
        fitting_share lift_rate""",
    "law": """law_reynolds law_roughness law_friction law_a law_b law_c law_d law_e
        reynolds_slope roughness_slope cross_slope bend range_starts min_reynolds max_reynolds
        min_roughness max_roughness""",
    "search": """log_trial trial_diameter trial_price trial_exponent trial_cost exponent
        log_scale saving_scale residual steepness pending below above last_log last_residual
        last_steepness last_reynolds origin target_loss target_cost side settled settled_flags
        raising other_diameter other_flags other_cost use_small compare heads_matter
        slow quick_log quick_w viscous least_bound next_bound""",
    "results": """diameter size wall unit_price velocity reynolds relative_roughness friction_factor
        head power motor_power pump_spacing pipe_cost capital_cost energy_cost total_cost
        inverse_diameter limit_flags status diameter_low diameter_high""",
}
ROWS = tuple(name for names in _ROWS_BY_TOPIC.values() for name in names.split())
BLOCK_SIZE = len(ROWS) * PITCH

_offsets = {name: index * PITCH for index, name in enumerate(ROWS)}
_offsets_lock = threading.Lock()


def offset(row: str) -> int:
    """Where a row starts in a block. Names outside ROWS get room after them on first use."""
    with _offsets_lock:
        return _offsets.setdefault(row, len(_offsets) * PITCH)


BLOCK = types.CPointer(types.float64)
PARTS = types.CPointer(types.int64)
STEP_SIGNATURE = types.void(BLOCK, types.int64, PARTS)
_LANE = types.Record(
    [(name, {"type": types.float64, "offset": 8 * _offsets[name]}) for name in ROWS],
    8 * BLOCK_SIZE,
    aligned=True,
)
_LANE.name = "Lane"  # the default spells out every field, in every symbol


@intrinsic
def lane(_: Any, block: Any, index: Any) -> Any:
    """Lane `index` of a block, as a record with one field for each of ROWS."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        start = builder.gep(args[0], [args[1]], inbounds=True)
        return builder.bitcast(start, context.get_value_type(_LANE))

    return _LANE(BLOCK, types.int64), generate


@intrinsic
def shift(_: Any, pointer: Any, count: Any) -> Any:
    """The pointer moved on by `count` elements."""
    return pointer(pointer, types.int64), lambda c, b, s, args: b.gep(args[0], [args[1]])


def _from_address(kind: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.inttoptr(args[0], context.get_value_type(kind))

    return kind(types.int64), generate


@intrinsic
def floats_at(_: Any, address: Any) -> Any:
    return _from_address(BLOCK)


@intrinsic
def integers_at(_: Any, address: Any) -> Any:
    return _from_address(PARTS)


@intrinsic
def bytes_at(_: Any, address: Any) -> Any:
    return _from_address(types.CPointer(types.uint8))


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
