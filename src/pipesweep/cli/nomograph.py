"""Draw an alignment chart, read with a ruler, for a study with two to four swept inputs."""

import argparse
from pathlib import Path

from .options import add_out_file, add_units


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", metavar="STUDY.toml")
    add_out_file(parser, "a .pdf, .svg or .png file (default: the study's name with .pdf, here)")
    add_units(parser)
    parser.add_argument(
        "--paper", type=str.lower, choices=("a4", "letter"), default="a4", help="(default a4)"
    )


def execute(options: argparse.Namespace) -> None:
    from ..nomographs.narrowing import percent_above
    from ..nomographs.sheet import nomograph

    out = options.out or f"{Path(options.study).stem}.pdf"
    sheet = nomograph(
        options.study, out, units=options.units, paper=options.paper, overwrite=options.overwrite
    )
    print(f"Wrote {out}. The largest reading error is {percent_above(sheet.reading_error)}.")
