"""The charts that suit a result, drawn for the report."""

import base64
import io
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import xarray as xr

from .. import charts
from ..answers.wording import in_words
from ..charts.network import NetworkView
from ..charts.page import Page
from ..charts.spread import never_varies
from ..charts.view import At, View
from ..common.errors import InputError, StoreError
from ..inputs.variables import FLOWS
from ..solving.variants import described_variants, description_of
from ..standards.contest import CHOICES


@dataclass(frozen=True)
class Picture:
    description: str
    svg: str = ""  # in base 64; none if no chart is drawn, and `description` says why


def winner_pictures(data: xr.Dataset, at: At, units: str) -> list[Picture]:
    """Where each alternative wins, along the sweeps. None for a network, or if nothing is swept."""
    if "network" in described_variants(description_of(data))[0][1]:
        return []
    held = {axis: x for axis, x in (at or {}).items() if axis not in CHOICES}
    whole = View(data, None, units)
    return pictures_of(whole, None, held) if whole.choice_axes else []


def pictures_of(whole: View, point: View | None, at: At) -> list[Picture]:
    """The page states inputs and warnings once, so the charts have no footer.

    Without a `point`, only the sweeps are drawn.
    """

    def chart(kind: str, *drawn: str | None) -> Callable[..., Page]:
        # An axis that is drawn keeps a range from `at`, but not a single value.
        held = {n: x for n, x in (at or {}).items() if n not in drawn or ":" in str(x)}
        draw = getattr(charts, kind)
        return partial(draw, whole.data, *drawn, at=held, units=whole.system, footer=False)

    pictures: list[Picture] = []
    for name, kind in charts.KINDS.items():
        if kind.of_network != whole.of_network:
            continue
        if kind.reported == "case" and point and _has_case_for(kind, point):
            pictures += drawn_or_excused(chart(name))
        elif kind.reported == "sweeps":
            for axes in _axes_for(name, whole):
                pictures += drawn_or_excused(chart(name, *axes), None if kind.of_network else whole)
        elif kind.reported == "all" and point and not whole.voice.model.own_friction:
            pictures += drawn_or_excused(partial(chart(name), at=None))
    return list(dict.fromkeys(pictures))


def _has_case_for(kind: charts.Kind, point: View) -> bool:
    if isinstance(point, NetworkView):
        if not point.study.network or kind.is_looped != point.study.network.is_looped:
            return False
        return kind is charts.KINDS["pressures"] or point.case().has_design  # it shows what fails
    if kind.table:
        return kind.table in point.study.problem.tables
    if not kind.statistic:
        return True
    is_stored = kind.statistic in point.data
    return is_stored and (
        bool(point.axes or point.study.variants) or not never_varies(point, "total_cost")
    )


def _axes_for(name: str, whole: View) -> list[tuple[str | None, ...]]:
    """The axes of each picture of this kind."""
    if whole.of_network or not whole.sweeps:
        return [(axis,) for axis in whole.sweeps]
    first = whole.choose_sweep(None, "design chart")
    flows = [axis for axis in whole.sweeps if axis in FLOWS]
    pairs: list[tuple[str | None, ...]] = []
    for x in dict.fromkeys([first, *flows]):
        others = [a for a in whole.axes if a not in (x, first) and whole.data.sizes[a] > 1]
        by = next(iter(others or [first] * (x != first)), None)
        pairs.append((x, next(iter(whole.choice_axes), by)))
    if name != "map":
        return pairs
    if len(whole.sweeps) < 2:
        return []
    by = next((axis for axis in (by, *others) if axis in whole.sweeps), None)
    return [(x, by or whole.choose_sweep(None, "map", besides=x))]


def drawn_or_excused(draw: Callable[..., Page], swept: View | None = None) -> Iterator[Picture]:
    try:
        yield from _unless_flat(swept, draw) if swept else [_saved(draw())]
    except StoreError:
        raise
    except InputError as error:
        yield Picture(f"A chart is left out. {in_words(str(error))}")


def _unless_flat(whole: View, draw: Callable[..., Page]) -> Iterator[Picture]:
    """A sentence says what a flat line would. The cost then takes the diameter's place."""
    costs = [n for n in ("robust_cost", "total_cost", "total_cost_mean") if n in whole.data]
    for output in dict.fromkeys([whole.choose_output(None), *costs[:1]]):
        page = draw(output=output)
        if not page.flat_along:
            yield _saved(page)
            return
        axes = " or the ".join(map(whole.name, page.flat_along))
        yield Picture(f"{whole.subject(output)}: no change with the {axes}. {page.choices}".strip())


def _saved(page: Page) -> Picture:
    image = io.BytesIO()
    page.savefig(image, format="svg", metadata={"Date": None, "Creator": None})
    description = f"{page.title}. {page.choices}".strip()
    return Picture(description, base64.b64encode(image.getvalue()).decode())
