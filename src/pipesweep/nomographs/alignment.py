"""A nomograph as geometry: graduated lines, and what a ruler reads on them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..answers.amounts import in_si, in_units
from ..inputs.variables import Is, Variable, inputs_that
from .box import Box
from .fit import Fit, fit_scales, largest
from .graduation import Graduation, graduate, round_outward
from .layout import Layout, lay_out

_GOOD_ENOUGH = 0.01  # an error at which a velocity scale is worth more than a closer fit


@dataclass(frozen=True)
class Scale:
    """A graduated line `x` mm across the sheet. Heights are from the middle of all the lines."""

    name: str
    x: float
    ticks: Graduation
    variable: Variable
    system: str

    def height(self, values: Any) -> Any:
        """Where a reader puts a value: in proportion between its two ticks."""
        marks = in_units(values, self.variable, self.system)
        return np.interp(marks, self.ticks.values, self.ticks.heights)

    def value(self, heights: Any) -> Any:
        order = np.argsort(self.ticks.heights)
        return self.in_si(np.interp(heights, self.ticks.heights[order], self.ticks.values[order]))

    def in_si(self, marks: Any) -> Any:
        return in_si(marks, self.variable, self.system)


@dataclass(frozen=True)
class Alignment:
    inputs: tuple[Scale, ...]  # in the order in which a reader uses them
    turning: tuple[float, ...]
    diameter: Scale
    velocity: Scale | None

    def rulers(self, case: Mapping[str, Any]) -> list[tuple[tuple[float, Any], ...]]:
        """For each laying of the ruler, its start, the point that it cuts, and its end."""
        start, rulers = (self.inputs[0].x, self.inputs[0].height(case[self.inputs[0].name])), []
        for scale, x in zip(self.inputs[1:], (*self.turning, self.diameter.x), strict=True):
            end = scale.x, scale.height(case[scale.name])
            cut = x, height_at(x, start, end)
            rulers.append((start, cut, end))
            start = cut
        return rulers  # type: ignore[return-value]

    def last_height(self, case: Mapping[str, Any], scale: Scale) -> Any:
        start, _, end = self.rulers(case)[-1]
        return height_at(scale.x, start, end)

    def read(self, case: Mapping[str, Any], scale: Scale) -> Any:
        return scale.value(self.last_height(case, scale))

    def largest_error(self, box: Box, scale: Scale) -> float:
        """Of a reading from the ticks as drawn, against the optimum."""
        return largest(
            box, lambda case: np.abs(self.read(case, scale) / box.optimum(case)[scale.name] - 1)
        )


def height_at(x: float, start: tuple[float, Any], end: tuple[float, Any]) -> Any:
    return start[1] + (end[1] - start[1]) * (x - start[0]) / (end[0] - start[0])


def align(box: Box, width: float, height: float, beside_diameter: float) -> Alignment:
    """Fit, place and graduate the scales. `beside_diameter` is room kept for a catalogue."""
    cases = box.cases(box.lattice())
    fit, solved = fit_scales(box), box.optimum(cases)
    flux = solved["velocity"] * solved["diameter"] ** 2
    factors = [name for name in inputs_that(Is.FLOW_FACTOR) if name in cases]
    flow = next((name for name in factors if _is_constant(flux, cases[name])), None)

    def place(fit: Fit, flow: str | None) -> Layout | None:
        effects = {name: abs(term.total) for name, term in fit.terms.items()}
        if flow is None:
            return lay_out(effects, width, height, beside_diameter)
        exponent = fit.terms[flow].total / np.log(box.ranges[flow].high / box.ranges[flow].low)
        return lay_out(effects, width, height, beside_diameter, (flow, exponent))

    layout = None
    if flow is not None:
        # The velocity lies on the ruler only if the flow and the diameter have true log scales.
        straight = fit_scales(box, straight=flow)
        if straight.error <= max(_GOOD_ENOUGH, 1.1 * fit.error) and (
            layout := place(straight, flow)
        ):
            fit = straight
    layout = layout or place(fit, None)
    assert layout is not None
    lines = _Lines(box, fit, layout)
    velocity = None
    if flow is not None and layout.velocity is not None:
        velocity = lines.velocity_on_ruler(flow, float(flux[-1] / cases[flow][-1]))
    elif not beside_diameter and _is_constant(flux, np.ones_like(flux)):
        velocity = lines.velocity_beside_diameter(float(flux[0]))
    return Alignment(lines.inputs(), tuple(layout.cuts[:-1]), lines.diameter(), velocity)


def _is_constant(values: np.ndarray, per: np.ndarray) -> bool:
    return bool((per > 0).all() and np.ptp(values / per) < 1e-9 * np.mean(values / per))


class _Lines:
    def __init__(self, box: Box, fit: Fit, layout: Layout) -> None:
        self.box, self.fit, self.layout = box, fit, layout
        self.middle = sum(term.total for term in fit.terms.values()) / 2
        reach = sum(abs(term.total) for term in fit.terms.values()) / 2
        self.bores = fit.diameter(self.middle + reach * np.array([-1, 1]))

    def _scale(
        self, name: str, x: float, height: Callable[[Any], Any], ends: Any, outward: bool = True
    ) -> Scale:
        variable, system = self.box.voice.variable(name), self.box.voice.system
        low, high = in_units(np.array([np.min(ends), np.max(ends)]), variable, system)
        low, high = round_outward(low, high) if outward else (low, high)
        ticks = graduate(lambda marks: height(in_si(marks, variable, system)), low, high)
        return Scale(name, float(x), ticks, variable, system)

    def _bore_height(self, bores: Any) -> Any:
        return self.layout.modulus * (self.fit.level(bores) - self.middle)

    def inputs(self) -> tuple[Scale, ...]:
        def scale(name: str, x: float, weight: float) -> Scale:
            term, modulus = self.fit.terms[name], self.layout.modulus / weight
            ends = term.extent.low, term.extent.high
            return self._scale(
                name, x, lambda v: modulus * (term(v) - term.total / 2), ends, outward=False
            )

        return tuple(map(scale, self.layout.order, self.layout.inputs, self.layout.weights))

    def diameter(self) -> Scale:
        return self._scale("diameter", self.layout.cuts[-1], self._bore_height, self.bores)

    def velocity_beside_diameter(self, flux: float) -> Scale:
        def height(speeds: Any) -> Any:
            return self._bore_height(np.sqrt(flux / speeds))

        return self._scale("velocity", self.layout.cuts[-1], height, flux / self.bores**2)

    def velocity_on_ruler(self, flow: str, flux_per_flow: float) -> Scale:
        layout, term = self.layout, self.fit.terms[flow]
        assert layout.velocity is not None
        x, level_flow = layout.velocity, (layout.inputs[-1], 0.0)

        def height(speeds: Any) -> Any:  # by a ruler through the middle of the flow's scale
            bores = np.sqrt(flux_per_flow * term.extent.value(0.5) / speeds)
            return height_at(x, level_flow, (layout.cuts[-1], self._bore_height(bores)))

        cases = self.box.cases(self.box.lattice())
        bores = self.fit.diameter(sum(part(cases[name]) for name, part in self.fit.terms.items()))
        return self._scale("velocity", x, height, flux_per_flow * cases[flow] / bores**2)
