"""A looped network in words: what to buy, what decides it in each loading, and what fails."""

import math
from typing import Any

import numpy as np

from pipesweep_kernels.sizing.cautions import FASTEST_LIQUID

from ..common.text import count_of, percent, share
from ..loops.brief import Loading, clock
from ..loops.case import ROUNDING, Verdict
from ..loops.one_case import LoopedCase
from ..loops.results import given_cost
from .answer import Answer, Column, Table, gather
from .network import links_named
from .sampling_error import unproved_reliability
from .tables import first_of, purchase_tables
from .voice import Voice, share_cell
from .warnings import meaning
from .wording import NAMED, plain, some_of

_HAIR, _HIGH_PRESSURE = 0.01, 160.0  # metres; the second is about PN 16


def headline(case: LoopedCase, voice: Voice) -> str:
    pipes = count_of(len(case.links), "pipe")
    if not case.has_design:
        if case.is_sampled:
            return "No design is reliable enough."
        is_chosen = case.case.widest.any()
        return "No design was found that meets the limits." if is_chosen else "The network fails."
    if not case.case.widest.any():
        return f"The network meets the limits{' at the median inputs' * case.is_sampled}."
    if case.is_sampled:
        cost = voice.amount("total_cost", case.data["robust_cost"].item(), 6)
        return f"The design to build for {pipes} has an expected cost of {cost}."
    cost = voice.amount("total_cost", case.found["total_cost"], 6)
    if case.gap > 0:
        return f"The best design found for {pipes} costs {cost}. It is not proved optimal."
    return f"The optimal design for {pipes} costs {cost}."


def _search(case: LoopedCase) -> list[str]:
    when = " at the median inputs, as below" * case.is_sampled
    said = [f"EPANET has solved it again{when}, and it meets every limit there."]
    spread = case.data["spread"].item() if "spread" in case.data else math.nan
    if case.gap > 0 and not math.isnan(spread):
        if math.isinf(spread):
            said.append("Most restarts of the search met no design that holds: give more trials.")
        elif spread < 1e-9:
            said.append("At least half the restarts of the search ended at this cost.")
        else:
            said.append(f"Half the restarts of the search ended within {share(spread)} of it.")
    if unmodelled := case.case.widest.any() and case.case.layout.unmodelled:
        said.append(f"It has {' and '.join(unmodelled)}, so EPANET solved every trial.")
    return said


def _pumping(case: LoopedCase, voice: Voice) -> list[str]:
    found, said = case.found, []
    if found["energy_cost"]:
        capital, energy = (voice.amount(n, found[n], 6) for n in ("capital_cost", "energy_cost"))
        head, power = (voice.amount(name, found[name]) for name in ("head", "power"))
        said.append(f"Capital costs {capital}, and energy {energy}: {power}, at a head of {head}.")
    elif found["head"] > 0:
        said.append("The cost of pumping is not counted. To count it, give energy_price.")
    if life := case.network.life_outputs:
        said.append(" ".join(f"{voice.label(n)}: {voice.amount(n, found[n], 6)}." for n in life))
    return said


def _saving(case: LoopedCase, voice: Voice) -> list[str]:
    own, verdict = given_cost(case.case)
    if verdict is None:
        return []
    said = f"The file's own design costs {voice.amount('total_cost', own, 6)}"
    if not verdict.holds:
        lacking = verdict.breaches.lacking.max()
        how = f"lacks up to {voice.amount('head', lacking)}" if lacking > 1e-4 else "breaks a limit"
        said += f", and {how}"
    saved = own - case.found["total_cost"]
    if abs(saved) <= 1e-9 * own:
        return [f"{said}. This one costs the same."]
    amount = voice.amount("total_cost", abs(saved), 4)
    if saved > 0:
        return [f"{said}. This one saves {amount}, or {share(saved / own)}."]
    return [f"{said}. This one costs {amount} more{': give more trials' * verdict.holds}."]


