"""Findings about reported progress, in planning and in tracking."""

from ccbm.text.catalogue import error, note, question, warning

ENTRIES = {
    # Status dates
    "no-status-date": error(
        "the status date is missing", "give the date or the day up to which progress is known ({--as-of})"
    ),
    "which-status-date": question(
        "the table has progress and no actual dates, so it is not known up to when it is filled in",
        "another date",
    ),
    "latest-actual-date": warning(
        "The progress is counted up to {date}, the latest date that it shows.",
        "{--as-of} gives a later status date.",
    ),
    "undated": warning(
        "The progress has no dates, so the work that is left is planned from the start.",
        "If work began then, {--as-of} says up to when the table is filled in.",
    ),
    "from-history": warning("The progress of the plan's history is counted, up to {date}."),
    "current-date": warning(
        "The file has no status date, so its current date, {date}, is taken as in MS Project.",
        "{--as-of} gives another.",
    ),
    "status-date-too-early": error(
        "the status date {date} is before {known}, up to which the plan already holds progress",
        "give a later one",
    ),
    "date-without-start": error(
        "{what} has a date, but the plan has no start date", "give day numbers, or plan with {--start}"
    ),
    "older-file": warning(
        "Progress is known up to {date}; nothing is taken to have started or finished since."
    ),
    "after-status-date": warning("These have actual dates after the status date, and keep them: {ids}."),
    # Rows
    "in-the-future": error(
        "its actual {what} {date} is after the status date {status_date}",
        "correct it, or give a later {--as-of}",
    ),
    "finish-before-start": error(
        "its actual finish {finish} is before its actual start {start}", "correct one"
    ),
    "scheduled-dates": note("These have begun and have no actual start, so the table's dates count: {ids}."),
    "no-start": note(
        "These are finished and have no actual start, and are taken to have lasted as planned: {ids}."
    ),
    "no-start-of-running": note(
        "These are under way and have no actual start, and are taken to have kept their planned pace: {ids}."
    ),
    "no-finish": note(
        "These are done and have no actual finish, and are taken to finish at the status date, or when the "
        "work after them began: {ids}."
    ),
    "expected-finish-passed": warning("These are not done, and their expected finish has passed: {ids}."),
    "held-until-when": question(
        "nothing says how long this work is on hold: {ids}", 'give a date under "expected finish"'
    ),
    "held-without-end": warning("These are on hold, and are taken to go on as soon as they can: {ids}."),
    "paused-without-estimate": warning(
        "These are on hold, and the work left of them is a guess: {ids}.", 'Give it under "remaining".'
    ),
    "before-the-start": note("These began before the project's start, and count from there: {ids}."),
    "mode-before-start": note(
        "These have not started, so the plan's modes stand and the table's are ignored: {ids}."
    ),
    "done-or-not": question(
        "this work is said to be finished, and also to have work left: {ids}", "correct one of the two"
    ),
    "finished-with-work-left": warning(
        "These are finished, so the work said to be left of them is ignored: {ids}."
    ),
    "rounded": note("Actual times are rounded to the plan's time step of {step:.4g} {unit}s."),
    "unchanged": note("These have no row, and stay as they were on {date}: {ids}."),
    "no-news": warning(
        "This update has no news of these projects, so nothing more is taken to have started or finished "
        "in them: {names}.",
        "Give their files too, with this one or by themselves for the same date.",
    ),
    "behind-portfolio": question(
        "its status date is {date}, and the portfolio has been tracked up to {latest}"
    ),
    "not-in-later": warning(
        "The later update of {latest} does not have this news.",
        "Give that date as {--as-of} to add it there.",
    ),
    "replaced": warning(
        "This update replaces one for the same date, and lacks what that said of: {ids}.",
        "If that still holds, give all the rows in one table.",
    ),
    "taken-back": warning(
        "These had begun as of {date}, and now count as not started because their rows are blank: {ids}."
    ),
    # Tables
    "no-table": error(
        "no progress table was found",
        "it needs a column id, and actual_start, actual_finish, status or percent_complete. Name others with "
        "{--column}, or get a table with: ccbm track PLAN -o progress.xlsx",
    ),
    "several-tables": question("several sheets hold progress ({sheets})"),
    "unknown-owner": question('the plan has nobody called "{name}"{hint}', "correct the name"),
    "starts-with-actuals": note(
        "The project starts on {date}, its first actual date.", "{--start} changes this."
    ),
    "unknown-status": warning(
        "These rows have a status that is not understood, and count as not started: {rows}."
    ),
    "only-unknown-status": error(
        "the status {status:quoted} is not understood",
        "write Not started, In progress, On hold, Done or Cancelled",
    ),
    "shares": note("No percent complete is above 1, so they are read as shares: 0.5 is 50%."),
    "totals": note("Rows of totals are left out: {rows}."),
    "not-in-the-plan": note("These rows are not in the plan and show no work, so they are left out: {ids}."),
    "new-row": error(
        "{id:quoted} is not in the plan",
        "to add work, give the whole task table with its links, or else remove the row",
    ),
    "dates-are-actual": warning("The table's start and finish times are read as actual ones."),
    "planned-or-actual": question(
        "the table's start and finish dates are past, and nothing says whether the work is done",
        'title them "actual start" and "actual finish", or add a column "status" and fill it in',
    ),
    "dates-are-planned": warning(
        "The table's dates reach past the status date, so they are planned ones, and show no progress.",
        "Add a status, a percent complete or actual dates.",
    ),
    "no-actuals": warning("The file holds no actual start or finish."),
    "no-progress": warning("The file holds no progress, so what was known stands."),
    # The other dates of a task table
    "starts-with-table": note(
        "The project starts on {date}, the table's first start date.", "{--start} changes this."
    ),
    "free-starts": note(
        "Activities without a predecessor start as long after the first as the table says: {items}.",
        "{--column:start=none} frees them.",
    ),
    "idle-constraints": note(
        "Constraints that neither hold work back nor limit its finish are ignored: {items}."
    ),
    "fixed-dates": note('A fixed date is read as "not before", so links may push it later: {items}.'),
    # Changes to the project
    "partial": warning(
        "Most of the unfinished work is missing from the file, and stays as it was.",
        'To drop work, write Cancelled in a column "Status".',
    ),
    "dropped-predecessor": error(
        "{name:quoted} does not exist any more",
        'remove it here too, or put its row back and write Cancelled in a column "Status"',
    ),
    "renumbered": note("These are recognised by their names, and have new ids: {ids}."),
    "earlier-start": note("Times now count from {date}, where the file's work begins."),
    "above-capacity": question(
        '{id} now needs {units} of "{name}", which is more than there is', "lower the demand"
    ),
    "raised-capacities": warning("Capacities are raised to what one activity needs: {capacities}."),
    "added": note("The forecast includes work that the plan lacks: {activities}."),
    "dropped": note("The forecast leaves out work that is dropped: {activities}."),
    "later-finish": warning(
        "The file's own finish, {finish}, is later than the forecast on likely durations, {forecast}.",
        "To see where the dates differ, run ccbm check on the file.",
    ),
    "finish-after-promise": warning("That finish is after the promise, so this update cannot be green."),
    "note-of-update": note("{text}"),
    "warning-of-update": warning("{text}"),
}
