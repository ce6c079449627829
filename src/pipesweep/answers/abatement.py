"""The front of cost against emissions, as a table and a sentence."""

import itertools
from collections.abc import Sequence

from ..common.text import number, share
from ..standards.abatement import Option, cost_a_tonne
from .answer import Cell, Column, Figure, Table
from .voice import Voice
from .wording import plain


def option_name(option: Option, voice: Voice) -> str:
    size = plain(option.size) or voice.stated("diameter", option.diameter, 3)
    return size if option.rival in size else f"{plain(option.rival)} {size}"


def a_tonne(start: Option, end: Option, voice: Voice) -> str:
    return f"{number(cost_a_tonne(start, end), 3)} {voice.currency or ''}/t".replace(" /", "/")


def front_verdict(front: Sequence[Option], voice: Voice) -> str:
    cheapest, cleanest = front[0], front[-1]
    if cheapest is cleanest:
        return f"{option_name(cheapest, voice)} is the cheapest, and also emits the least."
    step = min(front[1:], key=lambda option: cost_a_tonne(cheapest, option))
    less = share(1 - step.emissions / cheapest.emissions)
    return (
        f"{option_name(cheapest, voice)} is the cheapest. {option_name(step, voice)} avoids carbon "
        f"at the least cost: {less} of it, at {a_tonne(cheapest, step, voice)}."
    )


def front_table(front: Sequence[Option], voice: Voice) -> Table:
    def prices(title: str, starts: Sequence[Option]) -> Column:
        values = itertools.starmap(cost_a_tonne, zip(starts, front[1:], strict=False))
        cells: list[Cell] = ["", *(Figure(x, number(x, 3)) for x in values)]
        return Column(f"{title} [{voice.currency or 'money'}/t]", cells)

    return Table.of(
        "Cost against emissions",
        Column("Pipe", [option_name(x, voice) for x in front]),
        voice.column("total_cost", [x.cost for x in front], "Cost"),
        voice.column("emissions", [x.emissions for x in front]),
        prices("A tonne avoided, from the row above", front),
        prices("From the cheapest", [front[0]] * len(front)),
        note="Every other pipe costs more and emits more than one of these. No carbon is priced.",
    )