def _reliability(case: LoopedCase, voice: Voice) -> list[str]:
    data, sampling = case.data, case.study.sampling
    assert sampling
    samples, wanted = f"{sampling.decision_samples:,} samples", percent(sampling.reliability)
    most = share(1 - data["least_breach_probability"].item())
    if not case.case.widest.any():
        said = [f"As it stands, the network meets the limits in {most} of {samples}."]
    elif not case.has_design:
        said = [
            f"No design tried meets the limits in {wanted} of {samples}. The most reliable does "
            f"in {most}. Lower reliability, or relax the limits."
        ]
    else:
        said = [
            f"It meets the limits in {share(1 - data['robust_breach_probability'].item())} of "
            f"{samples}. Of {count_of(int(data['designs_tried']), 'design')} with more and more to "
            f"spare, it is the cheapest that does in {wanted}. It is not proved optimal."
        ]
    if case.has_design:
        breaches = data["robust_breach_probability"].item()
        said += unproved_reliability(sampling, sampling.decision_samples, breaches)
    failing = data["node_breach_probability"].sel(node=case.network.nodes.names).values
    if count := int(np.count_nonzero(failing)):
        worst = np.argsort(-failing, stable=True)[: min(count, NAMED)]
        nodes = [f"{plain(case.network.nodes.names[k])} ({share(failing[k])})" for k in worst]
        said.append(f"Pressure fails most often at {some_of(nodes, count)}.")
    return said


def _verdict(case: LoopedCase, voice: Voice) -> Answer:
    said = _reliability(case, voice) if case.is_sampled else []
    if case.has_design:
        said += [*_search(case), *_pumping(case, voice), *_saving(case, voice)]
    return Answer(headline(case, voice), said)


def _designs_tried(case: LoopedCase, voice: Voice) -> Answer:
    if not case.is_sampled or not case.case.widest.any():
        return Answer()
    costs, breaches = case.data["design_cost"].values, case.data["design_breach_probability"].values
    names = {0: "for the medians", costs.size - 1: "the widest pipes"}
    rows = {(costs[k], breaches[k]): k for k in np.flatnonzero(~np.isnan(costs))[::-1]}
    order = [rows[key] for key in sorted(rows)]
    columns = (
        voice.column("total_cost", costs[order], "Expected cost"),
        Column("Holds in", [share_cell(1 - breaches[k]) for k in order]),
        Column("", [names.get(k, "") for k in order]),
    )
    return Answer(tables=[Table.of("Designs tried", *columns)])


def _pipe_to_buy(case: LoopedCase, voice: Voice) -> Answer:
    if not case.has_design:
        return Answer()
    return Answer(tables=purchase_tables(case.found["size"], case.length, "Pipes", voice))


def _critical_nodes(case: LoopedCase, voice: Voice) -> Answer:
    if not case.has_design or not case.verdict:
        return Answer()
    cases = np.arange(len(case.verdict.heads))
    nodes = [case.critical(k) for k in cases.tolist()]
    has, spare = case.found["pressure_head"][cases, nodes], -case.verdict.breaches.lacking
    spare = spare[cases, nodes] + case.case.values["margin"]
    columns = [
        Column("Node", [plain(case.network.nodes.names[node]) for node in nodes]),
        voice.column("pressure_head", has),
        voice.column("pressure_head", np.round(has - spare, 6), "Needed"),
        voice.column("velocity", case.found["velocity"].max(axis=1), "Top velocity"),
    ]
    if case.loadings:
        columns.insert(0, Column("Loading", list(map(plain, case.loadings))))
    note = ""
    if ROUNDING < spare.min() < _HAIR and case.case.widest.any():
        note = (
            f"Only {voice.amount('head', spare.min(), 2)} is to spare. To keep more, give margin."
        )
    return Answer(tables=[Table.of("The least pressure to spare", *columns, note=note)])


