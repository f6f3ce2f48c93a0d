"""The notes on a table that can make its date wrong, and which are therefore also shown as warnings."""

from ccbm.model import Project

PROGRESS_IGNORED = "Progress in the table is ignored: all work is planned in full. ccbm track takes progress."
UNLISTED = (
    "The tasks name people or skills that the list of people lacks, so each counts as one more resource that "
    "is always there: {}. Correct the name, or add it to the list."
)


def grave_notes(project: Project) -> list[str]:
    """Those of a project's notes. In a portfolio they begin with the name of their project."""
    openings = [UNLISTED.partition("{}")[0]]
    if not any(activity.progress for activity in project.activities):
        openings.append(PROGRESS_IGNORED)
    return [note for note in project.notes if any(opening in note for opening in openings)]
