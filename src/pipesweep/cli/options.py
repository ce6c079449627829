"""Options that several subcommands share."""

import argparse
from typing import Any

from ..common.errors import InputError


def add_out_file(parser: argparse.ArgumentParser, meaning: str, required: bool = False) -> None:
    parser.add_argument("--out", metavar="FILE", required=required, help=meaning)
    parser.add_argument("--overwrite", action="store_true", help="replace FILE if it exists")


def add_units(
    parser: argparse.ArgumentParser, flag: str = "--units", meaning: str = "units to show"
) -> None:
    meaning += " (default si)"
    parser.add_argument(flag, type=str.lower, choices=("si", "us"), default="si", help=meaning)


def add_file_units(parser: argparse.ArgumentParser) -> None:
    add_units(parser, "--file-units", "units of the columns written to FILE")


def add_columns(parser: argparse.ArgumentParser, what: str = "list") -> None:
    parser.add_argument(
        "--column",
        action="append",
        metavar="NAME=TITLE",
        help=f"say what a column of the {what} is, as 'density [SG]=Sp. Gr.' or 'ignore=Head' does",
    )
    parser.add_argument(
        "--where",
        action="append",
        metavar="COLUMN=VALUE",
        help=f"keep only these rows of the {what}, as material=PE does; repeat it for more values",
    )


def picks(options: argparse.Namespace) -> dict[str, Any]:
    """`columns` and `where`, as a study file has them."""
    return {
        "columns": column_names("--column", options.column) or None,
        "where": _by_key("--where", options.where, "COLUMN=VALUE, as in material=PE") or None,
    }


def column_names(option: str, pairs: list[str] | None) -> dict[str, Any]:
    columns = _by_key(option, pairs, "NAME=TITLE, as in 'density [SG]=Sp. Gr.'")
    for name, titles in columns.items():
        if name != "ignore" and titles[1:]:
            raise InputError(f"{option} gives {name} twice. Give it one title.")
    return {name: titles if name == "ignore" else titles[0] for name, titles in columns.items()}


def _by_key(option: str, pairs: list[str] | None, form: str) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for pair in pairs or ():
        key, equals, value = (part.strip() for part in pair.partition("="))
        if not key or not equals:
            raise InputError(f"{option} takes {form}, not {pair!r}.")
        found.setdefault(key, []).append(value)
    return found


def add_at(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--at",
        action="extend",
        nargs="+",
        metavar="AXIS=VALUE",
        help="fix an axis at its nearest value, or keep the range AXIS=LOW:HIGH; units allowed",
    )
