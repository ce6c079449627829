"""Two hints to LLVM, for which numba has no option, and the check of a step's rows.

A loop takes two vectors at once, which hides the wait for a long polynomial. LLVM does that only if
it sees that no row runs into the next, so it is also told that a step's count is whole groups and
at most `LANES`. That spares the scalar tail, too.
"""

from collections.abc import Iterator
from typing import Any

from llvmlite import ir
from numba.core.analysis import compute_cfg_from_blocks
from numba.core.compiler import CompilerBase, DefaultPassBuilder
from numba.core.compiler_machinery import register_pass
from numba.core.lowering import Lower
from numba.core.typed_passes import NativeLowering

from .bytecode import Access, accesses, rows_in
from .lanes import GROUP, LANES, STEP_SIGNATURE

_VECTORS_AT_ONCE = 2  # four run 4 % quicker, and compile 10 % slower
_compiled_accesses: dict[str, list[Access]] = {}  # by the name of the LLVM function


def _accesses_in(block: Any) -> Iterator[Access]:
    for instruction in block.instructions:
        if hasattr(instruction, "row_access"):
            yield instruction.row_access
        elif isinstance(instruction, ir.CallInstr):
            yield from _compiled_accesses.get(instruction.callee.name, [])


def _check_rows(function: Any, compiled: list[Access]) -> None:
    """A row that `step` missed would never be filled. Code that fails here is never cached."""
    (reads, writes), (loads, stores) = rows_in(accesses(function)), rows_in(compiled)
    if missed := (reads ^ loads) | (writes ^ stores):
        raise LookupError(
            f"The code of the step {function.__name__} does not show how it uses the rows "
            f"{sorted(missed)}. Call each helper by its name and declare it `@inline`. If a "
            "helper writes a row, read that row before the call and not in its arguments."
        )


class _HintedLower(Lower):
    def extract_function_arguments(self) -> Any:
        given = super().extract_function_arguments()
        if tuple(self.fndesc.argtypes) != STEP_SIGNATURE.args:
            return given
        block, count, parts = given
        number = count.type
        last_group = self.builder.and_(self.builder.sub(count, number(1)), number(LANES - GROUP))
        self.fnargs = (block, self.builder.add(last_group, number(GROUP)), parts)
        return self.fnargs

    def pre_lower(self) -> None:
        super().pre_lower()
        self.library._optimize_functions = self._only_set_layout
        self._accesses: list[tuple[int, Access]] = []  # each with its block's line in the source
        self._latches = [
            self.blocks[label]
            for loop in compute_cfg_from_blocks(self.blocks).loops().values()
            for label in loop.body
            if self.blocks[label].terminator.get_targets() == [loop.header]
        ]

    def post_lower(self) -> None:
        super().post_lower()
        in_order = sorted(self._accesses, key=lambda found: found[0])
        found = _compiled_accesses[self.function.name] = [access for _, access in in_order]
        if tuple(self.fndesc.argtypes) == STEP_SIGNATURE.args:
            _check_rows(self.func_ir.func_id.func, found)

    def _only_set_layout(self, module: Any) -> None:
        """In place of a first pass over each function, which the passes over the module repeat."""
        module.data_layout = str(self.context.target_data)

    def lower_block(self, block: Any) -> None:
        first, known = self.builder.block, len(self.function.blocks)
        super().lower_block(block)
        line = max(statement.loc.line for statement in block.body)
        for made in (first, *self.function.blocks[known:]):
            self._accesses += [(line, access) for access in _accesses_in(made)]
        if any(block is latch for latch in self._latches):
            module = self.module
            wish = ["llvm.loop.interleave.count", ir.IntType(32)(_VECTORS_AT_ONCE)]
            loop = ir.MDValue(module, [], name=str(len(module.metadata)))
            loop.operands = (loop, module.add_metadata(wish))  # LLVM wants it to name itself
            self.builder.block.terminator.set_metadata("llvm.loop", loop)


@register_pass(mutates_CFG=True, analysis_only=False)
class _HintedLowering(NativeLowering):
    _name = "pipesweep_hinted_lowering"
    lowering_class = _HintedLower


class HintedCompiler(CompilerBase):
    def define_pipelines(self) -> list[Any]:
        pipeline = DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.passes = [
            (_HintedLowering if kind is NativeLowering else kind, text)
            for kind, text in pipeline.passes
        ]
        pipeline.finalize()
        return [pipeline]
