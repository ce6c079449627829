"""What only a branched network takes."""

from ..variable import Is, Subject, gauge, head, ratio

NETWORK = Subject(
    head("source_head", "level of the water at the source", default=0.0),
    head(
        "min_pressure_head",
        "lowest pressure head allowed at a node",
        default=0.0,
        traits=Is.OF_A_LINK,
        family="node pressure",
    ),
    gauge(
        "min_node_pressure",
        "lowest gauge pressure allowed at a node",
        default=0.0,
        traits=Is.OF_A_LINK,
        as_head="min_pressure_head",
        family="node pressure",
    ),
    ratio(
        "demand_factor",
        "factor on every demand and flow",
        high=1e3,
        short="demand factor",
        default=1.0,
    ),
    traits=Is.NETWORK_OWN,
)
