"""Linear and logarithmic axes with plain numbers on them."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis, XAxis
from matplotlib.ticker import FuncFormatter, Locator, MaxNLocator, NullFormatter

from ..answers.amounts import figure

_LADDERS = ((1, 1.5, 2, 3, 4, 5, 6, 8), (1, 2, 3, 5, 7), (1, 2, 5), (1, 3), (1,))


def spreads_by_ratio(values: np.ndarray) -> bool:
    """Whether sorted values lie more evenly on a logarithmic axis than on a linear one."""
    if values.size < 3 or values[0] <= 0 or values[-1] < 5 * values[0]:
        return False
    steps, ratios = np.diff(values), np.diff(np.log(values))
    return bool(ratios.std() / ratios.mean() < steps.std() / steps.mean())


def round_values(low: float, high: float, most: int, log: bool) -> np.ndarray:
    """At most about `most` round numbers from `low` to `high`."""
    if not log or high < 4 * low:
        values = np.asarray(MaxNLocator(most, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high))
        slack = 1e-9 * (high - low)
        return values[(values >= low - slack) & (values <= high + slack)]
    decades = 10.0 ** np.arange(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    for ladder in _LADDERS:
        values = np.outer(decades, ladder).ravel()
        values = values[(values >= low * (1 - 1e-9)) & (values <= high * (1 + 1e-9))]
        if values.size <= most:
            break
    return values[:: -(-values.size // most) or 1]


class RoundRatios(Locator):
    most = 13

    def __call__(self) -> Any:
        assert self.axis is not None
        low, high = sorted(self.axis.get_view_interval())
        is_crowded = isinstance(self.axis, XAxis) and not 1e-3 <= low < high < 3e4  # long labels
        return round_values(low, high, min(8, self.most) if is_crowded else self.most, log=True)


def set_scale(axes: Axes, which: str, title: str, log: bool = False) -> None:
    """Set up the "x" or "y" axis. matplotlib's own labels need mathtext, and use offsets."""
    axis = getattr(axes, f"{which}axis")
    if log:
        getattr(axes, f"set_{which}scale")("log")
        axis.set_major_locator(RoundRatios())
        axis.set_minor_formatter(NullFormatter())

    def label(value: float, _: int) -> str:
        low, high = axis.get_view_interval()
        return figure(value if log or abs(value) > 1e-9 * abs(high - low) else 0.0, 9)

    axis.set_major_formatter(FuncFormatter(label))
    axis.set_label_text(title)
    if has_own_style(axes):
        axis.grid(True)
        if log:
            axis.grid(True, which="minor", color="#EFEFEF")


def name_ticks(axis: Axis, places: np.ndarray, names: list[str]) -> None:
    """Names in place of numbers, if there are any."""
    if names:
        axis.set_ticks(places, names)
        axis.set_ticks([], minor=True)


def has_own_style(axes: Axes) -> bool:
    """False for the user's axes, whose grid and frame are theirs to set."""
    return axes in getattr(axes.figure, "panels", ())


def between(low: float, high: float, count: int, log: bool) -> np.ndarray:
    return (np.geomspace if log else np.linspace)(low, high, count)


def evenly(items: np.ndarray, most: int) -> np.ndarray:
    """At most `most` of them, the ends among them."""
    return items[np.linspace(0, items.size - 1, min(most, items.size)).round().astype(int)]


def is_flat(values: np.ndarray, axis: int) -> bool:
    """Whether no answer changes along this axis, and none begins or ends there."""
    first = np.take(values, [0], axis)
    return bool(np.isfinite(values).any()) and np.allclose(values, first, 1e-6, 0, equal_nan=True)
