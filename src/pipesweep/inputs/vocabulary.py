"""What the water, process, oil and gas trades write, and what that is in pint's names.

Each entry has a scope: "" for all, "money", or a variable's name, unit or kind. It holds only
for a variable in that scope, so `c` is a cent in a price and a person in a demand.
"""

import re

from .money import HUNDREDTHS

DEFINITIONS = (
    "normal_cubic_meter = atm * meter ** 3 / molar_gas_constant / (273.15 * kelvin)",
    "standard_cubic_meter = atm * meter ** 3 / molar_gas_constant / (288.15 * kelvin)",
    "standard_cubic_foot = atm * foot ** 3 / molar_gas_constant / (519.67 * degree_Rankine)",
    "pound_mole = pound / gram * mole",
    "water_column = 1000 * kilogram / meter ** 3 * standard_gravity",
    "mercury_column = 13595.1 * kilogram / meter ** 3 * standard_gravity",
    "thousand = 1e3",
    "lakh = 1e5",
    "million = 1e6",
    "crore = 1e7",
    "billion = 1e9",
)


def _by_spelling(meanings: dict[str, str]) -> dict[str, str]:
    return {word: meaning for meaning, words in meanings.items() for word in words.split()}


# Symbols in which the case of a letter tells milli from mega.
CASED_WORDS = _by_spelling({
    "milliliter": "mL ml", "megaliter": "ML Ml", "milligram": "mg", "megagram": "Mg",
    "megagallon": "MG", "milliwatt": "mW", "millipoise": "mP", "meganewton": "MN",
    "millimole": "mmol", "nanometer": "nm", "millinewton": "mN", "megacalorie": "Mcal",
    "gigagram": "Gg", "gigatonne": "Gt", "decanewton": "daN", "decaliter": "daL dal",
    "decipoise": "dP", "kilopoise": "kP", "microliter": "uL μL μl",
})  # fmt: skip

