"""How often do real projects keep ccbm's dates?

    python benches/outside.py FOLDER

FOLDER holds a task table for each project, `networks.csv` with their planned and actual working days,
`activities.csv` with their actuals, `later.csv` with the working days of other projects, and
`other_fields.csv` with the calendar days of projects from other sources.
Nothing is timed, so the figures do not depend on the machine. It needs SciPy.
"""

import csv
import sys
from collections import defaultdict
from functools import cache
from pathlib import Path

import numpy as np
from scipy import stats

import ccbm
from ccbm.formats.record import Outcome
from ccbm.methods.record import Fit
from ccbm.model.allowance import TYPICAL
from ccbm.model.default_allowance import sigma_for

SHARES = (np.arange(40) + 0.5) / 40  # a simulation stands here as 40 equally likely ends
GRID = np.linspace(-0.5, 1.5, 401)  # logarithms of actual / planned
Z = stats.norm.ppf(0.95)
FITTED = ("kitchenham", "norway", "us_it_dashboard")
SIGMAS = {"The ranges alone": lambda days: 1e-3, "Typical": lambda days: TYPICAL.sigma, "Default": sigma_for}


def rows(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def lengths(path):
    return {row["project"]: (float(row["planned"]), float(row["actual"])) for row in rows(path)}


def with_networks(folder, known):
    """Plan each project as a user would."""
    print(f"| Allowance | Kept, of {len(known)} | Time added to the plan |\n|---|---|---|")
    planned, actual = np.transpose(list(known.values()))
    for allowance in ("none", "typical", None):
        plans = [ccbm.train(folder / f"{name}.csv", allowance=allowance, threads=1) for name in known]
        dates = np.array([plan.delivery for plan in plans])
        print(
            f"| {allowance or 'default'} | {(actual <= dates).sum()} | {(dates / planned).mean() - 1:.1%} |"
        )
    return plans


def without_networks(ends, sources):
    """Compare each project's actual / planned with each network's date / planned at its sigma."""

    @cache
    def dates(sigma):
        shares = stats.norm.cdf(GRID[:, None, None] - ends, 0, sigma).mean(axis=2)
        return np.exp([np.interp(0.95, network, GRID) for network in shares.T])

    def kept(projects, sigma):
        """By Kaplan and Meier's estimate, since an unfinished project only shows a least overrun."""
        planned, actual, finished = np.transpose(projects)
        limits = np.array([dates(round(sigma(days), 3)) for days in planned])
        shares = []
        for overruns in (actual / planned / limit for limit in limits.T):
            sample = stats.CensoredData.right_censored(overruns, finished == 0)
            shares.append(stats.ecdf(sample).cdf.evaluate(1))
        return np.mean(shares)

    print(f"\n| Source | Projects | {' | '.join(SIGMAS)} |\n|---|---|---|---|---|")
    for name, projects in sources.items():
        shares = (f"{kept(projects, sigma):.1%}" for sigma in SIGMAS.values())
        print(f"| {name} | {len(projects)} | {' | '.join(shares)} |")


def sources_in(folder):
    """By source: each project's planned and actual calendar days, and whether it is finished."""
    sources = defaultdict(list)
    sources["Ghent, later"] = [(1.4 * a, 1.4 * b, 1) for a, b in lengths(folder / "later.csv").values()]
    for row in rows(folder / "other_fields.csv"):
        sources[row["source"]].append([float(row[key]) for key in ("planned", "actual", "finished")])
    together = [project for name in FITTED for project in sources[name]]
    short = [project for project in together if project[0] < 90]
    return {**sources, " + ".join(FITTED): together, "Those of them planned under 90 days": short}


def half_way(plans, known, actuals):
    """Track each project at half its planned length."""
    kept = []
    for plan, (name, (planned, actual)) in zip(plans, known.items(), strict=True):
        now = planned // 2
        reported = (r for r in actuals if r["project"] == name and r["actual_start"] and r["actual"])
        spans = ((r["id"], start := float(r["actual_start"]), start + float(r["actual"])) for r in reported)
        begun = [
            (id, max(start, 0), max(end, 0) if end <= now else None)
            for id, start, end in spans
            if start < now and id in plan.project.index
        ]
        status = ccbm.track(plan, begun, as_of=now, threads=1)
        if status.simulation.allowance:
            kept.append((actual <= status.delivery, actual <= status.simulation.bare.quantile(0.95)))
    default, bare = np.sum(kept, axis=0)
    print(
        f"\nHalf-way, {len(kept)} had work left. {default} kept the new date, and {bare} that of the ranges."
    )


def few_projects(outcomes, random):
    """How often other real projects keep the date that a record of a few gives."""
    print("\n| Past projects | Others that keep the 95% date | By mean and deviation alone |\n|---|---|---|")
    logs = np.log([outcome.actual / outcome.planned for outcome in outcomes])
    for count in (3, 10, 30):
        kept = []
        for _ in range(400):
            chosen = random.permutation(len(logs))
            past, others = logs[chosen[:count]], logs[chosen[count:]]
            found = Fit([outcomes[i] for i in chosen[:count]]).forecast
            limits = np.log(found.median) + Z * found.sigma, past.mean() + Z * past.std(ddof=1)
            kept.append([(others <= limit).mean() for limit in limits])
        print(f"| {count} | {' | '.join(f'{share:.0%}' for share in np.mean(kept, axis=0))} |")


def known_truths(random):
    """The true chance of the 95% date, for records that are drawn from a known bias and sigma."""
    print("\n| True bias and sigma | 3 projects | 10 | 100 | Fitted to 100 |\n|---|---|---|---|---|")
    for bias, sigma in ((1, 0.1), (1.1, 0.25), (1.4, 0.2), (1.3, 0.4), (2, 0.3)):
        cells = []
        for count in (3, 10, 100):
            drawn = bias * random.lognormal(0, sigma, (150, count))
            fits = [Fit([Outcome("", 1, ratio) for ratio in record]) for record in drawn]
            limits = [np.log(fit.forecast.median) + Z * fit.forecast.sigma for fit in fits]
            cells.append(f"{stats.norm.cdf(limits, np.log(bias), sigma).mean():.0%}")
        found = np.mean([(fit.bias(), fit.sigma()) for fit in fits], axis=0)
        print(f"| {bias}, {sigma} | {' | '.join(cells)} | {found[0]:.2f}, {found[1]:.3f} |")


def main(folder):
    known, others = lengths(folder / "networks.csv"), lengths(folder / "later.csv")
    plans = with_networks(folder, known)
    pairs = zip(plans, known.values(), strict=True)
    ends = np.log([[p.simulation.bare.quantile(share) / days for share in SHARES] for p, (days, _) in pairs])
    without_networks(ends, sources_in(folder))
    centre, spread = np.exp(ends.mean()), ends.std(axis=1).mean()
    print(f"\nThe default ranges alone give a median of {centre:.3f} and a sigma of {spread:.3f}.")
    half_way(plans, known, rows(folder / "activities.csv"))
    few_projects([Outcome(name, *pair) for name, pair in (known | others).items()], np.random.default_rng(0))
    known_truths(np.random.default_rng(0))


if __name__ == "__main__":
    if len(sys.argv) != 2 or not Path(sys.argv[1], "networks.csv").exists():
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
