"""A result that is to be told: its values, its study and its voice."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from ..inputs.units import unit_system
from ..solving.datasets import SUMMARY_ATTRIBUTE
from ..solving.variants import label_of, settled
from ..studies.samples.settings import Sampling
from ..studies.study import Study
from .voice import Voice


class Result:
    def __init__(
        self,
        data: xr.Dataset,
        units: str = "si",
        summary: Mapping[str, Any] | None = None,
        study: Study | None = None,
    ) -> None:
        """`summary` is what the job noted of just these cases. Both default to those stored."""
        self._units = units
        self._take(data, summary, study)

    def _take(
        self, data: xr.Dataset, summary: Mapping[str, Any] | None, study: Study | None
    ) -> None:
        self.data = settled(data)
        if study and study.variants and self.data is not data:  # its only variant
            summary = summary and summary[label_of(study.variants[0].at)]
            study = study.variants[0].study
        self.study = study or Study.of(self.data)
        self.summary = summary or json.loads(self.data.attrs.get(SUMMARY_ATTRIBUTE, "{}"))
        self.voice = Voice.of(self.study, unit_system(self._units))
        self.is_sampled = self.study.sampling is not None
        self.sampling = self.study.sampling or Sampling()
        self.optimizes = self.study.task == "optimize"

    def settle(self) -> None:
        """After a selection from `data`, take on the study of the variants that are left."""
        if self.study.variants:
            self._take(self.data, None, None)

    @property
    def points(self) -> int:
        return self.data["status"].size

    def value(self, name: str) -> float:
        """Of a result with one point."""
        return float(self.data[name].values.item())

    def array(self, name: str, *last: str) -> np.ndarray:
        """A variable at every point, with these axes of its own last."""
        return self.data[name].transpose(..., *last).values

    def row(self, name: str) -> np.ndarray:
        """A variable with one axis of its own, of a result with one point."""
        return self.data[name].values.ravel()
