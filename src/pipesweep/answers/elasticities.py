"""How the optimum of one case answers to each input."""

from ..common.text import number
from .answer import Answer, Column, Figure, Table
from .result import Result


def elasticities(result: Result) -> Answer:
    names = [str(name) for name in result.data if str(name).endswith("_elasticity")]
    if not names or result.data[names[0]].size > result.data.sizes["input"]:
        return Answer()
    voice = result.voice
    columns = [
        Column(
            voice.label(name.removesuffix("_elasticity")),
            [Figure(float(x), number(round(x, 6), 3)) for x in result.row(name)],
        )
        for name in names
    ]
    inputs = Column("Input", list(map(voice.label, result.row("input"))))
    caption = "Elasticities: the change in per cent when an input grows by 1 %"
    return Answer(tables=[Table.of(caption, inputs, *columns)])
