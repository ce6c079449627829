"""Write a selection of a result as CSV or NetCDF, piece by piece."""

import logging
import math
import os
import shutil
from collections.abc import Iterable, Iterator, Mapping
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
from ..tables.titles import titled
from .reading import open_store
from .selection import select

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
    """Write a result or store to a .csv or .nc file, and return the selection, in SI.

    `at` fixes axes at their nearest value or cuts them to 'LOW:HIGH'. `status` is always kept.
    `file_units` is "si" or "us".
    """
    source = result.encoding.get("source") if isinstance(result, xr.Dataset) else result
    target, system = check_target(out, overwrite, source), unit_system(file_units)
    is_csv = (
        choose("file type", target.suffix.lower(), (".csv", ".nc", ".nc4", ".netcdf")) == ".csv"
    )
    chosen = select(result if isinstance(result, xr.Dataset) else open_store(result), at or {})
    names = [str(name) for name in chosen.data_vars]
    if outputs is not None:
        wanted = [outputs] if isinstance(outputs, str) else list(outputs)
        kept = [choose("output", name, names) for name in wanted if name not in chosen.coords]
        names = list(dict.fromkeys([*kept, *{"status"} & set(names)]))
    elif is_csv and "status" in names:
        rows_by = {dim for n in names if n.endswith("status") for dim in chosen[n].dims}
        extra = [n for n in names if not set(chosen[n].dims) <= rows_by]
        if extra:
            log.info(
                "Left out, having more axes: %s%s. Name them with --outputs, or export to .nc.",
                ", ".join(extra[:3]),
                f" and {len(extra) - 3} more" if extra[3:] else "",
            )
        names = [name for name in names if name not in extra]
    chosen = chosen[names]
    rows = math.prod(chosen.sizes.values())
    size = rows * len(chosen.variables) * _BYTES_A_CELL if is_csv else chosen.nbytes
    if size > (free := shutil.disk_usage(target.parent).free):
        raise InputError(
            f"{target} would take about {in_bytes(size)}, and its disk has {in_bytes(free)} free. "
            "Select less with --at or --outputs."
        )
    with new_file(target, overwrite) as scratch:
        (_write_csv if is_csv else _write_netcdf)(chosen, scratch, system)
    return chosen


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
    return codes.map({code: as_cell_text(label(int(code))) for code in codes.dropna().unique()})


def _tables(result: xr.Dataset, system: str) -> Iterator[pd.DataFrame]:
    widest = max(result.data_vars.values(), key=lambda variable: variable.ndim)
    dims = list(dict.fromkeys([*widest.dims, *result.dims]))
    columns = list(dict.fromkeys([*dims, *result.coords, *result.data_vars]))
    plan = slabs([result.sizes[dim] for dim in dims], _ROWS_AT_ONCE)
    for index in range(plan.count):
        piece = result.isel(dict(zip(dims, plan.region(index), strict=True))).compute()
        piece = in_units(piece, system)
        sizes = {dim: piece.sizes[dim] for dim in dims}
        table = pd.DataFrame()
        for name in columns:
            attrs = piece[name].attrs
            cells = pd.Series(
                np.ravel(piece[name].variable.set_dims(sizes).transpose(*dims).values)
            )
            if "names" in attrs and cells.dtype.kind in "fiu":
                cells = _labelled_cells(cells, names_in(attrs).__getitem__)
            elif cells.dtype.kind == "O":
                cells = cells.astype(str).map(as_cell_text)
            table[as_cell_text(titled(str(name), attrs.get("units", "1")))] = cells
            if str(name).endswith("status"):
                flags = _labelled_cells(cells, lambda code: " ".join(flag_names(code)))
                table[str(name).replace("status", "flags")] = flags
        yield table


def _write_csv(result: xr.Dataset, path: Path, system: str) -> None:
    # Excel misreads a size named 1½" without the byte-order mark; other tools trip over it.
    plain = all(name.isascii() for name in names_in(result.attrs))
    with path.open("w", encoding="utf-8" if plain else "utf-8-sig", newline="") as file:
        for index, table in enumerate(_tables(result, system)):
            table.to_csv(file, header=index == 0, index=False, lineterminator="\n")


def _write_netcdf(result: xr.Dataset, path: Path, system: str) -> None:
    pieces = {n: v.chunk("auto") for n, v in result.data_vars.items() if v.ndim and not v.chunks}
    plain = in_units(result.assign(pieces), system).drop_encoding()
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
