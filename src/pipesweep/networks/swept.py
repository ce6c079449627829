"""The solver of a branched network at every point of a grid."""

import math
from collections.abc import Collection

import numpy as np

from ..engine.blocks import Region, plan_blocks, slabs
from ..studies.solver import Results
from ..studies.study import Study
from .cases import Cases
from .solver import BLOCK_CELLS, BLOCK_LINKS, CELLS_AT_ONCE, NetworkSolver, blanked
from .variables import BY_LINK, LINK_AXIS, NETWORK_OUTPUTS


class SweptNetwork(NetworkSolver):
    def __init__(self, study: Study) -> None:
        super().__init__(study)
        network, links = self.network, len(self.network.links)
        # Along the other axes only the query changes, so blocks keep those whole if they can.
        self.table_axes = [
            axis
            for axis in range(len(study.shape))
            if any(
                name not in network.asking and np.ndim(value) and np.shape(value)[axis] > 1
                for name, value in self.values.items()
            )
        ]
        queries = study.points // math.prod(study.shape[axis] for axis in self.table_axes)
        points = min(queries * max(BLOCK_CELLS // network.cells, 1), max(BLOCK_LINKS // links, 1))
        self.plan = plan_blocks(study.shape, study.block_points or points, self.table_axes)
        self.fields = {
            name: self.field(NETWORK_OUTPUTS[name], *[LINK_AXIS] * (name in BY_LINK))
            for name in study.outputs
        }

    def memory(self, results: int) -> int:
        return self.search_memory() + 200 * math.prod(self.plan.block_shape) * len(
            self.network.links
        )

    def solve(self, tile: Region, samples: range, wanted: Collection[str]) -> Results:
        network = self.network
        values, missing = self.within(tile)
        order = [*self.table_axes, *(k for k in range(missing.ndim) if k not in self.table_axes)]
        turned = tuple(missing.shape[axis] for axis in order)
        tables = math.prod(turned[: len(self.table_axes)])
        arrays = {}
        for name, value in values.items():
            if isinstance(value, np.ndarray):
                flat = np.broadcast_to(value, missing.shape).transpose(order).reshape(tables, -1)
                arrays[name] = flat if name in network.asking else flat[:, :1]
        plan, parts = slabs((tables,), max(CELLS_AT_ONCE // network.cells, 1)), []
        for index in range(plan.count):
            some = {name: np.array(x[plan.region(index)]) for name, x in arrays.items()}
            cases = Cases(network, values | some)
            parts.append(cases.results(cases.solve(), self.fields))
        found = {}
        for name in self.fields:
            whole = np.concatenate([part[name] for part in parts])
            if name in BY_LINK:
                whole = network.links.tree.in_rows(whole)
            whole = whole.reshape(turned + whole.shape[2:])
            found[name] = blanked(name, np.moveaxis(whole, range(len(order)), order), missing)
        return found
