"""What changes from year to year."""

from typing import Any

from ..variable import RATE, Is, Subject, Usual, Variable, yearly

ONE_FLOW = (
    "It is sized for one steady flow. Give the design year's, with the hours that use as much "
    "energy."
)
_FROM_NONE: dict[str, Any] = {"default": 0.0, "needs": "interest_rate"}

AGEING = Subject(
    yearly("flow_growth", "yearly growth of the flow", low=-0.5, high=1, usual=RATE, **_FROM_NONE),
    Variable(
        "roughness_growth",
        "m/year",
        "yearly growth of the roughness",
        ("mm/year", "in/year"),
        high=0.1,
        usual=Usual(1e-6, 2.5e-3, "mm/year"),
        **_FROM_NONE,
    ),
    traits=Is.GROWTH | Is.SPARSE,
    network_cure=ONE_FLOW,
)
