"""A looped network, posed. Its pipes are costed just as the links of a tree are."""

import dataclasses
import functools
from collections.abc import Mapping, Set
from typing import Any

import numpy as np

from ..inputs.subjects import FRICTION, ROUTE
from ..models.posing import settings_of
from ..networks.links import Links
from ..networks.network import Network
from ..networks.tree import Tree
from .brief import Brief
from .epanet_file import EpanetFile
from .nodes import Nodes

_ANY_FLOW = 0.01  # m³/s


class Pipes(Links):
    """Links in the table's order, each standing alone: no flow is known before a design is."""

    @staticmethod
    def arranged(starts: list[str], ends: list[str]) -> Tree:
        return Tree(np.arange(len(starts)), np.full(len(starts), -1))

    @functools.cached_property
    def flow(self) -> np.ndarray:
        return np.full(len(self), _ANY_FLOW)

    @functools.cached_property
    def source_flow(self) -> float:
        """So that the price of head is that for 1 m³/s."""
        return 1.0


class LoopedNetwork(Network):
    """`file` is None if it came from a table."""

    is_looped = True

    def __init__(
        self,
        links: Links,
        shared: Set[str],
        settings: Mapping[str, Any],
        nodes: Nodes,
        brief: Brief,
        file: EpanetFile | None,
    ) -> None:
        super().__init__(links, shared, settings, split=False)
        self.nodes, self.brief, self.file = nodes, brief, file
        self.is_of_a_file = file is not None

    @classmethod
    def described(cls, study: Mapping[str, Any]) -> "LoopedNetwork":
        own = study["loops"]
        return cls(
            Pipes.described(study["network"]),
            study["inputs"].keys(),
            settings_of(study),
            Nodes(own["nodes"], own["sources"], own["by_node"]),
            Brief.described(own),
            own["file"] and EpanetFile(**own["file"]),
        )

    def describe(self, inputs: Mapping[str, Any]) -> dict[str, Any]:
        data = super().describe(inputs)
        data["defaults"].pop("gravity", None)  # EPANET has its own
        for name in ("source_head", *ROUTE.names, *FRICTION.names) if self.file else ():
            data["defaults"].pop(name, None)
        file = self.file and dataclasses.asdict(self.file)
        nodes: dict[str, Any] = {"nodes": self.nodes.names, "sources": self.nodes.sources}
        nodes["by_node"] = self.nodes.values
        return data | {"loops": self.brief.describe() | nodes | {"file": file}}
