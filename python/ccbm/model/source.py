"""What a file said about itself, kept beside the project that was read from it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any


@dataclass(frozen=True, slots=True)
class StoredActivity:
    """The dates that a scheduling tool saved for an activity, and what may explain a difference."""

    id: str
    start: datetime | None = None
    finish: datetime | None = None
    remarks: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Source:
    """Where a project came from.

    `activities` and `links` are the file's own counts, where reading changed them (links of summary
    tasks are spread over their children, for one). `details` holds JSON values that only the
    format's own reader and writer understand.
    """

    file: str = ""
    format: str = ""
    activities: int | None = None
    links: int | None = None
    finish: datetime | None = None
    stored: tuple[StoredActivity, ...] = ()
    details: Mapping[str, Any] = field(default_factory=dict, hash=False)
