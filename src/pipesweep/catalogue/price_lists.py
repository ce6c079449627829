"""A Catalogue from the columns of a price list."""

import functools
import itertools
import re
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ..common.errors import InputError
from ..inputs.variables import INPUTS, Is, inputs_that
from ..tables.numerals import own_unit, rough_number
from ..tables.problems import Problems, say
from ..tables.quantities import Quantities, read_columns, read_quantities, require_filled
from ..tables.reading import open_table
from ..tables.statements import BLANK
from ..tables.table import Column, Table
from .price_titles import DIMENSIONS, KIND_COLUMNS, NAME_COLUMNS, PRICE_COLUMNS
from .series import diameters_in_schedule
from .sizes import BY_SIZE, MOST_SIZES, Catalogue

_LARGEST_FILE = 10_000_000
_INCHES = re.compile(r'in\.?|inch|inches|"|ft', re.IGNORECASE)
_YEARLY = re.compile(r"(?i)annual|yearly|annuity|(?:/|per[ _]|[ *·])(?:a|y|yr|year|annum)\b")
_NOT_ON_SALE = re.compile(r"(?i)p\.?o\.?[ar]\.?|(?:price )?(?:on|upon) \w+|call|tba|n/?a|[-–—]+")
_TIMES = re.compile(r"(?i)[øφd]?\s*(\d+(?:[.,]\d+)?)\s*[x×]\s*(\d+(?:[.,]\d+)?)\s*(mm)?")
_OF_A_RATING = {"pressure", "rating", "class"}
_BORE_TOLERANCE = 0.08  # a lining, or a mean wall in place of the least
_THINNEST_WALL = 3e-4
_PICK = 'Pick the rows of one kind of pipe with where, as in material = "PE".'


def read_price_list(source: Any, columns: Any = None, where: Any = None) -> Catalogue:
    with open_table(
        source, "price list", PRICE_COLUMNS, _LARGEST_FILE, columns, where, "catalogue.columns"
    ) as table:
        return _read_sizes(table)


def _read_sizes(table: Table) -> Catalogue:
    _drop_unpriced(table)
    _drop_no_pipe(table)
    _find_classes(table)
    if len(table) > MOST_SIZES:
        raise InputError(
            f"{table.source} has {len(table):,} sizes, over the limit of {MOST_SIZES:,}. {_PICK}"
        )
    with Problems() as problems:
        with problems.gathering():
            _refuse_yearly_price(table)
            has_bore = table.find("inner_diameter") or (
                table.find("outer_diameter") and table.find("wall", "sdr")
            )
            table.check_titles((*DIMENSIONS, "sdr") if has_bore else ())
        with problems.gathering():
            bores, outer = _bores(table)
            names = _names(table, bores)
            outer = _outer_diameters(table, bores, outer)
        with problems.gathering():
            prices, currency = _prices(table)
        own = read_columns(table, table.named(BY_SIZE))
    if (material := table.find("material")) and not own.keys() & inputs_that(Is.WALL):
        paste = table.to_paste("roughness", material)
        say(
            f"{table.where(material)} gives no roughness. To take it from there (or likewise "
            f"hazen_williams_c), {paste}"
        )
    filled = {name: x.values for name, x in own.items() if not np.isnan(x.values).all()}
    return Catalogue(names, bores, prices, **filled, currency=currency, outer_diameters=outer)


def _drop_unpriced(table: Table) -> None:
    if (column := table.find("price")) is None:
        return
    kept = [not (isinstance(cell, str) and _NOT_ON_SALE.fullmatch(cell)) for cell in column.cells]
    if any(kept) and not all(kept):
        rows = table.rows_in_words([index for index, is_kept in enumerate(kept) if not is_kept])
        say(f"{table.source}: left out for want of a price: {rows}.")
        table.keep(kept)


def _drop_no_pipe(table: Table) -> None:
    """Lists for networks offer a bore of 0, which means that a pipe is not built."""
    if (column := table.find("inner_diameter", "diameter")) is None:
        return
    kept = [rough_number(cell) != 0 for cell in column.cells]
    if any(kept) and not all(kept):
        rows = table.rows_in_words([index for index, is_kept in enumerate(kept) if not is_kept])
        say(
            f"{table.source}, {rows}: a bore of 0 is no pipe, so it is left out. To let pipes of "
            "a network stay unbuilt, name them in optional."
        )
        table.keep(kept)


def _find_classes(table: Table) -> None:
    """Cells such as PN 10 or 235 psi are ratings, whatever their title."""
    if table.find("pressure_rating"):
        return
    free = [c for c in table.columns if c.is_free or (c.name == "series" and not c.is_stated)]
    for column in free:
        units = {own_unit(cell) for cell in column.sample}
        is_ours = column.name or column.words & _OF_A_RATING or column.text.startswith("PN")
        if (
            is_ours
            and units
            and all(x and PRICE_COLUMNS.taker("pressure_rating", x) for x in units)
        ):
            column.name, column.unit = "pressure_rating", "bar" * (units == {"bar"})
            return
    for column in free:
        if column.name and column.is_numeric and column.words & _OF_A_RATING:
            paste = table.to_paste("pressure_rating", column, BLANK)
            table.leave(column, f"only names the sizes. If it is a pressure, {paste}")


