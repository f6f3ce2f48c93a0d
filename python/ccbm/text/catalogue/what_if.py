"""Findings about comparing changed projects with a plan."""

from ccbm.text.catalogue import error, warning

ENTRIES = {
    "count": error("there are {count} alternatives", "give from 1 to {most}"),
    "no-project": error("an alternative is a project or a file, not {kind}", "get a project from read"),
    "other-unit": error("this counts in {unit}s, and the plan in {planned}s", "use the plan's unit"),
    "other-project": error(
        "this has none of the plan's activities", "give a changed copy of the plan's project"
    ),
    "part-of-portfolio": error(
        "the plan is of a portfolio, and this is one project",
        "write the whole portfolio as one table (ccbm report PLAN -o all.xlsx), and change that",
    ),
    "output": error("a comparison cannot be written in this format", "end the name with .html or .json"),
    "stopped": warning("The search was stopped, so there may be a better plan for {names:quoted}."),
    "gain-of-searching": warning(
        "Planning again with no change at all wins {gain}, and each alternative's date includes that."
    ),
}
