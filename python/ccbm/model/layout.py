"""How a task table was understood. `ccbm check` shows it, and no file stores it."""

from dataclasses import dataclass
from datetime import date

IGNORED = "ignored"


@dataclass(frozen=True, slots=True)
class ReadColumn:
    """A column, and what it was taken for. A sheet that is read or ignored as a whole has the title "".

    Attributes
    ----------
    meaning
        In words, such as "duration, in weeks".
    role, choices
        Its key in the `columns` of `ccbm.read`, and the keys that its cells would suit. Only the task table's
        columns have them.
    reference
        What names it in `columns`, and in `ignore` after its sheet and a colon.
    """

    sheet: str
    title: str
    meaning: str
    role: str | None = None
    choices: tuple[str, ...] = ()
    reference: str = ""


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
