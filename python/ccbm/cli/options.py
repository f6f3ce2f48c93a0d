"""Options that several commands share, as annotations: `beta: Beta = 0.95`."""

import os
import re
from collections.abc import Callable, Iterable
from functools import wraps
from glob import glob
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from ccbm.errors import InputError
from ccbm.files import replacing
from ccbm.model import Moment
from ccbm.model.numbers import is_amount


def expanded(paths: list[Path]) -> list[Path]:
    """Replace a pattern such as *.csv by its files, since the shells of Windows do not."""
    return [
        file
        for path in paths
        for file in ([] if os.path.lexists(path) else sorted(map(Path, glob(str(path))))) or [path]
    ]


ProjectFile = Annotated[
    Path,
    Argument(
        metavar="FILE",
        help="A task table, project file, MS Project or P6 schedule, or benchmark file.",
        show_default=False,
    ),
]
ProjectFiles = Annotated[
    list[Path],
    Argument(
        metavar="FILE",
        help="A task table, project file, schedule or benchmark file. Several make a portfolio.",
        callback=expanded,
        show_default=False,
    ),
]
PlanFile = Annotated[
    Path, Argument(metavar="PLAN", help="A plan file, from: ccbm plan FILE -o plan.json", show_default=False)
]
Beta = Annotated[float, Option("--beta", metavar="SHARE", help="The confidence: above 0, at most 1.")]
Deterministic = Annotated[
    bool, Option("--deterministic", help="Optimise the baseline, and buffer it afterwards.")
]
Policy = Annotated[
    str | None,
    Option(
        "--policy",
        metavar="flow|priority|best",
        help="Fixed handoffs, or start whatever fits. The search's default is best: handoffs, unless the "
        "other is 1% earlier.",
    ),
]
Allowance = Annotated[
    str | None,
    Option(
        "--allowance",
        metavar="none|SIGMA|FILE",
        help="Allow for what real projects meet: by default, as far as ranges are assumed. FILE is a table "
        'of your past projects, "typical" is 0.25, and "default" overrules a file\'s own setting.',
    ),
]
IgnoreDue = Annotated[bool, Option("--ignore-due", help="Only report due dates, and do not steer by them.")]
TimeLimit = Annotated[
    float | None,
    Option("--time-limit", metavar="SECONDS", help="Stop after this long. By default the work is fixed."),
]
Seed = Annotated[int, Option("--seed", metavar="N", help="The same seed gives the same result.")]
Threads = Annotated[int | None, Option("--threads", metavar="N", help="By default, one for each core.")]
Details = Annotated[bool, Option("--details", help="Print everything, and not only the first screen.")]
Json = Annotated[bool, Option("--json", help="Print JSON, and nothing else, on stdout.")]
Outputs = Annotated[
    list[Path] | None,
    Option(
        "--output", "-o", metavar="FILE", help="Write this file, in the format of its suffix. Repeatable."
    ),
]
_Force = Annotated[bool, Option("--force", help="Also replace files that are not untouched outputs of ccbm.")]
Deadline = Annotated[
    str | None, Option("--deadline", metavar="DATE|DAY", help="Also give the chance of finishing by then.")
]


def _option(flag: str, metavar: str | None, help: str) -> Any:
    return Option(flag, metavar=metavar, help=help, rich_help_panel="Reading the file", show_default=False)


def _reading(
    spread: Annotated[
        tuple[float, float] | None,
        _option("--spread", "LOW HIGH", "Factors for durations that have no estimate (0.8 1.5)."),
    ] = None,
    distribution: Annotated[
        str | None, _option("--distribution", "NAME", "For a benchmark file: U1, U2, EXP, B1 or B2.")
    ] = None,
    capacity: Annotated[
        list[str] | None, _option("--capacity", "NAME=UNITS", "A resource's capacity. Repeatable.")
    ] = None,
    limits: Annotated[
        str, _option("--limits", "file|none", "Keep a schedule's resource limits (file), or ignore them.")
    ] = "file",
    no_budgets: Annotated[bool, _option("--no-budgets", None, "Ignore nonrenewable resources.")] = False,
    start: Annotated[str | None, _option("--start", "DATE", "The date of day 0, as 2027-03-01.")] = None,
    workweek: Annotated[
        str | None, _option("--workweek", "DAYS", "The days worked, as mon-fri or mon,tue,thu.")
    ] = None,
    holiday: Annotated[
        list[str] | None, _option("--holiday", "DATE", "A day off, or FIRST..LAST. Repeatable.")
    ] = None,
    holidays: Annotated[
        str | None, _option("--holidays", "FILE|DATES", "Days off: a file with one a line, or a list.")
    ] = None,
    country: Annotated[
        str | None, _option("--country", "CODE", "Add a country's public holidays, as DE or DE-BY.")
    ] = None,
    column: Annotated[
        list[str] | None, _option("--column", "KEY=HEADER", "Name a table's column. Repeatable.")
    ] = None,
    resources: Annotated[Path | None, _option("--resources", "FILE", "A table of capacities.")] = None,
    sheet: Annotated[str | None, _option("--sheet", "NAME", "The sheet that holds the activities.")] = None,
    rows: Annotated[str | None, _option("--rows", "FIRST-LAST", "The rows that hold the activities.")] = None,
    duration_unit: Annotated[
        str | None,
        _option(
            "--duration-unit", "UNIT", 'The unit of a table\'s durations: weeks, or "0.5 days" for a point.'
        ),
    ] = None,
    default_duration: Annotated[
        float | None, _option("--default-duration", "DAYS", "The duration of a table's rows that have none.")
    ] = None,
    ignore: Annotated[
        list[str] | None, _option("--ignore", "COLUMN|SHEET", "Leave this out of a file. Repeatable.")
    ] = None,
    as_of: Annotated[
        str | None, _option("--as-of", "DATE|DAY", "The file's progress is known up to here.")
    ] = None,
    encoding: Annotated[str | None, _option("--encoding", "NAME", "The text encoding, as cp1252.")] = None,
    date_order: Annotated[
        str | None, _option("--date-order", "dmy|mdy", "How to read a date such as 01/02/2027.")
    ] = None,
    project: Annotated[str | None, _option("--project", "NAME", "Which of the file's projects.")] = None,
    estimates: Annotated[
        Path | None, _option("--estimates", "FILE", "A table of ranges, modes and risks by activity id.")
    ] = None,
) -> dict[str, Any]:
    """The keyword arguments of `ccbm.read` that the flags stand for."""
    return {
        "spread": spread,
        "distribution": distribution,
        "capacities": capacities(capacity),
        "limits": limits,
        "budgets": not no_budgets,
        "start": start,
        "workweek": workweek,
        "holidays": [*(holiday or ()), *(_listed_days(holidays) if holidays else ())],
        "country": country,
        "columns": pairs("--column", column, 'likely="Best guess"'),
        "resources": resources,
        "sheet": sheet,
        "rows": rows,
        "duration_unit": duration_unit,
        "default_duration": default_duration,
        "ignore": ignore or (),
        "encoding": encoding,
        "date_order": date_order,
        "project": project,
        "estimates": estimates,
        "as_of": as_of,
    }


