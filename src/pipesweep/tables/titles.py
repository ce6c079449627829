"""What a column's title names or nearly names, whatever its order, case and abbreviations."""

import difflib
import functools
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ..inputs import units
from ..inputs.fittings import fitting_named
from ..inputs.variables import INPUTS, Variable

ASIDE = "#"  # a title that starts with this is never an input
LONGEST = 120
_BRACKETS = re.compile(r"[\[({]((?:[^\[\](){}]|[(\[][^\[\]()]*[)\]])*)[\])}]")
# In Hours/day the day is no unit, as the m of Length/m is.
_HOURS_PER = re.compile(
    r"(?i)(?<![a-z])(?:hours|hrs?|^h(?=/[dy]\w))(?: ?\[ ?/|[ _(/]+)(?:per[ _]|an? )? ?"
    r"(day|d|week|wk|month|year|yr|y|a|annum)[\])]?$"
)
_IDLE = {"pipe", "of", "the", "fluid", "liquid", "value"}
_BOUNDS = {"max", "min"}
_MOST_WORDS = 10
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[^\W\d_]+|\d+")
# Where a title runs into its unit, as ODmm and lengthft do.
_RUN_IN = re.compile(
    r"(?:(?<=[A-Z]{2})[a-z]|(?<=[A-Z])(?:m|in|ft)$|(?i:(?<=[a-z])(?:mm|inch|bar|psi|gpm|lps)$)"
    r"|(?<=[a-z]{4})(?:k?m|in|ft)$).*"
)
Words = tuple[str, ...]

_SHORT = {
    "diameter": "dia diam diameters durchmesser diametre diametro ø φ",
    "inner": "inside internal interior int innen interieur interno",
    "outer": "outside external exterior ext aussen exterieur externo esterno",
    "nominal": "nom",
    "thickness": "thk thick thickn",
    "length": "len lgth lange longueur longitud comprimento lunghezza",
    "price": "prices preis prix precio preco prezzo prijs pris cena",
    "cost": "costs kosten cout costo coste custo",
    "roughness": "rough rauheit rauigkeit rauhigkeit rugosite rugosidad rugosidade",
    "max": "maximum allowable allowed allow permissible limit highest",
    "min": "minimum lowest",
    "velocity": "vel veloc",
    "viscosity": "visc viskositat viscosite viscosidad",
    "density": "dens dichte densidad",
    "kinematic": "kin",
    "dynamic": "dyn",
    "absolute": "abs",
    "efficiency": "eff effy effic",
    "temperature": "temp temperatur temperatura",
    "pressure": "press pres",
    "elevation": "elev",
    "electricity": "elec electric",
    "difference": "diff",
    "specific": "sp",
    "gravity": "gr grav",
    "volume": "vol volumetric",
    "weight": "wt",
    "coefficient": "coeff coef",
    "hours": "hrs",
    "no": "number nr num",
    "operating": "oper op",
    "dp": "δp",
    "flow": "flowrate durchfluss caudal vazao portata",
}
_FULL = {short: word for word, shorts in _SHORT.items() for short in shorts.split()}


class Title(NamedTuple):
    name: str | None
    unit: str = ""
    is_guess: bool = False  # it holds only over numbers with a unit, and yields to a surer title


_UNKNOWN = Title(None)


def _without_accents(text: str) -> str:
    if text.isascii():
        return text
    letters = unicodedata.normalize("NFKD", text.replace("ß", "ss").replace("⌀", "ø"))
    return "".join(c for c in letters if not unicodedata.combining(c)).replace("∆", "Δ")


@functools.lru_cache(maxsize=8192)
def words_of(text: str) -> Words:
    """In their order and in full. Letters that stand alone make one word, as in I.D. or dP."""
    spaced = " ".join(_WORD.findall(_without_accents(text))).lower()
    joined = re.sub(r"(?<=\b[^\W\d]) (?=[^\W\d]\b)", "", spaced)
    return tuple(_FULL.get(word, word) for word in joined.split())


def folded(text: str) -> str:
    """Text as it is compared with what a user says that a title or a cell is."""
    return re.sub(r"[\s_-]", "", unicodedata.normalize("NFKC", text).casefold())


def titled(name: str, unit: str) -> str:
    """The title of a column that we write."""
    return name if unit in ("", "1") else f"{name} [{unit}]"


