"""Write a selection of a result as CSV, xlsx or NetCDF, piece by piece."""

import csv
import itertools
import json
import logging
import math
import os
import shutil
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ..common.errors import InputError, choose, in_bytes
from ..common.files import as_cell_text, check_target, new_file
from ..engine.blocks import slabs
from ..inputs.units import in_file_units, unit_system
from ..inputs.variables import VARIABLES, Variable, flag_names
from ..solving.datasets import STUDY_ATTRIBUTE, names_in
from ..solving.variants import KIND, is_size, settled, size_names
from ..store.cf_units import cf_attrs
from ..store.reading import open_store
from ..store.selection import select
from ..studies.study import Study
from ..tables.titles import titled
from ..tables.writing import INNER_FORMULA, check_sheet_length, write_tables

log = logging.getLogger("pipesweep")
_ROWS_AT_ONCE = 2**19
_BYTES_A_CELL = 18
_DIFFERENCES = ("_sd", "_stderr", "_error")  # which take no offset: 5 K is 9 °F


def export(
    result: xr.Dataset | str | os.PathLike[str],
    out: str | os.PathLike[str],
    *,
    at: Mapping[str, Any] | None = None,
    outputs: Iterable[str] | None = None,
    overwrite: bool = False,
    file_units: str = "si",
) -> xr.Dataset:
    """Write a result or store to a .csv, .xlsx or .nc file, and return the selection, in SI.

    `at` fixes axes at their nearest value or cuts them to 'LOW:HIGH'. `status` is always kept.
    `file_units` is "si" or "us".
    """
    source = result.encoding.get("source") if isinstance(result, xr.Dataset) else result
    target, system = check_target(out, overwrite, source), unit_system(file_units)
    kind = choose("file type", target.suffix.lower(), (".csv", ".xlsx", ".nc", ".nc4", ".netcdf"))
    is_table = kind in (".csv", ".xlsx")
    whole = _as_vouched_for(result) if isinstance(result, xr.Dataset) else open_store(result)
    chosen = settled(select(whole, at or {}))
    names = [str(name) for name in chosen.data_vars]
    if outputs is not None:
        wanted = [outputs] if isinstance(outputs, str) else list(outputs)
        kept = [choose("output", name, names) for name in wanted if name not in chosen.coords]
        names = list(dict.fromkeys([*kept, *{"status"} & set(names)]))
    elif is_table and "status" in names:
        rows_by = {dim for n in names if n.endswith("status") for dim in chosen[n].dims}
        extra = [n for n in names if not set(chosen[n].dims) <= rows_by]
        if extra:
            log.warning(
                "Left out, having more axes: %s%s. Name them with --outputs, or export to .nc.",
                ", ".join(sorted(extra)[:6]),
                f" and {len(extra) - 6} more" if extra[6:] else "",
            )
        names = [name for name in names if name not in extra]
    chosen = chosen[names]
    if is_table and {"link", "node"} <= chosen.sizes.keys():
        raise InputError(
            "Some of these outputs lie on the links and some on the nodes, so they make no one "
            "table. Export them to two files, or to .nc."
        )
    rows = math.prod(chosen.sizes.values())
    size = rows * len(chosen.variables) * _BYTES_A_CELL if is_table else chosen.nbytes
    if size > (free := shutil.disk_usage(target.parent).free):
        raise InputError(
            f"{target} would take about {in_bytes(size)}, and its disk has {in_bytes(free)} free. "
            "Select less with --at or --outputs."
        )
    if kind == ".xlsx":
        check_sheet_length(rows)
        table = pd.concat(_tables(chosen, system, str))
        write_tables({"Result": table}, target, overwrite, typed=True)
        return chosen
    with new_file(target, overwrite) as scratch:
        (_write_csv if is_table else _write_netcdf)(chosen, scratch, system)
    return chosen


def _as_vouched_for(result: xr.Dataset) -> xr.Dataset:
    """Numbers stay true after a concat or an edit. The study, and its sizes' names, may not."""
    try:
        if STUDY_ATTRIBUTE in result.attrs:
            Study.of(result)
    except InputError:
        if any(is_size(str(name)) for name in result.variables):
            raise
        log.info("This Dataset no longer matches its study, so the file has its numbers alone.")
        return result.drop_attrs(deep=False)
    return result


def _unnamed_sizes(result: xr.Dataset) -> list[str]:
    """The variables whose sizes are from several catalogues, and so have no one list of names."""
    sizes = [str(name) for name in result.variables if is_size(str(name))]
    has_study = STUDY_ATTRIBUTE in result.attrs
    return [name for name in sizes if has_study and "names" not in result[name].attrs]


def in_units(result: xr.Dataset, system: str) -> xr.Dataset:
    """Convert every variable that is a declared quantity, or a statistic of one."""
    if system == "si":
        return result
    # Under another name, so that no chart takes these values for SI.
    attrs = {f"{k}_si" if k == STUDY_ATTRIBUTE else k: v for k, v in result.attrs.items()}
    data, coords = (
        {name: _converted(str(name), result[name].variable, system) for name in names}
        for names in (result.data_vars, result.coords)
    )
    return xr.Dataset(data, coords, attrs)


