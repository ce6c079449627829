"""The tables that belong to a posed problem. Calls, study files and options all go by this list.

Each is a field of `Definition`. Its reader takes what a user gives, what `describe` wrote, or its
own result. That result is hashable, and has `describe()`, `in_words` and `currency`.
"""

import functools
from collections.abc import Callable
from importlib import import_module
from typing import Any, NamedTuple

from ..inputs.subjects.growth import ONE_FLOW


class OwnTable(NamedTuple):
    module: str  # it has read_<name>, and is imported late, so that `--help` needs no NumPy
    meaning: str
    column: str  # an example of saying what a column is
    network_cure: str


class Described(dict[str, Any]):
    json: str  # every result carries it, and a long table takes longer to write than to solve


TABLES = {
    "duty": OwnTable(
        "duty_reading", "periods or a series of flow and tariff", "flow [L/s]=FT-101", ONE_FLOW
    ),
    "profile": OwnTable(
        "profile_reading",
        "a survey of chainage and elevation, in place of length and static head",
        "elevation [m]=Z",
        "Give each link its length and elevation in the table.",
    ),
    "pump_curve": OwnTable(
        "pump_reading",
        "flow, head and efficiency of one pump, in place of efficiency",
        "head [ft]=TDH",
        "Its pump gives the head that the design needs. Give efficiency.",
    ),
}
# Settings that are off unless they are given, and that a study records only then.
OPTIONS = ("class_by_reach", "speed_drive", "drive")
AMONG_INPUTS = ("fluid", *TABLES, *OPTIONS)  # settings that may also stand among the inputs


def read_table(name: str, source: Any) -> Any:
    return _reader(name)(source)


@functools.cache
def _reader(name: str) -> Callable[[Any], Any]:
    module = import_module(f".{TABLES[name].module}", __package__)
    return getattr(module, f"read_{name}")
