"""One design out of the result of a looped network, solved again by EPANET."""

import numpy as np
import xarray as xr

from ..common.errors import InputError
from ..networks.one_case import StoredCase
from ..studies.study import Study
from .case import Case
from .network import LoopedNetwork
from .options import by_pipe
from .results import results_of
from .search import Outcome
from .snapshot import UNBUILT
from .table_text import table_text
from .toolkit import EN, Project


class LoopedCase(StoredCase):
    """Without a design, `design` and `verdict` are those of the widest pipes."""

    network: LoopedNetwork

    def __init__(self, result: xr.Dataset, study: Study | None = None) -> None:
        super().__init__(result, study)
        self.case = case = Case(self.network, self.values)
        self.design = self._stored() if self.has_design else case.widest
        self.verdict = case.verdict(self.design)
        outcome = Outcome(self.design, self.verdict) if self.has_design else Outcome()
        self.found = results_of(case, outcome)
        self.length = by_pipe(case.costs, "length")
        self.loadings = list(self.network.brief.loadings)

    def _stored(self) -> np.ndarray:
        """A pipe with no size is kept or not built, which is then its first option."""
        options, pipes = self.case.options, self.case.layout.pipes
        sizes, design = self.data[self.lead + "size"].values, np.zeros_like(self.case.widest)
        matches = options.sizes[pipes] == sizes[:, None]
        if not (matches.any(axis=1) | np.isnan(sizes)).all():
            raise InputError("This Dataset's sizes have been changed. Use it as it was returned.")
        design[pipes] = matches.argmax(axis=1)
        return design

    def critical(self, loading: int) -> int:
        """The node with the least pressure to spare."""
        assert self.verdict
        return int(self.verdict.breaches.lacking[loading].argmax())

    def as_epanet_file(self, system: str) -> bytes:
        case, layout, file = self.case, self.case.layout, self.network.file
        assert self.verdict
        bores, walls = (x[layout.pipes] for x in case.pipes_of(self.design))
        if file is None:
            factor = case.values["demand_factor"] * case.values["node_demand_factor"]
            design = bores, walls, self.verdict.lift, factor
            return table_text(self.network, case.costs, design, system).encode()
        project, names = layout.project, self.links.rows["name"]
        diameters = np.where(bores > 0, bores / project.bore, UNBUILT)
        changed = np.flatnonzero(~np.isclose(bores, layout.diameter[layout.pipes], 1e-9, 0))
        content = file.with_diameters(
            {names[k]: (self.length[k] / project.length, diameters[k]) for k in changed}
        )
        written = Project(content.decode(file.encoding), file.name).links(EN.EN_DIAMETER)
        for k in np.flatnonzero(~np.isclose(written[layout.pipes], diameters, 1e-8, 0))[:1]:
            raise InputError(
                f"The line of the pipe {names[k]!r} cannot be found in {file.name}. Save the file "
                "from EPANET, or write the design as a .csv table."
            )
        return content
