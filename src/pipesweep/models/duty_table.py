"""The periods of a year, each with its own flow, tariff and efficiency."""

import functools
import json
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..common.errors import InputError
from ..common.text import count_of
from ..inputs.variable import HUGE, Usual
from ..inputs.variables import INPUTS, Variable
from .own_tables import Described

MOST_PERIODS = 105_408  # a leap year in steps of five minutes
_MOST_WRITTEN_ANEW = 8  # periods: so few are written sooner with the rest of a study
_FACTOR = Usual(0, 20, "%")
_STORED = {
    # Hours are a share on the scale of a day or a year.
    "share": Variable("share", "1", "share of the running time", also=(("h", 1.0),)),
    "flow_factor": Variable("flow_factor", "1", "factor on the flow", ("%", "%"), usual=_FACTOR),
    "energy_price_factor": Variable(
        "energy_price_factor", "1", "factor on the energy price", low=-HUGE
    ),
    "efficiency": INPUTS["efficiency"],
}
# Columns that stand for an input, and the factor that each becomes.
SERIES = {"flow": "flow_factor", "mass_flow": "flow_factor", "energy_price": "energy_price_factor"}
COLUMNS = _STORED | {name: INPUTS[name] for name in SERIES}
COLUMNS["energy_price"] = replace(INPUTS["energy_price"], low=-HUGE)
TIMES = ("timestamp", "time", "date", "period", "hour")
CHOICES = ", ".join(COLUMNS)
# Of what pumping costs, negative prices may earn back this much. What a wider pipe saves then
# still falls with the bore, in every regime, so the cost has one minimum.
_MOST_EARNED = 1 / 3


@dataclass(frozen=True)
class Duty:
    """Make one with `read_duty`. Shares sum to 1; an efficiency of None is the input's."""

    share: tuple[float, ...]
    flow_factor: tuple[float, ...]
    energy_price_factor: tuple[float, ...]
    efficiency: tuple[float | None, ...]
    # What a table of flows or prices said besides its factors: the peak flow and the mean price.
    levels: Mapping[str, float] = field(default_factory=dict, compare=False)
    currency: str | None = field(default=None, compare=False)

    def __len__(self) -> int:
        return len(self.share)

    @property
    def in_words(self) -> str:
        return f"duty of {count_of(len(self), 'period')}"

    def __hash__(self) -> int:
        return self._hash

    @functools.cached_property
    def _hash(self) -> int:
        # Of numbers only, which hash alike in every process that it is sent to.
        return hash((len(self), self.share[:64], self.flow_factor[:64]))

    def by_flow(self) -> tuple[np.ndarray, np.ndarray]:
        """The distinct flows in rising order, and two rows with the share times price of each.

        The first is of the periods at the input's efficiency. The second is of the others, over
        their own.
        """
        factors, own = np.array(self.flow_factor), np.array(self.efficiency, float)
        paid = np.multiply(self.share, self.energy_price_factor)
        flows, which = np.unique(factors, return_inverse=True)
        parts = (paid * np.isnan(own), np.nan_to_num(paid / own))
        weights = np.array([np.bincount(which, part) for part in parts])
        return flows[flows > 0], weights[:, flows > 0]

    @functools.cached_property
    def earns(self) -> bool:
        """Whether pumping some flow is paid for, on balance."""
        return min(self.energy_price_factor) < 0 and bool((self.by_flow()[1] < 0).any())

    @functools.cached_property
    def is_free(self) -> bool:
        """Whether the energy of every flow costs nothing."""
        return not self.by_flow()[1].any()

    def check_lift(self, values: Mapping[str, Any]) -> None:
        """Downhill, a wider pipe stops the pump in some periods, and may leave those that earn."""
        if not self.earns or "static_head" not in values:
            return
        weight = 9.81 * np.nanmax(values.get("density", 1000.0))
        delivery = values.get("delivery_head", values.get("delivery_pressure", 0.0) / weight)
        if np.nanmin(values["static_head"]) + np.nanmin(delivery) < 0:
            raise InputError(
                "duty has negative prices and static_head is below 0, so the cost may have "
                "several minima. Give a catalogue, of which every size is costed."
            )

    def describe(self) -> dict[str, list[Any]]:
        """The table as JSON data, from which `read_duty` makes it again."""
        described = Described({name: list(getattr(self, name)) for name in self._filled})
        if len(self) > _MOST_WRITTEN_ANEW:
            described.json = self._json
        return described

    @functools.cached_property
    def _filled(self) -> list[str]:
        return [name for name in _STORED if set(getattr(self, name)) != {None}]

    @functools.cached_property
    def _json(self) -> str:
        return json.dumps({name: getattr(self, name) for name in self._filled})


