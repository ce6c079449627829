"""A Catalogue from a price list or from the name of a standard series."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..common.errors import InputError
from .series import OFFERED, ratios_like, schedules, standard_series
from .sizes import Catalogue


def read_catalogue(
    source: Any,
    *,
    columns: Mapping[str, Any] | None = None,
    where: Mapping[str, Any] | None = None,
) -> Catalogue:
    """The sizes in a CSV file, an xlsx file, a DataFrame or a series such as "schedule 40".

    A list has a `name`, an `inner_diameter` (or `outer_diameter` with `wall` or `sdr`), a `price`
    per length and optionally a `roughness` or a `pressure_rating`, with units in the titles:
    `wall [mm]`, `price [$/ft]`. Without prices, the model's price law applies. "book.xlsx#PVC"
    names a sheet. `columns` says what other titles mean, as {"price": {"title": "Net", "unit":
    "EUR/m"}} does, and `where` picks rows, as {"material": "PE"} does.

    >>> read_catalogue("schedule 40").names[4:7]
    ('NPS 3/4', 'NPS 1', 'NPS 1-1/4')
    """
    return load_catalogue(source, None, columns, where)


def as_catalogue(source: Any, folder: Path | None = None) -> Catalogue | None:
    """Whatever `catalogue=` takes, as a Catalogue. A relative path starts at `folder`."""
    return None if source is None else load_catalogue(source, folder)


def load_catalogue(
    source: Any, folder: Path | None, columns: Any = None, where: Any = None
) -> Catalogue:
    """`read_catalogue`, where a relative path starts at `folder`."""
    if isinstance(source, Catalogue) and not (columns or where):
        return source
    # A study with no catalogue starts sooner without the table readers.
    from ..tables.paths import unpacked
    from ..tables.reading import is_frame
    from .price_lists import read_price_list

    source, columns, where = unpacked(source, "catalogue", columns, where)
    if isinstance(source, str | os.PathLike):
        name, source = source, Path(folder or "", source)
        if isinstance(name, str) and not os.path.isfile(source):
            source = _series(name) or source
    elif not is_frame(source) and not isinstance(source, Catalogue):
        raise InputError(
            "catalogue must be the path of a CSV or xlsx file, a DataFrame, a Catalogue, a series "
            f"such as 'schedule 40' or a table with the key file, not {type(source).__name__}."
        )
    if not isinstance(source, Catalogue):
        return read_price_list(source, columns, where)
    if columns or where:
        raise InputError("columns and where describe a price list, and this catalogue is none.")
    return source


def _series(name: str) -> Catalogue | None:
    """None if the name is meant for that of a file."""
    if (series := standard_series(name)) or re.search(r"[/\\]|\.[A-Za-z]", name):
        return series
    cure = f"'schedule' with one of: {', '.join(schedules())}; or a series such as {OFFERED}"
    if ratios := ratios_like(name):
        cure = f"one of its ratios: {', '.join(ratios)}"
    elif re.search(r"(?i)PE ?(?:63|80|100)", name):
        cure = "of a file with 'OD [mm]' and 'SDR' alone: the series of PE are in inch sizes"
    raise InputError(
        f"The catalogue {name!r} is neither a file nor a standard series. Give the path of a "
        f"price list, or {cure}."
    )
