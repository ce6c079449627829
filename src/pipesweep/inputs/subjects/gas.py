"""A gas: its flow, its properties, and the pressure at one end of its line."""

from math import inf

from ..variable import (
    HUGE,
    Is,
    Subject,
    Usual,
    Variable,
    absolute,
    number,
    one_of,
    positive,
    ratio,
    required,
)
from .flow import BY_LINK

AIR_MOLAR_MASS = 0.0289647  # kg/mol
MOLAR_MASSES = ("molar_mass", "gas_gravity")
ENDS = ("inlet_pressure", "outlet_pressure")
_OF_THE_GAS = Is.PROPERTY | Is.STATE

GAS_FLOW = Subject(
    Variable(
        "standard_flow",
        "mol/s",
        "gas flow, in moles or standard volumes",
        ("Nm^3/h", "scfm"),
        usual=Usual(0.01, 1e5, "Nm3/h, scfm, MMSCFD", odd=((0, HUGE),)),
        short="standard flow",
        traits=Is.FLOW_FACTOR,
        relatives=("mass_flow",),
        network_cure=BY_LINK,
        family="flow",
        titles="standard flow rate, std flow, standard volume flow, molar flow",
        guesses="scfm [scfm], mmscfd [MMSCFD]",
    ),
    positive(
        "molar_mass",
        "kg/mol",
        "molar mass",
        ("g/mol", "lb/lbmol"),
        high=1,
        traits=_OF_THE_GAS,
        titles="mw [g/mol], molecular weight [g/mol], mol weight [g/mol], molecular mass [g/mol]",
    ),
    ratio(
        "gas_gravity",
        "molar mass over that of air",
        high=10,
        short="gas gravity",
        traits=_OF_THE_GAS,
        relatives=("molar_mass",),
    ),
    ratio(
        "heat_capacity_ratio",
        "ratio of heat capacities, cp/cv",
        low=1,
        high=3,
        short="heat capacity ratio",
        traits=_OF_THE_GAS,
        titles="cp cv, specific heat ratio, ratio of specific heats",
        row=(14, "Heat capacity ratio"),
    ),
    ratio(
        "compressibility_factor",
        "compressibility factor Z",
        high=5,
        default=1.0,
        traits=_OF_THE_GAS,
        titles="z factor",
        row=(13, "Compressibility factor"),
    ),
    absolute(
        "inlet_pressure",
        "absolute pressure at the inlet",
        short="inlet pressure",
        traits=Is.STATE,
        titles="upstream pressure, pressure in, supply pressure",
        row=(42, "Inlet pressure"),
    ),
    absolute(
        "outlet_pressure",
        "absolute pressure at the outlet",
        short="outlet pressure",
        traits=Is.STATE,
        instead=("delivery_pressure",),
        titles="downstream pressure, pressure out",
        row=(43, "Outlet pressure"),
    ),
    absolute(
        "suction_pressure",
        "absolute pressure at the suction",
        short="suction pressure",
        traits=Is.STATE | Is.DRIVE | Is.ONE_PHASE | Is.SUCTION,
    ),
    number(
        "compressor_stages",
        "stages of the compressor, with cooling between",
        low=1,
        high=20,
        short="compressor stages",
        default=1.0,
        traits=Is.DRIVE | Is.SPARSE,
        shows=("discharge_temperature",),
    ),
    ratio(
        "max_mach",
        "highest Mach number allowed",
        high=1,
        default=inf,
        traits=Is.LIMIT,
        relatives=("max_velocity",),
    ),
    borrows=(
        "roughness",
        "fittings_k",
        "minor_loss_fraction",
        "max_pressure_drop",
        "max_pressure_gradient",
        "pressure_rating",
    ),
    outputs=(
        Variable(
            "discharge_temperature",
            "K",
            "temperature at which each stage discharges",
            ("°C", "°F"),
            short="discharge temperature",
            row=(62, "Discharge temperature"),
        ),
    ),
    choices=(
        one_of("mass_flow", "standard_flow"),
        one_of(*MOLAR_MASSES),
        *required("viscosity", "heat_capacity_ratio", "temperature"),
        one_of(*ENDS),
    ),
)
