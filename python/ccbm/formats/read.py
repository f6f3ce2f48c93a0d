"""The one way in for every file."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from importlib import import_module
from pathlib import PurePath
from typing import Any

from ccbm.errors import InputError
from ccbm.files import PathLike, read_bytes
from ccbm.formats import adjust
from ccbm.formats.arguments import as_given, read_options
from ccbm.formats.detect import detect
from ccbm.formats.duties import with_exact_rotas
from ccbm.formats.options import FRAME, ReadOptions
from ccbm.formats.reported import with_reported
from ccbm.formats.schedule.left_behind import up_to_date
from ccbm.formats.schedule.questions import questions
from ccbm.formats.upkeep import with_upkeep
from ccbm.limits import TARGETS
from ccbm.model import Plan, Project, Source
from ccbm.model.frames import is_frame
from ccbm.model.portfolio import combine
from ccbm.model.source import BENCHMARK_FORMATS, SCHEDULE_FORMATS
from ccbm.text import Answer, Finding


def read(
    path: PathLike | Any,
    spread: tuple[float, float] | None = None,
    capacities: Mapping[str, float] | None = None,
    budgets: bool = True,
    *,
    distribution: str | None = None,
    start: date | str | None = None,
    workweek: str | Iterable[str] | None = None,
    holidays: Iterable[date | PathLike] = (),
    country: str | None = None,
    columns: Mapping[str, str] | None = None,
    resources: PathLike | Any = None,
    sheet: str | None = None,
    rows: str | None = None,
    duration_unit: str | None = None,
    default_duration: float | None = None,
    ignore: str | Sequence[str] = (),
    encoding: str | None = None,
    date_order: str | None = None,
    project: str | None = None,
    estimates: PathLike | Any = None,
    limits: str = "file",
    as_of: date | float | str | None = None,
) -> Project:
    """Read a project from a file, or from a pandas or polars frame.

    Parameters
    ----------
    path
        A task table (.csv, .tsv, .xlsx, .xls, .ods), a project file (.toml, .json), a schedule (MS Project
        XML, P6 XER or XML and, with the mpp extra, .mpp and others), or a benchmark file (.mm, .sm, .rcp,
        .rcmp, .msrcp). Of a plan file, the project is read. A mapping of sheet names to frames is a workbook.
        `resources`, `estimates` and `holidays` may be frames too.
        A list of files gives a portfolio of projects, each named after
        its file. They share the resources of one name.
    spread
        The low and the high factor for activities that have one duration and no estimate:
        by default 0.8 and 1.5, and for benchmark files 0.5 and 2.25.
    distribution
        For a benchmark file, in place of a spread: "U1", "U2", "EXP", "B1" or "B2".
    capacities
        Units by resource name. They overrule the file's.
    budgets
        False leaves out the nonrenewable resources.
    start, workweek, holidays
        The date of day 0, the days worked ("mon-fri"), and days off: dates, ranges such as
        "2027-08-02..2027-08-13", or the `Path` of a text file with one of those on each line.
    country
        Its public holidays are days off too: an ISO code such as "DE" or, with a region, "DE-BY".
    columns, resources, sheet
        For a table: the header of each column that is not recognised, a table of capacities, and the
        sheet that holds the activities.
    rows, duration_unit
        For a table: the rows that hold the activities, as "5-40" or "5-20,24-", and the unit of durations
        that are bare numbers, as "weeks". For story points it is the length of one, as "0.5 days".
    default_duration
        For a table: the working days of each activity that has no estimate.
    ignore
        The columns and sheets of a table to leave out: "Title", "Sheet", or "Sheet:Title" for one sheet's
        column. For a schedule, "suspensions", "availability", "dates" and "estimates" answer its questions,
        and for progress "suspensions" and "leftovers" do.
    encoding, date_order
        The text encoding, and "dmy" or "mdy" for dates such as 01/02/2027.
    project
        Which one, of a file that holds several.
    estimates
        A table that adds ranges, modes, risks and capacities by activity id.
    limits
        For a schedule: "none" ignores the resource limits that it states. `capacities` still hold.
    as_of
        The date or day up to which the file's progress is known. By default it is the file's own status date,
        or else its latest actual date.

    Returns
    -------
    Project
        Its `assumptions` say what was assumed, ignored or approximated.

    Raises
    ------
    InputError
        With every fault found, each with its place and its cure.

    Examples
    --------
    >>> from importlib.resources import files
    >>> radar = read(files("ccbm") / "examples/radar.toml", capacities={"Engineers": 9})
    >>> len(radar.activities), radar.resources[0].capacity
    (5, 9)
    """
    given = {name: value for name, value in locals().items() if name != "path"}
    if len(several := files_of(path)) > 1:
        return _read_portfolio(several, read_options(several[0], **given))
    if is_frame(path):
        return read_with(read_options(FRAME, **given), path)
    if not (several or isinstance(path, str | os.PathLike)):
        raise InputError(f"a project is read from a path or a data frame, not from {type(path).__name__}")
    return read_with(read_options(several[0] if several else os.fsdecode(path), **given))


def files_of(path: object) -> list[str]:
    """The files of a list of paths. Anything else has none."""
    is_list = isinstance(path, list | tuple) and all(isinstance(file, str | os.PathLike) for file in path)
    return list(map(os.fsdecode, path)) if is_list else []  # type: ignore[call-overload]


def _read_portfolio(files: Sequence[str], options: ReadOptions) -> Project:
    """Each file is read with the options that suit its kind. Estimates go by the portfolio's ids."""
    if len(files) > TARGETS:
        raise InputError(f"{len(files):,} files are more than the limit of {TARGETS:,}; give fewer")
    each, kinds = replace(options, estimates=None), []
    for file in files:
        with naming(file):
            kinds.append(detect(read_bytes(file), file))
    idle = [_idle_options(kind, each) for kind in kinds]
    if faults := [fault for key, fault in idle[0].items() if all(key in unused for unused in idle)]:
        raise InputError(faults)
    projects = {
        name: up_to_date(read_with(without_idle(replace(each, file=file), kind), checks_capacities=False))
        for name, file, kind in zip(_project_names(files), files, kinds, strict=True)
    }
    portfolio = combine(projects, options.capacities)
    if options.estimates is not None:
        portfolio = _with_estimates(portfolio, replace(options, columns={}, sheet=None))
    adjust.check_capacities(portfolio, options.capacities)
    return replace(portfolio, source=replace(portfolio.source or Source(), given=as_given(options)))


