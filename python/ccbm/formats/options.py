"""What a user can tell a reader."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from ccbm.files import PathLike

FRAME = "data frame"
"""What messages call a frame, where they would name a file."""


@dataclass(frozen=True, eq=False)
class GivenFrame:
    """A frame among the options. A bare one cannot be compared, and has no name for messages."""

    frame: Any
    keyword: str

    def __str__(self) -> str:
        return f"{FRAME} of {self.keyword}"


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The arguments of `ccbm.read`. Each reader takes the file's bytes and these, and returns a project.

    A reader applies all of them but `budgets`, `workweek`, `holidays`, `country`, `as_of` and
    `estimates`, which `ccbm.read` applies to the project that it returns.
    """

    file: str
    spread: tuple[float, float] | None = None
    distribution: str | None = None
    capacities: Mapping[str, float] = field(default_factory=dict)
    budgets: bool = True
    start: date | None = None
    workweek: tuple[str, ...] | None = None
    holidays: tuple[date, ...] = ()
    country: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    resources: PathLike | GivenFrame | None = None
    sheet: str | None = None
    rows: str | None = None
    duration_unit: str | None = None
    default_duration: float | None = None
    ignore: tuple[str, ...] = ()
    encoding: str | None = None
    date_order: str | None = None
    project: str | None = None
    estimates: PathLike | GivenFrame | None = None
    as_of: date | float | None = None
    limits: str = "file"
    baseline: bool = False  # keep MS Project's saved baseline in the source
