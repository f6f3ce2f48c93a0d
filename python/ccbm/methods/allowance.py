"""What a user gives as an allowance, made part of the project."""

import os
from dataclasses import replace
from math import exp, log, sqrt
from typing import Any

from ccbm import limits
from ccbm.engine import Engine, Run, Stream
from ccbm.errors import InputError
from ccbm.files import PathLike
from ccbm.formats.options import ReadOptions
from ccbm.methods.as_is import links_only
from ccbm.model import Allowance, Project
from ccbm.model.allowance import NONE, TYPICAL
from ccbm.model.frames import is_frame
from ccbm.model.numbers import is_number
from ccbm.text import Finding, coded

AllowanceLike = Allowance | float | PathLike | Any
"""An `Allowance`, a sigma, "default", "none", "typical", or a table of past projects: a file or a frame."""

_SCENARIOS = 4_096
_CURE = 'give "default", "none", "typical", a sigma such as 0.25, or a table of past projects'
_WORDS = {"default": None, "none": NONE, "typical": TYPICAL}


def with_allowance(project: Project, allowance: AllowanceLike | None) -> Project:
    """The project with this setting. None leaves it with its own, and 0 is the same as "none"."""
    if allowance is None:
        return project
    outdated = coded(project.notes, "allowance.record", "allowance.record-reading", "allowance.very-early")
    notes = [note for note in project.notes if note not in outdated]
    if isinstance(allowance, str):
        allowance = _spelt(allowance)
    if is_number(allowance):
        allowance = Allowance(float(allowance))  # type: ignore[arg-type]
    elif isinstance(allowance, str | os.PathLike) or is_frame(allowance):
        allowance, said = _from_record(project, allowance)
        notes += said
    elif not isinstance(allowance, Allowance | None):
        raise InputError(f"the allowance is {allowance!r}; {_CURE}")
    if allowance and (faults := list(allowance.faults())):
        raise InputError(faults)
    return replace(project, allowance=allowance, notes=tuple(notes))


def _spelt(text: str) -> Allowance | float | str | None:
    """The value of a word or a number. Any other text names a file."""
    word = text.strip().lower()
    if word in _WORDS:
        return _WORDS[word]
    try:
        return float(word.removesuffix("%").replace(",", ".")) / (100 if word.endswith("%") else 1)
    except ValueError:
        if not os.path.lexists(text):
            raise InputError(f'the allowance "{text}" is no number and no file; {_CURE}') from None
        return text


def _from_record(project: Project, source: Any) -> tuple[Allowance, list[str]]:
    """A record compares real ends with planned ones, so what the ranges add to the plan is taken out."""
    from ccbm.formats.record import COLUMNS, read_record
    from ccbm.methods.record import RANGES, Fit, freak_notes

    is_file = isinstance(source, str | os.PathLike)
    file = os.fsdecode(source) if is_file else "data frame"
    order = project.source.given.get("date_order") if project.source else None
    record = read_record(ReadOptions(file=file, date_order=order), None if is_file else source)
    if record is None or not record.projects:
        cure = "ccbm calibrate FILE... -o record.csv makes one of finished schedules"
        raise InputError(
            f"an allowance needs a table with a row for each past project, and {COLUMNS}; {cure}", file
        )
    fit = Fit(record.projects)
    shift, variance = _added_by_ranges(project)
    guessed = set(project.source.guessed if project.source else ())
    known = (a for a in project.activities if a.id not in guessed and not a.is_finished)
    if project.risks or any(not mode.duration.is_certain for a in known for mode in a.modes):
        # What is known of this very project must not be cancelled by a record of others.
        shift, variance = min(shift, log(RANGES.median)), min(variance, RANGES.sigma**2)
    whole, far = fit.forecast, limits.ALLOWANCE_MEDIAN
    sigma = min(sqrt(max(whole.sigma**2 - variance, whole.sigma**2 / 4)), limits.ALLOWANCE_SIGMA)
    median = min(max(whole.median * exp(-shift), 1 / far), far)
    notes: list[str] = [
        Finding("allowance.record", file=os.path.basename(file), median=whole.median, sigma=whole.sigma),
        *(Finding("allowance.record-reading", remark=note) for note in record.notes),
        *freak_notes(fit),
    ]
    return Allowance(round(sigma, 4), round(median, 4), whole.projects), notes


def _added_by_ranges(project: Project) -> tuple[float, float]:
    """The mean and the variance of ln(time left / baseline's time left), for a plain levelled schedule."""
    engine, origin = Engine(project, as_is=True), project.timeline.origin
    policy = engine.schedule(*links_only(engine)[1:3])
    planned = max(engine.baseline(policy).finishes) - origin
    if planned <= 0:
        return 0, 0
    ends = engine.simulate(policy, _SCENARIOS, Run(threads=1), Stream.OTHER)
    logs = [log(max(step - origin, 1) / planned) for step in ends.steps]
    mean, square = (
        sum(x**k * n for x, n in zip(logs, ends.counts, strict=True)) / _SCENARIOS for k in (1, 2)
    )
    return mean, max(square - mean**2, 0)
