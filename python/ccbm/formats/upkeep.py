"""Telling upkeep, such as site offices or supervision, from the work that it accompanies."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

from ccbm.formats.summaries import Arc, SummaryLinks
from ccbm.model import Link, Project, Source
from ccbm.model.upkeep import tied_finishes
from ccbm.text import Finding, coded

_SAME_DAYS, _SAME_SHARE = 1, 0.02  # by which upkeep may differ from the work that it lasts as long as


def with_upkeep(project: Project) -> Project:
    """The project with its upkeep marked.

    Upkeep has one duration and no risk of its own. It is tied only to the start and the end of other work,
    and lasts just as long as that work.
    """
    if all(link.type == "FS" for link in project.links):
        return project
    source, links = project.source or Source(), defaultdict[str, list[Link]](list)
    added = set(source.added_links)
    for link in (k for k in project.links if (k.predecessor, k.successor) not in added):
        links[link.predecessor].append(link)
        links[link.successor].append(link)
    tied = {id for id in source.guessed if id in project.index and _is_only_tied(project, id, links[id])}
    tied -= _has_a_part_to_play(project, tied)
    if not (ends := tied_finishes(project.links, tied)):
        return project
    spans = _Spans(project, links, tied)
    upkeep = {id for id in tied if id in ends and spans.lasts_as_long(id, ends[id])}
    return marked(project, upkeep | {a.id for a in project.activities if a.upkeep})


def marked(project: Project, upkeep: Collection[str]) -> Project:
    """The project with just these activities as its upkeep, and a note that names them."""
    if set(upkeep) == {activity.id for activity in project.activities if activity.upkeep}:
        return project
    activities = tuple(
        replace(a, upkeep=a.id in upkeep) if a.upkeep or a.id in upkeep else a for a in project.activities
    )
    notes = [note for note in project.notes if not coded([note], "schedules.upkeep")]
    if upkeep:
        notes.append(Finding("schedules.upkeep", ids=[a.id for a in activities if a.upkeep]))
    return replace(project, activities=activities, notes=tuple(notes))


def _is_only_tied(project: Project, id: str, links: Iterable[Link]) -> bool:
    """Whether its links have no lag, and are SS or FF. All but one may instead join it to milestones."""
    types = set()
    for link in links:
        other = link.predecessor if link.successor == id else link.successor
        is_alike = link.type == "FF" or (link.type == "SS" and link.successor == id)
        if link.lag or not (is_alike or (link.type == "FS" and project.activity(other).is_milestone)):
            return False
        types.add(link.type)
    activity = project.activity(id)
    is_plain = len(activity.modes) == 1 and not (activity.is_conditional or activity.is_finished)
    is_dated = activity.earliest_finish is not None or activity.due is not None or activity.mandatory
    return bool(types - {"FS"}) and is_plain and not is_dated


def _has_a_part_to_play(project: Project, tied: set[str]) -> set[str]:
    """Those that a risk falls on by name, and those that compete with other work for a limited resource."""
    found = {
        id for risk in project.risks if len(risk.activities) < len(project.index) for id in risk.activities
    }
    unlimited = {resource.name for resource in project.resources if not resource.is_limited}
    work = (a for a in project.activities if a.id not in tied and not a.is_finished)
    contested = {name for a in work for mode in a.modes for name in mode.demands} - unlimited
    return found | {id for id in tied if not contested.isdisjoint(project.activity(id).modes[0].demands)}


class _Spans:
    """The planned start and finish of each activity, in the project's unit."""

    def __init__(self, project: Project, links: Mapping[str, list[Link]], tied: set[str]) -> None:
        self.project, self.links, self.tied = project, links, tied
        timeline = project.timeline
        stored = [row for row in project.source.stored if not row.is_added] if project.source else []
        self.times: Mapping[str, tuple[float, float]] = {
            row.id: (timeline.time(timeline.steps(row.start)), timeline.time(timeline.steps(row.finish)))
            for row in (stored if project.start else ())
            if row.start and row.finish
        }
        if not stored or len(self.times) < len(stored):
            arcs = [Arc(k.predecessor, k.successor, k.type, k.lag) for k in project.links]
            self.times = SummaryLinks(
                {}, arcs, {a.id: a.tool_duration for a in project.activities}, {}
            ).early_times
        self.day = timeline.span(timeline.steps_a_day(None))

    def lasts_as_long(self, id: str, ends: list[str]) -> bool:
        """Whether it starts when its links allow, and ends just when other work would end without it."""
        start, finish = self.times[id]
        near = max(
            _SAME_DAYS * self.day if finish - start > 10 * self.day else 0, _SAME_SHARE * (finish - start)
        )
        into = [link for link in self.links[id] if link.successor == id]
        allowed = max((self.bound(link) for link in into if link.type[1] == "S"), default=0)
        if not self.project.activity(id).progress and start - allowed > near:
            return False
        last = max(
            (end for end in ends if end in self.times), key=lambda end: self.times[end][1], default=None
        )
        if last is None or abs(self.times[last][1] - finish) > near:
            return False
        if any(link.predecessor == last and link.type == "FF" for link in into):
            return True
        # Its own link may be what holds `last` there. Two like tasks side by side are both work.
        drivers = [
            link.predecessor
            for link in self.links[last]
            if link.successor == last
            and link.predecessor not in self.tied
            and self.times[last][link.type[1] == "F"] - self.bound(link) <= near
        ]
        if any(link.type == "FF" for link in self.links[id]):
            return bool(drivers) or self.project.activity(last).progress is not None
        return any(self.times[driver][0] - start > near for driver in drivers)

    def bound(self, link: Link) -> float:
        return self.times[link.predecessor][link.type[0] == "F"] + link.lag
