"""What the solvers of a branched network share."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from pipesweep_kernels.flags import MISSING_INPUT

from ..engine.blocks import Region, cut, shape_of
from ..engine.resources import require_memory
from ..inputs.checks import Value
from ..inputs.variables import OUTPUTS, Variable
from ..solving.cautions import count_warnings
from ..store.layout import Coordinate
from ..studies.solver import Field, Results, Solver
from ..studies.study import Study
from ..studies.summary import ranges_of
from .cases import Cases
from .designs import SEARCH_BYTES, Designs, best_designs
from .variables import LINK_AXIS, OF_THE_LIFE, OF_THE_WHOLE

CELLS_AT_ONCE = 2**16  # of (table, link, size), so that they stay in cache
BLOCK_CELLS = 2**20  # of those in one block: a second or so of searching
BLOCK_LINKS = 2**20  # of (case, link) in one block, which bounds its memory
_BYTES_A_CELL, _BYTES_A_LINK = 80, 2**15  # of the tables, and of a hard search


class NetworkSolver(Solver):
    def __init__(self, study: Study) -> None:
        super().__init__(study)
        assert study.network
        self.noun, self.network, self.values = "designs", study.network, study.cases.broadcastable()
        names = np.array(self.network.links.rows["name"], object)
        self.axes = {LINK_AXIS: Coordinate(names, {"long_name": LINK_AXIS})}

    def field(self, variable: Variable, *dims: str) -> Field:
        name, attrs = variable.name, variable.attrs
        if name.endswith("status"):
            attrs = OUTPUTS["status"].attrs | attrs
        if name.endswith("size"):
            attrs["names"] = list(self.network.catalogue.names)
        # Charts work out the pressures again from the design.
        return Field(dims, attrs, exact=name.endswith(("second_length", "count", "tried")))

    def within(self, region: Region) -> tuple[dict[str, Value], np.ndarray]:
        """The values in part of the grid, and where one is missing. Any other stands in there."""
        values, missing = dict(self.values), np.zeros(shape_of(region), bool)
        for name, whole in self.values.items():
            if isinstance(whole, np.ndarray):
                values[name] = part = cut(whole, region)
                if (gaps := np.isnan(part)).any():
                    values[name], missing = np.where(gaps, np.nanmax(whole), part), missing | gaps
        return values, missing

    def first_of(self, region: Region) -> dict[str, float]:
        return {name: float(np.ravel(x)[0]) for name, x in self.within(region)[0].items()}

    def search_memory(self) -> int:
        """The bytes that solving takes. Tables that cannot fit are refused."""
        network = self.network
        tables = _BYTES_A_CELL * max(network.cells, CELLS_AT_ONCE)
        what = f"A network of {len(network.links):,} links and {len(network.catalogue):,} sizes"
        require_memory(tables, what, "List fewer sizes.")
        return tables + min(SEARCH_BYTES, _BYTES_A_LINK * len(network.links))

    def warm_up(self) -> None:
        """The kernels are loaded by searching a network of one link, and posing the first case."""
        one = np.ones((1, 1, 1))
        best_designs(np.array([-1]), one[0], one, one, np.ones((1, 1, 3)), False)
        cases = Cases(self.network, self.first_of(self.plan.region(0)) | self.study.medians)
        if self.study.uncertain:
            cases.trials(Designs.whole(np.zeros((1, len(cases.links)))))

    def note(self, results: Results) -> dict[str, Any]:
        return summary_of(results)


def blanked(name: str, values: np.ndarray, missing: np.ndarray) -> np.ndarray:
    """An output, with nothing for the cases on its leading axes that lack an input."""
    if not missing.any():
        return values
    where = missing.reshape(missing.shape + (1,) * (values.ndim - missing.ndim))
    return np.where(where, MISSING_INPUT if name.endswith("status") else np.nan, values)


def summary_of(result: Mapping[Any, Any]) -> dict[str, Any]:
    """The ranges and the counts of flags in a result or a block, as JSON data."""
    status = np.asarray(result["status"])
    counts = count_warnings({"status": status})
    if "robust_cost" in result:
        counts["unreliable"] = counts.pop("infeasible", 0)
    if "infeasible_count" in result:
        counts["infeasible"] = int(np.nansum(result["infeasible_count"]))
    counts["unproved"] = int(np.count_nonzero(np.asarray(result["gap"]) > 0))
    totals = ("robust_cost", *OF_THE_WHOLE, *OF_THE_LIFE)
    told = [name for name in totals if name in result and name != "status"]
    return {"ranges": ranges_of(result, told), "flags": dict(+Counter(counts))}
