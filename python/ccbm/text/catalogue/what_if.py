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
    "tracked": warning(
        "These dates leave out the progress that has been recorded since the plan was made.",
        "To count it, track the changed file with {--no-record}.",
    ),
    "rough-plan": warning(
        "No full search made this plan, so part of each gain may come from searching alone.",
        "Plan again first.",
    ),
}
