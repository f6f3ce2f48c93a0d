"""Findings about the files that ccbm is asked to read or write."""

from ccbm.text.catalogue import error

_CURE = "give another name, or replace it with {--force}"

ENTRIES = {
    "not-ours": error("this file exists, and was not written by ccbm or has been changed since", _CURE),
    "is-input": error("this file is an input, and would be lost", _CURE),
    "has-history": error(
        "the plan in this file is being tracked, and its history and promise would be lost", _CURE
    ),
    "history-name": error("this is the name of a plan's history", "give another name"),
    "only-for-tables": error("this is no task table", "leave out {answers}"),
    "idle-resources": error(
        "this file takes no table of resources", "in place of {answers}, use {--capacity}"
    ),
    "idle-project": error("this is no schedule file with several projects", "leave out {answers}"),
    "idle-limits": error(
        "this is no schedule file", "in place of {answers}, change a capacity with {--capacity}"
    ),
}
