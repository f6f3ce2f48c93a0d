"""Every feature through the command line and Python: its processor time, its growth and its peak memory.

    python benches/features.py [--sizes 40 400 4000] [--kinds building software random] [--only WORD ...]
    python benches/features.py SCHEDULE ...

Each run has a process of its own. The command's time is from launch to exit, and Python's is that of the call
alone. For a real SCHEDULE it times a whole run with its report, and gives the cores that this keeps busy.
"""

import argparse
import os
import random
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import date, timedelta
from functools import partial
from itertools import pairwise
from pathlib import Path
from time import perf_counter, process_time
from typing import NamedTuple

import ccbm
from ccbm import Activity, Duration, Link, Mitigation, Mode, Period, Project, Resource, Risk, Weather
from ccbm.experiment import generate
from ccbm.experiment.summary import table

START, AS_OF, DEADLINE = date(2027, 3, 1), date(2027, 4, 30), date(2070, 1, 1)
PEAK_UNIT = 2**20 if sys.platform == "darwin" else 2**10  # of ru_maxrss, in a MiB
REFERENCE = "train, flow"


def building(size: int, dice: random.Random) -> Project:
    """Ten trades follow each other through the flats of several blocks, and some overlap."""
    blocks, activities, links = max(size // 100, 1), [], []
    for j in range(size):
        flat, trade = divmod(j, 10)
        likely, crew = dice.randint(2, 12), f"Trade {trade}"
        usual = Mode(Duration(0.8 * likely, likely, 1.7 * likely, "pert"), {crew: 1})
        hurried = Mode(usual.duration.scaled(0.6 * likely), {crew: 2}, cost=300 * likely)
        activities.append(Activity(f"a{j}", [usual, hurried] if dice.random() < 0.3 else [usual]))
        if trade:
            links.append(Link(f"a{j - 1}", f"a{j}", *dice.choice([("FS", 0)] * 5 + [("SS", 2), ("FF", 1)])))
        elif flat >= blocks:
            links.append(Link(f"a{j - 10 * blocks}", f"a{j}"))
    crews = [Resource(f"Trade {trade}", 1 + blocks, rate=500) for trade in range(10)]
    return Project(activities, links, crews, start=START)


def software(size: int, dice: random.Random) -> Project:
    """Many short chains with long tails compete for three teams."""
    activities, links, teams = [], [], ["Design", "Build", "Build", "Test"]
    for j in range(size):
        likely = dice.choice([1, 2, 3, 5, 8])
        duration = Duration(0.6 * likely, likely, 2 * likely, "lognormal")
        activities.append(Activity(f"a{j}", [Mode(duration, {teams[j % 4]: 1})]))
        if j % 4 or (j and dice.random() < 0.4):
            links.append(Link(f"a{j - 1 if j % 4 else dice.randrange(j)}", f"a{j}"))
    pools = [Resource(team, (1 + size // 100) * teams.count(team), rate=700) for team in dict.fromkeys(teams)]
    return Project(activities, links, pools, start=START)


def generated(size: int, dice: random.Random) -> Project:
    """Three modes and two tight resources, as in the benchmark libraries."""
    project = generate(size, seed=dice.randrange(1000))
    return replace(project, resources=[replace(r, rate=50) for r in project.resources], start=START)


KINDS = {"building": building, "software": software, "random": generated}


def variants(project: Project, dice: random.Random) -> Iterator[tuple[str, Project]]:
    """The project as it is, and with each feature that changes its file."""
    ids, size = list(project.index), len(project.activities)
    yield "plain", project
    risks = [
        Risk(
            f"R{r}",
            0.2,
            (2, 5, 15),
            dice.sample(ids, 3),
            mitigation=None if r % 8 else Mitigation("M", 900, 0.05),
        )
        for r in range(30)
    ]
    risks += [Risk(f"D{r}", 0.3, (-0.05, 0.02, 0.15), ids[r::10], relative=True) for r in range(10)]
    yield "risks", replace(project, risks=risks)
    yield (
        "weather",
        replace(project, weather=[Weather("Rain", 0.05, ids[::3]), Weather("Rain", 0.4, (), [12, 1, 2])]),
    )
    yield "more", replace(project, resources=[replace(r, capacity=r.capacity + 1) for r in project.resources])

    def person(k: int) -> Resource:
        day = START + timedelta(dice.randrange(300))
        return Resource(
            f"P{k}", 1, skills=[f"S{k % 3}", f"S{k % 2}"], leave=[Period(day, day + timedelta(11))]
        )

    people = [person(k) for k in range(min(6 + size // 25, 100))]
    for name, limit in (("people", None), ("effort", 3)):
        staffed = (
            replace(
                a,
                modes=[Mode(a.modes[0].duration, {f"S{j % 3}": 1}, is_effort=bool(limit), max_people=limit)],
            )
            for j, a in enumerate(project.activities)
        )
        yield name, replace(project, activities=tuple(staffed), resources=people)


class Feature(NamedTuple):
    """A command, and a function that loads what the same call needs in Python and gives that call."""

    command: str
    prepare: Callable[[], Callable[[], object]]


def planning(variant: str, flags: str = "", **options: object) -> Feature:
    return Feature(
        f"plan {variant}.json {flags}", lambda: partial(ccbm.train, ccbm.read(f"{variant}.json"), **options)
    )


def exporting(suffix: str, plan: str = "plan") -> Feature:
    return Feature(
        f"report {plan}.json -o out.{suffix} --force",
        lambda: partial(ccbm.export, ccbm.load_plan(f"{plan}.json"), f"out.{suffix}", force=True),
    )


def tracking(replan: bool) -> Feature:
    return Feature(
        f"track plan.json progress.csv --as-of {AS_OF} {'--replan' if replan else ''}",
        lambda: partial(
            ccbm.track, ccbm.load_plan("plan.json"), "progress.csv", AS_OF, replan=replan, record=False
        ),
    )


FEATURES = {
    REFERENCE: planning("plain", "--policy flow", policy="flow"),
    "train": planning("plain"),
    "train, priority": planning("plain", "--policy priority", policy="priority"),
    "train, cost": planning(
        "plain", f"--objective cost --deadline {DEADLINE}", objective="cost", deadline=DEADLINE
    ),
    **{f"train, {variant}": planning(variant) for variant in ("people", "effort", "risks", "weather")},
    "crews": Feature("crews plain.json", lambda: partial(ccbm.crews, ccbm.read("plain.json"))),
    "trade-offs": Feature("trade-offs plain.json", lambda: partial(ccbm.trade_offs, ccbm.read("plain.json"))),
    "what-if": Feature(
        "what-if plan.json more.json", lambda: partial(ccbm.what_if, ccbm.load_plan("plan.json"), "more.json")
    ),
    "track": tracking(False),
    "track, replan": tracking(True),
    "check xlsx": Feature("check plain.xlsx", lambda: partial(ccbm.check, "plain.xlsx")),
    "simulate": Feature("", lambda: partial(ccbm.simulate, ccbm.load_plan("risky.json"), 100_000)),
    "analyse": Feature("", lambda: partial(ccbm.analyse, ccbm.load_plan("risky.json"), 100_000)),
    "report": exporting("html"),
    "report, risks": exporting("html", "risky"),
    **{f"export {suffix}": exporting(suffix) for suffix in ("xlsx", "csv", "xml", "json")},
}


class Cost(NamedTuple):
    """What one process took. `output` is None if it failed."""

    processor: float
    clock: float
    mebibytes: float
    output: str | None


def launched(arguments: list[str], folder: Path) -> Cost:
    began = perf_counter()
    with subprocess.Popen(
        [sys.executable, *arguments], cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as process:
        output = process.stdout.read() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
    seconds = usage.ru_utime + usage.ru_stime
    return Cost(seconds, perf_counter() - began, usage.ru_maxrss / PEAK_UNIT, None if status else output)


def write_files(kind: str, size: int) -> None:
    """The projects, two quick plans, and the progress of one of them as it was planned."""
    dice = random.Random(size)
    projects = dict(variants(KINDS[kind](size, dice), dice))
    for name, project in projects.items():
        ccbm.write_project(project, f"{name}.json")
    ccbm.write_project(projects["plain"], "plain.xlsx")
    ccbm.train(projects["risks"], effort=0.05, policy="flow").save("risky.json")
    (plan := ccbm.train(projects["plain"], effort=0.05, policy="flow")).save("plan.json")
    rows = ["id,actual start,actual finish"]
    for row in plan.activities:
        if row.start_date and row.finish_date and row.start_date.date() <= AS_OF:
            finish = row.finish_date.date()
            rows.append(f"{row.id},{row.start_date.date()},{finish if finish <= AS_OF else ''}")
    Path("progress.csv").write_text("\n".join(rows))


def measure(kind: str, size: int, names: list[str]) -> dict[str, tuple[float | None, float | None, float]]:
    """For each feature: the seconds of the command and of the call, and the greater peak memory."""
    figures, script = {}, str(Path(__file__).resolve())
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        launched([script, "--write", kind, str(size)], folder)
        for name in names:
            words = FEATURES[name].command.split()
            command = launched(["-m", "ccbm", *words], folder) if words else Cost(0, 0, 0, None)
            for history in folder.glob("*.history.json"):
                history.unlink()
            call = launched([script, "--call", name], folder)
            seconds = (
                None if command.output is None else command.processor,
                float(call.output) if call.output else None,
            )
            figures[name] = (*seconds, max(command.mebibytes, call.mebibytes))
    return figures


def report(kind: str, sizes: list[int], names: list[str]) -> None:
    results, lines = [measure(kind, size, names) for size in sizes], []
    for name in names:
        commands, calls, peaks = zip(*(result[name] for result in results), strict=True)
        references = [result.get(REFERENCE, (None, None))[1] for result in results]
        ratios = [a and b and a / b for a, b in zip(calls, references, strict=True)]
        growth = [a and b and b / a for a, b in pairwise(calls)]
        cells = (
            " / ".join("-" if x is None else f"{x:.3g}" for x in row)
            for row in (commands, calls, ratios, growth)
        )
        lines.append([name, *cells, f"{max(peaks):.0f}"])
    print(f"\n{kind}, with {' / '.join(f'{size:,}' for size in sizes)} activities\n")
    print(table(["Feature", "Command, s", "Python, s", f"To {REFERENCE}", "Growth", "Peak MiB"], lines, 1))


def report_schedules(paths: list[Path]) -> None:
    lines = []
    for path in paths:
        with tempfile.TemporaryDirectory() as folder:
            cost = launched(["-m", "ccbm", "plan", str(path.resolve()), "-o", "report.html"], Path(folder))
        busy = "failed" if cost.output is None else f"{cost.processor / cost.clock:.2f}"
        lines.append([path.name, f"{cost.processor:.1f}", busy, f"{cost.mebibytes:.0f}"])
    print(table(["Schedule", "Processor, s", "Cores busy", "Peak MiB"], lines, 1))


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("schedules", nargs="*", type=Path)
    parser.add_argument("--sizes", type=int, nargs="+", default=[40, 400, 4_000])
    parser.add_argument("--kinds", nargs="+", choices=KINDS, default=list(KINDS))
    parser.add_argument("--only", nargs="+", default=[""], help="The features whose names hold one of these.")
    parser.add_argument("--write", nargs=2, help=argparse.SUPPRESS)
    parser.add_argument("--call", help=argparse.SUPPRESS)
    asked = parser.parse_args()
    if asked.write:
        write_files(asked.write[0], int(asked.write[1]))
    elif asked.call:
        call, began = FEATURES[asked.call].prepare(), process_time()
        call()
        print(process_time() - began)
    elif asked.schedules:
        report_schedules(asked.schedules)
    else:
        for kind in asked.kinds:
            report(kind, asked.sizes, [name for name in FEATURES if any(word in name for word in asked.only)])


if __name__ == "__main__":
    main()
