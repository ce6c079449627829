"""The axes and the outputs of a looped network."""

from ..inputs.variables import OUTPUTS, Variable, by_name
from ..networks.variables import BY_LINK, LINK_AXIS, OF_THE_LIFE, OF_THE_WHOLE

NODE_AXIS, LOADING_AXIS, DESIGN_AXIS = "node", "loading", "design"
_LOADED = (LOADING_AXIS, LINK_AXIS)

LOOPED_OUTPUTS = (
    OF_THE_WHOLE
    | OF_THE_LIFE
    | by_name(
        Variable("spread", "1", "excess cost of the median restart over the design", ("%", "%")),
        OUTPUTS["total_cost"].like("given_cost", "cost of the file's own design"),
        *(BY_LINK[name] for name in ("size", "diameter", "flow", "velocity", "head_loss")),
        BY_LINK["pressure_head"].like("pressure_head", "pressure head", short="pressure head"),
        BY_LINK["shortfall"].like("shortfall", "head that a node lacks with the widest pipes"),
        BY_LINK["link_status"],
    )
)
# The axes of those that have any. That of the loadings is left out where none is named.
AXES = {
    **dict.fromkeys(("size", "diameter", "link_status"), (LINK_AXIS,)),
    **dict.fromkeys(("flow", "velocity", "head_loss"), _LOADED),
    **dict.fromkeys(("pressure_head", "shortfall"), (LOADING_AXIS, NODE_AXIS)),
}
