"""The regions of a map in which each catalogue size wins, between the grid's points too."""

from collections.abc import Callable
from typing import Any

import contourpy
import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from scipy.interpolate import RegularGridInterpolator
from scipy.ndimage import distance_transform_edt

from pipesweep_kernels.flags import INFEASIBLE, MISSING_INPUT, NOT_COMPUTED

from ..standards.borders import find_borders
from .fitting import text_size, text_width
from .labels import label_where_free
from .page import INK, shades
from .view import View

# From x and y to the winning size and the status.
SizeFinder = Callable[[np.ndarray, np.ndarray], tuple[np.ndarray, np.ndarray]]
_COARSE_POINTS = 2500  # up to here, straight lines between points would shift the borders
_PRECISION, _RASTER = 2**-12, 300


def interpolating_finder(view: View, x: str, y: str, log_x: bool, log_y: bool) -> SizeFinder:
    """For a sampled study. The choice jumps, but each size's expected cost is smooth."""
    warp_x, warp_y = (np.log if log else np.positive for log in (log_x, log_y))
    grid = warp_y(view.data[y].values), warp_x(view.data[x].values)
    chosen = view.read("robust_size", y, x)
    rivals = np.flatnonzero(np.isin(view.data["size"].values, chosen))
    sizes = np.append(view.data["size"].values[rivals], np.nan)

    def smooth(values: np.ndarray, method: str = "linear") -> RegularGridInterpolator:
        return RegularGridInterpolator(grid, values.astype(float), method, False, None)

    expected = view.read("expected_cost", y, x, "size")[..., rivals].astype(float)
    logs = np.log(np.where(np.isfinite(expected), np.maximum(expected, 1e-300), np.nan))
    coarse = min(chosen.shape) >= 4 and chosen.size <= _COARSE_POINTS
    costs = smooth(
        logs, "cubic" if coarse and rivals.size and np.isfinite(logs).all() else "linear"
    )
    breaches = smooth(view.read("breach_probability", y, x, "size")[..., rivals])
    status = smooth(view.status(y, x), "nearest")
    allowed = 1 - view.sampling.reliability + 1e-7

    def find(across: np.ndarray, up: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        points = np.stack(np.broadcast_arrays(warp_y(up), warp_x(across)), axis=-1)
        winner = np.full(points.shape[:-1], -1)
        if rivals.size:
            cost = costs(points)
            usable = (breaches(points) <= allowed) & np.isfinite(cost)
            winner = np.where(
                usable.any(axis=-1), np.where(usable, cost, np.inf).argmin(axis=-1), -1
            )
        flags = status(points).astype(np.uint8)
        # Where no size is reliable enough, some samples break a limit, whatever the nearest says.
        unmet = (winner < 0) & (flags & (MISSING_INPUT | NOT_COMPUTED) == 0)
        return sizes[winner], np.where(unmet, flags | INFEASIBLE, flags)

    return find


def _winners(sizes: np.ndarray) -> np.ndarray:
    return np.unique(sizes[np.isfinite(sizes)])


def draw_regions(
    axes: Axes,
    x: np.ndarray,
    y: np.ndarray,
    sizes: np.ndarray,
    finder: SizeFinder | None,
    fills: Any = None,
    kind: str = "size",
    lw: float = 0.8,
) -> None:
    """Outline each size. A border lies midway between two points, unless `finder` can place it."""
    winners = _winners(sizes)
    fills = shades(winners.size, 0.55) if fills is None else fills
    for size, fill in zip(winners, fills, strict=True):
        tracer = contourpy.contour_generator(z=(sizes == size) * 1.0, fill_type="ChunkCombinedCode")
        corners, codes = (chunks[0] for chunks in tracer.filled(0.5, 2))
        steps = np.asarray(corners)
        first, second = (
            np.column_stack([x[ends[:, 0]], y[ends[:, 1]]])
            for ends in (np.floor(steps + 0.25).astype(int), np.ceil(steps - 0.25).astype(int))
        )
        border = _close_in(first, second, size, finder) if finder else (first + second) / 2
        outline = Path(border, codes)
        axes.add_artist(
            PathPatch(outline, fc=fill, ec=INK, lw=lw, zorder=1 + lw / 10, gid=f"{kind}-{size:.0f}")
        )


def _close_in(first: np.ndarray, second: np.ndarray, size: float, finder: SizeFinder) -> np.ndarray:
    """The border between pairs of points, of which one is in the size's region."""

    def is_inside(pairs: np.ndarray, shares: np.ndarray) -> np.ndarray:
        points = first[pairs] + shares[:, None] * (second - first)[pairs]
        return finder(*points.T)[0] == size

    pairs, shares = np.repeat(np.arange(len(first)), 2), np.tile([0.0, 1.0], len(first))
    found = find_borders(is_inside, pairs, shares, is_inside(pairs, shares), absolute=_PRECISION)
    along = np.full(len(first), 0.5)
    along[found.lines] = (found.low + found.high) / 2
    return first + along[:, None] * (second - first)


def name_regions(
    axes: Axes, x: np.ndarray, y: np.ndarray, sizes: np.ndarray, name_of: Callable[[float], str]
) -> None:
    """Write each name deep inside its region, or beside the map if it fits nowhere there."""
    pixels = np.linspace(axes.bbox.min, axes.bbox.max, _RASTER)
    cell = 72 / axes.figure.dpi * np.array(axes.bbox.size) / _RASTER  # in points
    across, up = axes.transData.inverted().transform(pixels).T
    columns, rows = (np.searchsorted((v[1:] + v[:-1]) / 2, w) for v, w in ((x, across), (y, up)))
    raster = sizes[np.ix_(rows, columns)]
    for size in sorted(_winners(sizes), key=lambda size: np.count_nonzero(raster == size)):
        name, region = name_of(size), raster == size
        spots = _spots(region, cell, text_width(name, text_size()))
        places = [(across[column], up[row], angle) for column, row, angle in spots]
        if not label_where_free(axes, name, places, bbox=None, color=INK, gid=f"name-{size:.0f}"):
            _point_to(axes, x, y, sizes == size, name)


def _spots(region: np.ndarray, cell: np.ndarray, length: float) -> list[tuple[int, int, float]]:
    """Columns, rows and angles at which text `length` points long lies within a region."""
    depth = distance_transform_edt(np.pad(region, 1), sampling=cell[::-1])[1:-1, 1:-1]
    half_height = text_size() / 2
    cells = np.argwhere(depth > half_height)[:, ::-1]
    if len(cells) < 3:
        return []
    points = cells * cell
    off_centre = np.hypot(*(points - points.mean(axis=0)).T)
    cells = cells[np.argsort(off_centre / 30 - depth[cells[:, 1], cells[:, 0]])]
    run, rise = np.linalg.eigh(np.cov(points.T)).eigenvectors[:, -1]
    spots = []
    for angle in (0.0, (np.degrees(np.arctan2(rise, run)) + 90) % 180 - 90, 90.0):
        direction = np.array([np.cos(np.radians(angle)), np.sin(np.radians(angle))])
        along = np.outer(np.linspace(-0.5, 0.5, 7), length * direction / cell).round().astype(int)
        covered = np.clip(cells[:, None] + along, 0, _RASTER - 1)
        fits = (depth[covered[..., 1], covered[..., 0]] > half_height).all(axis=1)
        spots += [(column, row, angle) for column, row in cells[fits][:60:3]]
    return spots


def _point_to(axes: Axes, x: np.ndarray, y: np.ndarray, region: np.ndarray, name: str) -> None:
    """Name a sliver from a little way towards the middle of the map."""
    rows, columns = np.nonzero(region)
    target = x[columns[rows.size // 2]], y[rows[rows.size // 2]]
    start = axes.transData.transform(target)
    inward = axes.bbox.get_points().mean(axis=0) - start
    pixels = start + np.outer(np.linspace(0.15, 1, 20), inward)
    places = [(across, up, 0.0) for across, up in axes.transData.inverted().transform(pixels)]
    if label := label_where_free(axes, name, places, size=text_size(8), zorder=4):
        axes.plot(
            *zip(target, label.get_position(), strict=True), "k-o", lw=0.5, ms=2, markevery=[0]
        )
