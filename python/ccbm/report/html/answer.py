"""What the report opens with: the date, the buffer, and what the plan gains."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from ccbm.analysis.check import own_finish_warning
from ccbm.analysis.comparison import Comparison, compare
from ccbm.errors import InfeasibleError
from ccbm.formats.table.tasks.grave import grave_notes
from ccbm.methods.timing import NO_ROOM
from ccbm.model import Moment, Plan
from ccbm.model.outside import OutsideView, allowance_text
from ccbm.model.wording import abridged, amount, chance, confidence
from ccbm.printing.outside import CONDITION, is_conditional, rough_chance
from ccbm.printing.targets import gives_up_the_end
from ccbm.report.content.standing import crews_needed, limits_kept, why_later
from ccbm.report.content.surprises import out_of_date, surprises
from ccbm.report.content.words import Words, baseline_end, capitalised, long_date, number, promise, short_date

if TYPE_CHECKING:
    from ccbm.tracking import Status

_RARELY = 0.25  # a baseline that is kept less often surprises a reader
_LEAST_LOSS = 0.01  # of the delivery: a smaller loss to the usual way is not worth planning again
_ZONES = {
    "green": "The project is in the green zone: carry on.",
    "yellow": "The project is in the yellow zone: work out what you would do if it slips further.",
    "red": "The project is in the red zone: replan, or give a new date.",
}


@dataclass(frozen=True)
class Card:
    """A figure with its name and its meaning."""

    id: str
    name: str
    value: str
    text: str
    warns: bool = False


@dataclass(frozen=True)
class Headline:
    """A date, what it is, and how sure it is. `outside` is the outside view, where that differs."""

    lead: str
    beta: float
    date: str
    meaning: str
    outside: str = ""
    out_of_date: str = ""


@dataclass(frozen=True)
class Answer:
    """A plan's date and main figures, and `notices` of what to be careful of."""

    headline: Headline
    cards: list[Card]
    notices: list[str]


def answer_of(plan: Plan, deadline: Moment | None, as_is: Comparison | None = None) -> Answer:
    """The opening of a plan's report. It runs the comparisons, unless the plan was interrupted."""
    words, source = Words(plan.project), plan.project.source
    due, notices = [] if deadline is None else [_deadline(plan, words, deadline)], _notices(plan)
    own = [_cost(plan), _gain(plan, words), _baseline(plan, words), _buffer(plan, words)]
    cards = [*due, *filter(None, own)]
    if source and source.is_schedule and plan.method != "as-is" and plan.status != "interrupted":
        as_is = as_is or compare(plan, "as-is")
        cards.append(_as_is(plan, words, as_is))
        if as_is.overloaded:
            crews = crews_needed(as_is)
            notices.append(
                f"As it stands, the schedule needs these crews: {crews}. {limits_kept(plan, as_is)}"
            )
    notices += (f"{label}: {text}." for label, text in surprises(plan))
    headline = Headline(
        "The date to promise",
        plan.beta,
        capitalised(promise(plan, True)),
        _meaning(plan, words),
        _outside(words, plan.beta, plan.outside_view, "it"),
        out_of_date(plan),
    )
    return Answer(headline, cards, notices)


def tracked_answer(status: Status, deadline: Moment | None) -> Answer:
    """The opening once work is tracked, when the plan's own date is out of date."""
    from ccbm.report.content.progress import delay_of
    from ccbm.report.terminal import status as text

    plan, promise, last = status.forecast or status.plan, status.history.promise, status.update
    words, finished = Words(plan.project), sum(a.state == "finished" for a in status.activities)
    used = "None" if last.buffer_used is None or last.buffer_used < 0 else f"{last.buffer_used:.0%}"
    delay = delay_of(promise, last)
    behind = f"{words.whole(abs(delay))} {'behind' if delay > 0 else 'ahead of'}" if delay else "level with"
    cards = [
        Card(
            "zone",
            "Chance of keeping the promise",
            capitalised(text.chance(last)),
            _ZONES[last.zone],
            last.zone != "green",
        ),
        Card(
            "buffer",
            "Project buffer used",
            used,
            f"On likely durations, the end is {behind} the first baseline.",
        ),
        Card(
            "chain",
            "Critical chain done",
            f"{last.chain_done:.0%}",
            f"{finished:,} of {len(status.activities):,} activities are finished.",
        ),
        *filter(None, [_cost(plan), None if deadline is None else _deadline(plan, words, deadline)]),
    ]
    return Answer(_latest_headline(words, status), cards, [*_notices(plan), *status.warnings])


