"""Who does what, when."""

from ccbm.model import Plan
from ccbm.model.wording import number
from ccbm.printing.people import Entry, days_text, is_a_team, rotas_of

_MOST_PEOPLE = 30
_MOST_ENTRIES = 12


def rota_lines(plan: Plan, more: str) -> list[str]:
    """A line for each person or crew. `more` says where the rest is."""
    if not is_a_team(plan.project):
        return []

    def shown(entry: Entry) -> str:
        crew = f" x{number(entry.units)}" if entry.units and entry.units != 1 else ""
        days = days_text(entry, plan.project.unit)
        return f"{entry.id}{crew} {days}" if entry.id else f"({entry.what} {days})"

    rotas, lines = rotas_of(plan), []
    for rota in rotas[:_MOST_PEOPLE]:
        items, rest = list(map(shown, rota.entries[:_MOST_ENTRIES])), len(rota.entries) - _MOST_ENTRIES
        items += [f"and {rest:,} more"] * (rest > 0) + ["no work"] * (not any(e.id for e in rota.entries))
        lines.append(f"{rota.resource.name}{f' ({rota.about})' * bool(rota.about)}: {'; '.join(items)}")
    return lines + [f"and {len(rotas) - _MOST_PEOPLE:,} more: {more}"] * (len(rotas) > _MOST_PEOPLE)
