"""The answer for a grid, from the ranges and the flags that its blocks noted."""

from collections.abc import Mapping, Sequence

from ..inputs.variables import OUTPUTS
from .answer import Answer
from .elasticities import elasticities
from .result import Result
from .tables import range_tables, value_table
from .warnings import counted_warnings
from .wording import subject


def told_outputs(result: Result) -> list[str]:
    # A fluid with one state has its properties among the inputs.
    untold = {
        "status",
        *result.study.problem.idle_outputs,
        *result.study.fluid_properties,
    }
    return [name for name in OUTPUTS if name in result.data.data_vars and name not in untold]


def range_headline(result: Result, ranges: Mapping[str, Sequence[float]]) -> str:
    """The extent of the first output; of an `evaluate`, that of the cost."""
    if not ranges:
        return "No case has an answer"
    costs = [name for name in ranges if name.startswith("total_cost") and not result.optimizes]
    lead, voice = [*costs, *ranges][0], result.voice
    words = subject(voice.variable(lead), result.study, lead.endswith("size"))
    return f"{words.removesuffix(' a year')}: {voice.span(lead, ranges[lead][0], ranges[lead][1])}"


def _ranges(result: Result) -> Answer:
    noted, voice = result.summary["ranges"], result.voice
    ranges = {name: noted[name] for name in told_outputs(result) if name in noted}
    tables = range_tables(f"Ranges found in {result.points:,} cases", ranges, voice)
    if ranges and result.points == 1:
        tables = [value_table("Found", {name: ends[0] for name, ends in ranges.items()}, voice)]
    return Answer(range_headline(result, ranges), tables=tables)


def _warnings(result: Result) -> Answer:
    summary, points = result.summary, result.points
    checked = summary.get("watched", 0)
    noun = "cases" if checked == points else "cases checked"
    warnings = counted_warnings(summary["flags"], points, "cases", result.voice)
    warnings += counted_warnings(summary.get("cautions", {}), checked, noun, result.voice)
    if checked < points:
        warnings.append(
            "An earlier release computed some cases, and did not check their velocities. "
            "`pipesweep report` does."
        )
    return Answer(warnings=warnings)


SECTIONS = (_ranges, elasticities, _warnings)
