"""Findings about the encoding of a file, and about project files and plan files."""

from ccbm.text.catalogue import error, note

ENTRIES = {
    "encoding-guessed": note(
        "The file is not UTF-8, and was read as {encoding}.",
        "If names look wrong, give the encoding ({--encoding}).",
    ),
    "not-text": error("the file does not seem to be text", "save it as UTF-8, or give its {--encoding}"),
    "wrong-encoding": error(
        "line {line} is not {encoding} text", "save the file as UTF-8, or give its {--encoding}"
    ),
    "unknown-encoding": error(
        'the encoding "{encoding}" is not known', "use one such as utf-8, cp1252, cp1251 or gbk"
    ),
    "spread-assumed": note(
        "Where there is one duration and no estimate, a spread of {low:g} to {high:g} times it is assumed: "
        "{activities}.",
        "{--spread} sets another.",
    ),
    "project-of-plan": note("The file is a plan. Only its project was read, and not its modes or its order."),
}
