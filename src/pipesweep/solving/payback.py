"""What a new pipe saves against one that is there already, and when it has paid for itself."""

import math
from typing import NamedTuple

import numpy as np

from .present_values import Pipes, annuity

_RUNNING = ("energy_cost", "carbon_cost", "heat_cost")
_JUST_AFTER = 1 + 1e-4  # so that a pump that falls due at the end of a year counts in it


class Payback(NamedTuple):
    """Paybacks are in years: infinite if not reached within the lifetime."""

    outlay: float  # what is paid at the start, less what the existing pipe would take
    yearly_saving: float  # in `total_cost`, so after the capital is charged
    present_saving: float  # the same, over the new pipe's lifetime
    simple: float
    discounted: float  # NaN if no interest rate is given


def payback(new: Pipes, existing: Pipes) -> Payback:
    """Each has one pipe. Within a year, its saving counts as coming in evenly."""
    ours, theirs = (x.solve("total_cost", "present_value") for x in (new, existing))
    saving = (theirs["total_cost"] - ours["total_cost"]).item()
    lifetime = new.values.get("lifetime")
    years = np.arange(1.0, math.ceil(lifetime or 1) + 1)
    (paid, bills), (spared, old_bills) = _cash_flow(new, years), _cash_flow(existing, years)
    outlay, saved = paid - spared, old_bills - bills
    if lifetime is None:
        simple = max(outlay, 0) / saved[0] if saved[0] > 0 else math.inf
        paybacks = [simple, math.nan]
    else:
        discounted = saved / (1 + new.values["interest_rate"]) ** years
        paybacks = [_repaid(outlay, each, lifetime) for each in (saved, discounted)]
    return Payback(outlay, saving, saving * annuity(ours).item(), *paybacks)


def _cash_flow(pipe: Pipes, years: np.ndarray) -> tuple[float, np.ndarray]:
    """What is paid at the start and in each year. Salvage comes too late to repay anything."""
    whole = pipe.solve("pipe_investment", "pump_investment", "embodied_carbon", "maintenance_cost")
    pump, upkeep = whole["pump_investment"].item(), whole["maintenance_cost"].item()
    carbon = pipe.values.get("carbon_price", 0.0) * whole["embodied_carbon"].item() / 1000
    start = whole["pipe_investment"].item() + pump + carbon
    unbuilt = dict.fromkeys(pipe.values.keys() & {"pipe_carbon", "listed_pipe_carbon"}, 0.0)
    if "interest_rate" not in pipe.values:
        level = sum(x.item() for x in pipe.solve(*_RUNNING).values())
        return start, np.full(years.size, level + upkeep)
    # A life cut short after each year gives the present value of the bills until then.
    cut = pipe.solve(*_RUNNING, "total_cost", "present_value", lifetime=years, **unbuilt)
    until = annuity(cut) * sum(cut[name] for name in _RUNNING)
    if pump:
        ends = np.minimum(years * _JUST_AFTER, pipe.values["lifetime"])
        later = pipe.solve("replacement_cost", "pump_capital_cost", lifetime=ends)
        until += pump * later["replacement_cost"] / np.fmax(later["pump_capital_cost"], 1e-300)
    return start, np.diff(until, prepend=0) * (1 + pipe.values["interest_rate"]) ** years + upkeep


def _repaid(outlay: float, savings: np.ndarray, lifetime: float) -> float:
    """From when on the balance stays in credit."""
    balance = np.r_[0, savings.cumsum()] - outlay
    if not balance[-1] >= 0:
        return math.inf
    if not (owing := np.flatnonzero(balance < 0)).size:
        return 0.0
    when = owing[-1] - balance[owing[-1]] / savings[owing[-1]]
    return float(when) if when <= lifetime else math.inf
