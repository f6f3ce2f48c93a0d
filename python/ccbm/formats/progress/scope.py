"""An updated file, joined with what the plan knew of the project and the file cannot say.

A schedule has no ranges, modes or risks, and a table may lack a column that the first one had. Those
stay as they were planned. Everything that the update does state overrules the plan.
"""

from dataclasses import replace
from typing import Any

from ccbm.errors import InputError
from ccbm.formats.progress.activities import ActivityJoin, is_table, stated_by, states_costs
from ccbm.formats.progress.exported import with_part_time, without_the_exports_changes
from ccbm.formats.progress.own_finish import with_latest_finish
from ccbm.formats.progress.resources import joined_resources, still_unset
from ccbm.model import Link, Mitigation, Plan, Project, Risk, Source
from ccbm.model.ids import Group, aligned, new_ids, register_for, regrouped, renamed
from ccbm.model.portfolio import activities_at
from ccbm.model.risks import is_within
from ccbm.text import Finding, coded

_ANSWERS = ("ignore", "columns", "default_duration", "capacities")
_OF_THE_LATEST_FILE = (
    "file",
    "format",
    "sha256",
    "project_id",
    "chosen_project",
    "checksums",
    "status_date",
    "current_date",
    "hard_constraints",
    "is_team",
)
"""The fields of a tracked project's `Source` that follow its updates."""


def updated(known: Project, before: Project, update: Project, plan: Plan) -> tuple[Project, list[str]]:
    """`joined`, for an update whose ids may have changed. `before` is `known` with the progress so far."""
    ids, before = new_ids(known, update), renamed(before, new_ids(before, update))
    known, notes = renamed(known, ids), list[str]()
    if not any(id in before.index for id in update.index):
        fault = "the file has none of the plan's activities; give an update of the same project"
        raise InputError(fault, update.file)
    update = with_part_time(update, known)
    if is_excerpt := _is_excerpt(update, before):
        update = _completed(update, known if is_table(update) else before)
        notes.append(Finding("progress.partial"))
    project, assumed = joined(known, update, plan := aligned(plan, update))
    if update.source and update.source.is_schedule:
        project = without_the_exports_changes(project, known, plan)
    if update.source and update.source.books_shares:
        _check_duties(known, project, update.file)
    if is_excerpt and known.source and project.source:  # No plan can be written back into an excerpt.
        project = replace(project, source=replace(known.source, guessed=project.source.guessed))
    if ids:
        assumed.append(Finding("progress.renumbered", ids=ids.values()))
    return project, notes + assumed


def _check_duties(known: Project, project: Project, file: str | None) -> None:
    """Only ccbm's own fields say that a duty slows other work. Without them a forecast could be too early."""
    if duties := [a.id for a in project.activities if a.id in known.duties.ids and not a.is_finished]:
        raise InputError(
            f'this file does not say how the duty "{duties[0]}" slows its people\'s other work, so the date '
            "could be too early; update the plan's XML export and keep its fields, or use a progress table",
            file,
        )


def joined(known: Project, update: Project, plan: Plan) -> tuple[Project, list[str]]:
    """The project as `update` has it, and what was assumed. All three use the same ids."""
    if update.unit != known.unit:
        fault = f"the file counts in {update.unit}s and the plan in {known.unit}s; use the plan's unit"
        raise InputError(fault, update.file)
    stated, ids = stated_by(update), {id: id for id in update.index}
    activities = tuple(map(ActivityJoin(known, update, plan).activity, update.activities))
    resources, notes = joined_resources(known, update, activities)
    register = register_for(known, activities, ids, update.risks)
    ruling = update if "calendars" in stated else known
    calendars = {c.name: c for c in (*known.calendars, *update.calendars, *ruling.calendars)}
    used = (
        {a.calendar for a in activities}
        | {k.calendar for k in update.links}
        | {c.name for c in ruling.calendars}
    )

    def extended(group: Group) -> Group:
        """What all the work had in common also holds for the work that is added."""
        return replace(group, activities=tuple(ids)) if len(group.activities) == len(known.index) else group

    project = replace(
        known,
        activities=activities,
        links=_links(known, update, plan),
        resources=resources,
        start=min(filter(None, (known.start, update.start)), default=None),
        calendar=ruling.calendar,
        calendars=tuple(c for name, c in calendars.items() if name in used and name != ruling.calendar.name),
        risks=_risks(known, update) if "risks" in stated else register["risks"],
        weather=update.weather or regrouped(map(extended, known.weather), ids),
        common_causes=update.common_causes
        if "causes" in stated
        else regrouped(map(extended, known.common_causes), ids),
        status_date=known.status_date if is_table(update) else update.status_date,
        retained_logic=update.retained_logic or (is_table(update) and known.retained_logic),
        time_step=None,
        source=_latest_source(known, update),
        project_overheads=update.project_overheads or register["project_overheads"],
        **_overhead(known, update),
    )
    if known.start and project.start and project.start.date() < known.start.date():
        notes.append(Finding("progress.earlier-start", date=project.start.date()))
    return project, notes


