"""Lines of equal velocity on a chart of diameter against flow."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ..inputs.variables import FLOWS
from .labels import label_where_free, places_along
from .page import GREY
from .scales import round_values
from .view import View

VELOCITY_LINE: dict[str, Any] = {"color": "#949494", "lw": 0.6}


def unit_bore_velocity(view: View, x: str, dims: tuple[str, ...]) -> float | None:
    """The velocity of one unit of `x` in a bore of 1 m, where all the curves share one."""
    if x not in view.study.varied or x not in FLOWS or not view.optimizes:
        return None
    if view.study.uncertain.keys() & view.problem().at_diameters("velocity").depends["velocity"]:
        return None
    solved, flows = view.solve(("velocity", "diameter"), dims), view.read(x, *dims)
    known = np.isfinite(solved["velocity"]) & (flows > 0)
    speeds = (solved["velocity"] * solved["diameter"] ** 2)[known] / flows[known]
    return float(speeds[0]) if speeds.size and np.ptp(speeds) < 1e-9 * speeds[0] else None


def draw_velocities(axes: Axes, view: View, x: str, unit_speed: float, flows: np.ndarray) -> None:
    axes.set_autoscale_on(False)
    per_metre, per_speed = view.shown("diameter", 1.0), view.shown("velocity", 1.0)
    points = np.concatenate([np.asarray(line.get_xydata()) for line in axes.lines])
    points = points[np.isfinite(points).all(axis=1) & (points[:, 0] > 0)]
    if not points.size:
        return
    speeds = (
        per_speed * unit_speed * points[:, 0] / view.shown(x, 1.0) / (points[:, 1] / per_metre) ** 2
    )
    curves = axes.transData.transform(points)

    def crowding(place: tuple[float, float, float]) -> float:
        """These lines run nearly along the curves, so a label needs a place where they part."""
        nearest = np.hypot(*(curves - axes.transData.transform(place[:2])).T).min()
        return -min(nearest * 72 / axes.figure.dpi, 7.0)

    for speed in round_values(speeds.min() / 1.4, speeds.max() * 1.4, 8, log=True):
        line = view.shown(x, flows), per_metre * np.sqrt(per_speed * unit_speed * flows / speed)
        text = view.amount("velocity", speed / per_speed)
        above = speed < np.median(speeds)
        places = places_along(axes, *line, start=1.0 if above else 0.0)
        if label_where_free(axes, text, sorted(places, key=crowding), size=7.5, color=GREY):
            axes.plot(*line, **VELOCITY_LINE, zorder=1.7, gid=f"velocity-{text}")
