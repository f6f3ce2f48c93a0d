"""What makes durations vary beyond their own estimates: risks, common causes and the weather."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from ccbm.errors import InputError
from ccbm.model.duration import Duration, DurationLike, as_duration
from ccbm.model.frozen import as_texts, set_field, unique_texts
from ccbm.model.stored import stored

RISK_TYPES = ("threat", "opportunity")
RISK_STATUSES = ("open", "closed", "occurred")
RISK_APPLIES = ("each", "shared")
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")


@dataclass(frozen=True, slots=True, init=False)
class Mitigation:
    """Something that can be bought to make a threat less likely or smaller, or an opportunity more so.

    Parameters
    ----------
    name, cost
        What is done, and its price.
    probability, impact
        Those of the risk once it is bought. None leaves one as it is.
    bought
        Whether it is decided on. A plan's project has those that the search bought marked so.

    Examples
    --------
    >>> survey = Mitigation("Survey first", 5000, probability=0.02)
    >>> Risk("Asbestos", 0.3, 10, ["strip"], mitigation=survey).mitigated.probability
    0.02
    """

    name: str
    cost: float
    probability: float | None
    impact: Duration | None
    bought: bool

    def __init__(
        self,
        name: str,
        cost: float,
        probability: float | None = None,
        impact: DurationLike | None = None,
        bought: bool = False,
    ) -> None:
        set_field(self, "name", str(name))
        set_field(self, "cost", cost or 0)
        set_field(self, "probability", probability)
        set_field(self, "impact", None if impact is None else as_duration(impact))
        set_field(self, "bought", bool(bought))


@dataclass(frozen=True, slots=True, init=False)
class Risk:
    """An event that happens with some probability, and then changes the work that is left of its activities.

    Parameters
    ----------
    name, probability
        What may happen, and its chance. That stands until you change it, however the work goes.
    impact
        The time that it adds to each of its activities. A negative one saves time.
    activities
        Their ids, or selectors. A risk that only has a cost, or only brings activities about, needs none.
    relative
        Whether the impact is a share of each duration, so that 0.2 multiplies it by 1.2.
    type
        "threat" or "opportunity". An opportunity saves its impact and its cost.
    status
        "open", "closed" if it can no longer happen, or "occurred" if it is certain.
    applies
        "each", or "shared" if one delay is split among the activities, in proportion to their durations.
    cost, cost_min, cost_max
        What it most likely costs if it happens, and the ends of a triangular range.
    mitigation
        What can be bought against it.

    Examples
    --------
    >>> Risk("Permit appealed", 0.2, (5, 10, 20), ["permit"]).impact.likely
    10
    >>> Risk("Good ground", 0.4, 0.1, ["dig"], relative=True, type="opportunity", cost=(1, 2, 6)).costs
    (-6, -2, -1)
    """

    name: str
    probability: float
    impact: Duration
    activities: tuple[str, ...]
    relative: bool
    type: str = field(metadata=stored(choices=RISK_TYPES))
    status: str = field(metadata=stored(choices=RISK_STATUSES))
    applies: str = field(metadata=stored(choices=RISK_APPLIES))
    cost: float
    cost_min: float | None
    cost_max: float | None
    mitigation: Mitigation | None
    place: str = field(compare=False, repr=False)

    def __init__(
        self,
        name: str,
        probability: float,
        impact: DurationLike = 0,
        activities: Iterable[str] = (),
        *,
        relative: bool = False,
        type: str = "threat",
        status: str = "open",
        applies: str = "each",
        cost: float | Sequence[float] = 0,
        cost_min: float | None = None,
        cost_max: float | None = None,
        mitigation: Mitigation | None = None,
        place: str = "",
    ) -> None:
        if not isinstance(mitigation, Mitigation | None):
            raise InputError(
                f'risk "{name}": its mitigation must be such as Mitigation("Survey", 5000, 0.02)'
            )
        if isinstance(cost, list | tuple) and len(cost) == 3:
            cost_min, cost, cost_max = cost
        set_field(self, "name", str(name))
        set_field(self, "probability", probability)
        set_field(self, "impact", as_duration(impact))
        set_field(self, "activities", unique_texts(activities))
        set_field(self, "relative", bool(relative))
        for key, word in (("type", type), ("status", status), ("applies", applies)):
            set_field(self, key, str(word).lower())
        set_field(self, "cost", cost or 0)
        set_field(self, "cost_min", cost_min)
        set_field(self, "cost_max", cost_max)
        set_field(self, "mitigation", mitigation)
        set_field(self, "place", place)

    @property
    def change(self) -> tuple[float, float, float]:
        """The least, the likely and the most that it adds. A saving is negative."""
        return self._signed(self.impact.optimistic, self.impact.likely, self.impact.pessimistic)

    @property
    def costs(self) -> tuple[float, float, float]:
        """The least, the likely and the most that it costs. A saving is negative."""
        least, most = (self.cost if end is None else end for end in (self.cost_min, self.cost_max))
        return self._signed(least, self.cost, most)

    def _signed(self, least: float, likely: float, most: float) -> tuple[float, float, float]:
        """An opportunity's figures are savings, unless they are written as negative already."""
        is_saving = self.type == "opportunity" and least + likely + most > 0
        return (-most, -likely, -least) if is_saving else (least, likely, most)

    @property
    def is_opportunity(self) -> bool:
        """Whether it is stated as one, or can only save time."""
        return self.type == "opportunity" or self.impact.optimistic < 0 >= self.impact.pessimistic

    @property
    def is_mitigated(self) -> bool:
        """Whether it has a mitigation that is bought."""
        return self.mitigation is not None and self.mitigation.bought

    @property
    def mitigated(self) -> "Risk":
        """What is left of it once its mitigation is bought."""
        if (after := self.mitigation) is None:
            return self
        probability = self.probability if after.probability is None else after.probability
        return replace(self, probability=probability, impact=after.impact or self.impact, mitigation=None)

    @property
    def effective(self) -> "Risk":
        """The risk that the project runs, with its mitigation if that is bought, and by its status."""
        risk = self.mitigated if self.is_mitigated else self
        return risk if self.status == "open" else replace(risk, probability=int(self.status == "occurred"))


