"""The rows of the report's tables, in words."""

from collections import defaultdict
from typing import NamedTuple

from ccbm.analysis.sensitivity import ActivityAnalysis, Analysis
from ccbm.model import Duration, Mode, Plan
from ccbm.model.wording import abridged
from ccbm.printing.plan import until
from ccbm.report.content.baseline import Bar
from ccbm.report.content.words import Words, finish_day, mode_name, number, short_date

_MOST_DRIVERS = 10
_LATE = 0.9  # the quantile of the column "9 in 10 finish by"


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


class DriverRow(NamedTuple):
    """An activity to watch."""

    name: str
    figures: ActivityAnalysis


class ScheduleRow(NamedTuple):
    """A bar of the Gantt table with its dates."""

    bar: Bar
    start: str
    finish: str
    late: str
    criticality: float
    remarks: str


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
        gifts[handoff.receiver][handoff.giver].append(f"{number(handoff.units)} × {handoff.resource}")
    return [
        HandoffRow(bar, _start(words, bar), [(", ".join(what), names[giver]) for giver, what in got.items()])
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


def driver_rows(plan: Plan, analysis: Analysis) -> list[DriverRow]:
    """The activities that move the end most."""
    names = Words(plan.project).names()
    return [DriverRow(names[figures.id], figures) for figures in analysis.drivers[:_MOST_DRIVERS]]


def schedule_rows(plan: Plan, bars: list[Bar], analysis: Analysis) -> list[ScheduleRow]:
    """Every activity, by its start."""
    words, rows = Words(plan.project), []
    for bar in bars:
        planned, figures = bar.planned, analysis.activity(bar.activity.id)
        start, finish = _start(words, bar), words.time(planned.finish)
        late = words.time(figures.finish[_LATE])
        if planned.finish_date:
            opens = bar.is_milestone and (bar.activity.starts_work or planned.finish == 0)
            finish, late = (
                short_date(moment.date() if opens else finish_day(moment))
                for moment in (planned.finish_date, figures.finish_date[_LATE])
            )
        remarks = [
            bar.activity.id if bar.name == bar.activity.name else "",
            mode_name(bar.mode.name) if bar.has_choice else "",
            "done" if bar.done else "under way" if bar.activity.progress else "",
            f"feeding buffer {words.span(planned.feeding_buffer, working=False)}"
            * (planned.feeding_buffer > 0),
        ]
        start = finish if bar.is_milestone else start
        rows.append(
            ScheduleRow(bar, start, finish, late, figures.criticality, " · ".join(filter(None, remarks)))
        )
    return rows


def _start(words: Words, bar: Bar) -> str:
    planned = bar.planned
    return short_date(planned.start_date) if planned.start_date else words.time(planned.start)


def _duration(words: Words, duration: Duration) -> str:
    likely = words.span(duration.likely, working=False)
    if duration.is_certain:
        return likely
    mostly = "mostly " * (duration.percentiles or duration.distribution == "lognormal")
    return f"{likely} ({mostly}{number(duration.optimistic)} to {number(duration.pessimistic)})"


def _needs(mode: Mode, budgets: set[str]) -> str:
    return ", ".join(
        f"{name}: {number(units)}" if name in budgets else f"{number(units)} × {name}"
        for name, units in mode.demands.items()
    )
