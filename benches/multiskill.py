"""The shortest schedule of multi-skill projects: ccbm and CP-SAT, with the same time and cores.

    python benches/multiskill.py FOLDER REFERENCE.csv

The folder has project files whose activities need people with skills. The reference has the columns `file`
and `best_known`.
"""

import argparse
import csv
from collections import defaultdict
from pathlib import Path
from statistics import fmean

import ccbm


def by_cp_sat(project: ccbm.Project, seconds: float, cores: int) -> float | None:
    """The shortest length found. Each person meets one demand of an activity at most."""
    from ortools.sat.python import cp_model

    team, model = project.team, cp_model.CpModel()
    lengths = {a.id: int(a.modes[0].duration.likely) for a in project.activities}
    end = model.new_int_var(0, sum(lengths.values()), "")
    starts = {id: model.new_int_var(0, sum(lengths.values()), "") for id in lengths}
    bookings, loads = defaultdict(list), defaultdict(list)
    for activity in project.activities:
        start, length, roles = starts[activity.id], lengths[activity.id], defaultdict(list)
        model.add(end >= start + length)
        interval = model.new_fixed_size_interval_var(start, length, "")
        for demand, units in activity.modes[0].demands.items():
            picks = {name: model.new_bool_var("") for name in team.candidates(demand)}
            model.add(sum(picks.values()) == int(units))
            for name, pick in picks.items():
                roles[name].append(pick)
            for pool in {frozenset(team.candidates(demand)), frozenset(team.resources)}:
                loads[pool].append((interval, int(units)))
        for name, own in roles.items():
            works = model.new_bool_var("")
            model.add(works == sum(own))
            bookings[name].append(model.new_optional_fixed_size_interval_var(start, length, works, ""))
    for intervals in bookings.values():
        model.add_no_overlap(intervals)
    for people, load in loads.items():  # These follow from the rest, and make the search much stronger.
        model.add_cumulative([own[0] for own in load], [own[1] for own in load], len(people))
    for link in project.links:
        model.add(starts[link.successor] >= starts[link.predecessor] + lengths[link.predecessor])
    model.minimize(end)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, cores
    return solver.objective_value if solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE) else None


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("reference", type=Path)
    parser.add_argument("--seconds", type=float, default=5)
    parser.add_argument("--cores", type=int, default=2)
    parser.add_argument("--every", type=int, default=1, help="take only every nth file")
    parser.add_argument("--alone", action="store_true", help="leave CP-SAT out")
    args = parser.parse_args()
    ratios = defaultdict(list)
    for row in list(csv.DictReader(args.reference.read_text().splitlines()))[:: args.every]:
        project, best = ccbm.read(args.folder / row["file"]), float(row["best_known"])
        plan = ccbm.train(project, deterministic=True, time_limit=args.seconds, threads=args.cores)
        found = {"ccbm": plan.baseline_duration}
        if not args.alone and (length := by_cp_sat(project, args.seconds, args.cores)):
            found["CP-SAT"] = length
        print(
            row["file"],
            f"best known {best:g}",
            *(f"{k} {n:g}" for k, n in found.items()),
            sep=", ",
            flush=True,
        )
        for name, length in found.items():
            ratios[name].append(length / best)
    for name, own in ratios.items():
        print(f"{name}: {fmean(own):.4f} of the best known on {len(own)} files, and {max(own):.3f} at worst")


if __name__ == "__main__":
    main()
