"""Read `alternatives`, `scenarios` and lists of fluids or catalogues, as the variants of a study.

Each variant is read by the reader of a whole study, so an entry may set whatever a study may.
"""

from __future__ import annotations

import itertools
import math
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from ..common.errors import InputError, InputWarning, choose
from ..inputs.checks import is_uncertain
from ..inputs.doubts import recorded, warn
from ..inputs.routing import OTHER_FORM
from ..inputs.variables import INPUTS
from ..models.existing import at_given_bore, with_existing
from ..models.own_tables import AMONG_INPUTS
from ..models.problem import SIZE_AXIS
from ..solving.variants import KIND, SCENARIO_AXIS, label_of
from .cases import read_input
from .document import (
    ENTRY_SETTINGS,
    LISTED_KEYS,
    NAMED_KEYS,
    Document,
    Listed,
    is_table,
    listed,
    with_files,
)
from .overriding import left_by
from .variants import Variant, joined, require_same_sweeps

if TYPE_CHECKING:
    from .study import Study

MOST_VARIANTS = 4096
_SEVERAL = (list, tuple, np.ndarray, Listed)
_OF_A_NETWORK = ("network", "links", "keep", "optional", "nodes", "loadings", "trials")
Keywords = dict[str, Any]


@dataclass(frozen=True)
class _Entry:
    axis: str
    name: str | int
    keywords: Keywords
    source: str  # in words
    rows: np.ndarray | None = None  # of a table


def has_named_axes(keywords: Mapping[str, Any]) -> bool:
    """For a call's keywords or a study's keys."""
    return (
        keywords.get("alternatives") is not None
        or keywords.get("scenarios") is not None
        or isinstance(keywords.get("catalogue"), _SEVERAL)
        or isinstance(keywords.get("fluid"), _SEVERAL)
        or (isinstance(inputs := keywords.get("inputs"), dict) and has_named_axes(inputs))
    )


def read_named(document: Mapping[str, Any], read: Callable[[Any], Study]) -> Study:
    """The study of a document, where `read` reads one that has no named axes."""
    if not has_named_axes(document):
        return read(document)
    at_top = [key for key in (*ENTRY_SETTINGS, *NAMED_KEYS) if key not in AMONG_INPUTS]

    def read_one(keywords: Keywords) -> Study:
        own = Document({key: x for key, x in document.items() if key not in at_top})
        own.files = getattr(document, "files", ())
        own.update({"catalogue": None} | {key: keywords[key] for key in at_top if key in keywords})
        own["inputs"] = {name: x for name, x in keywords.items() if name not in at_top}
        return read(own)

    settings = {key: document[key] for key in at_top if document.get(key) is not None}
    return read_named_keywords(document["inputs"] | settings, read_one)


def read_named_keywords(keywords: Mapping[str, Any], read: Callable[[Keywords], Study]) -> Study:
    """The same for inputs and settings that stand side by side."""
    if not has_named_axes(keywords):
        return read(dict(keywords))
    shared = {name: value for name, value in keywords.items() if value is not None}
    with recorded() as said:
        axes, names = _take_axes(shared)
        shared = with_files(shared, None)[0]
    if (count := math.prod(map(len, axes))) > MOST_VARIANTS:
        raise InputError(
            f"The named axes have {count:,} combinations, and the most is {MOST_VARIANTS:,}. "
            "Give the scenarios as a table, which may have a million rows."
        )
    _refuse_overlap(axes)
    combinations, merged, used = list(itertools.product(*axes)), [], set[str]()
    for entries in combinations:
        own = {name: x for entry in entries for name, x in entry.keywords.items()}
        with _naming(_source(entries)):
            used.update(left := left_by(own, shared))
            merged.append(_merged(entries, own, left, axes))
    if any("diameter" in own for own in merged):
        merged = list(map(at_given_bore, merged))
    _share_samples(merged)
    variants, doubts, fresh = [], {}, set()
    for entries, own in zip(combinations, merged, strict=True):
        with _naming(source := _source(entries)):
            study, raised = _quietly(read, own)
        doubts[source] = list(dict.fromkeys([*study.doubts, *raised]))
        fresh.update(raised)  # the others, about the study's files, have been raised already
        variants.append(Variant({x.axis: x.name for x in entries}, study, entries[-1].rows))
    _require_same_cases(variants)
    more = [*_told_once(doubts), *_overridden(shared.keys() - used)]
    study = joined(variants, names)
    warn(text for text in more if text in fresh or text not in doubts[source])
    kept = list(dict.fromkeys([*said, *more]))
    return replace(study, remarks={**study.remarks, "doubts": kept} if kept else study.remarks)


