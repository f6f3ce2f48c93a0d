"""Findings about a table of estimates."""

from ccbm.text.catalogue import error, note, question, warning

ENTRIES = {
    "none-found": error(
        "no table of estimates is found",
        "head its columns id, optimistic, likely and pessimistic, "
        "or start from the one that ccbm estimates writes",
    ),
    "mixed-figures": error(
        "{figures:quoted} are not all shares",
        "write shares such as 90%, 100% and 130%, or times such as 4, 5 and 8",
    ),
    "factors-as-days": error(
        "every likely figure is 1, so these look like shares of the planned time",
        "write them as 90%, 100% and 130%, or add the unit, as in 1 day",
    ),
    "too-many-matches": error(
        "its rows match activities more than the limit of {most:,} times",
        "delete the rows that later ones overrule",
    ),
    "no-id": error("the row has figures and no id", 'give an id, or a selector such as "all"'),
    "other-setting": error(
        'the setting "{title}" is not that of the project, and a table of estimates cannot change it',
        "delete it, and make the change in the project's own file",
    ),
    "misspelt": question('"{word}" matches no activity{hint}', "correct it"),
    "unmatched": warning("These match no activity, and are passed over: {items}."),
    "nothing-left": warning("These name no activity that the project has, and are left out: {items}."),
    "finished": note("Estimates of finished activities are ignored: {items}."),
    "running-modes": note("Activities under way keep their mode, so no other is added to: {items}."),
    "modes-added": note("The schedule's own mode stays, as mode 1, beside those added to: {items}."),
    "changed": note("It changes {count} of {total} activities."),
}