def _links(case: LoopedCase, voice: Voice) -> Answer:
    if not case.has_design:
        return Answer()
    found, first = case.found, np.arange(len(case.links))[: voice.most_rows]
    hardest = np.abs(found["flow"]).argmax(axis=0)[first]
    others = np.where(found["diameter"] > 0, "kept", "not built")
    columns = [
        Column("Pipe", [plain(case.links.text("name", k)) for k in first]),
        Column("Size", [voice.size(found["size"][k], others[k]) for k in first]),
        *(voice.column(n, found[n][hardest, first]) for n in ("flow", "velocity", "head_loss")),
    ]
    if case.loadings[1:]:
        columns.append(Column("Most flow in", [plain(case.loadings[k]) for k in hardest]))
    return Answer(tables=[Table.of(first_of(len(case.links), voice.most_rows, "pipe"), *columns)])


def _failing_nodes(
    case: LoopedCase, voice: Voice, breach: np.ndarray, verb: str
) -> tuple[int, str]:
    worst, when = breach.max(axis=0), breach.argmax(axis=0)
    count = int(np.count_nonzero(worst > ROUNDING))
    named = [
        f"{plain(case.network.nodes.names[k])} {verb} {voice.amount('head', worst[k])}"
        + (f" in {plain(case.loadings[when[k]])}" if case.loadings[1:] else "")
        for k in np.argsort(-worst, stable=True)[: min(count, NAMED)]
    ]
    return count, some_of(named, count)


def _failures(case: LoopedCase, voice: Voice, verdict: Verdict) -> list[str]:
    is_chosen = case.case.widest.any()
    lead, said = "With the widest pipes, " if is_chosen else "As it stands, ", []
    of_nodes = (
        ("lacks", "too little", "Lower min_pressure_head, raise the source, or list wider sizes."),
        ("is over by", "too much", "Raise max_pressure_head, or add a valve."),
    )
    for breach, (verb, how, cure) in zip(verdict.breaches, of_nodes, strict=False):
        count, named = _failing_nodes(case, voice, breach, verb)
        if count:
            nodes = f"{count_of(count, 'node')} {'has' if count == 1 else 'have'}"
            said.append(f"{lead}{nodes} {how} pressure: {named}. {cure * int(is_chosen)}".strip())
    layout = case.case.layout
    suctions = np.unique(layout.ends[layout.pumps, 0])
    if (starved := suctions[verdict.breaches.lacking.max(axis=0)[suctions] > ROUNDING]).size:
        name = plain(case.network.nodes.names[starved[0]])
        said.append(
            f"A pump draws from {name}. If a suction needs less pressure than a customer, give it "
            f'its own limit, as nodes={{"{name}": {{"min_pressure_head": 0}}}}.'
        )
    of_links = (
        "the velocity or the loss is above its limit",
        "the velocity is below min_velocity",
        "the pressure is above the rating",
    )
    for breach, fault in zip(verdict.breaches[2:], of_links, strict=True):
        if (which := np.flatnonzero(breach.max(axis=0)[case.case.layout.pipes] > ROUNDING)).size:
            said.append(f"{lead}{fault} in {links_named(case, which)}.")
    return said


def case_setbacks(case: LoopedCase, voice: Voice) -> list[str]:
    """Why there is no design."""
    if case.has_design:
        return []
    if case.verdict is None:
        return ["EPANET finds no flows even with the widest pipes. Run the file there, to see why."]
    return [
        "At the median inputs: " * case.is_sampled + x for x in _failures(case, voice, case.verdict)
    ]


def _at_standstill(case: LoopedCase) -> np.ndarray:
    """The pipes whose rating the highest source would break, if nothing else holds the head."""
    posed, layout = case.case, case.case.layout
    if layout.valves.size or not case.verdict:
        return np.zeros(0, int)
    level = posed.levels[:, ~layout.is_junction].max() + case.verdict.lift
    still = level - layout.ground[layout.ends].min(axis=1)
    return np.flatnonzero((still > posed.options.bears(case.design) + ROUNDING)[layout.pipes])


