"""Fit the form that parallel scales can draw: g(ln D) = f1(x1) + f2(x2) + ...

Each f is a monotone cubic spline and g a gently bent identity. Both are free, so the fit takes
up all that the model has of curvature; what is left is the interaction between inputs.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.interpolate import BSpline
from scipy.optimize import lsq_linear

from ..common.errors import InputError
from ..common.text import share
from .box import Box, Range

_KNOTS = np.r_[0, 0, 0, np.linspace(0, 1, 5), 1, 1, 1]
_SPLINES = len(_KNOTS) - 4
_EVEN_RISES = np.diff([_KNOTS[k + 1 : k + 4].mean() for k in range(_SPLINES)])
_WAVES = np.pi * np.arange(1, 4)
_MOST_BEND = 0.2  # for each wave, so that g rises everywhere
_LEAST_SLOPE = 0.15  # of an input's mean slope, so that its ticks never pile up
_LEAST_EFFECT = 0.005  # on ln D; a smaller one cannot be read off a sheet


def _ramps(fractions: Any) -> np.ndarray:
    """Splines that each rise from 0 to 1, so that a sum with positive weights rises too."""
    bumps = BSpline(_KNOTS, np.eye(_SPLINES), 3)(fractions)
    return np.cumsum(bumps[..., ::-1], axis=-1)[..., -2::-1]


@dataclass(frozen=True)
class Term:
    """One input's part of g(ln D), which is 0 at the low end of its range."""

    extent: Range
    rises: np.ndarray | None  # None for a plain power law
    total: float  # at the high end; negative if the input shrinks the pipe

    def __call__(self, values: Any) -> Any:
        fractions = self.extent.fraction(values)
        return self.total * fractions if self.rises is None else _ramps(fractions) @ self.rises


@dataclass(frozen=True)
class Fit:
    terms: Mapping[str, Term]
    constant: float
    log_bores: tuple[float, float]
    bends: np.ndarray
    error: float  # the largest on the lattice, as a fraction of the diameter

    def level(self, diameters: Any) -> Any:
        """The sum of the terms at which the chart reads these diameters."""
        logs = np.log(diameters)
        return logs + _waves(logs, self.log_bores)[0] @ self.bends - self.constant

    def diameter(self, levels: Any) -> Any:
        low, high = self.log_bores
        logs = np.linspace(2 * low - high - 1, 2 * high - low + 1, 6000)
        return np.exp(np.interp(levels, self.level(np.exp(logs)), logs))


def _waves(logs: Any, ends: tuple[float, float]) -> tuple[np.ndarray, np.ndarray]:
    """The shapes that bend the diameter's scale, and their slopes."""
    length = ends[1] - ends[0]
    phases = np.multiply.outer((logs - ends[0]) / length, _WAVES)
    return length * np.sin(phases) / _WAVES, np.cos(phases)


def fit_scales(box: Box, straight: str | None = None, rounds: int = 25) -> Fit:
    """Nearly the least largest error. The input `straight` and the diameter get log scales."""
    points = box.lattice()
    logs = np.log(box.optimum(box.cases(points))["diameter"])
    check_feasible(box, points, logs)
    trends = _trends(box, points, logs)
    ends = float(logs.min()), float(logs.max())
    waves, slopes = _waves(logs, ends)
    bend = _MOST_BEND if straight is None else 1e-12
    blocks = [np.ones((len(logs), 1)), -waves]
    least = [np.array([-np.inf]), np.full(len(_WAVES), -bend)]
    for (name, trend), column in zip(trends.items(), points.T, strict=True):
        blocks.append(np.sign(trend) * (column[:, None] if name == straight else _ramps(column)))
        least.append(_LEAST_SLOPE * abs(trend) * (np.ones(1) if name == straight else _EVEN_RISES))
    design, lower = np.hstack(blocks), np.concatenate(least)
    upper = np.full(lower.size, np.inf)
    upper[1 : 1 + len(_WAVES)] = bend
    error, solution = _least_largest(
        design, logs, (lower, upper), lambda x: 1 + slopes @ x[1 : 1 + len(_WAVES)], rounds
    )
    constant, bends, *parts = np.split(
        solution, np.cumsum([block.shape[1] for block in blocks[:-1]])
    )
    terms = {}
    for (name, trend), part in zip(trends.items(), parts, strict=True):
        rises = np.sign(trend) * part
        terms[name] = Term(box.ranges[name], None if name == straight else rises, rises.sum())
    return Fit(terms, float(constant[0]), ends, bends, float(np.expm1(error)))


def _least_largest(
    design: np.ndarray,
    target: np.ndarray,
    bounds: Any,
    stretch: Callable[[np.ndarray], np.ndarray],
    rounds: int,
) -> tuple[float, np.ndarray]:
    """Lawson's reweighting. Unlike a linear program, it keeps the easy parts accurate too."""
    weights, stretches, tried = np.ones(len(target)), np.ones(len(target)), []
    for _ in range(rounds):
        rows = np.column_stack([design, target]) * (np.sqrt(weights) / stretches)[:, None]
        # The square root of the normal equations is a small problem with the same answer.
        values, vectors = np.linalg.eigh(rows.T @ rows)
        root = (vectors * np.sqrt(np.maximum(values, 0))).T
        solution = lsq_linear(root[:, :-1], root[:, -1], bounds, method="bvls").x
        stretches = stretch(solution)
        errors = np.abs(design @ solution - target) / stretches
        tried.append((float(errors.max()), solution))
        if errors.max() < 1e-5:
            break
        weights *= errors / errors.max()
        weights = weights / weights.mean() + 1e-3
    return min(tried, key=lambda pair: pair[0])


def check_feasible(box: Box, points: np.ndarray, answers: np.ndarray) -> None:
    if np.isnan(answers).any():
        case = box.cases(points[np.isnan(answers)][-1:])
        where = ", ".join(f"{n} {box.voice.stated(n, x[0], 4)}" for n, x in case.items())
        raise InputError(
            f"No pipe is feasible in {share(np.isnan(answers).mean())} of the range, as "
            f"at {where}, yet a ruler would read one there. Narrow the ranges or relax a limit."
        )


def _trends(box: Box, points: np.ndarray, logs: np.ndarray) -> dict[str, float]:
    """How far each input moves ln D, signed by the way that it mostly does."""
    trends = {}
    cube = logs.reshape([len(np.unique(points[:, 0]))] * len(box.ranges))
    for axis, name in enumerate(box.ranges):
        if np.ptp(cube, axis=axis).max() < _LEAST_EFFECT:
            raise InputError(
                f"{name} moves the diameter by less than {100 * _LEAST_EFFECT:g} % over its "
                "range, too little for a scale. Give it one value."
            )
        means = np.moveaxis(cube, axis, 0).reshape(cube.shape[0], -1).mean(axis=1)
        rising = means @ np.linspace(-1, 1, means.size) >= 0
        trends[name] = max(float(np.ptp(means)), _LEAST_EFFECT) * (1 if rising else -1)
    return trends


def largest(box: Box, error_at: Callable[[dict[str, np.ndarray]], np.ndarray]) -> float:
    """The largest error in the box: a survey, then a closer look at its worst points."""
    generator, points = np.random.default_rng(1), box.survey()
    for reach in 0.1 * 0.5 ** np.arange(7):
        worst = points[np.argsort(-np.nan_to_num(error_at(box.cases(points))))[:100]]
        nearby = worst + reach * generator.uniform(-1, 1, (40, *worst.shape))
        points = np.vstack([worst, *np.clip(nearby, 0, 1)])
    return float(np.nanmax(error_at(box.cases(points))))
