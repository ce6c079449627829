"""The titles that people write, and what they are taken for."""

import pytest
from pytest import approx

from pipesweep.catalogue.price_titles import PRICE_COLUMNS
from pipesweep.inputs.units import convert
from pipesweep.tables.input_columns import input_vocabulary

LINES = input_vocabulary()
GPM, FOOT, INCH, PSI, POUND = 3.785411784e-3 / 60, 0.3048, 0.0254, 6894.757293, 0.45359237

# The name, what 1 under the title is in SI, and titles.
LINE_TITLES = [
    ("flow", 1 / 3600, "flow_m3_h|flow_m3h|Flow m³/h|Flow, m3/hr|m3/h|Q [m³/h]"),
    ("flow", 1 / 3600, "Flow (design) [m3/h]|Design flow (m3/h)|(m3/h) Flow|Vol. flow rate m3/h"),
    ("flow", 1e-3, "Q (L/s)|flow_lps|flow_l_s|Flowrate l/s|Caudal (l/s)|Flow in L/s|Vazão (L/s)"),
    ("flow", GPM, "GPM|Flow GPM|Flow (US gpm)|Rate (gpm)|FLOW_GPM|Normal Flow (USGPM)"),
    ("mass_flow", POUND / 3600, "Flow (lb/h)|lb/hr|Mass flow lb/hr|W (lb/h)|flow_lb_h"),
    ("standard_flow", 44.615 / 3600, "Flow (Nm3/h)|Gas flow, Nm³/h"),
    ("length", 1, "Total length (m)|L (m)|Len_m|Pipe length m|Länge [m]|LENGTH (M)|Longitud (m)"),
    ("length", FOOT, "Length, ft|Length (ft.)|Line Length (feet)|Length (approx) ft|L_ft"),
    ("static_head", FOOT, "Elev. change (ft)|Static lift ft|Δz (ft)|Elevation diff (ft)"),
    ("density", 1000, "SG|S.G.|Sp. Gr.|Specific Gravity|SpGr|Relative density (-)|Density (SG)"),
    ("density", 1, "rho (kg/m3)|ρ [kg/m³]|density_kg_m3|Fluid density kg/m3|kg/m3"),
    ("viscosity", 1e-3, "cP|Visc. (cP)|mu (cP)|µ (mPa·s)|viscosity_mPa_s|Dyn. viscosity cP"),
    ("kinematic_viscosity", 1e-6, "Viscosity (cSt)|cSt|nu (mm2/s)|Kin. visc. [mm²/s]"),
    ("efficiency", 0.01, "Pump eff (%)|Eff %|Pump Efficiency, %"),
    ("hours", 365.25, "hours per day|Operating hours (h/day)|Hours/day|Run hrs/d|hours_day|h/day"),
    ("hours", 1, "Hrs/yr|Operating hours/year|Hours [/yr]|Hours (h/a)|Hours (h per year)"),
    ("hours", 24, "hours [day]"),
    ("pumping_hours", 1, "Pumping hours/day"),
    ("max_velocity", FOOT, "Max vel (ft/s)|Vmax fps|Velocity limit (ft/s)|Velocity (max) ft/s"),
    ("max_pressure_gradient", PSI / 100 / FOOT, "Max dP (psi/100 ft)|Allowable ΔP psi/100ft"),
    ("max_pressure_drop", PSI, "Max. pressure drop (psi)|Allowable dP, psi"),
    ("max_head_gradient", 1e-3, "Max head loss (m/km)|max_pressure_gradient [m/km]"),
    ("temperature", 274.15, "Temp (°C)|Temp C|T [degC]|Oper. Temp. °C"),
    ("elbow_90", 1, "90° elbows|No. of elbows|elbow_90|Elbows 90"),
    ("gate_valve", 1, "Gate valves|Gate valve (qty)"),
    ("hazen_williams_c", 1, "Hazen-Williams C|C factor|HW C"),
]  # fmt: skip
PRICE_TITLES = [
    ("inner_diameter", 1e-3, "ID (mm)|I.D. mm|Di [mm]|d_i_mm|Int. dia. (mm)|Diameter (inner) [mm]"),
    ("inner_diameter", 1e-3, "Innendurchmesser [mm]|Diámetro interior (mm)|Ø int. (mm)"),
    ("inner_diameter", INCH, 'Avg. ID (in)|Inside Dia. (inches)|ID"|Pipe ID (in.)|bore_in'),
    ("outer_diameter", 1e-3, "OD (mm)|O.D., mm|Da [mm]|Outside Ø mm|Außendurchmesser (mm)|mm OD"),
    ("wall", 1e-3, "WT (mm)|Min. wall (mm)|s [mm]|Wall thk. mm|e_n (mm)|Wandstärke [mm]"),
    ("sdr", 1, "SDR|DR|Dimension ratio"),
    ("roughness", 1e-3, "k_mm|ks (mm)|ε [mm]|Roughness k (mm)|Abs. roughness mm"),
    ("price", 1, "Costs [EUR/m]|€/m|Price €/m|cost_eur_per_m|price_usd_m|Rate (Rs/m)|Preis [€/m]"),
    ("price", 1, "Price per metre|Price (£) per m|Unit cost, $/m|Investment costs (EUR/m)"),
    ("price", 1 / FOOT, "$/ft|Price/ft|Cost per LF|Price per ft ($)|List Price ($/ft)"),
    ("price", 1 / 100 / FOOT, "Price per 100 ft|Price ($/100 ft)"),
    ("price", 1 / 6, "Price per 6 m|Price (R/6m)"),
    ("pressure_rating", 1e5, "PN|PN (bar)|Pressure rating (bar)|Pressure class [bar]"),
    ("pressure_rating", PSI, "Pressure Class (psi)|Rating psi|Max working pressure (psig)"),
    ("hazen_williams_c", 1, "C|Hazen Williams coefficient"),
    ("wave_speed", 1, "Wave speed (m/s)|Celerity m/s"),
]  # fmt: skip


@pytest.mark.parametrize("vocabulary, rows", [(LINES, LINE_TITLES), (PRICE_COLUMNS, PRICE_TITLES)])
def test_titles_that_are_read(vocabulary, rows):
    wrong = []
    for name, worth, titles in rows:
        for title in titles.split("|"):
            found, unit, _ = vocabulary.recognise(title)
            if found != name or convert(1.0, unit, vocabulary.variables[name]) != approx(
                worth, rel=1e-5
            ):
                wrong.append((title, found, unit))
    assert wrong == []


def test_titles_that_are_no_input_are_taken_for_none():
    titles = (
        "From|To|P&ID|Rev|Velocity (m/s)|Head loss (m)|dP (psi)|Reynolds|Insulation (mm)"
        "|Weight (kg)|Size (in)|Corrosion allowance (mm)|Wall thickness (mm)|Year|Spec|Floor"
    )
    for title in titles.split("|"):
        name = LINES.recognise(title).name or LINES.misspelt(title)
        assert (title, name) == (title, None)
