"""The rows of the report's tables, in words."""

from collections import defaultdict
from datetime import datetime
from heapq import nsmallest
from typing import NamedTuple

from ccbm.analysis.gains import costly_waits
from ccbm.analysis.sensitivity import Analysis
from ccbm.model import Duration, Mode, Plan
from ccbm.model.plan import later_starts
from ccbm.model.wording import abridged
from ccbm.printing.plan import until
from ccbm.report.content.baseline import Bar, crew
from ccbm.report.content.words import Words, mode_name, number

_MOST_NEXT = 8
_MOST_WAITS = 5
_LEAST_WAIT = 0.5  # of the project's unit


class ModeRow(NamedTuple):
    """An activity that had a choice, what the chosen mode takes, and the modes passed over."""

    bar: Bar
    duration: str
    needs: str
    others: str


class HandoffRow(NamedTuple):
    """An activity, and for each of its givers (what it gets, the giver's name)."""

    bar: Bar
    start: str
    gifts: list[tuple[str, str]]


class WaitRow(NamedTuple):
    """A wait for people or machines, and how much sooner the date would be without it."""

    receiver: str
    resources: str
    giver: str
    gain: float


def mode_rows(plan: Plan, bars: list[Bar]) -> list[ModeRow]:
    """The choices of mode, by their start."""
    words, budgets = Words(plan.project), {r.name for r in plan.project.resources if not r.renewable}
    return [
        ModeRow(
            bar,
            _duration(words, bar.mode.duration),
            _needs(bar.mode, budgets),
            abridged([mode_name(mode.name) for mode in bar.activity.modes if mode is not bar.mode]),
        )
        for bar in bars
        if bar.has_choice
    ]


def handoff_rows(plan: Plan, bars: list[Bar]) -> list[HandoffRow]:
    """The activities that wait for a resource, by their start."""
    words, names = Words(plan.project), {bar.activity.id: bar.name for bar in bars}
    gifts: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for handoff in plan.handoffs:
        gifts[handoff.receiver][handoff.giver].append(crew(handoff.resource, handoff.units))
    return [
        HandoffRow(
            bar,
            words.start(bar.planned.start, bar.planned.start_date),
            [(", ".join(what), names[giver]) for giver, what in got.items()],
        )
        for bar in bars
        if (got := gifts.get(bar.activity.id))
    ]


def priority_rows(plan: Plan, bars: list[Bar]) -> list[tuple[Bar, str, list[str]]]:
    """Under a priority policy, the work that has not begun, in order, with what it needs and awaits."""
    if plan.policy != "priority":
        return []
    by_id, budgets = (
        {bar.activity.id: bar for bar in bars},
        {r.name for r in plan.project.resources if not r.renewable},
    )
    waiting = (by_id[id] for id in plan.order if not by_id[id].activity.progress)
    awaits = defaultdict(list)
    for wait in plan.waits:
        awaits[wait.waiter].append(until(wait, by_id[wait.awaited].name))
    return [(bar, _needs(bar.mode, budgets), awaits[bar.activity.id]) for bar in waiting]


def next_rows(plan: Plan, bars: list[Bar]) -> list[tuple[Bar, str]]:
    """The first work that has not begun, with its start in the baseline or, if later, that of its project."""
    words, later = Words(plan.project), later_starts(plan)

    def start(bar: Bar) -> tuple[float, datetime | None]:
        return later.get(bar.activity.id, (bar.planned.start, bar.planned.start_date))

    waiting = (bar for bar in bars if not (bar.activity.progress or bar.is_milestone))
    first = nsmallest(_MOST_NEXT, waiting, lambda bar: start(bar)[0])
    return [(bar, words.start(*start(bar))) for bar in first]


def wait_rows(plan: Plan, bars: list[Bar], analysis: Analysis) -> list[WaitRow]:
    """The few handoffs that really move the date."""
    names = {bar.activity.id: bar.name for bar in bars}
    waits = costly_waits(plan, [a.criticality for a in analysis.activities], analysis.beta)
    return [
        WaitRow(names[wait.receiver], abridged([*wait.resources]), names[wait.giver], wait.gain)
        for wait in waits[:_MOST_WAITS]
        if wait.gain >= _LEAST_WAIT
    ]


def _duration(words: Words, duration: Duration) -> str:
    likely = words.span(duration.likely, 1, working=False)
    if duration.is_certain:
        return likely
    mostly = "mostly " * (duration.percentiles or duration.distribution == "lognormal")
    return f"{likely} ({mostly}{number(duration.optimistic, 1)} to {number(duration.pessimistic, 1)})"


def _needs(mode: Mode, budgets: set[str]) -> str:
    return ", ".join(
        f"{name}: {number(units)}" if name in budgets else crew(name, units)
        for name, units in mode.demands.items()
    )