# Any case. These win over pint, to which cp is a cup and a barrel 31.5 gallons.
_EVERYWHERE = {
    "meter": "m mtr mtrs", "millimeter": "mm", "centimeter": "cm", "decimeter": "dm",
    "decameter": "dam", "hectometer": "hm", "kilometer": "km kms", "micrometer": "um μm μ",
    "inch": 'in ins "', "foot": "ft lf '", "kilofoot": "kft", "yard": "yd yds", "mile": "mi",
    "nautical_mile": "nmi", "rod": "rod", "thou": "mil mils",
    "microinch": "uin μin", "hectare": "ha",

    "second": "s sec secs", "minute": "min mins mn", "hour": "h hr hrs", "day": "d day",
    "week": "wk wks", "month": "mo mth", "year": "a y yr yrs annum",

    "liter": "l lt lts ltr ltrs lit", "centiliter": "cl", "deciliter": "dl", "hectoliter": "hl",
    "kiloliter": "kl", "gigaliter": "gl", "cubic_centimeter": "cc", "meter^3": "cum cbm",
    "gallon": "gal gals usgal usg galus", "kilogallon": "kgal", "megagallon": "mgal mmgal",
    "quart": "qt", "pint": "pt", "imperial_gallon": "igal impgal ukgal galuk",
    "foot^3": "cf cuft cft acf", "acre_foot": "af acft", "oil_barrel": "bbl bbls stb",
    "kilooil_barrel": "mbbl kbbl mstb", "megaoil_barrel": "mmbbl mmstb",

    "liter/second": "lps", "liter/minute": "lpm", "liter/hour": "lph", "liter/day": "lpd",
    "kiloliter/hour": "klph", "kiloliter/day": "kld klpd", "megaliter/day": "mld mlpd",
    "meter^3/second": "cms cumec cumecs", "meter^3/minute": "cmm", "meter^3/hour": "cmh",
    "meter^3/day": "cmd",
    "gallon/second": "gps", "gallon/minute": "gpm usgpm", "gallon/hour": "gph usgph",
    "gallon/day": "gpd usgpd", "megagallon/day": "mgd usmgd",
    "imperial_gallon/minute": "igpm ukgpm", "imperial_gallon/hour": "igph",
    "imperial_gallon/day": "igpd", "megaimperial_gallon/day": "imgd migd",
    "foot^3/second": "cfs cusec cusecs", "foot^3/minute": "cfm acfm", "foot^3/hour": "cfh acfh",
    "foot^3/day": "cfd", "acre_foot/day": "afd", "acre_foot/year": "afy",
    "oil_barrel/minute": "bpm", "oil_barrel/hour": "bph",
    "oil_barrel/day": "bpd bopd bwpd blpd bfpd bpsd",
    "kilooil_barrel/day": "kbpd kbd kbopd mbd mbpd mbopd mbwpd",
    "megaoil_barrel/day": "mmbd mmbpd mmbopd",

    "gram": "g gm", "kilogram": "kg kgs", "tonne": "t mt te", "kilotonne": "kt",
    "pound": "lb lbs lbm", "kilopound": "klb klbs", "megapound": "mmlb", "ounce": "oz",
    "hundredweight": "cwt",
    "tonne/hour": "tph mtph", "tonne/day": "tpd mtpd", "tonne/year": "tpa tpy",
    "kilotonne/year": "kta ktpa ktpy", "megatonne/year": "mmtpa mmtpy",
    "short_ton/hour": "stph", "short_ton/day": "stpd",
    "pound/hour": "pph", "kilopound/hour": "kpph",
    "pound/foot^3": "pcf", "pound/gallon": "ppg",

    "mole": "mol gmol gmole", "kilomole": "kmol kgmol kgmole", "pound_mole": "lbmol lbmole",
    "normal_cubic_meter": "ncm", "normal_cubic_meter/hour": "ncmh",
    "millinormal_cubic_meter": "nl", "millinormal_cubic_meter/minute": "nlpm",
    "standard_cubic_meter": "scm", "megastandard_cubic_meter": "mmscm",
    "standard_cubic_meter/hour": "scmh", "standard_cubic_meter/day": "scmd",
    "megastandard_cubic_meter/day": "mmscmd",
    "standard_cubic_foot": "scf", "kilostandard_cubic_foot": "mscf kscf mcf",
    "megastandard_cubic_foot": "mmscf mmcf", "gigastandard_cubic_foot": "bscf bcf",
    "standard_cubic_foot/minute": "scfm", "standard_cubic_foot/hour": "scfh",
    "standard_cubic_foot/day": "scfd", "kilostandard_cubic_foot/hour": "mscfh kscfh mcfh",
    "kilostandard_cubic_foot/day": "mscfd kscfd mcfd", "megastandard_cubic_foot/hour": "mmscfh",
    "megastandard_cubic_foot/day": "mmscfd mmcfd", "gigastandard_cubic_foot/day": "bscfd bcfd",

    "meter/second": "mps", "foot/second": "fps", "foot/minute": "fpm",
    "kilometer/hour": "kph kmh", "mile/hour": "mph",

    "poise": "p", "centipoise": "cp cps cpoise centipoises", "micropoise": "up μp",
    "stokes": "st stoke", "centistokes": "cst cs centistoke",
    "pascal*second": "pas", "millipascal*second": "mpas", "micropascal*second": "upas μpas",

    "newton": "n", "kilonewton": "kn", "force_kilogram": "kgf kp", "force_pound": "lbf",
    "force_metric_ton": "tf", "kip": "kip kips", "dyne": "dyn",
    "kiloforce_pound": "klbf", "force_gram": "gf", "poundal": "pdl",
    "pascal": "pa", "micropascal": "upa μpa", "decipascal": "dpa", "hectopascal": "hpa",
    "kilopascal": "kpa", "megapascal": "mpa", "bar": "bar bars", "millibar": "mbar",
    "psi": "psi", "kip_per_square_inch": "ksi", "force_pound/foot^2": "psf",
    "atmosphere": "atm", "technical_atmosphere": "at ksc", "mercury_column": "hg",

    "watt": "w", "kilowatt": "kw", "megawatt": "mw", "gigawatt": "gw", "horsepower": "hp bhp",
    "metric_horsepower": "cv ps", "watt_hour": "wh", "kilowatt_hour": "kwh kwhr kwhrs kwhe",
    "megawatt_hour": "mwh mwhr", "gigawatt_hour": "gwh", "horsepower*hour": "hph",
    "joule": "j", "kilojoule": "kj", "megajoule": "mj", "gigajoule": "gj",
    "calorie": "cal", "kilocalorie": "kcal", "gigacalorie": "gcal", "Btu": "btu", "kiloBtu": "kbtu",
    "megaBtu": "mmbtu", "therm": "thm", "decatherm": "dth", "tonne_of_oil_equivalent": "toe",

    **{word: word for word in ("thousand", "lakh", "million", "crore", "billion")},
}  # fmt: skip
_PEOPLE = "person persons people capita cap head heads hd inhabitant inhabitants inh hab ep pe"
_PER_DEGREE = "W/(m*K) W/(m^2*K) J/(kg*K)"
_SCOPED = {
    "": _EVERYWHERE,
    "1 m/m h 1/year": {
        "percent": "% pct percent", "permille": "‰ permille", "ppm": "ppm",
        "dimensionless": "dimensionless fraction",
    },
    "money": {
        "percent": " ".join(HUNDREDTHS), "permille": "mill mills", "thousand": "k",
        "meter": "lm rm rmt ml", "foot": "rft lft", "hectofoot": "clf", "megawatt": "mw",
    },
    "energy_price": {"kilowatt_hour": "unit"},
    "people": {"dimensionless": _PEOPLE, "thousand": "k"},
    "count": {"dimensionless": "no nos off ea each pc pcs"},
    "demand": {
        "dimensionless": f"{_PEOPLE} c ca p pers",
        "liter/day": "lpcd lcd lppd lphd",
        "gallon/day": "gpcd gcd gpcpd gppd",
    },
    _PER_DEGREE: {"kelvin": "k c degc", "degree_Rankine": "f r degf degr"},
    "m/year": {"thou/year": "mpy"},
    "m/s": {"knot": "kn kt kts"},
    "kg/m^3": {"kilogram/liter": "sg"},
    "gas_gravity": {"dimensionless": "sg"},
    "kg/mol": {"gram/mole": "da dalton amu"},
    "Pa*s": {"millipascal": "mpa", "meter*second": "ms", "newton*second": "ns"},
    "Pa Pa/m": {"water_column": "wc"},
    "pressure_rating": {"bar": "pn"},
    "head m/m": {
        "dimensionless": "wc head hd tdh liquid lc asl amsl aod msl ahd rl nn nhn ngf nap snm slm",
        "meter": "mlc masl maod mamsl mahd mod mrl msnm mslm mnn mnhn mngf mnap",
    },
}  # fmt: skip
WORDS = [(set(scopes.split(" ")), _by_spelling(words)) for scopes, words in _SCOPED.items()]

