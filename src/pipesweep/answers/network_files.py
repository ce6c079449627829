"""One design as a file: the user's table with our columns added, or EPANET's input."""

import os
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..common.errors import choose
from ..common.files import check_target, new_file
from ..inputs.doubts import warn
from ..inputs.variables import INPUTS
from ..lines.sizing import file_column, flag_words, joined, own_columns, size_names, with_index
from ..networks.epanet import epanet_input
from ..networks.one_case import StoredCase
from ..networks.reading import LinkTable
from ..networks.variables import BY_LINK, CARRIED, NETWORK_OUTPUTS, OF_THE_WHOLE, SPLIT_OUTPUTS
from ..solving.cautions import raised
from ..tables.writing import is_workbook
from .answer import Answer
from .handing_back import hand_back, with_doubts
from .network import require_design, words_for
from .voice import Voice

FILE_TYPES = (".csv", ".xlsx", ".inp")


def check_network_target(
    path: str | os.PathLike[str], overwrite: bool, types: tuple[str, ...] = FILE_TYPES
) -> Path:
    target = check_target(path, overwrite)
    choose("file type", target.suffix.lower(), types)
    return target


def write_network(
    case: StoredCase,
    read: LinkTable,
    path: Any,
    overwrite: bool,
    system: str = "si",
    told: Answer | None = None,
) -> None:
    require_design(case, Voice.of(case.study, system), f"{path} is not written")
    if Path(path).suffix.lower() == ".inp":
        content = _epanet_file(case, system)
        with new_file(path, overwrite) as scratch:
            scratch.write_bytes(content)
        return
    tables = {"Links": with_index(_sized_table(case, read, system))}
    if is_workbook(path):
        found = case.found | {"gap": case.gap}
        names = (name for name in (*OF_THE_WHOLE, *case.network.life_outputs) if name != "status")
        totals = [file_column(n, found[n], NETWORK_OUTPUTS[n], system) for n in names]
        tables["Totals"] = pd.DataFrame(totals, columns=["quantity", "value"])
        if case.network.is_looped:
            tables["Nodes"] = _nodes(case, system)
    voice = Voice.of(case.study, system)
    told = told or (words_for(case).design_answer(case, voice) if is_workbook(path) else Answer())
    hand_back(tables, with_doubts(told, case.study.doubts), read.table, path, overwrite)


def _epanet_file(case: Any, system: str) -> bytes:
    if case.network.is_of_a_file and system != "si":
        warn([f"{case.network.file.name} keeps its own units, whatever file_units says."])
    if case.network.is_looped:
        return case.as_epanet_file(system)
    return epanet_input(case, system).encode()


def _by_loading(case: Any, title: str, name: str, system: str) -> dict[str, Any]:
    """A column of one output; where loadings are named, one for each."""
    loadings = case.loadings if case.network.is_looped and case.found[name].ndim > 1 else []
    titles = [f"{title} in {loading}" for loading in loadings] or [title]
    rows = zip(titles, np.atleast_2d(case.found[name]), strict=True)
    return dict(file_column(own, values, NETWORK_OUTPUTS[name], system) for own, values in rows)


def _nodes(case: Any, system: str) -> pd.DataFrame:
    pressures = _by_loading(case, "pressure_head", "pressure_head", system)
    return pd.DataFrame({"node": case.network.nodes.names} | pressures)


def _own_columns(case: StoredCase, read: LinkTable, system: str) -> pd.DataFrame:
    if read.table is not None:
        return own_columns(read.table, read.columns)
    length = file_column("length", case.links.columns["length"], INPUTS["length"], system)
    return pd.DataFrame({**case.links.rows, length[0]: length[1]})


def _sized_table(case: StoredCase, read: LinkTable, system: str) -> pd.DataFrame:
    """The table's own columns, then ours. It can be sized again as it is."""
    idle = {"shortfall", *SPLIT_OUTPUTS * (not case.network.split)}
    idle |= {"pressure_head"} if case.network.is_looped else set()  # it lies on the nodes
    added, in_rows = {}, case.links.tree.in_rows
    for name in (name for name in BY_LINK if name not in idle):
        values = in_rows(case.found[name])
        if name == "link_status":
            added["flags"] = flag_words(len(values), raised({"status": values}))
        elif name.endswith("size"):
            added[name] = size_names(case.network.catalogue, values)
        else:
            columns = _by_loading(case, CARRIED if name == "flow" else name, name, system)
            added |= {title: in_rows(column) for title, column in columns.items()}
    return joined(_own_columns(case, read, system), added)
