"""Findings about a project itself, whatever it was read from."""

from ccbm.text.catalogue import error

ENTRIES = {
    "needs-start": error("{what} needs the project to have a start date", "give one ({--start})"),
}