TEMPERATURES = _by_spelling({
    "degC": "c celsius centigrade", "degF": "f fahrenheit", "kelvin": "k kelvin kelvins",
    "degR": "r rankine",
})  # fmt: skip
DEGREES = re.compile(r"^(?:°|o|\u030a|deg(?:ree)?s?)[ ._]*", re.IGNORECASE)
API_GRAVITY = re.compile(r"(?:°|o|deg(?:rees)?)?\s*api", re.IGNORECASE)

_HEIGHT = r"(?<![a-z])([mc]?m|ft|in|inch(?:es)?|f[eo]{2}t|(?:milli|centi)?met(?:er|re)s?)"
WATER_COLUMN = re.compile(
    rf"{_HEIGHT}[ ._]*(?:of )?(?:h2[o0]|water(?: column| gauge)?|w\.? ?[cgsk]|c\.?[ae]|aq)"
    r"\.?(?![a-z\d_])",
    re.IGNORECASE,
)
# What follows a pressure to say where its zero is. d marks a difference.
PRESSURE_MARK = re.compile(
    r"(.*?(?:bars?|psi|pa|pascals?|2|atm?|hg|wc|torr|ksc))[ _,.-]*[(\[]?"
    r"(?:(?P<gauge>g|ga|gauge|gage|ü|e|eff)|(?P<absolute>a|abs|absolute)|(?P<difference>d|diff))"
    r"\.?[)\]]?",
    re.IGNORECASE,
)


def _rules(*rows: tuple[str, str, str]) -> list[tuple[set[str], re.Pattern[str], str]]:
    return [(set(s.split(" ")), re.compile(p, re.IGNORECASE), text) for s, p, text in rows]