def reading_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command every reading flag, in place of its parameter `reading`.

    The command gets them as `reading`, the keyword arguments of `ccbm.read`. A flag is left out if the
    command has a parameter of the same name.
    """
    declared = signature(command, eval_str=True).parameters
    flags = [flag for flag in signature(_reading).parameters.values() if flag.name not in declared]

    @wraps(command)
    def with_reading(**given: Any) -> None:
        reading = _reading(**{flag.name: given.pop(flag.name) for flag in flags})
        command(**given, reading=reading)

    kept = [parameter for parameter in declared.values() if parameter.name != "reading"]
    return _with_parameters(with_reading, [*kept, *flags])


def parse_moment(flag: str, text: str, date_order: str | None = None) -> Moment:
    """The value of a flag that takes a date, or a time from day 0."""
    if re.fullmatch(r"\s*\d{1,7}(\.\d+)?\s*", text):
        return float(text) if "." in text else int(text)
    from ccbm.formats.dates import parse_date

    try:
        return parse_date(text, date_order.lower() if date_order else None)
    except InputError as error:
        raise InputError(f"{flag} takes a date or a day number: {fault}" for fault in error.faults) from None


def files_read(reading: dict[str, Any]) -> list[Path]:
    """The files that the reading flags name."""
    named = (reading["resources"], reading["estimates"], *reading["holidays"])
    return [path for path in named if isinstance(path, Path)]


def writing(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command that writes files the flag --force."""

    @wraps(command)
    def with_force(*, force: bool, **given: Any) -> None:
        with replacing(force):
            command(**given)

    flag = Parameter("force", Parameter.KEYWORD_ONLY, default=False, annotation=_Force)
    return _with_parameters(with_force, [*signature(command, eval_str=True).parameters.values(), flag])


def _with_parameters(command: Callable[..., None], parameters: Iterable[Parameter]) -> Callable[..., None]:
    """Typer makes a command's flags from its signature."""
    keywords = [parameter.replace(kind=Parameter.KEYWORD_ONLY) for parameter in parameters]
    vars(command)["__signature__"] = Signature(keywords)
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in keywords}
    return command


def pairs(flag: str, items: list[str] | None, example: str) -> dict[str, str]:
    """The values of a repeatable flag that takes NAME=VALUE."""
    found: dict[str, str] = {}
    for item in items or ():
        parts = item.rpartition("=") if flag == "--capacity" else item.partition("=")
        name, _, value = map(str.strip, parts)
        if not (name and value):
            raise InputError(f'{flag} "{item}" is not understood; write it as {flag} {example}')
        if found.setdefault(name, value) != value:
            raise InputError(f'{flag} gives "{name}" two values; keep one')
    return found


def capacities(items: list[str] | None) -> dict[str, float]:
    """The values of --capacity."""
    return {name: _units(name, units) for name, units in pairs("--capacity", items, "Crane=2").items()}


def _units(name: str, text: str) -> float:
    try:
        if is_amount(units := float(text)):
            return units
    except ValueError:
        pass
    raise InputError(f'--capacity of "{name}": "{text}" is not a number of 0 or more; write it as 2 or 1.5')


def _listed_days(value: str) -> list[str | Path]:
    """The dates of a list, or else the file that is named."""
    if re.match(r"\d+[-./]\d+[-./]\d+(\.\.|[,;\s]|$)", value) and not os.path.isfile(value):
        return [day for day in re.split(r"[,;\s]+", value) if day]
    return [Path(value)]