def _project_names(files: Sequence[str]) -> list[str]:
    """The stem of each file, or as much more of its path as tells it from the others."""
    paths = [PurePath(os.path.abspath(file)) for file in files]
    for name_of in (lambda p: p.stem, lambda p: p.name, lambda p: f"{p.parent.name} {p.name}", str):
        if len(set(names := list(map(name_of, paths)))) == len(paths):
            return names
    twice = next(file for file, path in zip(files, paths, strict=True) if paths.count(path) > 1)
    raise InputError("this file is named twice; name it once, or copy it for a second project", twice)


def read_with(
    options: ReadOptions, frame: Any = None, checks_capacities: bool = True, is_update: bool = False
) -> Project:
    """The project in `options.file`, or in a frame.

    Without `checks_capacities`, a capacity may be given for a resource that the file no longer has. The same
    holds if it `is_update`, and a table's progress then stays in `source.reported` for tracking to apply.
    """
    with naming(options.file):
        if frame is not None:
            kind, project = "table", import_module("ccbm.formats.table").read_frame(frame, options)
        else:
            data = read_bytes(options.file)
            kind = detect(data, options.file)
            if idle := _idle_options(kind, options):
                raise InputError(idle.values())
            project = import_module(f"ccbm.formats.{kind}").read_project(data, options)
        return _adjusted(project, kind, options, checks_capacities and not is_update, is_update)


def as_project(project: Project | PathLike) -> Project:
    """A project as it is, or the one in a file or a frame."""
    if isinstance(project, Plan):
        raise InputError("this is a plan, and a project is needed; pass plan.project")
    return project if isinstance(project, Project) else read(project)


