"""Wall roughness and Hazen-Williams C by the name of a material. docs/units.md has the sources."""

import functools
import re

from ..common.errors import InputError, nearest

# Roughness, in metres or as an entry of `fluids`; C; the names.
_MATERIALS: tuple[tuple[float | str, int, str], ...] = (
    # The "Steel" of `fluids` is drawn tubing, 30 times smoother than the pipe that people mean.
    (4.5e-5, 140, "steel, carbon steel, commercial steel, mild steel, black steel, cs, ms, "
     "welded steel, seamless steel"),
    (4.5e-5, 100, "wrought iron"),
    (3e-5, 140, "stainless steel, stainless, ss, inox"),
    # `fluids` lists no plastics; like drawn tubing, they are about as smooth as glass.
    ("Glass", 140, "glass, plastic, pvc, upvc, cpvc, mpvc, opvc, pvc u, pvc c, pvc m, pvc o, pvcu, "
     "pe, pe rc, hdpe, hdpe pe, mdpe, ldpe, pe hd, pehd, pead, pex, pe x, pe rt, polyethylene, "
     "polythene, pp, ppr, pp r, pp h, polypropylene, pb, abs, pvdf, ptfe"),
    ("Brass", 130, "brass, lead, copper, drawn tubing, aluminium, aluminum"),
    ("Galvanized iron", 120, "galvanized iron, galvanized, galvanized steel, gi"),
    ("Cast iron", 130, "cast iron, ci, grey iron, gray iron"),
    ("Asphalted cast iron", 140, "ductile iron, ductile, di, ductile cast iron"),
    ("Cement lining", 130, "cement lining, cement lined, cement lined ductile iron, "
     "ductile iron cement lined, dicl, cldi, cement lined steel, mscl"),
    ("Fiberglass lining", 150, "fiberglass, fibreglass, grp, frp, gre"),
    ("Concrete", 120, "concrete, reinforced concrete, rcc"),
    ("Asbestos cement tubes, New", 140, "asbestos cement, ac, fibre cement, fiber cement"),
    ("Riveted steel", 110, "riveted steel"),
    ("Wood stave", 120, "wood stave"),
)  # fmt: skip
_COEFFICIENTS = {name: c for _, c, names in _MATERIALS for name in names.split(", ")}
BY_MATERIAL = ("roughness", "hazen_williams_c")
# A grade says how strong a pipe is, and not how rough.
_GRADE = re.compile(r"(?<=pe) ?(?:63|80|100|3608|4710)\b| ?(?:304|316|321)l?\b| pipes?$")


def _key(name: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", name.lower().replace("galvanis", "galvaniz")))


@functools.cache
def _roughnesses() -> dict[str, float]:
    from fluids.friction import HHR_roughness, material_roughness, roughness_clean_names

    # Only exact names: left to itself, `fluids` finds a nearest material for any text at all.
    entries = (*HHR_roughness, *sorted(roughness_clean_names))
    table = {_key(entry): material_roughness(entry) for entry in entries}
    return table | {
        name: table[_key(value)] if isinstance(value, str) else value
        for value, _, names in _MATERIALS
        for name in names.split(", ")
    }


def of_material(name: str, material: str) -> float:
    """The value in SI of one of the inputs `BY_MATERIAL`, for new pipe."""
    table, key = _roughnesses() if name == "roughness" else _COEFFICIENTS, _key(material)
    for spelling in (key, _key(_GRADE.sub(" ", key))):
        if spelling in table:
            return float(table[spelling])
    match = nearest(key[:100], table)
    raise InputError(
        f"{name}: {material[:100]!r} is no known material."
        + (f" Did you mean {match!r}?" if match else "")
        + " Name one such as 'commercial steel', 'galvanized steel', 'cast iron', 'concrete' or "
        + f"'PVC', or give a number{' with a unit such as mm' if name == 'roughness' else ''}."
    )
