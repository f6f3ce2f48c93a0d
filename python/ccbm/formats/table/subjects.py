"""What a column speaks of, by its title and by its cells. One that speaks of nothing cannot change a plan."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from ccbm.formats.table.cells import CACHED, Cell, id_key, is_flag, plain, text
from ccbm.formats.table.numbers import MONEY, kind, usual_kind
from ccbm.formats.table.units import title_words, words_of
from ccbm.model import Project

Subject = Literal["dates", "time", "people", "ids", "money", "shares", "a status", "yes or no", "figures"]
State = Literal["open", "running", "paused", "done", "cancelled"]

_STATES: dict[State, str] = {
    "open": "open|new|to ?do|backlog|not ?started|not yet started|planned|pending|ready|scheduled|upcoming|"
    "selected for development|tk notstart|offen|geplant|nicht (begonnen|gestartet)|a faire|non (demarre|"
    "commence)e?|pendiente|por hacer|tareas por hacer|no iniciad[ao]|pendente|a fazer|nao iniciad[ao]|"
    "planejad[ao]|da fare|te doen|к выполнению|не начат[ао]?|未开始|待办",
    "running": "in ?progress|started|running|ongoing|active|underway|doing|wip|working on it|in (review|test|"
    "testing|qa|development)|tk active|in (arbeit|bearbeitung)|en cours|en (curso|progreso|proceso)|"
    "em (andamento|progresso)|in corso|bezig|в работе|进行中",
    "paused": "(on hold|blocked)( .+)?|hold|paused|suspended|stuck|deferred|postponed|parked|"
    "(waiting (for|on)|awaiting) .+|pausiert|en (pause|attente|espera)|em espera|"
    "pausad[ao]|sospes[ao]|приостановлен[ао]?|暂停",
    "done": "done|completed?|finish|finished|closed|resolved|shipped|released|delivered|tk complete|"
    "erledigt|fertig|abgeschlossen|geschlossen|terminee?|fait|achevee?|(terminad|completad|finalizad|"
    "concluid|cerrad|hech|feit|list|completat|fatt)[ao]|klaar|gereed|afgerond|готово|выполнен[ао]?|"
    "завершен[ао]?|已?完成",
    "cancelled": "cancell?ed|dropped|de ?scoped|out of scope|abandoned|withdrawn|removed|not needed|rejected|"
    "declined|denied|refused|not approved|no longer needed|(won ?t|will not) (do|fix)|duplicate|obsolete|"
    "abgebrochen|abgelehnt|storniert|annulee?|refusee?|(cancelad|rechazad|rejeitad|annullat)[ao]|"
    "geannuleerd|отменен[ао]?|已?取消",
}

# Prose, and what is worked out from a plan or recorded after it. One such word makes a title harmless.
_NO_INPUT = re.compile(
    r"\b(notes?|comments?|remarks?|descri\w+|details?|reasons?|criteri\w+|objectives?|goals?|outcomes?|"
    r"deliverables?|outputs?|url|e ?mail|phone|mobile|colou?r|attachments?|currency|observa\w+|bemerkung\w*|"
    r"kommentar\w*|notiz\w*|notas?|comentarios?|commentaires?|float|slack|puffer|marge|holgura|folga|"
    r"varian\w+|var|std|stdev|sd|sigma|deviation|critical\w*|[el][sf]|(early|late|latest|earliest) (start|"
    r"finish|end)|baseline|crash\w*|rush|slope|spent|logged|tracked|actual (dur\w*|costs?|work|efforts?|"
    r"hours|days|time)|overtime|ovt|accrue|cumul\w+|ratio|score|rating|exposure|emv|"
    r"expected (monetary )?value|severity|points?|overdue|late|rolled|σ)\b|备注|说明|描述|備考|비고|노트|"
    r"примечан|коммент"
)
# A tracker's records of who touched a card and when. The rest of the title may still speak of something.
_RECORDS = re.compile(
    r"\b(creat\w+|updated?|modified|changed|viewed|resolved|resolution|raised|identified|requested|"
    r"submitted|approved|approver|reviewed|reporter|author|watch\w+|votes?|labels?|tags?|priorit\w+|prio|"
    r"rank|sprints?|versions?|revision|components?|environment|archived|status category|first response|"
    r"last activity|added|time status|cost cent(er|re)|account|subtasks?( ids)?|checklist\w*|accountable|"
    r"consulted|informed|sponsor|manager|project (lead|key|type)|completed by|(issue|parent|assignee|card|"
    r"list|board) (id|key|summary)|(in|out)ward issue link|erstellt|aktualisiert|informador|resolucion|"
    r"autor|rapporteur|creada|actualizada|criado|atualizado)\b"
)
_GLUE = re.compile(r"\b(date|time|at|on|by|id|last|text|due)\b")
# Ways to sort and count things. Their figures and names are no ids, people or times.
_GROUPS = re.compile(
    r"\b(phases?|fase|stage|etapa|categor\w+|section|list|bucket|folder|space|board|epic|group|area|zone|"
    r"floor|room|location|site|type|tipo|typ|module|stream|workstream|project|projects|wbs|code|key|id|no|nr|"
    r"number|ref|index|order|seq\w*|qty|quantity|weight|department|dept|milestone|release)\b|#"
)
_TITLES: dict[Subject, str] = {
    "money": r"cost|price|budget|\b(rates?|fees?|salary|wages?|pay|spend|capex|overheads?)\b|kosten|preis|"
    r"\b(cout|prix|tarif\w*|custo|preco|precio)|стоимост|成本|费用|비용",
    "shares": r"probab|likelihood|\b(chance|odds|availab\w+|allocat\w+|utili[sz]\w+|fte|capacity)\b|"
    r"wahrscheinl|вероятност|概率",
    "time": r"\b(start\w*|begin\w*|finish\w*|end|ends|due|deadline|until|dur\w*|dates?|time|lag|delay\w*|"
    r"wait\w*|buffers?|unavailable|away|effort|estimat\w+|calendar|shifts?|leave|vacation|holidays?|"
    r"absen\w+|off|weekly|daily|hourly|frequency|recurr\w+|constraint|eta|termin|datum|fecha|aufwand|"
    r"urlaub)\b|dauer",
    "people": r"\b(owners?|assign\w+|responsible|who|people|persons?|resources?|crews?|staff|workers?|"
    r"skills?|teams?|helpers?|equipment|machines?|rigs?|cranes?)\b",
    "ids": r"predec|succe[se]|depend|prereq|\b(block(s|ed|ing|ers?)|after|before|follows)\b",
    "a status": r"\b(active|inactive|cancell?ed|optional|included?|excluded?)\b|^(employment )?status$",
}
_TIME_WORDS = re.compile(
    r"((mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(days?)?( (and|to|only|off))? ?)+|(half|full) days?|"
    r"[\d ]+(h|hrs?|hours?|days?) (per |a )?(day|week|wk|month)|(hours?|hrs|days|weeks|months)( (per |"
    r"a )?(day|week|wk|month))?|am|pm|mornings?|afternoons?|nights?|weekends?|part time|hourly|daily|weekly|"
    r"monthly|per (hour|day|week)"
)
_STATE_WORDS = re.compile(
    "occurred|happened|reali[sz]ed|retired|expired|opportunity|shared|left|inactive|resigned"
)
_DAYS = re.compile(
    r"\d{4}-\d\d-\d\d\b.{0,30}|(\d\d?\W{1,3}){1,2}(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)\w*\b.{0,20}"
)
_AMOUNT = re.compile(rf"{MONEY} ?\d.{{0,30}}|[\d.,' ]+k? ?{MONEY}(\W.{{0,12}})?")
_DEFAULTS = ("active", "standard", "default", "as soon as possible", "auto scheduled", "full time", "100%")
_LONGEST_VALUE = 200
_MOST_WORDS = 6  # of a title; a longer one is a sentence, whose words prove nothing
_SAMPLE = 2_000


@dataclass(frozen=True)
class Known:
    """What the project has. `names_work` tells a cell that lists activities, and `people` are `id_key`s."""

    names_work: Callable[[Cell], bool] = lambda cell: False
    people: Collection[str] = ()

    @classmethod
    def of(cls, project: Project) -> "Known":
        """The ids and the resources of a project."""
        return cls(lambda cell: text(cell) in project.index, {id_key(r.name) for r in project.resources})


@lru_cache(maxsize=CACHED, typed=True)
def state_of(cell: Cell) -> State | None:
    """What a status says, or None if its words are not known.

    Examples
    --------
    >>> state_of("In Progress"), state_of("Won't do"), state_of("✓ Erledigt"), state_of("Amber")
    ('running', 'cancelled', 'done', None)
    """
    words = " ".join(words_of(text(cell)[:60]))
    return next((state for state, pattern in _STATES.items() if re.fullmatch(pattern, words)), None)


def is_record(title: str) -> bool:
    """Whether a title names prose, a result or a tracker's bookkeeping, so that its cells do not matter."""
    words = " ".join(title_words(title)[0])
    if _NO_INPUT.search(words):
        return True
    return bool(_RECORDS.search(words)) and not _of_words(_GLUE.sub("", _RECORDS.sub("", words)))


