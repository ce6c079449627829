"""What a chart or a standard rests on, in a few sentences: the model and the inputs in use."""

from ..inputs.variables import INPUTS
from ..models.consistency import overridden
from ..solving.variants import KIND
from ..studies.study import Study
from .voice import Voice
from .wording import fluid_notes, listing, plain, settings_of

_MOST_ENTRIES = 8


def basis_notes(study: Study, voice: Voice) -> list[str]:
    """What all entries share, then what each has of its own. Nothing overridden is listed."""
    each = [_facts(own, voice) for own in study.each]
    shared = [fact for fact in each[0] if all(fact in facts for facts in each)]
    notes, told = [_sentences(shared)], set(shared)
    entries = dict.fromkeys(x for variant in study.variants for x in variant.at.items())
    for axis, name in (entry for entry in entries if entry[0] != KIND):
        theirs = [
            facts for facts, x in zip(each, study.variants, strict=True) if x.at[axis] == name
        ]
        if own := [f for f in theirs[0] if f not in told and all(f in facts for facts in theirs)]:
            notes.append(f"{axis.capitalize()} {plain(name)}. {_sentences(own)}")
    if (more := len(notes) - 1 - _MOST_ENTRIES) > 0:
        notes[-more:] = [f"The inputs of {more:,} more entries are not listed."]
    return list(filter(None, notes))


def _facts(study: Study, voice: Voice) -> list[tuple[str, str]]:
    """Each under its heading, or under none if it is a sentence."""
    problem = study.problem
    idle = study.network.links.overridden(problem) if study.network else overridden(problem)
    facts = [("", text) for text in (f"{settings_of(study)}.", *fluid_notes(study, voice.system))]
    for heading, values in (("Fixed", study.fixed), ("Defaults", study.defaults)):
        used = [name for name in INPUTS if name in values and name not in idle]
        facts += [(heading, f"{voice.name(n)} {voice.stated(n, values[n], 5)}") for n in used]
    return facts


def _sentences(facts: list[tuple[str, str]]) -> str:
    notes = [text for heading, text in facts if not heading]
    for wanted in ("Fixed", "Defaults"):
        notes += listing(wanted, [text for heading, text in facts if heading == wanted])
    return " ".join(notes)
