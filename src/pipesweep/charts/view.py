"""The slice of a result that one chart draws, and the problem posed again on that slice."""

import copy
import functools
import inspect
import math
import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, ParamSpec, TypedDict

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pipesweep_kernels.flags import MISSING_INPUT, NOT_COMPUTED

from ..answers.amounts import amount, in_si, in_units, span, unit_of
from ..answers.basis import basis_notes
from ..answers.result import Result
from ..answers.sampled import sampled_warnings
from ..answers.variants import in_words as variant_in_words
from ..answers.warnings import counted_warnings
from ..answers.wording import (
    capitalised,
    distribution,
    in_words,
    listing,
    name_of,
    plain,
    some_of,
    subject,
)
from ..catalogue.sizes import Catalogue
from ..common.errors import InputError, choose
from ..inputs.arrays import CASE_AXIS
from ..inputs.variables import OUTPUTS, Variable
from ..models.problem import SIZE_AXIS, Problem
from ..solving.broadcast import of_sizes, solve
from ..solving.cautions import count_warnings, watched
from ..solving.variants import KIND, SCENARIO_AXIS, each_variant, label_of, won_along
from ..standards.contest import CHOICES
from ..store.reading import open_store
from ..store.selection import select
from ..studies.best import allowed_cost, cost_name
from . import KINDS
from .frame import Ax, FigSize, Frame
from .page import Page
from .scales import evenly, spreads_by_ratio

Source = xr.Dataset | str | os.PathLike[str]
At = Mapping[str, Any] | None
LONGEST_NAME = 32  # characters, of a user's name for something in a plot
_MIDDLE, _CHEAPEST, _MOSTLY = "Held mid-sweep:", "The cheapest:", "Most often the cheapest:"
Arguments = ParamSpec("Arguments")


class Shared(TypedDict, total=False):
    """The keywords of every chart of a result, which it hands to its `View`."""

    at: At
    units: str
    footer: bool
    ax: Ax
    figsize: FigSize


def chart(draw: Callable[Arguments, Page]) -> Callable[Arguments, Figure]:
    """Draw in the style of the frame, and spell out `**shared` in the signature."""
    signature, of_view = inspect.signature(draw), inspect.signature(View).parameters
    own = dict(signature.parameters)
    if own.pop("shared", None):
        keyword = inspect.Parameter.KEYWORD_ONLY
        own |= {name: of_view[name].replace(kind=keyword) for name in Shared.__annotations__}
    signature = signature.replace(parameters=list(own.values()), return_annotation=Figure)

    @functools.wraps(draw)
    def styled(*args: Arguments.args, **keywords: Arguments.kwargs) -> Figure:
        given = signature.bind(*args, **keywords).arguments  # refuses a misspelt keyword
        frame = Frame(given.get("ax"), given.get("figsize"))
        with frame.style():
            return frame.finish(draw(*args, **keywords))

    styled.__signature__ = signature  # type: ignore[attr-defined]
    return styled


def as_result(source: Source) -> xr.Dataset:
    if isinstance(source, str | os.PathLike):
        return open_store(source)
    if not isinstance(source, xr.Dataset):
        raise InputError(
            f"Cannot draw a {type(source).__name__}. Give a whole result, or the path of a store."
        )
    return source


def stored_output(name: str, stored: list[str]) -> str:
    if name in OUTPUTS and name not in stored:
        raise InputError(
            f"This result has no {name} to draw. Choose from: {', '.join(stored)}. "
            "To get another, name it among the study's outputs and run again."
        )
    return choose("output", name, stored)


