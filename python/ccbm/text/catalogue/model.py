"""Findings about a project itself, whatever it was read from."""

from ccbm.text.catalogue import error, note, warning

ENTRIES = {
    "needs-start": error("{what} needs the project to have a start date", "give one ({--start})"),
    "too-many-targets": warning(
        "Only {most:,} targets get a date, the earliest due first. These are left out, with any "
        "due date: {ids}."
    ),
    "in-no-project": note('These name no project, and count as the project "{project}": {ids}.'),
}
