"""What the benchmark formats share: numbered jobs between two dummies, with one duration a mode."""

from collections.abc import Sequence
from pathlib import PurePath
from typing import NamedTuple

from ccbm import limits
from ccbm.errors import InputError
from ccbm.formats.adjust import with_capacities
from ccbm.formats.options import ReadOptions
from ccbm.model import Activity, Duration, Link, Mode, Project, Resource, Source

PAPER_SPREAD = (0.5, 2.25)
_MOST_DIGITS = 15


class JobMode(NamedTuple):
    """A mode, with a demand for each resource of the file."""

    number: int
    duration: int
    demands: Sequence[int]
    line: int


class Job(NamedTuple):
    """A job, and the line that lists its successors."""

    number: int
    modes: Sequence[JobMode]
    successors: Sequence[int]
    line: int


def whole_number(word: str, line: int) -> int:
    """A number of the file. A sign is read too, so that the model can say what is negative."""
    digits = word.removeprefix("-")
    if not (digits.isascii() and digits.isdigit() and len(digits) <= _MOST_DIGITS):
        raise InputError(f'line {line}: "{word[:40]}" is not a whole number of up to 15 digits; correct it')
    return int(word)


def check_counts(jobs: int, resources: int) -> None:
    """Refuse what a header announces before anything of that size is built."""
    for count, what, least, most in (
        (jobs, "jobs", 1, limits.ACTIVITIES + 2),
        (resources, "resources", 0, limits.RESOURCES),
    ):
        if not least <= count <= most:
            raise InputError(f"the file announces {count:,} {what}; the limits are {least} and {most:,}")


def project_of(jobs: Sequence[Job], resources: list[Resource], kind: str, options: ReadOptions) -> Project:
    """The project without its dummy jobs, with the paper's spread around each duration."""
    spread = options.spread or PAPER_SPREAD
    dummies = set()
    if _is_idle(jobs[0]) and not any(jobs[0].number in job.successors for job in jobs):
        dummies.add(jobs[0].number)
    if _is_idle(jobs[-1]) and not jobs[-1].successors:
        dummies.add(jobs[-1].number)
    real = [job for job in jobs if job.number not in dummies]
    names = [resource.name for resource in resources]

    def mode_of(mode: JobMode) -> Mode:
        duration = Duration.around(mode.duration, spread) if mode.duration > 0 else mode.duration
        demands = dict(zip(names, mode.demands, strict=True))
        return Mode(duration, demands, str(mode.number), place=f"line {mode.line}")

    arcs = {(after, job.number): job.line for job in real for after in job.successors if after not in dummies}
    return Project(
        [Activity(str(j.number), [*map(mode_of, j.modes)], place=f"line {j.line}") for j in real],
        [Link(str(i), str(j), place=f"line {line}") for (j, i), line in sorted(arcs.items())],
        with_capacities(resources, options.capacities),
        name=PurePath(options.file).stem,
        time_step=None if options.spread not in (None, PAPER_SPREAD) else 1,
        start=options.start,
        notes=[
            f"The file has one duration a mode. Each is taken as the likely one of a triangular "
            f"distribution from {spread[0]:g} to {spread[1]:g} times that."
        ],
        source=Source(options.file, kind),
    )


def _is_idle(job: Job) -> bool:
    return len(job.modes) == 1 and job.modes[0].duration == 0 and not any(job.modes[0].demands)
