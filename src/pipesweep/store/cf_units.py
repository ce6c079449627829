"""Our units as UDUNITS must have them, which is what the CF conventions ask of a NetCDF file."""

from typing import Any

from ..inputs.units import in_file_units
from ..inputs.variables import INPUTS

_SPELLINGS = {
    "gpm": "US_liquid_gallon/min",
    "gal/day": "US_liquid_gallon/day",  # its gal is an acceleration
    "cP": "mPa s",
    "cSt": "mm^2/s",
    "psia": "psi",
    "psig": "psi",
    "psi/100 ft": "psi/(100 ft)",
    "ft/100 ft": "ft/(100 ft)",
    "lb/lbmol": "g/mol",
}


def cf_attrs(attrs: dict[Any, Any]) -> dict[Any, Any]:
    """Where the spelling changes, the usual one stays in `usual_units`."""
    unit = str(attrs.get("units", ""))
    spelt = _SPELLINGS.get(unit, unit.replace("kWh", "(kW h)"))
    if unit == "scfm":  # an amount of gas, for which it has no word
        molar = next(variable for variable in INPUTS.values() if variable.unit == "mol/s")
        spelt = f"{1 / in_file_units(1.0, molar, 'us')[0]:.15g} mol/s"
    return attrs if spelt == unit else attrs | {"units": spelt, "usual_units": unit}