def _refuse_yearly_price(table: Table) -> None:
    price = table.find("price")
    for column in [price] if price else table.columns:
        is_settled = column.is_stated and not _YEARLY.search(column.unit)
        is_price = column is price or re.search("(?i)cost|price|[$€£]", column.title)
        if is_price and _YEARLY.search(column.title) and not is_settled:
            per = re.search(r"(?i)(?:/|per[ _]) ?\(?(m|ft|foot|met(?:er|re))\b", column.title)
            unit = f"1/{per[1].lower()}" if per else BLANK
            raise InputError(
                f"{table.where(column)} is a yearly price, and a list's prices are paid once. "
                "To use it as it is, give capital_charge = 1 in place of interest_rate and "
                f"lifetime, and {table.to_paste('price', column, unit)}"
            )


def _read_filled(table: Table, column: Column) -> Quantities:
    table.check_single(next((c for c in table.columns[::-1] if c.name == column.name), column))
    read = read_quantities(table, column)
    require_filled(table, column, np.isnan(read.values), "Fill it in, or delete the row.")
    return read


def _filled(table: Table, column: Column) -> np.ndarray:
    return _read_filled(table, column).values


def _bores(table: Table) -> tuple[np.ndarray, np.ndarray | None]:
    """And the outer diameters, if the bores come from them."""
    inner, outer, wall, plain, sdr = map(table.find, (*DIMENSIONS, "sdr"))
    size = table.find("nominal", "size")
    if inner:
        return _filled(table, inner), None
    if not (outer or wall or plain) and (both := _outer_times_wall(table)):
        outer, wall = both
    if not outer and (sdr or wall):
        # Only metric plastic pipe goes by its outer diameter.
        outer = plain if plain and not _INCHES.fullmatch(plain.unit) else None
        if not outer and sdr and size and size.unit == "mm" and size.is_numeric:
            outer = replace(size, name="outer_diameter")
        if outer and (wall or outer is not plain):
            say(f"{table.where(outer)} is taken as the outer diameter.")
    if outer and wall:
        outers, walls = _filled(table, outer), _filled(table, wall)
        bores = np.round(outers - 2 * walls, 12)
        if (closed := bores < INPUTS["diameter"].least).any():
            raise InputError(
                f"{table.where(wall, int(closed.argmax()))}: two such walls fill the outer "
                "diameter. Check both numbers and their units."
            )
        if (thin := walls < np.minimum(_THINNEST_WALL, bores / 100)).any():
            raise InputError(
                f"{table.where(wall, int(thin.argmax()))}: no such pipe has a wall under "
                f"{1000 * _THINNEST_WALL:g} mm. Check the unit of this column."
            )
        return bores, outers
    if outer and sdr:
        outers = _filled(table, outer)
        return np.round(outers * (1 - 2 / _filled(table, sdr)), 12), outers
    if size and (schedule := table.find("schedule")):
        return _scheduled(table, size, schedule)
    if plain and not (outer or wall or sdr):
        bores = _filled(table, plain)
        say(f"{table.where(plain)} is taken as the inner diameter.")
        return bores, None
    name = "wall" if outer else "outer_diameter" if wall or sdr else "inner_diameter"
    needs = "'inner_diameter [mm]', or 'outer_diameter [mm]' with 'wall [mm]' or 'SDR'"
    raise table.lacks(f"gives no bore. It needs {needs}", name, BLANK)


def _outer_diameters(table: Table, bores: np.ndarray, outer: Any) -> np.ndarray | None:
    """As far as the list tells them. Dimensions that the bore did not need are checked with it."""
    found = {} if outer is None else {"outer_diameter": outer}
    for column in table.named(("outer_diameter", "wall", "sdr")):
        has_unit = column.unit or column.units or all(map(own_unit, column.sample))
        if column.name not in found and (has_unit or column.name == "sdr"):
            with suppress(InputError):  # it is then named as not used
                found[str(column.name)] = read_quantities(table, column).values
    if not found:
        return None
    unknown = np.full(len(table), np.nan)
    outer, wall, sdr = (found.get(name, unknown) for name in ("outer_diameter", "wall", "sdr"))
    implied = np.where(np.isnan(wall), bores / (1 - 2 / sdr), bores + 2 * wall)
    if (is_odd := (outer < bores) | (np.abs(outer - implied) > _BORE_TOLERANCE * bores)).any():
        say(
            f"{table.source}, {table.rows_in_words(np.flatnonzero(is_odd))}: the bore that is used "
            "does not agree with the other dimensions. Check them, and their units."
        )
    return np.where(outer >= bores, outer, np.round(implied, 12))


