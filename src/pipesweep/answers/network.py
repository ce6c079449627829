"""A network in words: what to buy, what decides it and what is wrong; or a sweep's ranges."""

from importlib import import_module
from types import ModuleType
from typing import Any

import numpy as np
import xarray as xr

from pipesweep_kernels import flags
from pipesweep_kernels.sizing.cautions import FASTEST_LIQUID

from ..common.errors import InputError
from ..common.text import count_of, percent, share
from ..networks.one_case import OneCase, StoredCase
from ..networks.variables import LINK_AXIS
from ..studies.study import Study
from .answer import Answer, Column, Table, gather
from .result import Result
from .sampling_error import unproved_reliability
from .tables import first_of, purchase_tables, range_tables
from .voice import Voice
from .warnings import counted_warnings, extent, meaning
from .wording import NAMED, plain, some_of


def case_of(data: xr.Dataset, study: Study) -> Any:
    """The one design in a result: a `OneCase` of a tree, or a `LoopedCase`."""
    if study.network and study.network.is_looped:
        from ..loops.one_case import LoopedCase

        return LoopedCase(data, study)
    return OneCase(data, study)


def words_for(case: StoredCase) -> ModuleType:
    """The module that has its `headline`, `case_setbacks` and `design_answer`."""
    return import_module(".loops" if case.network.is_looped else ".network", __package__)


def require_design(case: StoredCase, voice: Voice, consequence: str) -> None:
    if not case.has_design:
        words = words_for(case)
        why = " ".join([words.headline(case, voice), *words.case_setbacks(case, voice)])
        raise InputError(f"{why} So {consequence}.")


def links_named(case: StoredCase, which: np.ndarray) -> str:
    rows = np.sort(case.links.tree.order[which])
    names = [plain(case.links.rows["name"][row]) for row in rows[:NAMED]]
    return f"{count_of(rows.size, 'link')} ({some_of(names, rows.size)})"


def headline(case: OneCase, voice: Voice) -> str:
    links = count_of(len(case.links), "link")
    if not case.has_design:
        return (
            "No design is reliable enough." if case.is_sampled else "No design serves this network."
        )
    if case.is_sampled:
        cost = voice.amount("total_cost", case.data["robust_cost"].item(), 6)
        return f"The design to build for {links} has an expected cost of {cost}."
    cost = voice.amount("total_cost", case.found["total_cost"], 6)
    if case.gap > 0:
        return f"The best design found for {links} costs {cost}. It is not proved optimal."
    if case.found["status"] & flags.INFEASIBLE:
        return f"The cheapest design for {links} costs {cost}, but breaks a limit."
    return f"The optimal design for {links} costs {cost}."


def reasons(case: OneCase, voice: Voice) -> list[str]:
    """Sentences on the costs, the pump, the node that decides, and the saving."""
    if not case.has_design:
        return []
    found, links, k = case.found, case.links, case.critical
    node = f"Node {plain(links.text('to', k))}"
    has = voice.amount("pressure_head", round(found["pressure_head"][k], 6))
    needs = voice.amount("pressure_head", case.by_link("min_pressure_head")[k])
    away = f"{voice.amount('length', case.distance[k])} from the source"
    flow = voice.amount("flow", case.source_flow)
    said = []
    if found["head"] > 0:
        capital, energy = (voice.amount(n, found[n], 6) for n in ("capital_cost", "energy_cost"))
        head, power = (voice.amount(name, found[name]) for name in ("head", "power"))
        said += [
            f"Capital costs {capital}, and energy {energy}.",
            f"The pump at {plain(links.source)} lifts {flow} by {head}, and draws {power}.",
        ]
    else:
        idle = " A pump would not pay." * (case.network.is_pumped and not case.is_sampled)
        said.append(f"Gravity carries {flow} from {plain(links.source)}.{idle}")
    if life := case.network.life_outputs:
        said.append(" ".join(f"{voice.label(n)}: {voice.amount(n, found[n], 6)}." for n in life))
    if found["head"] > 0 and has == needs:
        said.append(
            f"{node}, {away}, sets the head: it has just the {needs} of pressure that it needs."
        )
    else:
        said.append(
            f"{node}, {away}, has the least pressure to spare: it has {has}, and needs {needs}."
        )
    return said if case.is_sampled else [*said, _saving(case, voice)]


def _saving(case: OneCase, voice: Voice) -> str:
    alone, best = case.each_alone(), case.found["total_cost"]
    how = "and run from this pump" if case.network.is_pumped else "at an even slope of head"
    lead = f"Sized each alone {how}, the links"
    if alone["breaks"] and not case.found["status"] & flags.INFEASIBLE:
        head = f": they need a head of {voice.amount('head', alone['head'])}"
        return f"{lead} would break a limit{head * case.network.is_pumped}."
    if (saved := alone["total_cost"] - best) <= 1e-9 * best:
        return f"{lead} would cost no more."
    costs = [voice.amount("total_cost", x, n) for x, n in ((alone["total_cost"], 6), (saved, 4))]
    part = share(saved / alone["total_cost"])
    return f"{lead} would cost {costs[0]}. Sizing them together saves {costs[1]}, or {part}."


