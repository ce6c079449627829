"""The keys of a study file or mapping, before any input is converted."""

import contextlib
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..catalogue.series import standard_series
from ..catalogue.sizes import Catalogue
from ..catalogue.sources import as_catalogue, load_catalogue
from ..common.errors import InputError, choose
from ..common.files import decode_unicode, read_bytes, unify_lines, without_code_fence
from ..inputs.doubts import warn
from ..inputs.variables import INPUTS
from ..models.own_tables import AMONG_INPUTS, TABLES
from ..models.posing import SETTINGS, Given, read_problem
from ..models.problem import Problem
from ..solving.variants import ALTERNATIVE_AXIS, SCENARIO_AXIS
from ..tables.paths import bare, split_sheet
from .samples.settings import with_sample_table
from .storage import STORAGE_KEYS

StudySource = str | os.PathLike[str] | Mapping[str, Any]

_EITHER_PLACE = (*AMONG_INPUTS, "fittings")  # at the top or among the inputs
NAMED_KEYS = {"alternatives": ALTERNATIVE_AXIS, "scenarios": SCENARIO_AXIS}  # and their axes
LISTED_KEYS = ("fluid", "catalogue")  # a list of these is an axis of that name
ENTRY_SETTINGS = tuple(key for key in SETTINGS if key not in ("outputs", "direct"))
LOOP_KEYS = ("keep", "optional", "nodes", "loadings", "trials", "seed")
_KEYS = (
    *("task", *SETTINGS, *STORAGE_KEYS, "elasticities", "inputs", "sampling"),
    *("columns", "where", "gas", "network", "split", "source", *_EITHER_PLACE, *NAMED_KEYS),
    *LOOP_KEYS,
)
_PICKS = {"columns", "where"}  # which describe a file
_PICKED = re.compile(r"(?m)^\s*\[(?:\w+\.)?(\w+)\.(?:columns|where)\]")
_LARGEST_FILE = 20_000_000


class Document(dict[str, Any]):
    """A study's keys. `files` are the study file and those it names, which no output may be."""

    files: tuple[Path, ...] = ()


class Listed(dict[str, Any]):
    """The items of a list of fluids or of catalogues, by their labels."""


def read_document(source: StudySource) -> Document:
    """The keys of a study file or mapping, checked by name, with its catalogue loaded."""
    if isinstance(source, Mapping):
        document, folder = Document(source), None
        document.files = source.files if isinstance(source, Document) else ()
    elif isinstance(source, str | os.PathLike):
        document, folder = Document(_read_toml(Path(source))), Path(source).parent
        document.files = (Path(source),)
    else:
        raise InputError("A study must be the path of a TOML file, or a dict with the same keys.")
    _check_keys(document)
    inputs = document["inputs"] = dict(document["inputs"])
    for key in _EITHER_PLACE:
        if (value := document.pop(key, None)) is not None:
            describes = key in TABLES and isinstance(value, Mapping) and {*value} <= _PICKS
            if describes and isinstance(inputs.get(key), str | os.PathLike):
                value = {"file": inputs[key], **value}
            elif inputs.get(key) is not None:
                raise InputError(f"{key} stands both at the top and in [inputs]. Give it once.")
            inputs[key] = value
    files = [_file_of(document.get("catalogue"), folder)]
    if isinstance(catalogues := document.get("catalogue"), list | tuple):
        catalogues = document["catalogue"] = listed("catalogue", catalogues)
        for label, each in catalogues.items():
            files.append(_file_of(each, folder))
            catalogues[label] = as_catalogue(each, folder)
    elif not isinstance(catalogues, Listed):
        document["catalogue"] = _catalogue(document, folder)
    sampling = document["sampling"] = dict(document["sampling"])
    tables = [(document, "network"), (document, "nodes"), (sampling, "sample_table")]
    tables += [(inputs, key) for key in TABLES]
    for key in NAMED_KEYS:
        if key == "scenarios" and is_table(document.get(key)):
            tables.append((document, key))
        elif isinstance(document.get(key), Mapping):
            document[key] = dict(document[key])
            for name, entry in document[key].items():
                if isinstance(entry, Mapping):
                    document[key][name], named = with_files(entry, folder)
                    files += named
    files += [_locate(table, key, folder) for table, key in tables]
    document["inputs"], document["sampling"] = with_sample_table(inputs, sampling)
    document.files += tuple(Path(split_sheet(path)[0]) for path in files if path)
    return document


def is_table(scenarios: Any) -> bool:
    """Whether scenarios are the rows of a table, and no mapping of names."""
    if isinstance(scenarios, Mapping):
        return "file" in scenarios and not isinstance(scenarios["file"], Mapping)
    return isinstance(scenarios, str | os.PathLike) or hasattr(scenarios, "columns")


def listed(key: str, items: Any) -> Listed:
    """A name or a path is its own label. Any other item is labelled by its place."""
    if isinstance(items, Listed):
        return items
    found = Listed()
    for place, item in enumerate(items, 1):
        is_text = isinstance(item, str | os.PathLike)
        if (label := str(item) if is_text else f"{key} {place}") in found:
            raise InputError(f"{key} lists {label!r} twice. Give each once.")
        found[label] = item
    if not found or any(item is None for item in found.values()):
        raise InputError(f"{key} is a list with nothing in it, or a gap. Give one or more.")
    return found


