"""The slice of a network's result that one chart draws."""

from collections.abc import Iterable, Mapping
from typing import Any

import xarray as xr
from matplotlib.axes import Axes

from ..answers.network import case_setbacks, headline, require_design
from ..answers.wording import in_words
from ..common.errors import InputError
from ..networks.one_case import OneCase
from ..networks.variables import LINK_AXIS
from .page import Page
from .view import View


class NetworkView(View):
    of_network = True

    def _select(self, result: xr.Dataset, at: Mapping[str, Any]) -> xr.Dataset:
        selected = super()._select(result, at)
        if own := at.keys() & {LINK_AXIS, "size", "quantile", "sample"}:
            raise InputError(f"A network is shown whole. Leave {min(own)} out of --at.")
        return selected

    def case(self) -> OneCase:
        """The one case that is left when every free axis is held."""
        self.hold_all_but()
        return OneCase(self.data, self.study)

    def designed_case(self) -> OneCase:
        case = self.case()
        require_design(case, self.voice, "there is no design to draw")
        return case

    def chart_of(
        self, title: str, case: OneCase, notes: Iterable[str] = (), height: float = 4.9
    ) -> tuple[Page, Axes]:
        said = [*map(in_words, case_setbacks(case, self.voice)), *notes]
        said += ["Uncertain inputs are at their medians."] * case.is_sampled
        lead = headline(case, self.voice)
        page, (axes,) = self.new_chart(title, lead, said * self.footer, height=height)
        return page, axes
