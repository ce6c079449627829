"""`prepare`: do once all that a loop of calls would repeat."""

import collections
import functools
import math
import threading
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from pipesweep_kernels.machine.program import dtype_of

from ..common.errors import InputError
from ..engine.resources import require_memory
from ..inputs.checks import Value, check_range, checked, compact, is_uncertain, to_si
from ..inputs.variables import INPUTS
from ..models.posing import SETTINGS, read_problem
from ..models.problem import Problem

_PLAIN_NUMBERS = frozenset([float, int, np.float64])


def prepare(*names: str, **keywords: Any) -> "Prepared":
    """A quick function of the inputs `names`, for loops, `scipy.optimize` and SALib.

    The keywords are those of `optimize`, each with one value. If `diameter` is among the inputs,
    the function costs that bore as `evaluate` does. It takes floats or arrays in SI, checks their
    range, and returns a named tuple of the `outputs`, in their order. `status` is always an
    attribute of it.

    >>> solve = prepare(
    ...     "flow", "energy_price", density=998, viscosity="1 cP", length="1 km", efficiency=0.7,
    ...     hours=6000, pipe_price=900, price_exponent=1.3, interest_rate="6 %", lifetime=30,
    ...     outputs=["diameter", "total_cost"])
    >>> round(solve(0.05, 0.12).diameter, 4)
    0.2316
    """
    given = {name: value for name, value in keywords.items() if value is not None}
    _check_names(names, given)
    settings = {key: given.pop(key) for key in SETTINGS if key in given}
    if (asked := settings.get("outputs")) is not None and np.iterable(asked):
        asked = settings["outputs"] = [asked] if isinstance(asked, str) else list(asked)
    task = "evaluate" if "diameter" in (*names, *given) else "optimize"
    problem, inputs = read_problem(task, given | dict.fromkeys(names, math.nan), **settings)
    fixed = {name: _single(name, x) for name, x in inputs.items() if name not in names}
    problem.check_has_minimum(fixed | dict.fromkeys(names, math.nan))
    return Prepared(problem, fixed, names, tuple(dict.fromkeys(asked or problem.outputs)))


def _check_names(names: Sequence[Any], given: Mapping[str, Any]) -> None:
    if not names or not all(isinstance(name, str) for name in names):
        raise InputError('Name the inputs that vary first, as in prepare("flow", "length", ...).')
    for name in names:
        if name in (*SETTINGS, "fittings"):
            raise InputError(f"{name} is not a number, so it cannot vary. Give it as a keyword.")
        if name in given or names.count(name) > 1:
            raise InputError(f"{name} is given twice. Name it as varying, or give it a value.")


def _single(name: str, value: Any) -> float:
    if is_uncertain(value) or not isinstance(read := checked(value, INPUTS[name]), float):
        raise InputError(f'{name} has several values. Give it one, or name it: prepare("{name}").')
    return read


@functools.cache
def _result_type(fields: tuple[str, ...]) -> Any:
    class Result(collections.namedtuple("Result", fields)):  # type: ignore[misc]
        def __reduce__(self) -> tuple:
            return _result, (fields, tuple(self)), vars(self)

    return Result


def _result(fields: tuple[str, ...], values: Sequence[Any]) -> Any:
    return _result_type(fields)._make(values)


class Prepared:
    """What `prepare` returns. It can be pickled, and shared between threads."""

    def __init__(
        self,
        problem: Problem,
        fixed: Mapping[str, float],
        names: tuple[str, ...],
        outputs: tuple[str, ...],
    ) -> None:
        self.names, self.outputs, self._fixed = names, outputs, fixed
        self._adds_status = "status" not in outputs
        self._problem = problem.with_outputs(*outputs, *["status"] * self._adds_status)
        self._type, self._threads = _result_type(outputs), threading.local()
        self._threads.solve = self._problem.one_case(fixed, names)

    def __reduce__(self) -> tuple:
        return Prepared, (self._problem, self._fixed, self.names, self.outputs)

    def __repr__(self) -> str:
        return f"<prepared: {', '.join(self.names)} -> {', '.join(self.outputs)}>"

    def __call__(self, *values: Any, **named: Any) -> Any:
        if named or len(values) != len(self.names):
            values = self._in_order(values, named)
        found = None
        if _PLAIN_NUMBERS.issuperset(map(type, values)):
            try:
                solve = self._threads.solve
            except AttributeError:
                solve = self._threads.solve = self._problem.one_case(self._fixed, self.names)
            found = solve(*values)
        found = found or self._in_general(values)
        if not self._adds_status:
            return tuple.__new__(self._type, found)
        result = tuple.__new__(self._type, found[:-1])
        result.status = found[-1]
        return result

    def _in_order(self, values: Sequence[Any], named: Mapping[str, Any]) -> tuple:
        rest = self.names[len(values) :]
        if len(values) > len(self.names) or named.keys() != set(rest):
            raise InputError(
                f"This function takes {', '.join(self.names)}. Give each once; to pass the columns "
                "of a table of samples, write solve(*samples.T)."
            )
        return (*values, *(named[name] for name in rest))

    def _in_general(self, given: Sequence[Any]) -> tuple:
        """Arrays, text with units, and any case that needs a closer check."""
        values = {name: to_si(x, INPUTS[name]) for name, x in zip(self.names, given, strict=True)}
        gaps = frozenset(name for name, x in values.items() if check_range(x, INPUTS[name]))
        try:
            shape = np.broadcast_shapes(*map(np.shape, values.values()))
        except ValueError:
            shapes = ", ".join(f"{name} {np.shape(x)}" for name, x in values.items())
            raise InputError(f"These arrays do not pair up: {shapes}. Give one length.") from None
        inputs: dict[str, Value] = dict(self._fixed)
        for name, x in values.items():
            inputs[name] = (
                x if isinstance(x, float) else compact(x)[(None,) * (len(shape) - x.ndim)]
            )
        problem = self._problem
        problem.check_has_minimum(inputs)
        if not shape:
            return tuple(dtype_of(name)(x).item() for name, x in problem.solve(inputs).items())
        size = 8 * math.prod(shape) * len(problem.outputs)
        require_memory(size, f"A result of shape {shape}", "Give fewer cases at a time.")
        out = {name: np.empty(shape, dtype_of(name)) for name in problem.outputs}
        problem.solve(inputs, gaps, out)
        return tuple(out.values())
