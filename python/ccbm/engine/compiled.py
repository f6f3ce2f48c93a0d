"""A project loaded into the Rust core, which alone knows how it runs: its figures, and plain policies."""

from collections.abc import Collection, Mapping, Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import Self

from ccbm import _core, limits
from ccbm.engine.data import Baseline, Extent, Findings, Givers, Goal, LinkData, ModeData, Policy, ProjectData
from ccbm.engine.overspending import overspending
from ccbm.engine.run import Run
from ccbm.engine.translate import named, too_long
from ccbm.errors import InputError
from ccbm.model import Project

VERSION = _core.__version__


def vector_level() -> str:
    """The vector instructions in use: "avx512", "avx2", "neon" or "plain"."""
    return _core.vector_level()


def control_of(run: Run, phase: str, seconds: float | None, least: float = 0) -> _core.Control:
    """A run as the core takes it, for one phase. Ctrl-C stops it once the share `least` of it is done."""

    def poll(done: float) -> bool:
        run.report(phase, done)
        return run.interrupted and least < 1 and done >= least

    return _core.Control(run.threads, 0 if run.interrupted and not least else seconds, poll)


class Compiled:
    """A project, and the whole numbers that are `stated` for it."""

    def __init__(self, project: Project, stated: ProjectData) -> None:
        self.project = project
        self._load(stated)

    def _load(self, stated: ProjectData) -> None:
        self._stated = stated
        for name in list(vars(self)):  # What was worked out for the old figures no longer holds.
            if isinstance(getattr(type(self), name, None), cached_property):
                delattr(self, name)
        try:
            self._loaded = _core.Project(stated, limits.DURATION_STEPS)
        except _core.TooLong as error:
            kind, at = error.args
            project = self.project
            what = (
                f'the impact of risk "{project.risks[at].name}"'
                if kind == "risk"
                else named(project.activities[at])
            )
            raise too_long(what, project) from None
        except ValueError as error:
            raise InputError(str(error), self.project.file) from None

    def _restated(self, stated: ProjectData) -> Self:
        other = copy(self)
        other._load(stated)
        return other

    @cached_property
    def data(self) -> ProjectData:
        """The work that is left, in whole numbers: its links, earliest times and demands.

        A finished activity is a milestone here. For what is left of each duration, see `extents`.
        """
        stated = self._stated
        if not (stated.status or any(activity.progress for activity in stated.activities)):
            return stated
        work, links = self._loaded.open_work()
        activities = [
            a._replace(
                modes=(a.modes[0]._replace(demands=tuple(demands)), *a.modes[1:]),
                earliest_start=start,
                earliest_finish=finish,
            )
            for a, (start, finish, demands) in zip(stated.activities, work, strict=True)
        ]
        return replace(stated, activities=activities, links=list(map(LinkData._make, links)))

    @cached_property
    def extents(self) -> list[list[Extent]]:
        """By activity, and then by mode."""
        return [list(map(Extent._make, modes)) for modes in self._loaded.extents()]

    @cached_property
    def findings(self) -> Findings:
        """What progress has done to the estimates."""
        return Findings(*self._loaded.findings())

    @property
    def has_due_dates(self) -> bool:
        """Whether any unfinished work is due."""
        return any(target.due is not None for target in self._stated.targets)

    def is_steered(self, goal: Goal) -> bool:
        """Whether due dates or a portfolio's projects make the goal more than the project's end."""
        is_portfolio = any(target.is_project for target in self._stated.targets)
        return goal.steered and (is_portfolio or (self.has_due_dates and not goal.ignore_due))

    @property
    def skips_people(self) -> bool:
        """Whether work that may not happen needs a resource, for which it waits only if it does happen."""
        activities = (self._stated.activities[j] for risk in self._stated.risks for j in risk.switches)
        return any(mode.demands for activity in activities for mode in activity.modes)

    def limited_by(self, names: Collection[str]) -> Self:
        """The same project, in which only these resources limit anything. All keep their positions."""
        kept = {k for k, name in enumerate(self._stated.resources) if name in names}
        if len(kept) == len(self._stated.resources):
            return self

        def freed(mode: ModeData) -> ModeData:
            demands = tuple(demand for demand in mode.demands if demand[0] in kept)
            return mode._replace(demands=demands)

        activities = [a._replace(modes=tuple(map(freed, a.modes))) for a in self._stated.activities]
        return self._restated(replace(self._stated, activities=activities))

    def without_causes(self) -> Self:
        """The same project without its common causes."""
        return self._restated(replace(self._stated, causes=[]))

    def held_back(self, starts: Mapping[int, int]) -> Self:
        """The same project, in which the activities at these positions start no earlier than these steps."""
        activities = list(self._stated.activities)
        for j, step in starts.items():
            activities[j] = activities[j]._replace(earliest_start=max(activities[j].earliest_start, step))
        return self._restated(replace(self._stated, activities=activities))

    def check_horizon(self) -> None:
        """Refuse a project that is too long for the engine's steps."""
        activities, links = self.data.activities, self.data.links
        latest = max(max(a.earliest_start, a.earliest_finish) for a in activities)
        work = sum(max(longest for _, longest in modes) for modes in self._loaded.extents())
        if latest + work + sum(max(link.lag, 0) for link in links) > limits.HORIZON_STEPS:
            raise too_long("all the work, one activity after another,", self.project, limits.HORIZON_STEPS)

    def settle_budgets(self, run: Run) -> None:
        """Find modes that fit the budgets. Every method but as-is needs this to have succeeded."""
        try:
            self._loaded.settle_budgets(control_of(run, "budgets", None))
        except _core.Infeasible as error:
            if run.interrupted:
                raise KeyboardInterrupt from None
            raise overspending(self.project, self.data, bool(error.args[0])) from None

    def fits_budgets(self, modes: Sequence[int]) -> bool:
        """Whether these modes keep every budget."""
        return self._loaded.fits_budgets(modes)

    def along(self, modes: Sequence[int], order: Sequence[int], *tiers: Givers) -> Policy | None:
        """The flow policy that takes all it can from the first tier of givers, then from the next."""
        found = self._loaded.along(modes, order, tiers)
        return found and Policy(*found)

    def schedule(self, modes: Sequence[int], order: Sequence[int]) -> Policy:
        """The flow policy that serial schedule generation makes of a list that respects `data.links`."""
        return Policy(*self._loaded.schedule(modes, order))

    def rule(self) -> Policy:
        """LTRU + GRD. Its `order` is a flow policy's."""
        return Policy(*self._loaded.rule())

    def baseline(self, policy: Policy) -> Baseline:
        """The policy run on the likely durations."""
        found = self._loaded.baseline(policy)
        return Baseline(*found[:5], [link and LinkData(*link) for link in found[5]], found[6])

    def lower_bound(self, goal: Goal, run: Run) -> int | None:
        """A step before which no policy delivers, or None if that is not known."""
        return self._loaded.lower_bound(goal, run.seed, control_of(run, "bound", None, least=1))
