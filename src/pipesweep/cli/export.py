"""Write a selection of a store as CSV, xlsx or NetCDF."""

import argparse
import math

from ..common.text import count_of
from .options import add_at, add_file_units, add_out_file


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("store", metavar="X.zarr")
    add_out_file(parser, "a .csv, .xlsx or .nc file", required=True)
    add_at(parser)
    add_file_units(parser)
    parser.add_argument(
        "--outputs",
        nargs="+",
        action="extend",
        metavar="NAME",
        help="the variables to keep (default: all)",
    )


def execute(options: argparse.Namespace) -> None:
    from ..batch.exporting import export
    from ..store.selection import parse_at

    at = parse_at(options.at)
    outputs = options.outputs and [name for text in options.outputs for name in text.split(",")]
    written = export(
        options.store,
        options.out,
        at=at,
        outputs=outputs,
        overwrite=options.overwrite,
        file_units=options.file_units,
    )
    fixed = [
        f"{n} = {written[n].item()}" for n in at if n in written.coords and not written[n].ndim
    ]
    where = f" at {', '.join(fixed)}" if fixed else ""
    # A sampled result has axes beyond the grid's, such as its quantiles.
    rows = math.prod(written.sizes.values())
    points = written["status"].size if "status" in written else rows
    if rows != points and options.out.lower().endswith((".csv", ".xlsx")):
        where += f", in {count_of(rows, 'row')},"
    print(f"Wrote {count_of(points, 'point')}{where} to {options.out}.")
