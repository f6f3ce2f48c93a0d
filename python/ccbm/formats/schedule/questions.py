"""What a schedule leaves in doubt. Its reader notes the doubt, and `ccbm.read` then asks about it."""

from collections.abc import Iterator, Sequence

from ccbm.model import Project
from ccbm.text import Answer, Finding, coded

_ANSWERS = {
    "schedules.suspended": ("suspensions", "if the work goes on at once"),
    "schedules.availability-ended": ("availability", "if the work goes on at once"),
    "schedules.estimates-out-of-order": ("estimates", "if these activities may get the usual range"),
    "schedules.outside-estimates": ("estimates", "if the durations are right, and may get the usual range"),
    "schedules.unexplained-finish": ("dates", "if the links and durations are right"),
}
"""By the code of a note: the word for `ignore` that accepts it, and when that is right."""


def questions(project: Project, ignore: Sequence[str]) -> Iterator[Finding]:
    """The questions that `ignore` has not answered."""
    for note in coded(project.notes, *_ANSWERS):
        word, when = _ANSWERS[note.code]
        if word not in map(str.lower, ignore):
            yield Finding(
                f"{note.code}-question", answers=[Answer({"ignore": [word]}, when)], **note.arguments
            )


def answers_to(faults: Sequence[str]) -> list[str]:
    """The words that answer those of these questions that are among some faults."""
    return [word for code, (word, _) in _ANSWERS.items() if coded(faults, f"{code}-question")]
