"""How many of each named fitting a line has."""

from ..fittings import FITTINGS
from ..variable import Is, Subject, number

COUNTS = Subject(
    *(
        number(name, f"number of {x.meaning}", high=1e6, kind="count", short=x.short)
        for name, x in FITTINGS.items()
    ),
    traits=Is.WHOLE_LINE | Is.OF_A_LINK,
)