def _sample_reasons(case: OneCase, voice: Voice) -> list[str]:
    """How the design to build was chosen, and how it fares."""
    data, sampling = case.data, case.study.sampling
    assert sampling
    tried, wanted = int(data["designs_tried"]), percent(sampling.reliability)
    if not tried:
        return ["No sample has a design that serves every node."]
    found = f"{count_of(tried, 'design')}, each the best for some sample"
    if not case.has_design:
        most = share(1 - data["least_breach_probability"].item())
        return [
            f"Of {found}, none meets the limits in {wanted} of the samples. The most reliable "
            f"does in {most}. Lower reliability, or relax the limits."
        ]
    said = [
        f"It was chosen from {found}: of those that meet the limits in {wanted} of "
        f"{sampling.decision_samples:,} samples, it has the least expected cost. It meets them "
        f"in {share(1 - data['robust_breach_probability'].item())}. A design that was not tried "
        "may be cheaper.",
        "With each sample known beforehand, the mean cost would be "
        f"{voice.amount('total_cost', data['total_cost_mean'].item(), 6)}.",
    ]
    if (heads := data["robust_head_quantile"].values).any():
        level = percent(data["quantile"].values[-1])
        said.append(f"A head of {voice.amount('head', heads[-1])} serves {level} of the samples.")
    breaches = data["robust_breach_probability"].item()
    said += unproved_reliability(sampling, sampling.decision_samples, breaches)
    if "robust_cost_stderr" in data:
        error = voice.amount("total_cost", data["robust_cost_stderr"].item(), 2)
        said.append(f"The standard error of its expected cost is {error}.")
    return [*said, f"At the median inputs: {' '.join(reasons(case, voice))}"]


def _verdict(case: OneCase, voice: Voice) -> Answer:
    said = (_sample_reasons if case.is_sampled else reasons)(case, voice)
    return Answer(headline(case, voice), said)


def _pipe_to_buy(case: OneCase, voice: Voice) -> Answer:
    if not case.has_design:
        return Answer()
    found = case.found
    sizes = np.r_[found["size"], found["second_size"]]
    lengths = np.r_[case.length - found["second_length"], found["second_length"]]
    return Answer(tables=purchase_tables(sizes, lengths, "Links", voice))


def _links(case: OneCase, voice: Voice) -> Answer:
    if not case.has_design:
        return Answer()
    links, found = case.links, case.found
    first = np.argsort(links.tree.order)[: voice.most_rows]

    def second_part(k: int) -> str:
        length, size = found["second_length"][k], found["second_size"][k]
        return f"{voice.amount('length', length)} of {voice.size(size)}" if length else ""

    columns = [
        Column("Link", [plain(links.text("name", k)) for k in first]),
        Column("Size", [voice.size(size, "existing") for size in found["size"][first]]),
    ]
    if case.network.split:
        columns.append(Column("Then", list(map(second_part, first))))
    told = ("flow", "velocity", "head_loss", "pressure_head")
    columns += [voice.column(name, found[name][first]) for name in told]
    caption = first_of(len(links), voice.most_rows, "link")
    return Answer(tables=[Table.of(caption + ", at the median inputs" * case.is_sampled, *columns)])


def _wins(case: OneCase, voice: Voice) -> Answer:
    if not case.is_sampled or np.isnan(case.gap):
        return Answer()
    cells = []
    for row in case.data["best_probability"].values[: voice.most_rows]:
        likeliest = [k for k in np.argsort(-row, stable=True)[:3] if row[k] >= 0.005]
        cells.append(", ".join(f"{voice.size(k)} ({share(row[k])})" for k in likeliest))
    links = Column("Link", list(map(plain, case.links.rows["name"][: voice.most_rows])))
    return Answer(tables=[Table.of("How often each size is best", links, Column("Sizes", cells))])


def _why_impossible(case: OneCase, voice: Voice) -> list[str]:
    cases, said = case.cases, []
    if (stuck := np.flatnonzero(np.isinf(cases.cost[0]).all(axis=1))).size:
        too_weak = ~(cases.status[0, stuck] & flags.INFEASIBLE).all(axis=1)
        if too_weak.any():
            said.append(
                f"No size bears the pressure at standstill in {links_named(case, stuck[too_weak])}"
                ". List a stronger class, or lower source_head or max_head."
            )
        if not too_weak.all():
            said.append(
                f"No size meets the limits of {links_named(case, stuck[~too_weak])}. "
                "Relax the limits on velocity, diameter or loss, or list more sizes."
            )
    lack = case.found["shortfall"]
    if (short := np.argsort(-lack, stable=True)[: np.count_nonzero(lack)]).size:
        nodes = [
            f"{plain(case.links.text('to', k))} lacks {voice.amount('head', lack[k])}"
            for k in short[:NAMED]
        ]
        cure = "Raise max_head" if case.network.is_pumped else "Add a pump"
        said.append(
            f"{count_of(short.size, 'node')} cannot be served, even with the least loss in every "
            f"link: {some_of(nodes, short.size)}. {cure}, raise source_head, lower "
            "min_pressure_head, or list wider sizes."
        )
    return said


