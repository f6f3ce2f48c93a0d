"""A status in words."""

from collections.abc import Iterator, Sequence
from datetime import date

from ccbm.formats.progress.report import shown
from ccbm.model import Plan, Project, wording
from ccbm.model.outside import allowance_text
from ccbm.model.wording import confidence
from ccbm.printing.money import cost_text
from ccbm.printing.outside import CONDITION, rough_chance
from ccbm.report.content.progress import delay_of
from ccbm.tracking.history import ScopeChange, Update
from ccbm.tracking.promise import Promise
from ccbm.tracking.replan import Change, Replan
from ccbm.tracking.status import Status, TrackedActivity
from ccbm.tracking.targets import urgent_first

_MOST_LINES = 10
_LONGEST_NAME = 50
_MOST_NAMES = 4
_KINDS = {
    "added": "Added",
    "dropped": "Dropped",
    "durations": "New estimates",
    "links": "Changed links into",
    "constraints": "Changed date constraints",
    "calendars": "Changed calendars",
    "resources": "Changed resources",
    "due": "Changed due dates",
    "risks": "Changed risks",
    "logic": "Changed scheduling option",
}
_BROKEN = {"handoff": ", whose resources it was to take", "wait": ", for which it was to wait"}


def as_text(status: Status) -> str:
    """What `ccbm track` prints, without the warnings."""
    return "\n".join(map(wording.printable, _lines(status)))


def when(project: Project, time: float, day: date | None) -> str:
    """A time as a date if it has one, and else such as "day 18"."""
    return f"{day:%a %Y-%m-%d}" if day else f"{project.unit} {round(time, 2):.12g}"


def status_date(project: Project, update: Update) -> str:
    """The status date, as it was given."""
    moment = update.status_date
    return shown(moment) if isinstance(moment, date) else when(project, moment, None)


def length(project: Project, amount: float) -> str:
    """Such as "3 days"."""
    return f"{round(amount, 2):.12g} {project.unit}{'' if amount == 1 else 's'}"


def chance(update: Update) -> str:
    """The chance of being on time, which looks certain only once the work is over."""
    probability = update.on_time_probability
    over = update.chain_done == 1 and probability in (0, 1)
    return f"{probability:.0%}" if over else wording.chance(probability)


def change_text(change: ScopeChange, *projects: Project) -> tuple[str, str]:
    """What has changed, and what it has cost. The names of activities are looked up in `projects`."""
    homes = (
        (next((p for p in projects if name in p.index), None), name) for name in change.names[:_MOST_NAMES]
    )
    names = ", ".join(_named(home, name) if home else name for home, name in homes)
    more = f" and {len(change.names) - _MOST_NAMES} more" * (len(change.names) > _MOST_NAMES)
    if not change.cost:
        cost = "no effect on the date" if change.cost == 0 else "counted with the next"
    else:
        cost = f"{'costs' if change.cost > 0 else 'wins'} {length(projects[0], abs(change.cost))}"
    return f"{_KINDS.get(change.kind, change.kind)}: {names}{more}", cost


def new_work(status: Status, plan: Plan) -> list[TrackedActivity]:
    """The unfinished activities that a plan lacks."""
    return [a for a in status.activities if a.id not in plan.project.index and a.state != "finished"]


def buffer_use(project: Project, promise: Promise, update: Update) -> str:
    """The use of the project buffer."""
    delay = delay_of(promise, update)
    if update.buffer_used and delay >= 0 and abs(update.buffer_used * promise.buffer - delay) > 0.01:
        return f"{update.buffer_used:.0%}"  # the calendar has changed, or the delay lies in its days off
    if update.buffer_used is None or delay < 0:
        lead = "the plan has none" if update.buffer_used is None else "none"
        return f"{lead}; {length(project, abs(delay))} {'ahead of' if delay < 0 else 'behind'} the baseline"
    return f"{update.buffer_used:.0%} ({round(delay, 2):.12g} of {length(project, promise.buffer)})"


