"""A result that is to be told: its values, its study and its voice."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from ..inputs.units import unit_system
from ..store.layout import SUMMARY_ATTRIBUTE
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
        self.data, self.study = data, study or Study.of(data)
        self.summary = summary or json.loads(data.attrs.get(SUMMARY_ATTRIBUTE, "{}"))
        self.voice = Voice.of(self.study, unit_system(units))
        self.is_sampled = self.study.sampling is not None
        self.sampling = self.study.sampling or Sampling()
        self.optimizes = self.study.task == "optimize"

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
