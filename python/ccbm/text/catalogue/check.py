"""What a check finds in a schedule's dates and logic."""

from ccbm.text.catalogue import warning

ENTRIES = {
    "other-finish": warning(
        "The computed finish date {computed} differs from the file's {stated}. "
        "It follows from the file's links and durations."
    ),
    "other-header": warning(
        "The file's header gives the finish date {stated}, but its last activity finishes on {computed}, "
        "as computed."
    ),
    "later-than-table": warning(
        "The computed finish date {computed} differs from the table's own last date {last}{moved}: "
        "its dates may overlap work that its links put in a row, or its durations may be in a shorter unit."
    ),
    "earlier-than-table": warning(
        "The computed finish date {computed} differs from the table's own last date {last}{moved}: "
        "its dates may hold waits or days off that ccbm lacks, or its durations may be in a longer unit.",
        "{--column:not_before=TITLE} holds each activity to its date in that column.",
    ),
    "other-dates": warning("The dates of {count} of {compared} activities are not the file's."),
    "open-ends": warning("Open ends: no link leaves the finish of {ids}, so a delay there moves nothing."),
    "open-starts": warning("Open starts: only a date holds {ids}, so no delay can reach them."),
    "hard-constraints": warning(
        "Hard constraints hide delay in the tool that made the file, and here they do not stop it: {ids}."
    ),
    "leads": warning("Leads (negative lags) count on work being done before it is: {links}."),
    "overloads": warning(
        "As it stands, the schedule overloads its resources: {peaks}.",
        "A plan moves the work so that it fits.",
    ),
}
