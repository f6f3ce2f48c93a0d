"""The table of estimates, filled with what is assumed so far."""

from collections.abc import Iterator
from pathlib import Path

from ccbm.files import PathLike, write_atomically
from ccbm.formats.table.project_sheets import CHOICES, demands_text, project_sheets
from ccbm.formats.table.writing import Rows, Value, sheets_as_bytes
from ccbm.model import Project
from ccbm.model.outline import distinct_names
from ccbm.model.parts import UNLIMITED

REMARK, NO_LIMIT = "remark", "unlimited"
_HEADER = ("id", "name", "mode", "optimistic", "likely", "pessimistic", "distribution", "resources", REMARK)
_GUIDE: Rows = [
    ["where", "what to write"],
    ["To plan", "Change what you know better, save, and run: ccbm plan SCHEDULE --estimates THIS.xlsx"],
    [
        "Estimates",
        "In days of the activity's calendar. A blank cell, or a deleted row, keeps the schedule's own.",
    ],
    ["Estimates: mode", "For another way to do an activity, add a row with its id and a name under mode."],
    ["Estimates: resources", "Fitters:2; Crane. Blank keeps the schedule's own, and none removes them."],
    ["Resources", "How many there are of each. A budget is spent, and a renewable resource comes back."],
    [
        "Risks",
        "Events that may happen: a probability (0.3 or 30%), and the days added to each activity named.",
    ],
    ["Common causes", "Activities that run long or short together, and how strongly: from 0 to 1."],
]


def write_estimates(project: Project, path: PathLike) -> int:
    """Write the table as xlsx, CSV or TSV, and tell how many activities it lists: all but the finished."""
    rows = list(_rows(project))
    others = project_sheets(project, False)
    sheets: dict[str, Rows] = {"Estimates": [_HEADER, *rows]}
    sheets |= {name: others[name] for name in ("Resources", "Risks", "Common causes")}
    sheets["Resources"] = [
        [NO_LIMIT if cell == UNLIMITED else cell for cell in row] for row in others["Resources"]
    ]
    if Path(path).suffix.lower() == ".xlsx":
        sheets["Guide"] = _GUIDE
    write_atomically(path, sheets_as_bytes(path, sheets, CHOICES))
    return len({row[0] for row in rows})


def _rows(project: Project) -> Iterator[list[Value]]:
    guessed = set(project.source.guessed if project.source else ())
    names = distinct_names(project.activities, with_ids=False)
    for activity in project.activities:
        progress = activity.progress
        if progress and progress.finish is not None:
            continue
        remaining = progress.remaining if progress else None
        remarks = ["under way: the work left"] * bool(remaining) + ["range assumed"] * (
            activity.id in guessed
        )
        for mode in activity.modes[:1] if progress else activity.modes:
            duration = remaining or mode.duration
            points = (duration.optimistic, duration.likely, duration.pessimistic)
            yield [
                activity.id,
                names[activity.id],
                mode.name if len(activity.modes) > 1 else None,
                *(round(point, 6) for point in points),
                duration.distribution if duration.distribution in ("pert", "uniform", "lognormal") else None,
                demands_text(mode.demands.items()),
                "; ".join(remarks),
            ]
