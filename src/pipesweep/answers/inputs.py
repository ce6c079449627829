"""What a result was computed from: its inputs, duty, catalogue and links."""

import math
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from ..catalogue.sizes import Catalogue
from ..common.text import count_of, percent
from ..inputs.variables import INPUTS
from ..models.consistency import overridden
from ..models.profile import Profile
from ..networks.links import Links
from ..studies.study import Study
from . import wording
from .amounts import figure
from .answer import Cell, Column, Figure, Table
from .pumps import curve_table
from .result import Result
from .tables import first_of
from .variants import in_words
from .voice import Voice

MOST_LINKS = 500
_MOST_LISTED, _MOST_PERIODS, _MOST_POINTS = 8, 24, 30
_DUTY_COLUMNS = {
    "share": ("Share of the time [%]", 100),
    "flow_factor": ("Factor on the flow", 1),
    "energy_price_factor": ("Factor on the energy price", 1),
    "efficiency": ("Efficiency [%]", 100),
}


def input_tables(result: Result) -> list[Table]:
    study, voice = result.study, result.voice
    rows: dict[str, list[list[str]]] = {"swept": [], "uncertain": [], "": []}
    used = study.inputs.keys() - _overridden(study)
    for name in (name for name in INPUTS if name in used):
        given, variable = study.inputs[name], voice.variable(name)
        if isinstance(given, float | int):
            kind, value = "", voice.stated(name, given)
        elif "distribution" in given:
            kind, value = "uncertain", wording.distribution(given, variable, voice.system)
        else:
            kind, value = "swept", _sweep(result, name)
        rows[kind].append([wording.capitalised(variable.meaning), value, kind])
    listed = [row for group in rows.values() for row in group]
    return [
        Table(f"{wording.settings_of(study)}.", ["Input", "Value", ""], listed),
        *([_duty(study.problem.duty.describe())] if study.problem.duty else []),
        *([curve_table(curve, voice)] if (curve := study.problem.pump_curve) else []),
        *([_profile(study.problem.profile, voice)] if study.problem.profile else []),
        *([_catalogue(study.catalogue, voice)] if study.catalogue else []),
        *([_links(study.network.links, voice)] if study.network else []),
        *_of_loops(study, voice),
    ]


def _of_loops(study: Study, voice: Voice) -> list[Table]:
    if not (study.network and study.network.is_looped):
        return []
    from .loops import brief_tables  # it imports EPANET

    return brief_tables(study.network, MOST_LINKS, voice)


def _overridden(study: Study) -> Collection[str]:
    if study.network:
        return study.network.links.overridden(study.problem)
    return overridden(study.problem).keys()


def variant_tables(result: Result, shown: Study) -> list[Table]:
    """What differs among the variants, and the catalogues other than that of the one `shown`."""
    if not (variants := result.study.variants[:MOST_LINKS]):
        return []
    voice, studies = result.voice, [variant.study for variant in variants]

    def stated(study: Study, name: str) -> str:
        given = (study.defaults | study.inputs).get(name)
        if given is None or name in _overridden(study):
            return ""
        if isinstance(given, float | int):
            return voice.stated(name, given)
        if "distribution" in given:
            return wording.distribution(given, voice.variable(name), voice.system)
        return "swept"

    cells = {"Method": [wording.settings_of(study) for study in studies]}
    for name in (name for name in INPUTS if any(name in study.inputs for study in studies)):
        cells[wording.capitalised(voice.name(name))] = [stated(study, name) for study in studies]
    columns = [Column(title, own) for title, own in cells.items() if len(set(own)) > 1]
    entries = Column("Entry", [in_words(variant.at) for variant in variants])
    owners = {variant.study.catalogue: variant.at for variant in reversed(variants)}
    return [
        Table.of("What differs among the entries", entries, *columns),
        *(
            replace(_catalogue(catalogue, voice), caption=f"Catalogue of {in_words(at)}")
            for catalogue, at in reversed(owners.items())
            if catalogue and catalogue != shown.catalogue
        ),
    ]


def _as_given(title: str, values: np.ndarray, digits: int = 5) -> Column:
    cells: list[Cell] = [Figure(x, "" if math.isnan(x) else figure(x, digits)) for x in values]
    return Column(title, cells)


