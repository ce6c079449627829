"""What each link may be, and what that makes of its losses, limits and cost."""

import math
from dataclasses import dataclass

import numpy as np

from pipesweep_kernels.loops import arrays as at
from pipesweep_kernels.loops.losses import find_losses

from ..common.errors import InputError
from ..networks.cases import Cases
from .layout import Layout
from .toolkit import FOOT

KEPT, UNBUILT = -1, -2  # in place of a position in the catalogue
_GRAVITY = 32.2 * FOOT  # EPANET's
_SAME_BORE = 0.01  # as a share
_PLACEHOLDER = 1e-4  # metres: no real pipe is narrower
_OPEN = 1e-6 / FOOT**2  # the linear loss that EPANET gives a valve with no other


@dataclass(frozen=True)
class Options:
    """On (link, option), for all the layout's links. Each link's last option is repeated."""

    sizes: np.ndarray
    counts: np.ndarray
    bores: np.ndarray  # 0 if it is not built
    walls: np.ndarray
    table: np.ndarray  # with the kernels' columns

    def pick(self, values: np.ndarray, design: np.ndarray) -> np.ndarray:
        return values[np.arange(len(values)), design]

    def bears(self, design: np.ndarray) -> np.ndarray:
        """The pressure head that each link is rated for."""
        return self.pick(self.table[..., at.BEARS], design)


def by_pipe(cases: Cases, name: str) -> np.ndarray:
    return np.broadcast_to(cases.by_link(name), (1, len(cases.links)))[0]


def _allowed(cases: Cases, optional: np.ndarray) -> np.ndarray:
    """On (pipe, size), after a column each for not building it and for keeping it."""
    bores = np.array(cases.network.catalogue.diameters)
    least, most = (by_pipe(cases, f"{end}_diameter")[:, None] for end in ("min", "max"))
    is_kept = np.isin(np.arange(optional.size), cases.links.existing)
    fits = (bores >= least * (1 - 1e-9)) & (bores <= most * (1 + 1e-9)) & ~is_kept[:, None]
    allowed = np.column_stack([optional, is_kept, fits])
    for pipe in np.flatnonzero(~allowed.any(axis=1))[:1]:
        raise InputError(
            f"No size lies between min_diameter and max_diameter for the pipe "
            f"{cases.links.text('name', pipe)!r}. Relax them, or list more sizes."
        )
    return allowed


def _coefficients(
    layout: Layout, bores: np.ndarray, walls: np.ndarray, minor: np.ndarray
) -> np.ndarray:
    """The kernels' table, with no limits or prices. The constants are EPANET's, for feet."""
    table, length = np.zeros((*bores.shape, at.PRICE + 1)), layout.length[:, None]
    bore = np.where(bores > 0, bores, 1.0)
    area, wall = math.pi / 4 * bore**2, np.where(walls > 0, walls, 1e-9)
    if layout.law == at.HAZEN_WILLIAMS:
        resistance = 4.727 * FOOT ** (4.871 - 3 * 1.852) / wall**1.852 / bore**4.871
    elif layout.law == at.DARCY_WEISBACH:
        resistance = 1 / (2 * _GRAVITY * bore * area**2)
    else:
        resistance = (wall / (1.49 * area)) ** 2 * (4 * FOOT / bore) ** 1.333 / FOOT**2
    table[..., at.RESISTANCE] = resistance * length * (bores > 0)
    table[..., at.MINOR] = 0.02517 / FOOT * minor[:, None] / bore**4 * (bores > 0)
    table[..., at.ROUGHNESS] = np.minimum(wall / (3.7 * bore), 0.5)
    table[..., at.REYNOLDS] = bore / (area * layout.viscosity)
    table[..., [at.TOP_FLOW, at.BEARS]] = np.inf
    table[layout.valves, :, at.AHEAD : at.BACK + 1] = _OPEN
    return table


def _flow_that_loses(law: int, table: np.ndarray, loss: np.ndarray, minor: bool) -> np.ndarray:
    """By Newton's method on the logarithms, in which a loss is nearly a straight line."""
    rows, limit = np.zeros((at.ROWS, table[..., 0].size)), np.broadcast_to(loss, table.shape[:2])
    rows[: at.TOP_FLOW] = table.reshape(-1, table.shape[2]).T[: at.TOP_FLOW]
    rows[at.MINOR] *= minor
    has_one = np.isfinite(limit.ravel()) & (rows[at.RESISTANCE] > 0)
    rows[at.FLOW], rows[at.RESISTANCE, ~has_one] = 1.0, 1.0
    for _ in range(12):
        find_losses(law, rows, 0, rows.shape[1])
        flow, lost, slope = rows[at.FLOW :]
        flow *= np.where(has_one, limit.ravel() / lost, 1.0) ** (lost / (slope * flow))
    return np.where(has_one, rows[at.FLOW], np.inf).reshape(limit.shape)


