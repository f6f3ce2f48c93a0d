"""What a reader must know beside a plan's date, to believe it and to act on it."""

from ccbm.text.catalogue import note, warning

_KEEP_THE_SCHEDULE = "{--method:as-is} keeps the schedule's own sequence."

ENTRIES = {
    "interrupted": warning(
        "Planning was interrupted. The date holds for this plan, but a better one may exist."
    ),
    "all-done": warning("All the work is done, so this is the date on which it ended."),
    "no-variation": warning(
        "Every scenario ends at the same time. Check that the durations have honest ranges."
    ),
    "low-confidence": warning("At {beta:confidence} confidence, this date is more likely missed than kept."),
    "overloaded": warning("The date holds only if these overloaded resources can keep up: {names}."),
    "due-at-risk": warning(
        "{target} is due by {due}, and its chance of that is {chance:chance}. Its date at {beta:confidence} "
        "is {date}. {causes}"
    ),
    "more-at-risk": warning("The due date{ids:/s} of {ids} cannot be promised either."),
    "small-buffer": warning(
        "The buffer is small because {cause} holds activity {activity} near the end, and the wait absorbs "
        "earlier delays."
    ),
    "overloads-kept-out": note(
        "As scheduled, the work needs {crews}. This plan keeps the limits, and is no later."
    ),
    "limits-cost-time": warning(
        "This plan keeps the resource limits, which the schedule overloads: it needs {crews}. {costs}",
        "{answers} raises a limit, and {--limits:none} ignores them all.",
    ),
    "schedule-over-budget": warning(
        "With the first mode of each activity, the file's own schedule exceeds a budget. "
        "This plan keeps them all."
    ),
    "later-for-cost": note(
        "The plan is later than the schedule, since it is the cheapest found for the deadline."
    ),
    "later-for-due-dates": note(
        "The plan is later than the schedule, since it puts the due dates first.",
        "{--ignore-due} plans without them.",
    ),
    "later-for-projects": note(
        "The plan is later than the schedule, since it puts the projects' mean date first."
    ),
    "later-by-method": warning(
        "The plan is later than the file's own schedule, since {cause}.", _KEEP_THE_SCHEDULE
    ),
    "overdue": warning("Overdue, past the longest estimate: {activities}."),
    "try-replanning": note("Another order of the work may do better.", "{--replan} looks for one."),
    "more-of-plan": note(
        "There is more: the whole plan, a chart, and {notes} assumption{notes:/s}.",
        "Add {--details}, or {--output:report.html}.",
    ),
    "more-of-status": note("There is more.", "Add {--details}."),
    "whole-plan": note("Long lists are cut short here.", "{--output:plan.xlsx} gives the whole plan."),
}
