"""The keys of [sampling], checked."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ...common.errors import InputError, choose, choose_folded, whole_number
from ...inputs.checks import is_uncertain, to_si
from ...inputs.doubts import warn
from ...inputs.variables import Variable

if TYPE_CHECKING:
    from .table import SampleTable

SAMPLERS = ("sobol", "random")
_MOST = {"samples": 2**50, "decision_samples": 2**50, "seed": 2**128, "bins": 1024}
_BREACHES_WANTED = 300
_LEAST_FOR_INDICES = 32  # rows
_NETWORK_SAMPLES = 2**12  # by default: each is a search of the whole network
_MOST_OF_A_NETWORK = 2**26  # their costs are kept, for exact quantiles

_LATER_KEYS = ("sample_table", "groups")  # described only if set, as earlier stores lack them

Correlation = tuple[str, str, float]
Group = tuple[str, tuple[str, ...]]  # a name, and its inputs


@dataclass(frozen=True)
class Sampling:
    samples: int = 2**16
    seed: int = 0
    sampler: str = "sobol"
    correlations: tuple[Correlation, ...] = ()
    quantiles: tuple[float, ...] = (0.05, 0.25, 0.5, 0.75, 0.95)
    bins: int = 50
    keep_samples: bool = False
    sensitivity: bool = False
    second_order: bool = False
    confidence: float = 0.95
    decision: bool = True
    reliability: float = 0.95
    decision_samples: int = 2**15
    sample_table: str | None = None  # its rows and checksum, in words
    groups: tuple[Group, ...] = ()

    @property
    def usual_decision_samples(self) -> int:
        """A high reliability is judged by the few samples that may break the limits."""
        enough = round(_BREACHES_WANTED / max(1 - self.reliability, _BREACHES_WANTED / 2**21))
        return min(max(Sampling.decision_samples, enough), self.samples)

    def allows(self, breach_probability: Any) -> Any:
        """Whether it meets `reliability`. 1 - 0.9 is below 0.1, and a store may hold float32."""
        return breach_probability <= round(1 - self.reliability, 12) * (1 + 1e-6)

    @property
    def dependence(self) -> str | None:
        """What keeps the inputs, or their groups, from being independent."""
        if self.sample_table:
            return "the columns of a sample_table may depend on each other"
        for first, second, _ in self.correlations:
            if not any({first, second} <= {*members} for _, members in self.groups):
                return f"{first} is correlated with {second}"
        return None

    def factors(self, inputs: Sequence[str]) -> dict[str, tuple[str, ...]]:
        """What sensitivity is told by: the groups, and then the inputs in none."""
        grouped = {name for _, members in self.groups for name in members}
        return dict(self.groups) | {name: (name,) for name in inputs if name not in grouped}

    @classmethod
    def described(cls, data: Mapping[str, Any]) -> "Sampling":
        """The inverse of `describe`."""
        pairs = tuple(map(tuple, data["correlations"]))
        groups = tuple((name, tuple(members)) for name, members in data.get("groups", ()))
        tuples = {"correlations": pairs, "quantiles": tuple(data["quantiles"]), "groups": groups}
        return cls(**{**data, **tuples})

    def describe(self, of_network: bool = False) -> dict[str, Any]:
        lists: dict[str, list] = {"quantiles": [*self.quantiles]}
        lists["correlations"] = list(map(list, self.correlations))
        lists["groups"] = [[name, [*members]] for name, members in self.groups]
        whole = dataclasses.asdict(self) | lists
        keys = NETWORK_KEYS if of_network else SAMPLING_KEYS
        return {key: whole[key] for key in keys if whole[key] or key not in _LATER_KEYS}


SAMPLING_KEYS = tuple(field.name for field in dataclasses.fields(Sampling))
NETWORK_KEYS = (
    *("samples", "seed", "sampler", "correlations", "quantiles", "keep_samples"),
    *("reliability", "decision_samples", "sample_table"),
)


def with_sample_table(
    inputs: Mapping[str, Any], sampling: Mapping[str, Any]
) -> tuple[dict[str, Any], dict[str, Any]]:
    """Both, with any `sample_table` read, and its columns among the inputs as uncertain ones."""
    if (source := sampling.get("sample_table")) is None:
        return dict(inputs), dict(sampling)
    from .table import SampleTable  # the readers are slow to import

    if isinstance(source, SampleTable):
        return dict(inputs), dict(sampling)
    table = SampleTable(source)
    columns = dict(table.inputs())
    twice = [name for name in columns if inputs.get(name) is not None]
    for name in twice:
        if is_uncertain(value := inputs[name]) or isinstance(value, Mapping) or np.ndim(value):
            raise InputError(
                f"{name} is a column of sample_table, and is also swept or has a distribution. "
                "Leave out one of the two."
            )
    if twice:
        warn([f"Not used, since sample_table has a column for each: {', '.join(twice)}."])
    return {**inputs, **columns}, {**sampling, "sample_table": table}


def read_sampling(
    table: Mapping[str, Any], uncertain: Sequence[str], of_network: bool = False
) -> Sampling:
    """The settings for a study whose uncertain inputs have these names."""
    known: dict[str, Any] = {"samples": _NETWORK_SAMPLES} if of_network else {}
    for key, value in table.items():
        choose("sampling key", key, SAMPLING_KEYS)
        if value is None:
            continue
        if of_network and key not in NETWORK_KEYS:
            raise InputError(
                f"A network takes no {key}. It samples with: {', '.join(NETWORK_KEYS)}."
            )
        known[key] = value if key == "sample_table" else _setting(key, value, uncertain)
    if "sample_table" in known:
        asked = {key: x for key, x in known.items() if table.get(key) is not None}
        known |= _of_a_table(known["sample_table"], asked)
    if of_network and known["samples"] > _MOST_OF_A_NETWORK:
        raise InputError(f"A network takes at most {_MOST_OF_A_NETWORK:,} samples. Lower samples.")
    indices = [key for key in ("second_order", "groups") if known.get(key)]
    if indices and not known.setdefault("sensitivity", True):
        raise InputError(f"{indices[0]} needs sensitivity. Set that to true, or leave it out.")
    sampling = Sampling(**known)
    if indices and sampling.dependence:
        cure = "" if sampling.sample_table else ", or put the correlated inputs in one group"
        raise InputError(
            f"{indices[0]} holds only for independent inputs, and {sampling.dependence}. "
            f"Leave it out for the first-order index of each input{cure}."
        )
    subset = known.get("decision_samples", sampling.usual_decision_samples)
    return dataclasses.replace(sampling, decision_samples=min(subset, sampling.samples))


def _of_a_table(table: "SampleTable", asked: Mapping[str, Any]) -> dict[str, Any]:
    """The settings that a table fixes. Its first rows need not be typical, so all decide."""
    for key in ("samples", "decision_samples"):
        if asked.get(key, table.rows) != table.rows:
            raise InputError(
                f"{key} is {asked[key]:,}, but each of the {table.rows:,} rows of sample_table is "
                f"used once. Leave out {key}."
            )
    if asked.get("sensitivity") and table.rows < _LEAST_FOR_INDICES:
        raise InputError(
            f"sensitivity needs at least {_LEAST_FOR_INDICES} rows, and sample_table has "
            f"{table.rows}. Add rows, or leave it out: the swings are stored either way."
        )
    for name in (name for pair in asked.get("correlations", ()) for name in pair[:2]):
        if name in table.checksums:
            raise InputError(
                f"correlations names {name}, a column of sample_table, whose rows stay whole. "
                "Put both inputs in the table, or leave out the pair."
            )
    return {
        "samples": table.rows,
        "decision_samples": table.rows,
        # Sobol points could fall in step with a pattern in the rows.
        "sampler": asked.get("sampler", "random"),
        "sample_table": table.in_words(),
    }


def _groups(given: Any, uncertain: Sequence[str]) -> tuple[Group, ...]:
    if not isinstance(given, Mapping) or not all(
        isinstance(name, str) and name.strip() and isinstance(members, list | tuple) and members
        for name, members in given.items()
    ):
        raise InputError(
            "groups must give each group a name and a list of uncertain inputs, such as "
            '{ money = ["energy_price", "pipe_price"] }.'
        )
    owners: dict[str, str] = {}
    for group, members in given.items():
        for member in members:
            name = choose(f"uncertain input in the group {group!r}:", member, uncertain)
            if name in owners:
                raise InputError(f"groups lists {name} twice. Put each input in one group at most.")
            owners[name] = group
    for name in (name for name in uncertain if name in given and name not in owners):
        raise InputError(f"The group {name!r} has the name of an input that is in none. Rename it.")
    return tuple((g, tuple(name for name in uncertain if owners.get(name) == g)) for g in given)


def _setting(key: str, value: Any, uncertain: Sequence[str]) -> Any:
    from pipesweep_kernels.sampling.sums import REPLICATES  # a call with no samples starts sooner

    if key in _MOST:
        least = {"seed": 0, "bins": 1}.get(key, REPLICATES)
        if (count := whole_number(key, value, least)) > _MOST[key]:
            raise InputError(f"{key} must be at most {_MOST[key]:,}, not {count:,}.")
        return count
    if key == "sampler":
        return choose_folded(key, value, SAMPLERS)
    if key == "correlations":
        return _correlations(value, uncertain)
    if key == "groups":
        return _groups(value, uncertain)
    if key == "quantiles":
        levels = np.unique(to_si(value, Variable(key, "1", key)))
        if not levels.size or not ((levels >= 0) & (levels <= 1)).all():
            raise InputError("quantiles must be a list of numbers from 0 to 1, such as [0.1, 0.9].")
        return tuple(levels.tolist())
    if key in ("confidence", "reliability"):
        share = to_si(value, Variable(key, "1", key))
        if not isinstance(share, float) or not (
            0 < share < 1 or (key, share) == ("reliability", 1)
        ):
            raise InputError(f"{key} must lie between 0 and 1, as 0.95 or '95 %', not {value!r}.")
        return share
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{key} must be true or false, not {value!r}.")
    return bool(value)


def _correlations(given: Any, uncertain: Sequence[str]) -> tuple[Correlation, ...]:
    if not isinstance(given, list | tuple) or not all(
        isinstance(entry, list | tuple) and len(entry) == 3 for entry in given
    ):
        raise InputError(
            "correlations must be a list of [input, input, rank correlation], such as "
            '[["flow", "energy_price", 0.5]].'
        )
    pairs: dict[tuple[str, str], float] = {}
    for *names, rank in given:
        chosen = (choose("uncertain input in correlations:", name, uncertain) for name in names)
        first, second = sorted(chosen, key=uncertain.index)
        if first == second or (first, second) in pairs:
            other = "itself" if first == second else f"{second} twice"
            raise InputError(
                f"correlations pairs {first} with {other}. Give each pair of different inputs once."
            )
        value = to_si(rank, Variable("correlations", "1", "correlations"))
        if not isinstance(value, float) or not -1 <= value <= 1:
            raise InputError(
                f"The correlation of {first} and {second} must be from -1 to 1, not {rank!r}."
            )
        pairs[first, second] = value
    return tuple(sorted((*pair, value) for pair, value in pairs.items() if value))
