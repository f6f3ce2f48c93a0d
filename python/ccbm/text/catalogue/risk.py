"""Findings about risks, common causes, and the estimates of the work that is left."""

from ccbm.text.catalogue import error, note, warning

ENTRIES = {
    "benchmark-distribution": note(
        "Each duration of the file is taken as the mean of the distribution {name}."
    ),
    "only-for-benchmarks": error(
        "a distribution for the whole file is for benchmark files",
        "leave out {--distribution}, and give the table a column headed distribution",
    ),
    "distribution-and-spread": error(
        "a distribution has a spread of its own", "give either {--distribution} or {--spread}"
    ),
    "may-have-happened": warning(
        'The risk "{risk}" may have happened, since {ids} took longer than estimated. '
        "It still counts at {chance:.0%}, on the work that remains.",
        "If it has happened, or is over, change it in the register.",
    ),
    "moved-by-cause": note("Finished work moves the estimates of work that shares a cause with it: {ids}."),
    "outrun": note(
        "{ids} {ids:has/have} outrun {ids:its estimate/their estimates}. The work left is taken to be most "
        "likely a tenth of the time gone, and at most half.",
        "Give the remaining duration to do better.",
    ),
    "running-overload": note(
        "The running work needs more than there is, and is taken to go on: {resources}."
    ),
}