def _lines(status: Status) -> Iterator[str]:
    project, promise, update = status.project, status.history.promise, status.update
    promised = when(project, promise.delivery, promise.delivery_date)
    yield (
        f"{project.name or 'The project'}, as of {status_date(project, update)}: "
        f"{chance(update)} chance of finishing by {promised} ({update.zone})"
    )
    yield from _outside(project, promise, update)
    yield ""
    against = _against(project, promise, update)
    finished = sum(activity.state == "finished" for activity in status.activities)
    for label, value in (
        (
            f"Delivery at {confidence(promise.beta)}",
            f"{when(project, update.delivery, update.delivery_date)}, {against}",
        ),
        (
            "Chain done",
            f"{update.chain_done:.0%} ({finished} of {len(status.activities)} activities finished)",
        ),
        ("Project buffer used", buffer_use(project, promise, update)),
        *([("Cost at completion", cost_text(status.forecast or status.plan))] if status.cost else []),
    ):
        yield f"  {label:<21}{value}"
    yield from _block("Targets", _targets(status), 2 * _MOST_LINES)
    told = (change_text(change, project, status.plan.project) for change in update.changes)
    since = "the last update" if len(status.history.updates) > 1 else "the plan"
    yield from _block(f"Changed since {since}", [f"{what} ({cost})" for what, cost in told])
    new = new_work(status, status.plan)
    yield from _block(
        "New work",
        [f"{_named(project, a.id)}{_by(status.forecast, a.id)}: {_state(project, a)}" for a in new],
    )
    used = sorted(status.feeding_buffers, key=lambda buffer: -buffer.used)
    yield from _block(
        "Feeding buffers used",
        [f"{_named(project, b.id)}: {max(b.used, 0):.0%} of {length(project, b.size)}" for b in used],
    )
    upcoming = [status.activity(id) for id in status.start_next]
    if upcoming:
        first = upcoming[0]
        title = (
            "Start now"
            if first.state == "ready"
            else f"Start next, {when(project, first.start, first.start_date)}"
        )
        yield from _block(
            title, [_named(project, a.id, a.mode) + _by(status.forecast, a.id) for a in upcoming]
        )
    yield from _block("Watch", [_watched(status, id) for id in status.watch])
    yield from _block(
        "Out of order",
        [
            f"{_named(project, o.id)} went ahead of {_named(project, o.before)}" + _BROKEN.get(o.reason, "")
            for o in status.out_of_order
        ],
    )
    if status.replan:
        yield from _replan(project, status.replan, update)


def _by(plan: Plan | None, id: str) -> str:
    """Who does an activity, if its resources are single people or the plan chooses among them."""
    if plan is None:
        return ""
    names, project = plan.activity(id).resources, plan.project
    is_personal = project.has_people or all(project.team.resources[name].capacity == 1 for name in names)
    return f" ({', '.join(names)})" if names and is_personal else ""


def _targets(status: Status) -> list[str]:
    project, lines = status.project, []
    for target in urgent_first(status.targets):
        name = target.id if target.kind == "project" else _named(project, target.id)
        if target.due is None:
            aim = f"its promise of {when(project, target.promised_delivery or 0, target.promised_date)}"
        else:
            aim = f"its due date of {wording.moment_text(target.due, project.unit)}"
        day = when(project, target.delivery, target.delivery_date)
        if target.finished:
            lines.append(
                f"{name}: done {day}, which {'kept' if target.on_time_probability else 'missed'} {aim}"
            )
        else:
            odds, beta = wording.chance(target.on_time_probability), confidence(status.history.promise.beta)
            lines.append(f"{name}: {odds} chance of {aim} ({target.zone}); at {beta}, {day}")
    if (
        status.due_probability is not None
        and sum(t.due is not None and not t.finished for t in status.targets) > 1
    ):
        lines.insert(0, f"All the due dates together: {wording.chance(status.due_probability)}")
    return lines


def _outside(project: Project, promise: Promise, update: Update) -> Iterator[str]:
    if (view := update.outside_view) is None:
        return
    if project.applied_allowance:
        yield f"The time left includes {allowance_text(project.applied_allowance)}."
        return
    yield f"That holds {CONDITION}."
    text = f"Allowing for what real projects meet, the chance is {rough_chance(view.on_time_probability)}"
    if view.delivery is not None:
        day = when(project, view.delivery, view.delivery_date)
        text += f", and delivery at {confidence(promise.beta)} is {day}"
    yield f"{text}."


