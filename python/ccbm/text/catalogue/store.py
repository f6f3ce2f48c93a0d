"""Findings about project files and plan files."""

from ccbm.text.catalogue import note

ENTRIES = {
    "spread-assumed": note(
        "Where there is one duration and no estimate, a spread of {low:g} to {high:g} times it is assumed: "
        "{activities}.",
        "{--spread} sets another.",
    ),
    "project-of-plan": note("The file is a plan. Only its project was read, and not its modes or its order."),
}
