"""Findings about the record of past projects."""

from ccbm.text.catalogue import error, note, warning

ENTRIES = {
    "repeated-rows": note("Rows that repeat another are left out: {count:,}."),
    "no-project": note('The row "{name}" is left out, since it is no project.'),
    "open-rows": warning(
        "Rows that lack a length are left out, which flatters the record if they are late and still "
        "running: {rows}."
    ),
    "no-network": note(
        "Each row of a table of lengths is taken as a whole project. It has no network, so ccbm's dates for "
        "it are the usual {default:.2f} and {typical:.2f} times the plan."
    ),
    "plan-overwritten": warning(
        "{name} is left out, since every activity took exactly its duration: its plan seems to have been "
        "overwritten by the actuals. Enter the first plan's durations."
    ),
    "unfinished": note("{name} is not finished, so only its finished activities count."),
    "p6-planned-length": note(
        "The planned length of a P6 schedule is that of its links and original durations, without the date "
        "constraints of finished work."
    ),
    "perhaps-a-record": error(
        "if this is a table of past projects, it needs {columns}", "name them as in {--column:planned=TITLE}"
    ),
}
