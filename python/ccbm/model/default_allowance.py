"""The allowance that a project gets if it states none, where ccbm has assumed its ranges.

It depends on the project alone, so every plan of one project is judged with the same allowance.
docs/evidence/real-projects.md gives the evidence for the figures.
"""

from collections import Counter
from math import isclose

from ccbm.model.allowance import Allowance
from ccbm.model.duration import DEFAULT_SPREAD, Duration
from ccbm.model.fields import ProjectFields
from ccbm.model.graph import topological_order
from ccbm.model.parts import Activity, Mode
from ccbm.model.team import Team
from ccbm.model.timeline import Timeline, unit_minutes

_SIGMA, _AT_DAYS, _EXPONENT = 0.30, 200, -0.3
_SHORTEST_DAYS, _LONGEST_DAYS = 50, 800  # there is too little evidence beyond these
_LEAST_LEFT = 0.1  # of the likely duration of running work, however long it has run


def default_allowance(project: ProjectFields, timeline: Timeline) -> Allowance | None:
    """The sigma for the project's length, times the share of the work left that has assumed ranges."""
    if not (share := assumed_share(project, timeline)):
        return None
    sigma = round(share * sigma_for(planned_days(project, timeline)), 4)
    return Allowance(sigma) if sigma else None


def sigma_for(days: float) -> float:
    """Short projects stray further from their plans than long ones. `days` are calendar days.

    Examples
    --------
    >>> [round(sigma_for(days), 2) for days in (30, 200, 1000)]
    [0.45, 0.3, 0.2]
    """
    return float(_SIGMA * (min(max(days, _SHORTEST_DAYS), _LONGEST_DAYS) / _AT_DAYS) ** _EXPONENT)


def assumed_ids(project: ProjectFields) -> set[str]:
    """The activities that had one duration, and got the default range because nobody chose another."""
    source = project.source
    return set() if source is None or source.given.get("spread") else set(source.guessed)


def has_default_range(duration: Duration) -> bool:
    """Whether a duration is still what the default spread makes of its likely value."""
    ends = zip((duration.optimistic, duration.pessimistic), DEFAULT_SPREAD, strict=True)
    return (duration.distribution, duration.percentiles) == ("triangular", False) and all(
        isclose(end, factor * duration.likely, rel_tol=1e-5, abs_tol=2e-6) for end, factor in ends
    )


def assumed_share(project: ProjectFields, timeline: Timeline) -> float:
    """The share of the work left, by its likely duration, whose ranges ccbm has assumed."""
    if not (ids := assumed_ids(project)):
        return 0
    days, assumed, total = _days_in_a_unit(project), 0.0, 0.0
    for activity in (
        activity for activity in project.activities if not (activity.upkeep or _is_rota(activity))
    ):
        left = _work_left(activity, timeline) * days[activity.calendar]
        total += left
        if activity.id in ids and has_default_range(_estimate(activity)):
            assumed += left
    return assumed / total if total else 0


def _is_rota(activity: Activity) -> bool:
    """A share for a fixed time says nothing of how well the work is estimated."""
    mode = activity.modes[0]
    return mode.duration.is_certain and max(mode.demands.values(), default=1) < 1


def planned_days(project: ProjectFields, timeline: Timeline) -> float:
    """Roughly how many calendar days the project takes, from its first work to its last.

    It is the longest path or, if that is longer, the time that the busiest people need for their work.
    """
    days, activities = _days_in_a_unit(project), project.activities
    index = {activity.id: j for j, activity in enumerate(activities)}
    links_to: list[list[tuple[int, str, float]]] = [[] for _ in activities]
    sequencing = set(project.source.plan_links if project.source else ())  # an earlier plan's, not the work's
    for link in (k for k in project.links if (k.predecessor, k.successor) not in sequencing):
        lag = link.lag * days[link.calendar]
        links_to[index[link.successor]].append((index[link.predecessor], link.type, lag))
    arcs = ((i, j) for j, links in enumerate(links_to) for i, _, _ in links)

    def day_of(step: int) -> float:
        return timeline.time(step) * days[None]

    now, starts, finishes = day_of(timeline.now), [0.0] * len(activities), [0.0] * len(activities)
    load, team = Counter[str](), Team(project.resources)
    for j in topological_order(len(activities), arcs):
        activity = activities[j]
        mode = _mode(activity)
        pace = team.stated_pace(mode)
        busy = _work_left(activity, timeline) * days[activity.calendar] / pace
        left = busy * pace / max(pace, mode.max_people or 0) if mode.is_effort else busy
        if activity.progress:
            start, finish = timeline.actual_steps(activity.progress)
            starts[j] = day_of(start)
            finishes[j] = max(now, starts[j]) + left if finish is None else day_of(finish)
        else:
            earliest = [now]
            if activity.earliest_start is not None:
                earliest.append(day_of(timeline.steps(activity.earliest_start)))
            for i, kind, lag in links_to[j]:
                after = (finishes[i] if kind[0] == "F" else starts[i]) + lag
                earliest.append(after - left if kind[1] == "F" else after)
            starts[j] = max(earliest)
            finishes[j] = starts[j] + left
        for demand, units in mode.demands.items():
            load[demand] += units * busy  # type: ignore[assignment]
    return max(*finishes, now + _busiest(team, load)) - min(starts)


def _busiest(team: Team, load: Counter[str]) -> float:
    """The most time that any group of people needs for the work that only they can do."""
    pools = Counter[frozenset[str]]()
    for demand, work in load.items():
        people = (team.resources[name] for name in team.candidates(demand))
        pools[frozenset(r.name for r in people if r.renewable and r.is_limited)] += work
    del pools[frozenset()]
    longest = 0.0
    for pool in (*pools, frozenset[str]().union(*pools)):
        work = sum(amount for other, amount in pools.items() if other <= pool)
        supply = sum(
            team.resources[name].capacity * team.resources[name].best_availability for name in sorted(pool)
        )
        longest = max(longest, work / supply if supply else 0)
    return longest


def _mode(activity: Activity) -> Mode:
    """The mode of work that has begun, and else the shortest."""
    if activity.progress:
        return activity.modes[0]
    return min(activity.modes, key=lambda mode: mode.duration.likely)


def _estimate(activity: Activity) -> Duration:
    return (activity.progress and activity.progress.remaining) or _mode(activity).duration


def _work_left(activity: Activity, timeline: Timeline) -> float:
    progress, likely = activity.progress, _estimate(activity).likely
    if activity.is_finished:
        return 0
    if progress is None or progress.remaining:
        return likely
    gone = timeline.time(timeline.now) - timeline.time(timeline.steps(progress.start))
    return max(likely - max(gone, 0), _LEAST_LEFT * likely)


def _days_in_a_unit(project: ProjectFields) -> dict[str | None, float]:
    """By calendar: the calendar days in which it works one of the project's units."""
    days = {
        calendar.name: float(
            7 * unit_minutes(calendar, project.unit) / (unit_minutes(calendar, "week") or 2400)
        )
        for calendar in (*project.calendars, project.calendar)
    }
    return {None: days[project.calendar.name], **days}  # type: ignore[dict-item]
