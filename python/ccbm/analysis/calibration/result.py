"""The answer of `calibrate`, as data and in words."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any

from ccbm.errors import InputError
from ccbm.files import PathLike, replacing
from ccbm.formats.record import Outcome, write_record
from ccbm.model import Allowance
from ccbm.model.frames import Tabular
from ccbm.model.stored import plain
from ccbm.model.wording import confidence, counted, printable

_FEW = 10  # projects, below which the typical values count for much
_DATES = {
    "default": "With --allowance none",
    "typical": "With --allowance typical",
    "own": "With your own allowance",
}


@dataclass(frozen=True, slots=True)
class PastProject:
    """A finished project's planned and actual length, and the lengths that ccbm would have promised.

    `default` has no allowance, `typical` has the typical one, and `own` that of the other past projects.
    """

    name: str
    planned: float
    actual: float
    default: float
    typical: float
    own: float = 0


@dataclass(frozen=True, repr=False)
class Calibration(Tabular):
    """What finished work says. Intervals have 95% confidence, and a figure without evidence is None.

    Attributes
    ----------
    projects, activities
        The finished projects, and the number of finished activities.
    spread, spread_interval
        The `spread` that fits the activities, and an interval for each of its two factors.
    bias, sigma
        The median of the projects' actual / planned, and the standard deviation of its logarithm.
    allowance
        The factor on the next project's planned length. It is wider than `sigma` by what is still unknown.
        It suits a project without ranges as it is. For any other, pass the table itself as the allowance.
    """

    _MAIN_TABLE = "projects"

    beta: float
    projects: tuple[PastProject, ...]
    activities: int
    spread: tuple[float, float] | None
    spread_interval: tuple[tuple[float, float], tuple[float, float]] | None
    bias: float | None = None
    bias_interval: tuple[float, float] | None = None
    sigma: float | None = None
    sigma_interval: tuple[float, float] | None = None
    allowance: Allowance | None = None
    notes: tuple[str, ...] = ()

    @property
    def kept(self) -> dict[str, int]:
        """How many of the projects kept their "default", their "typical" and their "own" date."""
        return {date: sum(p.actual <= getattr(p, date) for p in self.projects) for date in _DATES}

    def write_table(self, path: PathLike, *, force: bool = False) -> None:
        """Write the table of past projects (.xlsx, .csv or .tsv) that an allowance is read from."""
        if not self.projects:
            raise InputError("no whole project is finished, so there is no table to write", str(path))
        with replacing(force):
            write_record(tuple(Outcome(p.name, p.planned, p.actual) for p in self.projects), path)

    def to_dict(self) -> dict[str, Any]:
        """What `ccbm calibrate --json` prints."""
        return {"format": "ccbm-calibration", "version": 1, "kept": self.kept, **plain(asdict(self))}

    def text(self, table: str = "FILE") -> str:
        """In words. `table` is how the advice names the table of past projects."""
        return "\n".join(map(printable, self._lines(table)))

    def __str__(self) -> str:
        return self.text()

    def __repr__(self) -> str:
        return f"<Calibration on {counted(len(self.projects), 'project')} and {self.activities:,} activities>"

    def _lines(self, table: str) -> Iterator[str]:
        count = len(self.projects)
        if self.allowance and self.bias_interval and self.sigma_interval:
            finished, sure = counted(count, "finished project"), confidence(self.beta)
            yield f"Of {finished}, ccbm's {sure} date would have been kept by:"
            for date, kept in self.kept.items():
                how = ", each judged by the others" * (date == "own")
                yield f"  {_DATES[date]:<26}{kept:,} ({kept / count:.0%}){how}"
            yield ""
            bias = f"{self.bias:.2f} times its planned length {_within(self.bias_interval)}"
            yield f"Bias       a project takes {bias}"
            yield f"Sigma      projects scatter round that by {self.sigma:.2f} {_within(self.sigma_interval)}"
            yield (
                f"Allowance  {self.allowance.median:.2f} times the planned length, with a sigma of "
                f"{self.allowance.sigma:.2f}, which includes that uncertainty"
            )
        else:
            yield "No whole project is finished, so these files cannot tell how often dates are kept."
        flags = f"--allowance {table if count else 'typical'}"
        if self.spread and self.spread_interval:
            (low, high), ends = self.spread, self.spread_interval
            yield (
                f"Spread     {low:g} {_within(ends[0])} to {high:g} {_within(ends[1])} times the planned "
                f"duration, from {counted(self.activities, 'activity', 'activities')}"
            )
            flags = f"--spread {low:g} {high:g} {flags}"
        else:
            yield "Spread     keep the default: only finished activities can tell a better one"
        yield (
            "The brackets hold 95% intervals."
            + " With so few projects, the figures lean on typical ones." * (0 < count < _FEW)
        )
        yield from ("", f"Plan with: {flags}")
        if self.notes:
            yield from ("", "Assumptions", *(f"- {note}" for note in self.notes))


def _within(interval: tuple[float, float]) -> str:
    return f"({interval[0]:.2f} to {interval[1]:.2f})"
