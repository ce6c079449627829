"""The titles that surveyors and water engineers give the columns of a table of links."""

from dataclasses import replace

from ..inputs.subjects.network import NODE_LIMITS
from ..inputs.variables import INPUTS
from ..tables.input_columns import input_vocabulary
from ..tables.titles import Vocabulary, spellings
from .variables import COLUMNS

_LEVELS = (
    "level, ground level, ground elevation, node elevation, node level, natural ground level, "
    "existing ground level, finished ground level, surface level, surface elevation, "
    "reduced level, ground rl, rl, gl, ngl, ogl, fgl, nsl, el, altitude, height above sea level, "
    "end elevation, end level, end rl, end gl, to elevation, to level, to rl, to gl, "
    "downstream elevation, downstream level, ds elevation, ds level, ds gl, ds rl, "
    "cota, cota terreno, cota de terreno, cota del terreno, cota do terreno, altitud, elevacion, "
    "elevacao, cote, cote tn, cote terrain, cote du terrain, cote sol, quota, quota terreno, "
    "altitudine, hohe, hoehe, gelandehohe, gelaendehoehe, geodatische hohe, gok, hoogte, "
    "maaiveld, maaiveldhoogte, kote, kot, zemin kotu, rzedna, rzedna terenu, elevasi, отметка, "
    "отметка земли, 高程, 标高, 地面标高, 標高, 地盤高"
)
_SYNONYMS = spellings({
    "from": "from node, start, start node, node1, node 1, upstream, upstream node, us node, "
    "von, de, desde, da, van, amont, inicio, montante",
    "to": "to node, end, end node, node2, node 2, downstream, downstream node, ds node, "
    "nach, bis, a, vers, hasta, para, naar, aval, fin, fim, jusante",
    "node_type": "type, end type, to type, node kind, kind, structure, feature, appurtenance",
    "elevation": _LEVELS,
    "demand": "base demand, nodal demand, node demand, average demand, mean demand, demanda, "
    "demande, bedarf, entnahme",
    "flow": "design flow",
    "length": "link length",
    "peak_factor": "peaking factor, peak hour factor, peak hourly factor, peak day factor, pf, "
    "peak coefficient, spitzenfaktor, coefficient de pointe",
    "people": "population, pop, persons, inhabitants, population served, people served, "
    "design population, einwohner, habitants, habitantes, poblacion, populacao",
    "use_per_head": "use per person, use per capita, per capita use, per capita demand, "
    "demand per head, demand per person, per capita consumption, consumption per head, "
    "per capita supply, lpcd [lpcd], gpcd [gpcd], dotacion, dotation",
    "min_pressure_head": "min pressure, min head, required pressure, required head, "
    "min required pressure, "
    "residual pressure, residual head, min residual pressure, min residual head, pmin, "
    "service pressure, min service pressure, mindestdruck, presion minima, pression minimale",
    "max_pressure_head": "max head allowed, max node pressure head, pmax",
    "source_head": "water level, reservoir level, reservoir head, source level, total head",
    "valve_setting": "prv setting, setting, outlet pressure, outlet pressure head",
    "existing_diameter": "existing bore, existing inner diameter",
    "x": "easting",
    "y": "northing",
})  # fmt: skip
# These yield to a ground level, and hold only with a unit.
_GUESSES = spellings({
    "elevation": "z, height, altura, niveau, nivel, invert, invert level, invert elevation, il",
})  # fmt: skip

_OF_LINES = input_vocabulary({**dict.fromkeys(("from", "to", "node_type")), **COLUMNS}, _SYNONYMS)
LINK_COLUMNS = replace(_OF_LINES, guesses={**_OF_LINES.guesses, **_GUESSES})

_OF_NODES = {name: INPUTS[name] for name in (*NODE_LIMITS, "source_head")} | {
    name: COLUMNS[name] for name in ("elevation", "demand", "valve_setting", "x", "y")
}
_NODE_SYNONYMS = spellings({
    "node": "id, name, node id, node name, junction, junction id, label",
    "max_pressure_head": "max pressure, max head",
})  # fmt: skip
NODE_COLUMNS = Vocabulary(
    {"node": None, **_OF_NODES},
    {**_SYNONYMS, **_NODE_SYNONYMS},
    _GUESSES,
    {name: kin for name, kin in _OF_LINES.kin.items() if name in NODE_LIMITS},
)
