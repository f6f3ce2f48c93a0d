"""What spoils a risk analysis."""

from collections.abc import Iterator, Mapping, Sequence

from ccbm.analysis.check.quality import link_label, stated_links
from ccbm.model import Link, PlannedActivity, Project, Source
from ccbm.text import Finding


def findings(
    project: Project, rows: Sequence[PlannedActivity], overloads: Mapping[str, tuple[float, float]]
) -> Iterator[Finding]:
    """Open ends, hard constraints, leads and overloaded resources, among the work that is left."""
    source, links = project.source or Source(), stated_links(project)
    done = {activity.id for activity in project.activities if activity.is_finished}
    skipped = done | {row.id for row in source.stored if row.is_added}
    if links:
        yield from _open_ends(project, links, [row for row in rows if row.id not in skipped])
    if source.hard_constraints:
        yield Finding("check.hard-constraints", ids=source.hard_constraints)
    if leads := [link_label(link) for link in links if link.lag < 0 and link.successor not in done]:
        yield Finding("check.leads", links=leads)
    if overloads:
        peaks = [
            f"{name} needs {peak:g} of {most:g}" if most else f"{name} is needed while away"
            for name, (peak, most) in overloads.items()
        ]
        yield Finding("check.overloads", peaks=peaks)


def _open_ends(project: Project, links: Sequence[Link], left: Sequence[PlannedActivity]) -> Iterator[Finding]:
    """Every project has one end and one beginning that are rightly open."""
    driving = {link.predecessor for link in links if link.type[0] == "F"}
    linked = {link.predecessor for link in links}
    driven = {link.successor for link in project.links}
    ends = [r for r in left if r.id not in (linked if r.start == r.finish else driving)]
    # So has each project of a portfolio, and a due date gives an open end its meaning.
    ends.sort(key=lambda row: row.finish)
    last = {project.activity(row.id).project: row.id for row in ends}.values()
    if loose := [row.id for row in ends if row.id not in last and project.activity(row.id).due is None]:
        yield Finding("check.open-ends", ids=loose)
    if project.source and project.source.stored:
        starts = [r for r in left if r.id not in driven and not project.activity(r.id).progress]
        if loose := [row.id for row in starts if row.start > 0]:
            yield Finding("check.open-starts", ids=loose)
