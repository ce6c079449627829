"""Size every line of a CSV or xlsx list.

Each row is sized on its own. Columns named after inputs, such as "flow [L/s]", override the
study; other columns pass through.
"""

import argparse

from ..common.errors import InputError
from ..common.text import count_of
from .options import add_columns, add_file_units, add_out_file, add_units, picks


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("lines", metavar="LINES.csv", help="a CSV or xlsx file; BOOK.xlsx#NAME picks a sheet")
    add("--study", metavar="STUDY.toml", required=True, help="the inputs that all lines share")
    add_out_file(parser, "a .csv or .xlsx file for the sized lines; a workbook is copied")
    add_file_units(parser)
    add_columns(parser, "line list")
    add(
        "--compare-rules",
        action="store_true",
        help="also cost the rules of thumb, and score them against the optimum",
    )
    add_units(parser)


def execute(options: argparse.Namespace) -> None:
    from ..answers.handing_back import hand_back, with_doubts
    from ..answers.lines import TOLD, lines_answer, voice_of
    from ..answers.text import as_text
    from ..inputs.doubts import recorded
    from ..lines.reading import load_lines
    from ..lines.sizing import joined, sized_table, solve_lines
    from ..tables.writing import check_table_target, is_workbook

    if options.out is not None:
        check_table_target(options.out, options.overwrite, options.lines, options.study)
    elif options.file_units != "si":
        raise InputError(
            "--file-units is for the file of --out. To print US units, use --units us."
        )
    with recorded() as doubts:
        lines = load_lines(options.lines, options.study, **picks(options))
    solved, system = solve_lines(lines, *TOLD), options.file_units
    voice = voice_of(lines, options.units)
    answer = lines_answer(lines, solved, voice)
    tables = {"Lines": sized_table(lines, solved, system)}
    if options.compare_rules:
        from ..answers.rules import rule_scores, rules_answer, rules_by_line
        from ..lines.comparison import compare

        comparison = compare(lines)
        answer += rules_answer(comparison, voice)
        tables["Lines"] = joined(tables["Lines"], rules_by_line(comparison, system))
        if options.out is not None and is_workbook(options.out):
            tables["Rules"] = rule_scores(comparison, system)
    text = as_text(answer)
    if options.out is not None:
        hand_back(tables, with_doubts(answer, doubts), lines.table, options.out, options.overwrite)
        text += f"\n\nWrote {count_of(len(lines), 'line')} to {options.out}."
    print(text)
