"""A due date that is stated for a summary, and not for an activity."""

from collections.abc import Hashable, Iterable, Sequence
from typing import TypeVar

Member = TypeVar("Member", bound=Hashable)


def last_of(members: Sequence[Member], arcs: Iterable[tuple[Member, Member]]) -> list[Member]:
    """Those of a group that can finish last. Each of `arcs` has its second finish after its first."""
    inside = set(members)
    followed = {before for before, after in arcs if after in inside}
    return [member for member in members if member not in followed]
