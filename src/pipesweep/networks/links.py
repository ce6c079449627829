"""What a network's table says, in SI."""

import functools
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..inputs.routing import OTHER_FORM
from ..inputs.variables import INPUTS
from ..models.consistency import overridden
from ..models.problem import Problem
from .designs import from_source
from .tree import Tree, tree_of

_TEXTS = ("name", "from", "to")


@dataclass(frozen=True)
class Links:
    """All but `rows` is in the tree's order. A column has NaN where its cell is empty."""

    tree: Tree
    rows: Mapping[str, list[str]]  # name, from and to, in the table's order
    columns: Mapping[str, np.ndarray]

    @classmethod
    def described(cls, description: Mapping[str, list]) -> "Links":
        """The inverse of `describe`."""
        tree = cls.arranged(description["from"], description["to"])
        numbers = {n: np.array(x, float) for n, x in description.items() if n not in _TEXTS}
        columns = {name: values[tree.order] for name, values in numbers.items()}
        return cls(tree, {name: description[name] for name in _TEXTS}, columns)

    @staticmethod
    def arranged(starts: list[str], ends: list[str]) -> Tree:
        return tree_of(starts, ends, "The network", str)

    def describe(self) -> dict[str, Any]:
        """The table as JSON data."""
        numbers = {name: self.tree.in_rows(x).tolist() for name, x in sorted(self.columns.items())}
        return {**self.rows, **{n: [x if x == x else None for x in c] for n, c in numbers.items()}}

    def __len__(self) -> int:
        return self.tree.order.size

    def text(self, column: str, link: int) -> str:
        return self.rows[column][self.tree.order[link]]

    @property
    def source(self) -> str:
        return self.text("from", 0)

    def column(self, name: str, fill: Any = math.nan) -> np.ndarray:
        """A column on (..., link), with `fill` in its empty cells, or throughout if absent."""
        values = self.columns.get(name, np.full(len(self), math.nan))
        return np.where(np.isnan(values), fill, values)

    @functools.cached_property
    def flow(self) -> np.ndarray:
        return self.column("flow", self.tree.gather(self.column("demand", 0.0), float.__add__))

    @functools.cached_property
    def source_flow(self) -> float:
        return math.fsum(self.flow[self.tree.parent < 0])

    @functools.cached_property
    def elevation(self) -> np.ndarray:
        if "static_head" in self.columns:
            return from_source(self.tree.parent, self.columns["static_head"])
        return self.column("elevation", 0.0)

    def source_elevation(self, source_head: Any) -> Any:
        """Rises start from 0. A table of elevations has none for the source but its water's."""
        return source_head if "elevation" in self.columns else 0.0

    @functools.cached_property
    def replaced(self) -> set[str]:
        """The inputs of which every link has its own, in that form or as a head or pressure."""

        def is_empty(name: str) -> np.ndarray:
            return np.isnan(self.column(name)) & np.isnan(self.column(OTHER_FORM.get(name, name)))

        names = {form for name in self.columns for form in (name, OTHER_FORM.get(name, name))}
        return {name for name in names & INPUTS.keys() if not is_empty(name).any()}

    def overridden(self, problem: Problem) -> set[str]:
        """The shared inputs and defaults that no link takes. `problem` costs the new pipes."""
        of_old_pipes = problem.listed if self.existing.size else ()
        return self.replaced | (overridden(problem).keys() - of_old_pipes)

    def start_elevation(self, source_head: Any) -> np.ndarray:
        parent = self.tree.parent
        return np.where(parent < 0, self.source_elevation(source_head), self.elevation[parent])

    @functools.cached_property
    def existing(self) -> np.ndarray:
        """The positions of the links that are there already."""
        return np.flatnonzero(~np.isnan(self.column("existing_diameter")))
