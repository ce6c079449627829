"""Size all the links of a branched network together, by gravity or with one pump.

Each row of the table is a link: from, to, length, elevation and demand. Loops are not solved.
"""

import argparse

from ..common.errors import InputError
from .options import add_columns, add_file_units, add_out_file, add_units, picks


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("links", metavar="LINKS.csv", nargs="?", help="CSV or xlsx (default: the study's network)")
    add("--study", metavar="STUDY.toml", required=True, help="the catalogue and the shared inputs")
    add("--split", action="store_true", help="let a link be two sizes in series")
    add_out_file(parser, "a .csv or .xlsx table, an .inp file for EPANET, or an .html report")
    add_columns(parser, "table of links")
    add_units(parser)
    add_file_units(parser)


def execute(options: argparse.Namespace) -> None:
    from ..answers.network_files import FILE_TYPES, check_network_target, write_network
    from ..answers.result import Result
    from ..answers.results import answer_of
    from ..answers.text import as_text
    from ..batch.choosing import job_for
    from ..inputs.doubts import recorded
    from ..networks.one_case import OneCase
    from ..networks.study import load_network
    from ..studies.document import read_document
    from ..studies.job import run_in_memory
    from ..tables.paths import merged

    out, overwrite = options.out, options.overwrite
    target = out and check_network_target(out, overwrite, (*FILE_TYPES, ".html"))
    with recorded() as doubts:
        document = read_document(options.study)
    for key, picked in picks(options).items():
        document[key] = merged(document.get(key), picked)
    if options.split:
        document["split"] = True
    if (links := options.links or document.get("network")) is None:
        raise InputError("Name the table of links: pipesweep network LINKS.csv --study STUDY.toml")
    study, read = load_network(document, links, doubts)
    for swept in (name for name, axis in study.axes.items() if axis.size > 1):
        raise InputError(
            f"{swept} is swept, and this "
            'command gives one design. Give one value, or add network = "LINKS.csv" to the study '
            "and use `pipesweep run`."
        )
    result, summary = run_in_memory(job_for(study))
    print(as_text(answer_of(Result(result, options.units, summary, study))))
    if target and target.suffix.lower() == ".html":
        from ..reporting.page import report

        report(result, out, units=options.units, overwrite=overwrite)
    elif target:
        write_network(OneCase(result, study), read, out, overwrite, options.file_units)
    if target:
        print(f"\nWrote {out}.")
