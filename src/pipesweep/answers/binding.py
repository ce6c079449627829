"""Which limit decided one case's answer, and what that costs."""

import numpy as np

from ..common.text import share
from ..inputs.variables import ATMOSPHERE, OUTPUTS
from ..solving.limits import CANNOT_CARRY, RATING, limits_broken, loosened
from ..solving.one_case import Case, solve_sizes
from .voice import Voice

_EITHER_SIDE = np.array([1 - 1e-5, 1 + 1e-5])


def what_bound(case: Case, voice: Voice) -> dict[str, str]:
    """For an optimum that is `at_limit`: sentences in place of the general ones, by warning.

    An empty sentence stands for a warning that another one covers.
    """
    return (_bound_size if case.problem.catalogue else _bound_bore)(case, voice)


def _bound_size(case: Case, voice: Voice) -> dict[str, str]:
    problem, answer = case.problem, case.answer
    solved, broken = solve_sizes(problem, case.values, ["total_cost"])
    costs = solved["total_cost"]
    cheaper = (costs < answer["total_cost"]) & ~broken.pop(CANNOT_CARRY)
    savings = 1 - costs / answer["total_cost"]

    def rival(among: np.ndarray) -> tuple[int, str]:
        """The cheapest; but where narrower is always cheaper, the one that came nearest."""
        ranks = np.where(among, savings, np.nan)
        k = int(np.nanargmax(ranks) if problem.is_driven else np.nanargmin(ranks))
        return k, f"decided the size: {voice.size(k)} would cost {share(savings[k])} less"

    weak = cheaper & broken.get(RATING, False)
    others = np.any([np.zeros_like(cheaper), *(x for n, x in broken.items() if n != RATING)], 0)
    said = {"at_limit": ""}
    if (weak & ~others).any():
        k, saving = rival(weak & ~others)
        borne = voice.amount("peak_pressure", _peak_pressures(case)[k])
        said["rating_decided"] = (
            f"{_subject([RATING], voice)} {saving}, but would have to bear {borne}."
        )
    strong = cheaper & ~weak
    if strong.any() or (cheaper.any() and "rating_decided" not in said):
        k, saving = rival(strong if strong.any() else cheaper)
        names = [name for name, where in broken.items() if where[k]]
        said["at_limit"] = f"{_subject(names, voice)} {saving}, but breaks {_them(names)}."
    return said if cheaper.any() else {}


def _peak_pressures(case: Case) -> np.ndarray:
    name = case.problem.model.peak
    zero = ATMOSPHERE if OUTPUTS[name].kind == "absolute" else 0
    return solve_sizes(case.problem, case.values, [name])[0][name] - zero


def _bound_bore(case: Case, voice: Voice) -> dict[str, str]:
    problem, values, answer = case.problem, case.values, case.answer
    broken = limits_broken(problem, {**values, "diameter": answer["diameter"] * _EITHER_SIDE})
    if broken.pop(CANNOT_CARRY).any():
        return {"at_limit": "A narrower pipe would be cheaper, but could not carry the flow."}
    names = [name for name, where in broken.items() if where.any()]
    if not names:
        return {}
    free = problem.with_outputs("diameter", "total_cost").solve(loosened(values, names))
    said = f"{_subject(names, voice)} decided the diameter"
    if free["total_cost"] < answer["total_cost"] and problem.is_driven:
        bore = voice.amount("diameter", float(free["diameter"]))
        saving = share(1 - float(free["total_cost"]) / answer["total_cost"])
        said += f": without {_them(names)}, {bore} would cost {saving} less"
    return {"at_limit": f"{said}.", **({"rating_decided": ""} if RATING in names else {})}


def _subject(names: list[str], voice: Voice) -> str:
    return "The " + " and the ".join(map(voice.name, names))


def _them(names: list[str]) -> str:
    return "them" if names[1:] else "it"
