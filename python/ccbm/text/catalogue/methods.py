"""Findings of the methods, and of the questions that they answer."""

from ccbm.text.catalogue import error, note, question, warning

ENTRIES = {
    "only-flow": note("Only fixed handoffs were tried, because {reason}."),
    "no-priority": error("{reason}", "use {--policy:flow}"),
    "why-calendars": note(
        "a priority policy cannot follow several calendars, such as those of people with leave"
    ),
    "why-deterministic": note(
        "a deterministic run shortens the baseline, and any baseline can be had with handoffs"
    ),
    "why-worst-case": note("a priority policy has no worst case that can be promised"),
    "why-method": note('the method "{method}" knows only handoffs'),
    "no-room": warning(
        "The time limit left no room to search, so this is little more than a first plan.",
        "Give a longer one, or none.",
    ),
    "no-proof": note("No proof was tried, because {reason}. The plan is the search's."),
    "why-priority": note("its bound does not hold for priority policies"),
    "why-weather": note("its bound does not hold with weather"),
    "why-conditional": note("its bound does not hold where work that may not happen needs resources"),
    "why-targets": note("its bound holds for the date of the last finish alone"),
    "why-large": note("branch and bound takes at most {most} activities"),
    "proof-stopped": note("The proof was stopped before its end.", "A longer time limit may finish it."),
    "proved-for-people": note("The sequence is proved best for the people chosen, and their choice is not."),
    "people-not-searched": note(
        "This method does not search for people: each activity got those who finish it first."
    ),
    "running-people": note(
        "Running work leaves a choice of people, so these are taken to be doing it: {work}.",
        "If others are, name them in its resources.",
    ),
    "duty-ends-last": warning(
        "The date is that of the duty {id}, which outlasts all the work.",
        "For the date of the work, shorten the duty or end the work with a milestone.",
    ),
    "targets-only-reported": note(
        "This plan is made for the last finish alone, so the dates of its targets are only reported."
    ),
    "due-ignored": note("The due dates are only reported, as was asked, and do not steer the plan."),
    "due-not-kept": note("These due dates are not kept with {beta:confidence} confidence: {ids}."),
    "buys-nothing": note("This method buys no mitigations.", "The default method chooses among them."),
    "sometimes-stranded": note(
        "In {share:chance} of the scenarios someone leaves before their work is done{who}. These count as "
        "late for any date, and their ends are shown after {day}."
    ),
    "stranded": error(
        "no date can be promised at {beta:confidence}, since in {share:chance} of the scenarios someone "
        "leaves before their work is done{who}",
        'name someone else who can do it, as in "Ann or Bob" among its resources or as its owner in a '
        "progress table, or move the last day",
    ),
    "may-stay": question(
        "no date can be promised at {beta:confidence}, since in {share:chance} of the scenarios the file "
        "lets resources go before their work is done{who}",
        "extend their dates in the schedule, or assign others",
    ),
    "staying-on": warning(
        "The file lets these resources go before their work can be promised, so they are taken to stay until "
        "it is done: {names}."
    ),
    "needs-deadline": error('the objective "cost" needs a deadline', "give one ({--deadline})"),
    "needs-search": error(
        "only the search can take {what}",
        "use the method mcc, search or exact, without {--no-polish} and {--deterministic}",
    ),
    "too-early": error(
        "{verdict} delivers {asked} with {beta:confidence} confidence. The earliest that was found delivers "
        "{reached}, at a mean cost of {cost:money}, and its chance of the deadline is {chance:chance}",
        "give a later deadline, or leave out {--objective} for that plan",
    ),
    "over-budget": error("{fault}", "raise a budget, or ignore budgets ({--no-budgets})"),
    "order-as-handoffs": note(
        "A priority policy cannot serve the project as it now is, so its order is kept as handoffs."
    ),
    "not-levelled": warning(
        "The plan is not levelled and overloads {names}, so the forecast may not be kept."
    ),
    "rest-over-budget": warning(
        "With the modes used so far, the rest of the plan exceeds a budget.", "Replan to keep it."
    ),
    "mode-lost": warning("The planned mode can no longer be used, so the first is taken: {ids}."),
    "reassigned": warning("The planned people can no longer do this work, so it goes to others: {work}."),
    "all-begun": note("Every activity has begun, so there is nothing to replan."),
    "budgets-spent": warning("No modes were found that keep the budgets that are left."),
    "replaced-for-budget": note(
        "The old plan would exceed a budget, so the new one replaces it in any case."
    ),
    "replan-keeps-promise": note("The new plan is the cheapest that was found to keep the promise."),
    "pauses": note("Put {ids} on hold, so that more urgent work goes first. What is done of it stays done."),
    "replan-saves": note("The new plan keeps the promise for {saving:money} less."),
    "hard-to-beat": note(
        "The plan overloads its resources, so it is hard to beat. The best plan found within them delivers "
        "{reached}."
    ),
    "no-date-at": note("There is no date at {beta:confidence}, since someone leaves too soon."),
    "crews-by-rates": note("The crews are those with the least sum of their rates that were found."),
    "crews-by-units": note("The crews are those with the fewest units in all that were found."),
    "crews-time-limit": note(
        "The time limit ended the search, so smaller crews may do.", "Give a longer one."
    ),
    "crews-work-limit": note(
        "The default work ended the search, so smaller crews may do.", "{--time-limit} gives it more."
    ),
    "crews-interrupted": note("The search was interrupted, so these are the least crews so far."),
    "no-crews": error(
        "no crews were found that deliver {asked} with {beta:confidence} confidence. With no limits at all "
        "the project delivers {reached}",
        "give that deadline or a later one",
    ),
}
