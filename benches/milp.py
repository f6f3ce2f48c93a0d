"""The MILP against known optima: the radar example, and the published makespans of j10.

python benches/milp.py [--shared ../shared] [--files 40] [--seconds 10]
"""

import argparse
import csv
import sys
from importlib.resources import files
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import Any

import ccbm
from ccbm.experiment.summary import table

# Not beta 0.99: day 18 is met with 98.87%, which 1,000 scenarios cannot tell from it.
RADAR = {"beta 0.9": 17, "beta 0.95": 18, "beta 1": 19, "deterministic": 15}


def timed(project: ccbm.Project, **options: Any) -> tuple[ccbm.Plan, float]:
    began = perf_counter()
    plan = ccbm.solve(project, method="milp", threads=1, **options)
    return plan, perf_counter() - began


def radar() -> bool:
    """With 1,000 scenarios and no warm start, so that the solver finds each plan as well as proves it."""
    project, lines, right = ccbm.read(str(files("ccbm") / "examples/radar.toml")), [], True
    for goal, expected in RADAR.items():
        options = {"beta": float(goal[5:])} if goal.startswith("beta") else {"deterministic": True}
        line: list[object] = [goal, expected]
        for solver in ("highs", "cbc"):
            plan, seconds = timed(project, solver=solver, warm_start=False, **options)
            right &= (plan.status, plan.in_sample_delivery) == ("optimal", expected)
            line += [f"{plan.in_sample_delivery:g} {plan.status}", f"{seconds:.2f}"]
        lines.append(line)
    print(table(["Radar", "Exact", "HiGHS", "s", "CBC", "s"], lines, 1), end="\n\n")
    return right


def makespans(shared: Path, count: int, limit: float, solvers: list[str]) -> bool:
    """DS with budgets, on files spread evenly over j10."""
    with (shared / "reference" / "makespans.csv").open() as stream:
        published = [row for row in csv.DictReader(stream) if row["file"].startswith("j10/")]
    chosen = [published[at * len(published) // count] for at in range(count)]
    lines, right = [], True
    for solver in solvers:
        proved = wrong = 0
        times, cpu = [], 0.0
        for row in chosen:
            project = ccbm.read(shared / "data" / row["file"])
            plan, seconds = timed(project, solver=solver, deterministic=True, time_limit=limit)
            proved += plan.status == "optimal"
            wrong += plan.status == "optimal" and plan.baseline_duration != int(row["upper"])
            times.append(seconds)
            cpu += plan.details["solver_cpu_seconds"]
        right &= not wrong and (solver != "highs" or proved >= 0.9 * count)
        lines.append(
            [solver, count, proved, wrong, f"{median(times):.2f}", f"{max(times):.2f}", f"{cpu:.1f}"]
        )
    header = ["j10, DS", "Files", f"Proved in {limit:g} s", "Wrong proofs", "Median s", "Longest s"]
    print(table([*header, "Solver CPU s, total"], lines, 1))
    return right


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--shared", type=Path, default=Path(__file__).resolve().parents[2] / "shared")
    parser.add_argument("--files", type=int, default=40)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--solvers", nargs="+", default=["highs"], help="for j10: highs, cbc")
    arguments = parser.parse_args()
    right = radar()
    if (arguments.shared / "reference").is_dir():
        right &= makespans(arguments.shared, arguments.files, arguments.seconds, arguments.solvers)
    else:
        print(f"j10 is left out: {arguments.shared} is not there.")
    sys.exit(0 if right else "A result is wrong, or fewer than 90% of the files were proved.")


if __name__ == "__main__":
    main()