def _outer_times_wall(table: Table) -> tuple[Column, Column] | None:
    """Both from cells such as '110 x 6.6', which are in millimetres."""
    for column in table.columns:
        found = [isinstance(cell, str) and _TIMES.fullmatch(cell) for cell in column.cells]
        pairs = [(x[1].replace(",", "."), x[2].replace(",", ".")) for x in found if x]
        if len(pairs) == len(table) and all(5 <= float(od) > 4 * float(e) for od, e in pairs):
            say(f"{table.where(column)} is taken as outer diameter times wall, in mm.")
            outer, wall = zip(*pairs, strict=True)
            part = functools.partial(replace, column, unit="mm", units=None)
            return part(name="outer_diameter", cells=outer), part(name="wall", cells=wall)
    return None


def _scheduled(table: Table, size: Column, schedule: Column) -> tuple[np.ndarray, np.ndarray]:
    is_metric = size.unit == "mm" or "dn" in size.title.lower()
    bores, outer = np.empty((2, len(table)))
    with Problems() as problems:
        for index, pair in enumerate(zip(size.labels(), schedule.labels(), strict=True)):
            with problems.gathering(f"{table.where(size, index)}: "):
                bores[index], outer[index] = diameters_in_schedule(*pair, is_metric)
    return bores, outer


def _prices(table: Table) -> tuple[np.ndarray | None, str | None]:
    column = table.find("price")
    if column is None:
        return None, None
    prices = _read_filled(table, column)
    lengths = (c.unit for c in table.columns if c.name in (*DIMENSIONS, "size", "nominal"))
    if prices.is_bare and any(map(_INCHES.fullmatch, lengths)):
        raise InputError(
            f"{table.where(column)}: with diameters in inches, the price may be per foot or per "
            f"metre. Say which in the title, or {table.to_paste('price', column, BLANK)}"
        )
    table.use(table.find("length"))  # it only tells how the pipe is sold
    if prices.is_bare and (length := table.find("length")):
        raise InputError(
            f"{table.where(column)}: beside {length.title!r}, the price may be that of a whole "
            f"pipe. Say what it is for in the title, as in 'per 6 m', or "
            + table.to_paste("price", column, BLANK)
        )
    if not prices.values.all():
        where = table.where(column, int(prices.values.argmin()))
        say(f"{where}: a price of 0 makes this size free.")
    return prices.values, prices.currency


def _names(table: Table, bores: np.ndarray) -> list[str]:
    """The maker's own name for each size, with its class or material if that tells two apart."""
    columns = [column for name in NAME_COLUMNS for column in table.columns if column.name == name]
    columns = [column for column in columns if column.sample]
    columns.sort(key=lambda column: (not column.is_stated, column.name == "code"))
    index = None if table.frame is None else table.frame.index
    if not columns and index is not None and (index.name or index.dtype.kind == "O"):
        return [str(label) for label in table.rows]
    first = table.columns[0]
    if not columns and not first.name and not first.is_numeric and _differ(first.labels()):
        columns = [first]
    if columns and columns[0].name == "description" and not _differ(columns[0].labels()):
        columns = columns[1:] if len(set(columns[0].labels())) == 1 else columns
    outer = table.find("outer_diameter") or (table.find("wall", "sdr") and table.find("diameter"))
    if not columns and outer:
        columns = [outer]
    names = columns[0].labels() if columns else [f"{1000 * bore:.6g} mm" for bore in bores]
    if "" in names:
        where = table.where(columns[0], names.index(""))
        raise InputError(f"{where}: the size has no name. Give it one.")
    kinds = [c for n in ("pressure_rating", "sdr", *KIND_COLUMNS) if (c := table.find(n))]
    texts = [c for c in table.columns if not c.name and not c.is_numeric]
    for column in itertools.chain(kinds, columns[1:], texts, filter(None, [table.find("wall")])):
        longer = [f"{a} {b}".strip() for a, b in zip(names, _as_suffixes(column), strict=True)]
        names = longer if len(set(longer)) > len(set(names)) else names
    rows: dict[str, int] = {}
    for position, name in enumerate(names if columns else ()):
        if rows.setdefault(name, position) != position:
            raise InputError(
                f"{table.where(columns[0], position)}: {name!r} is the name in "
                f"{table.row(rows[name])} too. Give each size its own name. Or: {_PICK}"
            )
    return names


def _differ(labels: list[str]) -> bool:
    return len(set(labels) - {""}) == len(labels)


def _as_suffixes(column: Column) -> list[str]:
    style = {"sdr": "SDR{}", "schedule": "Sch {}", "wall": "x {}"}.get(column.name or "", "{}")
    if column.name == "pressure_rating":
        style = "PN{}" if column.unit == "bar" else f"{{}} {column.unit}"
    return [style.format(x) if x[:1].isdigit() else x for x in column.labels()]