def _quantity(name: str, unit: Any) -> Variable | None:
    named = (v for v in VARIABLES.values() if v.unit == unit and f"_{v.name}_" in f"_{name}_")
    other = VARIABLES["length"] if unit == "m" else None
    return max(named, key=lambda variable: len(variable.name), default=other)


def _converted(name: str, array: xr.Variable, system: str) -> xr.Variable:
    quantity = _quantity(name, array.attrs.get("units"))
    if quantity is None or array.dtype.kind != "f":
        return array
    values, unit = in_file_units(array.data, quantity, system, name.endswith(_DIFFERENCES))
    return xr.Variable(array.dims, values, array.attrs | {"units": unit})


def _labelled_cells(codes: pd.Series, label: Any) -> pd.Series:
    return codes.map({code: label(int(code)) for code in codes.dropna().unique()})


def _tables(
    result: xr.Dataset, system: str, as_text: Callable[[str], str]
) -> Iterator[pd.DataFrame]:
    widest = max(result.data_vars.values(), key=lambda variable: variable.ndim)
    dims = list(dict.fromkeys([*widest.dims, *result.dims]))
    columns = [n for n in dict.fromkeys([*dims, *result.coords, *result.data_vars]) if n != KIND]
    plan = slabs([result.sizes[dim] for dim in dims], _ROWS_AT_ONCE)
    for index in range(plan.count):
        piece = result.isel(dict(zip(dims, plan.region(index), strict=True))).compute()
        named = {name: size_names(piece, name).variable for name in _unnamed_sizes(piece)}
        piece = in_units(piece, system)
        sizes = {dim: piece.sizes[dim] for dim in dims}
        table = pd.DataFrame()
        for name in columns:
            attrs = piece[name].attrs
            array = named.get(str(name), piece[name].variable)
            cells = pd.Series(np.ravel(array.set_dims(sizes).transpose(*dims).values))
            if "names" in attrs and cells.dtype.kind in "fiu":
                cells = _labelled_cells(cells, list(map(as_text, names_in(attrs))).__getitem__)
            elif cells.dtype.kind in "OT":
                cells = cells.map({x: as_text(str(x)) for x in cells.dropna().unique()})
            table[as_text(titled(str(name), attrs.get("units", "1")))] = cells
            if str(name).endswith("status"):
                flags = _labelled_cells(cells, lambda code: " ".join(flag_names(code)))
                table[str(name).replace("status", "flags")] = flags
        yield table


def _write_csv(result: xr.Dataset, path: Path, system: str) -> None:
    labels = [x.values.ravel() for x in result.coords.values() if x.dtype.kind in "OTU"]
    study = json.loads(result.attrs.get(STUDY_ATTRIBUTE, "{}"))
    lists = [own.get("catalogue") or {} for own in study.get("variants", {}).values()]
    names = [*map(names_in, (result.attrs, *lists)), *labels, list(result.variables)]
    text = "\0".join(map(str, itertools.chain(*names)))
    quoting: Any = csv.QUOTE_NONNUMERIC if INNER_FORMULA.search(text) else csv.QUOTE_MINIMAL
    # Excel misreads a size named 1½" without the byte-order mark; other tools trip over it.
    with path.open("w", encoding="utf-8" if text.isascii() else "utf-8-sig", newline="") as file:
        for index, table in enumerate(_tables(result, system, as_cell_text)):
            table.to_csv(file, header=index == 0, index=False, lineterminator="\n", quoting=quoting)


def _write_netcdf(result: xr.Dataset, path: Path, system: str) -> None:
    in_memory = {n: v for n, v in result.data_vars.items() if v.ndim and not v.chunks}
    # Without their coordinates, since dask cannot choose the chunks of text.
    pieces = {n: v.variable.chunk("auto") for n, v in in_memory.items() if v.dtype.kind != "O"}
    named = {f"{name}_name": size_names(result, name).compute() for name in _unnamed_sizes(result)}
    plain = in_units(result.assign(pieces | named), system).drop_encoding().copy()
    for variable in plain.variables.values():
        variable.attrs = cf_attrs(variable.attrs)
    plain.attrs = plain.attrs | {"Conventions": "CF-1.11"}
    for name in plain.coords:
        if plain[name].dtype.kind == "T":  # NumPy's variable-width text, which netCDF4 lacks
            plain = plain.assign_coords({name: plain[name].astype(object)})
    for name, array in list(plain.data_vars.items()):
        if "flag_masks" in array.attrs:  # CF asks for masks of the variable's own type
            masks = np.array(array.attrs["flag_masks"], dtype=array.dtype)
            plain[name] = array.assign_attrs(flag_masks=masks)
    unfilled = {name: {"_FillValue": None} for name in plain.coords}
    try:
        writing = plain.to_netcdf(path, engine="netcdf4", encoding=unfilled, compute=False)
        writing.compute(scheduler="synchronous")  # a thread would go on writing after a failure
    except RuntimeError as error:  # netCDF4's word for any failure of the disk
        raise OSError(f"cannot write the NetCDF file ({error}). Check the disk's space") from None
