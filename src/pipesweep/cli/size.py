"""Size one line.

A bare number is in the unit shown; "50 L/s" or "800 gpm" carries its own.
"""

import argparse
import json
import math

from ..common.errors import InputError
from ..inputs.fittings import FITTINGS
from ..inputs.variables import INPUTS, Variable, flag_names
from ..models import DEFAULT_MODEL, MODELS
from ..models.own_tables import AMONG_INPUTS, TABLES
from .options import add_columns, add_units, column_names, picks
from .size_table import add_table_options, with_table

_SETTINGS = ("model", "friction", "catalogue", "preset", "spacing_rule", *AMONG_INPUTS)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s --flow VALUE --density VALUE ... [--units us] [--json]"
    parser.add_argument(
        "--model", default=DEFAULT_MODEL, help=", ".join(MODELS) + " (default: the first)"
    )
    parser.add_argument(
        "--friction", metavar="LAW", help=", ".join(MODELS[DEFAULT_MODEL].frictions)
    )
    parser.add_argument(
        "--catalogue", metavar="LIST", help='a price list, or a series such as "schedule 40"'
    )
    add_columns(parser, "price list (or else the one other table)")
    parser.add_argument(
        "--fluid", metavar="NAME", help='such as water, "30 %% ethylene glycol", air or steam'
    )
    parser.add_argument("--fittings", metavar="COUNTS", help='such as "elbow_90=6, gate_valve=2"')
    for name, table in TABLES.items():
        parser.add_argument(_flag(name), metavar="FILE", help=table.meaning)
        parser.add_argument(
            _flag(f"{name}_column"),
            action="append",
            metavar="NAME=TITLE",
            help=f"say what a column of the {name.replace('_', ' ')} is, as '{table.column}' does",
        )
    parser.add_argument(
        "--class-by-reach", action="store_true", help="give each reach of the profile its own class"
    )
    parser.add_argument(
        "--speed-drive",
        action="store_true",
        help="slow the pump of the curve to give just the flow",
    )
    parser.add_argument("--drive", metavar="KIND", help="pump (the default) or turbine")
    parser.add_argument(
        "--direct", action="store_true", help="solve every period of a duty, with none condensed"
    )
    parser.add_argument("--preset", help=_by_model("presets"))
    parser.add_argument("--spacing-rule", metavar="RULE", help=_by_model("spacing_rules"))
    add_table_options(parser)
    add_units(parser)
    parser.add_argument("--json", action="store_true", help="print the outputs as JSON, in SI")
    listed = {"diameter", *FITTINGS}
    for model in MODELS.values():
        title = "inputs" if model.name == DEFAULT_MODEL else f"further inputs of {model.name}"
        group = parser.add_argument_group(title)
        for name in model.inputs:
            if name not in listed:
                listed.add(name)
                meaning = _meaning(INPUTS[name], model.defaults.get(name))
                group.add_argument(_flag(name), metavar="VALUE", help=meaning)
    group = parser.add_argument_group("fittings, one by one")
    for name, fitting in FITTINGS.items():
        group.add_argument(_flag(name), metavar="N", help=fitting.meaning)


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _by_model(trait: str) -> str:
    offers = {name: getattr(model, trait) for name, model in MODELS.items()}
    return "; ".join(f"for {name}: {', '.join(offer)}" for name, offer in offers.items() if offer)


def _meaning(variable: Variable, default: float | None) -> str:
    unit = {"1": "fraction or %%" if variable.shown else "no unit"}.get(
        variable.unit, variable.unit
    )
    text = f"{variable.meaning} [{unit.replace('1/', 'money/')}]"
    return text if default is None or math.isinf(default) else f"{text}, default {default:g}"


def _describe_tables(options: argparse.Namespace) -> None:
    """--column and --where describe the price list, or else the one other table."""
    picked = picks(options)
    if options.catalogue is not None and any(picked.values()):
        options.catalogue, picked = {"file": options.catalogue, **picked}, {}
    given = [name for name in TABLES if getattr(options, name) is not None]
    if any(picked.values()) and len(given) != 1:
        own = " or ".join(_flag(f"{name}_column") for name in given)
        cure = f"Use {own}" if given else f"Give --catalogue or {' or '.join(map(_flag, TABLES))}"
        raise InputError(f"--column and --where describe a price list or one other table. {cure}.")
    for name in TABLES:
        flag = _flag(f"{name}_column")
        own_columns = column_names(flag, getattr(options, f"{name}_column"))
        if name in given:
            columns = (picked.get("columns") or {}) | own_columns
            setattr(options, name, {"file": getattr(options, name), **picked, "columns": columns})
        elif own_columns:
            what = name.replace("_", " ")
            raise InputError(f"{flag} describes a {what}. Give it as {_flag(name)}.")


def execute(options: argparse.Namespace) -> None:
    from ..answers.case import case_answer
    from ..answers.text import as_text
    from ..answers.voice import Voice
    from ..models.reaches import ByReach
    from ..solving.one_case import solve_one

    inputs = {
        name: value
        for name in (*INPUTS, "fittings")
        if (value := getattr(options, name, None)) is not None
    }
    _describe_tables(options)
    settings = {name: getattr(options, name) for name in _SETTINGS}
    case = solve_one(inputs, **settings, direct=options.direct)
    system = "si" if options.json else options.units
    voice = Voice.of_problem(case.problem, system, case.currency)
    told = with_table(options, case, voice, case_answer(case, voice))
    if not options.json:
        print(as_text(told))
        return
    answer: dict = {n: value if math.isfinite(value) else None for n, value in case.answer.items()}
    answer["status"] = int(answer["status"])
    if case.problem.catalogue and answer["size"] is not None:
        answer["size"] = int(answer["size"])
        answer["size_name"] = case.problem.catalogue.names[answer["size"]]
        if isinstance(case.problem, ByReach):
            laid = case.problem.reach_sizes(case.values, answer["size"])
            answer["reach_size"] = laid.astype(int).tolist()
    answer |= {"flags": flag_names(answer["status"]), "warnings": told.warnings}
    print(json.dumps(answer, indent=2))
