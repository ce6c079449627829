"""The one study behind every call, command and store: variants × cases × what is solved."""

import functools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from ..catalogue.sizes import Catalogue
from ..common.errors import InputError, choose
from ..engine.grids import Grid
from ..inputs.arrays import Labelled
from ..inputs.doubts import recorded
from ..inputs.variables import INPUTS
from ..models.posing import SETTINGS, Given, pose, read_problem, settings_of
from ..models.problem import SIZE_AXIS, Problem
from ..solving.datasets import STUDY_ATTRIBUTE, attrs_of
from ..solving.variants import described_variants, description_of, variants_in
from .cases import Described, crossed, paired, split_uncertain
from .document import NAMED_KEYS, StudySource, read_document, read_study_problem
from .matching import check_matches
from .named_axes import read_named, read_named_keywords
from .samples.settings import SAMPLING_KEYS, Sampling, read_sampling, with_sample_table
from .storage import Storage, read_storage
from .variants import Variant, describe_all, joined, named_axes

if TYPE_CHECKING:
    from ..networks.network import Network
    from .samples.distributions import Distribution
    from .samples.sampler import Sampler

# What a run worked out. A later release, or another library of fluids, might find other values.
_RECORDED = (
    *("defaults", "fluid_library", "fluid_properties", "medians", "block_shape", "checksums"),
)


