"""The rules of thumb against the optimum: for people, and as tables for a file."""

import numpy as np
import pandas as pd
import xarray as xr

from ..inputs.variables import FLAGS, VARIABLES
from ..lines.sizing import file_column
from ..tables.titles import titled
from .answer import Answer, Column, Figure, Table
from .voice import Voice, count_column, excess_cell

_COUNTED = {"breaks_a_limit": "Lines off limits", "beyond_the_list": "Lines beyond list"}


def _by_rank(comparison: xr.Dataset) -> xr.Dataset:
    """Each rule's totals over the lines that have an optimum, and its scores; the best first."""
    sized = comparison.isel(line=comparison["standard_cost"].notnull().values)
    sums = sized[["head_loss", "total_cost", "excess_cost"]].sum(
        "line", skipna=False, keep_attrs=True
    )
    for name, flag in (("breaks_a_limit", "infeasible"), ("beyond_the_list", "catalogue_edge")):
        sums[name] = ((sized["status"] & FLAGS[flag].mask) > 0).sum("line").drop_attrs()
    return (
        comparison[["rank"]]
        .merge(sums)
        .merge(comparison.drop_dims("line"), compat="override")
        .sortby("rank")
    )


def rules_answer(comparison: xr.Dataset, voice: Voice) -> Answer:
    rules = {name: x.values for name, x in _by_rank(comparison).variables.items()}

    def figures(title: str, values: np.ndarray, style: str) -> Column:
        return Column(title, [Figure(x, "-" if np.isnan(x) else style.format(x)) for x in values])

    names = Column("Rule", list(rules["rule"]))
    costs = Table.of(
        "Cost of the rules of thumb" + ", each at the next size up" * bool(voice.sizes),
        count_column("Rank", rules["rank"]),
        names,
        voice.column("head", rules["head_loss"], "Head loss"),
        voice.column("total_cost", rules["total_cost"]),
        Column("Excess", list(map(excess_cell, rules["excess_fraction"]))),
        *(count_column(title, rules[n]) for n, title in _COUNTED.items() if rules[n].any()),
    )
    scores = Table.of(
        "Agreement of their diameters with the optimum",
        names,
        *(voice.column("diameter", rules[name], name.upper()) for name in ("mbe", "rmse")),
        figures("c", rules["camargo_sentelhas"], "{:.2f}"),
        Column("", list(rules["camargo_sentelhas_grade"])),
        figures("PMARE [%]", rules["pmare"], "{:.1f}"),
        Column("", list(rules["pmare_grade"])),
    )
    return Answer(tables=[costs, scores])


def _for_a_file(title: str, values: np.ndarray, unit: str, system: str) -> tuple[str, np.ndarray]:
    if unit == "m":
        like = VARIABLES["head" if "head" in title else "diameter"]
        return file_column(title, values, like, system)
    return titled(title, unit), values


def rule_scores(comparison: xr.Dataset, system: str) -> pd.DataFrame:
    """A row for each rule, the best first."""
    rules = _by_rank(comparison)
    columns = (
        _for_a_file(str(name), x.values, x.attrs.get("units", ""), system)
        for name, x in rules.items()
    )
    return pd.DataFrame({"rule": rules["rule"].values, **dict(columns)})


def rules_by_line(comparison: xr.Dataset, system: str) -> dict[str, np.ndarray]:
    """A value for each line, of the diameter, head loss and costs of every rule."""
    columns = (
        _for_a_file(f"{rule}_{name}", x.values[k], x.attrs["units"], system)
        for k, rule in enumerate(comparison["rule"].values)
        for name, x in comparison[["diameter", "head_loss", "total_cost", "excess_cost"]].items()
    )
    return dict(columns)
