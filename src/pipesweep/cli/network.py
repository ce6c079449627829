"""Size all the pipes of a network together, from an EPANET file or a table of links.

Each row of a table is a link: from, to, length, elevation and demand. An option replaces the
study's key or input of the same name.
"""

import argparse
from typing import Any

from ..common.errors import InputError
from ..inputs.subjects import FINANCE, NETWORK
from ..inputs.subjects.energy import RUNNING
from ..inputs.variables import INPUTS
from .options import add_columns, add_file_units, add_out_file, add_units, picks

_INPUTS = (*NETWORK.names, "max_velocity", *FINANCE.names, *RUNNING)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("links", metavar="NETWORK", nargs="?", help=".inp, CSV or xlsx (default: the study's)")
    add("--study", metavar="STUDY.toml", help="the catalogue, the shared inputs and any loadings")
    add("--catalogue", metavar="LIST", help="a price list")
    add("--split", action="store_true", help="let a link of a tree be two sizes in series")
    add_out_file(parser, "a .csv or .xlsx table, an .inp file for EPANET, or an .html report")
    add_columns(parser, "table of links")
    add_units(parser)
    add_file_units(parser)
    add = parser.add_argument_group("with loops, or an EPANET file").add_argument
    add("--keep", metavar="PIPE", nargs="+", help='pipes that stay as they are, or "all"')
    add("--optional", metavar="PIPE", nargs="+", help="pipes that may be left unbuilt")
    add("--nodes", metavar="NODES.csv", help="a table of nodes with their own limits")
    add("--trials", metavar="N", type=float, help="the search's budget")
    add("--seed", metavar="N", type=int, help="the same seed gives the same design (default 0)")
    add("--workers", metavar="N", type=int, help="threads (default: all cores)")
    add = parser.add_argument_group("inputs").add_argument
    for name in _INPUTS:
        add("--" + name.replace("_", "-"), metavar="VALUE", help=INPUTS[name].meaning)


def _document(options: argparse.Namespace) -> dict[str, Any]:
    from ..catalogue.sources import as_catalogue
    from ..studies.document import read_document
    from ..tables.paths import merged

    document = read_document(options.study or {})
    for key, picked in picks(options).items():
        document[key] = merged(document.get(key), picked)
    if options.catalogue:
        document["catalogue"] = as_catalogue(options.catalogue)
    if options.split:
        document["split"] = True
    for key in ("keep", "optional", "nodes", "trials", "seed"):
        if (value := getattr(options, key)) is not None:
            document[key] = "all" if value == ["all"] else value
    inputs = document["inputs"]
    inputs |= {name: x for name in _INPUTS if (x := getattr(options, name)) is not None}
    if not options.study and inputs.keys().isdisjoint((*FINANCE.names, *RUNNING)):
        inputs["capital_charge"] = 1  # the cost is then the price of the pipes
    return document


def execute(options: argparse.Namespace) -> None:
    from ..answers.network import case_of
    from ..answers.network_files import FILE_TYPES, check_network_target, write_network
    from ..answers.result import Result
    from ..answers.results import answer_of
    from ..answers.text import as_text
    from ..batch.networks import solve_network
    from ..inputs.doubts import recorded
    from ..loops.study import load_network
    from ..studies.named_axes import has_named_axes

    out, overwrite = options.out, options.overwrite
    target = out and check_network_target(out, overwrite, (*FILE_TYPES, ".html"))
    with recorded() as doubts:
        document = _document(options)
    if (links := options.links or document.get("network")) is None:
        raise InputError("Name the table of links: pipesweep network LINKS.csv --study STUDY.toml")
    if has_named_axes(document):
        raise InputError(
            "This study has alternatives or scenarios, and this command gives one design. "
            "Use `pipesweep run`."
        )
    study, read = load_network(document, links, doubts)
    for swept in (name for name, axis in study.axes.items() if axis.size > 1):
        raise InputError(
            f"{swept} is swept, and this "
            'command gives one design. Give one value, or add network = "LINKS.csv" to the study '
            "and use `pipesweep run`."
        )
    result, summary = solve_network(study, options.workers, None)
    told = answer_of(Result(result, options.units, summary, study))
    print(as_text(told))
    if target and target.suffix.lower() == ".html":
        from ..reporting.page import report

        report(result, out, units=options.units, overwrite=overwrite)
    elif target:
        write_network(case_of(result, study), read, out, overwrite, options.file_units, told)
    if target:
        print(f"\nWrote {out}.")
