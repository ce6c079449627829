"""The cheapest size under a price law: one of the two beside the continuous optimum.

The cost falls and then rises along the list, so the limits on the bore only clamp that choice.
"""

import numpy as np

from .. import flags
from ..machine.lanes import Block, Lane, Parts, declare_rows, floats_at, lane
from ..machine.simd_math import NAN, at_least, at_most, pick
from ..machine.steps import Step, sequence, step
from .line import SLACK, Trait
from .sizes import Sizes, close, compete, no_winner

declare_rows("sought_bore")


def _count_narrower(block: Block, count: int, parts: Parts) -> None:
    bores = floats_at(parts[0])
    for i in range(count):
        lane(block, i).position = 0.0
    for k in range(0, parts[1], 4):
        a, b, c, d = bores[k], bores[k + 1], bores[k + 2], bores[k + 3]
        for i in range(count):
            p = lane(block, i)
            bore = p.sought_bore
            pair = pick(b < bore, 2.0, pick(a < bore, 1.0, 0.0))
            p.position += pick(d < bore, 4.0, pick(c < bore, 3.0, pair))


@step
def _seek_optimum(p: Lane) -> None:
    p.sought_bore = at_least(at_most(p.root, p.kink_bore), p.wall)
    p.breach = 0.0


@step
def _step_down(p: Lane) -> None:
    p.position = at_least(p.position - 1.0, 0.0)


@step
def _seek_narrowest(p: Lane) -> None:
    p.sought_bore = at_least(p.narrowest / (1.0 + SLACK), p.wall)


@step
def _seek_widest(p: Lane) -> None:
    p.band_first, p.sought_bore = p.position, p.widest / (1.0 - SLACK)


@step
def _clamp(p: Lane) -> None:
    size = at_most(at_least(p.size, p.band_first), p.position - 1.0)
    p.limit_flags = pick(size != p.size, flags.AT_LIMIT, 0.0)
    p.size = pick((size >= p.band_first) & (p.missing_design == 0.0), size, NAN)
    p.rating_decided = 0.0


def serves(sizes: Sizes) -> bool:
    is_smooth = sizes.columns.keys() == {"diameter"} and not sizes.line.rising.has_break
    if not is_smooth or Trait.ROOT_IS_MINIMUM | Trait.NO_LOSS_LIMITS not in sizes.line.traits:
        return False
    return bool((np.diff(sizes.columns["diameter"]) > 0).all())


def cheapest_size(sizes: Sizes, limited: bool) -> Step:
    """Like `Sizes.cheapest`, but it needs no table."""
    bores = np.append(sizes.columns["diameter"], [np.inf] * 3)
    narrower = step(_count_narrower, bores, len(sizes))
    but_last = step(_count_narrower, np.append(bores[:-4], [np.inf] * 4), len(sizes))
    body = sizes.body("burden", *sizes.rising)
    contest = sequence(*sizes.look_up("position", body.reads), body, compete)
    pair = sequence(_seek_optimum, but_last, no_winner, contest, _step_down, contest)
    limits = sequence(_seek_narrowest, narrower, _seek_widest, narrower, _clamp)
    root = sizes.line.balanced()
    return sizes.flagged(root, pair, limits if limited else close)