def case_setbacks(case: OneCase, voice: Voice) -> list[str]:
    """Why there is no design, or why this one is not both sound and proved."""
    if not case.has_design:
        lead = "At the median inputs: " * case.is_sampled
        return [lead + sentence for sentence in _why_impossible(case, voice)]
    said, designs = [], case.solution.designs
    broken = (case.found["link_status"] & flags.INFEASIBLE) > 0
    off_limits = (designs.pick(case.cases.status)[0, 0] & flags.INFEASIBLE) > 0
    if off_limits.any():
        links = links_named(case, np.flatnonzero(off_limits))
        said.append(
            f"The pipe breaks a limit on velocity or loss in {links}. Replace it, or relax that."
        )
    if (bursts := np.flatnonzero(broken & ~off_limits)).size:
        is_new = not np.isin(bursts, case.links.existing).all()
        cure = (
            "Give max_head, and sizes are chosen that bear it." if is_new else "Replace the pipe."
        )
        when = "With the pump running and no flow" if case.found["head"] > 0 else "With no flow"
        links = links_named(case, bursts)
        said.append(f"{when}, the pressure is above the rating in {links}. {cure}")
    if case.gap > 0 and not case.is_sampled:
        said.append(
            f"The search reached its limit of memory, so this design is not proved optimal. "
            f"No design is cheaper by more than {share(case.gap)} of its cost."
        )
    return said


def _warnings(case: OneCase, voice: Voice) -> Answer:
    said, found = case_setbacks(case, voice), case.found
    if not case.has_design:
        return Answer(warnings=said)
    raised = {
        name: found["link_status"] & getattr(flags, name.upper())
        for name in ("laminar", "transitional", "outside_friction_range", "catalogue_edge")
    }
    if "max_velocity" not in case.network.given:
        raised["fast_liquid"] = found["velocity"] > FASTEST_LIQUID
    for name, where in raised.items():
        if where.any():
            links = links_named(case, np.flatnonzero(where))
            said.append(f"In {links} {meaning(name, voice)}.")
    return Answer(warnings=said)


def design_answer(case: OneCase, voice: Voice) -> Answer:
    return gather((_verdict, _pipe_to_buy, _links, _wins, _warnings), case, voice)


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
    if result.study.network and result.study.network.is_looped:
        del wordings["unproved"]  # hardly any is, as the answer says
    return [
        f"In {extent(counts[name], total, what)} {words}."
        for name, (total, what, words) in wordings.items()
        if counts.get(name)
    ]


def network_alerts(result: Result) -> list[str]:
    """The setbacks; of a single case, with their causes."""
    found = setbacks(result)
    network = result.study.network
    may_burst = network and network.is_looped and network.is_rated
    if result.points > 1 or result.is_sampled or not (found or may_burst):
        return found
    case = case_of(result.data, result.study)
    words = words_for(case)
    if may_burst and case.has_design:
        return words.rating_alerts(case)
    return words.case_setbacks(case, result.voice) or found


def _counted(result: Result) -> Answer:
    if result.points == 1:  # the design's own warnings name its links
        return Answer(warnings=setbacks(result) if result.is_sampled else [])
    others = {name: n for name, n in result.summary["flags"].items() if name != "infeasible"}
    counted = counted_warnings(others, result.points, "cases", result.voice)
    return Answer(warnings=[*setbacks(result), *counted])


def _design_or_ranges(result: Result) -> Answer:
    if result.points == 1:
        case = case_of(result.data, result.study)
        return words_for(case).design_answer(case, result.voice)
    ranges = {
        name.replace("robust_", "total_"): ends
        for name, ends in result.summary["ranges"].items()
        if any(ends)
    }
    caption = "Ranges found" + ", with the expected cost of each design" * result.is_sampled
    links = count_of(result.data.sizes[LINK_AXIS], LINK_AXIS)
    lead = f"{links}, sized for each of {result.points:,} cases."
    unproved = result.summary["flags"].get("unproved") and "node" in result.data.dims
    said = ["Each design is the best that a search found, and is not proved."] * bool(unproved)
    return Answer(lead, said, range_tables(caption, ranges, result.voice))


SECTIONS = (_counted, _design_or_ranges)