def load_plan(path: PathLike) -> Plan:
    """Open a plan file that `Plan.save` or `ccbm plan -o` wrote.

    Raises
    ------
    InputError
        If the file is no plan, is damaged, or comes from a newer version of ccbm.

    Examples
    --------
    >>> import ccbm, pathlib, tempfile
    >>> plan = ccbm.train(ccbm.Project([ccbm.Activity("A", [ccbm.Mode((2, 4, 9))])]))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     plan.save(file := pathlib.Path(folder, "plan.json"))
    ...     load_plan(file).delivery
    8
    """
    from ccbm.formats import native

    if not isinstance(path, str | os.PathLike):
        raise InputError(f"a plan is loaded from a path, not from {type(path).__name__}")
    with naming(file := os.fsdecode(path)):
        return native.read_plan(read_bytes(file), file)


@contextmanager
def naming(file: str) -> Iterator[None]:
    """Name the file in the errors that name none."""
    try:
        yield
    except InputError as error:
        raise InputError(error.faults, error.file or file) from None


def without_idle(options: ReadOptions, kind: str) -> ReadOptions:
    """The options, less those that mean nothing for this kind of file."""
    unset = ReadOptions(file="")
    return replace(options, **{key: getattr(unset, key) for key in _idle_options(kind, options)})


def _idle_options(kind: str, options: ReadOptions) -> dict[str, str]:
    """The options that were given and mean nothing for this kind of file, each with its fault."""
    idle = {}
    if kind != "table":
        keys = ["rows", "duration_unit", "default_duration"]
        keys += [] if options.estimates else ["columns", "sheet"]
        idle = {key: "files.only-for-tables" for key in keys if getattr(options, key)}
    if options.distribution and kind not in BENCHMARK_FORMATS:
        idle["distribution"] = "risk.only-for-benchmarks"
    elif options.distribution and options.spread:
        idle["distribution"] = "risk.distribution-and-spread"
    if options.resources and kind in ("native", *BENCHMARK_FORMATS):
        idle["resources"] = "files.idle-resources"
    if options.project and kind not in SCHEDULE_FORMATS:
        idle["project"] = "files.idle-project"
    if options.limits == "none" and kind not in SCHEDULE_FORMATS:
        idle["limits"] = "files.idle-limits"
    return {key: Finding(code, answers=[Answer({key: None})]) for key, code in idle.items()}


def _adjusted(
    project: Project, kind: str, options: ReadOptions, checks_capacities: bool, is_update: bool
) -> Project:
    unchanged = set(project.resources)
    if kind in SCHEDULE_FORMATS and (doubts := list(questions(project, options.ignore))):
        raise InputError(doubts)
    if options.resources is not None and kind != "table":  # a table's reader takes this sheet itself
        project = _with_estimates(
            project, replace(options, estimates=options.resources, columns={}, sheet=None)
        )
    project = with_exact_rotas(adjust.with_working_days(project, options))
    project = project if is_update else with_reported(project, options)
    if kind == "table" or kind in SCHEDULE_FORMATS:
        project = with_upkeep(project)
    if options.estimates is not None:
        project = _with_estimates(project, options)
    project = adjust.with_cost_budget(project, options.capacities)
    if checks_capacities:
        adjust.check_capacities(project, options.capacities)
    resources = adjust.with_capacities(project.resources, options.capacities)
    source = project.source or Source()
    source = replace(source, file=source.file or options.file, format=source.format or kind)
    named = {name.casefold() for name in options.capacities}
    overruled = {r.name: r.capacity for r in resources if r not in unchanged or r.name.casefold() in named}
    if given := as_given(replace(options, capacities={**source.given.get("capacities", {}), **overruled})):
        source = replace(source, given={**source.given, **given})
    if (resources, source) != (project.resources, project.source):
        project = replace(project, resources=resources, source=source)
    return project if options.budgets else adjust.without_budgets(project)


def _with_estimates(project: Project, options: ReadOptions) -> Project:
    from ccbm.formats.estimates import apply_estimates

    return apply_estimates(project, options)
