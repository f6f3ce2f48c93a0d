"""The quality of dates, apart from speed: ccbm against reference results and against CP-SAT, then a buffer.

    python benches/quality.py DATA [PART ...] [--seconds 1 10]

DATA is a folder with `judge.py`, `data/` (PSPLIB and MMLIB) and `reference/` (best known dates). Every
date comes from the judge, which shares no code with ccbm, and a plan with a fault stops the run.
"""

import argparse
import csv
import importlib.util
import json
import time
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from statistics import mean, median
from typing import Any

import ccbm
from ccbm.engine import Engine, Goal, Run
from ccbm.experiment import generate
from ccbm.methods.exact import SCENARIOS

GROUPS = ("mmlib50", "mmlib100")


class Data:
    def __init__(self, folder: Path, options: argparse.Namespace) -> None:
        self.folder, self.options = folder, options
        spec = importlib.util.spec_from_file_location("judge", folder / "judge.py")
        assert spec and spec.loader
        self.judge: Any = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(self.judge)
        self.makespans = {row["file"]: row for row in self.table("makespans")}

    def table(self, name: str) -> list[dict[str, str]]:
        with (self.folder / "reference" / f"{name}.csv").open() as table:
            return list(csv.DictReader(table))

    def rows(self, name: str) -> Iterator[tuple[Path, bool, dict[str, str]]]:
        for row in self.table(name)[:: self.options.every]:
            yield self.folder / "data" / name / f"{row['instance']}.mm", row["budgets"] == "1", row

    def published(self, file: Path) -> dict[str, str]:
        return self.makespans[f"{file.parent.name}/{file.name}"]

    def date(self, file: Path, budgets: bool, plan: ccbm.Plan) -> float:
        verdict = self.judge.judge(self.judge.read(file), plan.to_dict(), budgets)
        if budgets and plan.baseline_duration < int(self.published(file)["lower"]):
            verdict["faults"].append("the baseline is below the published lower bound")
        if verdict["faults"]:
            raise SystemExit(f"{file}: {verdict['faults']}")
        if self.options.verbose:
            print(
                json.dumps({"file": file.name, "budgets": budgets, "method": plan.method, **verdict}),
                flush=True,
            )
        return float(verdict["date"])


def show(title: str, ratios: dict[str, list[float]]) -> None:
    print(f"\n{title}")
    for name, values in ratios.items():
        print(f"  {name:<44}{mean(values):8.4f}  ({len(values)} runs, worst {max(values):.3f})", flush=True)


def label(name: str, budgets: bool) -> str:
    return f"{name}, {'with' if budgets else 'no'} budgets"


def cp_sat_then_buffer(project: ccbm.Project, seconds: float) -> ccbm.Plan | None:
    """The shortest schedule that CP-SAT finds on all cores, turned into handoffs as any schedule is."""
    from ortools.sat.python import cp_model

    model, horizon = (
        cp_model.CpModel(),
        sum(int(max(m.duration.likely for m in a.modes)) for a in project.activities),
    )
    end, uses = model.new_int_var(0, horizon, ""), defaultdict(list)
    starts, ends, spans, choices = {}, {}, {}, {}
    for a in project.activities:
        choices[a.id] = chosen = [model.new_bool_var("") for _ in a.modes]
        model.add_exactly_one(chosen)

        def of_mode(values: list[int], chosen: list[Any] = chosen) -> Any:
            variable = model.new_int_var_from_domain(cp_model.Domain.from_values(values), "")
            model.add(variable == sum(value * x for value, x in zip(values, chosen, strict=True)))
            return variable

        starts[a.id], ends[a.id] = model.new_int_var(0, horizon, ""), model.new_int_var(0, horizon, "")
        spans[a.id] = model.new_interval_var(
            starts[a.id], of_mode([int(m.duration.likely) for m in a.modes]), ends[a.id], ""
        )
        model.add(ends[a.id] <= end)
        for resource in project.resources:
            uses[resource.name].append(of_mode([int(m.demands.get(resource.name, 0)) for m in a.modes]))
    for link in project.links:
        model.add(ends[link.predecessor] <= starts[link.successor])
    for resource in project.resources:
        if resource.renewable:
            model.add_cumulative(list(spans.values()), uses[resource.name], int(resource.capacity))
        else:
            model.add(sum(uses[resource.name]) <= int(resource.capacity))
    model.minimize(end)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, Run().threads
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None
    modes = {
        a.id: m.name
        for a in project.activities
        for m, x in zip(a.modes, choices[a.id], strict=True)
        if solver.value(x)
    }
    return ccbm.evaluate(project, modes, sorted(starts, key=lambda id: solver.value(starts[id])))


def paper(data: Data) -> None:
    """The learner alone and the rule, against a separate implementation of each."""
    ratios = defaultdict(list)
    for name in ("j10", *GROUPS):
        for file, budgets, row in data.rows(name):
            project = ccbm.read(file, budgets=budgets)
            for column, plan in (
                ("paper_mcc", ccbm.train(project, polish=False)),
                ("priority_rule", ccbm.solve(project, method="rule")),
            ):
                date = data.date(file, budgets, plan)
                if row[column]:
                    ratios[f"{name}, {column}"].append(date / float(row[column]))
    show("Date / the reference implementation's, no budgets", ratios)


