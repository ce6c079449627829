"""The keys of [sampling], checked."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...common.errors import InputError, choose, choose_folded, whole_number
from ...inputs.checks import to_si
from ...inputs.variables import Variable

SAMPLERS = ("sobol", "random")
_MOST = {"samples": 2**50, "decision_samples": 2**50, "seed": 2**128, "bins": 1024}
_BREACHES_WANTED = 300
_NETWORK_SAMPLES = 2**12  # by default: each is a search of the whole network
_MOST_OF_A_NETWORK = 2**26  # their costs are kept, for exact quantiles

Correlation = tuple[str, str, float]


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

    @classmethod
    def described(cls, data: Mapping[str, Any]) -> "Sampling":
        """The inverse of `describe`."""
        pairs = tuple(map(tuple, data["correlations"]))
        return cls(**{**data, "correlations": pairs, "quantiles": tuple(data["quantiles"])})

    def describe(self, of_network: bool = False) -> dict[str, Any]:
        lists = {"correlations": list(map(list, self.correlations)), "quantiles": [*self.quantiles]}
        whole = dataclasses.asdict(self) | lists
        return {key: whole[key] for key in NETWORK_KEYS} if of_network else whole


SAMPLING_KEYS = tuple(field.name for field in dataclasses.fields(Sampling))
NETWORK_KEYS = (
    *("samples", "seed", "sampler", "correlations", "quantiles", "keep_samples"),
    *("reliability", "decision_samples"),
)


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
        known[key] = _setting(key, value, uncertain)
    if of_network and known["samples"] > _MOST_OF_A_NETWORK:
        raise InputError(f"A network takes at most {_MOST_OF_A_NETWORK:,} samples. Lower samples.")
    if known.get("second_order") and not known.setdefault("sensitivity", True):
        raise InputError("second_order needs sensitivity. Set that to true, or leave it out.")
    sampling = Sampling(**known)
    if sampling.sensitivity and sampling.correlations:
        first, second, _ = sampling.correlations[0]
        raise InputError(
            f"Sobol indices hold only for independent inputs, and {first} is correlated with "
            f"{second}. Leave out sensitivity or correlations; the swings are stored either way."
        )
    # A high reliability is judged by the few samples that may break the limits.
    enough = round(_BREACHES_WANTED / max(1 - sampling.reliability, _BREACHES_WANTED / 2**21))
    subset = known.get("decision_samples", max(sampling.decision_samples, enough))
    return dataclasses.replace(sampling, decision_samples=min(subset, sampling.samples))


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