def is_group(title: str) -> bool:
    """Whether a title names a way to sort the rows, such as a phase or an area."""
    return bool(_GROUPS.search(" ".join(title_words(title)[0])))


def subject_of(title: str, cells: Sequence[Cell], known: Known, is_full: bool = False) -> Subject | None:
    """What the filled `cells` of a column speak of. It `is_full` if no row leaves it blank.

    Examples
    --------
    >>> subject_of("Xyz", ["$400"], Known()), subject_of("Created", ["2027-03-01"], Known())
    ('money', None)
    """
    values = list(dict.fromkeys(cells))[:_SAMPLE]
    if is_record(title) or all(map(is_zero, values)):
        return None
    if is_full and len(values) == 1 and (plain(values[0]) in _DEFAULTS or (is_flag(values[0]) and cells[1:])):
        return None
    words, _, unit = title_words(title)
    shown, titled = _of_values(values), _of_words(" ".join(words)) if len(words) <= _MOST_WORDS else None
    if id_key(title) in known.people:
        titled = "people"
    elif unit and (shown or re.search(r"\d", text(values[0]))):
        titled = "time"
    if shown not in (None, "figures", "yes or no"):
        return shown
    if is_group(title) and not titled:
        return None
    if any(_names_people(value, known) for value in values):
        return "people"
    if 2 * sum(map(known.names_work, values[:200])) >= len(values[:200]) and not (shown and titled):
        return "ids"
    return titled or shown