def train(data: Data) -> None:
    for seconds in data.options.seconds:
        known, solver, stored, took, failures = defaultdict(list), defaultdict(list), defaultdict(list), [], 0
        for name in GROUPS:
            for file, budgets, row in data.rows(name):
                project, began = ccbm.read(file, budgets=budgets), time.perf_counter()
                plan = ccbm.train(project, time_limit=seconds, seed=data.options.seed)
                took.append(time.perf_counter() - began)
                date = data.date(file, budgets, plan)
                known[label(name, budgets)].append(date / float(row["best_known"]))
                stored["all"].append(date / float(row["cpsat_then_buffer"]))
                if data.options.no_solver:
                    continue
                if rival := cp_sat_then_buffer(project, seconds):
                    solver[label(name, budgets)].append(date / data.date(file, budgets, rival))
                failures += rival is None
        show(f"train in {seconds:g} s (longest call {max(took):.2f} s) / best known", known)
        show("... / the reference's CP-SAT in 10 s, then a buffer", stored)
        if solver:
            everything = [ratio for ratios in solver.values() for ratio in ratios]
            show(
                f"... / CP-SAT in {seconds:g} s, then a buffer ({failures} without a schedule)",
                {**solver, "all": everything},
            )


def exact(data: Data) -> None:
    ratios, seconds, proved = defaultdict(list), [], 0
    for file, budgets, row in data.rows("j10"):
        project = ccbm.read(file, budgets=budgets)
        plan = ccbm.solve(project, method="exact", time_limit=3)
        proved += plan.status == "optimal"
        for name, found in (("exact", plan), ("train", ccbm.train(project))):
            ratios[f"{label('j10', budgets)}, {name}"].append(
                data.date(file, budgets, found) / float(row["optimum"])
            )
        engine, goal, run, began = Engine(project), Goal(0.95), Run(), time.perf_counter()
        engine.exact(goal, engine.rule(), run, SCENARIOS, None, 3)
        seconds.append(time.perf_counter() - began)
    show("Date / the reference optimum", ratios)
    print(f"  proved {proved} of {len(seconds)}")
    print(f"  from the rule's plan: a median of {median(seconds) * 1e3:.1f} ms, at most {max(seconds):.2f} s")


def j20(data: Data) -> None:
    files = sorted((data.folder / "data" / "j20").iterdir())[:: data.options.every]
    for budgets in (False, True):
        plans = [ccbm.solve(ccbm.read(file, budgets=budgets), method="exact", time_limit=5) for file in files]
        for file, plan in zip(files, plans, strict=True):
            data.date(file, budgets, plan)
        proved = sum(plan.status == "optimal" for plan in plans)
        print(f"{label('j20', budgets)}: {proved} of {len(files)} proved in 5 s", flush=True)


def priority(data: Data) -> None:
    ratios = [
        data.date(file, False, ccbm.train(ccbm.read(file, budgets=False), policy="priority", time_limit=2))
        / float(row["best_known"])
        for file, budgets, row in data.rows("mmlib50")
        if not budgets
    ]
    show("Priority policy in 2 s / best known flow policy", {label("mmlib50", False): ratios})


def deterministic(data: Data) -> None:
    ratios = defaultdict(list)
    for name in GROUPS:
        for file in (file for file, budgets, _ in data.rows(name) if budgets):
            plan = ccbm.train(file, deterministic=True, time_limit=10)
            data.date(file, True, plan)
            ratios[label(name, True)].append(plan.baseline_duration / int(data.published(file)["upper"]))
    show("Baseline in 10 s / best published makespan", ratios)


def unseen(data: Data) -> None:
    """Files outside the reference tables, on which nothing was tuned."""
    ratios = defaultdict(list)
    for name in GROUPS:
        seen = {row["instance"] for row in data.table(name)}
        for file in [
            file for file in sorted((data.folder / "data" / name).iterdir()) if file.stem not in seen
        ][7::30]:
            project = ccbm.read(file)
            if rival := cp_sat_then_buffer(project, 1):
                date = data.date(file, True, ccbm.train(project, time_limit=1))
                ratios[label(name, True)].append(date / data.date(file, True, rival))
    show("Other files: train / CP-SAT, then a buffer, each in 1 s", ratios)


def large(data: Data) -> None:
    ratios = defaultdict(list)
    sets = {
        "RG300": [ccbm.read(file) for file in sorted((data.folder / "data" / "rg300").iterdir())[::3]],
        **{f"{size} generated": [generate(size, seed=seed) for seed in (0, 1)] for size in (300, 1000)},
    }
    for name, projects in sets.items():
        for project in projects:
            date = ccbm.train(project).interpolated_delivery
            ratios[f"{name}, the rule"].append(
                date / ccbm.solve(project, method="rule").interpolated_delivery
            )
            ratios[f"{name}, the learner"].append(
                date / ccbm.train(project, polish=False).interpolated_delivery
            )
    show("Default train / other methods, on ccbm's fresh scenarios", ratios)


PARTS = {part.__name__: part for part in (paper, train, exact, j20, priority, deterministic, unseen, large)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", type=Path)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)}; by default all")
    parser.add_argument(
        "--seconds", type=float, nargs="+", default=[1, 10], help="the time limits of `train`"
    )
    parser.add_argument("--every", type=int, default=1, help="take every Nth file")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--no-solver", action="store_true", help="leave CP-SAT out of `train`")
    parser.add_argument("--verbose", action="store_true", help="print each verdict")
    arguments = parser.parse_args()
    for part in arguments.parts or PARTS:
        PARTS[part](Data(arguments.data, arguments))