def _limit_flows(cases: Cases, layout: Layout, table: np.ndarray, bores: np.ndarray) -> None:
    """Limits on velocity and on loss are all limits on the flow."""

    def limit(head: str, pressure: str) -> np.ndarray:
        as_head = by_pipe(cases, pressure) / np.ravel(cases.weight)
        return np.minimum(by_pipe(cases, head), as_head)[:, None]

    area = math.pi / 4 * bores**2
    top = np.where(bores > 0, area, np.inf) * by_pipe(cases, "max_velocity")[:, None]
    along = limit("max_head_gradient", "max_pressure_gradient") * layout.length[layout.pipes, None]
    for loss, minor in ((along, False), (limit("max_head_loss", "max_pressure_drop"), True)):
        if np.isfinite(loss).any():
            top = np.minimum(top, _flow_that_loses(layout.law, table, loss, minor))
    table[..., at.TOP_FLOW] = top
    table[..., at.LEAST_FLOW] = area * by_pipe(cases, "min_velocity")[:, None]


def _table(
    cases: Cases, layout: Layout, bores: np.ndarray, walls: np.ndarray, minor: np.ndarray
) -> np.ndarray:
    table = _coefficients(layout, bores, walls, minor)
    of_pipes = table[layout.pipes]
    _limit_flows(cases, layout, of_pipes, bores[layout.pipes])
    table[layout.pipes] = of_pipes
    return table


def given_options(cases: Cases, layout: Layout, optional: np.ndarray) -> Options | None:
    """The file's own design, as each link's only option. A bore between two sizes is priced
    between them. None if a bore lies beyond the catalogue, as a placeholder does."""
    listed, pipes = np.array(cases.network.catalogue.diameters), layout.pipes
    bores = layout.diameter.copy()
    bores[pipes[optional & (bores[pipes] < _PLACEHOLDER)]] = 0.0
    own, is_kept = bores[pipes], np.isin(np.arange(pipes.size), cases.links.existing)
    is_listed = (own >= listed[0] * (1 - _SAME_BORE)) & (own <= listed[-1] * (1 + _SAME_BORE))
    if not (is_listed | is_kept | (own == 0)).all():
        return None
    apart = np.abs(listed / np.maximum(own, _PLACEHOLDER)[:, None] - 1)
    is_nearest = apart == apart.min(axis=1, keepdims=True)
    prices = np.where(is_nearest, cases.price[0], np.inf).min(axis=1)
    for pipe in np.flatnonzero(apart.min(axis=1) > _SAME_BORE):
        prices[pipe] = np.interp(own[pipe], listed, cases.price[0, pipe])
    table = _table(cases, layout, bores[:, None], layout.wall[:, None], layout.minor)
    table[pipes, 0, at.PRICE] = prices * (own > 0)
    sizes, counts = np.full((bores.size, 1), KEPT), np.ones(bores.size, np.int64)
    return Options(sizes, counts, bores[:, None], layout.wall[:, None], table)


def options_of(
    cases: Cases, layout: Layout, optional: np.ndarray, minor: np.ndarray, own_walls: bool
) -> Options:
    """`minor` has each link's loss coefficient. With `own_walls`, the catalogue's do not count."""
    catalogue, pipes, allowed = cases.network.catalogue, layout.pipes, _allowed(cases, optional)
    counts = np.ones(len(layout.ends), np.int64)
    counts[pipes] = allowed.sum(axis=1)
    places = np.minimum(np.arange(counts.max()), counts[pipes, None] - 1)
    sizes = np.full((counts.size, counts.max()), KEPT)
    sizes[pipes] = np.take_along_axis(np.argsort(~allowed, stable=True), places, 1) + UNBUILT
    is_new, position = sizes >= 0, np.maximum(sizes, 0)

    def listed(name: str, otherwise: np.ndarray) -> np.ndarray:
        own = np.array(catalogue.by_size.get(name, [math.nan] * len(catalogue)))[position]
        return np.where(is_new & ~np.isnan(own), own, otherwise[:, None])

    bores = np.where(is_new, np.array(catalogue.diameters)[position], layout.diameter[:, None])
    bores[sizes == UNBUILT] = 0.0
    wall = "hazen_williams_c" if layout.law == at.HAZEN_WILLIAMS else "roughness"
    walls = listed("" if own_walls else wall, layout.wall)
    table = _table(cases, layout, bores, walls, minor)
    table[pipes, :, at.PRICE] = np.take_along_axis(cases.price[0], position[pipes], 1)
    table[sizes == UNBUILT, at.AHEAD :] = at.SHUT, at.SHUT, 0.0
    ratings = np.full(counts.size, np.inf)
    ratings[pipes] = by_pipe(cases, "pressure_rating")
    bears = listed("pressure_rating", ratings) / np.ravel(cases.weight)
    table[..., at.BEARS] = np.where(sizes == UNBUILT, np.inf, bears)
    return Options(sizes, counts, bores, walls, table)