def _latest_headline(words: Words, status: Status) -> Headline:
    from ccbm.report.terminal import status as text

    first, last = status.history.promise, status.update
    date = long_date(last.delivery_date) if last.delivery_date else words.time(last.delivery)
    promised = short_date(first.delivery_date) if first.delivery_date else words.time(first.delivery)
    meaning = f"The promise was {promised}. This forecast is as of {words.deadline(last.status_date)}."
    if old := status.history.on_date_of(replace(last, revision=last.revision - 1)):
        meaning += (
            " It holds only if the new plan on this page is followed. With the old plan the date would be "
            f"{words.deadline(old.delivery_date or old.delivery)}, and the chance of keeping the promise "
            f"{text.chance(old)}."
        )
    return Headline(
        "The latest forecast",
        first.beta,
        capitalised(date),
        meaning,
        _outside(words, first.beta, last.outside_view, "the promise"),
    )


def _outside(words: Words, beta: float, view: OutsideView | None, promised: str) -> str:
    if view is None or words.project.applied_allowance:
        return ""
    text = f"This date holds {CONDITION}. Allowing for what real projects meet, the chance of keeping "
    text += f"{promised} is {rough_chance(view.on_time_probability)}, and "
    if view.delivery is None:
        return f"{text}no date is certain."
    date = long_date(view.delivery_date) if view.delivery_date else words.time(view.delivery)
    return f"{text}the date with {confidence(beta)} confidence is {date}."


def _meaning(plan: Plan, words: Words) -> str:
    simulation = plan.simulation
    after = f"That is {words.whole(plan.delivery)} from the start. "
    if plan.beta == 1:
        return f"{after}The project ends by then even if every activity takes its longest time."
    share = plan.on_time_probability
    if plan.allowance:
        return (
            f"{after}The plan was played through {simulation.scenarios:,} times. With "
            f"{allowance_text(plan.allowance)} for what real projects meet, the chance is {chance(share)}."
        )
    return (
        f"{after}The plan was played through {simulation.scenarios:,} times, with durations drawn from the "
        f"estimates. It ended by then in {'all' if share == 1 else chance(share)} of these scenarios."
    )


def _baseline(plan: Plan, words: Words) -> Card:
    end = baseline_end(plan)
    in_time = plan.simulation.probability(plan.baseline_end)
    text = "The end if every activity takes its most likely time. "
    text += f"The chance of that or sooner is {chance(in_time)}."
    if in_time < _RARELY:
        text += " Delays add up, and early finishes seldom do."
    return Card("baseline", "Baseline", capitalised(end), text)


def _buffer(plan: Plan, words: Words) -> Card:
    buffer = plan.project_buffer
    text = "The reserve between the baseline and the plan's date. It absorbs delays."
    if buffer < 0:
        text = "The plan's date lies before the baseline: it is kept only if work goes faster than is likely."
    elif buffer == 0:
        text = "There is no reserve between the baseline and the plan's date."
    return Card("buffer", "Project buffer", words.whole(buffer), text, buffer < 0)