def _is_excerpt(update: Project, before: Project) -> bool:
    """Whether most of the unfinished work is missing, with no new work that could have taken its place."""
    open_work = [a.id for a in before.activities if not a.is_finished]
    missing = sum(id not in update.index for id in open_work)
    return 2 * missing > len(open_work) and 2 * sum(id not in before.index for id in update.index) < missing


def _completed(excerpt: Project, known: Project) -> Project:
    """An excerpt with all the work that it lacks, as that is known."""
    listed = {activity.id: activity for activity in excerpt.activities}
    activities = {activity.id: activity for activity in activities_at(known, excerpt.status_date)} | listed
    links = (k for k in known.links if k.predecessor not in listed or k.successor not in listed)
    resources = {r.name: r for r in (*known.resources, *excerpt.resources)}
    for mode in (a.modes[0] for id, a in activities.items() if id not in listed and not a.progress):
        for name, units in mode.demands.items():  # Reading has raised limits only for the listed work.
            if name in resources and resources[name].capacity < units:
                resources[name] = replace(resources[name], capacity=known.team.resources[name].capacity)
    calendars = {c.name: c for c in (*known.calendars, *excerpt.calendars)}
    return replace(
        excerpt,
        activities=tuple(activities.values()),
        links=(*excerpt.links, *links),
        resources=tuple(resources.values()),
        start=known.start,
        calendars=tuple(calendars.values()),
        risks=tuple({risk.name: risk for risk in (*known.risks, *excerpt.risks)}.values()),
        retained_logic=excerpt.retained_logic or known.retained_logic,
        overhead=known.overhead,
        project_overheads=known.project_overheads,
    )


def _latest_source(known: Project, update: Project) -> Source:
    """Answers hold for the next update too, and a new plan is written back into the schedule as it now is."""
    was, new = known.source or Source(), update.source or Source()
    answers = {key: new.given[key] for key in _ANSWERS if key in new.given}
    assumed = {*was.guessed} | ({*new.guessed} - known.index.keys())
    guessed = tuple(id for id in update.index if id in assumed)
    source = replace(
        was, given={**was.given, **answers}, guessed=guessed, stored=(), reported=(), finish=None
    )
    if not new.is_schedule:
        return source
    latest = {name: getattr(new, name) for name in _OF_THE_LATEST_FILE}
    source = replace(source, **latest, unset_limits={**still_unset(known, update), **new.unset_limits})
    return with_latest_finish(source, update)


def _overhead(known: Project, update: Project) -> dict[str, Any]:
    """That of a schedule's summaries follows the update, with its note. One that the user gave stays."""
    if update.project_overheads:
        return {"overhead": 0}
    if not (update.source and update.source.is_schedule and states_costs(update)):
        return {"overhead": update.overhead or known.overhead}
    old, new = (coded(project.notes, "schedules.summary-costs") for project in (known, update))
    if known.overhead not in (0, *(note.arguments["overhead"] for note in old)):
        return {}
    return {"overhead": update.overhead, "notes": (*(n for n in known.notes if n not in old), *new)}


def _links(known: Project, update: Project, plan: Plan) -> tuple[Link, ...]:
    """The update's links, less the plan's own handoffs and waits, which an export writes as links."""
    added = plan.added_links if update.source and update.source.stored else ()
    exported = {(k.predecessor, k.successor, k.type, 0) for k in added}
    written = {k for k in update.links if (k.predecessor, k.successor, k.type, k.lag) in exported}
    if not written:
        return update.links
    # What was written may have taken the place of a weaker link between the same two activities.
    pairs = {(k.predecessor, k.successor) for k in written}
    weaker = (k for k in known.links if (k.predecessor, k.successor) in pairs)
    return tuple(dict.fromkeys((*(k for k in update.links if k not in written), *weaker)))


def _risks(known: Project, update: Project) -> tuple[Risk, ...]:
    """The update's risks. A mitigation that was bought stays bought, even if the file leaves it out."""
    bought = {risk.name: risk.mitigation for risk in known.risks if risk.is_mitigated}
    return tuple(
        replace(risk, mitigation=replace(risk.mitigation or _within(old, risk), bought=True))
        if (old := bought.get(risk.name))
        else risk
        for risk in update.risks
    )


def _within(mitigation: Mitigation, risk: Risk) -> Mitigation:
    """A mitigation that leaves no more of a risk than it has been estimated at since."""
    impact = mitigation.impact
    impact = impact if impact is None or is_within(impact, risk) else risk.impact
    better = max if risk.is_opportunity else min
    probability = mitigation.probability and better(mitigation.probability, risk.probability)
    return replace(mitigation, probability=probability, impact=impact)
