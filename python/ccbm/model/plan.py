"""The answer: a date, and the plan that keeps it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from functools import cached_property
from typing import Any

from ccbm.errors import InputError
from ccbm.files import PathLike, replacing
from ccbm.model.allowance import Allowance
from ccbm.model.frames import Tabular
from ccbm.model.history import Lineage
from ccbm.model.holds import Hold, holds_of
from ccbm.model.moments import Moment
from ccbm.model.money import Cost
from ccbm.model.numbers import tidy
from ccbm.model.parts import Link, Mode
from ccbm.model.project import Project
from ccbm.model.promise import Promise, TargetPromise
from ccbm.model.risks import conditions
from ccbm.model.simulation import Simulation
from ccbm.model.stored import stored
from ccbm.model.targets import PlannedTarget, projects_of


@dataclass(frozen=True, slots=True)
class PlannedActivity:
    """An activity in the baseline. Times are in the project's unit.

    Attributes
    ----------
    id, mode
        The activity, and the name of its chosen mode.
    start, finish
        When it runs if every activity takes its likely duration.
    critical
        Whether it has no `total_float`, or sets the start of a critical activity. So a holiday between the
        two does not cut the chain. Finished work is never critical.
    feeding_buffer
        The free float of an activity that is not critical, and leads into one that is or into the end.
    total_float
        How far it can slip without moving the end of the baseline.
    start_date, finish_date
        The same times as dates, if the project has a start date.
    resources
        Who or what does the work, after any choice among people.
    bands
        For a crew whose size changes, its units by how long they stay: first those that stay longest.
    work_done
        Once any begun work has changed hands: how much was done by the status date.
    """

    id: str
    mode: str
    start: float
    finish: float
    critical: bool
    feeding_buffer: float
    total_float: float
    start_date: datetime | None = field(default=None, metadata=stored(sparse=True))
    finish_date: datetime | None = field(default=None, metadata=stored(sparse=True))
    resources: Mapping[str, float] = field(default_factory=dict, hash=False)
    bands: Mapping[str, Sequence[float]] = field(
        default_factory=dict, hash=False, repr=False, metadata=stored("lots", sparse=True)
    )
    work_done: float | None = field(default=None, repr=False, metadata=stored(sparse=True))


@dataclass(frozen=True, slots=True)
class Handoff:
    """One activity passes units of a resource to another, which waits for them.

    Attributes
    ----------
    giver, receiver
        The ids of the two activities.
    resource, units
        What passes. Units that no handoff supplies come from those that nobody has used yet.
    band
        For a crew whose size changes, which of its bands the units are from: 0 stays longest.
    """

    giver: str = field(metadata=stored("from"))
    receiver: str = field(metadata=stored("to"))
    resource: str
    units: float
    band: int = field(default=0, repr=False, metadata=stored("lot", sparse=True))


@dataclass(frozen=True, slots=True)
class Wait:
    """An exception to a priority list: one activity is passed over, though it could start.

    Attributes
    ----------
    awaited, waiter
        The ids of the activity that is waited for, and of the one that is passed over.
    type
        "FS" to wait for the finish, or "SS" for the start.
    """

    awaited: str = field(metadata=stored("from"))
    waiter: str = field(metadata=stored("to"))
    type: str = field(default="FS", metadata=stored(choices=("FS", "SS")))


@dataclass(frozen=True, slots=True)
class Phase:
    """What one phase of a method did.

    Attributes
    ----------
    name
        "staffing", "mcc", "search", "exact", "milp", "rule" or "as-is".
    delivery
        The best figure at its end, on its own scenarios. For a deterministic run, the baseline's length.
    evaluations
        Episodes, candidate plans or nodes.
    curve
        (evaluations so far, delivery): every episode of the learner, and each improvement of the others.
    """

    name: str
    delivery: float
    evaluations: int
    curve: tuple[tuple[int, float], ...] = field(default=(), repr=False)


@dataclass(frozen=True, repr=False, kw_only=True)
class Plan(Tabular):
    """The chosen modes, people and order of work, with the date that they keep on fresh scenarios.

    Attributes
    ----------
    project, beta, method, policy, seed, deterministic
        What was asked.
    status
        "optimal" (proved best among flow policies, on the method's scenarios), "feasible" or "interrupted".
    simulation
        The fresh scenarios, from which `delivery` and `on_time_probability` come.
    in_sample_delivery
        The method's own figure, which flatters. For a deterministic run, the baseline's length.
    lower_bound
        No plan delivers earlier: after a try at a proof, no flow plan. None if there is no bound.
    activities, order, handoffs
        The baseline, an order that respects links and handoffs, and who passes which units to whom.
        A priority policy has no handoffs: `order` is its priority list.
    waits
        The exceptions to a priority list: who is passed over, though it could start, and until when.
    cost
        What it costs, or None if the project has no costs.
    targets, ignore_due
        The promise of each project, milestone and due activity, and whether due dates were only reported.
    due_probability
        The chance of keeping all the open due dates together. None if there is none.
    cause_delay
        The time that the common causes add to the delivery, or None if there are none.
    due_cost
        How much later steering by due dates makes the delivery or, in a portfolio, the weighted mean of the
        projects' deliveries. None if they did not steer.
    objective, deadline
        What was minimised: the "date", the "mean" end, or the "cost" of keeping the deadline.
    overloaded
        The resources whose limits it does not keep. Only the method "as-is" leaves any.
    history
        The phases of the method.
    notes
        What the method has to say. `assumptions` has these and the project's.
    details
        Figures that only this method has, such as a solver's gap.
    lineage
        For a plan that tracking has revised: the first promise, and the updates so far.
    ccbm_version
        The version that made it.

    Examples
    --------
    >>> import ccbm
    >>> plan = ccbm.train(ccbm.Project([ccbm.Activity("A", [ccbm.Mode((2, 4, 9))])]))
    >>> plan.delivery, plan.baseline_duration, plan.project_buffer
    (8, 4, 4)
    """

    _FIGURES = ("beta", "delivery", "delivery_date", "on_time_probability", "baseline_duration")
    # The plan file has these properties too, for other programs.
    _DERIVED = (
        "delivery",
        "delivery_date",
        "delivery_interval",
        "interpolated_delivery",
        "on_time_probability",
        "on_time_interval",
        "baseline_duration",
        "project_buffer",
        "critical_chain",
        "mitigations",
        "assumptions",
    )

    project: Project
    beta: float
    method: str
    policy: str = field(metadata=stored(choices=("flow", "priority")))
    seed: int
    deterministic: bool
    status: str = field(metadata=stored(choices=("optimal", "feasible", "interrupted")))
    simulation: Simulation
    in_sample_delivery: float
    lower_bound: float | None
    activities: tuple[PlannedActivity, ...]
    order: tuple[str, ...]
    handoffs: tuple[Handoff, ...]
    waits: tuple[Wait, ...] = ()
    cost: Cost | None = None
    targets: tuple[PlannedTarget, ...] = ()
    ignore_due: bool = False
    due_probability: float | None = None
    due_cost: float | None = None
    cause_delay: float | None = None
    objective: str = field(default="date", metadata=stored(choices=("date", "mean", "cost")))
    deadline: Moment | None = None
    overloaded: tuple[str, ...] = ()
    history: tuple[Phase, ...] = ()
    notes: tuple[str, ...] = ()
    details: Mapping[str, Any] = field(default_factory=dict, hash=False)
    lineage: Lineage | None = None
    ccbm_version: str = field(default="", compare=False)

    @property
    def delivery(self) -> float:
        """The earliest time that is met with probability `beta`."""
        return self.simulation.quantile(self.beta)

    @property
    def delivery_date(self) -> date | None:
        """The day on which `delivery` falls, or None if the project has no start date."""
        return self.simulation.date(self.beta)

    @property
    def delivery_interval(self) -> tuple[float, float]:
        """The 95% confidence interval of `delivery`."""
        return self.simulation.quantile_interval(self.beta)

    @property
    def interpolated_delivery(self) -> float:
        """`delivery` without its jumps by whole steps, for comparing plans."""
        return self.simulation.interpolated(self.beta)

    @property
    def on_time_probability(self) -> float:
        """The share of fresh scenarios that meet `delivery`."""
        return self.simulation.histogram.share_by(self.simulation.histogram.quantile(self.beta))

    @property
    def on_time_interval(self) -> tuple[float, float]:
        """The 95% confidence interval of `on_time_probability`."""
        return (1, 1) if self.beta == 1 else self.simulation.probability_interval(self.on_time_probability)

    @property
    def allowance(self) -> Allowance | None:
        """The allowance that `delivery` and `simulation` include."""
        return self.simulation.allowance

    @cached_property
    def held_by(self) -> Mapping[str, Hold]:
        """By id, what holds the start of each activity that has not begun and cannot begin at once."""
        return holds_of(self)

    @cached_property
    def baseline_duration(self) -> float:
        """The end if every activity takes its likely duration."""
        return max(activity.finish for activity in self.activities)

    @property
    def baseline_end(self) -> Moment:
        """`baseline_duration` as a date and time, if the project has a start date."""
        return last_finish(self) or self.baseline_duration

    @property
    def project_buffer(self) -> float:
        """`delivery` less `baseline_duration`. It is negative for a low `beta`."""
        return tidy(self.delivery - self.baseline_duration)

    @property
    def critical_chain(self) -> tuple[str, ...]:
        """The ids of the critical activities, by their start."""
        critical = (activity for activity in self.activities if activity.critical)
        return tuple(a.id for a in sorted(critical, key=lambda a: (a.start, a.finish)))

    @property
    def mitigations(self) -> tuple[str, ...]:
        """The names of the mitigations to buy. `project` has them marked as bought."""
        return tuple(r.mitigation.name for r in self.project.risks if r.mitigation and r.is_mitigated)

    @property
    def assumptions(self) -> tuple[str, ...]:
        """Everything that was assumed, ignored or approximated, in reading and in planning."""
        return (*self.project.assumptions, *self.notes)

    def activity(self, id: str) -> PlannedActivity:
        """The baseline of the activity with this id."""
        return self.activities[self.project.index[id]]

    def target(self, id: str) -> PlannedTarget:
        """The target with this id. A project comes before an activity whose id is its name."""
        return {target.id: target for target in reversed(self.targets)}[id]

    @property
    def modes(self) -> tuple[Mode, ...]:
        """The chosen mode of each activity, in the order of `activities`. It demands the chosen people."""
        pairs = zip(self.project.activities, self.activities, strict=True)
        modes = tuple(activity.mode(planned.mode) for activity, planned in pairs)
        if not self.project.has_people:
            return modes
        return tuple(
            replace(mode, demands=self.project.team.staffed(mode.demands, row.resources))
            for mode, row in zip(modes, self.activities, strict=True)
        )

    @property
    def added_links(self) -> tuple[Link, ...]:
        """The handoffs and the waits as links, which is how a scheduling tool can keep them.

        The baseline leaves out work that may not happen, so the units meant for it go further on.
        """
        skipped, position = conditions(self.project), {id: at for at, id in enumerate(self.order)}
        givers: dict[str, dict[str, None]] = {id: {} for id in skipped}
        handed: list[Link] = []
        for handoff in (
            sorted(self.handoffs, key=lambda h: position[h.receiver]) if skipped else self.handoffs
        ):
            before = [handoff.giver, *givers.get(handoff.giver, ())]
            if handoff.receiver in skipped:
                givers[handoff.receiver].update(dict.fromkeys(before))
            else:
                handed += (Link(giver, handoff.receiver) for giver in before)
        return tuple(dict.fromkeys((*handed, *(Link(w.awaited, w.waiter, w.type) for w in self.waits))))

    def to_dict(self) -> dict[str, Any]:
        """The content of the plan file, the project included."""
        from ccbm.store import plan_to_dict

        return plan_to_dict(self)

    def save(self, path: PathLike, *, force: bool = False) -> None:
        """Write the plan file (JSON), which `ccbm.load_plan` reads. `force` is as in `ccbm.export`."""
        from ccbm.store import save_plan

        with replacing(force):
            save_plan(self, path)

    def __repr__(self) -> str:
        return f"<Plan: delivery {self.delivery:g} at beta {self.beta:g}, {self.method}, {self.status}>"

    def __str__(self) -> str:
        from ccbm.text.plan import plan_blocks
        from ccbm.text.screen import Screen

        return Screen().show(plan_blocks(self))

    def _repr_html_(self) -> str:
        from ccbm.text.notebook import as_html
        from ccbm.text.plan import plan_blocks

        return as_html(plan_blocks(self))


def check_plan(plan: object) -> None:
    """Refuse anything but a plan."""
    if not isinstance(plan, Plan):
        raise InputError(f"a plan is needed, not {type(plan).__name__}; get one from train or load_plan")


def last_finish(plan: Plan) -> datetime | None:
    """When the baseline's last activity finishes, or None if the project has no start date."""
    return max(filter(None, (row.finish_date for row in plan.activities)), default=None)


def lineage_of(plan: Plan) -> Lineage:
    """The past of a plan. That of a first plan is only what it promises."""
    if plan.lineage:
        return plan.lineage
    timeline, begins = plan.project.timeline, target_starts(plan)
    promise = Promise(
        plan.delivery,
        plan.delivery_date,
        plan.beta,
        timeline.time(timeline.now),
        plan.baseline_duration,
        timeline.date(timeline.now, finish=True),
        last_finish(plan),
        timeline.end(plan.simulation.histogram.quantile(plan.beta)),
    )
    targets = (
        TargetPromise(
            target.delivery,
            target.delivery_date,
            plan.beta,
            start,
            target.baseline,
            timeline.date(timeline.steps(start), finish=True),
            target.baseline_date,
            target.delivery_moment,
            is_project=target.kind == "project",
            id=target.id,
            name=target.name,
            was_due=target.due is not None,
        )
        for target, start in zip(plan.targets, begins, strict=True)
        if not target.finished
    )
    return Lineage(promise, tuple(targets))


def target_starts(plan: Plan) -> list[float]:
    """Where the work that is left for each target begins. A project's wait for its turn is no progress."""
    now = plan.project.timeline.time(plan.project.timeline.now)
    groups = projects_of(plan.project.activities).items()
    first = {name: min(plan.activities[j].start for j in members) for name, members in groups}
    return [max(now, first[t.id], t.start or 0) if t.kind == "project" else now for t in plan.targets]
