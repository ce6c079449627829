"""What only a network takes."""

from math import inf

from ..variable import Is, Subject, gauge, head, ratio

NODE_LIMITS = ("min_pressure_head", "min_node_pressure", "max_pressure_head", "max_node_pressure")
# With any of these even a tree is solved as a looped network is.
OF_LOOPS = (*NODE_LIMITS[2:], "margin", "node_demand_factor")

NETWORK = Subject(
    head("source_head", "level of the water at the source", default=0.0),
    head(
        "min_pressure_head",
        "lowest pressure head allowed",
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
    head(
        "max_pressure_head",
        "highest pressure head allowed at a node",
        default=inf,
        traits=Is.OF_A_LINK,
        family="highest node pressure",
    ),
    gauge(
        "max_node_pressure",
        "highest gauge pressure allowed at a node",
        default=inf,
        traits=Is.OF_A_LINK,
        as_head="max_pressure_head",
        family="highest node pressure",
    ),
    head("margin", "head to spare within each limit on a node's pressure", low=0.0, default=0.0),
    ratio(
        "node_demand_factor",
        "factor on a node's demand, sampled for each node apart",
        high=1e3,
        short="node demand factor",
        default=1.0,
    ),
    traits=Is.NETWORK_OWN,
)
