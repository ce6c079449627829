"""Which kind of answer a result gets."""

from collections.abc import Mapping
from typing import Any

import xarray as xr

from ..studies.study import Study
from . import grid, network, sampled
from .answer import Answer, gather
from .ground_of_results import ground_of, ground_of_winner
from .result import Result
from .variants import merged_warnings, parts_of, variants_answer


def answer_of(result: Result) -> Answer:
    """All that a result says, but for the doubts about its inputs."""
    if result.study.variants:
        return variants_answer(result, answer_of) + ground_of_winner(result)
    kind = network if result.voice.of_network else sampled if result.is_sampled else grid
    return gather((*kind.SECTIONS, ground_of), result)


def alerts(data: xr.Dataset, summary: Mapping[str, Any], study: Study | None = None) -> list[str]:
    """What a Python call warns of, since its numbers alone would mislead."""
    result = Result(data, summary=summary, study=study)
    if result.study.variants:
        return merged_warnings([(at, _alerts(part)) for at, part in parts_of(result)])
    return _alerts(result)


def _alerts(result: Result) -> list[str]:
    if result.voice.of_network:
        return network.network_alerts(result)
    return sampled.sobol_warnings(result) if result.is_sampled else []
