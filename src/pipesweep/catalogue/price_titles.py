"""The titles that price lists give their columns."""

from ..inputs.variables import INPUTS, Variable
from ..tables.titles import Vocabulary, declared, spellings, split_title
from .sizes import BY_SIZE

NAME_COLUMNS = ("name", "size", "nominal", "description", "code")  # the likeliest first
KIND_COLUMNS = ("material", "series", "schedule")  # tell apart the rows of one size
DIMENSIONS = ("inner_diameter", "outer_diameter", "wall", "diameter")

_SYNONYMS = spellings({
    "size": "pipe size, size name, size no, dimension, trade size, abmessung",
    "nominal": "nominal size, nominal pipe size, nominal diameter, nominal bore, nominal width, "
    "dn, nps, nb, nd, nw, nennweite, size dn, size nps, nominal diameter dn, dn no, nps no, "
    "nb no",
    "description": "product, designation, label, pipe, type, pipe type, std type, "
    "standard type, product name, item description, bezeichnung",
    "code": "item, id, product code, item code, item no, part no, article, article no, sku, ref",
    "series": "class, pipe class, pressure class, grade",
    "schedule": "sch, sched, pipe schedule, schedule no",
    "material": "pipe material, werkstoff",
    "inner_diameter": "bore, bore diameter, mean bore, mean inner diameter, "
    "average inner diameter, actual inner diameter, hydraulic diameter, innendurchmesser, "
    "d inner, inner diameter id, inner diameter di, lichte weite",
    "outer_diameter": "od, mean od, average od, actual od, nominal od, mean outer diameter, "
    "average outer diameter, nominal outer diameter, aussendurchmesser, d outer, "
    "outer diameter od, dn od",
    "wall": "wall thickness, thickness, min wall, min wall thickness, nominal wall, "
    "nominal wall thickness, average wall, wandstarke, wanddicke, epaisseur, espesor, espessura",
    "sdr": "dr, dimension ratio, standard dimension ratio",
    "price": "pipe price, unit price, cost, unit cost, pipe cost",
})  # fmt: skip
_GUESSES = spellings({
    "inner_diameter": "id, di, d in, d i, average id, avg id, mean id, approx id, actual id",
    "outer_diameter": "da, de, do, d out, avg od",
    "diameter": "d",
    "wall": "wt, t, s, en, e min",
    "price": "rate, unit rate, list price, net price, installed cost, installed price, "
    "total cost, total price, investment, investment cost, capital cost, capex, "
    "construction cost, supply price, material cost",
    "hazen_williams_c": "c",
    "pressure_rating": "pressure, working pressure",
})  # fmt: skip

PRICE_COLUMNS = Vocabulary(
    {
        **dict.fromkeys((*NAME_COLUMNS, *KIND_COLUMNS, "length")),
        **{
            name: INPUTS["diameter"].like(name, name.replace("_", " "), usual=None)
            for name in DIMENSIONS
        },
        "sdr": Variable("sdr", "1", "outer diameter over wall", low=2, high=500, above_low=True),
        "price": INPUTS["pipe_price"].like("price", "a price per length"),
        **{name: INPUTS[name] for name in BY_SIZE},
    },
    declared("titles", BY_SIZE) | _SYNONYMS,
    guesses=declared("guesses", BY_SIZE) | _GUESSES,
    by_unit=("price", "pressure_rating"),
)


def names_only_a_price_column(key: str) -> bool:
    """Whether a key of `columns` can mean nothing in a line list."""
    name = split_title(str(key))[0]
    return name in PRICE_COLUMNS.variables and name not in (*INPUTS, "name", "material")
