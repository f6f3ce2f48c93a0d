"""What would make the date of a schedule a surprise to its planner. The terminal and the page both say it."""

from collections.abc import Iterator
from contextlib import suppress

from ccbm.engine import Run
from ccbm.errors import CcbmError
from ccbm.formats.schedule.left_behind import at_status_date, left_behind_notes
from ccbm.model import Plan, Project
from ccbm.model.wording import chance
from ccbm.printing.plan import Fact, sureness, when
from ccbm.report.content.baseline import status_time

_SMALL_BUFFER = 0.06  # of the baseline that is left; the usual ranges give over 0.1


def out_of_date(plan: Plan) -> str:
    """That work is left in the past, and what tracking would say with that work moved, or else nothing."""
    notes = left_behind_notes(plan.project)
    if notes and (moved := at_status_date(plan.project)) is not plan.project:
        with suppress(CcbmError):  # a status date that cannot be tracked leaves the warning without figures
            notes += _with_work_moved(plan, moved)
    return " ".join(notes)


def _with_work_moved(plan: Plan, moved: Project) -> list[str]:
    from ccbm.methods.carrying import carried_over

    if moved.timeline.now <= 0:
        return []
    engine, policy = carried_over(plan, moved)
    ends = engine.simulate(policy, plan.simulation.scenarios, Run(plan.seed))
    kept = ends.probability(plan.project.timeline.moment(plan.simulation.quantile_step(plan.beta)))
    return [
        f"With that work moved to the status date, the chance of this plan's date is {chance(kept)}, "
        f"and delivery {sureness(plan)} is {when(ends, plan)}."
    ]


def surprises(plan: Plan) -> Iterator[Fact]:
    """That the file holds other projects, and why the buffer is small."""
    source = plan.project.source
    if source and source.is_schedule:
        if chosen := source.details.get("chosen"):
            yield "File", f'it holds several projects, and this is "{chosen}"; --project picks another'
        yield from _fixed_date(plan)


def _fixed_date(plan: Plan) -> Iterator[Fact]:
    """A buffer is small if the last work waits for a date, since the wait absorbs the delays before it."""
    timeline, now = plan.project.timeline, status_time(plan)
    left = plan.baseline_duration - now
    if not 0 <= plan.project_buffer < _SMALL_BUFFER * left or plan.beta <= 0.5:
        return
    held = []
    for activity, row in zip(plan.project.activities, plan.activities, strict=True):
        moment = (
            (activity.progress.resume or activity.progress.start)
            if activity.progress
            else activity.earliest_start
        )
        if (
            row.critical
            and moment is not None
            and (time := timeline.time(timeline.steps(moment))) >= row.start
        ):
            held.append((time, activity.id, "its recorded progress" if activity.progress else "a fixed date"))
    if held and (last := max(held))[0] > now + left / 2:
        yield (
            "Small buffer",
            f"{last[2]} holds activity {last[1]} near the end, and the wait absorbs earlier delays",
        )