def _warnings(case: LoopedCase, voice: Voice) -> Answer:
    said, found = case_setbacks(case, voice), case.found
    if not case.has_design:
        return Answer(warnings=said)
    raised = {"catalogue_edge": found["link_status"]}
    if "max_velocity" not in case.network.given:
        raised["fast_liquid"] = found["velocity"].max(axis=0) > FASTEST_LIQUID
    for name, where in raised.items():
        if where.any():
            said.append(f"In {links_named(case, np.flatnonzero(where))} {meaning(name, voice)}.")
    pressures = np.where(np.isinf(case.case.high), found["pressure_head"], 0.0).max(axis=0)
    if pressures.max() > _HIGH_PRESSURE and not case.network.is_rated:
        node = plain(case.network.nodes.names[pressures.argmax()])
        said.append(
            f"The pressure reaches {voice.amount('pressure_head', pressures.max())} at {node}. "
            "To limit it, give max_pressure_head, or the pipes' ratings."
        )
    return Answer(warnings=said + rating_alerts(case))


def rating_alerts(case: LoopedCase) -> list[str]:
    if not case.has_design or not (bursting := _at_standstill(case)).size:
        return []
    return [
        f"With no demand, the pressure may pass the rating in {links_named(case, bursting)}. "
        "To size for that, add a loading with a demand_factor of 0."
    ]


def _asked(loading: Loading, voice: Voice) -> str:
    least = {name: getattr(loading, name) for name in ("min_pressure_head", "min_node_pressure")}
    extra = [f"{voice.stated('flow', x)} at {plain(n)}" for n, x in loading.extra_demand.items()]
    closed = list(map(plain, loading.closed[:NAMED]))
    said = [
        f"at {clock(loading.time)}" * bool(loading.time),
        f"demands × {loading.demand_factor:g}" * (loading.demand_factor != 1),
        f"a further {some_of(extra[:NAMED], len(extra))}" if extra else "",
        f"{some_of(closed, len(loading.closed))} closed" if closed else "",
        *(f"at least {voice.stated(name, x)}" for name, x in least.items() if x is not None),
        "" if loading.share is None else f"{percent(loading.share)} of the pumping",
    ]
    return "; ".join(filter(None, said)) or "the network as it stands"


def brief_tables(network: Any, most_rows: int, voice: Voice) -> list[Table]:
    """What a looped network was asked beyond its inputs."""
    brief, nodes = network.brief, network.nodes
    rows = [[f"Loading {plain(name)}", _asked(own, voice)] for name, own in brief.loadings.items()]
    if network.file:
        rows.insert(0, ["EPANET file", plain(network.file.name)])
    if brief.optional:
        named = list(map(plain, brief.optional[:NAMED]))
        rows.append(["Optional pipes", some_of(named, len(brief.optional))])
    budget = f"{brief.trials:,} trials" if brief.trials else "the default trials"
    tables = [
        Table("The search", ["", "Value"], [*rows, ["Budget", f"{budget}, seed {brief.seed}"]])
    ]
    if given := [n for n in nodes.names if any(n in own for own in nodes.values.values())]:
        columns = [
            Column(
                voice.title(name),
                [voice.cell(name, own[n]) if n in own else "" for n in given[:most_rows]],
            )
            for name, own in nodes.values.items()
        ]
        caption = f"{first_of(len(given), most_rows, 'node')}, as given"
        tables.append(
            Table.of(caption, Column("Node", list(map(plain, given[:most_rows]))), *columns)
        )
    return tables


def design_answer(case: LoopedCase, voice: Voice) -> Answer:
    sections = _verdict, _pipe_to_buy, _critical_nodes, _designs_tried, _links, _warnings
    return gather(sections, case, voice)
