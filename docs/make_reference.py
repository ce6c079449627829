"""Write reference.md and the keywords' types from the declarations.

Run `python docs/make_reference.py` after changing one.
"""

import math
from pathlib import Path

from pipesweep.inputs.fittings import FITTINGS
from pipesweep.inputs.variable import names_in
from pipesweep.inputs.variables import FLAGS, INPUTS, OUTPUTS
from pipesweep.models import MODELS
from pipesweep.models.posing import SETTINGS
from pipesweep.studies.samples.settings import SAMPLING_KEYS

INTRODUCTION = """# Reference

Every input, output and flag. `docs/make_reference.py` writes this page from the declarations that
also drive the checks, the command's options and the attributes of a result.

A bare number is in the unit listed. Money has no unit, so `1/m` is a price per metre.
"""


def table(titles, rows):
    lines = [titles, ["---"] * len(titles), *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines) + "\n"


def names(sequence, joint=", "):
    return joint.join(f"`{name}`" for name in sequence)


def ways(choice):
    return ", or ".join(names(way, " with ") for way in choice)


def model_section(model):
    single = [choice[0][0] for choice in model.choices if len(choice) == 1]
    priced = "".join(f" with {ways(choice)}" for choice in model.choices_if_priced)
    defaults = (
        f"`{name}` {value:g}"
        for name, value in model.defaults.items()
        if math.isfinite(value) and not name.startswith("min_")
    )
    chosen = names_in(*model.choices, *model.choices_if_priced, *model.optional_choices)
    options = (name for name in model.inputs if name not in ("diameter", *chosen, *model.pricing))
    optional = dict.fromkeys(
        "fittings" if n in FITTINGS else n for n in options if n not in model.defaults
    )
    rows = [
        *(("one of", ways(choice)) for choice in model.choices if len(choice) > 1),
        ("required, or from a preset" if model.presets else "required", names(single)),
        ("pipe price", f"{names(model.pricing)}; or a priced catalogue{priced}"),
        ("defaults", ", ".join(defaults)),
        ("from a named `fluid`", names(model.fluid_properties)),
        *(("optional", ways(choice)) for choice in model.optional_choices),
        ("optional", names(optional) + "".join(f", `{name}`" for name in model.tables)),
        ("limits", names(name for name in model.inputs if INPUTS[name].is_limit)),
        ("friction laws, default first", names(model.frictions)),
        ("outputs", names([*model.outputs, "status"])),
        ("outputs on request", names(model.on_request)),
    ]
    parts = [f"## The `{model.name}` model\n", table(["", ""], [row for row in rows if row[1]])]
    if model.presets:
        inputs = next(iter(model.presets.values()))
        values = [[f"`{n}`", *(f"{p[n]:.5g}" for p in model.presets.values())] for n in inputs]
        parts.append(table(["`preset`", *(f"`{name}`" for name in model.presets)], values))
    return "\n".join(parts)


def page():
    inputs = [(f"`{v.name}`", f"`{v.unit}`", v.meaning, v.range_in_words) for v in INPUTS.values()]
    outputs = [(f"`{v.name}`", f"`{v.unit}`", v.meaning) for v in OUTPUTS.values()]
    flags = [(f"`{name}`", str(flag.mask), flag.meaning) for name, flag in FLAGS.items()]
    return "\n".join(
        [
            INTRODUCTION,
            *map(model_section, MODELS.values()),
            "## Inputs\n",
            table(["name", "unit", "meaning", "range"], inputs),
            "## Outputs\n",
            table(["name", "unit", "meaning"], outputs),
            "## Flags in `status`\n",
            table(["flag", "mask", "meaning"], flags),
        ]
    )


def keyword_types():
    """Editors and type checkers read source, so they need the names written out."""

    def typed(name, base, keys):
        return f"\n\nclass {name}({base}, total=False):\n" + "".join(
            f"    {k}: Any\n" for k in keys
        )

    return (
        '"""The keywords of the calls, for type checkers. docs/make_reference.py writes this."""\n'
        "\nfrom typing import Any, TypedDict\n"
        + typed("Inputs", "TypedDict", INPUTS)
        + typed("Keywords", "Inputs", (*SETTINGS, "fittings", "alternatives", "scenarios"))
        + typed("Sampled", "Keywords", SAMPLING_KEYS)
    )


WRITTEN = {"docs/reference.md": page, "src/pipesweep/solving/keyword_types.py": keyword_types}

if __name__ == "__main__":
    for path, text in WRITTEN.items():
        (Path(__file__).parent.parent / path).write_text(text(), encoding="utf-8")
