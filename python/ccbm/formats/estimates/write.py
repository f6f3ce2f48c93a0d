"""The table of estimates: a row for all work, for each part of the outline, each code, and each activity."""

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from ccbm.files import PathLike, write_atomically
from ccbm.formats.estimates.modes import time_left
from ccbm.formats.table.project_sheets import (
    CHOICES,
    GUIDE,
    demands_text,
    guide_sheet,
    overhead_cell,
    project_sheets,
)
from ccbm.formats.table.writing import Rows, Value, sheets_as_bytes
from ccbm.model import Activity, Duration, Project
from ccbm.model.duration import DEFAULT_SPREAD
from ccbm.model.parts import UNLIMITED
from ccbm.model.selectors import Selectors
from ccbm.text.outline import path_text
from ccbm.text.words import counted

REMARK = "remark"
INFORMATION = "info: "
"""How the title of a column begins that only helps to find the rows, and is not read."""

_HEADER = ("id", "name", "optimistic", "likely", "pessimistic", "distribution", "mode", "resources", REMARK)
_IMPACT = ("optimistic", "likely", "pessimistic", "activities", "applies", "cost")
_MITIGATION = ("mitigation", "mitigation cost", "mitigated probability", "mitigated impact")
_BLANK_SHEETS: dict[str, Rows] = {
    "Resources": [("name", "capacity")],
    "Risks": [("name", "type", "status", "probability", *_IMPACT, *_MITIGATION)],
    "Weather": [("name", "months", "probability", "activities")],
    "Common causes": [("name", "correlation", "activities")],
}
_MOST_CODES, _MOST_VALUES = 20, 100  # a code with more values is no way to group activities
_GUIDE = {
    "To plan": "Change what you know better, save, and run: ccbm plan SCHEDULE --estimates THIS.xlsx",
    "Estimates": "Shares of the planned time that is left, as 90%, 100% and 130%. They fit every update. "
    "A figure with no % is in days of the activity's calendar. "
    "A later row overrules an earlier one, and a blank cell changes nothing.",
    "Estimates: id": "An id, all, a part of the outline, a pattern such as P*, or a code as Trade=Concrete.",
    "Estimates: mode": "For another way to do an activity, add a row with its id and a name under mode.",
    "Estimates: resources": "Fitters:2; Crane. Blank keeps the schedule's own, and none removes them.",
    **{sheet: GUIDE[sheet] for sheet in _BLANK_SHEETS},
    "Settings": "The overhead is what each working day of the project costs.",
}


def write_estimates(project: Project, path: PathLike) -> int:
    """Write the table as xlsx, CSV or TSV, and tell how many activities it lists: all but the finished."""
    left = [activity for activity in project.activities if not activity.is_finished]
    codes = [code for code, _ in Counter(code for a in left for code in a.codes).most_common(_MOST_CODES)]
    header = [*_HEADER, *(INFORMATION + title for title in (f"{project.unit}s left", "outline", *codes))]
    rows = [*_rules(project, left, codes), *_activities(project, left, codes)]
    others = project_sheets(project, False)
    sheets: dict[str, Rows] = {"Estimates": [header, *rows], **_BLANK_SHEETS}
    sheets |= {name: others[name] for name in _BLANK_SHEETS if len(others.get(name, ())) > 1}
    sheets["Resources"] = [["unlimited" if x == UNLIMITED else x for x in row] for row in sheets["Resources"]]
    sheets["Settings"] = [["setting", "value"], ["overhead", overhead_cell(project)]]
    if Path(path).suffix.lower() == ".xlsx":
        sheets["Guide"] = guide_sheet(_GUIDE)
    write_atomically(path, sheets_as_bytes(path, sheets, CHOICES))
    return len(left)


def _rules(project: Project, left: Sequence[Activity], codes: Sequence[str]) -> Iterator[list[Value]]:
    """The widest come first, so that the narrower ones overrule them."""
    selectors, work = Selectors(project.activities), [a for a in left if not a.is_milestone]
    low, high = project.source.given.get("spread", DEFAULT_SPREAD) if project.source else DEFAULT_SPREAD
    guessed = set(project.source.guessed if project.source else ())
    is_assumed = all(activity.id in guessed for activity in work) and bool(work)
    shares = map(_share, (low, 1, high)) if is_assumed else (None,) * 3
    remark = "assumed, until you change it" if is_assumed else None
    yield ["all", counted(len(work), "activity", "activities"), *shares, None, None, None, remark]
    groups = [path_text(a.outline[:depth]) for a in work for depth in range(1, len(a.outline) + 1)]
    for code in codes:
        values = dict.fromkeys(f"{code}={a.codes[code][0]}" for a in work if a.codes.get(code))
        groups += values if len(values) <= _MOST_VALUES else ()
    everything = frozenset(activity.id for activity in work)
    offered = {everything}
    for selector in dict.fromkeys(groups):
        members = everything.intersection(selectors.find(selector))
        if len(members) > 1 and members not in offered:
            offered.add(members)
            yield [selector, counted(len(members), "activity", "activities")]


def _activities(project: Project, left: Sequence[Activity], codes: Sequence[str]) -> Iterator[list[Value]]:
    guessed = set(project.source.guessed if project.source else ())
    for activity in left:
        progress, planned = activity.progress, time_left(activity)
        is_choice = len(activity.modes) > 1 and not progress
        remark = "upkeep, which follows other work unless it gets a range here" if activity.upkeep else ""
        for mode in activity.modes if is_choice else activity.modes[:1]:
            duration = (progress and progress.remaining) or mode.duration
            is_blank = activity.id in guessed or activity.is_milestone
            yield [
                activity.id,
                activity.name,
                *((None,) * 4 if is_blank else _figures(duration, 0 if is_choice else planned)),
                mode.name if is_choice else None,
                demands_text(mode.demands.items()) if is_choice else None,
                remark or ("under way" if progress else None),
                round(planned, 2),
                path_text(activity.outline),
                *(next(iter(activity.codes.get(code, ())), None) for code in codes),
            ]


def _figures(duration: Duration, planned: float) -> list[Value]:
    """The three points, as shares of `planned` unless that is 0, and the distribution."""
    points = (duration.optimistic, duration.likely, duration.pessimistic)
    shape = duration.distribution if duration.distribution in ("pert", "uniform", "lognormal") else None
    return [*(_share(point / planned) if planned else round(point, 6) for point in points), shape]


def _share(factor: float) -> str:
    return f"{factor * 100:.5g}%"