def _of_words(words: str) -> Subject | None:
    return next((subject for subject, pattern in _TITLES.items() if re.search(pattern, words)), None)


def _of_values(values: Sequence[Cell]) -> Subject | None:
    short = [plain(value) for value in values if len(text(value)) <= _LONGEST_VALUE]
    kinds = {kind(value) for value in values}
    if any(_AMOUNT.fullmatch(value) for value in short):
        return "money"
    if any(re.fullmatch(r"[\d., ]+%", value) for value in short):
        return "shares"
    if usual_kind(values) == "date" or any(_DAYS.fullmatch(x) for x in short):
        return "dates"
    may_be_tonnes = re.search(r"\d ?[tgu]$", "".join(short[:1]))
    is_length = usual_kind(values) == "length" and not may_be_tonnes
    if is_length or any(_TIME_WORDS.fullmatch(" ".join(words_of(x))) for x in short):
        return "time"
    if any(state_of(x) in ("done", "paused", "cancelled") or _STATE_WORDS.fullmatch(x) for x in short):
        return "a status"
    if "number" not in kinds and all(map(is_flag, values)):
        return "yes or no"
    return "figures" if 2 * sum(kind(value) != "text" for value in values) >= len(values) else None


def _names_people(cell: Cell, known: Known) -> bool:
    names = re.split(r"[;,/&+|]| and | or ", text(cell)[:_LONGEST_VALUE])
    return kind(cell) == "text" and all(id_key(name) in known.people for name in names if name.strip())


def is_zero(cell: Cell) -> bool:
    """Whether a cell is 0, of any unit."""
    return bool(re.fullmatch(rf"{MONEY}? ?0[0.,]* ?(%|{MONEY}|[a-z]{{0,6}})\??( ?/ ?\w+)?", plain(cell)[:40]))