def duty_of(
    source: str,
    columns: Mapping[str, np.ndarray],
    row: Callable[[int], str],
    currency: str | None = None,
) -> Duty:
    """From any of the `COLUMNS`, in SI. `source` and `row` name a place in messages."""
    count = max((column.size for column in columns.values()), default=0)
    if not count:
        raise InputError(f"{source} has no periods. Give rows with one or more of {CHOICES}.")
    if count > MOST_PERIODS:
        raise InputError(
            f"{source} has {count:,} periods, over the limit of {MOST_PERIODS:,}, a year in steps "
            "of five minutes. Give one year, or average it over longer steps."
        )
    share = columns.get("share", np.ones(count))
    for name in ("share", *SERIES):
        if name in columns and (empty := np.isnan(columns[name])).any():
            cure = ", or none for equal periods" if name == "share" else ""
            raise InputError(
                f"{source}, {row(int(empty.argmax()))}: the {name} is missing. Give every row a "
                f"{name}{cure}."
            )
    total = math.fsum(share.tolist())
    if total == 0:
        raise InputError(f"The shares of {source} sum to 0. Give a period a share above 0.")
    if abs(total - 1) > 1e-15:  # scaling twice would change the last digits of a stored study
        share = share / total
    flow, flow_level = _factors(source, columns, "flow_factor", np.max)
    price, price_level = _factors(source, columns, "energy_price_factor", share.dot)
    if not flow[share > 0].any():
        raise InputError(f"{source} has no flow in any period. Give one a flow above 0.")
    efficiency: list[float | None] = [None] * count
    if "efficiency" in columns:
        efficiency = [None if math.isnan(x) else x for x in columns["efficiency"].tolist()]
    duty = Duty(
        tuple(share.tolist()),
        tuple(flow.tolist()),
        tuple(price.tolist()),
        tuple(efficiency),
        flow_level | price_level,
        currency,
    )
    if (price < 0).any():
        _check_earnings(source, duty)
    return duty


def _factors(
    source: str, columns: Mapping[str, np.ndarray], factor: str, level_of: Callable[..., Any]
) -> tuple[np.ndarray, dict[str, float]]:
    """A column of factors; and if it was given as flows or prices, what a factor of 1 is."""
    names = [name for name in columns if SERIES.get(name, name) == factor]
    if names[1:]:
        raise InputError(f"{source} has both {names[0]} and {names[1]}. Keep one of the two.")
    values = columns[names[0]] if names else np.ones(len(next(iter(columns.values()))))
    if names in ([], [factor]):
        return np.where(np.isnan(values), 1.0, values), {}
    level = float(level_of(values))
    if level <= 0 and factor == "energy_price_factor":
        raise InputError(f"The prices of {source} average {level:.3g} a kWh. Give a longer series.")
    return values / (level or 1.0), {names[0]: level}


def _check_earnings(source: str, duty: Duty) -> None:
    flows, weights = duty.by_flow()
    for power in (1, 2, 3):  # the static head, and laminar and turbulent losses
        costs = weights * (flows / flows[-1]) ** power
        if -costs[costs < 0].sum() > _MOST_EARNED * costs[costs > 0].sum():
            raise InputError(
                f"The negative prices of {source} earn back over a third of what pumping costs, "
                "so the cost may have no single minimum. Add the network's charges to the "
                "prices, or give a longer series."
            )
