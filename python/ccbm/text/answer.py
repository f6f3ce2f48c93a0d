"""The answer: a plan's date, and the figures that every reader gets beside it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from ccbm.text import coded
from ccbm.text.page import Fact
from ccbm.text.wording import Wording
from ccbm.text.words import abridged, amount, chance, confidence, counted, listed

if TYPE_CHECKING:
    from ccbm.analysis.comparison import Comparison
    from ccbm.model import Moment, Plan

CONFIDENCES = {0.5: "as likely missed as kept", 0.8: "kept four times in five"}
"""Those whose dates stand beside the date at the plan's own confidence."""


def headline(plan: Plan, wording: Wording | None = None) -> str:
    """The answer in one sentence."""
    wording = wording or Wording(plan.project, "terminal")
    answer = f"{wording.by(plan.simulation, plan.beta)}, {sureness(plan.beta)}"
    if not plan.project.links and coded(plan.project.notes, "tables.no-order"):
        answer += ", but only if all the work can run at once"
    if plan.method != "as-is":
        return f"You can promise delivery {answer}."
    caveat = ", if its overloaded resources can keep up" if plan.overloaded else ""
    return f"As it stands, the project delivers {answer}{caveat}."


def sureness(beta: float) -> str:
    """Such as "with 95% confidence"."""
    return "even in the worst case" if beta == 1 else f"with {confidence(beta)} confidence"


def meaning(plan: Plan, wording: Wording) -> str:
    """How the date came about, for a reader who has never seen a simulation."""
    length = f"That is {wording.between(0, plan.delivery)} from the start."
    if plan.beta == 1:
        return f"{length} The project ends by then even if every activity takes its longest time."
    share = "all" if plan.on_time_probability == 1 else chance(plan.on_time_probability)
    played = (
        f"The plan was played through {plan.simulation.scenarios:,} times, with durations drawn at random"
    )
    if plan.allowance:
        return f"{length} {played}. Allowing for what real projects meet, the chance of that date is {share}."
    return f"{length} {played} from the estimates. It ended by then in {share} of these scenarios."


def likelier_facts(plan: Plan, wording: Wording) -> Iterator[Fact]:
    """The 50% and 80% dates, unless the end is all but certain."""
    if plan.simulation.quantile(0.5) != plan.delivery or plan.beta <= 0.5:
        for beta, text in CONFIDENCES.items():
            if beta != plan.beta:
                yield Fact(f"{confidence(beta)} date", wording.at(plan.simulation, beta), text)


def date_facts(plan: Plan, wording: Wording) -> Iterator[Fact]:
    """The 50% and 80% dates, the baseline, what the buffer allows for, and the status date."""
    ends, project = plan.simulation, plan.project
    yield from likelier_facts(plan, wording)
    kept = chance(ends.probability(plan.baseline_end))
    text = f"if every activity takes its likely time; the chance of that date is {kept}"
    yield Fact("Baseline", wording.baseline_end(plan), text)
    yield buffer_fact(plan, wording)
    if plan.cause_delay is not None:
        names = abridged([f'"{cause.name}"' for cause in project.common_causes], 3)
        size = wording.whole(plan.cause_delay) if plan.cause_delay > 0 else "next to nothing"
        label, verb = (
            ("Common cause", "adds") if len(project.common_causes) == 1 else ("Common causes", "add")
        )
        yield Fact(label, size, f"the time that {names} {verb} to the date")
    if project.status_date is not None:
        done = sum(activity.is_finished for activity in project.activities)
        running = sum(activity.progress is not None for activity in project.activities) - done
        text = f"with {counted(done, 'activity')} done and {running:,} under way"
        yield Fact("Status date", wording.moment(project.status_date), text)


