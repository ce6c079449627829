"""Draw a chart of a store as PNG, SVG or PDF.

An axis that is neither drawn nor fixed with --at is held at its middle value.
"""

import argparse
import inspect
from pathlib import PurePath

from .. import charts
from ..common.errors import InputError, choose
from ..models import FRICTION_LAWS
from .options import add_at, add_out_file, add_units

_OPTIONS = ("x", "y", "by", "values", "output", "friction", "to", "along", "best", "at", "figsize")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    of_lines = ", ".join(name for name, kind in charts.KINDS.items() if not kind.of_network)
    of_networks = ", ".join(name for name, kind in charts.KINDS.items() if kind.of_network)
    add("kind", metavar="KIND", help=f"{of_lines}; of a network, {of_networks}")
    add("source", metavar="X.zarr", nargs="?", help="for rules, a line list; moody needs none")
    add_out_file(parser, "a .png, .svg or .pdf file (default: X-KIND.png, here)")
    add_at(parser)
    add_units(parser)
    add_figsize(parser)
    add("--x", metavar="AXIS", help="design, map, sweep, information: the axis across")
    add("--y", metavar="AXIS", help="map: the axis up")
    add("--by", metavar="AXIS", help="design: the axis whose values get a curve")
    add("--values", nargs="+", metavar="VALUE", help="design: those values; units allowed")
    add("--output", metavar="NAME", help="the variable to draw (default: the diameter)")
    add("--friction", metavar="LAW", help=f"moody: {', '.join(FRICTION_LAWS)}")
    add("--along", metavar="INPUT", help="ranges: the axis to divide")
    add("--best", action="store_true", default=None, help="ranges: the alternatives compete")
    add("--to", metavar="NODE", help="grade: the end of the route")
    add("--study", metavar="STUDY.toml", help="rules: the inputs that all lines share")


def add_figsize(parser: argparse.ArgumentParser) -> None:
    meaning = "the chart's width, and its height if that is fixed too (default: 9 wide)"
    parser.add_argument("--figsize", nargs="+", type=float, metavar="INCHES", help=meaning)


def execute(options: argparse.Namespace) -> None:
    from ..charts.page import check_picture_target, save
    from ..store.selection import parse_at

    kind, source = choose("chart", options.kind, charts.KINDS), options.source
    draw = getattr(charts, kind)
    taken = {*inspect.signature(draw).parameters, *["study"] * (kind == "rules")}
    for name in (*_OPTIONS, "study"):
        if getattr(options, name) is not None and name not in taken:
            raise InputError(f"The {kind} chart does not take --{name}. Leave it out.")
    if kind == "rules" and None in (source, options.study):
        raise InputError("Write: pipesweep chart rules LINES.csv --study STUDY.toml")
    if source is None and kind != "moody":
        raise InputError(f"The {kind} chart needs a store. Write: pipesweep chart {kind} X.zarr")
    out = options.out or (f"{PurePath(source).stem}-{kind}.png" if source else f"{kind}.png")
    check_picture_target(out, options.overwrite)
    keywords = {name: getattr(options, name) for name in _OPTIONS if name in taken}
    if "at" in keywords:
        keywords["at"] = parse_at(options.at)
    if kind == "rules":
        from ..lines.comparison import compare_rules

        source = compare_rules(source, options.study)
    page = draw(source, units=options.units, **keywords)
    save(page, out, options.overwrite)
    said = page.caption if page.is_abridged else f"{page.title}. {page.choices}"
    print(f"Wrote {out}: {said}".replace("\xa0", " ").strip())
