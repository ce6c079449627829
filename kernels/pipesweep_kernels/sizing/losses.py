"""What the wall and the fittings take. For a liquid it is head, in metres:

    loss(D) = (friction_loss f / D + fitting_loss + laminar_loss D + sized_loss D^-0.3) / D⁴

The last two terms are those of named fittings, whose K follows Re and the bore.
"""

from dataclasses import dataclass

from ..friction.law import Law
from ..machine.jit import inline
from ..machine.lanes import Lane, declare_rows
from ..machine.simd_math import fma, pick
from ..machine.steps import Step, sequence, step
from .loss_equation import bore_for, taper
from .newton import friction_at_trial, law_is_smooth, make_trial, wall_exponent
from .shortcuts import viscous

declare_rows("friction_loss fitting_loss laminar_loss sized_loss unit_loss laminar_k sized_k")
declare_rows("trial_loss gradient_loss pressure_gradient max_pressure_gradient")
declare_rows(trial_laminar=0.0, trial_sized=0.0, named_loss=0.0)


@inline
def loss_with(p: Lane, friction: float) -> float:
    """Still fluid loses nothing, whatever 64 / 0 is."""
    wall = pick(p.friction_loss == 0.0, 0.0, p.friction_loss * friction)
    square = p.inverse_diameter * p.inverse_diameter
    return fma(wall, p.inverse_diameter, p.fitting_loss + p.named_loss) * square * square


@inline
def loss_at_bore(p: Lane) -> float:
    return loss_with(p, p.friction_factor)


@step
def _named_coefficients(p: Lane) -> None:
    p.laminar_loss = pick(p.unit_loss == 0.0, 0.0, p.unit_loss * p.laminar_k / p.reynolds_scale)
    p.sized_loss = p.unit_loss * p.sized_k


@step
def _named_at_trial(p: Lane) -> None:
    p.trial_laminar, p.trial_sized = p.laminar_loss * p.trial_diameter, p.sized_loss * p.taper


@step
def _named_at_bore(p: Lane) -> None:
    p.named_loss = fma(p.laminar_loss, p.diameter, p.sized_loss * p.taper)


@step
def _at_trial(p: Lane) -> None:
    inverse, exponent = 1.0 / p.trial_diameter, wall_exponent(p)
    wall = pick(p.friction_loss == 0.0, 0.0, p.friction_loss * p.law_friction * inverse)
    fixed, laminar, sized = p.fitting_loss, p.trial_laminar, p.trial_sized
    saving = fma(wall, exponent, fma(fixed, 4.0, fma(laminar, 3.0, 4.3 * sized)))
    minor_fall = fma(fixed, 16.0, fma(laminar, 9.0, 4.3**2 * sized))
    fourth = (inverse * inverse) * (inverse * inverse)
    p.trial_loss, p.saving = (wall + fixed + laminar + sized) * fourth, saving * fourth
    p.saving_fall = fma(wall, fma(exponent, exponent, -p.bend), minor_fall) / saving
    p.smooth = pick(law_is_smooth(p), 1.0, 0.0)


@step
def pressure_gradient(p: Lane) -> None:
    wall = pick(p.gradient_loss == 0.0, 0.0, p.gradient_loss * p.friction_factor)
    square = p.inverse_diameter * p.inverse_diameter
    p.pressure_gradient = wall * square * square * p.inverse_diameter


@dataclass(frozen=True)
class Losses:
    law: Law
    named_fittings: bool

    def coefficients(self) -> list[Step]:
        return [viscous, *[_named_coefficients] * self.named_fittings]

    def fittings_at_trial(self) -> list[Step]:
        return [taper, _named_at_trial] if self.named_fittings else []

    def at_trial(self) -> Step:
        """Write `trial_loss`, and the rows of `Line.saving` as if that were the burden."""
        return sequence(friction_at_trial(self.law), *self.fittings_at_trial(), _at_trial)

    def at_bore(self) -> list[Step]:
        """What `loss_at_bore` needs."""
        named = sequence(make_trial("diameter"), taper, _named_at_bore)
        return [named] if self.named_fittings else []

    def bore_for(self, target: str, allowed: str, **others: str) -> Step:
        terms = {"wall_term": "friction_loss", "minor_term": "fitting_loss"}
        if self.named_fittings:
            terms |= {"laminar_term": "laminar_loss", "sized_term": "sized_loss"}
        return bore_for(target, self.law, allowed, **terms | others)

    def gradient_bore(self, allowed: str) -> Step:
        return bore_for("gradient_bore", self.law, allowed, wall_term="gradient_loss")
