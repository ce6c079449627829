"""Fill the cache of kernels before it is needed."""

from collections.abc import Sequence
from pathlib import Path

from pipesweep_kernels.machine.cache import cache_folders

from ..answers.case import case_answer
from ..answers.voice import Voice
from ..common.errors import InputError
from ..solving.one_case import solve_one
from ..studies.document import StudySource
from .choosing import load_job

_COSTS = {
    "length": 1000.0,
    "efficiency": 0.7,
    "hours": 6000.0,
    "energy_price": 0.1,
    "pipe_price": 900.0,
    "price_exponent": 1.3,
    "interest_rate": 0.06,
    "lifetime": 30.0,
}
_LIQUID = _COSTS | {"flow": 0.05, "density": 998.0, "viscosity": 1e-3}
_GAS = _COSTS | {
    "mass_flow": 5.0,
    "molar_mass": 0.018,
    "heat_capacity_ratio": 1.3,
    "viscosity": 1.2e-5,
    "temperature": 288.0,
    "outlet_pressure": 2e6,
}
_LIMITS = {"max_velocity": 20.0, "max_pressure_drop": 2e5, "elbow_90": 4.0}
_USUAL_LINES = (
    ("lifecycle", _LIQUID),
    ("lifecycle", _LIQUID | _LIMITS | {"static_head": 10.0}),
    ("gas", _GAS),
    ("gas", _GAS | _LIMITS),
)


def fill_cache(studies: Sequence[StudySource] = ()) -> Path:
    """Compile the kernels of these studies, or else of the usual lines. Return their folder."""
    folder = cache_folders()[1]
    if folder is None:
        raise InputError("No folder can keep the kernels. Set NUMBA_CACHE_DIR to a writable one.")
    for job in [load_job(study) for study in studies]:
        job.warm_up()
    for model, inputs in () if studies else _USUAL_LINES:
        for catalogue in (None, "schedule 40"):
            case = solve_one(inputs, model=model, catalogue=catalogue)
            case_answer(case, Voice.of_problem(case.problem, "si", None))
    return folder.absolute()
