"""A line list that has been read: its table, and a problem for each group of like lines."""

import functools
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ..catalogue.sizes import Catalogue
from ..inputs.checks import Value
from ..inputs.variables import FLAGS, OUTPUTS
from ..models.problem import Problem
from ..studies.cases import tabled
from ..studies.study import Study
from ..tables.input_columns import NAME_COLUMNS
from ..tables.quantities import Quantities
from ..tables.table import Column, Table

Solved = Mapping[str, np.ndarray]


class Group:
    """Lines that pose one problem, as the study of a table: the same model, fluid and inputs."""

    def __init__(self, rows: np.ndarray, problem: Problem, values: Mapping[str, Value]) -> None:
        """`values` are in SI: a float from the study, or an array from a column."""
        self.rows = rows  # their positions in the list
        self.study = Study(problem, *tabled(values, rows.size), problem.outputs)

    @property
    def problem(self) -> Problem:
        return self.study.problem

    @functools.cached_property
    def values(self) -> dict[str, Value]:
        return self.study.cases.broadcastable()

    def input(self, name: str) -> Value:
        """An input or its default; NaN if the problem has neither."""
        return self.values.get(name, self.problem.defaults.get(name, np.nan))

    def solve(self, problem: Problem, **more: np.ndarray) -> dict[str, np.ndarray]:
        cases, varied = tabled({**self.values, **more}, self.rows.size)
        return replace(self.study, system=problem, cases=cases, varied=varied).grid().solve()


@dataclass(frozen=True)
class LineList:
    table: Table
    groups: tuple[Group, ...]  # an idle line that cannot be sized is in none
    columns: Mapping[str, Quantities]
    used: tuple[Column, ...]  # the others pass through
    marks: Mapping[str, np.ndarray]  # which lines are "idle", and which "reversed"
    files: tuple[Path, ...]  # of the study
    currency: str | None

    def __len__(self) -> int:
        return len(self.table)

    @functools.cached_property
    def catalogue(self) -> Catalogue | None:
        """That which `size` refers to. It joins the schedules, if lines have their own."""
        lists = [x for x in dict.fromkeys(group.problem.catalogue for group in self.groups) if x]
        if len(lists) < 2:
            return lists[0] if lists else None
        return Catalogue(
            [name for sizes in lists for name in sizes.names],
            [bore for sizes in lists for bore in sizes.diameters],
        )

    def _in_catalogue(self, own: Catalogue | None, sizes: np.ndarray) -> np.ndarray:
        if not own or not self.catalogue or own == self.catalogue:
            return sizes
        positions = np.array([*map(self.catalogue.names.index, own.names), np.nan])
        return positions[np.nan_to_num(sizes, nan=-1).astype(int)]

    @property
    def outputs(self) -> list[str]:
        """Those that the study asks for."""
        names = dict.fromkeys(name for group in self.groups for name in group.problem.outputs)
        return sorted((name for name in names if name in OUTPUTS), key="status".__eq__)

    def by_line(self, value: Callable[[Group], Value]) -> np.ndarray:
        values = np.full(len(self), np.nan)
        for group in self.groups:
            values[group.rows] = value(group)
        return values

    def input(self, name: str) -> np.ndarray:
        """An input or its default, for each line."""
        return self.by_line(lambda group: group.input(name))

    def names(self) -> list[str]:
        """What to call each line: its name, or else its row."""
        table, first = self.table, self.table.columns[0]
        stated = (c for c in table.columns if c.is_stated and c.name in NAME_COLUMNS)
        column = next(stated, None) or table.find(*NAME_COLUMNS)
        if column is None and table.frame is None and not first.name and not first.is_numeric:
            column = first
        if column is None and table.frame is not None:
            return [str(label) for label in table.rows]
        labels = column.labels() if column else [""] * len(self)
        return [label or table.row(index) for index, label in enumerate(labels)]

    def solve(
        self, pose: Callable[[Problem], Problem] | None = None, **more: np.ndarray
    ) -> dict[str, np.ndarray]:
        """One value a line of each output. `pose` changes each problem, and `more` adds inputs."""
        solved: dict[str, np.ndarray] = {}
        for group in self.groups:
            problem = pose(group.problem) if pose else group.problem
            own = {name: values[group.rows] for name, values in more.items()}
            for name, values in group.solve(problem, **own).items():
                if name not in solved:
                    unsized = {"status": FLAGS["infeasible"].mask, "cautions": 0}.get(name, np.nan)
                    solved[name] = np.full(len(self), unsized, values.dtype)
                is_size = name == "size"
                solved[name][group.rows] = (
                    self._in_catalogue(problem.catalogue, values) if is_size else values
                )
        return solved
