"""Options that several commands share, as annotations: `beta: Beta = 0.95`."""

import os
import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import wraps
from glob import glob
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from typer import Argument, Option

from ccbm.errors import InputError
from ccbm.files import check_writable, replacing
from ccbm.model import Moment
from ccbm.model.numbers import is_amount

Command = Callable[..., None]

_OUTPUTS = ("output", "outputs", "export_model")  # Any other parameter may name a file that is read.


def _expanded(paths: Any) -> Any:
    """Replace a pattern such as *.csv by its files, since the shells of Windows do not."""
    if isinstance(paths, str | Path):
        return paths
    return [
        file
        for path in paths or ()
        for file in ([] if os.path.lexists(path) else sorted(map(Path, glob(str(path))))) or [path]
    ]


def argument(metavar: str, help: str) -> Any:
    """The argument that names one file or several."""
    return Argument(metavar=metavar, help=help, show_default=False, callback=_expanded)


def output(metavar: str, help: str) -> Any:
    """The option that names what is written."""
    return Option("--output", "-o", metavar=metavar, help=help)


ProjectFile = Annotated[
    Path, argument("FILE", "A task table, project file, MS Project or P6 schedule, or benchmark file.")
]
PlanFile = Annotated[Path, argument("PLAN", "A plan file, from: ccbm plan FILE -o plan.json")]
Beta = Annotated[float, Option("--beta", metavar="SHARE", help="The confidence: above 0, at most 1.")]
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
TimeLimit = Annotated[
    float | None,
    Option("--time-limit", metavar="SECONDS", help="Stop after this long. By default the work is fixed."),
]
Seed = Annotated[int, Option("--seed", metavar="N", help="The same seed gives the same result.")]
Threads = Annotated[int | None, Option("--threads", metavar="N", help="By default, one for each core.")]
Details = Annotated[bool, Option("--details", help="Print everything, and not only the first screen.")]
Json = Annotated[bool, Option("--json", help="Print JSON, and nothing else, on stdout.")]
Outputs = Annotated[
    list[Path] | None, output("FILE", "Write this file, in the format of its suffix. Repeatable.")
]
Deadline = Annotated[
    str | None, Option("--deadline", metavar="DATE|DAY", help="Also give the chance of finishing by then.")
]


class Flag(NamedTuple):
    """One flag of a group. Without a `metavar` it takes no value."""

    type: Any
    metavar: str | None
    help: str


_READING = {
    "spread": Flag(tuple[float, float], "LOW HIGH", "Factors for durations that have no estimate (0.8 1.5)."),
    "distribution": Flag(str, "NAME", "For a benchmark file: U1, U2, EXP, B1 or B2."),
    "capacity": Flag(list[str], "NAME=UNITS", "A resource's capacity. Repeatable."),
    "limits": Flag(str, "file|none", "Keep a schedule's resource limits (file), or ignore them."),
    "no_budgets": Flag(bool, None, "Ignore nonrenewable resources."),
    "start": Flag(str, "DATE", "The date of day 0, as 2027-03-01."),
    "workweek": Flag(str, "DAYS", "The days worked, as mon-fri or mon,tue,thu."),
    "holiday": Flag(list[str], "DATE", "A day off, or FIRST..LAST. Repeatable."),
    "holidays": Flag(str, "FILE|DATES", "Days off: a file with one a line, or a list."),
    "country": Flag(str, "CODE", "Add a country's public holidays, as DE or DE-BY."),
    "column": Flag(list[str], "KEY=HEADER", "Name a table's column. Repeatable."),
    "resources": Flag(Path, "FILE", "A table of people, crews and leave."),
    "sheet": Flag(str, "NAME", "The sheet that holds the activities."),
    "rows": Flag(str, "FIRST-LAST", "The rows that hold the activities."),
    "duration_unit": Flag(str, "UNIT", 'The unit of a table\'s durations: weeks, or "0.5 days" for a point.'),
    "default_duration": Flag(float, "DAYS", "The duration of a table's rows that have none."),
    "ignore": Flag(list[str], "COLUMN|SHEET", "Leave this out of a file. Repeatable."),
    "as_of": Flag(str, "DATE|DAY", "The file's progress is known up to here."),
    "encoding": Flag(str, "NAME", "The text encoding, as cp1252."),
    "date_order": Flag(str, "dmy|mdy", "How to read a date such as 01/02/2027."),
    "project": Flag(str, "NAME", "Which of the file's projects."),
    "estimates": Flag(Path, "FILE", "A table of ranges, modes and risks by activity id."),
}


