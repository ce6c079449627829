"""What is declared about one input or output, and about a subject that several belong to."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Flag, auto
from functools import partial
from typing import Any, Literal, NamedTuple

from .flags import FLAGS

HUGE = 1e30  # no real input is this large, and products of a few such still fit a float
HOURS_A_YEAR = 8766.0
ATMOSPHERE = 101325.0

# What a unit alone does not tell, and reading one depends on. Most variables need none.
Kind = Literal["", "absolute", "gauge", "head", "demand", "count"]


class Usual(NamedTuple):
    """Where real values lie. A bare number outside may have been meant in one of `units`."""

    low: float
    high: float
    units: str  # separated by commas, the likeliest first
    odd: tuple[tuple[float, float], ...] = ()  # spans that are possible, but famous in such a unit


class Is(Flag):
    """What other code may ask of a variable, in place of its name."""

    PLAIN = 0
    LIMIT = auto()  # it bounds the diameter, and costs nothing
    CAP = auto()  # a limit that bounds it from above
    FRICTIONLESS = auto()  # a limit whose bore does not depend on friction
    BY_SIZE = auto()  # a price list may give each size its own
    WALL = auto()  # what a friction law knows of the wall
    WHOLE_LINE = auto()  # it does not grow with the line, and so is weighed against its length
    HEAD = auto()  # it adds to the pump's head, and below 0 it may drive the flow
    RISE = auto()  # it changes its sign with the direction of the flow
    PEAK = auto()  # the peak pressure is worth telling where it is given
    GROWTH = auto()  # it makes the years differ
    FLOW_FACTOR = auto()  # at 0 nothing flows
    TIME_FACTOR = auto()  # at 0 the line never runs
    ENERGY_FACTOR = auto()  # at 0 energy is free
    DRIVE = auto()  # it means nothing without a pump or a compressor
    SUCTION = auto()  # of liquid lines, only a suction line takes it
    # In a line list:
    PROPERTY = auto()  # of the fluid, whose name replaces it
    STATE = auto()  # lists tell it of every line, so it is read only where a line needs it
    ONE_PHASE = auto()  # the study's value for liquids does not suit a gas, nor the reverse
    SPARSE = auto()  # an empty cell means the default
    # A network refuses an input that is none of the next three.
    SHARED = auto()  # one value for the whole network
    OF_A_LINK = auto()  # that, or a column
    NETWORK_OWN = auto()  # the network applies it, and the model of one line never sees it
    SCALING = auto()  # it multiplies the yearly cost of every pipe alike
    OF_NEW_PIPES = auto()  # it does not hold for a pipe that is there already


@dataclass(frozen=True)
class Variable:
    """A named quantity. A bare number is in `unit`; `shown` is for people, in SI and US."""

    name: str
    unit: str
    meaning: str
    shown: tuple[str, str] | None = None
    low: float = 0.0
    high: float = HUGE
    above_low: bool = False  # `low` itself is out of range
    also: tuple[tuple[str, float], ...] = ()  # units of other dimensions, and their worth in `unit`
    kind: Kind = ""
    usual: Usual | None = None
    short: str = ""  # a name in words, where the meaning is too long for one
    default: float | None = None
    traits: Is = Is.PLAIN
    needs: str = ""  # the input without which it has no effect
    shows: tuple[str, ...] = ()  # outputs that it switches on
    as_head: str = ""  # the input that takes this pressure when it is given as a head
    relatives: tuple[str, ...] = ()  # where a value belongs, if its unit does not fit here
    instead: tuple[str, ...] = ()  # what says the same in a model that does not take it
    network_cure: str = ""  # what to do, since a network refuses it
    # Titles of its column, separated by commas. One may imply a unit, as "sg [SG]" does.
    titles: str = ""  # taken as its name
    guesses: str = ""  # taken so over numbers with a unit, unless a surer title is there
    family: str = ""  # within one, the unit of a column or a cell says which input it gives
    row: tuple[int, str] | None = None  # an output's place and title in the table of one case

    def __hash__(self) -> int:
        return hash(self.name)  # every conversion of a unit looks one up in a cache

    def like(self, name: str, meaning: str, **changes: Any) -> "Variable":
        """Another variable with this one's units and range, and none of its other facts."""
        kept = ("unit", "shown", "low", "high", "above_low", "also", "kind", "usual")
        return Variable(
            name, meaning=meaning, **{key: getattr(self, key) for key in kept} | changes
        )

    @property
    def is_limit(self) -> bool:
        return Is.LIMIT in self.traits

    @property
    def label(self) -> str:
        """A short name in words, such as 'Pump head'."""
        words = self.short or self.meaning
        return words[:1].upper() + words[1:]

    @property
    def is_money(self) -> bool:
        is_rate = self.unit.startswith("1/") and ("price" in self.name or "cost" in self.name)
        return is_rate or self.name.startswith("price_per_")

    @property
    def has_currency(self) -> bool:
        """Whether the study's currency belongs in its unit. This holds for a statistic too."""
        is_sum = "present_value" in self.name or "investment" in self.name
        return self.is_money or self.unit == "1/year" or is_sum

    @property
    def least(self) -> float:
        """The smallest value allowed."""
        return math.nextafter(self.low, math.inf) if self.above_low else self.low

    @property
    def range_in_words(self) -> str:
        unit = "" if self.unit == "1" else f" {self.unit}"
        if self.low <= -HUGE:
            return "finite"
        if self.high >= HUGE:
            return f"{'above' if self.above_low else 'at least'} {self.low:g}, and finite"
        if self.above_low:
            return f"above {self.low:g} and at most {self.high:g}{unit}"
        return f"from {self.low:g} to {self.high:g}{unit}"

    def shown_unit(self, system: str = "si") -> str:
        """The unit in which to show this to people who work in "si" or "us" units."""
        return self.shown[system == "us"] if self.shown else self.unit

    @property
    def attrs(self) -> dict[str, Any]:
        """Attributes for an xarray variable."""
        attrs: dict[str, Any] = {"long_name": self.meaning, "units": self.unit}
        if self.name == "status":
            attrs["flag_masks"] = [flag.mask for flag in FLAGS.values()]
            attrs["flag_meanings"] = " ".join(FLAGS)
        return attrs