def _source(entries: Iterable[_Entry]) -> str:
    return ", ".join(entry.source for entry in entries)


@contextmanager
def _naming(source: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{error} (For {source}.)") from None


def _share_samples(merged: Sequence[Keywords]) -> None:
    """What is uncertain for some is drawn for all that have it, so that it keeps its stream."""
    for name in {name for own in merged for name, x in own.items() if is_uncertain(x)} & {*INPUTS}:
        for own in merged:
            if isinstance(value := own.get(name), str | float | int):
                own[name] = {"values": [value]}
    certain = [own for own in merged if not any(is_uncertain(own[n]) for n in own.keys() & INPUTS)]
    for own in certain if len(certain) < len(merged) else ():  # to be sampled, each needs one
        if isinstance(factor := own.get("price_factor", 1), str | float | int):
            own["price_factor"] = {"values": [factor]}


def _take_axes(shared: Keywords) -> tuple[list[list[_Entry]], np.ndarray | None]:
    """The entries of each axis, with a table's kinds of row last, and the names of its rows."""
    source = shared.pop("scenarios") if is_table(shared.get("scenarios")) else None
    axes = [
        _entries(axis, key, shared.pop(key)) for key, axis in NAMED_KEYS.items() if key in shared
    ]
    for key in LISTED_KEYS:
        if isinstance(shared.get(key), _SEVERAL):
            items = listed(key, shared.pop(key)).items()
            axes.append(_entries(key, key, {name: {key: x} for name, x in items}))
    taken = {axis[0].axis for axis in axes} | ({SCENARIO_AXIS} if source is not None else set())
    for name, value in shared.items():
        for axis in taken.intersection(value.dims if isinstance(value, xr.DataArray) else ()):
            raise InputError(f"{name} has an axis named {axis!r}, as the study has. Rename it.")
    if source is None:
        return axes, None
    from .scenario_table import read_scenarios  # a call starts sooner without the table readers

    names, kinds = read_scenarios(source, shared, MOST_VARIANTS)
    rows = [_Entry(KIND, k, x.keywords, x.source, x.rows) for k, x in enumerate(kinds)]
    return [*axes, rows], names


def _entries(axis: str, key: str, given: Any) -> list[_Entry]:
    if not isinstance(given, Mapping) or not given:
        raise InputError(
            f"{key} must give at least one name with its inputs, such as [{key}.A] in a study "
            f'file or {{"A": {{"lifetime": 50}}}} in Python{", or be a table" * (key[0] == "s")}.'
        )
    entries: dict[str, _Entry] = {}
    for label, own in given.items():
        name = str(label)
        if not name.strip() or not name.isprintable():
            raise InputError(f"{key} has the name {name!r}. Give each a name of visible text.")
        if name.strip() in entries:
            raise InputError(f"{key} has the name {name.strip()!r} twice. Give each its own.")
        source = f"the {axis} {name!r}"
        if not isinstance(own, Mapping):
            raise InputError(f"{key}: {name} must be a table of inputs, under [{key}.NAME].")
        with _naming(source):
            keywords = with_files({n: x for n, x in own.items() if x is not None}, None)[0]
            keywords = with_existing(keywords)
            for each, value in keywords.items():
                if each in _OF_A_NETWORK:
                    raise InputError(
                        f"All {key} share the network's {each}. Give it once, beside them, or "
                        "run a study for each."
                    )
                _check_single(choose("input", each, [*INPUTS, "fittings", *ENTRY_SETTINGS]), value)
        entries[name.strip()] = _Entry(axis, name, keywords, source)
    return list(entries.values())


def _check_single(name: str, value: Any) -> None:
    if name in LISTED_KEYS and isinstance(value, _SEVERAL):
        raise InputError(f"{name} has several values, and an entry takes one. Make one for each.")


def _refuse_overlap(axes: Sequence[Sequence[_Entry]]) -> None:
    setters: dict[str, _Entry] = {}
    for entry in itertools.chain(*axes):
        for name in entry.keywords:
            if (first := setters.setdefault(name, entry)).axis != entry.axis:
                raise InputError(
                    f"{name} is set on two axes: by {first.source} and by {entry.source}. "
                    "Set it on one of them."
                )


def _merged(
    entries: Sequence[_Entry], own: Keywords, left: Keywords, axes: Iterable[Sequence[_Entry]]
) -> Keywords:
    """A table's columns come first, so that its rows are the first axis of the grid."""
    table = entries[-1]
    if table.rows is None:
        return left | own
    if any(isinstance(x, xr.DataArray) for x in table.keywords.values()):
        return table.keywords | left | own
    from .scenario_table import as_column

    # Rows with no number still need an array to lie on. One of the study's values serves.
    unfit = {name for x in itertools.chain(*axes) if x.rows is None for name in x.keywords}
    columns = [name for x in itertools.chain(*axes) for name in x.keywords]
    for name in dict.fromkeys([*columns, *left]):
        is_single = name in INPUTS and isinstance(left.get(name), str | float | int)
        if is_single and name not in {*unfit, *OTHER_FORM} and not INPUTS[name].is_money:
            values = np.full(table.rows.size, read_input(name, left[name]))
            column = {name: as_column(name, values)}
            return column | left | own | column
    raise InputError("These rows hold no number. Fill in a cell, or name the scenarios instead.")


def _quietly(read: Callable[[Keywords], Study], keywords: Keywords) -> tuple[Study, list[str]]:
    """The study, and what reading it would have warned of."""
    with warnings.catch_warnings(), recorded() as said:
        warnings.simplefilter("ignore", InputWarning)
        study = read(keywords)
    return study, said


def _told_once(doubts: Mapping[str, list[str]]) -> list[str]:
    """Each doubt, and whose it is unless all have it."""
    sources: dict[str, list[str]] = {}
    for source, texts in doubts.items():
        for text in texts:
            sources.setdefault(text, []).append(source)
    return [
        text
        if len(some) == len(doubts)
        else f"{text} (For {some[0]}{f', and {len(some) - 1:,} more' * (len(some) > 1)}.)"
        for text, some in sources.items()
    ]


def _overridden(names: Iterable[str]) -> list[str]:
    if not (names := sorted(names)):
        return []
    subject, it = ("are", "them") if names[1:] else ("is", "it")
    return [f"The study's own {', '.join(names)} {subject} not used: every entry replaces {it}."]


def _require_same_cases(variants: Sequence[Variant]) -> None:
    """All variants are sampled or none, and they share their axes."""
    require_same_sweeps(variants)
    first = variants[0]
    for other in variants[1:]:
        pair = f"{label_of(first.at)} and {label_of(other.at)}".replace(KIND, "kind of row")
        if bool(first.study.uncertain) != bool(other.study.uncertain):
            raise InputError(f"Only one of {pair} is sampled. Give each an uncertain input.")
        if (SIZE_AXIS in first.study.dims) != (SIZE_AXIS in other.study.dims):
            raise InputError(
                f"Only one of {pair} has an axis of sizes. Give all a catalogue, or none."
            )
