"""A plan and its progress, ready to simulate."""

from dataclasses import dataclass
from datetime import date

from ccbm.analysis.tracking.actuals import with_actuals
from ccbm.analysis.tracking.history import Promise, Update
from ccbm.analysis.tracking.outlook import outlook
from ccbm.analysis.tracking.policy import carried_over
from ccbm.engine import Engine, Policy
from ccbm.engine.progress import status_step
from ccbm.formats.progress.report import Entry, ProgressReport
from ccbm.model import Moment, Plan, Project, Simulation
from ccbm.model.numbers import tidy


@dataclass(frozen=True)
class Situation:
    """Where a project stands.

    Attributes
    ----------
    reported
        The project with its progress and its own estimates.
    engine, policy
        The work left with the estimates updated, and the plan's way of doing it.
    """

    reported: Project
    engine: Engine
    policy: Policy
    overdue: tuple[str, ...]
    notes: tuple[str, ...]

    @property
    def now(self) -> float:
        """The status date as a time."""
        return self.reported.timeline.time(status_step(self.reported))


def situation_of(plan: Plan, project: Project, report: ProgressReport, as_of: Moment) -> Situation:
    """Apply a report to a plan, whose `project` is given with its own estimates."""
    reported, assumed = with_actuals(plan, project, report, as_of)
    ahead = outlook(reported, plan.beta)
    engine = Engine(ahead.project)
    policy, changed = carried_over(plan, engine)
    return Situation(
        reported, engine, policy, ahead.overdue, (*report.notes, *assumed, *ahead.notes, *changed)
    )


def update_of(
    situation: Situation,
    promise: Promise,
    simulation: Simulation,
    projected_finish: float,
    revision: int,
    progress: tuple[Entry, ...],
) -> Update:
    """The figures of a forecast, against the promise."""
    probability, status_date = tidy(simulation.probability(promise.delivery)), situation.reported.status_date
    assert status_date is not None
    delay = projected_finish - promise.baseline_duration
    return Update(
        as_of=situation.now,
        status_date=status_date if isinstance(status_date, date) else tidy(float(status_date)),
        revision=revision,
        on_time_probability=probability,
        zone=promise.zone(probability),
        delivery=simulation.quantile(promise.beta),
        delivery_date=simulation.date(promise.beta),
        projected_finish=projected_finish,
        chain_done=tidy(promise.chain_done(situation.now, projected_finish)),
        buffer_used=tidy(delay / promise.buffer) if promise.buffer > 0 else None,
        progress=progress,
    )
