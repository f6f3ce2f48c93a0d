"""Upkeep, such as site offices or supervision, which lasts as long as other work and drives nothing."""

from collections import defaultdict
from collections.abc import Iterable

from ccbm.model.fields import ProjectFields
from ccbm.model.parts import Link


def upkeep_ends(project: ProjectFields) -> dict[str, list[str]]:
    """For each upkeep that is not finished, the activities whose latest finish ends it."""
    upkeep = {a.id for a in project.activities if a.upkeep and not a.is_finished}
    return tied_finishes(project.links, upkeep) if upkeep else {}


def tied_finishes(links: Iterable[Link], ids: set[str]) -> dict[str, list[str]]:
    """The other activities to which the finish of each of these is linked, in either direction."""
    tied = defaultdict(list)
    for link in links:
        if link.successor in ids and link.type[1] == "F" and link.predecessor not in ids:
            tied[link.successor].append(link.predecessor)
        elif link.predecessor in ids and link.type[0] == "F" and link.successor not in ids:
            tied[link.predecessor].append(link.successor)
    return dict(tied)
