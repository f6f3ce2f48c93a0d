"""Findings about a project itself, whatever it was read from."""

from ccbm.text.catalogue import error, note, warning

ENTRIES = {
    "needs-start": error("{what} needs the project to have a start date", "give one ({--start})"),
    "date-needs-start": error("{what} is a date, but the project has no start date", "give one ({--start})"),
    "invalid": error("{fault}"),
    "unknown": error('{what} "{name}" does not exist{hint}'),
    "used-twice": error('{what} "{name}" is used twice{other}', "give each its own"),
    "too-many-targets": warning(
        "Only {most:,} targets get a date, the earliest due first. These are left out, with any "
        "due date: {ids}."
    ),
    "rounded": note("Durations, lags and dates are rounded to the time step of {step:.4g} {unit}s."),
    "modes-left-out": note("Modes that need more than a capacity are left out: {modes}."),
    "duties": note(
        "These are taken as duties, which run on their own dates and slow their people's other work: {ids}. "
        "Work that may wait needs an effort in place of its duration."
    ),
    "in-no-project": note('These name no project, and count as the project "{project}": {ids}.'),
}