_DAY_OR_YEAR = r" ?(?:/|per\b) ?(?:d|day|a|y|yr|year|annum)\b"
_YEAR = r" ?(?:/|per\b) ?(?:a|y|yr|year|annum)\b"
# Spellings with two meanings in use, and both. (?-i:...) heeds the case.
AMBIGUOUS = _rules(
    ("", r"(?<!metric.)(?<!short.)(?<!long.)(?<!us.)\b(?:k|kilo|mega)?tons?\b",
     "tonne (1000 kg), short_ton (2000 lb) or long_ton (2240 lb)"),
    ("kg/s", rf"\b(?-i:Mt)\b|\bmt(?={_YEAR})|\bmtp?[ay]\b",
     "t for metric tonnes, or million t"),
    ("kg/s", r"\bmlbs?\b|\bmpph\b", "klb for a thousand pounds, or million lb"),
    ("m^3/s", rf"\b(?-i:M[Mm])\^?3|\bmm\^?3(?={_DAY_OR_YEAR})|\bmcm[dy]?\b",
     "thousand m3, or million m3"),
    ("m^3/s", rf"\bkm\^?3(?!{_YEAR})", "thousand m3, or billion m3 for cubic kilometres"),
    ("mol/s", r"\bmscm[dh]?\b|\bmcm[dh]?\b|\bm[sn]m\^?3", "thousand Sm3, or million Sm3"),
    ("m^3/s", rf"\b(?-i:ml(?=(?i:{_DAY_OR_YEAR}))|ML(?=/(?:S|SEC|MIN)\b))",
     "mL for millilitres, or megaliter"),
    ("m^3/s", rf"\bmgal\b(?!{_DAY_OR_YEAR})", "kgal for a thousand gallons, or million gal"),
    ("m^3/s", r"\b(?:l|gal|m\^?3)/m$", "/min for a minute, or /month"),
    ("mol/s", r"\bsl(?:p?m|/min)\b|\bsccm\b", "NL/min for litres at 0 °C, or Sm3/h for 15 °C"),
    ("Pa Pa/m", r"\b(?-i:mPa)", "MPa for megapascals, or millipascal"),
    ("money", r"\bmbtu\b", "kBtu for a thousand, or MMBtu for a million"),
    ("money", r"(?<![a-z])m ?(?:us)?[$€£]|^m(?= ?/)", "thousand, or million"),
    ("money", r"\b(?-i:c\$)", "C$ for Canadian dollars, or cents"),
    ("energy_price", r"\brp\b", "IDR for rupiah, or rappen"),
)  # fmt: skip

# What the trades write that is no unit of the input, and what to do about it.
CURES = _rules(
    ("Pa*s m^2/s", r"\b(?:ssu|sus|ssf|saybolt|redwood|engler)\b|°e\b",
     "Convert it to cSt, and give that as kinematic_viscosity."),
    ("m", r"^(?:dn|nps|nb)(?![a-z])|\b(?:nb|od)$",
     "Give the inner diameter, which a nominal or outer size is not."),
    ("pressure_rating", r"^(?:class|cl|ansi|asme)(?![a-z])|(?:#|\blbs?)$",
     "A flange class is no pressure. Give what it allows at your temperature, in barg or psig."),
    ("mol/s", r"^(?:a?m\^?3|[ai]?cf[mh]|l ?/|ft\^?3)",
     "Say at what state the volume holds: Nm3/h, Sm3/h or scfm. Or give mass_flow."),
    ("slope", r":|\bin \d|/ ?\d|deg|°", "Give rise over length, as 0.01, '1 %' or '10 m/km'."),
)  # fmt: skip