class View(Result):
    """A result that is narrowed step by step. No output is read until `read` is called."""

    of_network = False
    idle: Mapping[Any, int] = {}  # for one of several variants: the axes that only others sweep

    def __init__(
        self,
        source: Source,
        at: At = None,
        units: str = "si",
        footer: bool = True,
        ax: Ax = None,
        figsize: FigSize = None,
    ) -> None:
        self.frame = Frame(ax, figsize)
        super().__init__(as_result(source), units)
        if not isinstance(at, Mapping | None):
            raise InputError('at must be a dict of axes and values, such as {"density": 900}.')
        self.system, self.footer = self.voice.system, footer
        if self.voice.of_network != self.of_network:
            other = "single lines" if self.of_network else "a network"
            *some, last = (name for name, kind in KINDS.items() if kind.of_network)
            raise InputError(
                f"The charts {', '.join(some)} and {last} are of a network, and all others of "
                f"single lines. This result is of {other}."
            )
        self.data = self._select(self.data, at or {})
        self.settle()
        self._held: dict[str, str] = {}  # why, of each axis that the user left free

    def _select(self, result: xr.Dataset, at: Mapping[str, Any]) -> xr.Dataset:
        """A plain array that is alone on its axis lends the axis its name."""
        for name in self.study.varied:
            if name not in result.variables:
                raise InputError(
                    f"This Dataset has lost its values of {name}. Use a result as it was "
                    "returned, or select from it without drop=True."
                )
        for dim in map(str, result.dims):
            along = [name for name in self.study.varied if dim in result[name].dims]
            alone = len(along) == 1 and result[along[0]].ndim == 1
            if alone and dim not in at and dim not in result.coords:
                result = result.set_coords(along).swap_dims({dim: along[0]})
        return select(result, at)

    @property
    def axes(self) -> list[str]:
        """The axes of the study that are still free, in its own order."""
        dims = {dim for name in self.study.varied for dim in self.data[name].dims}
        dims.update(self.study.named_axes)
        if "status" in self.data and any(n in self.data.coords for n in CHOICES):
            dims.update(self.data["status"].dims)  # a winner changes along what a rival sweeps
        if self.study.task == "evaluate":
            dims.add(SIZE_AXIS)
        widest = max(self.data.variables.values(), key=lambda array: array.ndim, default=None)
        order = dict.fromkeys([*(widest.dims if widest is not None else ()), *self.data.dims])
        return [str(dim) for dim in order if dim in dims]

    @property
    def catalogue(self) -> Catalogue | None:
        return self.study.catalogue

    @property
    def choice_axes(self) -> list[str]:
        """The free axes of which the cheapest entry wins."""
        can_rank = cost_name(self.data) and SIZE_AXIS not in self.axes
        return [x for x in self.axes if x in CHOICES and x in self.study.named_axes and can_rank]

    def each_variant(self) -> Iterator[tuple[Mapping[str, Any], "View"]]:
        winners = {
            n: self.data[n].compute() for n in self.study.named_axes if n in self.data.coords
        }
        for at, data in each_variant(self.data.assign_coords(winners)):
            own = copy.copy(self)
            own.data = data
            own.settle()
            lost = [x for x in self.axes if x not in (*at, *own.data.dims, SCENARIO_AXIS)]
            own.idle = {axis: self.data.sizes[axis] for axis in lost}
            yield at, own

    @property
    def case_count(self) -> int:
        return math.prod(self.data.sizes[axis] for axis in self.axes)

    @property
    def sweeps(self) -> list[str]:
        """The free axes that are a range of numbers, and so can be drawn along."""
        return [
            name
            for name in self.axes
            if name not in (CASE_AXIS, SIZE_AXIS, SCENARIO_AXIS)
            and name in self.data.coords
            and self.data[name].dtype.kind in "fiu"
            and np.count_nonzero(~np.isnan(self.data[name].values)) > 1
        ]

    def choose_sweep(self, name: str | None, chart: str, besides: str | None = None) -> str:
        """The axis `name`, or else the first with enough values for a smooth line."""
        sweeps = [sweep for sweep in self.sweeps if sweep != besides]
        if not sweeps:
            raise InputError(
                f"A {chart} needs {'two swept inputs' if chart == 'map' else 'a swept input'}, "
                f"and this result has {f'only {besides}' if besides else 'none'} left free. "
                "Sweep more inputs, fix fewer with --at, or draw the cost chart."
            )
        if name is None:
            return max(sweeps, key=lambda sweep: min(self.data.sizes[sweep], 8))
        return self.choose_axis(name, sweeps)

    def choose_axis(self, name: str, among: list[str]) -> str:
        if name not in among and (name in self.study.varied or name in self.study.fixed):
            raise InputError(
                f"{name} is fixed or already in use, so it cannot be drawn here. "
                f"Choose from: {', '.join(among) or 'no other axis'}."
            )
        return choose("axis", name, among)

    def variable(self, name: str) -> Variable:
        attrs = self.data[name].attrs if name in self.data.variables else {}
        return self.voice.variable(name, attrs)

    def name(self, name: str) -> str:
        return name_of(self.variable(name))

    def shown(self, name: str, values: Any) -> Any:
        return in_units(values, self.variable(name), self.system)

    def in_si(self, name: str, values: Any) -> Any:
        return in_si(values, self.variable(name), self.system)

    def suits_log_axis(self, name: str, values: np.ndarray) -> bool:
        """Ratios mean nothing in a unit with an offset, such as °C."""
        return spreads_by_ratio(values) and self.shown(name, 0.0) == 0

    def amount(self, name: str, value: float, digits: int = 4) -> str:
        return amount(value, self.variable(name), self.system, digits)

    def span(self, name: str, low: float, high: float, digits: int = 4) -> str:
        return span(low, high, self.variable(name), self.system, digits)

    def title(self, name: str) -> str:
        """Of an axis. It says "a year" only once."""
        meaning, unit = self.variable(name).meaning, self.unit(name)
        if "a year" in meaning:
            unit = unit.removesuffix("per year").strip()
        return capitalised(meaning) + (f" [{unit}]" if unit else "")

    def unit(self, name: str) -> str:
        return unit_of(self.variable(name), self.system)

    def subject(self, output: str) -> str:
        return subject(self.variable(output), self.study, self.shows_sizes(output))

    def size_name(self, position: float, longest: int = LONGEST_NAME) -> str:
        """A network's link that has no size from the catalogue is there already."""
        return plain(self.voice.size(position), longest) if position >= 0 else "existing"

    def bores(self) -> np.ndarray:
        """Those of the catalogue's sizes."""
        return np.array(self.catalogue.diameters if self.catalogue else ())

    def bores_of(self, sizes: np.ndarray) -> np.ndarray:
        return np.r_[self.bores(), np.nan][np.nan_to_num(sizes, nan=-1).astype(int)]

    def input_names(self, positions: np.ndarray) -> list[str]:
        """Of the inputs and groups that have indices."""
        names = map(str, self.data["input"].values[positions])
        return [self.name(n) if n in self.study.uncertain else plain(n, 60) for n in names]

    def materials(self, axis: str) -> list[str]:
        """The names by which the values of an axis were given, if they were."""
        if "material" not in self.data.coords or self.data["material"].dims != (axis,):
            return []
        return [plain(name, LONGEST_NAME) for name in self.data["material"].values]

    def is_one_series(self, sizes: np.ndarray) -> bool:
        """Whether a line may join these sizes: that of several classes would zigzag."""
        prices = np.array((self.catalogue and self.catalogue.prices) or self.bores())[sizes]
        return bool((np.diff(prices) >= 0).all())

    def value_in_words(self, name: str, value: Any, digits: int = 5) -> str:
        if name == SIZE_AXIS and self.catalogue:
            return self.size_name(value)
        if isinstance(value, float | int | np.number):
            return self.amount(name, float(value), digits) if value == value else "missing"
        return plain(value, LONGEST_NAME) or "none"

    def order(self, axis: str) -> np.ndarray:
        """The positions along an axis, by rising value if it has numbers, and without NaN."""
        values = self.data[axis].values
        if values.dtype.kind not in "fiu":
            return np.arange(values.size)
        if (values[1:] > values[:-1]).all():  # spares sorting a huge axis
            return np.flatnonzero(~np.isnan(values))
        distinct, first = np.unique(values, return_index=True)
        return first[~np.isnan(distinct)]

    def keep(self, axis: str, positions: Any) -> None:
        if axis not in self.data.coords:  # so that the position stays on record
            self.data = self.data.assign_coords({axis: self.data[axis].values})
        self.data = self.data.isel({axis: positions})

    def part(self, region: Mapping[str, Any]) -> "View":
        piece = copy.copy(self)
        piece.data = self.data.isel(region)
        return piece

    def thin(self, axis: str, most: int) -> np.ndarray:
        """Sort an axis, keep at most `most` of its values, its ends among them, and return them."""
        self.keep(axis, evenly(self.order(axis), most))
        return self.data[axis].values

    def hold_all_but(self, *free: str | None) -> None:
        """Fix every other axis at its middle value, or at the cheapest of its alternatives."""
        choices = [axis for axis in self.choice_axes if axis not in free]
        for axis in self.axes:
            if axis not in (*free, *choices):
                self.settle()  # the sizes come last, and are the variant's own
                if axis not in self.data.dims:  # only other variants sweep it
                    continue
                if axis == SIZE_AXIS and len({own.catalogue for own in self.study.each}) > 1:
                    raise InputError(
                        "Each entry has its own sizes, so no one size can be held for all. "
                        f"Pick an entry with --at {next(iter(self.study.named_axes))}=…"
                    )
                order = self.order(axis)
                self.keep(axis, order[(order.size - 1) // 2] if order.size else 0)
                self._held |= {axis: _MIDDLE} if order.size > 1 else {}
        for axis in choices:
            few = {dim: evenly(np.arange(self.data.sizes[dim]), 20) for dim in self.axes}
            rivals = self.part(few | {axis: slice(None)})
            costs = rivals.allowed_cost(axis, *(dim for dim in self.axes if dim != axis))
            costs = np.nan_to_num(costs, nan=np.inf).reshape(len(costs), -1)
            wins = np.bincount(costs.argmin(axis=0), np.isfinite(costs).any(axis=0))
            self.keep(axis, int(wins.argmax()))
            if len(costs) > 1 and wins.any():
                self._held[axis] = _CHEAPEST if wins.max() == wins.sum() else _MOSTLY
        self.settle()
        if self.study.variants and not {*free} - {None, SIZE_AXIS}:  # one case of `best`
            self.data = next(self.each_variant())[1].data
            self.settle()

    def hold_variants(self) -> None:
        """Leave one variant, and all of its axes."""
        named = {
            *self.study.named_axes,
            *(self.data[KIND].dims if KIND in self.data.coords else ()),
        }
        if self.study.variants:
            riding = {dim for n in named & set(self.data.coords) for dim in self.data[n].dims}
            self.hold_all_but(*(axis for axis in self.axes if axis not in riding))

    def allowed_cost(self, *dims: str) -> np.ndarray:
        """The cost by which cases are ranked, and NaN where they are infeasible."""
        costed = copy.copy(self)
        costed.data = self.data.assign(cost=allowed_cost(self.data))
        return costed.read("cost", *dims)

    def read(self, name: str, *dims: str) -> np.ndarray:
        """A variable on exactly these axes, repeated along those it does not depend on."""
        array = self.data[name].variable
        sizes = {**self.idle, **self.data.sizes}
        if needed := [dim for dim in dims if dim not in sizes]:
            raise InputError(f"This chart draws every {needed[0]}. Leave that axis out of --at.")
        if extra := [str(dim) for dim in array.dims if dim not in dims]:
            raise InputError(f"{name} also varies along {extra[0]}. Fix it with --at {extra[0]}=…")
        return np.asarray(array.compute().set_dims({d: sizes[d] for d in dims}).values)

    def value(self, name: str) -> float:
        """An axis that is still free is refused by name."""
        return float(self.read(name))

    def status(self, *dims: str) -> np.ndarray:
        if "status" not in self.data:
            return np.zeros([{**self.idle, **self.data.sizes}[dim] for dim in dims], np.uint8)
        # A point that the user has masked with `where` is one without an answer.
        return np.nan_to_num(self.read("status", *dims), nan=MISSING_INPUT).astype(np.uint8)

    def codes(self) -> dict[str, np.ndarray]:
        """What warnings are read from. No result keeps its cautions, so they are solved again."""
        axes = [*self.axes, *self.idle]
        status = self.status(*axes)
        if self.study.uncertain:
            return {"status": status}
        cautions = self.solve(watched(self.problem(), self.inputs(*axes)), axes)["cautions"]
        unsolved = status & (NOT_COMPUTED | MISSING_INPUT)
        return {"status": status, "cautions": np.where(unsolved, 0, cautions)}

    def warning_counts(self) -> Counter[str]:
        """Over all cases. After `best`, each case counts for its winner alone."""
        counts, contested = Counter[str](), won_along(self.data, self.study.named_axes)
        for at, own in self.each_variant():
            codes = own.codes()
            for axis in contested:
                is_won = own.read(axis, *own.axes) == at[axis]
                codes = {name: np.where(is_won, x, 0) for name, x in codes.items()}
            counts.update(count_warnings(codes))
        for axis in contested[:1] if self.study.variants else ():
            is_lost = self.read(axis, *self.axes) == ""
            counts.update(count_warnings({"status": self.status(*self.axes)[is_lost]}))
        return counts

    def choose_output(self, name: str | None) -> str:
        """`name`, or else the answer that the study was run for."""
        stored = [
            str(n) for n in self.data.data_vars if n != "status" and n not in self.study.varied
        ]
        if name is not None:
            return stored_output(name, stored)
        wanted = ["robust_diameter", "diameter", "size", "diameter_mean", "diameter_nominal"]
        wanted += ["total_cost", "total_cost_mean", "total_cost_nominal"]
        offered = [n for n in (*wanted, *stored) if n in stored]
        if self.study.task == "evaluate":
            offered = [n for n in offered if n != "diameter"]
        if not offered:
            raise InputError("This result holds no output to draw. Add one to its outputs.")
        return offered[0]

    def shows_sizes(self, output: str) -> bool:
        """Whether an output is the catalogue size that wins."""
        chosen = output.removeprefix("robust_") in ("size", "diameter")
        return chosen and bool(self.catalogue) and self.optimizes

    def can_solve_along(self, *axes: str) -> bool:
        """Whether the answer is known between the points of these axes, by solving again."""
        along = [name for name in self.study.varied if set(axes) & set(self.data[name].dims)]
        if set(axes).intersection(self.study.problem.whole_inputs):
            return False  # only whole years have an answer
        return not self.study.uncertain and set(along) == set(axes) - self.idle.keys()

    def inputs(self, *dims: str) -> dict[str, Any]:
        """Every input on these axes; an uncertain one at its median."""
        varied = {name: self.read(name, *dims) for name in self.study.varied}
        held = self.study.fixed | self.study.medians
        return held | {name: x if x.ndim else float(x) for name, x in varied.items()}

    def problem(self, *outputs: str) -> Problem:
        return self.study.problem.with_outputs(*outputs)

    def solve(
        self, outputs: Iterable[str], dims: Sequence[str], **along: np.ndarray
    ) -> dict[str, np.ndarray]:
        """Solve on the axes `dims`, with new values for the swept inputs in `along`."""
        own = {name: x for name, x in along.items() if name not in self.idle}
        problem, piece = self.problem(*outputs), self.part(dict.fromkeys(own, slice(1)))
        piece.idle = {axis: 1 if axis in along else n for axis, n in self.idle.items()}
        inputs = piece.inputs(*dims)
        if problem.by_size:
            inputs |= of_sizes(problem, piece.read(SIZE_AXIS, *dims))
        single = {name: x.item() for name, x in inputs.items() if np.ndim(x) and x.size == 1}
        found = solve(problem, inputs | (single if along else {}) | own)
        if not self.idle:
            return found
        held = () if {*dims} <= {*along} else piece.status(*dims).shape
        shape = np.broadcast_shapes(held, *map(np.shape, along.values()))
        return {name: np.broadcast_to(x, shape) for name, x in found.items()}

    def solve_bought(self, outputs: Iterable[str], dims: Sequence[str]) -> dict[str, np.ndarray]:
        """Solve for the pipe that a sampled study chose, with uncertain inputs at their median."""
        costing = self.problem().at_diameters(*outputs)
        pipe = {"diameter": self.read("robust_diameter", *dims).astype(float)}
        if costing.by_size:
            sizes = np.nan_to_num(self.read("robust_size", *dims)).astype(int)
            pipe = of_sizes(costing, sizes) | pipe
        return solve(costing, self.inputs(*dims) | pipe)

    @property
    def choices(self) -> str:
        """The fixed axes in words: first the user's choices, then ours."""
        held = {
            name: f"{self.name(name)} {self.value_in_words(name, self.data[name].values[()])}"
            for name in (*map(str, self.data.coords), *self.study.varied)
            if name != KIND and not self.data[name].ndim
        }
        held = {name: text.replace(" ", "\xa0") for name, text in held.items()}
        parts = [
            (lead, [text for name, text in held.items() if self._held.get(name, "At") == lead])
            for lead in ("At", _MIDDLE, _CHEAPEST, _MOSTLY)
        ]
        return " ".join(f"{lead} {', '.join(items)}." for lead, items in parts if items)

    def new_chart(
        self,
        title: str,
        lead: str = "",
        notes: Iterable[str] = (),
        *,
        height: float = 4.9,
        panels: int = 1,
        counted: bool = False,
        left_out: str = "",
    ) -> tuple[Page, list[Axes]]:
        """The page for this slice. `counted` adds the warnings of all the cases that are left."""
        footer = [*notes, *(self._footer(counted) if self.footer else ())]
        choices = f"{self.choices} {left_out}".strip()
        return self.frame.new_chart(title, lead, footer, height, panels, choices)

    def _uncertain_in_words(self) -> list[str]:
        """Each distribution, and whose it is unless all variants have it."""
        whose: dict[str, list[str]] = {}
        places = [variant.at for variant in self.study.variants] or [{}]
        for at, own in zip(places, self.study.each, strict=True):
            for name, x in own.uncertain.items():
                text = f"{self.name(name)} {distribution(x, self.variable(name), self.system)}"
                whose.setdefault(text, []).append(variant_in_words(at))
        return [
            text if len(some) == len(places) else f"{text} for {some_of(some[:2], len(some))}"
            for text, some in whose.items()
        ]

    def _footer(self, counted: bool) -> list[str]:
        """What a reader must know to trust the chart alone: its warnings, and every other input."""
        warnings = []
        if "flag" in self.data.dims and "status" in self.data:
            warnings = [
                f"{label_of(at)}: {said}" if at else said
                for at, own in self.each_variant()
                for said in sampled_warnings(own)
            ]
        elif counted and not self.is_sampled:
            counts = self.warning_counts()
            warnings = counted_warnings(counts, self.case_count, "cases drawn", self.voice)
        riding = [n for n in self.study.varied if self.data[n].ndim and n not in self.data.dims]
        return [
            *map(in_words, [*self.study.doubts, *warnings]),
            *listing("Varying with the axes", list(map(self.name, riding))),
            *listing("Uncertain", self._uncertain_in_words()),
            *basis_notes(self.study, self.voice),
        ]
