"""The options of `size` for the checker's table, an existing pipe and a workbook."""

import argparse
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ..common.errors import InputError, choose
from .options import add_out_file

if TYPE_CHECKING:
    from ..answers.answer import Answer
    from ..answers.voice import Voice
    from ..solving.one_case import Case
    from ..solving.present_values import Pipes

_OF_THE_EXISTING = {
    "diameter": "the bore of a pipe that is there already: adds the saving and the payback",
    "roughness": "that pipe's, if it differs",
    "hazen_williams_c": "likewise",
    "pump_price": "0 if its pump stays; by default one is bought for it too",
}


def add_table_options(parser: argparse.ArgumentParser) -> None:
    meaning = "also print the present value of each size near the best, part by part"
    parser.add_argument("--table", action="store_true", help=meaning)
    add_out_file(parser, "an .xlsx file for the answer with that table")
    for name, meaning in _OF_THE_EXISTING.items():
        parser.add_argument(f"--existing-{name}".replace("_", "-"), metavar="VALUE", help=meaning)


def with_table(
    options: argparse.Namespace, case: "Case", voice: "Voice", told: "Answer"
) -> "Answer":
    """The answer with what these options add to it. Any workbook is written."""
    own = {n: x for n in _OF_THE_EXISTING if (x := getattr(options, f"existing_{n}")) is not None}
    if not (options.table or options.out or own):
        return told
    from ..answers.answer import Answer
    from ..answers.whole_life import whole_life_answer
    from ..solving.present_values import has_present_values

    if options.json and (options.table or own):
        raise InputError("--json holds no table or saving. Leave it out, and use --out X.xlsx.")
    if not has_present_values(case.problem) and (options.table or own):
        raise InputError(
            f"The {case.problem.model.name} model has no present values, so no table or payback. "
            "Use the lifecycle model."
        )
    table = whole_life_answer(case, voice, _existing(case, own) if own else None)
    if not options.out:
        return told + table
    heading = Answer(told.headline, told.lines, warnings=told.warnings)
    _write(options, {"Whole life": heading + table, "Answer": told}, case, voice)
    return told + table + Answer(lines=[f"Wrote {options.out}."])


def _existing(case: "Case", own: Mapping[str, Any]) -> "Pipes":
    from ..inputs.checks import checked
    from ..inputs.variables import INPUTS
    from ..models.existing import EXISTING, OF_REACHES, with_existing
    from ..models.posing import read_problem
    from ..solving.present_values import Pipes

    if "diameter" not in own:
        raise InputError("An existing pipe needs its bore. Give --existing-diameter.")
    problem, wall = case.problem, {name: x for name, x in own.items() if name != "diameter"}
    if problem.wall in problem.listed and problem.wall not in {*wall, *case.values}:
        flag = f"--existing-{problem.wall}".replace("_", "-")
        raise InputError(f"The price list's {problem.wall} is that of new pipes. Give {flag}.")
    settings = problem.settings | with_existing({EXISTING: own["diameter"]})
    inputs = {**case.values, **wall}
    for name in OF_REACHES:
        inputs.pop(name, None)
        settings.pop(name, None)
    posed, read = read_problem("optimize", inputs, **settings)
    return Pipes.of(posed, {name: checked(x, INPUTS[name]) for name, x in read.items()}, [0])


def _write(
    options: argparse.Namespace, sheets: dict[str, "Answer"], case: "Case", voice: "Voice"
) -> None:
    from ..answers.answer import Answer, Table
    from ..answers.workbook import write_workbook
    from ..common.files import check_target
    from ..models.own_tables import TABLES
    from ..tables.paths import bare

    files = (bare(getattr(options, name)) for name in ("catalogue", *TABLES))
    target = check_target(options.out, options.overwrite, *files)
    choose("file type", target.suffix.lower(), (".xlsx",))
    rows = [[voice.label(n), voice.cell(n, x, 6), voice.unit(n)] for n, x in case.values.items()]
    sheets["Inputs"] = Answer(tables=[Table("Inputs as given", ["", "Value", "Unit"], rows)])
    write_workbook(sheets, target, options.overwrite)