def _against(project: Project, promise: Promise, update: Update) -> str:
    slip = update.slip or 0
    days = (
        (update.delivery_date - promise.delivery_date).days
        if update.delivery_date and promise.delivery_date
        else None
    )
    if days == 0 or not (days or slip):
        return "as promised"
    # Days on which the project's calendar does not work are no working time, and late all the same.
    amount = length(project, abs(slip)) if slip else wording.counted(abs(days or 0), "calendar day")
    return f"{amount} {'after' if (slip or days or 0) > 0 else 'before'} the promise"


def _state(project: Project, activity: TrackedActivity) -> str:
    is_running = activity.state == "running"
    return "running" if is_running else f"starts {when(project, activity.start, activity.start_date)}"


def _watched(status: Status, id: str) -> str:
    activity, project = status.activity(id), status.project
    state = _state(project, activity)
    if id in status.overdue:
        state = "overdue, past its pessimistic duration"
    return f"{_named(project, id)}: {state}, critical in {activity.criticality:.0%} of scenarios"


def _replan(project: Project, replan: Replan, kept: Update) -> Iterator[str]:
    yield ""
    if not replan.adopted:
        yield "Replanning wins nothing, so the plan stays."
    else:
        verb = "wins" if replan.gain >= 0 else "costs"
        then, now = chance(kept), chance(replan.history.updates[-1])
        yield (
            f"Replanning {verb} {length(project, abs(replan.gain))}: "
            f"delivery {when(project, replan.delivery, replan.delivery_date)}, and the chance of keeping the "
            f"promise {f'stays {now}' if then == now else f'goes from {then} to {now}'}."
        )
    yield from replan.notes
    decided = [c for c in replan.changes if c.old_mode != c.new_mode or c.waits_for or c.resources]
    moved = [c for c in replan.changes if c.old_mode == c.new_mode and not (c.waits_for or c.resources)]
    yield from _block(
        "What changes", [_change(replan, change) for change in decided + moved], 2 * _MOST_LINES
    )
    if replan.adopted:
        yield from _first_in(replan.plan)


def _first_in(plan: Plan) -> Iterator[str]:
    """What a new plan starts first, which overrules the advice for the old one."""
    project = plan.project
    rows = [r for r, a in zip(plan.activities, project.activities, strict=True) if not a.progress]
    if first := min(rows, key=lambda row: row.start, default=None):
        yield from _block(
            f"The new plan starts next, {when(project, first.start, first.start_date)}",
            [_named(project, r.id, r.mode) + _by(plan, r.id) for r in rows if r.start == first.start],
        )


def _change(replan: Replan, change: Change) -> str:
    project, parts = replan.plan.project, []
    if change.old_mode != change.new_mode:
        parts.append(f'mode "{change.new_mode}", not "{change.old_mode}"')
    if change.resources:
        parts.append(f"goes to {' and '.join(change.resources)}")
    if shift := change.new_start - change.old_start:
        start = when(project, change.new_start, replan.plan.activity(change.id).start_date)
        parts.append(f"starts {start}, {length(project, abs(shift))} {'later' if shift > 0 else 'sooner'}")
    if change.waits_for:
        verb = "takes resources from" if replan.plan.policy == "flow" else "waits for"
        parts.append(f"{verb} {', '.join(change.waits_for[:_MOST_LINES])}")
    return f"{_named(project, change.id)}: {'; '.join(parts)}"


def _block(title: str, lines: Sequence[str], most: int = _MOST_LINES) -> Iterator[str]:
    if lines:
        yield from ("", title, *(f"  {line}" for line in lines[:most]))
    if len(lines) > most:
        yield f"  and {len(lines) - most} more (--json has them all)"


def _named(project: Project, id: str, mode: str | None = None) -> str:
    activity = project.activity(id)
    name = (
        activity.name if len(activity.name) <= _LONGEST_NAME else activity.name[: _LONGEST_NAME - 3] + "..."
    )
    text = f"{id} {name}" if name and name != id else id
    return f'{text}, in mode "{mode}"' if mode and len(activity.modes) > 1 else text
