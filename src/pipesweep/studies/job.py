"""A job is a study cut into numbered blocks that can run anywhere, in any order, or twice.

A block is one variant, one tile of the grid and one range of samples. Where the solver leaves
partial results, a second phase combines them, with a block for each variant and point.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, Protocol

import numpy as np
import xarray as xr

from pipesweep_kernels.flags import NOT_COMPUTED

from ..common.errors import InputError
from ..common.text import count_of
from ..engine.blocks import Region, owns, shape_of
from ..engine.resources import require_memory, worker_count
from ..engine.threads import run_on_threads
from ..inputs.variables import INPUTS
from ..models.problem import SIZE_AXIS
from ..solving.datasets import input_coords, study_attrs
from ..store.encoding import BITS_ATTRIBUTE, MOST_DIGITS, bits_for
from ..store.layout import ArraySpec, Coordinate, Layout
from ..store.ledger import Chunk
from .solver import Field, Results, Solver, labels, length_of
from .storage import Storage
from .study import VARIANT_AXIS, Study


class Reader(Protocol):
    def read(self, name: str, position: tuple[int, ...]) -> np.ndarray: ...


class Job:
    """Picklable, and fixed by the study alone: never by the workers or the order of blocks."""

    def __init__(self, study: Study, solver: Callable[[Study], Solver]) -> None:
        self.study = study
        self.solvers = [solver(each) for each in [*map(study.variant, study.variants)] or [study]]
        first = self.solvers[0]
        self.plan = min((s.plan for s in self.solvers), key=lambda p: math.prod(p.block_shape))
        self.span = min(each.span for each in self.solvers)
        for each in self.solvers:
            each.plan, each.span = self.plan, self.span
        self.noun, self.points = first.noun, study.points * len(self.solvers)
        # Those that the first phase solves, for the rate.
        self.cases = study.points * study.sample_count * sum(s.solves for s in self.solvers)
        self.fields = _of_all([each.fields for each in self.solvers], _widest_field)
        self.layout = self._lay_out()
        results = sum(math.prod(self.layout.arrays[name].chunks) for name in self.fields)
        self.block_memory = max(each.memory(8 * results) for each in self.solvers)

    def _lay_out(self) -> Layout:
        study, first = self.study, self.solvers[0]
        axes = _of_all([each.axes for each in self.solvers], _longest_axis)
        axes |= {VARIANT_AXIS: labels(*study.variants)} if study.variants else {}
        for name in study.dims:
            if name in axes or name in self.fields:
                raise InputError(
                    f"An input has an axis named {name!r}, which the result needs. Rename the axis."
                )
        lengths = {name: length_of(axis) for name, axis in axes.items()}
        arrays = {name: self._spec(name, field, lengths) for name, field in self.fields.items()}
        tiles = len(self.solvers) * self.plan.count
        phases = (tiles * first.ranges, tiles) if first.partials else (tiles,)
        for name, partial in first.partials.items():
            shape = [max(s.partials[name].axes[d] for s in self.solvers) for d in partial.axes]
            frame = ("block", *partial.axes), (phases[0], *shape), (1, *shape)
            arrays[name] = ArraySpec(*frame, partial.dtype, partial.fill, partial.codec)
        coords = {
            name: Coordinate(axis.values, INPUTS[name].attrs)
            for name, axis in study.axes.items()
            if name in study.varied
        }
        if (sizes := study.cases.coords.get(SIZE_AXIS)) is not None and study.problem.by_size:
            coords[SIZE_AXIS] = Coordinate(sizes.values, sizes.attrs)
        coords |= {name: axis for name, axis in axes.items() if isinstance(axis, Coordinate)}
        block = [*self.plan.block_shape, *([self.span] if study.sampling else [])]
        described = study.to_dict() | first.recorded | {"block_shape": block}
        return Layout(arrays, coords, study_attrs(described), phases)

    def _along(self, field: Field) -> Sequence[int]:
        return range(len(self.plan.shape)) if field.along is None else field.along

    def _spec(self, name: str, field: Field, lengths: Mapping[str, int]) -> ArraySpec:
        study = self.study
        grid = [
            (study.dims[k], study.shape[k], self.plan.block_shape[k]) for k in self._along(field)
        ]
        own = [(d, lengths[d], self.span if field.by_range else lengths[d]) for d in field.dims]
        axes = [*([(VARIANT_AXIS, len(self.solvers), 1)] if study.variants else []), *grid, *own]
        dims, shape, chunks = zip(*axes, strict=True) if axes else ((), (), ())
        if "flag_masks" in field.attrs:
            # Flags come in long runs, so they always compress. A missing chunk is not computed.
            return ArraySpec(dims, shape, chunks, "uint8", NOT_COMPUTED, "lz4", field.attrs)
        storage, attrs = study.storage or Storage(), field.attrs
        if not field.exact and (digits := storage.digits_of(name)):
            is_position = "names" in attrs or name.endswith("size")  # which must stay whole
            attrs = {**attrs, BITS_ATTRIBUTE: bits_for(MOST_DIGITS if is_position else digits)}
        dtype = "float64" if field.exact else storage.dtype
        return ArraySpec(dims, shape, chunks, dtype, codec=storage.codec, attrs=attrs)

    def warm_up(self) -> None:
        """Compile or load the kernels."""
        for solver in self.solvers:
            solver.warm_up()

    def compute(self, block: int, store: Reader) -> tuple[list[Chunk], dict[str, Any]]:
        """The chunks that this block alone writes, and JSON notes for `summarise`.

        This thread's next call may overwrite the chunks.
        """
        ranges, first_phase = self.solvers[0].ranges, self.layout.phases[0]
        combining = block >= first_phase
        index, part = (block - first_phase, 0) if combining else divmod(block, ranges)
        variant, tile = divmod(index, self.plan.count)
        solver, region = self.solvers[variant], self.plan.region(tile)
        finishing = combining or not solver.partials
        wanted = [
            name
            for name, field in self.fields.items()
            if (not combining if field.by_range else finishing) and owns(region, self._along(field))
        ]
        if combining:
            blocks = range(index * ranges, (index + 1) * ranges)
            results = solver.combine(region, self._partials(solver, blocks, store), wanted)
        else:
            samples = range(self.study.sample_count)[part * self.span : (part + 1) * self.span]
            results = solver.solve(region, samples, wanted)
        chunks = []
        for name in () if finishing else solver.partials:
            spec = self.layout.arrays[name]
            values = _padded(results[name][None], spec.chunks, 0).astype(spec.dtype)
            chunks.append(Chunk(name, (block, *[0] * (values.ndim - 1)), values))
        chunks += (self._chunk(name, results, variant, region, part) for name in wanted)
        notes = solver.note(results) if finishing else {}
        return chunks, {str(variant): notes} if notes and self.study.variants else notes

    def _partials(self, solver: Solver, blocks: range, store: Reader) -> Iterator[Results]:
        own = {
            name: tuple(map(slice, each.axes.values())) for name, each in solver.partials.items()
        }
        for block in blocks:
            yield {n: store.read(n, (block, *[0] * len(cut)))[0][cut] for n, cut in own.items()}

    def _chunk(self, name: str, results: Results, variant: int, region: Region, part: int) -> Chunk:
        field, spec, tile = self.fields[name], self.layout.arrays[name], shape_of(region)
        along, count = self._along(field), len(field.dims)
        lead, whole = [tile[k] for k in along], spec.shape[len(spec.shape) - count :]
        if field.by_range:
            whole = (min(self.span, whole[0] - part * self.span),)
        values = results[name] if name in results else np.full((*lead, *whole), spec.fill)
        own = values.shape[values.ndim - count :]
        if values.size != math.prod([*lead, *own]):  # only another variant's varies along an axis
            kept = [length if k in along else 1 for k, length in enumerate(tile)]
            values = np.broadcast_to(values, (*kept, *own))
        values = _padded(values.reshape((*lead, *own)), (*lead, *whole), spec.fill)
        position = (*(region[k].start // self.plan.block_shape[k] for k in along), *[part] * count)
        if self.study.variants:
            position, values = (variant, *position), values[None]
        return Chunk(name, position, values.astype(spec.dtype, copy=False))

    def summarise(self, notes: Iterable[dict[str, Any]]) -> dict[str, Any]:
        """Reduce every block's notes, in order, to JSON data that the store keeps."""
        if not self.study.variants:
            return self.solvers[0].summarise(filter(None, notes))
        notes = list(notes)
        return {
            name: self.solvers[k].summarise(each[str(k)] for each in notes if str(k) in each)
            for k, name in enumerate(self.study.variants)
        }


