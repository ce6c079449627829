"""Put a result's answer, inputs, warnings and charts into one HTML file."""

import json
import os
import platform
import warnings
from collections.abc import Mapping
from dataclasses import replace
from importlib import metadata
from pathlib import Path, PurePath
from typing import Any

import jinja2
import xarray as xr

from .. import __version__
from ..answers.answer import Table
from ..answers.inputs import MOST_LINKS, input_notes, input_tables, variant_tables
from ..answers.result import Result
from ..answers.variants import axis_of_choice
from ..answers.wording import in_words
from ..charts.network import NetworkView
from ..charts.view import At, Source, View, as_result
from ..common.errors import choose
from ..common.files import check_target, new_file
from ..networks.variables import LINK_AXIS
from ..solving.datasets import STUDY_ATTRIBUTE, VERSION_ATTRIBUTE
from .carbon import carbon_section
from .cases import answers_of
from .pictures import pictures_of, winner_pictures
from .variants import overall_answer, shown_in_full

_LIBRARIES = ("numpy", "numba", "llvmlite", "scipy", "xarray", "zarr", "dask", "pint", "matplotlib")


def report(
    result: Source,
    out: str | os.PathLike[str],
    *,
    at: At = None,
    units: str = "si",
    title: str | None = None,
    overwrite: bool = False,
) -> Path:
    """Write a result, or the store at a path, as one HTML file that loads nothing else.

    The answer covers the whole study. `at` picks the case that is also shown in full, and
    the slices that the charts draw; an axis it leaves out is held at its middle value; a
    named axis at its first entry, or at the alternative that wins.
    """
    target = check_target(out, overwrite)
    choose("report file type", target.suffix.lower(), (".html", ".htm"))
    data = as_result(result)
    if title is None:
        title = "Pipe sizing"
        if isinstance(result, str | os.PathLike):
            title += f": {PurePath(result).stem}"
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the browser has more fonts
        sections = _sections(data, at, units)
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=_unbroken,
    )
    html = environment.get_template("report.html").render(title=title, **sections)
    with new_file(target, overwrite) as scratch:
        scratch.write_text(html, encoding="utf-8", errors="replace")
    return target


def _sections(data: xr.Dataset, at: At, units: str) -> dict[str, Any]:
    """The template's variables, but for the title."""
    study = json.loads(data.attrs.get(STUDY_ATTRIBUTE, "{}"))
    every = Result(data, units)
    kind = NetworkView if every.study.network else View
    winners, everything, held = [], data, {}
    if has_variants := bool(every.study.variants) and isinstance(at, Mapping | None):
        of_all = overall_answer(every, lambda part: kind(part, None, units))
        data, rest = shown_in_full(every, at or {})
        held = {
            axis: data[axis].item() for axis in every.study.named_axes if axis in everything.dims
        }
        held.pop(axis_of_choice(everything) or "", None)
        winners, at = winner_pictures(everything, rest | held, units), rest
    whole, point = kind(data, None, units), kind(data, at, units)
    front, fronts = carbon_section(everything, {**(at or {}), **held}, units)
    overall, case = answers_of(whole, point)
    if has_variants:  # if each has one case, the warnings of this one are among theirs
        overall, case = of_all, case if overall else replace(case, warnings=[])
    own = case.warnings
    if overall:
        own = overall.warnings + [f"In the case shown in full: {_uncapitalised(x)}" for x in own]
    if "network" in study and (links := data.sizes[LINK_AXIS]) > MOST_LINKS:
        study["network"] = f"{links:,} links, which the result's attributes list"
    for own_study in (study, *study.get("variants", {}).values()):
        for key in ("file", "nodes"):  # a whole EPANET file, which the result's attributes keep
            own_study.get("loops", {}).pop(key, None)
        if (points := len((own_study.get("profile") or {}).get("chainage", ()))) > MOST_LINKS:
            own_study["profile"] = f"{points:,} points, which the result's attributes list"
    return {
        "overall": overall,
        "case": case + front,
        "choices": point.choices.replace("\xa0", " "),
        "variants": variant_tables(every, whole.study),
        "inputs": input_tables(whole),
        "input_notes": input_notes(whole),
        "warnings": list(map(in_words, [*whole.study.doubts, *own])),
        "pictures": winners + fronts + pictures_of(whole, point, at),
        "versions": _versions(data),
        "study": json.dumps(study, indent=1, ensure_ascii=False),
    }


def _versions(data: xr.Dataset) -> Table:
    rows = [
        ["pipesweep, which computed the result", data.attrs.get(VERSION_ATTRIBUTE, "unknown")],
        ["pipesweep, which wrote this report", __version__],
        ["Python", platform.python_version()],
        *([name, metadata.version(name)] for name in _LIBRARIES),
        ["Platform", f"{platform.system()} {platform.machine()}"],
    ]
    caption = "All but the first are those of the machine that wrote this report."
    return Table(caption, ["Software", "Version"], rows)


def _uncapitalised(text: str) -> str:
    return text if text.startswith("Hazen") else text[0].lower() + text[1:]


def _unbroken(value: object) -> object:
    """A line never breaks between a number and its per cent sign."""
    return value.replace(" %", "\xa0%") if isinstance(value, str) else value
