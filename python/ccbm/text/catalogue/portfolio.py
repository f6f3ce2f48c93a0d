"""Findings about combining projects into a portfolio."""

from ccbm.text.catalogue import error, note, warning

_SET = "{--capacity:{name}=N} changes this."

ENTRIES = {
    "ids-repeat": note('Ids repeat between the projects, so each has its project\'s name: "{example}".'),
    "one-allowance": note("The allowance of one project holds for all, so also for {projects}."),
    "one-budget": error(
        'the budget "{name}" of "{owner}" would also have to pay for "{project}"',
        "give that a budget of the same name, or give one for all ({--capacity:{name}=N})",
    ),
    "no-start": note('"{project}" has no start date, and may begin with the first, on {start}.'),
    "own-calendar": note(
        '"{project}" keeps its own calendar. Times count the working days of the first project.'
    ),
    "own-weeks": note(
        'In "{project}", those with a working week of their own work only on its working days, and also have '
        "the holidays of the first project: {names}."
    ),
    "status-date": warning(
        'The status date is that of "{project}", {date}. Work that is not reported as done by then counts as '
        "still to do, in {behind}."
    ),
    "retained-logic": note("One project has retained logic, so work begun out of order waits in all."),
    "one-overhead": error(
        '"{name}" holds several projects and has one overhead for them all',
        'give each its own, as in "{example}: 500"',
    ),
    "shared": note("The projects share {names}."),
    "nothing-shared": note(
        "The projects share no resource, since none of their resources have the same name."
    ),
    "highest-rate": note('The projects give "{name}" different rates, and the highest is taken.'),
    "pooled-budgets": note('The budgets "{name}" are pooled: {amounts} make {total}.', _SET),
    "capacities-differ": warning(
        'The capacity of "{name}" is {amounts}. It is taken as {capacity}, the smallest that is enough for '
        "every activity, where a stated one comes before an assumed one.",
        _SET,
    ),
}