Choice = tuple[tuple[str, ...], ...]  # ways to say one thing; each way is a set of inputs


def required(*names: str) -> tuple[Choice, ...]:
    return tuple(((name,),) for name in names)


def one_of(*names: str) -> Choice:
    return tuple((name,) for name in names)


def names_in(*choices: Choice) -> tuple[str, ...]:
    return tuple(name for choice in choices for way in choice for name in way)


class Subject:
    """Inputs that a model takes together. Those in no choice are optional."""

    def __init__(
        self,
        *inputs: Variable,
        borrows: tuple[str, ...] = (),  # inputs that other subjects declare
        choices: tuple[Choice, ...] = (),  # one way of each must be given
        optional_choices: tuple[Choice, ...] = (),  # one whole way of each, or none
        outputs: tuple[Variable, ...] = (),  # on request, or where an input `shows` them
        traits: Is = Is.PLAIN,  # this and the next hold for each of `inputs`
        network_cure: str = "",
    ) -> None:
        self.inputs = tuple(
            replace(x, traits=x.traits | traits, network_cure=x.network_cure or network_cure)
            for x in inputs
        )
        self.names = (*(x.name for x in inputs), *borrows)
        self.choices, self.optional_choices, self.outputs = choices, optional_choices, outputs


def positive(*args: Any, **facts: Any) -> Variable:
    return replace(Variable(*args, **facts), above_low=True)


def quantity(unit: str, shown: Any = None, **common: Any) -> Callable[..., Variable]:
    """What declares variables of one kind, from a name, a meaning and the facts that differ."""
    return lambda name, meaning, **facts: Variable(name, unit, meaning, shown, **common | facts)


RATE = Usual(1e-3, 0.49, "%")
_ABSOLUTE = Usual(1e4, 5e7, "bara, psia, kPa")

number = quantity("1")
ratio = quantity("1", above_low=True)
fraction = quantity("1", ("%", "%"))
yearly = quantity("1", ("%", "%"), high=1, also=(("1/year", 1.0),))
rate = partial(yearly, low=-0.5, usual=RATE)
cost = quantity("1/year")
distance = quantity("m", ("m", "ft"))
head = partial(distance, low=-HUGE, kind="head")
bore = quantity("m", ("mm", "in"), low=1e-6, high=1e3, usual=Usual(0.005, 3.9, "mm, in"))
speed = quantity("m/s", ("m/s", "ft/s"))
power = quantity("W", ("kW", "hp"))
absolute = quantity("Pa", ("bara", "psia"), above_low=True, kind="absolute", usual=_ABSOLUTE)
gauge = quantity("Pa", ("barg", "psig"), low=-ATMOSPHERE, kind="gauge")
drop = quantity("Pa", ("bar", "psi"))
gradient = quantity("Pa/m", ("Pa/m", "psi/100 ft"))
