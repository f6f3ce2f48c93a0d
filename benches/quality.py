"""The quality of dates, apart from speed: ccbm against CP-SAT and the latest-start rule.

    python benches/quality.py FOLDER [PART ...] [--seconds 5] [--every 1]

FOLDER holds public benchmark files under their own names, at any depth: MMLIB50, MMLIB100 and PSPLIB's
j120 for the parts `dates` and `makespans`, j10 and j20 for `proofs`, and RG300 for `large`.
The first two parts use the files of headline_files.csv. None of them may be used to tune the search:
add any file that you tune on to tuning_files.txt, and this script refuses it.
"""

import argparse
import csv
import re
import time
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from statistics import mean, median

from referee import date_of
from rivals import cp_sat, latest_start

import ccbm
from ccbm.engine import Engine, Goal, Run
from ccbm.experiment import generate
from ccbm.methods.exact import SCENARIOS

HERE = Path(__file__).parent

Options = argparse.Namespace
Figures = Mapping[str, Mapping[str, Sequence[float]]]


def headline_files(options: Options) -> Iterator[tuple[str, ccbm.Project, int]]:
    """Each file's set, its project with its budgets, and its shortest known makespan."""
    with (HERE / "headline_files.csv").open() as table:
        rows = list(csv.DictReader(table))[:: options.every]
    paths, tuned = (
        {p.name: p for p in options.folder.rglob("*")},
        (HERE / "tuning_files.txt").read_text().split(),
    )
    if wrong := [row["file"] for row in rows if row["file"] in tuned]:
        raise SystemExit(f"the search was tuned on {', '.join(wrong)}; take other files for the headline")
    if missing := [row["file"] for row in rows if row["file"] not in paths]:
        raise SystemExit(f"{options.folder} lacks {', '.join(missing)}")
    return ((row["set"], ccbm.read(paths[row["file"]]), int(row["record"])) for row in rows)


def files_named(pattern: str, options: Options) -> list[Path]:
    files = sorted(path for path in options.folder.rglob("*") if re.fullmatch(pattern, path.name))
    if not files:
        raise SystemExit(f"{options.folder} has no file with a name like {pattern}")
    return files[:: options.every]


def show(title: str, rows: Figures) -> None:
    """The means, as a table for the manual."""
    columns = list(dict.fromkeys(column for row in rows.values() for column in row))
    print(f"\n{title}\n\n| | {' | '.join(columns)} |\n|{'---|' * (len(columns) + 1)}")
    for name, row in rows.items():
        cells = (f"{mean(row[column]):.3f}" if row.get(column) else "" for column in columns)
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


def dates(options: Options) -> None:
    tables = {policy: defaultdict(lambda: defaultdict(list)) for policy in ("best", "flow")}
    seconds, waits, unsolved, lost = options.seconds, [], [], []
    for group, project, _ in headline_files(options):
        lists = {"Latest-start rule": (latest_start(project), "priority")}
        if solved := cp_sat(project, seconds):
            lists = {"CP-SAT, flow": (solved, "flow"), "CP-SAT, priority": (solved, "priority"), **lists}
        unsolved += [project.file] * (solved is None)
        rivals = {
            name: date_of(ccbm.evaluate(project, *own, policy=kind)) for name, (own, kind) in lists.items()
        }
        rivals["The earliest of those"] = min(rivals.values())
        for policy, table in tables.items():
            plan = ccbm.train(project, policy=policy, time_limit=seconds, seed=options.seed)
            date = date_of(plan)
            for name, rival in rivals.items():
                table[group][name].append(date / rival)
                table["All"][name].append(date / rival)
            if policy == "best":
                waits += [len(plan.waits)] * (plan.policy == "priority")
                lost.append(date / rivals["The earliest of those"])
    for policy, table in tables.items():
        show(
            f'policy="{policy}" over each rival, in {seconds:g} s',
            dict(sorted(table.items(), key=lambda row: row[0] == "All")),
        )
    later = sum(ratio > 1 for ratio in lost)
    print(f"\nbest is later than a rival on {later} of {len(lost)} files; its worst ratio is {max(lost):.4f}")
    print(f"best is a priority policy on {len(waits)}, with a median of {median(waits or [0]):g} waits")
    print(f"CP-SAT had no schedule for {len(unsolved)} files, which its columns leave out")


def makespans(options: Options) -> None:
    table = defaultdict(lambda: defaultdict(list))
    for group, project, record in headline_files(options):
        plan = ccbm.train(project, deterministic=True, time_limit=options.seconds, seed=options.seed)
        date_of(plan)
        table["Baseline over the record"][group].append(plan.baseline_duration / record)
    show(f"deterministic=True, in {options.seconds:g} s", table)


def proofs(options: Options) -> None:
    for name, limit in (("j10", 3), ("j20", 5)):
        files = files_named(rf"{name}\d+_\d+\.mm", options)
        for budgets in (False, True):
            projects = [ccbm.read(file, budgets=budgets) for file in files]
            plans = [ccbm.solve(project, method="exact", time_limit=limit) for project in projects]
            for plan in plans:
                date_of(plan)
            proved = sum(plan.status == "optimal" for plan in plans)
            print(f"{name}, budgets={budgets}: {proved} of {len(files)} proved in {limit} s", flush=True)
            if name == "j10":
                seconds = [*map(proof_seconds, projects)]
                usual, most = median(seconds) * 1e3, max(seconds)
                print(f"  from the rule's plan: a median of {usual:.1f} ms, at most {most:.2f} s")


def proof_seconds(project: ccbm.Project) -> float:
    engine, began = Engine(project), time.perf_counter()
    engine.exact(Goal(0.95), engine.rule(), Run(), SCENARIOS, None, 3)
    return time.perf_counter() - began


def large(options: Options) -> None:
    files = files_named(r"RG300_(1|241|421)\.rcp", options)
    sets = {"RG300": [*map(ccbm.read, files)]}
    sets |= {f"{size} generated": [generate(size, seed=seed) for seed in (0, 1)] for size in (300, 1000)}
    table = defaultdict(lambda: defaultdict(list))
    for name, projects in sets.items():
        for project in projects:
            date = ccbm.train(project).interpolated_delivery
            table[name]["The rule"].append(date / ccbm.solve(project, method="rule").interpolated_delivery)
            table[name]["The learner"].append(date / ccbm.train(project, polish=False).interpolated_delivery)
    show("The default train over other methods, on ccbm's fresh scenarios", table)


PARTS = {part.__name__: part for part in (dates, makespans, proofs, large)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)}; by default dates")
    parser.add_argument("--seconds", type=float, default=5, help="the time limit of ccbm and of CP-SAT")
    parser.add_argument("--every", type=int, default=1, help="take every Nth file")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"there is no part {unknown.pop()}")
    for part in arguments.parts or ["dates"]:
        PARTS[part](arguments)
