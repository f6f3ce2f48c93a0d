"""What spoils a risk analysis."""

from collections.abc import Iterator, Mapping, Sequence

from ccbm.model import PlannedActivity, Project
from ccbm.model.wording import abridged


def findings(
    project: Project, rows: Sequence[PlannedActivity], overloads: Mapping[str, tuple[float, float]]
) -> Iterator[str]:
    """Open ends, hard constraints, leads and overloaded resources, among the work that is left."""
    done = {a.id for a in project.activities if a.progress and a.progress.finish is not None}
    if project.links:
        yield from _open_ends(project, [row for row in rows if row.id not in done])
    named = project.source.details.get("hard_constraints") if project.source else None
    if isinstance(named, list) and named:
        yield (
            "Hard constraints hide delay in the tool that made the file, and here they do not stop it: "
            f"{abridged([str(id) for id in named])}."
        )
    leads = [
        f"{k.predecessor} -> {k.successor}" for k in project.links if k.lag < 0 and k.successor not in done
    ]
    if leads:
        yield f"Leads (negative lags) count on work being done before it is: {abridged(leads)}."
    if overloads:
        peaks = [
            f"{name} needs {peak:g} of {most:g}" if most else f"{name} is needed while away"
            for name, (peak, most) in overloads.items()
        ]
        is_table = project.source is not None and project.source.format == "table"
        cure = " That is no fault: ccbm plan moves the work so that it fits." * is_table
        yield f"As it stands, the schedule overloads its resources: {abridged(peaks)}.{cure}"


def _open_ends(project: Project, left: Sequence[PlannedActivity]) -> Iterator[str]:
    """Every project has one end and one beginning that are rightly open."""
    driving = {link.predecessor for link in project.links if link.type[0] == "F"}
    linked = {link.predecessor for link in project.links}
    driven = {link.successor for link in project.links}
    ends = [r for r in left if r.id not in (linked if r.start == r.finish else driving)]
    # So has each project of a portfolio, and a due date gives an open end its meaning.
    ends.sort(key=lambda row: row.finish)
    last = {project.activity(row.id).project: row.id for row in ends}.values()
    if loose := [row.id for row in ends if row.id not in last and project.activity(row.id).due is None]:
        yield f"Open ends: no link leaves the finish of {abridged(loose)}, so a delay there moves nothing."
    if project.source and project.source.stored:
        starts = [r for r in left if r.id not in driven and not project.activity(r.id).progress]
        if loose := [row.id for row in starts if row.start > 0]:
            yield f"Open starts: only a date holds {abridged(loose)}, so no delay can reach them."
