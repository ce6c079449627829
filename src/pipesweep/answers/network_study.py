"""The answer for a network's study: a sweep's ranges, or its one design."""

from ..common.text import count_of
from ..networks.one_case import OneCase
from ..networks.variables import LINK_AXIS
from .answer import Answer
from .network import case_setbacks, design_answer
from .result import Result
from .tables import range_tables
from .warnings import counted_warnings, extent


def setbacks(result: Result) -> list[str]:
    """Sentences on the cases that have no design, or none that is proved."""
    counts, points = result.summary["flags"], result.points
    solved = (
        (points * result.sampling.samples, "samples") if result.is_sampled else (points, "cases")
    )
    wordings = {
        "infeasible": (*solved, "no design was found that meets the limits"),
        "unproved": (points, "cases", "a design is not proved optimal; gap bounds its excess cost"),
        "unreliable": (points, "cases", "none of the designs tried is as reliable as asked"),
    }
    return [
        f"In {extent(counts[name], total, what)} {words}."
        for name, (total, what, words) in wordings.items()
        if counts.get(name)
    ]


def network_alerts(result: Result) -> list[str]:
    """The setbacks; of a single case, with their causes."""
    found = setbacks(result)
    if found and result.points == 1 and not result.is_sampled:
        return case_setbacks(OneCase(result.data, result.study), result.voice) or found
    return found


def _counted(result: Result) -> Answer:
    if result.points == 1:  # the design's own warnings name its links
        return Answer(warnings=setbacks(result) if result.is_sampled else [])
    others = {name: n for name, n in result.summary["flags"].items() if name != "infeasible"}
    counted = counted_warnings(others, result.points, "cases", result.voice)
    return Answer(warnings=[*setbacks(result), *counted])


def _design_or_ranges(result: Result) -> Answer:
    if result.points == 1:
        return design_answer(OneCase(result.data, result.study), result.voice)
    ranges = {
        name.replace("robust_", "total_"): ends
        for name, ends in result.summary["ranges"].items()
        if any(ends)
    }
    caption = "Ranges found" + ", with the expected cost of each design" * result.is_sampled
    links = count_of(result.data.sizes[LINK_AXIS], LINK_AXIS)
    lead = f"{links}, sized for each of {result.points:,} cases."
    return Answer(lead, tables=range_tables(caption, ranges, result.voice))


SECTIONS = (_counted, _design_or_ranges)
