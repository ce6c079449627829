"""Find the exact range of flow, or of another input, in which each size is the cheapest.

The study needs a catalogue, and an axis of that input, of which only the ends count.
"""

import argparse

from .chart import add_figsize
from .options import add_at, add_out_file, add_units

_MOST_TABLES = 12


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("study", metavar="STUDY.toml", help="or a store")
    add("--along", metavar="INPUT", help="the axis to divide (default: the flow)")
    add("--best", action="store_true", help="let the alternatives compete, and name the winner")
    add_out_file(parser, "a workbook to hand out (.xlsx), or a plain .csv table")
    add("--chart", metavar="PICTURE", help="draw the ranges in a .png, .svg or .pdf file")
    add_at(parser)
    add_units(parser)
    add_figsize(parser)


def execute(options: argparse.Namespace) -> None:
    from ..answers.standard import standard_answer, standard_sheets, standard_table
    from ..answers.text import as_text
    from ..answers.voice import Voice
    from ..answers.workbook import write_workbook
    from ..common.errors import InputError
    from ..standards.ranges import standard_of
    from ..store.selection import parse_at
    from ..tables.writing import check_table_target, is_workbook, write_tables

    out, picture, overwrite = options.out, options.chart, options.overwrite
    if out:
        check_table_target(out, overwrite, options.study)
    if picture:
        from ..charts.page import check_picture_target, save
        from ..charts.range_bars import draw_standard

        check_picture_target(picture, overwrite)
    elif options.figsize:
        raise InputError("--figsize is the size of the chart. Add --chart, or leave it out.")
    standard = standard_of(options.study, options.along, parse_at(options.at), options.best)
    voice = Voice.of(standard.study, options.units)
    if picture:
        save(draw_standard(standard, options.units, figsize=options.figsize), picture, overwrite)
    if out and is_workbook(out):
        write_workbook(standard_sheets(standard, voice), out, overwrite)
    elif out:
        write_tables({"Ranges": standard_table(standard, options.units)}, out, overwrite)
    print(as_text(standard_answer(standard, voice, _MOST_TABLES)))
    if written := [name for name in (out, picture) if name]:
        print(f"\nWrote {' and '.join(written)}.")
