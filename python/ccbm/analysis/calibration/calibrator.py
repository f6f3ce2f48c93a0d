"""The way in: `calibrate`."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from math import exp
from statistics import NormalDist
from typing import Any

from ccbm import limits
from ccbm.analysis.calibration.replay import replayed
from ccbm.analysis.calibration.result import Calibration, PastProject
from ccbm.analysis.calibration.spread import fitted_spread
from ccbm.errors import InputError
from ccbm.files import PathLike
from ccbm.formats.arguments import read_options
from ccbm.formats.read import read_with
from ccbm.formats.record import COLUMNS, Outcome, read_record
from ccbm.methods.record import RANGES, USUAL, Fit, freak_notes
from ccbm.model import Allowance, Project
from ccbm.model.frames import is_frame
from ccbm.model.numbers import check_beta
from ccbm.text import Finding, coded, located

_MOST_LEFT_OUT = 100  # of more projects, no single one moves the fit


def calibrate(
    files: PathLike | Project | Any | Iterable[PathLike | Project | Any],
    beta: float = 0.95,
    *,
    threads: int | None = None,
    **reading: Any,
) -> Calibration:
    """Judge ccbm's dates by your own finished projects, and fit a spread and an allowance to them.

    Parameters
    ----------
    files
        One or several of: a table of projects with their `planned` and `actual` lengths, or a schedule, task
        table or `Project` with actual starts and finishes. A table is a file or a frame.
    beta
        The confidence of the dates that are judged.
    **reading
        The keywords of `read`.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     file = pathlib.Path(folder, "past.csv")
    ...     _ = file.write_text("planned,actual\\n80,85\\n50,70\\n90,99")
    ...     calibrate(file).kept
    {'default': 2, 'typical': 3, 'own': 3}
    """
    check_beta(beta)
    if beta == 1:
        raise InputError("no allowance makes a date certain; use a beta below 1, such as 0.95")
    projects, activities, notes = list[PastProject](), list[Outcome](), list[str]()
    for source in _listed(files):
        found = _evidence(source, beta, threads, reading)
        projects, activities, notes = projects + found[0], activities + found[1], notes + found[2]
        if max(len(projects), len(activities)) > limits.RECORD_ROWS:
            raise InputError(f"the files hold over {limits.RECORD_ROWS:,} projects or activities; give fewer")
    spread, ends = fitted_spread(activities) if activities else (None, None)
    if not projects:
        return Calibration(beta, (), len(activities), spread, ends, notes=tuple(dict.fromkeys(notes)))
    outcomes = [Outcome(p.name, p.planned, p.actual) for p in projects]
    fit = Fit(outcomes)
    for i, project in enumerate(projects):
        others = [*outcomes[:i], *outcomes[i + 1 :]] if len(outcomes) <= _MOST_LEFT_OUT else None
        forecast = fit.forecast if others is None else Fit(others).forecast if others else USUAL
        projects[i] = replace(project, own=_date(project.planned, forecast, beta))
    return Calibration(
        beta,
        tuple(projects),
        len(activities),
        spread,
        ends,
        bias=round(fit.bias(), 3),
        bias_interval=(round(fit.bias(0.025), 3), round(fit.bias(0.975), 3)),
        sigma=round(fit.sigma(), 3),
        sigma_interval=(round(fit.sigma(0.025), 3), round(fit.sigma(0.975), 3)),
        allowance=replace(
            fit.forecast, sigma=round(fit.forecast.sigma, 3), median=round(fit.forecast.median, 3)
        ),
        notes=tuple(dict.fromkeys((*notes, *freak_notes(fit)))),
    )


def _listed(files: Any) -> Sequence[Any]:
    """A file that is named twice is evidence once."""
    is_one = isinstance(files, str | bytes) or is_frame(files) or not isinstance(files, Iterable)
    listed = [files] if is_one else list(files)
    if not listed:
        raise InputError(
            f"there is nothing to calibrate on; give finished schedules, or a table with {COLUMNS}"
        )
    return list(
        {os.path.realpath(f) if isinstance(f, str | os.PathLike) else id(f): f for f in listed}.values()
    )


def _evidence(
    source: Any, beta: float, threads: int | None, reading: dict[str, Any]
) -> tuple[list[PastProject], list[Outcome], list[str]]:
    said: list[str] = []
    if not isinstance(source, Project):
        is_file = isinstance(source, str | os.PathLike)
        if not is_file and not is_frame(source):
            raise InputError(
                f"past projects are read from paths or data frames, not from {type(source).__name__}"
            )
        frame, file = (None, os.fsdecode(source)) if is_file else (source, "data frame")
        options = read_options(file, **reading)
        if record := read_record(options, frame):
            notes = [located(note, os.path.basename(file)) for note in record.notes]
            if record.projects:
                default, typical = _date(1, RANGES, beta), _date(1, USUAL, beta)
                notes.append(Finding("calibration.no-network", default=default, typical=typical))
            dated = (
                PastProject(*o, _date(o.planned, RANGES, beta), _date(o.planned, USUAL, beta))
                for o in record.projects
            )
            return list(dated), list(record.activities), notes
        try:
            source = read_with(replace(options, baseline=True, budgets=False), frame)
        except InputError as error:
            other = Finding("calibration.perhaps-a-record", columns=COLUMNS)
            raise InputError([*error.faults, other], error.file) from None
        assumed = coded(source.notes, "progress.no-start", "progress.no-finish", "progress.scheduled-dates")
        said = [located(note, os.path.basename(file)) for note in assumed]
    past, activities, notes = replayed(source, beta, threads)
    return [past] if past else [], activities, [*said, *notes]


def _date(planned: float, factor: Allowance, beta: float) -> float:
    return round(planned * factor.median * exp(factor.sigma * NormalDist().inv_cdf(beta)), 3)
