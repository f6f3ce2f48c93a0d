"""Findings about replanning."""

from ccbm.text.catalogue import note, warning

ENTRIES = {
    "replanned": note("Replanned as of {date}. Tracking keeps the promise of {promise}."),
    "up-to-date": note("Brought up to date as of {date}. Tracking keeps the promise of {promise}."),
    "little-searched": warning(
        "The forecast took most of the time limit, so little was searched.", "Give a longer {--time-limit}."
    ),
    "buys": warning("The new plan also buys these mitigations: {mitigations}."),
}
