"""How a task table was understood. `ccbm check` shows it, and no file stores it."""

from dataclasses import dataclass
from datetime import date

IGNORED = "ignored"


@dataclass(frozen=True, slots=True)
class ReadColumn:
    """A column, and what it was taken for. A sheet that is read or ignored as a whole has the title ""."""

    sheet: str
    title: str
    meaning: str


@dataclass(frozen=True, slots=True)
class Layout:
    """The columns of all sheets, and the dates that the task table gives for itself.

    Attributes
    ----------
    first_start, last_start, last_finish
        Of all rows of work. Each is None if the table has no such dates.
    """

    columns: tuple[ReadColumn, ...] = ()
    first_start: date | None = None
    last_start: date | None = None
    last_finish: date | None = None
