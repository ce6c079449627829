"""Standard pipe series, with the dimensions that the `fluids` package tabulates."""

import functools
import math
import re
from fractions import Fraction

from ..common.errors import InputError
from ..inputs.units import split
from ..inputs.variables import INPUTS
from .sizes import Catalogue

# People's names, and those in `fluids` of the tables that make up each. {} is the ratio.
_FAMILIES = (
    (r"STANDARD|STDWT", ("STD",)),
    (r"STAINLESS(\d+)S", ("{}S",)),
    (r"U?PVC(40|80|120)", ("{}D1785",)),
    (r"CPVC(40|80)", ("S{}F441IPS",)),
    (r"ABS(40|80)", ("{}D1527",)),
    (r"(?:HD)?PE(?:4710)?(?:IPS)?S?DR(\d+)(?:IPS)?", ("DR{}F2619IPS",)),
    (r"(?:PVC|AWWA)*C900(?:PVC)?S?DR(\d+)", ("DR{}C900", "CIDR{}C905")),
    (r"(?:PVC|AWWA)*C905(?:PVC)?S?DR(\d+)", ("CIDR{}C905",)),
    (r"U?PVC(?:IPS|D2241)?S?DR(\d+)", ("DR{}D2241",)),
    (r"(?:PVC)?PIPS?DR(\d+)", ("DR{}D2241PIP",)),
)
_NO_PART = r"SCHEDULE|SCHED|SCH|[\s.,_-]"
_METRIC = re.compile(r"BS1387.*|.*F441SI")  # named by DN, not by inches
_DN = {6: 0.125, 8: 0.25, 10: 0.375, 15: 0.5, 20: 0.75, 32: 1.25, 40: 1.5, 65: 2.5, 80: 3, 90: 3.5}
OFFERED = "PE SDR 11, PVC SDR 21, C900 DR 18, PVC schedule 40, CPVC schedule 80, BS 1387 medium"


def _tables(name: str) -> list[str]:
    from fluids.piping import schedule_lookup

    words = re.sub(r"\b(?:(?:CARBON )?STEEL|PIPE)\b|(?<=\d)\.0\b", "", name.upper()).strip()
    key = re.sub(_NO_PART, "", words)
    if key not in schedule_lookup:  # the material may come last
        key = re.sub(_NO_PART, "", re.sub(r"^((?:S?DR|SCH\w*)\W*[\d.]+S?) (.+)", r"\2\1", words))
    keys = [key]
    for pattern, tables in _FAMILIES:
        if match := re.fullmatch(pattern, key):
            keys = [table.format(*match.groups()) for table in tables]
    return [key for key in keys if key in schedule_lookup]


def schedules() -> list[str]:
    """The names of the steel schedules."""
    from fluids.piping import schedule_lookup

    return [key for key in schedule_lookup if re.fullmatch(r"\d+S?|STD|XX?S", key)]


def ratios_like(name: str) -> list[str]:
    """The dimension ratios in which the family of `name` is known."""
    family = re.sub(r"[\d.,]+\s*$", "", name)
    ratios = ("7", "7.3", "9", "11", "13.5", "14", "17", "18", "21", "25", "26", "32.5", "35", "41")
    known = [ratio for ratio in (*ratios, "51", "64", "81") if _tables(family + ratio)]
    return known if "DR" in family.upper() else []


@functools.lru_cache(maxsize=32)
def standard_series(name: str) -> Catalogue | None:
    """The unpriced sizes of a series such as "schedule 40", or None if it is none."""
    from fluids.piping import schedule_lookup

    sizes = {}
    for key in _tables(name):
        for size, bore, outer in zip(*schedule_lookup[key][:3], strict=True):
            title = f"DN{size:g}" if _METRIC.fullmatch(key) else _in_inches(size)
            sizes[title] = bore / 1000, outer / 1000 if outer > bore else math.nan
    if not sizes:
        return None
    bores, outers = zip(*sizes.values(), strict=True)
    return Catalogue(sizes, bores, outer_diameters=outers)


def schedule_of(catalogue: Catalogue) -> str | None:
    """The steel schedule that a catalogue is, if any."""
    return next((key for key in schedules() if standard_series(key) == catalogue), None)


def _in_inches(size: float) -> str:
    whole, part = divmod(Fraction(size), 1)
    return "NPS " + "-".join(str(term) for term in (whole, part) if term)


def diameters_in_schedule(size: str, schedule: str, is_metric: bool) -> tuple[float, float]:
    """The bore and outside of a nominal size, such as '1-1/2"' or 'DN40', in a steel schedule."""
    text = re.sub(r'(?i)^(?:nps|dn)|(?:in\.?|inch|mm|["″”])$', "", size).strip()
    is_metric = is_metric or bool(re.search("(?i)dn|mm", size))
    series = standard_series(schedule)
    try:
        number = split(f"{text} in", INPUTS["diameter"])[0]
        name = _in_inches(_DN.get(int(number), number / 25) if is_metric else number)
    except (ValueError, OverflowError):
        name = ""
    if series is None or name not in series.names:
        raise InputError(
            f"no size {size!r} is known in the schedule {schedule!r}. Add a column of bores, "
            "or leave the row out with where."
        )
    assert series.outer_diameters
    return series.diameters[k := series.names.index(name)], series.outer_diameters[k]
