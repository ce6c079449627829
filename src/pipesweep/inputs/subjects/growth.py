"""What changes from year to year."""

from ..variable import Is, Subject, Usual, Variable, rate

ONE_FLOW = (
    "It is sized for one steady flow. Give the design year's, with the hours that use as much "
    "energy."
)

AGEING = Subject(
    rate("flow_growth", "yearly growth of the flow", default=0.0, needs="interest_rate"),
    Variable(
        "roughness_growth",
        "m/year",
        "yearly growth of the roughness",
        ("mm/year", "in/year"),
        high=0.1,
        usual=Usual(1e-6, 2.5e-3, "mm/year"),
        default=0.0,
        needs="interest_rate",
    ),
    traits=Is.GROWTH | Is.SPARSE,
    network_cure=ONE_FLOW,
)
