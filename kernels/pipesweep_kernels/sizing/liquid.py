"""A liquid line with one pump, which gives max(static_head + losses, 0), and its limits."""

import math
from collections.abc import Set
from functools import partial

from ..friction.colebrook import COLEBROOK
from ..machine.formulas import largest, product, smallest, weighted_sum
from ..machine.jit import inline
from ..machine.lanes import Lane, declare_rows
from ..machine.simd_math import INF, at_least, pick
from ..machine.steps import Step, sequence, step
from .coefficients import VELOCITY_HEAD
from .known_bore import exceeds, outside_bores, set_breach
from .line import OVER_RATING, Line, Trait
from .loss_equation import moving_root, steady_root
from .losses import Losses, loss_at_bore, pressure_gradient

declare_rows("head head_loss rise delivery_head weight peak_pressure wall_rating wall_wave_speed")
declare_rows("max_head_loss allowed_loss allowed_gradient rated_loss surge_loss")

LOSS_LIMITS = frozenset(["max_head", "max_head_loss", "max_pressure_drop"])
GRADIENT_LIMITS = frozenset(["max_pressure_gradient", "max_head_gradient"])
_LIFTS = frozenset(["static_head", "slope", "delivery_head", "delivery_pressure"])


@step
def _trial_burden(p: Lane) -> None:
    p.trial_burden = at_least(p.static_head + p.trial_loss, 0.0)


@step
def velocity(p: Lane) -> None:
    p.velocity = (4 / math.pi) * p.flow * p.inverse_diameter * p.inverse_diameter


@step
def _head(p: Lane) -> None:
    p.head = p.static_head + loss_at_bore(p)


@inline
def settled_head(p: Lane) -> float:
    """The search stops a hair on the wide side of the kink, where the true head is 0."""
    head = p.static_head + loss_at_bore(p)
    return pick((head < 0.0) & (head > 2e-9 * p.static_head), 0.0, head)


@step
def _head_of_optimum(p: Lane) -> None:
    p.head = settled_head(p)


@step
def _head_loss(p: Lane) -> None:
    p.head_loss = loss_at_bore(p)


@step
def burden(p: Lane) -> None:
    p.burden = at_least(p.head, 0.0)


@step
def power(p: Lane) -> None:
    p.power = p.power_per_head * at_least(p.head, 0.0)


@step
def _gradient_loss(p: Lane) -> None:
    p.gradient_loss = VELOCITY_HEAD * p.density * p.flow * p.flow


@step
def _peak_pressure(p: Lane) -> None:
    """At the pump, at the far end or at standstill, with Joukowsky's surge."""
    highest = at_least(at_least(p.head, p.delivery_head), -p.rise)
    p.peak_pressure = p.weight * highest + p.density * p.wall_wave_speed * p.velocity


@step
def _check_head(p: Lane) -> None:
    set_breach(p, outside_bores(p) | (p.head > p.max_head), 0.0)


@step
def _check_pressures(p: Lane) -> None:
    over = (p.breach != 0.0) | exceeds(p.head_loss, p.max_head_loss)
    over |= exceeds(p.pressure_gradient, p.allowed_gradient)
    set_breach(p, over, pick(exceeds(p.peak_pressure, p.wall_rating), OVER_RATING, 0.0))


@step
def aim_rating(p: Lane) -> None:
    """`rated_bore` is where the surge on the standing pressure alone reaches the rating."""
    rated = p.wall_rating / p.weight
    p.rated_loss = rated - p.static_head
    p.surge_loss = (4 / math.pi) * p.flow * p.wall_wave_speed / p.gravity
    standing = at_least(p.delivery_head, -p.rise)
    bore = pick(p.surge_loss > 0.0, math.sqrt(p.surge_loss / at_least(rated - standing, 0.0)), 0.0)
    p.rated_bore = pick(exceeds(standing, rated), INF, bore)


def _bounds(losses: Losses, given: Set[str]) -> list[Step]:
    steps, bores = [], []
    if given & _LIFTS:
        steps += [weighted_sum("fall", {"static_head": -1.0}), losses.bore_for("kink_bore", "fall")]
    if given & LOSS_LIMITS:
        spare = weighted_sum("spare_head", {"max_head": 1.0, "static_head": -1.0})
        limits = ["spare_head"] * ("max_head" in given) + ["max_head_loss"]
        steps += [spare, smallest("allowed_loss", *limits)]
        steps.append(losses.bore_for("loss_bore", "allowed_loss"))
        bores.append("loss_bore")
    if given & GRADIENT_LIMITS:
        steps.append(losses.gradient_bore("allowed_gradient"))
        bores.append("gradient_bore")
    if "pressure_rating" in given:
        surge = {"surge_term": "surge_loss"} if "wave_speed" in given else {}
        running = losses.bore_for("running_bore", "rated_loss", **surge)
        steps.append(
            sequence(aim_rating, running, largest("rated_bore", "rated_bore", "running_bore"))
        )
        bores.append("rated_bore")
    if bores:
        steps.append(largest("needed_bore", *bores))
    return steps


def liquid_line(losses: Losses, given: Set[str], *, optimizing: bool) -> Line:
    """`given` names the inputs that were given, or that a catalogue has for its sizes."""
    pressures = given & (LOSS_LIMITS - {"max_head"} | GRADIENT_LIMITS | {"pressure_rating"})
    traits = Trait.ROOT_IS_MINIMUM | Trait.COVERS_HEAD
    if not given & _LIFTS:
        traits |= Trait.NO_KINK
    if not (pressures or "max_head" in given):
        traits |= Trait.NO_LOSS_LIMITS
    if not (pressures or losses.named_fittings):
        traits |= Trait.PLAIN
    if losses.law is COLEBROOK:
        traits |= Trait.STEADY
    hydraulics = (
        *losses.at_bore(),
        velocity,
        _head_of_optimum if optimizing and given & _LIFTS else _head,
        burden,
        power,
        _head_loss,
        product("pressure_drop", "weight", "head_loss"),
        pressure_gradient,
        _peak_pressure,
    )
    return Line(
        law=losses.law,
        saving=sequence(losses.at_trial(), _trial_burden),
        root=steady_root(losses.law, losses.named_fittings),
        bounds=(*losses.coefficients(), _gradient_loss, *_bounds(losses, given)),
        hydraulics=hydraulics,
        check=sequence(_check_head, _check_pressures) if pressures else _check_head,
        traits=traits,
        steady_start=partial(moving_root, losses.named_fittings),
    )