def split_title(title: str) -> tuple[str, str]:
    """The words of a title, and what stands in its last brackets."""
    title = unicodedata.normalize("NFKC", title[:LONGEST]).strip()
    *_, last = None, *_BRACKETS.finditer(title)
    return (_without(title, last), last[1].strip()) if last else (title, "")


def _without(title: str, part: re.Match[str]) -> str:
    return f"{title[: part.start()].strip()} {title[part.end() :].strip(' *:')}".strip()


def spellings(table: Mapping[str, str]) -> dict[str, str]:
    """{name: 'one, another'} as {spelling: name}. A spelling may imply a unit: 'sg [SG]'."""
    found = {}
    for name, words in table.items():
        for word, unit in map(split_title, filter(None, words.split(", "))):
            found[word] = titled(name, unit)
    return found


def declared(kind: str, names: Iterable[str] = INPUTS) -> dict[str, str]:
    """The `spellings` of the "titles" or "guesses" that these inputs declare."""
    return spellings({name: getattr(INPUTS[name], kind) for name in names})


@dataclass
class Vocabulary:
    """The columns that one kind of list can have. A name without a Variable holds text.

    A synonym or a guess may imply a unit, as {"sp gr": "density [SG]"} does.
    """

    variables: Mapping[str, Variable | None]
    synonyms: Mapping[str, str] = field(default_factory=dict)  # taken as the name
    guesses: Mapping[str, str] = field(default_factory=dict)  # see Title.is_guess
    kin: Mapping[str, Sequence[str]] = field(default_factory=dict)  # take units that it does not
    by_unit: Sequence[str] = ()  # a unit alone names these, as m3/h does
    stated: Mapping[str, Title] = field(default_factory=dict)  # by the user, for a folded title

    def __post_init__(self) -> None:
        self._sure = self._index({**self.synonyms, **{name: name for name in self.variables}})
        self._guessed = self._index(self.guesses)
        self._seen: dict[str, Title] = {}

    def _index(self, names: Mapping[str, str]) -> dict[Words | str, Title]:
        index: dict[Words | str, Title] = {}
        for spelling, target in names.items():
            name, _, unit = target.removesuffix("]").partition(" [")
            if name in self.variables:
                words = words_of(spelling)
                index[tuple(sorted(words))] = index["".join(words)] = Title(name, unit)
        return index

    def taker(self, name: str, unit: str) -> str | None:
        """Which of `name` and its kin takes this unit."""
        for other in (name, *self.kin.get(name, ())):
            variable = self.variables.get(other)
            if variable and units.fits(unit, variable):
                return other
        return None

    def recognise(self, title: str) -> Title:
        """The name and the unit that a title gives."""
        if title not in self._seen:
            self._seen[title] = self._as_stated(title) or self._as_known(title)
        return self._seen[title]

    def statement(self, title: str) -> Title | None:
        """What the user says of this title, given with or without its brackets."""
        if not self.stated:
            return None
        return self.stated.get(folded(title)) or self.stated.get(folded(split_title(title)[0]))

    def _as_stated(self, title: str) -> Title | None:
        said = self.statement(title)
        if not said or not said.name or not self.variables[said.name]:
            return said
        known = self._as_known(title)
        found = (u for _, u, _ in _readings(title) if u and self.taker(said.name, u))
        unit = said.unit or split_title(title)[1].strip("-–") or next(found, "")
        if not unit and known.name and self.taker(said.name, known.unit):
            unit = known.unit
        return Title((unit and self.taker(said.name, unit)) or said.name, unit)

    def _as_known(self, title: str) -> Title:
        if title.startswith(ASIDE) or len(title) > LONGEST:
            return _UNKNOWN
        misfit = _UNKNOWN
        for text, unit, is_bracketed in _readings(title):
            for found in self._named(text, unit):
                assert found.name
                if not self.variables[found.name]:
                    if is_bracketed or unit in ("", "mm", "inch", "inches"):
                        return found._replace(unit=unit)
                elif not unit:
                    return found
                elif (name := self.taker(found.name, unit)) and (
                    is_bracketed or _stands_alone(unit, self.variables[name])
                ):
                    return found._replace(name=name, unit=unit)
                elif is_bracketed and not found.is_guess and not misfit.name:
                    misfit = found._replace(unit=unit)  # which is refused when it is read
        if (fitting := fitting_named(title)) in self.variables:
            return Title(fitting)
        if misfit.name:
            return misfit
        alone = title.strip("[]() ")
        for name in self.by_unit if "/" in alone else ():
            if taker := self.taker(name, alone):
                return Title(taker, alone, True)
        return _UNKNOWN

    def _named(self, text: str, unit: str) -> Iterator[Title]:
        words = words_of(text)
        for some in dict.fromkeys((words, tuple(w for w in words if w not in _IDLE))):
            sure, guess = (_look_up(index, some) for index in (self._sure, self._guessed))
            guess = guess and guess._replace(is_guess=True)
            # ID is a bore if it has a unit, and otherwise an identifier.
            is_text = sure and not self.variables[sure.name or ""]
            yield from filter(None, (guess, sure) if unit and is_text else (sure, guess))

    def misspelt(self, title: str) -> str | None:
        """The name of which an unrecognised title is a slip of the pen."""
        words = words_of(split_title(title)[0])
        given = "".join(words)
        for right, (name, *_) in self._sure.items():
            variable = self.variables[name or ""]
            if isinstance(right, str) and variable and variable.kind != "count":
                is_same_kind = _BOUNDS.isdisjoint(words) != variable.is_limit
                if given[:1] == right[:1] and is_same_kind and _is_slip(given, right):
                    return name
        return None


