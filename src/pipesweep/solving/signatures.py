"""Show the declared inputs in `help` and in a notebook's completions."""

import inspect
from collections.abc import Callable
from typing import Any, TypeVar, get_args

from ..inputs.variables import INPUTS

Call = TypeVar("Call", bound=Callable[..., Any])


def lists_inputs(call: Call) -> Call:
    """Add each input to the docstring with its unit, and to the signature as a keyword."""
    lines = (f"    {x.name} [{x.unit}]: {x.meaning}" for x in INPUTS.values())
    lead = "Inputs, with the unit of a bare number (money has none, so 1/m is a price a metre):"
    call.__doc__ = "\n".join([inspect.cleandoc(call.__doc__ or ""), "", lead, *lines])
    signature = inspect.signature(call)
    *named, others = signature.parameters.values()
    names = get_args(others.annotation)[0].__annotations__  # the keys of its TypedDict
    keywords = (inspect.Parameter(n, inspect.Parameter.KEYWORD_ONLY, default=None) for n in names)
    call.__signature__ = signature.replace(parameters=[*named, *keywords, others])  # type: ignore[attr-defined]
    return call