def _padded(values: np.ndarray, shape: Sequence[int], fill: float) -> np.ndarray:
    if values.shape == tuple(shape):
        return values
    whole = np.full(shape, fill, float)
    whole[tuple(map(slice, values.shape))] = values
    return whole


def _of_all(tables: Sequence[Mapping[str, Any]], joined: Callable[[Any, Any], Any]) -> dict:
    """The fields or the axes that serve every variant."""
    found = dict(tables[0])
    for table in tables[1:]:
        for name, entry in table.items():
            found[name] = joined(found[name], entry) if name in found else entry
            if found[name] is None:
                raise InputError(f"The variants do not agree on {name}. Run them as two studies.")
    return found


def _shared_attrs(one: Mapping[str, Any], other: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in one.items() if other.get(key) == value}


def _widest_field(one: Field, other: Field) -> Field | None:
    if one.dims != other.dims:
        return None
    along = None if None in (one.along, other.along) else tuple(sorted({*one.along, *other.along}))  # type: ignore[misc]
    return replace(one, along=along, attrs=_shared_attrs(one.attrs, other.attrs))


def _longest_axis(one: Any, other: Any) -> Coordinate | int | None:
    short, long = sorted((one, other), key=length_of)
    if isinstance(long, int):
        return long
    if not np.array_equal(short.values, long.values[: length_of(short)]):
        return None
    return Coordinate(long.values, _shared_attrs(one.attrs, other.attrs))


