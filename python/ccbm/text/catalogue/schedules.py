"""Findings about the files of scheduling tools, and about exports to them."""

from ccbm.text.catalogue import error, note, question, warning

_SET_LIMIT = "{--capacity:NAME=UNITS} sets a limit."
_OR_XML = "or write the plan for MS Project (.xml), which P6 imports too"

ENTRIES = {
    # The file as a whole
    "several-projects": warning(
        "The file holds {count} projects (activities and data dates in brackets): {projects}. "
        '"{chosen}" was read.',
        "{--project} picks another.",
    ),
    "largest-project": warning("The file holds {count} projects, and the largest was read."),
    "not-exported": warning('"{name}" was not exported itself, so the file may hold only a part of it.'),
    "one-project": error('the file holds one project, "{name}"', "leave {--project} out"),
    "foreign-tool": note("This file of {tool} is scheduled by MS Project's rules."),
    "scheduled-backwards": note(
        "The file is scheduled back from its finish; here it runs forward from its start."
    ),
    "odd-values": note("Odd values that the plan does not need are ignored: {values}."),
    "buffers-left-out": note(
        "The buffers that ccbm wrote are left out, so the finish is that of the baseline."
    ),
    "not-rescheduled": note(
        "The file has not been scheduled since ccbm wrote it, so its dates are not compared."
    ),
    "assumed-ranges": note(
        "{count} {count:activity has/activities have} one duration only, and {count:is/are} taken to last "
        "{low} to {high} times that.",
        "Set {--spread} or {--estimates}.",
    ),
    "estimates-from-fields": note("The fields {fields:quoted} are read as three-point estimates."),
    "estimates-out-of-order": note(
        "Three-point estimates that are incomplete or out of order are ignored: {names}."
    ),
    "estimates-out-of-order-question": question(
        "three-point estimates are incomplete or out of order ({names})",
        "correct them so that optimistic <= likely <= pessimistic",
    ),
    "outside-estimates": note("Three-point estimates that the duration contradicts are ignored: {names}."),
    "outside-estimates-question": question(
        "durations lie outside their three-point estimates ({names})",
        "correct the duration or the estimate, whichever is out of date",
    ),
    "unused-durations": warning(
        "Duration1 to Duration3 are not in rising order, so they are no estimate of: {names}."
    ),
    # Activities and the outline
    "repeated-ids": note("Activity ids that repeat get the file's own number after a #: {names}."),
    "levels-of-effort": note(
        "Levels of effort and WBS summaries drive nothing and are left out, with their links and "
        "resources: {names}."
    ),
    "upkeep": warning(
        "These are taken as upkeep, which lasts as long as other work and cannot delay it: {ids}.",
        "One that can, such as a long order, needs a range or a risk of its own ({--estimates}).",
    ),
    "inactive-tasks": note("Inactive tasks are left out: {names}."),
    "empty-summaries": note("Summary tasks with nothing beneath them are left out: {names}."),
    "no-duration": note(
        "Tasks with no duration last from their start to their finish, or else a day: {names}."
    ),
    "inserted-projects": note(
        "Inserted projects whose tasks are not in the file count as one activity each: {names}."
    ),
    "rows-out-of-order": note(
        "The rows are out of order beneath {names}, so their outline numbers are followed."
    ),
    "outline-from-codes": note(
        "The WBS is flat, so the outline is taken from these activity codes: {names}."
    ),
    "splits": note("Split activities run unbroken, their breaks included: {names}."),
    "uneven": note("Activities timed by hand or by their resources last as long as in the file: {names}."),
    # Dates and constraints
    "unexplained-finish": note(
        "The file's work ends on {stored}, but its links and durations give {computed}. They are followed."
    ),
    "unexplained-finish-question": question(
        "the file's work ends on {stored}, but its links and durations give {computed} "
        "(ccbm check shows where they part)",
        "schedule it again in its tool, with a constraint on any work that must wait",
    ),
    "start-moved": note(
        "The start is moved from {old} to {new}; constraints and actual dates stay where they are."
    ),
    "stale-start": note("The planned start, {start}, lies long before any work, so day 0 is {first}."),
    "work-before-start": note("Day 0 is {first}: work lies before the project's start, {start}."),
    "must-finish-by": note("The project must finish by {day}, so that is the due date of {names}."),
    "latest-start": note("A latest start is read as a due date, the planned duration later: {names}."),
    "summary-deadline": note("A summary's deadline passes to the last tasks beneath it: {names}."),
    "late-activities": note(
        "Activities set to start as late as possible start as soon as they can, and keep their float: "
        "{names}."
    ),
    "late-milestones": note(
        "Milestones set as late as possible fall when the work after them can begin: {names}."
    ),
    "levelled": note(
        "Levelled activities start no earlier than in the file: {names}.",
        "Clear the levelling to let them move.",
    ),
    "placed-by-hand": note(
        "Activities that the file puts later than their links require start no earlier than there: {names}."
    ),
    "manual-tasks": note(
        "Manually scheduled tasks start no earlier than in the file, and later if their links say so: "
        "{names}."
    ),
    "manual-summaries": note(
        "Manually scheduled summary tasks hold their successors to their dates: {names}."
    ),
    "expected-finishes": note(
        "Expected finishes count only through the remaining duration that P6 made of them: {names}."
    ),
    # Progress
    "left-behind": warning(
        "Unfinished work lies before {what}, {day}, and stays there as in the file, which makes the dates "
        "optimistic: {names}.",
        "Reschedule it, or give the date up to which progress is known ({--as-of}).",
    ),
    "work-moved": warning(
        "The file leaves unfinished work before {what}, {day}, so it is planned from then: {names}.",
        "{--as-of} gives another status date.",
    ),
    "undated-finish": note("Complete activities with no dates count as finished at the data date: {names}."),
    "suspended": warning("Suspended activities with no resume date go on at the data date: {names}."),
    "suspended-question": question(
        "suspended activities have no resume date ({names})", "enter the dates on which they resume in P6"
    ),
    "future-actuals": note("Actual dates after the data date are kept as they are: {names}."),
    "actual-dates-option": note(
        'Progress out of order is scheduled by retained logic, not by "actual dates".'
    ),
    "progress-override": note("Work that began out of order no longer waits for its predecessor: {names}."),
    "retained-logic": note("The rest of work that began out of order waits for its predecessors: {names}."),
    # Links
    "lag-calendar": note("The file does not say how its lags count; they count in {calendar}."),
    "percent-lags": note(
        "Lags in percent are fixed at that share of the predecessor's planned duration: {names}."
    ),
    "void-links": note(
        "Links that the file's own dates show its tool no longer applies are left out: {names}."
    ),
    "shortened-lags": note(
        "Links that the file breaks to hold a date keep that overlap as a shorter lag, and pass any further "
        "delay on: {names}."
    ),
    "outside-links": note(
        "Links from other projects are kept as the dates that the file gives them, on: {names}."
    ),
    "dangling-links": note("Links from activities that are not in the file are ignored, on: {names}."),
    "inner-links": note("Links between a summary task and its own activities are ignored: {names}."),
    "junctions": note("Links between large summary tasks pass through an added milestone: {names}."),
    # Calendars
    "no-calendar": note("The file has no calendar: work is Monday to Friday, 8 hours a day."),
    "missing-calendars": note(
        "Calendars that are not in the file are replaced by the project's own: {names}."
    ),
    "blank-calendars": note(
        "Calendars with no working times get Monday to Friday, 8:00 to 16:00, as in P6: {names}."
    ),
    "no-working-week": note(
        'The calendar "{name}" has no working week; after its last working day it gets office hours.'
    ),
    "far-exceptions": note('Calendar exceptions after {day}, as in "{name}", are ignored.'),
    "no-inherited-holidays": note(
        "The file's dates show that these calendars do not inherit their base's holidays: {names}."
    ),
    "first-day-worked": note(
        "The file's dates show work on its first day, {day}, which is a holiday of: {names}."
    ),
    "public-holidays": note("The public holidays of {country} are days off, until the end of {year}."),
    "unknown-country": error(
        'the public holidays of "{code}" are not known', "give {--country} a code such as {examples:all}"
    ),
    "one-workweek": note('The working week that was given changes only the calendar "{name}".'),
    "nonstop-calendars": note("Calendars that work every day ignore the holidays given: {names}."),
    # Resources and costs
    "no-limit": note("The file sets no limit on these resources, so neither does ccbm: {names}.", _SET_LIMIT),
    "default-limit": warning(
        "These resources have their tool's default limit of 1, which a single activity exceeds. "
        "Like the file, ccbm uses as many as the work needs: {names}.",
        _SET_LIMIT,
    ),
    "raised-limits": warning(
        "These limits are below what a single activity needs, and are raised to that: {names}.", _SET_LIMIT
    ),
    "limits-ignored": note("The file's resource limits are ignored, as asked."),
    "held-throughout": note("A resource is held for the whole of an activity, {how}."),
    "booked-in-turn": note(
        "These resources are booked for only parts of their activities, and serve them in the file's order: "
        "{names}."
    ),
    "materials": note("Materials and costs limit nothing, so only their cost counts: {names}."),
    "roles": note(
        "Assignments of a role, or of a resource that is not in the file, are ignored on: {names}."
    ),
    "summary-resources": note("Resources assigned to summary tasks are ignored, on: {names}."),
    "empty-assignments": note("Assignments with no units and no work hold nothing: {names}."),
    "availability-ended": warning(
        "Resources whose availability has ended are taken to be there still: {names}."
    ),
    "availability-ended-question": question(
        "unfinished work needs resources whose availability has ended ({names})",
        "enter their new dates in MS Project, or assign others",
    ),
    "timed-costs": note(
        "The cost of labour and equipment grows with an activity's duration. "
        "Lump sums and other costs are fixed."
    ),
    "default-price": note("Hours with no resource assigned cost the project's default price: {names}."),
    "summary-costs": note(
        "Summaries and levels of effort cost an overhead of {overhead:money} for each working day, and "
        "{amount:money} that is counted with activities."
    ),
    "negative-costs": note("The credits on these are taken off the costs of the other activities: {names}."),
    "credit-left": warning("Credits exceed the activities' costs by {amount:money}, which is not deducted."),
    # Benchmark files
    "benchmark-ranges": note(
        "The file has one duration a mode. Each is taken as the likely one of a triangular distribution from "
        "{low} to {high} times that."
    ),
    "mslib-extensions": note("Of an MSLIB file, the deadlines, skill levels, costs and rework are not read."),
    "damaged-benchmark": error(
        "this {kind} file is cut short, or its counts do not fit its lines",
        "fetch it again, and give it as it is published",
    ),
    # The schedule as it stands
    "overloaded": warning(
        "As it stands, the schedule overloads its resources ({peaks}), so its date may not be kept."
    ),
    "mandatory-moved": warning(
        "The plan cannot keep the mandatory date of {ids}, because of the work before it or its resources."
    ),
    "over-budget": warning(
        "As it stands, with the first mode of each activity, the project exceeds a budget."
    ),
    # Exports
    "xer-not-from-xer": error(
        "an XER file is written as a copy of the one that was planned", f"plan from an XER file, {_OR_XML}"
    ),
    "xer-other-calendar": error(
        "another start, working week or holidays cannot be written into an XER file",
        f"make that change in P6 and export it again, {_OR_XML}",
    ),
    "xer-undated": error("the project has no dates", f"schedule it in P6 and export it again, {_OR_XML}"),
    "xer-missing": error('the planned file, "{file}", is needed and is not there', f"put it back, {_OR_XML}"),
    "xer-same-file": error("this is the file that was planned, and it would be lost", "give another name"),
    "xer-changed": error(
        '"{file}" is not the XER file as it was planned', f"plan from the XER file again, {_OR_XML}"
    ),
    "xer-other-work": error(
        'the plan has other work or progress than "{file}" ({ids})',
        f"plan from an updated XER file, {_OR_XML}",
    ),
    "xer-damaged": error("P6's own numbers of {ids} are damaged", f"export the file again, {_OR_XML}"),
    "xer-no-room": error(
        'activity "{id}" needs a constraint and has no room for one', f"clear its own in P6, {_OR_XML}"
    ),
    "xer-mandatory": error(
        "the plan cannot keep the mandatory date of {ids}, and P6 would put the work back there",
        f"in P6, change the constraint to Start On or After and export it again, {_OR_XML}",
    ),
}