def _duty(duty: dict[str, list[float | None]]) -> Table:
    """Every period; or of a long table, each column's range."""
    count = len(duty["share"])
    columns = []
    for name, values in duty.items():
        title, scale = _DUTY_COLUMNS[name]
        numbers = scale * np.array(values, float)
        if count > _MOST_PERIODS:
            numbers = np.array([np.nanmin(numbers), np.nanmax(numbers)])
        columns.append(_as_given(title, numbers, 4))
    leads = ["Lowest", "Highest"] if count > _MOST_PERIODS else map(str, range(1, count + 1))
    return Table.of(
        f"Duty, in {count_of(count, 'period')}", Column("Period", list(leads)), *columns
    )


def _profile(profile: Profile, voice: Voice) -> Table:
    """Every point; or of a long survey, the ends and those that can ever govern."""
    count, kept, note = len(profile), np.arange(len(profile)), ""
    if count > _MOST_POINTS:
        kept = profile.corners
        kept = kept[np.unique(np.linspace(0, kept.size - 1, _MOST_POINTS).round().astype(int))]
        note = "These are its ends, and summits and dips that stand out. All its points were used."
    columns = (
        _as_given(voice.title("length", title), voice.shown("length", metres[kept]), 8)
        for title, metres in (("Chainage", profile.chainage), ("Level", profile.elevation))
    )
    return Table.of(f"Profile, of {count_of(count, 'point')}", *columns, note=note)


def input_notes(result: Result) -> list[str]:
    """The defaults in use, how samples were drawn, and what money is."""
    study, voice = result.study, result.voice
    surveyed = {"length", "source_head"} & study.defaults.keys() if study.problem.profile else set()
    defaults = [
        f"{voice.name(name)} {voice.stated(name, study.defaults[name])}"
        for name in INPUTS
        if name in study.defaults and name not in surveyed and name not in _overridden(study)
    ]
    source = (
        "Not given, so taken from the preset or by default"
        if study.problem.preset
        else "By default"
    )
    notes = wording.fluid_notes(study, voice.system) + wording.listing(source, defaults)
    stated = [f"{voice.name(n)} {voice.stated(n, study.defaults[n])}" for n in sorted(surveyed)]
    notes += wording.listing("From the profile", stated)
    if sampling := study.sampling:
        kind = "Sobol" if sampling.sampler == "sobol" else "random"
        drawn = f"{sampling.samples:,} {kind} samples, with seed {sampling.seed}."
        table = sampling.sample_table
        notes.append(f"The samples are a table of {table}." if table else drawn)
        if "robust_diameter" in result.data:
            reliability = percent(sampling.reliability)
            notes[-1] += f" The pipe to buy must meet any limits in {reliability} of them."
        pairs = [
            f"{voice.name(first)} with {voice.name(second)} {figure(rank)}"
            for first, second, rank in sampling.correlations
        ]
        notes += wording.listing("Rank correlations", pairs)
    return notes + ["Money is in the currency of the prices."] * (not voice.currency)


def _sweep(result: Result, name: str) -> str:
    values = result.data[name].values.ravel()
    known = np.unique(values[~np.isnan(values)])
    if not known.size:
        return "missing"
    if values.size <= _MOST_LISTED:
        return "; ".join(result.voice.stated(name, x) if x == x else "missing" for x in values)
    described = result.study.inputs[name]
    spacing = f", {described['spacing']} spacing" if "spacing" in described else ""
    extent = result.voice.span(name, known[0], known[-1], 6)
    return f"{extent} ({values.size:,} values{spacing})"


def _catalogue(catalogue: Catalogue, voice: Voice) -> Table:
    listed = {"diameter": catalogue.diameters, "pipe_price": catalogue.prices, **catalogue.by_size}
    columns = [
        _as_given(voice.title(n), voice.shown(n, np.array(x))) for n, x in listed.items() if x
    ]
    return Table.of("Catalogue", Column("Size", catalogue.names), *columns)


def _links(links: Links, voice: Voice) -> Table:
    first = np.argsort(links.tree.order)[:MOST_LINKS]
    texts = [
        Column(title.capitalize(), list(map(wording.plain, cells[:MOST_LINKS])))
        for title, cells in links.rows.items()
    ]
    figures = [
        _as_given(voice.title(n), voice.shown(n, x[first])) for n, x in links.columns.items()
    ]
    return Table.of(f"{first_of(len(links), MOST_LINKS, 'link')}, as given", *texts, *figures)