def buffer_fact(plan: Plan, wording: Wording) -> Fact:
    """The time from the baseline to the date, and what it allows for."""
    project, size = plan.project, wording.between(plan.baseline_duration, plan.delivery)
    if plan.project_buffer < 0:
        return Fact("Buffer", size, "so the date counts on beating the likely durations", warns=True)
    if plan.project_buffer == 0:
        return Fact("Buffer", "none", "so the date is that of the baseline")
    guessed = set(project.source.guessed if project.source else ())
    varying = [
        activity.id
        for activity, mode in zip(project.activities, plan.modes, strict=True)
        if not (activity.is_finished or mode.duration.is_certain)
    ]
    causes = []
    if any(id not in guessed for id in varying):
        causes.append("the estimated ranges")
    if any(id in guessed for id in varying):
        causes.append("the assumed ranges")
    if risks := sum(risk.status != "closed" for risk in project.risks):
        causes.append(counted(risks, "listed risk"))
    if project.common_causes:
        causes.append(counted(len(project.common_causes), "common cause"))
    if any(activity.is_conditional and not activity.progress for activity in project.activities):
        causes.append("work that may be needed")
    if project.weather:
        causes.append("the weather")
    if plan.allowance:
        causes.append("the overruns that real projects meet" + (" beyond them" if causes else ""))
    text = f"to allow for {listed(causes or ['the work that is under way'])}"
    return Fact("Buffer", size, text if plan.allowance else f"{text}, and for nothing else")


def deadline_fact(plan: Plan, wording: Wording, deadline: Moment, as_is: Comparison | None = None) -> Fact:
    """The chance of meeting a deadline, also as scheduled if the schedule overloads its limits."""
    ends, step = plan.simulation, plan.project.timeline.last_step(deadline)
    is_certain = isinstance(ends.worst, int) and step >= ends.worst and not plan.allowance
    value = "certain" if is_certain else chance(ends.probability(deadline))
    text = f"the chance of delivering by {wording.moment(deadline)}"
    if as_is and as_is.overloaded:
        text += f" within the limits; as scheduled it is {chance(as_is.other.probability(deadline))}"
    return Fact("Deadline", value, text, warns=not ends.meets(deadline, plan.beta))


def as_scheduled_facts(plan: Plan, wording: Wording, as_is: Comparison) -> Iterator[Fact]:
    """The date of the file's own schedule, if it is not the plan's."""
    if (date := wording.at(as_is.other, plan.beta)) != wording.at(plan.simulation, plan.beta):
        early, late = sorted((plan.delivery, as_is.delivery))
        text = f"{wording.between(early, late)} {'later' if as_is.gain > 0 else 'sooner'} than this plan"
        if as_is.overloaded:
            text += ", with more resources than there are"
        yield Fact("As scheduled", date, text, warns=bool(as_is.overloaded) or as_is.over_budget)


def gain_facts(plan: Plan, wording: Wording, usual: Comparison) -> Iterator[Fact]:
    """The gain over buffering the shortest schedule, if it is a unit of time or a tenth of the project."""
    if abs(usual.gain) < min(1, plan.delivery / 10) or not usual.gain:
        return
    date, size = wording.at(usual.other, plan.beta), wording.whole(abs(usual.gain))
    text = f"the shortest schedule found, with a buffer added afterwards, gives {date}"
    if usual.gain > 0:
        yield Fact("Gain over the usual way", size, text)
    elif -usual.gain >= plan.delivery / 100:  # a smaller loss is not worth planning again
        yield Fact("A better plan exists", f"{size} sooner", f"{text}; a longer search may find it", True)


def cost_facts(plan: Plan, label: str = "Cost", both: str = "both") -> Iterator[Fact]:
    """The cost, the chance of keeping both it and the date, and what is bought."""
    if (cost := plan.cost) is None:
        return
    text = "the same in every scenario"
    if not cost.is_certain:
        text = f"enough {sureness(plan.beta)}; {amount(cost.mean)} on average"
    if plan.objective == "cost":
        text += ", and the least that was found for the deadline"
    if plan.mitigations:
        text += f". It buys: {abridged(plan.mitigations, 4)}"
    yield Fact(label, amount(cost.at_beta), text)
    if not cost.is_certain and plan.beta < 1:
        yield Fact("Date and cost", chance(cost.joint_probability), f"the chance of keeping {both}")


def cost_limit_fact(wording: Wording, limit: float, deadline: Moment, alone: float, both: float) -> Fact:
    """The chance of keeping within a cost, and of also meeting a deadline."""
    also = f"with delivery by {wording.moment(deadline)} it is {chance(both)}"
    return Fact("Cost limit", chance(alone), f"the chance of costing at most {amount(limit)}; {also}")