@dataclass(frozen=True)
class Study:
    """With `variants`, the cases are those of all together, and the rest is the first one's."""

    system: "Problem | Network"  # a line or a network, posed
    cases: Labelled  # the certain inputs in SI: fixed, or on the axes of a grid or a table
    varied: Described  # of each array: its range, its list or the names of its axes
    outputs: tuple[str, ...]
    remarks: Mapping[str, Any] = field(default_factory=dict)  # the currency, and doubts
    uncertain: Described = field(default_factory=dict)
    distributions: "Mapping[str, Distribution]" = field(default_factory=dict)
    sampling: Sampling | None = None
    storage: Storage | None = None  # a call on single lines has none
    elasticities: bool = False
    variants: tuple[Variant, ...] = ()
    recorded: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, result: xr.Dataset) -> "Study":
        """The study of the cases that a result holds. One that they no longer match is refused."""
        if STUDY_ATTRIBUTE not in result.attrs:
            raise InputError(
                "This Dataset has lost its pipesweep attributes. Use a result as it was returned."
            )
        data = description_of(result)
        left = [Variant(at, cls.from_dict(own)) for at, own in variants_in(result, data)]
        study = joined(left) if left[1:] else left[0].study if left else cls.from_dict(data)
        check_matches(result, study)
        return study

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Study":
        """The inverse of `to_dict`, but for what JSON does not hold: the arrays of a Python call,
        which are coordinates of its result, and distributions of scipy.stats."""
        if "variants" in data:
            return joined([Variant(at, cls.from_dict(x)) for at, x in described_variants(data)])
        tables = {name: x for name, x in data["inputs"].items() if isinstance(x, Mapping)}
        uncertain = {name: x for name, x in tables.items() if "distribution" in x}
        unheld = {name for name, x in tables.items() if "dims" in x} | uncertain.keys()
        order = dict.fromkeys([*data.get("axes", ()), *data["inputs"]])
        held = [name for name in order if name in data["inputs"] and name not in unheld]
        cases, _ = crossed({name: data["inputs"][name] for name in held})
        system = _system_of(data)
        return cls(
            system,
            with_sizes(cases, system),
            {n: x for n, x in data["inputs"].items() if n not in {*cases.scalars, *uncertain}},
            tuple(data["outputs"]),
            {key: data[key] for key in ("currency", "doubts") if key in data},
            uncertain,
            read_distributions({n: x for n, x in uncertain.items() if "checksum" not in x})[0],
            Sampling.described(data["sampling"]) if "sampling" in data else None,
            Storage.described(data) if "dtype" in data else None,
            data.get("elasticities", False),
            (),
            {key: data[key] for key in (*_RECORDED, "axes") if key in data},
        )

    def to_dict(self) -> dict[str, Any]:
        """The resolved study as JSON data, as docs/store.md describes it."""
        if self.variants:
            return describe_all(self)
        data = self.system.describe(self.inputs)
        data["outputs"] = list(self.outputs)
        if self.storage:
            data["axes"] = [dim for dim in self.dims if dim != SIZE_AXIS]
            data |= self.storage.describe()
        if self.elasticities:
            data["elasticities"] = True
        if self.sampling:
            data["sampling"] = self.sampling.describe(self.network is not None)
        return {**data, **self.remarks, **self.recorded}

    @property
    def each(self) -> "tuple[Study, ...]":
        """The study of each variant, or else this one alone."""
        return tuple(variant.study for variant in self.variants) or (self,)

    @property
    def named_axes(self) -> dict[str, tuple[str, ...]]:
        """The names on the axes that the variants lie along, before those of the cases."""
        return named_axes(self.variants)

    @property
    def network(self) -> "Network | None":
        return None if isinstance(self.system, Problem) else self.system

    @property
    def problem(self) -> Problem:
        """That of the line, or of a network's new pipes."""
        return self.system if isinstance(self.system, Problem) else self.system.new_pipes

    @property
    def task(self) -> str:
        return "optimize" if self.network else self.problem.task

    @property
    def catalogue(self) -> Catalogue | None:
        return self.system.catalogue

    @property
    def fixed(self) -> dict[str, float]:
        return self.cases.scalars

    @property
    def axes(self) -> dict[str, xr.Variable]:
        """The inputs that are swept on an axis of their own."""
        return {name: x for name, x in self.cases.arrays.items() if x.dims == (name,)}

    @property
    def inputs(self) -> Described:
        """Every input that was given: its value, or a description of its values."""
        inputs = {**self.fixed, **self.varied, **self.uncertain}
        return dict(sorted(inputs.items())) if self.storage or self.uncertain else inputs

    @property
    def dims(self) -> tuple[str, ...]:
        return tuple(self.cases.sizes)  # type: ignore[arg-type]

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(self.cases.sizes.values())

    @property
    def points(self) -> int:
        return math.prod(self.shape)

    @property
    def sample_count(self) -> int:
        """The cases at each point."""
        return self.sampling.samples if self.sampling else 1

    @property
    def block_points(self) -> int | None:
        return self.storage.block_points if self.storage else None

    def grid(self, unchecked: frozenset[str] = frozenset()) -> Grid:
        """The certain inputs, ready to solve."""
        cases = self.cases
        values, axes = cases.broadcastable(), cases.input_axes()
        return Grid(self.problem, self.shape, values, axes, cases.gaps, unchecked)

    @functools.cached_property
    def samples(self) -> "Sampler":
        """The source of the uncertain inputs' values."""
        from .samples.sampler import Sampler

        return Sampler(self.distributions, self.sampling or Sampling())

    @functools.cached_property
    def medians(self) -> dict[str, float]:
        """Of the uncertain inputs. One of scipy.stats that was read back has its quartiles."""
        read = {name: float(x.quantiles(0.5)[0]) for name, x in self.distributions.items()}
        return {n: read[n] if n in read else x["quartiles"][1] for n, x in self.uncertain.items()}

    @property
    def currency(self) -> str | None:
        return self.remarks.get("currency")

    @property
    def doubts(self) -> tuple[str, ...]:
        return tuple(self.remarks.get("doubts", ()))

    @functools.cached_property
    def _resolved(self) -> Mapping[str, Any]:
        return self.recorded or self.system.describe(self.inputs)

    @property
    def defaults(self) -> dict[str, float]:
        """The inputs in use that were not given."""
        return self._resolved["defaults"]

    @property
    def fluid_properties(self) -> dict[str, float]:
        """Those of a named fluid that has one state."""
        return self._resolved.get("fluid_properties", {})

    @property
    def fluid_library(self) -> str | None:
        return self._resolved.get("fluid_library")


def _system_of(data: Mapping[str, Any]) -> "Problem | Network":
    if "network" in data:  # by name, since networks are built on studies
        return import_module("..networks.network", __package__).Network.described(data)
    return pose(data["task"], data["inputs"], **settings_of(data)).with_outputs(*data["outputs"])


def with_sizes(cases: Labelled, system: "Problem | Network") -> Labelled:
    """For `evaluate` with a catalogue, put the sizes on a last axis."""
    if isinstance(system, Problem):
        for name, column in system.by_size.items():
            cases.add_array(name, xr.Variable(SIZE_AXIS, column))
            attrs = attrs_of(SIZE_AXIS, system)
            cases.coords[SIZE_AXIS] = xr.Variable(SIZE_AXIS, np.arange(len(column)), attrs)
    return cases


def read_distributions(given: Mapping[str, Any]) -> "tuple[dict[str, Distribution], Described]":
    """In the order of their declaration, so that the order of a file's lines changes nothing."""
    if not given:
        return {}, {}
    from .samples.reading import read_distribution  # it imports scipy

    read = {name: read_distribution(given[name], x) for name, x in INPUTS.items() if name in given}
    return {n: pair[0] for n, pair in read.items()}, {n: pair[1] for n, pair in read.items()}