def flag_group(
    name: str, flags: Mapping[str, Flag], panel: str, convert: Callable[[dict[str, Any]], Any] = dict
) -> Callable[[Command], Command]:
    """Give a command these flags. Its parameter `name` gets what `convert` makes of those that are given."""

    def decorate(command: Command) -> Command:
        @wraps(command)
        def with_flags(**given: Any) -> None:
            values = {key: given.pop(key) for key in flags}
            values = {key: value for key, value in values.items() if value is not None and value is not False}
            command(**given, **{name: convert(values)})

        return _with_flags(with_flags, flags, panel, instead_of=name)

    return decorate


def reading_flags(*only: str, panel: str = "Reading the file") -> Callable[[Command], Command]:
    """Give a command some or all of the reading flags, as the keywords of `ccbm.read` in `reading`."""
    return flag_group("reading", {key: _READING[key] for key in only or _READING}, panel, _reading_keywords)


def writing(command: Command) -> Command:
    """Give a command --force, and refuse an output that would destroy a file before any work is done."""

    @wraps(command)
    def checked(*, force: bool, **given: Any) -> None:
        outputs = _paths(given.get(key) for key in _OUTPUTS)
        inputs = _paths(value for key, value in given.items() if key not in _OUTPUTS)
        with replacing(force):
            for path in outputs:
                # A replan takes the place of its plan, and carries that plan's history on.
                is_replan = given.get("replan") and Path(path).suffix.lower() == ".json"
                check_writable(path, [file for file in inputs if not (is_replan and file is given["plan"])])
            command(**given)

    flag = Flag(bool, None, "Also replace files that are not untouched outputs of ccbm.")
    return _with_flags(checked, {"force": flag})


def parse_deadline(text: str | None, date_order: str | None) -> Moment | None:
    """The value of --deadline: a date, or a time from day 0."""
    if text is None:
        return None
    if re.fullmatch(r"\s*\d{1,7}(\.\d+)?\s*", text):
        return float(text) if "." in text else int(text)
    from ccbm.formats.dates import parse_date

    try:
        return parse_date(text, date_order.lower() if date_order else None)
    except InputError as error:
        raise InputError(
            f"--deadline takes a date or a day number: {fault}" for fault in error.faults
        ) from None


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


def _with_flags(
    command: Command, flags: Mapping[str, Flag], panel: str | None = None, instead_of: str = ""
) -> Command:
    """Typer makes a command's flags from its signature, so they are added to that."""
    declared = signature(command, eval_str=True).parameters.values()
    parameters = [kept.replace(kind=Parameter.KEYWORD_ONLY) for kept in declared if kept.name != instead_of]
    for key, (type, metavar, help) in flags.items():
        option = Option(f"--{key.replace('_', '-')}", metavar=metavar, help=help, rich_help_panel=panel)
        default = None if metavar else False
        parameters.append(
            Parameter(key, Parameter.KEYWORD_ONLY, default=default, annotation=Annotated[type, option])
        )
    vars(command)["__signature__"] = Signature(parameters)
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return command


def _paths(values: Iterable[Any]) -> list[Path | str]:
    items = (item for value in values for item in (value if isinstance(value, list) else [value]))
    return [item for item in items if isinstance(item, Path | str)]


def _reading_keywords(given: dict[str, Any]) -> dict[str, Any]:
    """Most flags are their keywords already."""
    if capacities := pairs("--capacity", given.pop("capacity", None), "Crane=2"):
        given["capacities"] = {name: _units(name, units) for name, units in capacities.items()}
    if columns := pairs("--column", given.pop("column", None), 'id="Task key"'):
        given["columns"] = columns
    if given.pop("no_budgets", False):
        given["budgets"] = False
    if holidays := [*given.pop("holiday", ()), *_listed_days(given.pop("holidays", ""))]:
        given["holidays"] = holidays
    return given


def _units(name: str, text: str) -> float:
    with suppress(ValueError):
        if is_amount(units := float(text)):
            return units
    raise InputError(f'--capacity of "{name}": "{text}" is not a number of 0 or more; write it as 2 or 1.5')


def _listed_days(value: str) -> list[str | Path]:
    """The dates of a list, or else the file that is named."""
    if re.match(r"\d+[-./]\d+[-./]\d+(\.\.|[,;\s]|$)", value) and not os.path.isfile(value):
        return [day for day in re.split(r"[,;\s]+", value) if day]
    return [Path(value)] if value else []
