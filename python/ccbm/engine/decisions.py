"""The decisions of an earlier plan, and the start that they give the staffing of a project."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import ceil
from typing import Self

from ccbm.engine.bands import Bands
from ccbm.engine.data import Holds
from ccbm.model import Activity, Mode, Plan, Project
from ccbm.model.numbers import tidy
from ccbm.model.past import Past, People


@dataclass(frozen=True)
class Decisions:
    """What to keep as far as the project allows, by id. What is left open is chosen in one pass.

    Attributes
    ----------
    bands
        The units of each crew in `people`, by its bands.
    project, running
        The project for which they were made, and the work that those people are known to have begun.
    work_done
        For work that had changed hands, how much was done by that project's status date.
    """

    order: Sequence[str] = ()
    modes: Mapping[str, str] | None = None
    people: Mapping[str, People] = field(default_factory=dict)
    bands: Mapping[str, Mapping[str, Sequence[float]]] = field(default_factory=dict)
    project: Project | None = None
    running: frozenset[str] = frozenset()
    work_done: Mapping[str, float] = field(default_factory=dict)

    @classmethod
    def of(cls, plan: Plan, project: Project) -> Self:
        """A plan's decisions, for its project or a later state. The bands of a changed crew are open."""
        rows, unchanged = plan.activities, {r.name for r in {*plan.project.resources} & {*project.resources}}
        bands = {
            row.id: {name: held for name, held in row.bands.items() if name in unchanged} for row in rows
        }
        steps = project.timeline.steps
        starts = {a.id: steps(a.progress.start) for a in project.activities if a.progress}
        running = frozenset(
            a.id
            for a in plan.project.activities
            if a.progress and steps(a.progress.start) == starts.get(a.id)
        )
        done = {row.id: row.work_done for row in rows if row.work_done is not None and row.id in running}
        modes, people = {row.id: row.mode for row in rows}, {row.id: row.resources for row in rows}
        return cls(plan.order, modes, people, bands, plan.project, running, done)

    @classmethod
    def as_it_stands(cls, project: Project) -> Self:
        """Its own order and first modes, with the room for shares that an exported plan has left."""
        stored = project.source.stored if project.source else ()
        return cls(list(project.index), {}, {row.id: row.people for row in stored if row.people})

    def change_hands(self, project: Project) -> bool:
        """Whether any begun work now names others than those who began it."""
        named = ((id, project.team.named(project.activity(id).modes[0].demands)) for id in self.running)
        return bool(self.work_done) or any(now.keys() != self.people[id].keys() for id, now in named)

    def who_had(self, project: Project, activity: Activity) -> People:
        """Those who have done begun work so far, or nobody if that is not known."""
        team, mode = project.team, activity.modes[0]
        people = team.named(self.people.get(activity.id, {}))
        return people if activity.id in self.running or team.can_do(mode, people) else {}

    def order_in(self, project: Project) -> list[int]:
        """The order by position, with the running work first."""
        activities = project.activities
        order = [project.index[id] for id in self.order if id in project.index]
        running = [j for j, a in enumerate(activities) if a.progress and not a.is_finished]
        first = dict.fromkeys(j for j in running if not self._stays_paused(activities[j]))
        rest = (j for j in order if not (j in first or activities[j].is_finished))
        return [*first, *rest] if running and order else order

    def people_in(self, project: Project, past: Past) -> Iterator[People]:
        """The people of each activity. Running work has only what other activities' shares leave of them."""
        needs_room = project.variants.spare and any(a.progress for a in project.activities)
        shares = [a for a in project.activities if needs_room and self._holds_a_share(project, a)]
        for activity in project.activities:
            people = _with_present_shares(project, activity, self.people.get(activity.id, {}))
            if (
                needs_room
                and activity.progress
                and not (activity.is_finished or self._stays_paused(activity))
            ):
                taken = Counter[str]()
                for other in (other for other in shares if other is not activity):
                    if not {activity.id, other.id} <= self.running:  # or else the plan has seen to both
                        taken.update(past.people(other))
                people = people or project.team.named(activity.modes[0].demands)
                people = {k: min(n, tidy(1 - taken[k])) if 0 < taken[k] < 1 else n for k, n in people.items()}
            yield people

    def _stays_paused(self, activity: Activity) -> bool:
        """Whether it is on hold as it was in the plan, which says when it goes on and beside what."""
        then = self.project.activity(activity.id) if self.project and activity.id in self.running else None
        return all(state and state.progress and state.progress.paused for state in (then, activity))

    def _holds_a_share(self, project: Project, activity: Activity) -> bool:
        """Whether it holds part of someone's time, and is running, or is new and can begin at once."""
        id, timeline, earliest = activity.id, project.timeline, activity.earliest_start
        units = project.team.workers(activity.modes[0].demands).values()
        if min(units, default=1) >= 1 or id in project.duties.dated:
            return False
        if activity.progress:
            return not (activity.is_finished or activity.progress.paused)
        if id in (self.modes or ()) or (earliest is not None and timeline.steps(earliest) > timeline.now):
            return False
        return all(project.activity(k.predecessor).is_finished for k in project.links if k.successor == id)

    def nearest(self, project: Project, id: str, variants: Sequence[Mode], people: People) -> list[int]:
        """The variants that keep an activity's earlier mode and, as nearly as can be, some people."""
        team, allowed = project.team, list(range(len(variants)))
        if self.modes is not None:
            name = self.modes.get(id)
            name = name if any(variant.name == name for variant in variants) else variants[0].name
            allowed = [at for at in allowed if variants[at].name == name]
        if not people or len(allowed) == 1:
            return allowed

        def distance(at: int) -> float:
            workers, missing = team.workers(variants[at].demands), 0.0
            for demand, units in workers.items():
                missing += max(units - sum(people.get(name, 0) for name in team.candidates(demand)), 0)
            return 2 * missing + abs(sum(workers.values()) - sum(people.values()))

        least = min(map(distance, allowed))
        return [at for at in allowed if distance(at) < least + 1e-9]

    def holds(self, id: str, people: People, bands: Bands) -> Holds:
        """The bands that some people are, as far as that is known."""
        holds = []
        for name, units in people.items():
            theirs = bands.of.get(name, [])
            shares = [units] if len(theirs) == 1 else self.bands.get(id, {}).get(name, ())
            if len(shares) == len(theirs):
                pairs = zip(theirs, shares, strict=True)
                holds += [(k, min(ceil(n * bands.parts[name] - 1e-6), 2**30)) for k, n in pairs if n > 0]
        return holds


