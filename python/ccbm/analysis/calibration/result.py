"""The answer of `calibrate`, as data and in words."""

from dataclasses import asdict, dataclass
from typing import Any

from ccbm.errors import InputError
from ccbm.files import PathLike, replacing
from ccbm.formats.record import Outcome, write_record
from ccbm.model import Allowance
from ccbm.model.frames import Tabular
from ccbm.model.stored import plain
from ccbm.text.calibration import calibration_blocks
from ccbm.text.screen import Screen
from ccbm.text.words import counted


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
        """How many projects kept the date with no allowance ("default"), the "typical" one and your "own"."""
        return {
            date: sum(p.actual <= getattr(p, date) for p in self.projects)
            for date in ("default", "typical", "own")
        }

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
        return Screen().show(calibration_blocks(self, table))

    def __str__(self) -> str:
        return self.text()

    def __repr__(self) -> str:
        return f"<Calibration on {counted(len(self.projects), 'project')} and {self.activities:,} activities>"
