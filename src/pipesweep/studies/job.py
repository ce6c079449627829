"""A job is a study cut into numbered blocks that can run anywhere, in any order, or twice.

A block is one entry of each named axis, one tile of the grid and one range of samples. Where the
solver leaves partial results, a second phase combines them, with a block for each entry and point.
"""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, Protocol

import numpy as np
import xarray as xr

from pipesweep_kernels.flags import MISSING_INPUT, NOT_COMPUTED

from ..common.errors import InputError
from ..common.text import count_of
from ..engine.blocks import BlockPlan, Region, owns, shape_of
from ..engine.resources import require_memory, worker_count
from ..engine.threads import run_on_threads
from ..solving.datasets import input_coords, study_attrs
from ..solving.variants import label_of
from ..store.encoding import BITS_ATTRIBUTE, MOST_DIGITS, bits_for, narrowed
from ..store.layout import ArraySpec, Coordinate, Layout
from ..store.ledger import Chunk, Ledger
from .solver import Field, Results, Solver, labels, length_of
from .storage import Storage
from .study import Study
from .variants import Places, Variant, by_entries

_RIDING_ATTRIBUTE = "coordinates"  # how xarray knows those that lie along other axes


class Reader(Protocol):
    def read(self, name: str, position: tuple[int, ...]) -> np.ndarray: ...


class _Piece(NamedTuple):
    """What one variant gives of a tile. Only the kinds of row of a table share one."""

    variant: int
    region: Region  # in its own grid
    places: Places  # in the tile
    results: Results