def with_duties_of(plan: Plan, project: Project) -> Project:
    """A later state of a plan's project, whose duties have the plan's people, and no new dates.

    The plan has left room for each share that holds its people, and would be another plan without that.
    """
    planned = plan.project
    chosen = {a.id: a.on_duty for a in planned.activities if a.on_duty is not None}
    project = with_on_duty(project, chosen)
    held = (id for id in project.duties.ids if id in planned.index and id not in planned.duties.dated)
    unchanged = (
        id for id in held if project.activity(id).modes[0].demands == planned.activity(id).modes[0].demands
    )
    return with_on_duty(project, dict.fromkeys(unchanged, ()))


def with_on_duty(project: Project, names: Mapping[str, Sequence[str]]) -> Project:
    """The project in which some activities have these names as `on_duty`."""
    if all(project.activity(id).on_duty == names[id] for id in names if id in project.index):
        return project
    activities = (replace(a, on_duty=names[a.id]) if a.id in names else a for a in project.activities)
    return replace(project, activities=tuple(activities))


def _with_present_shares(project: Project, activity: Activity, people: People) -> People:
    """Someone who was to leave room for a share that is gone gives the next larger share, or all."""
    team, spare = project.team, project.variants.spare
    if activity.is_finished or not all(map(team.asks_for_whole, activity.modes)):
        return people
    able = {name for mode in activity.modes for demand in mode.demands for name in team.candidates(demand)}
    shares = {1, *(share for name in able for share in spare.get(name, ()))}
    return {
        name: min(share for share in shares if share >= units) if units < 1 and name in able else units
        for name, units in people.items()
    }


def who_finished(project: Project, activity: Activity, earlier: Holds, bands: Bands) -> Holds:
    """Who did a finished activity: the earlier people among its candidates, and those whom it names.

    Where nobody is known for a choice, it is paid for as if the first who have a rate had done it.
    """
    team, demands = project.team, activity.modes[0].demands
    held = {k: n for k, n in earlier if team.can_do(activity.modes[0], [bands.all[k].resource.name])}
    for demand, units in sorted(demands.items(), key=lambda item: team.is_choice(item[0])):
        able = [found[0] for name in team.candidates(demand) if len(found := bands.of.get(name, [])) == 1]
        if team.is_steady(demand) or not held.keys().isdisjoint(able):
            continue
        for k in able:
            if units > 0 and (bands.all[k].resource.rate or not team.is_choice(demand)):
                parts = bands.parts[bands.all[k].resource.name]
                held[k] = min(ceil(units * parts - 1e-6), bands.all[k].units)
                units -= held[k] / parts
    return list(held.items())
