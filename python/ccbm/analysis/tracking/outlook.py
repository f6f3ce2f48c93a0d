"""The estimates of the work that is left, given what has been seen."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from ccbm.analysis.tracking.draws import Floats, as_duration, even_shares, shifted_shares, steps_at, thinned
from ccbm.analysis.tracking.evidence import Evidence, Seen, added_by
from ccbm.engine.data import Shape
from ccbm.engine.progress import actuals_of, status_step
from ccbm.engine.shapes import rounded, shape_of
from ccbm.model import Activity, Duration, Project, Risk
from ccbm.model.wording import abridged

_OVERDUE_LIKELY, _OVERDUE_MOST = 0.1, 0.5  # of the time gone
_FAR_TAIL = 0.9995  # of a lognormal: past it, the estimate has been proved wrong
_SAMPLES = 65_536
_FEWEST_VALUES, _USUAL_VALUES, _MOST_VALUES = 40, 200, 2_000  # of one updated duration
_VALUES_IN_TAIL = 10  # beyond beta
_ALL_VALUES = 500_000
_CHANGE_WORTH_SAYING = 0.02
# Drawing a shared risk apart loses its tie to the other activities, which is the worse error early on.
_ANY_SHARE, _TELLING_SHARE = 1e-6, 0.1


@dataclass(frozen=True)
class Outlook:
    """The project to simulate, the running activities past their pessimistic durations, and what was done."""

    project: Project
    overdue: tuple[str, ...]
    notes: tuple[str, ...]


def outlook(project: Project, beta: float) -> Outlook:
    """Update the estimates of a project that has progress. It is returned itself if none changes."""
    return _Updater(project, beta).outlook()


class _Updater:
    def __init__(self, project: Project, beta: float) -> None:
        self.project, self.timeline, self.now = project, project.timeline, status_step(project)
        self.seen: dict[str, Seen] = {}
        for j, (start, finish) in actuals_of(project).items():
            activity = project.activities[j]
            steps = self.worked(activity, start, self.now if finish is None else finish)
            self.seen[activity.id] = Seen(steps, finish is not None)
        self.learns = beta < 1  # evidence makes a worst case unlikely, never impossible
        self.evidence = Evidence(project, self.seen if self.learns else {})
        self.risks: list[Risk] = []
        self.borne: dict[str, list[Risk]] = {}  # the risks that are drawn into what is left of an activity
        self.overdue: list[str] = []
        self.ruled: list[str] = []
        shifted = {id for cause in project.common_causes for id in cause.activities}
        modes = sum(len(project.activity(id).modes) for id in shifted)
        wanted = max(round(_VALUES_IN_TAIL / max(1 - beta, 1e-9)), _USUAL_VALUES)
        self.values = max(min(wanted, _MOST_VALUES, _ALL_VALUES // max(modes, 1)), _FEWEST_VALUES)
        self.shifted = cache(self._shifted)

    def outlook(self) -> Outlook:
        project, notes = self.project, self.update_risks()
        activities = tuple(map(self.activity, project.activities))
        moved = [a.id for a, b in zip(activities, project.activities, strict=True) if a.modes is not b.modes]
        if moved := [id for id in moved if id not in self.seen]:
            notes.append(
                f"The durations seen so far move the estimates that share a cause: {abridged(moved)}."
            )
        if self.ruled:
            notes.append(
                "These have outrun their estimates, and are taken to need most likely a tenth more of the "
                f"time gone, and at most half; give their remaining to do better: {abridged(self.ruled)}."
            )
        parts = (activities, tuple(self.risks), self.evidence.causes)
        if parts != (project.activities, project.risks, project.common_causes):
            project = replace(project, activities=parts[0], risks=parts[1], common_causes=parts[2])
        return Outlook(project, tuple(self.overdue), tuple(notes))

    def update_risks(self) -> list[str]:
        """A risk is drawn with the rest of a running activity's duration once the time gone bears on it."""
        changed = []
        for r, risk in enumerate(self.project.risks):
            open = [id for id in risk.activities if not (id in self.seen and self.seen[id].finished)]
            least = _ANY_SHARE if len(open) == 1 else _TELLING_SHARE
            telling = {id for id in open if self.learns and self.could_be_over(id, least)}
            for id in telling:
                self.borne.setdefault(id, []).append(self.evidence.risk(r, but=id))
            if len(open) == len(telling):
                self.risks += [] if open else [risk]
                continue
            updated = self.evidence.risk(r)
            others = tuple(id for id in risk.activities if id not in telling)
            self.risks.append(replace(updated, activities=others))
            if abs(updated.probability - risk.probability) >= _CHANGE_WORTH_SAYING:
                changed.append(f'"{risk.name}" from {risk.probability:.0%} to {updated.probability:.0%}')
        lead = "The durations seen so far change the chance of risks"
        return [f"{lead}: {abridged(changed)}."] if changed else []

    def could_be_over(self, id: str, share: float) -> bool:
        """Whether it is running without an estimate, and this share of its durations are behind it."""
        activity = self.project.activity(id)
        if activity.progress is None or activity.progress.remaining is not None:
            return False
        shape = shape_of(activity.modes[0].duration, self.timeline, activity.calendar)
        return bool(steps_at(shape, np.array([share]))[0] <= self.seen[id].steps)

    def activity(self, activity: Activity) -> Activity:
        if activity.progress is not None:
            return activity if activity.progress.finish is not None else self.running(activity)
        if (score := self.evidence.score(activity.id)) == (0, 1):
            return activity
        modes = [
            replace(m, duration=self.shifted(m.duration, activity.calendar, score)) for m in activity.modes
        ]
        return replace(activity, modes=modes)

    def running(self, activity: Activity) -> Activity:
        progress, duration, gone = activity.progress, activity.modes[0].duration, self.seen[activity.id].steps
        assert progress is not None
        if duration.pessimistic == 0 and progress.remaining is None:
            return activity
        score, risks, since = self.evidence.score(activity.id), self.borne.get(activity.id, []), gone
        late = gone >= max(rounded(self.timeline.length(duration.pessimistic, activity.calendar)), 1)
        if progress.remaining is not None:  # an estimate that may have aged
            duration, score = progress.remaining, (0, 1)
            made = self.now if progress.resume is None else self.timeline.steps(progress.resume)
            since = self.worked(activity, made, self.now)
        shape = shape_of(duration, self.timeline, activity.calendar)
        left: Duration | None = progress.remaining
        if (progress.remaining is not None and since > 0) or risks or score != (0, 1):
            left = self.beyond(activity, shape, since, score, risks)
            outrun = left is None
        else:
            outrun = progress.remaining is None and not _can_exceed(shape, since)
        if outrun:
            self.ruled.append(activity.id)
            left = self.overdue_rule(activity, gone)
        if late or outrun:
            self.overdue.append(activity.id)
        if left is progress.remaining:
            return activity
        paused = progress.resume is not None and self.timeline.steps(progress.resume) > self.now
        return replace(
            activity, progress=replace(progress, remaining=left, resume=progress.resume if paused else None)
        )

    def beyond(
        self, activity: Activity, shape: Shape, gone: int, score: tuple[float, float], risks: list[Risk]
    ) -> Duration | None:
        """What is left of a duration and its risks given that they exceed `gone`, or None if they cannot."""
        total: Floats = steps_at(shape, shifted_shares(even_shares(_SAMPLES), *score))
        random = np.random.default_rng(0)
        for risk in risks:
            total = total + random.permutation(added_by(risk, self.project, _SAMPLES))
        left = total[total > gone] - gone
        if len(left) <= (1 - _FAR_TAIL) * _SAMPLES:
            return None
        likely = shape.likely - gone if shape.likely > gone else float(np.sort(left)[len(left) // 2])
        return as_duration(thinned(left, 2 * self.values), likely, self.timeline, activity.calendar)

    def overdue_rule(self, activity: Activity, gone: int) -> Duration:
        per_unit = self.timeline.length(1e6, activity.calendar) / 1e6
        steps = (1, max(_OVERDUE_LIKELY * gone, 1), max(_OVERDUE_MOST * gone, 2))
        low, likely, high = (round(point / per_unit, 9) for point in steps)
        return Duration(low, likely, high)

    def worked(self, activity: Activity, start: int, end: int) -> int:
        pattern = self.timeline.pattern(activity.calendar)
        return max(self.timeline.working_steps(end, pattern) - self.timeline.working_steps(start, pattern), 0)

    def _shifted(self, duration: Duration, calendar: str | None, score: tuple[float, float]) -> Duration:
        if duration.is_certain:
            return duration
        shape = shape_of(duration, self.timeline, calendar)
        steps = steps_at(shape, shifted_shares(even_shares(self.values), *score))
        drift = steps.mean() - steps_at(shape, even_shares(self.values)).mean()
        return as_duration(steps, rounded(shape.likely + float(drift)), self.timeline, calendar)


def _can_exceed(shape: Shape, gone: int) -> bool:
    if shape.kind == "lognormal":
        return bool(steps_at(shape, np.array([_FAR_TAIL]))[0] > gone)
    return max(shape.points) > gone + 0.5