# Rewritings, in this order, that leave one word for each unit.
PHRASES = _rules(
    ("", r"\s*(?:\^|\*\*)\s*", "^"),
    ("", r"[ -]?co2(?:[ -]?eq?)?\b\.?", ""),
    (_PER_DEGREE, r"(?:°|deg(?:rees?)?[ .]*)(?=[cfkr]\b)", " "),
    (_PER_DEGREE, r"\b(m|kg|g)(?=[kc]\b)", r"\1 "),
    ("m^3/s", r"^([a-z])\.([a-z])\.([a-z])\.?$", r"\1\2\3"),
    ("kg/s kg/m^3 Pa Pa/m", r"^#(?= ?/)", "lb"),
    ("", r"\bper ?cent\b", "%"),
    ("", r"\bper ?mille\b", "‰"),
    ("1 h m/year kg/s m^3/s", r"(?<=.)\bp\.? ?a\b\.?$", "/year"),
    ("", r"\bper\b|\ban?(?= (?:second|minute|hour|day|week|month|year|head|person)\b)", "/"),
    ("", r"\bu\.?s\.?[ ]?(?=g[ap]|¢|cents?\b)", ""),
    ("", r"\b(?:imp|imperial|uk)\.? ?(?:gal|gallons?)\b", "igal"),
    ("", r"\b(?:imp|imperial|uk)\.? ?g(p[mhd])\b", r"ig\1"),
    ("", r"\bmetric[ -]ton(?:ne)?s?\b", "tonne"),
    ("", r"\b(?:short|us)[ -]tons?\b", "short_ton"),
    ("", r"\blong[ -]tons?\b", "long_ton"),
    ("", r"\bac(?:re)?[- .]?(?:ft|foot|feet)\b", "acft"),
    ("", r"\b(lb|kg|g)[- .]mole?s?\b", r"\1mol"),
    ("", r"\b(?:cubic|cu)[. ]+([a-z]+)", r"\1^3"),
    ("", r"\b(?:square|sq)[. ]+([a-z]+)|\bsq(in|ft|cm|m)\b", r"\1\2^2"),
    ("", r"^(?:10\^3|e3|1,?000) ?(?=[a-z])", "thousand "),
    ("", r"^(?:10\^6|e6) ?(?=[a-z])|^mm(?=[sn]?m\^?3)|^mio\b\.?", "million "),
    ("", r"^k(?=(?:[sn]m|ft)\^?3)", "thousand "),
    ("", r"\b(?:n|normal )(?:m|met(?:er|re)s?)\^?3|\bm\^?3 ?(?:\(n\)|n\b)", "ncm"),
    ("", r"\b(?:s|std\.? ?|standard )(?:m|met(?:er|re)s?)\^?3|\bm\^?3 ?\((?:s|st|std)\)", "scm"),
    ("", r"\b(?:s|std\.? ?|standard )(?:ft|f[eo]{2}t)\^?3", "scf"),
    ("", r"(?<=scf) ?\(60 ?°?f\)|(?<=scm) ?\(15 ?°?c\)|(?<=ncm) ?\(0 ?°?c\)", ""),
    ("", r"\b(?:a|actual )(m|ft)\^?3", r"\1^3"),
    ("", r"^(k|m|mm)?b(?=/d)", r"\1bbl"),
    ("", r"^(m(?=s)|l(?=s)|kg)([smh]-\d)", r"\1 \2"),
    ("m^3/s", r"^m\^?3p?(s|h|hr|d)$", r"m3/\1"),
    ("demand", r"/ ?h(?= ?[/.] ?d)", "/head"),
    ("kg/m^3", r"^(?:s\.g\.?|sp\.? ?gr\.?|specific gravity|relative density)$", "sg"),
    ("kg/m^3 m^3/kg", r"\b(?-i:ML)\b", "mL"),
    ("Pa*s", r"\b(lb|kg)(?=[ .*·⋅-]+s(?:ec)? ?/)", r"\1f"),
    ("Pa Pa/m", r"\b(kg|lb)s?(?= ?/ ?(?:cm|m|in|ft)\^?2)", r"\1f"),
    ("Pa Pa/m", r"\bpounds?(?= ?/ ?inch\^2)", "lbf"),
    ("Pa Pa/m", rf"{_HEIGHT}[ .]*(?:of )?(?:hg|mercury)\b", r"\1 hg"),
    ("head", r"^m\.? ?(?:[üu]\.? ?(?:nh?n|m|a)|[as]\. ?[sonl]\. ?[ldm]|n\.? ?p\.? ?m)\.?$", "m"),
    ("head m/m", r"\bof (?=head|liquid)", ""),
    ("money", r"\b(?:lin(?:ear|eal)?|running)\b\.?", ""),
    ("", r"''|′′|[“”]", '"'),
    ("", r"[′’]", "'"),
)  # fmt: skip