def _look_up(index: Mapping[Words | str, Title], words: Words) -> Title | None:
    return index.get("".join(words)) or index.get(tuple(sorted(words)))


def _readings(title: str) -> Iterator[tuple[str, str, bool]]:
    """Each way to take a title as words and a unit, and whether the unit stands in brackets."""
    title = _without_accents(unicodedata.normalize("NFKC", title[:LONGEST])).strip(" *:")
    if (per := _HOURS_PER.search(title)) and not re.search(r"[\[(] ?$", title[: per.start()]):
        yield title, "", False
        yield f"{title[: per.start()]}hours", f"h/{per[1].lower()}", True
    brackets = list(_BRACKETS.finditer(title))
    for part in reversed(brackets):
        text, unit = _without(title, part), part[1].strip(" -–")
        if not re.search('[%"$€£/]', text):
            yield text, unit, True
        for words, rest in _cuts(text):  # as in "Price per ft ($)"
            yield words, f"{unit} {rest}".strip(), False
    if not re.search('[%"$€£]', title):
        yield title, "", False
    for words, rest in _cuts(_BRACKETS.sub(r"\1", title)):
        yield words, rest, False


def _cuts(text: str) -> Iterator[tuple[str, str]]:
    """Words and a unit with no brackets, as in length_m, 'flow in L/s' or '$/ft price'."""
    words = list(_WORD.finditer(text))[:_MOST_WORDS]
    ends = [(text[: word.end()], text[word.end() :]) for word in reversed(words)]
    if run_in := _RUN_IN.search(text):
        ends.append((text[: run_in.start()], run_in[0]))
    starts = [(text[w.start() :], text[: w.start()]) for w in words if text[w.start() - 1] == " "]
    for named, rest in ends + starts:
        if rest := re.sub(r"^in[ _](?=\S)", "", rest.strip(" ,.:;_-").rstrip("/")):
            spaced, divided = rest.replace("_", " "), re.sub("[ _]+(?:per[ _]+)?", "/", rest)
            for unit in dict.fromkeys((spaced, divided, spaced.removeprefix("/").strip())):
                yield named, unit


def _stands_alone(unit: str, variable: Variable | None) -> bool:
    """'Price C' and 'Viscosity P' may well be the price of class C, and that at a pump."""
    if variable and variable.is_money:
        return len(unit) > 1 or not unit.isalpha()
    return len(unit) > 1 or unit.lower() in "mh%\"'cfk"


def _is_slip(given: str, right: str) -> bool:
    if len(right) < 4 or abs(len(given) - len(right)) > 1:
        return False
    one_slip = len(given) == len(right) and sum(map(str.__ne__, given, right)) == 1
    is_close = len(right) > 5 and difflib.SequenceMatcher(None, given, right).ratio() >= 0.88
    return one_slip or is_close or sorted(given) == sorted(right)
