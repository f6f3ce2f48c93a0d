"""Is tracking calibrated, and what does replanning gain half-way?

    python benches/tracking.py [FOLDER] [--part calibration|replanning] [--executions N] [--files N]

FOLDER holds .mm files, such as MMLIB50. Without it, generated projects of 50 activities are used.
Executions are drawn and run here in NumPy, so that the engine is not its own judge. Nothing is timed:
the work is fixed, and the figures do not depend on the machine. The exit code is 1 if a band is off by
more than three standard errors.
"""

import argparse
import sys
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from statistics import NormalDist, mean, median, stdev

import numpy as np

import ccbm
from ccbm.experiment.generator import generate

BANDS = (0, 0.1, 0.3, 0.5, 0.7, 0.9, 0.97, 1.0001)
BETAS = (0.5, 0.8, 0.95)  # so that every band gets executions
NORMAL = NormalDist()


def projects(folder, count):
    """`count` projects, spread evenly over the folder."""
    if folder is None:
        return [generate(50, seed=seed) for seed in range(count)]
    files = sorted(Path(folder).glob("*.mm"))
    if not files:
        sys.exit(f"{folder} holds no .mm file")
    return [ccbm.read(files[i * len(files) // count]) for i in range(min(count, len(files)))]


def with_risks(project, random):
    """The project with two risks of four activities each, and a common cause of twenty."""
    ids = list(project.index)
    risks = [ccbm.Risk(f"risk {i}", 0.3, (2, 4, 8), random.choice(ids, 4, replace=False)) for i in (1, 2)]
    cause = ccbm.CommonCause("cause", 0.5, random.choice(ids, 20, replace=False))
    return replace(project, risks=risks, common_causes=[cause])


def triangular(duration, share):
    low, likely, high = duration.optimistic, duration.likely, duration.pessimistic
    if share * (high - low) < likely - low:
        value = low + (share * (high - low) * (likely - low)) ** 0.5
    else:
        value = high - ((1 - share) * (high - low) * (high - likely)) ** 0.5
    return int(value + 0.5)


def luck(project, random):
    """One scenario: a rank for each activity, whatever its mode, and the days that risks add."""
    scores = {id: random.normal() for id in project.index}
    for cause in project.common_causes:
        shared = random.normal() * cause.correlation**0.5
        scores |= {id: shared + scores[id] * (1 - cause.correlation) ** 0.5 for id in cause.activities}
    added = dict.fromkeys(project.index, 0)
    for risk in project.risks:
        impact = triangular(risk.impact, random.random()) * (random.random() < risk.probability)
        added |= {id: added[id] + impact for id in risk.activities}
    return {id: (NORMAL.cdf(scores[id]), added[id]) for id in project.index}


def execute(plan, project, scenario, past=None, now=0):
    """The start and finish of each activity under a flow policy, after the work that began in `past`."""
    waits = {id: [] for id in plan.order}
    for link in project.links:
        waits[link.successor].append(link.predecessor)
    for handoff in plan.handoffs:
        waits[handoff.receiver].append(handoff.giver)
    times = {id: span for id, span in (past or {}).items() if span[0] < now}
    for id in (id for id in plan.order if id not in times):
        mode = next(mode for mode in project.activity(id).modes if mode.name == plan.activity(id).mode)
        start = max([now, *(times[before][1] for before in waits[id])])
        times[id] = (start, start + triangular(mode.duration, scenario[id][0]) + scenario[id][1])
    return times


def reported(times, now):
    """The progress rows of an execution that is stopped at `now`."""
    return [
        (id, start, finish if finish <= now else None) for id, (start, finish) in times.items() if start < now
    ]


def end(times):
    return max(finish for _, finish in times.values())


def calibration(title, chosen, executions, threads):
    """Print how often those told p finish on time, and return whether every band agrees."""
    random, told, met = np.random.default_rng(1), [], []
    plans = [
        ccbm.solve(project, BETAS[i % len(BETAS)], "rule", threads=threads)
        for i, project in enumerate(chosen)
    ]
    for n in range(executions):
        plan = plans[n % len(plans)]
        times = execute(plan, plan.project, luck(plan.project, random))
        now = round(plan.baseline_duration * random.uniform(0.3, 0.8))
        told.append(ccbm.track(plan, reported(times, now), now, seed=n, threads=threads).on_time_probability)
        met.append(end(times) <= plan.delivery)
    told, met, agrees = np.array(told), np.array(met), True
    print(f"\n{title}: {executions:,} executions of {len(plans)} plans\n")
    print("| told | executions | mean told | on time | off by (standard errors) |\n|---|---|---|---|---|")
    for low, high in (*pairwise(BANDS), (0, BANDS[-1])):
        if (inside := (low <= told) & (told < high)).any():
            p, rate = told[inside], met[inside].mean()
            off = (met[inside].sum() - p.sum()) / max((p * (1 - p)).sum(), 0.25) ** 0.5
            agrees &= abs(off) <= 3
            band = f"{low:.0%} to {high:.0%}"
            print(f"| {band} | {len(p)} | {p.mean():.1%} | {rate:.1%} | {off:+.1f} |")
    return agrees


def replanning(chosen, effort, threads):
    """Print what a replan wins half-way, beside what the same search wins before any work is done."""
    random, rows = np.random.default_rng(2), []
    for project in chosen:
        plan = ccbm.solve(project, effort=effort, threads=threads)
        control = ccbm.track(plan, [], 0, replan=True, effort=effort, seed=1, threads=threads)
        times = execute(plan, project, scenario := luck(project, random))
        now = round(plan.baseline_duration / 2)
        status = ccbm.track(plan, reported(times, now), now, replan=True, effort=effort, threads=threads)
        new = status.replan
        after = execute(new.plan, project, scenario, times, now) if new.adopted else times
        gain = (
            status.simulation.interpolated(plan.beta) - new.plan.interpolated_delivery if new.adopted else 0
        )
        rows.append(
            {
                "days won at 95%, before any work (control)": control.replan.gain,
                "days won at 95%, half-way": new.gain,
                "the same, interpolated": gain,
                "the same, in % of the time left": 100 * gain / (status.delivery - now),
                "points of on-time probability": 100 * (new.on_time_probability - status.on_time_probability),
                "days won in the execution itself": end(times) - end(after),
                "plans changed (%)": 100 * new.adopted,
            }
        )
    print(f"\nReplanning half-way: {len(rows)} projects, one execution each\n")
    print("| | mean | standard error | median | most |\n|---|---|---|---|---|")
    for name in rows[0]:
        values = [row[name] for row in rows]
        error = stdev(values) / len(values) ** 0.5 if len(values) > 1 else 0
        print(f"| {name} | {mean(values):.2f} | {error:.2f} | {median(values):.2f} | {max(values):.2f} |")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", nargs="?")
    parser.add_argument("--part", choices=("calibration", "replanning"))
    parser.add_argument("--executions", type=int, default=1000)
    parser.add_argument("--files", type=int, default=20)
    parser.add_argument("--effort", type=float, default=1)
    parser.add_argument("--threads", type=int)
    args = parser.parse_args()
    chosen, agrees = projects(args.folder, args.files), True
    if args.part != "replanning":
        random = np.random.default_rng(0)
        risky = [with_risks(project, random) for project in chosen]
        agrees &= calibration("Independent durations", chosen, args.executions, args.threads)
        agrees &= calibration("With risks and a common cause", risky, args.executions, args.threads)
    if args.part != "calibration":
        replanning(chosen, args.effort, args.threads)
    return 0 if agrees else 1


if __name__ == "__main__":
    sys.exit(main())
