"""The flow of a liquid: by volume, by mass, or from the people that it serves."""

from ..variable import Is, Subject, Usual, Variable, number, positive

BY_LINK = "Give each link a demand or a flow in the table; demand_factor scales them all."

FLOW = Subject(
    Variable(
        "flow",
        "m^3/s",
        "volume flow",
        ("L/s", "gpm"),
        usual=Usual(1e-5, 4, "L/s, m3/h, gpm"),
        traits=Is.FLOW_FACTOR,
        relatives=("mass_flow", "standard_flow", "use_per_head"),
        instead=("mass_flow", "standard_flow"),
        family="flow",
        titles="flow rate, volume flow, volume flow rate, discharge, volumenstrom, debit",
        guesses="q, design flow, design flow rate, rated flow, operating flow, normal flow, "
        "normal flow rate, actual flow, total flow, gas flow, steam flow, water flow, rate, "
        "gpm [gpm], usgpm [gpm]",
    ),
    Variable(
        "mass_flow",
        "kg/s",
        "mass flow",
        ("kg/s", "lb/h"),
        usual=Usual(0.01, 4e3, "kg/h, lb/h"),
        traits=Is.FLOW_FACTOR,
        relatives=("flow", "standard_flow"),
        family="flow",
        titles="mass flow rate, mass rate, massenstrom",
        guesses="w, mdot, design mass flow, normal mass flow",
    ),
    number("people", "people served", traits=Is.FLOW_FACTOR),
    Variable(
        "use_per_head",
        "m^3/s",
        "mean use a person",
        ("L/day", "gal/day"),
        high=1e-3,
        kind="demand",
        traits=Is.FLOW_FACTOR,
    ),
    positive("pumping_hours", "h", "pumping time a day", high=24, also=(("h/day", 1.0),)),
    choices=((("flow",), ("mass_flow",), ("people", "use_per_head", "pumping_hours")),),
    network_cure=BY_LINK,
)
