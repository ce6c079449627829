"""A problem: a task, a model and the names of its inputs, ready to solve over arrays.

Python calls, study files, line lists and samples all reach the kernels through here.
"""

import functools
import math
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from dataclasses import replace
from typing import Any

import numpy as np

from pipesweep_kernels.machine.formulas import mark_missing
from pipesweep_kernels.machine.program import Program
from pipesweep_kernels.machine.steps import Step
from pipesweep_kernels.machine.sweep import OutOfBounds, all_within

from ..common.errors import InputError
from ..inputs.checks import Value, compact
from ..inputs.variables import INPUTS, Is, inputs_that
from . import MODELS
from .base import GROWTH, Definition
from .consistency import unused
from .duty import condensed_effort
from .own_tables import OPTIONS
from .slices import LEAST_EFFORT, in_slices

SIZE_AXIS = "size"
_NO_GAPS: frozenset[str] = frozenset()
_FREE_PUMPING = inputs_that(Is.FLOW_FACTOR | Is.TIME_FACTOR | Is.ENERGY_FACTOR)
_CAPS, _FLOORS = inputs_that(Is.CAP), inputs_that(Is.LIMIT, but=Is.CAP)


class Problem(Definition):
    """Make one with `pose`. It is immutable, safe to share between threads, and picklable.

    Beside the declared outputs, `with_outputs` can ask a problem without a catalogue for
      balance            ln(saving / extra pipe cost) of a slightly wider pipe: 0 at a free optimum
      least_diameter     the narrowest bore that meets all limits; NaN if there is none
      greatest_diameter  the widest bore that meets them
      bore_cost          `total_cost`, sooner where it is the only output and all axes matter

    and one with a catalogue for `every_size.cost_rows`, and `best_cost`, the least allowed of them.
    """

    def __init__(self, posed: Definition) -> None:
        super().__init__(**vars(posed))
        self._posed, self._recipe = posed, self.model.recipe(self)
        self.effort, self.unused = self._recipe.effort, tuple(unused(self))
        lookup = self._recipe.lookup
        self.state_inputs = lookup.inputs if lookup else ()  # those that fix a named fluid's state
        replaced = self.given.union(lookup.rows if lookup else ())
        defaults = {**self.model.defaults, **self.preset_values}
        self.defaults = {name: x for name, x in defaults.items() if name not in replaced}
        self._fixed = {**self._as_rows(self.defaults), **self._recipe.constants}
        self._programs: dict[frozenset[str], Program] = {}
        self.by_size = self.size_columns if self.task == "evaluate" else {}
        self._varying = self.given | set(self.by_size)
        sources = self._program(_NO_GAPS).sources
        # The inputs that each output depends on. `status` answers for all of them.
        self.depends = {name: self._inputs_among(sources[name]) for name in self.outputs}
        if "status" in self.depends:
            self.depends["status"] = self._varying

    def __reduce__(self) -> tuple:
        return _unpickled, (vars(self._posed) | {"model": self.model.name}, type(self))

    @property
    def settings(self) -> dict[str, Any]:
        """The keywords that `pose` takes to make it again, but for the outputs."""
        own = vars(self._posed) | {"model": self.model.name}
        return {name: x for name, x in own.items() if name not in ("task", "given", "outputs")}

    def with_outputs(self, *outputs: str) -> "Problem":
        """The same problem with exactly these outputs, unchecked; `status` is not added."""
        return problem_of(replace(self._posed, outputs=outputs), type(self))

    def at_diameters(self, *outputs: str) -> "Problem":
        """The `evaluate` form: it also takes `diameter`, or with a catalogue, `by_size`."""
        given = self.given if self.catalogue else self.given | {"diameter"}
        return problem_of(
            replace(self._posed, task="evaluate", given=given, outputs=outputs), type(self)
        )

    def followed_by(self, last: Step, row: str, *outputs: str) -> "Problem | None":
        """With a step that sees each case once and in order, and a value for `row` to be given.

        None if Python has a part in the outputs, or takes the cases in slices.
        """
        is_sliced = condensed_effort(self, self.effort) >= LEAST_EFFORT
        if self._recipe.review or self.class_by_reach or is_sliced:
            return None
        return self._with_steps([*self._recipe.steps, last], row, outputs=outputs)

    def fed_by(
        self, writing: Callable[[list[str]], Step], row: str, names: Sequence[str]
    ) -> "Problem | None":
        """With a first step, which makes these inputs from `row`; None if Python needs one."""
        if set(names).intersection(self.state_inputs):
            return None
        first = writing(list(self._as_rows(dict.fromkeys(names))))
        return self._with_steps(
            [first, *self._recipe.steps], row, _varying=self._varying - {*names}
        )

    def _with_steps(self, steps: list[Step], row: str, **changes: Any) -> "Problem":
        other = object.__new__(Problem)
        vars(other).update(vars(self), _programs={}, **changes)
        other._recipe = replace(self._recipe, steps=steps)
        other._fixed = {**self._fixed, row: math.nan}
        return other

    def _as_rows(self, values: Mapping[str, Any]) -> dict[str, Any]:
        rows = self._recipe.rows
        return {rows.get(name, name): value for name, value in values.items()}

    def _rows_fed_by(self, names: Iterable[str]) -> set[str]:
        rows, lookup = set(self._as_rows(dict.fromkeys(names))), self._recipe.lookup
        return rows.union(lookup.rows) if lookup and rows.intersection(lookup.inputs) else rows

    def _inputs_among(self, rows: Set[str]) -> frozenset[str]:
        return frozenset(name for name in self._varying if self._rows_fed_by([name]) & rows)

    def _program(self, gaps: frozenset[str]) -> Program:
        if gaps not in self._programs:
            inputs = {*self._fixed, *self._rows_fed_by(self._varying)}
            steps, rows = self._recipe.steps, self._rows_fed_by(gaps)
            marks = [mark_missing("missing", rows), mark_missing("missing_design", ())]
            if gaps and self.task == "optimize":
                design = Program([*marks, *steps], inputs, ["diameter"]).sources["diameter"]
                marks[1] = mark_missing("missing_design", rows & design)
            needs = self._recipe.review.needs if self._recipe.review else ()
            self._programs[gaps] = Program([*marks, *steps], inputs, (*self.outputs, *needs))
        return self._programs[gaps]

    def flagged_by(self, gaps: frozenset[str]) -> frozenset[str]:
        """The inputs that can change `status`, given those that hold NaN."""
        return self._inputs_among(self._program(gaps).sources["status"])

    @functools.cached_property
    def friction_inputs(self) -> frozenset[str]:
        """The inputs on which the solving of friction depends."""
        costed = self.at_diameters("friction_factor") if self.catalogue else self
        return costed.with_outputs("friction_factor").depends["friction_factor"]

    def solve(
        self,
        values: Mapping[str, Value],
        gaps: frozenset[str] = _NO_GAPS,
        out: Mapping[str, np.ndarray] | None = None,
        unchecked: Set[str] = _NO_GAPS,
    ) -> dict[str, Value]:
        """Solve for checked SI `values`: floats, or float64 arrays with equally many axes.

        `gaps` names the inputs that hold NaN. Each output has length 1 along the axes it does
        not depend on, and is a float if that is all of them; those in `out` are written there.
        Inputs in `unchecked` raise OutOfBounds for anything that the checks might object to.
        """
        bounds = self._as_rows({name: self._safe_range(name) for name in unchecked})
        rows = {**self._fixed, **self._as_rows(values)}
        if lookup := self._recipe.lookup:
            for name in bounds.keys() & lookup.inputs:
                if not all_within(np.asarray(rows[name]), *bounds.pop(name)):
                    raise OutOfBounds
            rows |= self._looked_up(rows)
        effort = condensed_effort(self, self.effort)
        solved = in_slices(self._program(gaps), rows, out, bounds, effort)
        if review := self._recipe.review:
            review.amend(rows, solved)
            return {name: solved[name] for name in self.outputs}
        return solved

    def one_case(
        self, fixed: Mapping[str, float], names: Sequence[str]
    ) -> Callable[..., tuple | None]:
        """A function for one thread, from a float for each of `names` to the outputs.

        It gives None, and leaves the case to `solve`, if a check might object or Python has a part.
        """
        lookup = self._recipe.lookup
        if self._recipe.review or set(names).intersection(self.state_inputs):
            return lambda *values: None
        rows = {**self._fixed, **self._as_rows(fixed)}
        rows |= self._looked_up(rows) if lookup else {}
        bounds = self._as_rows({name: self._safe_range(name) for name in names})
        solve = self._program(_NO_GAPS).one_case(rows, bounds)
        if not (self.has_periods or self._recipe.checks):
            return solve

        def solve_checked(*values: float) -> tuple | None:
            if found := solve(*values):
                self.check_has_minimum({**fixed, **dict(zip(names, values, strict=True))})
            return found

        return solve_checked

    def _looked_up(self, rows: Mapping[str, Any]) -> dict[str, Any]:
        lookup = self._recipe.lookup
        assert lookup
        found = lookup.find(*map(rows.get, lookup.inputs))
        return {row: found[row] for row in lookup.rows}

    def check_states(self, values: Mapping[str, Value]) -> None:
        """Refuse a named fluid that changes phase at any combination of these values."""
        if lookup := self._recipe.lookup:
            known = {**self.defaults, **values}
            ranges = {name: np.ravel(known[name]) for name in lookup.inputs if name in known}
            ends = [[np.fmin.reduce(x), np.fmax.reduce(x)] for x in ranges.values()]
            self._looked_up(dict(zip(ranges, np.meshgrid(*ends), strict=True)))

    def _safe_range(self, name: str) -> tuple[float, float]:
        variable = INPUTS[name]
        needs_more = self.task == "optimize" and name in ("pipe_price", *_FREE_PUMPING)
        return math.ulp(0.0) if needs_more and not variable.least else variable.least, variable.high

    def check_has_minimum(self, values: Mapping[str, Value]) -> None:
        """Refuse a zero that would send the optimum to a bore of nothing, or without end.

        And, with growth, a lifetime that is not whole years.
        """
        for check in self._recipe.checks:
            check({**self.defaults, **values})
        if (growth := self.given & GROWTH) and np.any(np.mod(values.get("lifetime", 0), 1) > 0):
            raise InputError(f"{min(growth)} needs a lifetime in whole years. Round it.")
        if self.task != "optimize" or self.catalogue is not None:
            return
        if self.duty and not self.pays_for_losses:
            self.duty.check_lift(values)
        if self.duty and self.duty.is_free and not self._bounded_below("energy_price"):
            raise InputError(
                "The duty's energy price is 0 whenever there is flow, so pumping is free and no "
                "pipe is too narrow. Give a price above 0, or a min_diameter."
            )
        if _has_zero(values.get("pipe_price")) and self.given.isdisjoint((*_CAPS, "linear_price")):
            raise InputError("pipe_price is 0, so no pipe is too wide. Give a price above 0.")
        for name in _FREE_PUMPING:
            if _has_zero(values.get(name)) and not self._bounded_below(name):
                raise InputError(
                    f"{name} is 0, so pumping is free and no pipe is too narrow. "
                    "Give a value above 0, or a min_diameter."
                )

    def _bounded_below(self, zero: str) -> bool:
        traits, holds = INPUTS[zero].traits, {"min_diameter"}
        if Is.ENERGY_FACTOR in traits and {"energy_carbon", "carbon_price"} <= self.given:
            return True
        if Is.FLOW_FACTOR not in traits:
            holds |= {*_FLOORS, "pump_price"}
        return bool(holds & self.given or any(self.defaults.get(n) for n in holds & {"pump_price"}))

    def describe(self, inputs: Mapping[str, Any]) -> dict[str, Any]:
        """The resolved study as JSON data, with the defaults in use added to `inputs`."""
        return {
            "task": self.task,
            "model": self.model.name,
            "friction": self.friction,
            "preset": self.preset,
            "spacing_rule": self.spacing_rule,
            "catalogue": self.catalogue and self.catalogue.describe(),
            "outputs": list(self.outputs),
            "inputs": dict(inputs),
            "defaults": self._defaults_in_use,
            **{name: table.describe() for name, table in self.tables.items()},
            **{name: x for name in OPTIONS if (x := getattr(self, name))},
            **({"direct": True} if self.direct else {}),
            **self._describe_fluid(inputs),
        }

    def _describe_fluid(self, inputs: Mapping[str, Any]) -> dict[str, Any]:
        """Its name and library, and its properties if it has one state."""
        if not self.fluid or not (lookup := self._recipe.lookup):
            return {}
        described: dict[str, Any] = {"fluid": self.fluid.name, "fluid_library": self.fluid.library}
        known = {**self.defaults, **inputs}
        if all(isinstance(known.get(n), float) for n in self.given.intersection(lookup.inputs)):
            found = self._looked_up(known)
            described["fluid_properties"] = {n: x for n, x in found.items() if n in INPUTS}
        return described

    @functools.cached_property
    def _defaults_in_use(self) -> dict[str, float]:
        used = set(self.with_outputs("total_cost", *self.outputs)._program(_NO_GAPS).inputs)
        used.update(self.state_inputs)
        if "small_price_exponent" not in self.given:
            used.discard("price_break_diameter")
        return {
            name: value
            for name, value in self.defaults.items()
            if self._recipe.rows.get(name, name) in used
            and math.isfinite(value)
            and not name.startswith("min_")
        }


def _has_zero(value: Value | None) -> bool:
    if isinstance(value, np.ndarray):
        return not all_within(compact(value), math.ulp(0.0), math.inf) and not compact(value).all()
    return value == 0


def _built(posed: Definition, kind: type[Problem] = Problem) -> Problem:
    return kind(posed)


problem_of: Callable[..., Problem] = functools.lru_cache(maxsize=256)(_built)


def _unpickled(fields: dict[str, Any], kind: type[Problem]) -> Problem:
    posed = Definition(**fields)
    return problem_of(replace(posed, model=MODELS[fields["model"]]), kind)
