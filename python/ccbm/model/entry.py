"""What is reported of a project's progress, whatever file it comes in."""

from dataclasses import dataclass, field

from ccbm.model.moments import Moment
from ccbm.model.stored import UNSAVED, stored

_SPARSE = stored(sparse=True)


@dataclass(frozen=True, slots=True)
class Entry:
    """What is said of one activity.

    Attributes
    ----------
    start, finish
        When it really started and finished.
    remaining
        The work left, in the activity's own calendar: one figure, or (optimistic, likely, pessimistic).
        For work that has not started it is the new estimate, and 0 drops the work.
    done
        The share complete, from 0 to 1.
    mode, people
        The mode really used and who really does the work, if that is stated.
    resume
        The moment from which `remaining` counts, if that is not the status date.
    paused
        Whether it has begun and is on hold.
    expected_finish
        When it is now expected to finish.
    shape
        The distribution of a `remaining` range, as in "pert percentiles", if it is not triangular.
    paid
        As in `Progress`. Tracking works it out.
    state, scheduled_start, scheduled_finish
        A table's status ("open", "running", "paused" or "done") and its planned dates. They stand in for
        actual dates that are missing, and are not saved.
    """

    id: str
    start: Moment | None = field(default=None, metadata=stored("actual_start", sparse=True))
    finish: Moment | None = field(default=None, metadata=stored("actual_finish", sparse=True))
    remaining: float | tuple[float, float, float] | None = field(default=None, metadata=_SPARSE)
    done: float | None = field(default=None, metadata=_SPARSE)
    mode: str | None = field(default=None, metadata=_SPARSE)
    resume: Moment | None = field(default=None, metadata=_SPARSE)
    paused: bool = field(default=False, metadata=_SPARSE)
    expected_finish: Moment | None = field(default=None, metadata=_SPARSE)
    people: tuple[str, ...] = field(default=(), metadata=_SPARSE)
    shape: str = field(default="", metadata=_SPARSE)
    paid: float | None = field(default=None, compare=False, metadata=_SPARSE)
    state: str | None = field(default=None, compare=False, metadata=UNSAVED)
    scheduled_start: Moment | None = field(default=None, compare=False, metadata=UNSAVED)
    scheduled_finish: Moment | None = field(default=None, compare=False, metadata=UNSAVED)
    place: str = field(default="", compare=False)

    @property
    def has_begun(self) -> bool:
        """Whether anything in it says that work has been done."""
        dated = self.start is not None or self.finish is not None
        return dated or bool(self.done) or self.state in ("running", "done")

    @property
    def is_done(self) -> bool:
        """Whether anything in it says that the work is finished."""
        if self.finish is not None or self.state == "done":
            return True
        return self.done == 1 if self.remaining is None else self.remaining == 0 and self.has_begun

    @property
    def has_estimate(self) -> bool:
        """Whether it says how much work is left."""
        return self.remaining is not None or bool(self.done) or self.expected_finish is not None

    @property
    def is_blank(self) -> bool:
        """Whether it says nothing of how the work has gone."""
        return not (self.has_begun or self.has_estimate or self.state == "paused")
