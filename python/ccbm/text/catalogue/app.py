"""Findings of the page in the browser."""

from ccbm.text.catalogue import error

ENTRIES = {
    "port": error("the port {port} cannot be used: {cause}", "give another, or leave out {--port}"),
    "no-home": error("the app cannot keep its work here: {cause}", "start it in another folder"),
    "no-name": error("the name is missing", "give one"),
    "name-taken": error('there is a "{name}" already', "give another name"),
    "row-gone": error(
        'a change is to the activity "{name}", which the project no longer has', "discard the changes"
    ),
    "risk-incomplete": error(
        "the risk is not complete", "give its chance, its likely delay and its activities"
    ),
    "no-plan": error("there is no plan yet", "make one under Plan"),
    "changed-meanwhile": error("the project was changed while it was being planned", "plan again"),
    "no-status-date": error("the status date is missing", "give the day up to which progress is known"),
    "file-name": error("this cannot be the name of a file", "give a plain name, with no folder in it"),
    "xer-edits": error(
        "the P6 file can take new durations, and none of your other changes",
        "make those in P6, or save for MS Project, whose file P6 also imports",
    ),
}