@dataclass(frozen=True, slots=True)
class CommonCause:
    """Something, such as a crew or the ground, that makes a group of activities run long or short together.

    Parameters
    ----------
    name
        What the activities have in common.
    correlation
        From 0 to 1, between any two of the group, in a Gaussian copula. Each duration keeps its own
        distribution. The correlations of one activity's causes add up to at most 1.
    activities
        Their ids, or selectors.

    Examples
    --------
    >>> CommonCause("Ground", 0.6, ["dig", "pour"]).activities
    ('dig', 'pour')
    """

    name: str
    correlation: float
    activities: Sequence[str]
    place: str = field(default="", compare=False, repr=False, kw_only=True)

    def __post_init__(self) -> None:
        set_field(self, "activities", unique_texts(self.activities))


@dataclass(frozen=True, slots=True)
class Weather:
    """A chance of losing a working day. The activities of one name lose the same days.

    Parameters
    ----------
    name
        Several entries may have one name. Where they cover the same activity and month, the last holds.
    probability
        That a working day is lost, independently of other days.
    activities
        Their ids, or selectors. Without any, those of the other entries of its name.
    months
        Numbers from 1, or English names. Without any, it holds all year.

    Examples
    --------
    >>> Weather("Frost", 0.4, ["pour"], ["Dec", "January", 2]).months
    (1, 2, 12)
    """

    name: str
    probability: float
    activities: Sequence[str] = ()
    months: Sequence[int | str] = ()
    place: str = field(default="", compare=False, repr=False, kw_only=True)

    def __post_init__(self) -> None:
        words = {word.strip().lower() for word in as_texts(self.months)}
        numbers = {
            word: number
            for number, month in enumerate(MONTHS, 1)
            for word in words
            if word == str(number) or (word.isalpha() and word[:3] == month)
        }
        unknown = sorted(words - numbers.keys() - {"all"})  # left for the checks to refuse
        set_field(self, "name", str(self.name))
        set_field(self, "activities", unique_texts(self.activities))
        set_field(self, "months", (*sorted(() if "all" in words else set(numbers.values())), *unknown))
