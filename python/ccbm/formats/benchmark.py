"""What the benchmark formats share: numbered jobs between two dummies, with one duration a mode."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from itertools import groupby
from math import log, sqrt
from pathlib import Path, PurePath
from tempfile import TemporaryDirectory
from typing import NamedTuple, TypeVar

from ccbm import limits
from ccbm.errors import InputError
from ccbm.formats.adjust import with_capacities
from ccbm.formats.options import ReadOptions
from ccbm.model import Activity, Duration, Link, Mode, Project, Resource, Source
from ccbm.text import Finding

PAPER_SPREAD = (0.5, 2.25)
_MOST_DIGITS = 15
_FINE_STEP = 0.05  # for continuous distributions, which whole steps would bias

DISTRIBUTIONS: dict[str, Callable[[int], Duration]] = {
    "U1": lambda d: Duration(d - sqrt(d), d, d + sqrt(d), "uniform"),
    "U2": lambda d: Duration(0, d, 2 * d, "uniform"),
    "EXP": lambda d: Duration(d * log(10 / 9), d, d * log(10), "exponential"),  # with its P10 and P90
    "B1": lambda d: Duration(d / 2, d, 2 * d, "b1"),
    "B2": lambda d: Duration(d / 2, d, 2 * d, "b2"),
}
"""The five distributions of research on stochastic scheduling. Each has a file's duration d as its mean."""

Instance = TypeVar("Instance")


class JobMode(NamedTuple):
    """A mode, with a demand for each resource of the file."""

    number: int
    duration: int
    demands: Sequence[int]
    line: int = 0


class Job(NamedTuple):
    """A job, and the line that lists its successors. In a portfolio it has an id, a project and a release."""

    number: int
    modes: Sequence[JobMode]
    successors: Sequence[int]
    line: int = 0
    id: str = ""
    project: str = ""
    release: int = 0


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


def parsed(parse: Callable[[Path], Instance], data: bytes, kind: str) -> Instance:
    """What a parser of the package psplib makes of a file. It reads only from a path, and checks nothing."""
    damaged = InputError(Finding("schedules.damaged-benchmark", kind=kind))
    if re.search(rb"\d{8}", data):  # as a count, it would be a list that fills the memory
        raise damaged
    with TemporaryDirectory(prefix="ccbm-") as folder:
        (path := Path(folder, "instance")).write_bytes(data.removeprefix(b"\xef\xbb\xbf"))
        try:
            return parse(path)
        except (AssertionError, LookupError, StopIteration, ValueError):
            raise damaged from None


def project_of(
    jobs: Sequence[Job],
    resources: list[Resource],
    kind: str,
    options: ReadOptions,
    demanded: Sequence[str] = (),
) -> Project:
    """The project without its dummy jobs, with the paper's spread around each duration.

    A mode's demands are for the names in `demanded`, which by default are those of the resources.
    """
    check_counts(len(jobs), len(resources))
    spread, names = options.spread or PAPER_SPREAD, demanded or [resource.name for resource in resources]
    followers, dummies = {after for job in jobs for after in job.successors}, set()
    for _, members in groupby(jobs, lambda job: job.project):
        project = list(members)
        if _is_idle(project[0]) and project[0].number not in followers:
            dummies.add(project[0].number)
        if _is_idle(project[-1]) and not project[-1].successors:
            dummies.add(project[-1].number)
    real = [job for job in jobs if job.number not in dummies]
    ids = {job.number: job.id for job in jobs if job.id}

    ranged: Callable[[int], Duration] = partial(Duration.around, spread=spread)
    step: float | None = 1 if spread == PAPER_SPREAD else None
    note = Finding("schedules.benchmark-ranges", low=spread[0], high=spread[1])
    if name := options.distribution:
        ranged, step, note = (
            DISTRIBUTIONS[name],
            _FINE_STEP,
            Finding("risk.benchmark-distribution", name=name),
        )

    def id_of(number: int) -> str:
        return ids.get(number, str(number))

    def mode_of(mode: JobMode) -> Mode:
        duration = ranged(mode.duration) if mode.duration > 0 else mode.duration
        demands = dict(zip(names, mode.demands, strict=True))
        return Mode(duration, demands, str(mode.number), place=_place(mode.line))

    def activity_of(job: Job) -> Activity:
        modes, place = [*map(mode_of, job.modes)], _place(job.line)
        return Activity(
            id_of(job.number), modes, earliest_start=job.release or None, project=job.project, place=place
        )

    arcs = {(after, job.number): job.line for job in real for after in job.successors if after not in dummies}
    return Project(
        map(activity_of, real),
        [Link(id_of(i), id_of(j), place=_place(line)) for (j, i), line in sorted(arcs.items())],
        with_capacities(resources, options.capacities),
        name=PurePath(options.file).stem,
        time_step=step,
        start=options.start,
        notes=[note],
        source=Source(options.file, kind),
    )


def _place(line: int) -> str:
    return f"line {line}" if line else ""


def _is_idle(job: Job) -> bool:
    return len(job.modes) == 1 and job.modes[0].duration == 0 and not any(job.modes[0].demands)
