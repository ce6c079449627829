"""Whether a study is the one that a store holds, perhaps as another release described it."""

import json
import math
import os
from collections.abc import Iterator
from itertools import islice, zip_longest
from typing import Any

from .. import __version__
from ..common.errors import InputError
from ..solving.datasets import STUDY_ATTRIBUTE, VERSION_ATTRIBUTE
from .layout import Layout
from .ledger import Ledger

_REMARKS = ("doubts", "remarks", "fluid_library")  # about a study, and no part of it
_ROUNDING = 1e-12  # as between two ways to convert a unit
_DIFFERENCES_SHOWN = 6
_LONGEST = 100  # characters of a value


def require_same_study(ledger: Ledger, layout: Layout) -> None:
    stored, wanted = (json.loads(a[STUDY_ATTRIBUTE]) for a in (ledger.study.attrs, layout.attrs))
    changes = list(_differences(_comparable(stored, wanted), _comparable(wanted, stored)))
    if not (changes := changes or list(_changed_arrays(ledger, layout))):
        return
    more = len(changes) - _DIFFERENCES_SHOWN
    listed = "; ".join(changes[:_DIFFERENCES_SHOWN]) + (f"; and {more} more" if more > 0 else "")
    release = ledger.study.attrs[VERSION_ATTRIBUTE]
    misread = (
        f"If the study's files are unchanged, pipesweep {release} read them differently from "
        f"{__version__}, and their results must not be mixed. "
    )
    raise InputError(
        f"{ledger.location} holds a different study: {listed}. "
        f"{misread if release != __version__ else ''}"
        "Choose another --out, or pass --overwrite to replace it."
    )


def _without(table: dict[str, Any], *keys: str) -> dict[str, Any]:
    return {key: value for key, value in table.items() if key not in keys}


def _comparable(study: dict[str, Any], other: dict[str, Any]) -> dict[str, Any]:
    # Spelling out a default is no change, and nor is an input that one release does not know.
    known = other["defaults"].keys() | other["inputs"].keys()
    inputs = {name: value for name, value in study["defaults"].items() if name in known}
    rest = _without(study, "defaults", "inputs", *_REMARKS)
    if variants := rest.get("variants"):
        rest["variants"] = {name: _without(own, *_REMARKS) for name, own in variants.items()}
    if not other.get("currency"):
        rest.pop("currency", None)
    if (catalogue := rest.get("catalogue")) and len(set(names := catalogue["names"])) == len(names):
        rest["catalogue"] = catalogue | {
            title: dict(zip(names, column, strict=True))
            for title, column in catalogue.items()
            if title != "names" and isinstance(column, list) and len(column) == len(names)
        }
    return inputs | study["inputs"] | rest


def _differences(old: Any, new: Any, path: str = "") -> Iterator[str]:
    if isinstance(old, dict) and isinstance(new, dict):
        for key in {**old, **new}:
            yield from _differences(old.get(key), new.get(key), f"{path} {key}".strip())
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new, strict=True)):
            yield from _differences(*pair, f"{path}[{index}]")
    elif old != new and not (
        type(old) is type(new) is float and math.isclose(old, new, rel_tol=_ROUNDING)
    ):
        yield _change(path, old, new)


def _change(path: str, old: Any, new: Any) -> str:
    """Of long lists or texts, show the part where they differ."""
    if isinstance(old, list) and isinstance(new, list) and len(_text(old + new)) > _LONGEST:
        pairs = enumerate(zip_longest(old, new))
        found = (text for k, pair in pairs for text in _differences(*pair, f"{path}[{k}]"))
        first = "".join(f", and {text}" for text in islice(found, 1))
        return f"{path} had {len(old):,} entries and now has {len(new):,}{first}"
    texts = _text(old), _text(new)
    same = len(os.path.commonprefix(texts))
    start = same - _LONGEST // 4 if same > _LONGEST // 2 else 0
    was, now = (
        "..." * (start > 0)
        + text[start : start + _LONGEST]
        + "..." * (len(text) > start + _LONGEST)
        for text in texts
    )
    return f"{path} was {was} and is now {now}"


def _changed_arrays(ledger: Ledger, layout: Layout) -> Iterator[str]:
    """A later release may add arrays, but it cannot fill those that it cuts differently."""
    yield from _differences(ledger.phases, list(layout.phases), "the number of blocks")
    for name in layout.arrays.keys() & ledger.study.nodes:
        stored, spec = ledger.metadata(name), layout.arrays[name]
        if (stored.shape, stored.chunks) != (spec.shape, spec.chunks):
            yield f"{name} has another shape"


def _text(value: Any) -> str:
    if isinstance(value, float):
        value = float(f"{value:.14g}")  # 70 % is 0.7, not 0.7000000000000001
    return "absent" if value is None else json.dumps(value, ensure_ascii=False)
