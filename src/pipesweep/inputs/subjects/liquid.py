"""A liquid's properties, or the state at which to look up those of a named one."""

from ..variable import Is, Subject, Usual, absolute, one_of, positive, quantity

VOLUMES = ("specific_volume", "compressibility")  # each is 1/density
DENSITIES = ("density", *VOLUMES)
VISCOSITIES = ("viscosity", "kinematic_viscosity")
_volume = quantity("m^3/kg", ("m^3/kg", "ft^3/lb"), low=1e-5, traits=Is.PROPERTY)

LIQUID = Subject(
    positive(
        "density",
        "kg/m^3",
        "density",
        ("kg/m^3", "lb/ft^3"),
        high=1e5,
        usual=Usual(300, 3e3, "lb/ft3, SG, lb/gal"),
        traits=Is.PROPERTY,
        relatives=("specific_volume", "molar_mass"),
        instead=("molar_mass", "gas_gravity"),
        titles="mass density, operating density, sg [SG], specific gravity [SG], "
        "spec gravity [SG], relative density [SG], spgr [SG]",
        guesses="rho, ρ, api gravity [API]",
        row=(11, "Density"),
    ),
    _volume("specific_volume", "specific volume"),
    _volume(
        "compressibility",
        "compressibility (1/density)",
        short="compressibility",
        instead=("compressibility_factor",),
    ),
    positive(
        "viscosity",
        "Pa*s",
        "dynamic viscosity",
        ("cP", "cP"),
        usual=Usual(1e-4, 0.7, "cP"),
        short="viscosity",
        traits=Is.PROPERTY,
        relatives=("kinematic_viscosity",),
        family="viscosity",
        titles="dynamic viscosity, absolute viscosity, operating viscosity, centipoise [cP]",
        guesses="mu, μ, eta, η, cp [cP]",
        row=(12, "Viscosity"),
    ),
    positive(
        "kinematic_viscosity",
        "m^2/s",
        "kinematic viscosity",
        ("cSt", "cSt"),
        usual=Usual(1e-7, 0.01, "cSt"),
        traits=Is.PROPERTY,
        instead=("viscosity",),
        family="viscosity",
        guesses="nu, ν, cst [cSt]",
    ),
    positive(
        "temperature",
        "K",
        "temperature",
        ("°C", "°F"),
        high=3e3,
        usual=Usual(250, 1e3, "degC, degF"),
        traits=Is.STATE,
        titles="operating temperature, flowing temperature",
        guesses="t, normal temperature, working temperature, inlet temperature",
        row=(10, "Temperature"),
    ),
    absolute(
        "pressure",
        "absolute pressure of a named liquid",
        short="absolute pressure",
        traits=Is.STATE | Is.ONE_PHASE,
        instead=("inlet_pressure", "outlet_pressure"),
        titles="operating pressure, line pressure",
        guesses="p, normal pressure, working pressure",
    ),
    choices=(one_of(*DENSITIES), one_of(*VISCOSITIES)),
    traits=Is.SHARED,
)
