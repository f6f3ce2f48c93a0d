"""Where a running project stands, and what to do next."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from ccbm.text.answer import cost_facts
from ccbm.text.finding import Audience, Finding, worded
from ccbm.text.page import Block, Fact, Facts, Heading, Items, Table
from ccbm.text.targets import outcome, promises, target_name
from ccbm.text.wording import Wording
from ccbm.text.words import abridged, chance, confidence, counted

if TYPE_CHECKING:
    from ccbm.model import Plan
    from ccbm.model.promise import Promise
    from ccbm.tracking import Status, Update
    from ccbm.tracking.advice import TrackedActivity
    from ccbm.tracking.people import Agenda
    from ccbm.tracking.replan import Change, Replan, TargetChange

_ON_THE_FIRST_SCREEN = 5  # rows of each list
_MOST_PEOPLE = 12
_MOST_IN_DETAIL = 60
_ZONES = {
    "red": "replan, or give a new date",
    "yellow": "work out what you would do if it slips further",
    "green": "carry on",
}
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
    "joined": "New resources",
    "left": "Resources that are gone",
    "costs": "Changed costs",
    "progress": "Changed progress",
    "settings": "Changed settings",
    "other": "Other changes to",
}
_STATES = {"ready": "start now", "running": "under way", "paused": "on hold"}
_BROKEN = {"handoff": ", whose resources it was to take", "wait": ", for which it was to wait"}


def status_blocks(status: Status, audience: Audience, details: bool = False) -> Iterator[Block]:
    """The chance, what to do next, the due dates and what needs attention. `details` adds the rest."""
    wording, promise, update = Wording(status.project, audience), status.history.promise, status.update
    most, most_people = _most_rows(details)
    yield Heading(
        f"{status.project.name or 'The project'}, as of {wording.moment(update.status_date)}: "
        f"{update_chance(update)} chance of finishing by "
        f"{wording.end(promise.delivery, promise.delivery_date, weekday=True)} ({_zone(status, wording)})"
    )
    is_replanned = status.replan is not None and status.replan.adopted
    if not is_replanned:
        yield from (table.first(most_people) for table in next_tables(status, wording))
    if details or not is_replanned:  # a replan has its own figures
        yield Facts([delivery_fact(status, wording), *progress_facts(status, wording)])
        yield targets_table(status, wording, only_promises=not details).first(most)
    yield changes_items(status, wording)[0].first(most)
    if status.replan:
        yield from _replan(status.replan, status, audience, details)
    warnings = attention(status, wording)
    notes = [note for note in status.warnings if note not in warnings]
    yield Items("Needs attention", [worded(warning, audience) for warning in warnings])
    has_choices = any(activity.state in ("ready", "waiting") for activity in status.activities)
    hints = []
    if update.zone != "green" and status.replan is None and has_choices:
        hints.append(Finding("answer.try-replanning").text(audience))
    if audience == "terminal" and not details:
        hints.append(Finding("answer.more-of-status"))
    yield " ".join(hints)
    if details:
        yield new_work_table(status, wording).first(most)
        yield watch_table(status, wording).first(most)
        yield _feeding_buffers(status, wording).first(most)
        yield out_of_order_items(status, wording).first(most)
        yield Items("Assumptions", [worded(note, audience) for note in notes])


def _most_rows(details: bool) -> tuple[int, int]:
    """Those of a list, and of a table of people."""
    return (_MOST_IN_DETAIL, _MOST_IN_DETAIL) if details else (_ON_THE_FIRST_SCREEN, _MOST_PEOPLE)


def attention(status: Status, wording: Wording) -> list[str]:
    """The warnings that are more than notes, and the work that is overdue."""
    found = [w for w in status.warnings if not (isinstance(w, Finding) and w.severity == "note")]
    if status.overdue:
        found.append(Finding("answer.overdue", activities=map(wording.name, status.overdue)))
    return found


def meaning(status: Status, wording: Wording, before_replan: Update | None) -> str:
    """What the latest forecast is to be compared with."""
    promise, old = status.history.promise, before_replan
    text = (
        f"The promise was {wording.end(promise.delivery, promise.delivery_date)}. "
        f"This forecast is as of {wording.moment(status.update.status_date)}."
    )
    if old is None:
        return text
    return (
        f"{text} It holds only if the new plan on this page is followed. With the old plan the date would be "
        f"{wording.end(old.delivery, old.delivery_date)}, and the chance of keeping the promise "
        f"{update_chance(old)}."
    )


def update_chance(update: Update) -> str:
    """The chance of being on time, which looks certain only once the work is over."""
    probability = update.on_time_probability
    is_over = update.chain_done == 1 and probability in (0, 1)
    return f"{probability:.0%}" if is_over else chance(probability)


def delay_of(promise: Promise, update: Update) -> float:
    """How much later the finish on likely durations is than the first baseline."""
    return update.projected_finish - promise.baseline_duration if update.delay is None else update.delay


def zone_fact(status: Status, wording: Wording) -> Fact:
    """The chance of the promise, and what the zone asks for."""
    update = status.update
    text = f"the zone is {_zone(status, wording)}: {_ZONES[update.zone]}"
    return Fact("Chance of the promise", update_chance(update), text, update.zone != "green")


def delivery_fact(status: Status, wording: Wording) -> Fact:
    """What could be promised today, against the promise."""
    promise, update = status.history.promise, status.update
    date, slip = wording.end(update.delivery, update.delivery_date), update.slip or 0
    text = "as promised"
    if date != wording.end(promise.delivery, promise.delivery_date):
        size = wording.between(promise.delivery, promise.delivery + abs(slip))
        if not slip and update.delivery_date and promise.delivery_date:
            # Days on which the project's calendar does not work are no working time, and late all the same.
            slip = (update.delivery_date - promise.delivery_date).days
            size = counted(abs(slip), "calendar day")
        text = f"{size} {'after' if slip > 0 else 'before'} the promise"
    if status.forecast.allowance and update.chain_done < 1:
        text += ", allowing for the overruns that real projects meet"
    return Fact(f"Delivery at {confidence(promise.beta)}", date, text)


def progress_facts(status: Status, wording: Wording) -> Iterator[Fact]:
    """How much of the chain is done and of the buffer is used, and the cost at completion."""
    update, delay = status.update, delay_of(status.history.promise, status.update)
    finished = sum(activity.state == "finished" for activity in status.activities)
    text = f"with {finished:,} of {counted(len(status.activities), 'activity')} finished"
    yield Fact("Chain done", f"{update.chain_done:.0%}", text)
    used = f"{update.buffer_used:.0%}" if update.buffer_used and update.buffer_used > 0 else "none"
    end = f"{wording.whole(abs(delay))} {'behind' if delay > 0 else 'ahead of'}" if delay else "level with"
    yield Fact("Buffer used", used, f"on likely durations the end is {end} the first baseline")
    yield from cost_facts(status.forecast, "Cost at completion", "that delivery and that cost")


def next_tables(status: Status, wording: Wording) -> list[Table]:
    """What each person does next, and the other work that can start now or else starts first."""
    starts = [(a.id, _state(a, wording)) for a in map(status.activity, status.start_next)]
    return _next_tables(status.forecast, status.people, starts, wording)


def people_table(agendas: Iterable[Agenda], wording: Wording) -> Table:
    """What each person or crew is doing, what comes next and when, and what that waits for."""
    now = wording.timeline.time(wording.timeline.now)

    def row(agenda: Agenda) -> dict[str, str]:
        hold, when = agenda.held_by, ""
        awaited = list(map(wording.short_name, agenda.waiting_for))
        if hold and not hold.activity:
            awaited.insert(0, wording.hold(hold))
        if agenda.next is not None and agenda.start is not None:
            is_ready = not (hold or awaited or agenda.now or agenda.back) and agenda.start <= now
            when = "now" if is_ready else wording.start(agenda.start, agenda.start_date)
        doing = abridged(list(map(wording.name, agenda.now)), 3)
        stopped = abridged(list(map(wording.short_name, agenda.now)), 3)
        if agenda.back is not None:
            away = f"away, back {wording.start(agenda.back, agenda.back_date)}"
            doing = f"{stopped} ({away})" if stopped else away
        elif agenda.stalled_by:
            doing = f"{stopped} (stopped, {abridged(agenda.stalled_by, 2)} away)"
        return {
            "Who": agenda.id,
            "Now": doing,
            "Next": "nothing more" if agenda.next is None else wording.name(agenda.next),
            "From": when,
            "Waits for": abridged(awaited, 3),
        }

    return Table("What each person does next", list(map(row, agendas)))


def new_work_table(status: Status, wording: Wording) -> Table:
    """The unfinished activities that the plan lacks."""
    new = (a for a in status.activities if a.id not in status.plan.project.index and a.state != "finished")
    return _starts("New work", status.forecast, wording, [(a.id, _state(a, wording)) for a in new])


def targets_table(status: Status, wording: Wording, only_promises: bool = False) -> Table:
    """The open targets by zone, projects and due dates before the rest, and then those that are done."""
    targets = sorted(
        promises(status.targets) if only_promises else status.targets,
        key=lambda t: (
            t.finished,
            list(_ZONES).index(t.zone),
            t.kind != "project",
            t.due is None,
            t.delivery,
        ),
    )
    remarks, green = [], [target for target in targets if target.zone == "green"]
    if status.due_probability is not None and sum(t.due is not None and not t.finished for t in targets) > 1:
        remarks.append(f"The chance of keeping all the due dates is {chance(status.due_probability)}.")
    if only_promises and 1 < len(green) < len(targets):
        targets = [target for target in targets if target.zone != "green"]
        remarks.insert(0, f"The other {len(green):,} are green.")
    rows = [
        {
            "Target": target_name(t, wording),
            "Due": "" if t.due is None else wording.moment(t.due),
            "Promised": wording.end(t.promised_delivery or 0, t.promised_date) if t.due is None else "",
            "On time": outcome(t),
            "Zone": t.zone,
            f"At {confidence(status.history.promise.beta)}": wording.end(t.delivery, t.delivery_date),
        }
        for t in targets
    ]
    return Table("", rows, " ".join(remarks), numeric=("On time",))


def watch_table(status: Status, wording: Wording) -> Table:
    """The work that the date depends on most."""
    rows = [
        {
            "Activity": wording.name(activity.id),
            "When": "overdue" if activity.id in status.overdue else _state(activity, wording),
            "Critical in": f"{activity.criticality:.0%} of scenarios",
        }
        for activity in map(status.activity, status.watch)
    ]
    return Table("Watch", rows, numeric=("Critical in",))


def updates_table(status: Status, wording: Wording) -> Table:
    """The figures of every update."""
    updates, delivery = status.history.updates, f"Delivery at {confidence(status.history.promise.beta)}"
    rows = [
        {
            "As of": wording.moment(update.status_date) + (", replanned" if update.revision > before else ""),
            "Zone": update.zone,
            delivery: wording.end(update.delivery, update.delivery_date),
            "On time": update_chance(update),
            "Chain done": f"{update.chain_done:.0%}",
            "Buffer used": "" if update.buffer_used is None else f"{update.buffer_used:.0%}",
        }
        for update, before in zip(updates, [0, *(update.revision for update in updates)], strict=False)
    ]
    return Table("", rows, numeric=("On time", "Chain done", "Buffer used"))


def out_of_order_items(status: Status, wording: Wording) -> Items:
    """The work that went ahead of a link, a handoff or a wait."""
    items = [
        f"{wording.name(item.id)} went ahead of {wording.name(item.before)}{_BROKEN.get(item.reason, '')}."
        for item in status.out_of_order
    ]
    return Items("Out of order", items)


def changes_items(status: Status, wording: Wording) -> tuple[Items, Items]:
    """What has changed in the project at the last status date and before it, and what each change cost."""
    updates, news, earlier = status.history.updates, [], []
    for update in reversed(updates):
        for change in update.changes:
            cost = "no effect on the end" if change.cost == 0 else "counted with the next"
            if change.cost:
                cost = f"{'costs' if change.cost > 0 else 'wins'} {wording.whole(abs(change.cost))}"
            if change.target:
                old, new = map(chance, change.chances)
                cost += f"; the chance of {wording.short_name(change.target)} goes from {old} to {new}"
            text = f"{difference_text(change.kind, change.names, wording)} ({cost})"
            if update.status_date == status.update.status_date:
                news.append(text)
            else:
                earlier.append(f"{wording.moment(update.status_date)}. {text}")
    since = "the last update" if len({update.status_date for update in updates}) > 1 else "the plan"
    return Items(f"Changed since {since}", news), Items("Earlier changes to the project", earlier)


def difference_text(kind: str, names: Iterable[str], wording: Wording) -> str:
    """One kind of change to a project, with the activities, people or risks that it concerns."""
    return f"{_KINDS.get(kind, kind)}: {abridged(list(map(wording.name, names)), 4)}"


def _zone(status: Status, wording: Wording) -> str:
    """The zone, with the target that decides it if that is not the end."""
    update = status.update
    if status.history.promise.zone(update.on_time_probability) != update.zone:
        for target in sorted(status.targets, key=lambda t: (t.finished, t.on_time_probability)):
            if target.zone == update.zone and (target.due is not None or target.kind == "project"):
                name = target.id if target.kind == "project" else wording.short_name(target.id)
                return f"{update.zone}, because of {name}"
    return update.zone


def _next_tables(
    plan: Plan, agendas: Iterable[Agenda], starts: list[tuple[str, str]], wording: Wording
) -> list[Table]:
    """A crew can start several things at once, so its work is listed by activity."""
    people = [agenda for agenda in agendas if plan.project.team.resources[agenda.id].capacity <= 1]
    named = {agenda.next for agenda in people}
    others = [start for start in starts if start[0] not in named]
    title = "Other work that comes next" if people else "What comes next"
    return [people_table(people, wording), _starts(title, plan, wording, others)]


def _starts(title: str, plan: Plan, wording: Wording, states: list[tuple[str, str]]) -> Table:
    rows = [
        {
            "Activity": wording.name(id),
            "Mode": wording.mode(plan.activity(id)),
            "Who": wording.who(plan.activity(id)),
            "When": state,
        }
        for id, state in states
    ]
    return Table(title, rows)


def _state(activity: TrackedActivity, wording: Wording) -> str:
    if activity.state == "waiting":
        return f"starts {wording.start(activity.start, activity.start_date)}"
    return _STATES.get(activity.state, activity.state)


def _feeding_buffers(status: Status, wording: Wording) -> Table:
    rows = [
        {"After": wording.name(buffer.id), "Size": wording.whole(buffer.size), "Used": f"{buffer.used:.0%}"}
        for buffer in sorted(status.feeding_buffers, key=lambda buffer: -buffer.used)
        if buffer.used > 0
    ]
    return Table("Feeding buffers in use", rows, numeric=("Size", "Used"))


def _replan(replan: Replan, status: Status, audience: Audience, details: bool) -> Iterator[Block]:
    plan, wording = replan.plan, Wording(replan.plan.project, audience)
    most, most_people = _most_rows(details)
    notes = " ".join(worded(note, audience) for note in replan.notes)
    if not replan.adopted:
        yield f"Replanning wins nothing, so the plan stays. {notes}".strip()
        return
    then, now = update_chance(status.update), update_chance(replan.history.updates[-1])
    effect = f"{'wins' if replan.gain > 0 else 'costs'} {wording.whole(abs(replan.gain))}"
    yield Heading(
        f"Replanning {effect if replan.gain else 'gives a better plan with the same end'}: delivery "
        f"{wording.end(replan.delivery, replan.delivery_date)}, and the chance of keeping the promise "
        f"{f'stays {now}' if then == now else f'goes from {then} to {now}'}."
    )
    if replan.gain < 0 and any(target.new_probability > target.old_probability for target in replan.targets):
        notes = f"It gives up time at the end to raise the chance of a due date. {notes}".strip()
    moved = [
        f"{wording.short_name(c.id)} to {' and '.join(c.resources)}" for c in replan.changes if c.resources
    ]
    yield f"{notes} It gives {abridged(moved, 4)}.".strip() if moved and not details else notes
    yield Facts(list(cost_facts(plan, "Cost at completion")))
    waiting = [row for row in plan.activities if not plan.project.activity(row.id).progress]
    first = min((row.start for row in waiting), default=0)
    starts = [(r.id, f"starts {wording.start(r.start, r.start_date)}") for r in waiting if r.start == first]
    yield from (table.first(most_people) for table in _next_tables(plan, replan.people, starts, wording))
    promised, promise = {target.id for target in promises(status.targets)}, status.history.promise

    def is_shown(target: TargetChange) -> bool:
        has_moved = abs(target.new_probability - target.old_probability) >= 0.01
        if details:
            return has_moved or bool(target.gain and target.kind == "project")
        return target.id in promised and (has_moved or promise.zone(target.new_probability) != "green")

    rows = [
        {
            "Target": target.id if target.kind == "project" else wording.name(target.id),
            "Old chance": chance(target.old_probability),
            "New chance": chance(target.new_probability),
            "Old date": wording.moment(target.old_date) if target.old_date else "",
            "New date": wording.moment(target.new_date) if target.new_date else "",
        }
        for target in sorted(replan.targets, key=lambda t: -abs(t.new_probability - t.old_probability))
        if is_shown(target)
    ]
    title = "What it does for the targets" if details else ""
    yield Table(title, rows, numeric=("Old chance", "New chance")).first(most)
    if not details:
        return
    # A new mode, person or wait is a decision. A start that has only moved follows from those.
    changes = sorted(
        replan.changes, key=lambda c: c.old_mode == c.new_mode and not (c.waits_for or c.resources)
    )
    yield Items("What changes", [_change(plan, change, wording) for change in changes]).first(most)


def _change(plan: Plan, change: Change, wording: Wording) -> str:
    parts = []
    if change.old_mode != change.new_mode:
        parts.append(f'mode "{change.new_mode}", not "{change.old_mode}"')
    if change.resources:
        parts.append(f"goes to {' and '.join(change.resources)}")
    if shift := change.new_start - change.old_start:
        start = wording.start(change.new_start, plan.activity(change.id).start_date)
        parts.append(f"starts {start}, {wording.whole(abs(shift))} {'later' if shift > 0 else 'sooner'}")
    if change.waits_for:
        verb = "now follows" if plan.policy == "flow" else "waits for"
        parts.append(f"{verb} {abridged(change.waits_for)}")
    return f"{wording.name(change.id)}: {'; '.join(parts)}"