def read_study(
    system: "Problem | Network",
    given: Given,
    sampling: Mapping[str, Any] | None,
    *,
    crossing: bool,
    doubts: Sequence[str] = (),
    **fields: Any,
) -> Study:
    """The study of these inputs. With `crossing` each list is an axis, and else arrays pair up.

    `doubts` are those that reading its files raised.
    """
    certain, uncertain = split_uncertain(given)
    if sampling and not uncertain:
        raise InputError(
            f"{next(iter(sampling))} needs an input with a distribution. "
            "Add one, or leave out the keys of [sampling]."
        )
    cases, varied = crossed(certain) if crossing else _checked_table(certain)
    distributions, described = read_distributions(uncertain)
    if uncertain and sampling is not None:
        of_network = not isinstance(system, Problem)
        fields["sampling"] = read_sampling(sampling, tuple(described), of_network)
    if isinstance(system, Problem):
        fields["outputs"] = system.outputs
        system.check_has_minimum(cases.broadcastable())
    doubts = [*doubts, *given.remarks.get("doubts", ())]
    remarks = given.remarks | ({"doubts": list(dict.fromkeys(doubts))} if doubts else {})
    return Study(
        system,
        with_sizes(cases, system),
        varied,
        remarks=remarks,
        uncertain=described,
        distributions=distributions,
        **fields,
    )


def _checked_table(inputs: Mapping[str, Any]) -> tuple[Labelled, Described]:
    for name, value in inputs.items():
        if isinstance(value, Mapping):
            raise InputError(
                f"{name} is a dict that names no distribution. Add one, such as "
                '"distribution": "normal"; for an axis use ps.grid.'
            )
    cases, varied = paired(inputs)
    if cases.is_lazy:
        raise InputError(
            "This call cannot take dask arrays. Compute them first, or write a study, "
            "which streams to disk."
        )
    cases.check(varied, INPUTS)
    return cases, varied


def pose_keywords(task: str, keywords: Mapping[str, Any]) -> tuple[Problem, Given]:
    """`read_problem`, for a call that takes settings and inputs side by side."""
    inputs = dict(keywords)
    settings = {key: x for key in SETTINGS if (x := inputs.pop(key, None)) is not None}
    return read_problem(task, inputs, **settings)


def read_call(task: str, keywords: Mapping[str, Any], samples: bool = False) -> Study:
    """The study of a Python call on single lines. If it `samples`, it takes those keys too."""
    given = {name: value for name, value in keywords.items() if value is not None}
    other_keys = SAMPLING_KEYS if samples else ()
    sampling = {key: given.pop(key) for key in other_keys if key in given}
    known = [*INPUTS, "fittings", *SETTINGS, *NAMED_KEYS, *other_keys]
    for name in given:
        choose("keyword", name, known)
    with recorded() as doubts:
        given, sampling = with_sample_table(given, sampling)

    def read(own: Mapping[str, Any]) -> Study:
        problem, inputs = pose_keywords(task, own)
        is_sampled = samples and split_uncertain(inputs)[1]
        keys = sampling if is_sampled else None
        return read_study(problem, inputs, keys, crossing=False, doubts=doubts)

    return read_named_keywords(given, read)


def load_study(source: StudySource) -> Study:
    """Read and check a study file of single lines, or a mapping with the same keys."""
    with recorded() as doubts:  # those about its files too
        document = read_document(source)
    return study_of_document(document, doubts)


def study_of_document(document: Mapping[str, Any], doubts: Sequence[str]) -> Study:
    return read_named(document, lambda own: _one_study(own, doubts))


def _one_study(document: Mapping[str, Any], doubts: Sequence[str]) -> Study:
    with recorded() as more:
        problem, inputs = read_study_problem(document, document["inputs"])
    if not isinstance(elastic := document.get("elasticities", False), bool):
        raise InputError(f"elasticities must be true or false, not {elastic!r}.")
    study = read_study(
        problem,
        inputs,
        document["sampling"],
        crossing=True,
        doubts=[*doubts, *more],
        storage=read_storage(document),
        elasticities=elastic,
    )
    if not study.uncertain:
        problem.check_states(study.grid().values)
    elif elastic:
        raise InputError(
            f"{next(iter(study.uncertain))} has a distribution, and elasticities hold at one "
            "point. Leave out elasticities: a sampled study stores swings, and Sobol indices on "
            "request."
        )
    return study