def _gain(plan: Plan, words: Words) -> Card | None:
    """Over the usual way, if it is worth a word: a unit of time, or a tenth of a short project."""
    if plan.method == "as-is" or plan.deterministic or plan.status == "interrupted" or gives_up_the_end(plan):
        return None
    try:
        comparison = compare(plan)
    except InfeasibleError:
        return None
    if abs(comparison.gain) < min(1, plan.delivery / 10) or not comparison.gain:
        return None
    other, span = words.end(comparison.other.quantile_step(plan.beta)), words.whole(abs(comparison.gain))
    text = (
        f"The usual way adds a buffer to the shortest schedule found. In the same scenarios it gives {other}."
    )
    if comparison.gain < 0:
        text += " The default method with a longer search may win that back."
        is_slight = -comparison.gain < _LEAST_LOSS * plan.delivery
        return None if is_slight else Card("gain", "A better plan exists", f"{span} sooner", text, True)
    return Card("gain", "Gain over the usual way", span, text)


def _deadline(plan: Plan, words: Words, deadline: Moment) -> Card:
    share, timeline = plan.simulation.probability(deadline), plan.project.timeline
    step, worst = timeline.last_step(deadline), plan.simulation.worst
    met = step >= plan.simulation.quantile_step(plan.beta)
    value = "Certain" if isinstance(worst, int) and step >= worst else chance(share).capitalize()
    verdict = "meets" if met else "falls short of"
    text = f"The chance of ending by {words.deadline(deadline)}."
    text += f" It {verdict} the {confidence(plan.beta)} asked for."
    if is_conditional(plan) and (ends := plan.outside_simulation):
        text += f" Allowing for what real projects meet, it is {rough_chance(ends.probability(deadline))}."
    return Card("deadline", "Deadline", value, text, not met)


def _as_is(plan: Plan, words: Words, comparison: Comparison) -> Card:
    date, gain = words.end(comparison.other.quantile_step(plan.beta)), comparison.gain
    against = f"{words.whole(abs(gain))} {'later' if gain > 0 else 'sooner'} than" if gain else "the same as"
    text = f"The date of the file's own schedule, unchanged, at the same confidence: {against} this plan."
    if comparison.overloaded:
        text += f" It overloads its resources ({abridged(list(comparison.overloaded))})."
    if comparison.over_budget:
        text += " It exceeds a budget."
    elif not comparison.overloaded:
        text += " " + why_later(plan, comparison)
    warns = bool(comparison.overloaded) or comparison.over_budget
    return Card("as-is", "As it stands", capitalised(date), text.strip(), warns)


def _notices(plan: Plan) -> list[str]:
    notices = [*filter(None, [own_finish_warning(plan.project)]), *grave_notes(plan.project)]
    if plan.status == "interrupted":
        notices.append(
            "Planning was interrupted. This date holds for this plan, but a better plan may exist."
        )
    if NO_ROOM in plan.notes:
        notices.append(NO_ROOM)
    if overloaded := plan.details.get("overloaded"):
        names = abridged([str(name) for name in overloaded])
        notices.append(f"This schedule overloads its resources ({names}), so its date may not be kept.")
    if all(a.progress and a.progress.finish is not None for a in plan.project.activities):
        notices.append("All the work is done: this is the date on which it ended.")
    elif len(plan.simulation.steps) == 1 and not plan.allowance:
        notices.append("Every scenario ends at the same time. Check that the durations have honest ranges.")
    if plan.beta < 0.5:
        notices.append(
            f"At {number(plan.beta * 100)}% confidence, this date is more likely missed than kept."
        )
    return notices


def _cost(plan: Plan) -> Card | None:
    if (cost := plan.cost) is None:
        return None
    text = "It is the same in every scenario."
    if not cost.is_certain:
        text = f"That is enough with {confidence(plan.beta)} confidence. The mean is {amount(cost.mean)}."
    buy = f" It includes: {abridged(list(plan.mitigations))}." * bool(plan.mitigations)
    return Card("cost", "Cost", amount(cost.at_beta), text + buy)
