"""Who does what, when."""

from typing import NamedTuple

from ccbm.model import Plan
from ccbm.printing.people import Entry, Rota, days_text, is_a_team, rotas_of

_MOST_ROWS = 1_500


class People(NamedTuple):
    """Each list with its entries and their days. `left_out` counts the lists that have no room."""

    lists: list[tuple[Rota, list[tuple[Entry, str]]]]
    are_open: bool
    left_out: int


def people_of(plan: Plan) -> People | None:
    """The lists of a plan, if anyone has work."""
    rotas, lists, room = rotas_of(plan), [], _MOST_ROWS
    for rota in rotas:
        if len(rota.entries) <= room:
            room -= len(rota.entries)
            lists.append((rota, [(entry, days_text(entry, plan.project.unit)) for entry in rota.entries]))
    are_open = is_a_team(plan.project) and _MOST_ROWS - room <= 100
    return People(lists, are_open, len(rotas) - len(lists)) if lists else None
