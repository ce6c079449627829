"""One open project of EPANET's toolkit, which numbers its nodes and links from 1."""

import re
import tempfile
import weakref
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import epanet
import numpy as np
from epanet_plus import EpanetConstants as EN

from ..common.errors import InputError
from ..common.files import unify_lines

FOOT = 0.3048
_GALLON, _DAY = 3.785411784e-3, 86400
# By EPANET's number for a unit of flow: its own rounded count of them in 1 ft³/s, and one in m³/s.
_FLOW_UNITS = (
    (1.0, FOOT**3),
    (448.831, _GALLON / 60),
    (0.64632, 1e6 * _GALLON / _DAY),
    (0.5382, 4546.09 / _DAY),
    (1.9837, 43560 * FOOT**3 / _DAY),
    (28.317, 1e-3),
    (1699.0, 1e-3 / 60),
    (2.4466, 1e3 / _DAY),
    (101.94, 1 / 3600),
    (2446.6, 1 / _DAY),
    (0.028317, 1.0),
)
_FIRST_ERROR = 100  # lower codes are warnings
_UNSETTLED = (1, 2)  # the warnings "unbalanced" and "unstable"
_UNOPENED = (302, 303)  # the input and the report, which are both scratch files
_ERRORS_TOLD = 5
# Options that would make EPANET read or write another file.
_OTHER_FILES = re.compile(r"(?im)^[ \t]*(?:HYDR\w*[ \t]+(?:USE|SAVE)|FILE[ \t]+\S+[ \t]*$).*$")


def _release(handle: int, folder: tempfile.TemporaryDirectory) -> None:
    epanet.EN_closeH(handle)
    epanet.EN_deleteproject(handle)
    folder.cleanup()


class Project:
    """Each function of the toolkit is a method, without its prefix, that raises its errors."""

    def __init__(self, text: str, name: str) -> None:
        self.name, self.handle = name, epanet.EN_createproject()[1]
        folder = tempfile.TemporaryDirectory(prefix="pipesweep-", ignore_cleanup_errors=True)
        weakref.finalize(self, _release, self.handle, folder)
        source, self._report = Path(folder.name, "network.inp"), Path(folder.name, "report.txt")
        self._text = _OTHER_FILES.sub("", unify_lines(text))
        source.write_bytes(self._text.encode())
        self._require(epanet.EN_open(self.handle, str(source), str(self._report), "")[0])
        self.setstatusreport(0)
        units = self.getflowunits()
        per_cubic_foot, exact = _FLOW_UNITS[units]
        # One of each of the file's units in SI, as EPANET takes it.
        self.flow = FOOT**3 / per_cubic_foot
        self.length, self.bore = (FOOT, 0.0254) if units < EN.EN_LPS else (1.0, 1e-3)
        self.wall = 1e-3 * self.length if self.getoption(EN.EN_HEADLOSSFORM) == EN.EN_DW else 1.0
        self.rounding = exact / self.flow  # a true flow over EPANET's

    def __getattr__(self, name: str) -> Callable[..., Any]:
        return partial(self._call, getattr(epanet, f"EN_{name}"))

    def _call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        code, *values = function(self.handle, *arguments)
        self._require(code)
        return values[0] if len(values) == 1 else values

    def attempt(self, name: str, *arguments: Any) -> list[Any] | None:
        """What a function gives, or None if it fails."""
        code, *values = getattr(epanet, f"EN_{name}")(self.handle, *arguments)
        return values if code < _FIRST_ERROR else None

    def balances(self) -> bool:
        """Solve, and say whether EPANET found the flows."""
        code = epanet.EN_runH(self.handle)[0]
        return code < _FIRST_ERROR and code not in _UNSETTLED

    def nodes(self, quantity: int) -> np.ndarray:
        # Not the functions that end in _NPY: in epanet-plus 0.3 they never free their arrays.
        return np.array(self.getnodevalues(quantity), float)

    def links(self, quantity: int) -> np.ndarray:
        return np.array(self.getlinkvalues(quantity), float)

    def start(self) -> None:
        """Make it ready to solve. EPANET finds some faults of a file only now."""
        self.openH()
        self.setreport("MESSAGES NO")

    def _require(self, code: int) -> None:
        if code < _FIRST_ERROR:
            return
        epanet.EN_closeH(self.handle)
        epanet.EN_close(self.handle)  # which completes the report
        if code in _UNOPENED:
            raise OSError(
                "EPANET cannot open its scratch files. Each loading that closes a pump or a valve "
                "keeps one open: allow more with `ulimit -n`, or use fewer workers"
            )
        faults = self._faults() or [epanet.EN_geterror(code)[1]]
        more = [f"and {len(faults) - _ERRORS_TOLD} more"] * (len(faults) > _ERRORS_TOLD)
        told = "; ".join([*faults[:_ERRORS_TOLD], *more])
        raise InputError(f"EPANET refuses {self.name}. {told}. Mend the file.")

    def _faults(self) -> list[str]:
        """The errors in the report, each with the number of the line that it quotes."""
        report = self._report.read_text("utf-8", "replace") if self._report.exists() else ""
        numbers: dict[str, int] = {}
        for number, line in enumerate(self._text.split("\n"), 1):
            numbers.setdefault(" ".join(line.split()), number)
        faults = []
        for error, quoted in re.findall(r"(?m)^\s*(Error (?!200)\d+:.*)(?=\n(.*))", report):
            fault, quoted = " ".join(error.split()).rstrip(":."), " ".join(quoted.split())
            is_quoted = quoted and quoted in numbers
            faults.append(
                fault + f", in line {numbers.get(quoted)}: {quoted[:80]!r}" * bool(is_quoted)
            )
        return faults
