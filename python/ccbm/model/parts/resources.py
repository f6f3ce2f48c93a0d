"""Resources, and the periods in which they are there or away."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from ccbm.model.calendar import WEEKDAYS
from ccbm.model.frozen import as_texts, set_field, unique_texts
from ccbm.model.moments import Moment, settle_moments
from ccbm.model.stored import stored

UNLIMITED = 1e15
"""The capacity of a resource that limits nothing. It is a number, so that every file format can hold it."""


@dataclass(frozen=True, slots=True)
class Period:
    """A time in which a resource is there, or away.

    Parameters
    ----------
    start, until
        Its first and its last day, which are both included. Without one, that end is open.
    units
        How many of a crew: by default all. For a person's leave, the part of each day that they are away.
    availability
        The share of its time that the project has in this period, in place of the resource's own.

    Examples
    --------
    >>> Period("2027-03-01", "2027-03-05").until
    datetime.date(2027, 3, 5)
    """

    start: Moment | None = field(default=None, metadata=stored("from"))
    until: Moment | None = None
    units: float | None = None
    availability: float | None = field(default=None, kw_only=True, repr=False)

    def __post_init__(self) -> None:
        settle_moments(self)


@dataclass(frozen=True, slots=True)
class Resource:
    """People or machines that come back after use or, if not `renewable`, a budget that is spent.

    Parameters
    ----------
    name
        How demands refer to it.
    capacity
        The units that there are, or the size of the budget. The largest, 1e15, means no limit.
    renewable
        False for a budget.
    rate
        What one unit costs for a working day or, for a budget, once. A budget that is named as money, such
        as "Cost", has a rate of 1.
    periods
        If there are any, it is there only within them, and never with more than `capacity`. Where they
        overlap, the one that begins last holds.
    leave
        The times in which it is away. Its work pauses.
    workweek
        The days that it works ("mon" to "sun"), in place of the project's.
    availability
        The share of its time that the project has. At 0.5 its work takes twice as long.
    skills
        A demand for one of these can be met by any resource that has it.
    equipment
        Whether it is a machine or a room. Work that is given as effort needs it, and is no quicker for it.

    Examples
    --------
    >>> Resource("Cost", 250_000, renewable=False).capacity
    250000
    """

    name: str
    capacity: float
    renewable: bool = True
    rate: float | None = field(default=None, kw_only=True)
    place: str = field(default="", compare=False, repr=False, kw_only=True)
    periods: Sequence[Period] = field(default=(), kw_only=True, repr=False)
    leave: Sequence[Period] = field(default=(), kw_only=True, repr=False)
    workweek: Sequence[str] | None = field(
        default=None, kw_only=True, repr=False, metadata=stored(choices=WEEKDAYS)
    )
    availability: float = field(default=1, kw_only=True, repr=False)
    skills: Sequence[str] = field(default=(), kw_only=True, repr=False)
    equipment: bool = field(default=False, kw_only=True, repr=False)

    def __post_init__(self) -> None:
        for name in ("periods", "leave"):
            given = getattr(self, name)
            set_field(self, name, tuple(given) if isinstance(given, list | tuple) else (given,))
        set_field(self, "skills", unique_texts(() if self.skills is None else self.skills))
        if self.workweek is not None:
            days = {day[:3].lower() if day.isalpha() else day for day in as_texts(self.workweek)}
            set_field(
                self, "workweek", (*(day for day in WEEKDAYS if day in days), *sorted(days - {*WEEKDAYS}))
            )

    @property
    def is_steady(self) -> bool:
        """Whether all of it is there whenever the project works, for all of that time."""
        return not (self.periods or self.leave) and self.workweek is None and self.availability == 1

    @property
    def best_availability(self) -> float:
        """The most of its time that the project has in any period."""
        shares = (self.availability if p.availability is None else p.availability for p in self.periods)
        return max(shares, default=self.availability)

    @property
    def is_limited(self) -> bool:
        """Whether work can ever be short of it."""
        return self.capacity < UNLIMITED
