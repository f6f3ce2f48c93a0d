"""A resource while it is read, and the questions on how many there are of it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from ccbm.errors import suggestion
from ccbm.formats.table.cells import id_key, plain, whole
from ccbm.formats.table.tasks.people import Traits
from ccbm.formats.table.tasks.reading import Reading
from ccbm.formats.table.units import words_of
from ccbm.text import Answer

WORKERS = re.compile(
    r"(r|res|resource) ?\d+|res(ource)?s?\b.*|.*\b(crews?|staff|people|persons|labou?r|manpower|workforce|"
    r"headcount|fte|cranes?|trucks?|machines?|rigs?|devs?|\w*(engineer|technician|worker|developer|designer|"
    r"tester|analyst|electrician|plumber|carpenter|painter|fitter|welder|rigger|joiner|mason|operator|"
    r"labou?rer|excavator|programmer|architect|installer|mechanic|surveyor|inspector|driver|scientist|"
    r"manager|writer)s?)( needed| required)?"
)
OUTSIDE = re.compile(
    r"\b(vendors?|suppliers?|clients?|customers?|external|third.party|3rd.party|council|authority|lieferant|"
    r"kunde)\b|^(sub.?)?contractors?$"
)
_MACHINE = re.compile(
    r"\b(crane|excavator|digger|truck|machine|rig|server|printer|lab|room|oven|kiln)s?( \d+)?$"
)


@dataclass
class Pool:
    """A resource while it is read. `largest` and `total` are of the demands for it so far."""

    name: str
    capacity: float | None = None
    renewable: bool = True
    place: str = ""
    ignored: bool = False
    largest: float = 0
    total: float = 0
    is_named: bool = False
    is_doubtful: bool = False  # its capacity may be one person's hours or percentage
    is_shown: bool = False  # the table's dates show how many there are
    rate: float | None = None
    fees: tuple[float, float] = (0, 0)  # once in all, and for each activity
    traits: Traits = field(default_factory=Traits)
    # Of a skill or of "Ann or Bob", which is no resource: those who can meet it.
    members: "list[Pool] | None" = None

    @property
    def is_equipment(self) -> bool:
        """As its row states, or else as its name suggests. A wrong guess only makes effort take longer."""
        return bool(self.traits.fields.get("equipment", _MACHINE.search(plain(self.name))))

    def ask(self, units: float) -> None:
        """Count a demand."""
        self.largest, self.total = max(self.largest, units), self.total + units
        for member in self.members or ():
            member.ask(min(units, 1))


def is_crew(name: str) -> bool:
    """Whether a name is that of a trade or a team, and not of one person."""
    return name.endswith("s") or bool(WORKERS.fullmatch(plain(name))) or "team" in plain(name)


def meant(name: str, names: Sequence[str]) -> str:
    """A hint at which of the names this is: misspelt, or with more or fewer of its words."""
    words = set(words_of(name))
    alike = (known for known in names if words <= set(words_of(known)) or words >= set(words_of(known)))
    return suggestion(name, names) or next((f' (did you mean "{known}"?)' for known in alike), "")


def ask_how_many(code: str, pools: list[Pool], reading: Reading, listed: Sequence[str] = ()) -> None:
    """Ask about names that nothing gives a capacity. They may be slips for the `listed` ones."""
    if least := {pool.name: max(pool.largest, 1) for pool in pools}:
        answers = [Answer({"capacities": least}, "if each does one at a time")]
        if (most := {pool.name: max(whole(round(pool.total, 9)), 1) for pool in pools}) != least:
            answers.append(Answer({"capacities": most}, "if that work can all run at once"))
        reading.ask(code, *answers, names=list(least), hint=meant(pools[0].name, listed))


def ask_about_namesakes(pools: list[Pool], reading: Reading) -> None:
    """Without a list, "Ann" and "Ann Smith" would count as two people."""
    people = {id_key(pool.name): pool for pool in pools if not is_crew(pool.name)}
    for pool in people.values():
        first, _, rest = pool.name.partition(" ")
        if (rest[:1].isupper() or rest[:1] == "(") and (short := people.get(id_key(first))):
            answer = Answer({"capacities": {short.name: max(short.largest, 1)}}, "if they are not")
            reading.ask("tables.namesakes", answer, name=short.name, other=pool.name)


def ask_about_hours(pools: list[Pool], reading: Reading) -> None:
    """Ask about capacities that may be hours. A name of which some work asks for several is a crew."""
    if hours := {x.name: x.capacity for x in pools if x.is_doubtful and x.renewable and x.largest <= 1}:
        one_each = Answer({"capacities": dict.fromkeys(hours, 1)}, "if each is one person at full time")
        many = Answer({"capacities": hours}, "if there are that many")
        reading.ask("tables.hours-or-people", one_each, many, names=list(hours))
