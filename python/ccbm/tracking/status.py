"""The answer of tracking: where the project stands, and what to do next."""

from dataclasses import asdict, dataclass
from datetime import date
from functools import cached_property
from typing import Any

from ccbm.files import PathLike, replacing
from ccbm.model import Cost, Plan, Project, Simulation
from ccbm.model.frames import Tabular
from ccbm.model.history import History, ScopeChange, TrackedTarget, Update
from ccbm.model.moments import moment_to_json
from ccbm.store.records import dump, dump_fields
from ccbm.text.notebook import as_html
from ccbm.text.page import parts
from ccbm.text.status import people_table, status_blocks
from ccbm.text.wording import Wording
from ccbm.tracking.advice import FeedingBuffer, OutOfOrder, TrackedActivity
from ccbm.tracking.people import Agenda, agendas
from ccbm.tracking.replan import Replan


@dataclass(frozen=True, repr=False, kw_only=True)
class Status(Tabular):
    """The forecast of keeping the plan, from a status date on. Times are in the project's unit.

    Attributes
    ----------
    plan, update, history
        The plan that was tracked, this update's figures, and the history with this update in it.
    forecast
        The plan's decisions on the project as it now is, as a plan with its own dates and chain.
    activities, feeding_buffers
        Every activity, and every feeding buffer of the plan.
    start_next
        The ids of what can start now or, if nothing can, of what starts first.
    watch
        The ids of the unfinished activities that the date most depends on, by their start.
    overdue
        The ids of the running activities that are past their pessimistic durations.
    out_of_order
        The work that went ahead of a link or a handoff.
    warnings
        Everything that was assumed, ignored or approximated in this update.
    replan
        The outcome of replanning, if it was asked for.

    Examples
    --------
    >>> import ccbm
    >>> plan = ccbm.train(ccbm.Project([ccbm.Activity("A", [ccbm.Mode((2, 4, 9))])]))
    >>> status = ccbm.track(plan, [("A", 0)], as_of=7)
    >>> status.promised_delivery, status.delivery, status.zone
    (8, 9, 'yellow')
    """

    plan: Plan
    update: Update
    history: History
    forecast: Plan
    activities: tuple[TrackedActivity, ...]
    feeding_buffers: tuple[FeedingBuffer, ...]
    start_next: tuple[str, ...]
    watch: tuple[str, ...]
    overdue: tuple[str, ...]
    out_of_order: tuple[OutOfOrder, ...]
    warnings: tuple[str, ...]
    replan: Replan | None = None

    @property
    def project(self) -> Project:
        """The project as it now is, with its progress."""
        return self.forecast.project

    @property
    def simulation(self) -> Simulation:
        """The ends of the scenarios, for any other confidence or deadline."""
        return self.forecast.simulation

    @property
    def changes(self) -> tuple[ScopeChange, ...]:
        """What has changed in the project since the update before, and what that has cost."""
        return self.update.changes

    @property
    def as_of(self) -> float:
        """The status date, as a time."""
        return self.update.as_of

    @property
    def promised_delivery(self) -> float:
        """The first plan's delivery."""
        return self.history.promise.delivery

    @property
    def promised_date(self) -> date | None:
        """The day of `promised_delivery`, or None if the project has no start date."""
        return self.history.promise.delivery_date

    @property
    def on_time_probability(self) -> float:
        """The chance of finishing by `promised_delivery`."""
        return self.update.on_time_probability

    @property
    def on_time_interval(self) -> tuple[float, float]:
        """The 95% confidence interval of `on_time_probability`, for the sampling error alone."""
        return self.simulation.probability_interval(self.on_time_probability)

    @property
    def delivery(self) -> float:
        """The earliest time that can be promised today, at the plan's beta."""
        return self.update.delivery

    @property
    def delivery_date(self) -> date | None:
        """The day of `delivery`, or None if the project has no start date."""
        return self.update.delivery_date

    @cached_property
    def people(self) -> tuple[Agenda, ...]:
        """What each person or crew is doing, what is next for them, and what that waits for."""
        return agendas(self.forecast)

    @property
    def zone(self) -> str:
        """The colour of the worst promise, due dates included: "green", "yellow" or "red"."""
        return self.update.zone

    @property
    def chain_done(self) -> float:
        """The share of the critical chain that is done."""
        return self.update.chain_done

    @property
    def buffer_used(self) -> float | None:
        """The share of the project buffer used: negative when ahead, and None if the plan has no buffer."""
        return self.update.buffer_used

    @property
    def targets(self) -> tuple[TrackedTarget, ...]:
        """Each project, milestone and due activity, with its chance and its zone."""
        return self.update.targets

    @property
    def due_probability(self) -> float | None:
        """The chance of keeping all the open due dates together, or None if there is none."""
        return self.forecast.due_probability

    @property
    def cost(self) -> Cost | None:
        """The forecast of the cost at completion, or None if the project has no costs."""
        return self.forecast.cost

    def target(self, id: str) -> TrackedTarget:
        """The target with this id."""
        return {target.id: target for target in reversed(self.targets)}[id]

    def activity(self, id: str) -> TrackedActivity:
        """The activity with this id."""
        return self.activities[self.project.index[id]]

    def write_table(self, path: PathLike, *, force: bool = False) -> None:
        """Write the progress table (.xlsx, .csv or .tsv) for the next update, with what is known.

        A workbook also has a sheet of what each person does next. `force` is as in `ccbm.export`.
        """
        from ccbm.formats.progress.form import write_table

        plan, now, people = self.plan, self.forecast, self.people
        if self.replan and self.replan.adopted:
            plan, now, people = self.replan.plan, self.replan.plan, self.replan.people
        rows = people_table(people, Wording(now.project, "report")).rows
        team = [[*rows[0]], *([parts(cell)[0] for cell in row.values()] for row in rows)] if rows else []
        with replacing(force):
            write_table(plan, self.update.progress, path, now, team)

    def to_dict(self) -> dict[str, Any]:
        """What `ccbm track --json` prints."""
        return {
            "format": "ccbm-status",
            "version": 1,
            "beta": self.history.promise.beta,
            "promised_delivery": self.promised_delivery,
            "promised_date": moment_to_json(self.promised_date),
            **_figures(self.update),
            "on_time_interval": list(self.on_time_interval),
            "due_probability": self.due_probability,
            "cost": self.cost and asdict(self.cost),
            "project_buffer": self.history.promise.buffer,
            "feeding_buffers": dump(self.feeding_buffers),
            "people": dump(self.people),
            "start_next": list(self.start_next),
            "watch": list(self.watch),
            "overdue": list(self.overdue),
            "out_of_order": dump(self.out_of_order),
            "warnings": list(self.warnings),
            "replan": self.replan and self.replan.to_dict(),
            "history": [_figures(update) for update in self.history.updates],
            "activities": dump(self.activities),
        }

    def __repr__(self) -> str:
        return (
            f"<Status as of {self.as_of:g}: {self.on_time_probability:.1%} on time, "
            f"delivery {self.delivery:g}, {self.zone}>"
        )

    def __str__(self) -> str:
        return self.summary()

    def summary(self, details: bool = False) -> str:
        """The chance, what to do next and what needs attention, as `ccbm track` prints them.

        With `details`, also every target, what to watch, the feeding buffers and the assumptions.
        """
        from ccbm.text.screen import Screen

        return Screen().show(status_blocks(self, "python", details))

    def _repr_html_(self) -> str:
        return as_html(status_blocks(self, "python"))


def _figures(update: Update) -> dict[str, Any]:
    """An update without what was reported in it."""
    values = dump_fields(update, without=("progress", "scope"))
    return values | {"status_date": moment_to_json(update.status_date)}