def with_files(entry: Mapping[str, Any], folder: Path | None) -> tuple[dict[str, Any], list]:
    """Keywords with their catalogue loaded and their paths made whole; and the files they name."""
    own = dict(entry)
    files = [
        _file_of(own.get("catalogue"), folder),
        *(_locate(own, k, folder) for k in TABLES),
    ]
    if not isinstance(own.get("catalogue"), list | tuple | None):
        own["catalogue"] = as_catalogue(own["catalogue"], folder)
    return own, files


def _locate(table: dict[str, Any], key: str, folder: Path | None) -> Path | None:
    """Make the path under a key start at `folder`, and return it."""
    if path := _file_of(given := table.get(key), folder):
        table[key] = {**given, "file": path} if isinstance(given, Mapping) else path
    return path


def _catalogue(document: Document, folder: Path | None) -> Catalogue | None:
    """Beside a price list, [where] picks its rows, and [columns] may name what only it has."""
    source = document.get("catalogue")
    if source is None or not document.keys() & {"columns", "where"}:
        return as_catalogue(source, folder)
    from ..catalogue.price_titles import names_only_a_price_column

    listed = bare(source)
    if isinstance(listed, Catalogue) or (isinstance(listed, str) and standard_series(listed)):
        return as_catalogue(source, folder)
    ours = {}
    if isinstance(columns := document.get("columns"), Mapping):
        ours = {key: x for key, x in columns.items() if names_only_a_price_column(key)}
        document["columns"] = {key: x for key, x in columns.items() if key not in ours}
    return load_catalogue(source, folder, ours, document.pop("where", None))


def _file_of(source: Any, folder: Path | None) -> Path | None:
    """The path that a key gives, alone or as the `file` of a table."""
    path = bare(source)
    return Path(folder or "", path) if isinstance(path, str | os.PathLike) else None


def _check_keys(document: Document) -> None:
    for key in document:
        if key in INPUTS and key not in _EITHER_PLACE:
            raise InputError(f"{key} is an input. Move it below the line [inputs].")
        choose("study key", key, _KEYS)
    for table in ("inputs", "sampling"):
        if not isinstance(document.setdefault(table, {}), Mapping):
            raise InputError(f"{table} must be a table. Start it with the line [{table}].")
        for key in document[table]:
            if (table, key) == ("sampling", "seed"):
                continue
            if key in _KEYS and (table == "sampling" or key not in _EITHER_PLACE):
                raise InputError(f"{key} stands inside [{table}]. Move it above the first table.")


def _read_toml(path: Path) -> dict[str, Any]:
    import tomllib  # a Python call starts sooner without it

    content = read_bytes(path, "study file", _LARGEST_FILE)
    text = decode_unicode(content)
    if text is None:  # a misread unit is then refused as unknown, so guessing is safe
        text = unify_lines(content.decode("cp1252", errors="replace"))
    with contextlib.suppress(ValueError, RecursionError):
        return tomllib.loads(text)
    try:  # perhaps copied from a web page, with no-break spaces or its code fence
        return tomllib.loads(_with_file_keys(without_code_fence(text).replace("\xa0", " ")))
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{path} is not valid TOML: {error}. A value with a unit needs straight quotes, "
            'as in flow = "50 L/s", and a decimal needs a point.'
        ) from None


def _with_file_keys(text: str) -> str:
    """TOML forbids [duty.columns] after duty = "x.csv", which is where our advice gets pasted."""
    for key in set(_PICKED.findall(text)):
        text = re.sub(rf"""(?m)^(\s*{key})(?=\s*=\s*["'])""", r"\1.file", text)
    return text


def read_study_problem(
    document: Mapping[str, Any], inputs: Mapping[str, Any]
) -> tuple[Problem, Given]:
    """`read_problem` with a study's settings."""
    if document.get("network") is not None:
        raise InputError("This study is of a network. Use `pipesweep network` or `pipesweep run`.")
    if key := next((k for k in NAMED_KEYS if document.get(k) is not None), None) or (
        "a list of catalogues" * isinstance(document.get("catalogue"), Listed)
    ):
        raise InputError(
            f"This takes a study without {key}. Leave that out, or use `pipesweep run`."
        )
    for key in ("split", "source", *LOOP_KEYS):
        if (value := document.get(key)) is not None and value is not False:
            cure = "Move it below [sampling]" if key == "seed" else f"Give one, or leave {key} out"
            raise InputError(f"{key} belongs to a network. {cure}.")
    if document.get("gas"):
        warn(["[gas] holds inputs for the gas lines of a line list, and none is read here."])
    for key in ("columns", "where"):  # the readers of lines and links take them out
        if document.get(key):
            warn([
                f"[{key}] describes a list of lines or links, and none is read here. For a price "
                f'list, write [catalogue] with file = "prices.csv", and then [catalogue.{key}].'
            ])  # fmt: skip
    settings = {key: document[key] for key in SETTINGS if key in document}
    return read_problem(document.get("task", "optimize"), inputs, **settings)