class Job:
    """Picklable, and fixed by the study alone: never by the workers or the order of blocks.

    Only a store that is resumed may set the `tile`, since another release may have cut it.
    """

    def __init__(
        self, study: Study, solver: Callable[[Study], Solver], tile: tuple[int, ...] | None = None
    ) -> None:
        self.study, self.variants = study, study.variants or (Variant({}, study),)
        self.groups, self.named = by_entries(self.variants), study.named_axes
        self.solver, self.solvers = solver, [solver(each) for each in study.each]
        self.span = min(each.span for each in self.solvers)
        self.plan = BlockPlan(study.shape, self._tile() if tile is None else tile)
        for each in self.solvers:
            own = tuple(map(min, each.study.shape, self.plan.block_shape))
            each.plan, each.span = BlockPlan(each.study.shape, own), self.span
        self.noun, self.points = self.solvers[0].noun, sum(each.points for each in study.each)
        # Those that the first phase solves, for the rate.
        self.cases = study.sample_count * sum(s.study.points * s.solves for s in self.solvers)
        self.fields = _of_all([each.fields for each in self.solvers], _widest_field)
        if len(self.variants) > 1:
            self.fields = {name: self._for_all(name, x) for name, x in self.fields.items()}
        self.axes = _of_all([each.axes for each in self.solvers], _longest_axis)
        self.layout = self._lay_out()
        results = sum(math.prod(self.layout.arrays[name].chunks) for name in self.fields)
        self.block_memory = max(each.memory(8 * results) for each in self.solvers)

    def _tile(self) -> tuple[int, ...]:
        """The least that a solver asks for. One whose cases are all one tile asks for nothing."""
        is_point = self.span < self.study.sample_count
        cut = [s.plan.block_shape for s in self.solvers if s.plan.count > 1 or is_point]
        if cut:
            return min(cut, key=math.prod)
        return max((each.plan.block_shape for each in self.solvers), key=math.prod)

    def _for_all(self, name: str, field: Field) -> Field:
        """On the axes along which kinds of row differ, or an input that stands in for it does."""
        if field.along is None or (field.dims and not field.along):
            return field
        along = {*field.along, *([0] if self.variants[0].rows is not None else [])}
        along.update(*(each.cases.input_axes().get(name, ()) for each in self.study.each))
        return replace(field, along=tuple(sorted(along)))

    def _lay_out(self) -> Layout:
        study, first = self.study, self.solvers[0]
        axes = self.axes | {axis: labels(*names) for axis, names in self.named.items()}
        for name in study.dims:
            if name in axes or name in self.fields:
                raise InputError(
                    f"An input has an axis named {name!r}, which the result needs. Rename the axis."
                )
        lengths = {name: length_of(axis) for name, axis in axes.items()}
        arrays = {name: self._spec(name, field, lengths) for name, field in self.fields.items()}
        tiles = len(self.groups) * self.plan.count
        phases = (tiles * first.ranges, tiles) if first.partials else (tiles,)
        for name, partial in first.partials.items():
            shape = [max(s.partials[name].axes[d] for s in self.solvers) for d in partial.axes]
            frame = ("block", *partial.axes), (phases[0], *shape), (1, *shape)
            arrays[name] = ArraySpec(*frame, partial.dtype, partial.fill, partial.codec)
        coords = _stored_coords(study, self.fields) if study.storage else {}
        block = [*self.plan.block_shape, *([self.span] if study.sampling else [])]
        described = self._described() | {"block_shape": block}
        # The description holds a swept input's values, but not those of a table or its labels.
        paired = {*study.dims} - {n for n, x in study.varied.items() if "dims" not in x} - {"size"}
        held = {n: x.checksum for n, x in coords.items() if paired & {*(x.dims or [n])}}
        if study.storage and (held := held | _checksums_of_outputs(study, self.fields)):
            described["checksums"] = held
        riding = " ".join(name for name, each in coords.items() if each.dims is not None)
        coords |= {name: axis for name, axis in axes.items() if isinstance(axis, Coordinate)}
        attrs = study_attrs(described) | ({_RIDING_ATTRIBUTE: riding} if riding else {})
        return Layout(arrays, coords, attrs, phases)

    def _described(self) -> dict[str, Any]:
        if not self.study.variants:
            return self.study.to_dict() | self.solvers[0].recorded
        variants = tuple(
            replace(variant, study=replace(variant.study, recorded=solver.recorded))
            for variant, solver in zip(self.variants, self.solvers, strict=True)
        )
        return replace(self.study, variants=variants).to_dict()

    def _along(self, field: Field) -> Sequence[int]:
        return range(len(self.plan.shape)) if field.along is None else field.along

    def _spec(self, name: str, field: Field, lengths: Mapping[str, int]) -> ArraySpec:
        study = self.study
        grid = [
            (study.dims[k], study.shape[k], self.plan.block_shape[k]) for k in self._along(field)
        ]
        own = [(d, lengths[d], self.span if field.by_range else lengths[d]) for d in field.dims]
        axes = [*((axis, len(names), 1) for axis, names in self.named.items()), *grid, *own]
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
        group, tile = divmod(index, self.plan.count)
        region, partials = self.plan.region(tile), self.solvers[0].partials
        finishing = combining or not partials
        wanted = [
            name
            for name, field in self.fields.items()
            if (not combining if field.by_range else finishing) and owns(region, self._along(field))
        ]
        pieces, notes = [], dict[str, Any]()
        for k in self.groups[group]:
            if not (found := self.variants[k].within(region)):
                continue
            solver, own = self.solvers[k], [n for n in wanted if n in self.solvers[k].fields]
            if combining:
                blocks = range(index * ranges, (index + 1) * ranges)
                results = solver.combine(found[0], self._partials(solver, blocks, store), own)
            else:
                samples = range(self.study.sample_count)[part * self.span : (part + 1) * self.span]
                results = solver.solve(found[0], samples, own)
            pieces.append(_Piece(k, *found, results))
            is_noted = finishing and self.variants[k].is_first_in(region)
            if is_noted and (note := solver.note(results)):
                notes |= {str(k): note} if self.study.variants else note
        chunks = []
        for name in () if finishing else partials:
            spec = self.layout.arrays[name]
            held = pieces[0].results[name][None] if pieces else np.zeros(spec.chunks)
            values = _padded(held, spec.chunks, 0).astype(spec.dtype)
            chunks.append(Chunk(name, (block, *[0] * (values.ndim - 1)), values))
        chunks += (self._chunk(name, pieces, group, region, part) for name in wanted)
        return chunks, notes

    def _partials(self, solver: Solver, blocks: range, store: Reader) -> Iterator[Results]:
        """Without those that the earlier release which began the store did not know."""
        own = {
            name: tuple(map(slice, each.axes.values()))
            for name, each in solver.partials.items()
            if not isinstance(store, Ledger) or name in store.study.nodes
        }
        for block in blocks:
            yield {n: store.read(n, (block, *[0] * len(cut)))[0][cut] for n, cut in own.items()}

    def _chunk(
        self, name: str, pieces: list[_Piece], group: int, region: Region, part: int
    ) -> Chunk:
        field, spec, tile = self.fields[name], self.layout.arrays[name], shape_of(region)
        along, count = self._along(field), len(field.dims)
        whole = spec.shape[len(spec.shape) - count :]
        if field.by_range:
            whole = (min(self.span, whole[0] - part * self.span),)
        if len(pieces) == 1 and shape_of(pieces[0].region) == tile:
            values = self._values(name, pieces[0], whole)
        else:  # what no variant covers lies beyond the end of a shorter catalogue
            fill = MISSING_INPUT if spec.dtype == "uint8" else math.nan
            values = np.full((*(tile[k] for k in along), *whole), fill)
            for piece in pieces:
                values[tuple(piece.places[k] for k in along)] = self._values(name, piece, whole)
        entries = np.unravel_index(group, [len(x) for x in self.named.values()])
        position = (*(region[k].start // self.plan.block_shape[k] for k in along), *[part] * count)
        values = narrowed(name, values.reshape((1,) * len(entries) + values.shape), spec.dtype)
        return Chunk(name, (*map(int, entries), *position), values)

    def _values(self, name: str, piece: _Piece, whole: Sequence[int]) -> np.ndarray:
        """One variant's part of a field, with the field's own axes at their `whole` length."""
        field, fill, tile = self.fields[name], self.layout.arrays[name].fill, shape_of(piece.region)
        along, solver = self._along(field), self.solvers[piece.variant]
        lead = [tile[k] for k in along]
        kept = [length if k in along else 1 for k, length in enumerate(tile)]
        if name not in piece.results:
            if field.dims or not self.study.variants:
                return np.full((*lead, *whole), fill)
            given = self.variants[piece.variant].given(name, piece.region)
            return np.broadcast_to(given, kept).reshape(lead)
        values = piece.results[name]
        own = values.shape[values.ndim - len(field.dims) :]
        if values.size != math.prod([*lead, *own]):  # only another variant's varies along an axis
            values = np.broadcast_to(values, (*kept, *own))
        values = _padded(values.reshape((*lead, *own)), (*lead, *whole), fill)
        for axis, dim in enumerate(field.dims, len(lead)):
            mine, every = solver.axes.get(dim, 0), self.axes.get(dim, 0)
            if _is_text(mine) and mine is not every:  # the padding goes where its labels lack
                names = mine.values.tolist()  # type: ignore[union-attr]
                order = [names.index(x) if x in names else -1 for x in every.values]
                values = values.take(order, axis)
        return values

    def summarise(self, notes: Iterable[dict[str, Any]]) -> dict[str, Any]:
        """Reduce every block's notes, in order, to JSON data that the store keeps."""
        if not self.study.variants:
            return self.solvers[0].summarise(filter(None, notes))
        by_variant: list[list[dict[str, Any]]] = [[] for _ in self.solvers]
        for block in notes:
            for k, note in block.items():
                by_variant[int(k)].append(note)
        return {
            label_of(variant.at): solver.summarise(own)
            for variant, solver, own in zip(self.variants, self.solvers, by_variant, strict=True)
        }


def _stored_coords(study: Study, fields: Mapping[str, Field]) -> dict[str, Coordinate]:
    """The inputs' arrays and their labels, as numbers or text."""
    coords = {}
    for key, given in input_coords(study.cases, study.varied, fields).items():
        values, name = np.asarray(given.values), str(key)
        if values.dtype.kind not in "fiub":
            values = np.array(list(map(str, values.flat)), object).reshape(values.shape)
        dims = None if given.dims == (key,) else tuple(map(str, given.dims))
        if not re.fullmatch(r"[^\W_][\w ()\[\]-]*", name) or name in ("progress", "partial"):
            raise InputError(f"A store cannot hold labels named {name!r}. Rename them.")
        attrs = {k: x for k, x in given.attrs.items() if isinstance(x, str) or k == "names"}
        coords[name.replace(" ", "_") if dims is not None else name] = Coordinate(
            values, attrs, dims
        )
    return coords


def _checksums_of_outputs(study: Study, fields: Mapping[str, Field]) -> dict[str, str]:
    """Of the arrays that are no coordinates, since the result has an output of their name."""
    names = [name for name, x in study.varied.items() if name in fields and "dims" in x]
    return {name: Coordinate(study.cases.arrays[name].values).checksum for name in names}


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
                raise InputError(
                    f"The entries do not agree on the axes of {name}. Give each a catalogue, or "
                    "none; or run them as two studies."
                )
    return found


def _shared_attrs(one: Mapping[str, Any], other: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in one.items() if other.get(key) == value}


def _widest_field(one: Field, other: Field) -> Field | None:
    if one.dims != other.dims:
        return None
    along = None if None in (one.along, other.along) else tuple(sorted({*one.along, *other.along}))  # type: ignore[misc]
    return replace(one, along=along, attrs=_shared_attrs(one.attrs, other.attrs))


def _is_text(axis: Coordinate | int) -> bool:
    return isinstance(axis, Coordinate) and axis.values.dtype == object


def _longest_axis(one: Any, other: Any) -> Coordinate | int | None:
    if _is_text(one) and _is_text(other):
        names = list(dict.fromkeys([*one.values, *other.values]))
        is_one = len(names) == one.values.size
        return one if is_one else Coordinate(np.array(names, object), one.attrs)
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


def run_in_memory(
    job: Job, workers: Any = None, advance: Callable[[int], None] = lambda _: None
) -> tuple[xr.Dataset, dict[str, Any]]:
    """The result and the summary that a store of this job would hold.

    `advance` is called as each block ends.
    """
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
        advance(block)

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
    coords: dict[str, Any] = {
        name: (name, axis.values, dict(axis.attrs))
        for name, axis in layout.coords.items()
        if axis.dims is None
    }
    coords |= input_coords(study.cases, study.varied, variables)
    attrs = {key: x for key, x in layout.attrs.items() if key != _RIDING_ATTRIBUTE}
    summary = job.summarise(notes[block] for block in range(layout.blocks))
    return xr.Dataset(variables, coords, attrs), summary