class _Memory:
    """The arrays of a layout, read and written by chunk as a store is."""

    def __init__(self, layout: Layout) -> None:
        self.specs = layout.arrays
        self.arrays = {name: np.empty(spec.shape, spec.dtype) for name, spec in self.specs.items()}

    def read(self, name: str, position: tuple[int, ...]) -> np.ndarray:
        steps = zip(position, self.specs[name].chunks, strict=True)
        region: list[Any] = [slice(k * step, (k + 1) * step) for k, step in steps]
        return self.arrays[name][(*region, ...)]  # the ellipsis makes even one number a view

    def write(self, chunk: Chunk) -> None:
        self.read(chunk.array, chunk.position)[...] = chunk.values


def run_in_memory(job: Job, workers: Any = None) -> tuple[xr.Dataset, dict[str, Any]]:
    """The result and the summary that a store of this job would hold."""
    study, layout = job.study, job.layout
    threads = min(worker_count(workers), max(layout.phases))
    samples = f" and {study.sample_count:,} samples" if study.sampling else ""
    require_memory(
        layout.bytes + threads * job.block_memory,
        f"The result for {count_of(job.points, 'point')}{samples}",
        "Ask for fewer cases or outputs, or run it as a study, which streams to disk.",
    )
    memory, notes, start = _Memory(layout), {}, 0

    def compute(block: int) -> None:
        chunks, notes[block] = job.compute(block, memory)
        for chunk in chunks:
            memory.write(chunk)

    for count in layout.phases:
        blocks, start = range(start, start + count), start + count
        if min(threads, count) > 1:
            run_on_threads(compute, blocks, threads)
        else:
            for block in blocks:
                compute(block)
    variables = {
        name: (layout.arrays[name].dims, memory.arrays[name], dict(layout.arrays[name].attrs))
        for name in job.fields
    }
    coords = {name: (name, axis.values, dict(axis.attrs)) for name, axis in layout.coords.items()}
    coords |= input_coords(study.cases, study.varied, variables)
    summary = job.summarise(notes[block] for block in range(layout.blocks))
    return xr.Dataset(variables, coords, layout.attrs), summary
