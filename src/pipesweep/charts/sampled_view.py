"""One grid point of a sampled study, with a panel for each output."""

from typing import Unpack

from matplotlib.axes import Axes

from ..common.errors import InputError
from ..inputs.variables import flag_names
from .labels import say_in_middle
from .view import Shared, Source, View, stored_output

PANEL_WIDTH = 290.0  # points, for a legend


def one_point(result: Source, chart: str, **shared: Unpack[Shared]) -> View:
    view = View(result, **shared)
    if not view.study.uncertain:
        raise InputError(
            f"The {chart} chart needs a sampled study, and no input of this one has a "
            "distribution. Give one a distribution, or draw the cost, design or map chart."
        )
    view.hold_all_but()
    return view


def outputs_with(view: View, suffix: str, output: str | None, cure: str) -> list[str]:
    """`output`, or else the diameter and the total cost, if they vary and have this statistic."""
    names = [str(name) for name in view.data.data_vars]
    stored = [name.removesuffix(suffix) for name in names if name.endswith(suffix)]
    if not stored:
        raise InputError(f"This result has no total_cost{suffix}. {cure}")
    if output is not None:
        return [stored_output(output, stored)]
    usual: list[str] = [name for name in ("diameter", "total_cost") if name in stored] or stored[:1]
    return [name for name in usual if not never_varies(view, name)] or usual[-1:]


def never_varies(view: View, name: str) -> bool:
    if f"{name}_sd" not in view.data:
        return False
    return view.value(f"{name}_sd") <= 1e-9 * abs(view.value(f"{name}_mean"))


def whose(view: View) -> str:
    """The pipe that a study's plain statistics describe."""
    return "the best pipe in hindsight" if view.optimizes else "the results"


def say_why_empty(view: View, axes: Axes, otherwise: str) -> None:
    flags = flag_names(int(view.status()))
    reasons = {
        "not_computed": "This point is not computed yet",
        "missing_input": "An input is missing",
    }
    axes.set(xticks=[], yticks=[])
    say_in_middle(axes, next((text for flag, text in reasons.items() if flag in flags), otherwise))
