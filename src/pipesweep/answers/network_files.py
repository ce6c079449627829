"""One design as a file: the user's table with our columns added, or EPANET's input."""

import os
from pathlib import Path
from typing import Any

import pandas as pd

from ..common.errors import choose
from ..common.files import check_target, new_file
from ..lines.sizing import file_column, flag_words, joined, own_columns, size_names, with_index
from ..networks.epanet import epanet_input
from ..networks.one_case import OneCase
from ..networks.reading import LinkTable
from ..networks.variables import BY_LINK, CARRIED, NETWORK_OUTPUTS, OF_THE_WHOLE, SPLIT_OUTPUTS
from ..solving.cautions import raised
from ..tables.writing import is_workbook, write_tables
from .network import require_design
from .voice import Voice

FILE_TYPES = (".csv", ".xlsx", ".inp")


def check_network_target(
    path: str | os.PathLike[str], overwrite: bool, types: tuple[str, ...] = FILE_TYPES
) -> Path:
    target = check_target(path, overwrite)
    choose("file type", target.suffix.lower(), types)
    return target


def write_network(
    case: OneCase, read: LinkTable, path: Any, overwrite: bool, system: str = "si"
) -> None:
    require_design(case, Voice.of(case.study, system), f"{path} is not written")
    if Path(path).suffix.lower() == ".inp":
        text = epanet_input(case, system)
        with new_file(path, overwrite) as scratch:
            scratch.write_text(text, encoding="utf-8")
        return
    tables = {"Links": with_index(_sized_table(case, read, system))}
    if is_workbook(path):
        names = (name for name in (*OF_THE_WHOLE, *case.network.life_outputs) if name != "status")
        totals = [file_column(n, case.found[n], NETWORK_OUTPUTS[n], system) for n in names]
        tables["Totals"] = pd.DataFrame(totals, columns=["quantity", "value"])
    write_tables(tables, path, overwrite)


def _sized_table(case: OneCase, read: LinkTable, system: str) -> pd.DataFrame:
    """The table's own columns, then ours. It can be sized again as it is."""
    added = {}
    for name in BY_LINK:
        values = case.links.tree.in_rows(case.found[name])
        if name == "shortfall" or (name in SPLIT_OUTPUTS and not case.network.split):
            continue
        if name == "link_status":
            added["flags"] = flag_words(len(values), raised({"status": values}))
        elif name.endswith("size"):
            added[name] = size_names(case.network.catalogue, values)
        else:
            title = CARRIED if name == "flow" else name
            added.update([file_column(title, values, NETWORK_OUTPUTS[name], system)])
    return joined(own_columns(read.table, read.columns), added)
