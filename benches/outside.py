"""How often do real projects keep ccbm's dates, and which allowance fits them best?

    python benches/outside.py FOLDER

FOLDER holds a task table for each project, `networks.csv` with their planned and actual lengths,
`activities.csv` with their actuals, and `later.csv` with the lengths of other projects. Every fit is judged
on the project that was left out of it.
Nothing is timed, so the figures do not depend on the machine. It needs SciPy.
"""

import csv
import sys
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path

import numpy as np
from scipy import stats

import ccbm
from ccbm.formats.record import Outcome
from ccbm.methods.record import RANGES, Fit
from ccbm.model.allowance import TYPICAL

LEVELS = np.array([0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95])
SHARES = (np.arange(40) + 0.5) / 40  # a simulation stands here as 40 equally likely ends
GRID = np.linspace(-1.5, 2, 1401)  # logarithms of actual / planned
Z = stats.norm.ppf(0.95)
SIGMAS = np.arange(0.08, 0.4, 0.01)


@dataclass
class Case:
    plan: ccbm.Plan
    planned: float
    actual: float

    def __post_init__(self):
        self.ends = np.log([self.plan.simulation.quantile(share) / self.planned for share in SHARES])
        self.outcome = np.log(self.actual / self.planned)


def normal(case, x, sigma, shift=0.0):
    """Each form gives its distribution function of ln(actual / planned) at `x`."""
    return stats.norm.cdf(x[:, None] - case.ends, shift, sigma).mean(axis=1)


def heavy(case, x, sigma):
    return stats.t.cdf((x[:, None] - case.ends[2::5]) / sigma, 4).mean(axis=1)


def skewed(case, x, below, above):
    gap = x[:, None] - case.ends[2::5]
    return stats.norm.cdf(gap / np.where(gap < 0, below, above)).mean(axis=1)


def by_length(case, x, sigma, power):
    return normal(case, x, sigma * (case.planned / 280) ** power)


def on_plan(case, x, sigma, shift):
    return stats.norm.cdf(x, shift, sigma)


COARSE, SHIFTS = SIGMAS[::2], np.arange(-0.1, 0.16, 0.02)
FORMS = {
    "A lognormal factor, median 1": (normal, [(sigma,) for sigma in SIGMAS]),
    "Its median fitted too": (normal, list(product(COARSE, SHIFTS))),
    "Heavy tails (Student's t, 4 degrees)": (heavy, [(sigma,) for sigma in SIGMAS]),
    "One sigma below the median, another above": (skewed, list(product(COARSE, COARSE))),
    "Sigma a power of the project's length": (by_length, list(product(COARSE, (-0.5, -0.25, 0, 0.25)))),
    "A factor on the planned length, with no simulation": (on_plan, list(product(COARSE, SHIFTS))),
}


def pinball(dates, actual):
    """The loss at each level, in planned lengths."""
    return np.maximum(LEVELS * (actual - dates), (LEVELS - 1) * (actual - dates))


def left_out(cases, form, candidates):
    """Each project's quantiles, under the parameters that are likeliest for the others."""
    around = np.array([-0.005, 0.005])
    scores = np.log(
        [[np.diff(form(c, c.outcome + around, *given))[0] + 1e-300 for c in cases] for given in candidates]
    )
    chosen = [candidates[best] for best in (scores.sum(axis=1, keepdims=True) - scores).argmax(axis=0)]
    dates = [np.exp(np.interp(LEVELS, form(c, GRID, *p), GRID)) for c, p in zip(cases, chosen, strict=True)]
    return np.array(dates), chosen


def dates_of(cases, simulations):
    pairs = zip(cases, simulations, strict=True)
    return np.array([[ends.quantile(level) / case.planned for level in LEVELS] for case, ends in pairs])


def row(name, dates, actual, later, simple=None):
    losses = pinball(dates, actual[:, None])
    against = ""
    if simple is not None:
        gap = 100 * (losses - pinball(simple, actual[:, None])).mean(axis=1)
        against = f"{gap.mean():+.2f} ± {stats.sem(gap):.2f}"
    kept, pairs = (actual <= dates[:, -1]).sum(), (later[:, None] <= dates[:, -1]).mean()
    print(
        f"| {name} | {kept} | {pairs:.1%} | {dates[:, -1].mean() - 1:.0%} | {100 * losses[:, -1].mean():.2f} "
        f"| {100 * losses.mean():.2f} | {against} |"
    )


def lengths(path):
    with path.open(encoding="utf-8") as file:
        return {r["project"]: (float(r["planned"]), float(r["actual"])) for r in csv.DictReader(file)}


def typical_sigmas(cases, later):
    """The sigma with the least loss at 95% on all the projects, and on all but each one in turn.

    A project without a network has the ends that the default ranges usually give.
    """
    sigmas = np.arange(0.1, 0.4, 0.005)
    dates = [
        [np.exp(np.interp(0.95, normal(case, GRID, sigma), GRID)) for case in cases]
        + [RANGES.median * np.exp(Z * np.hypot(sigma, RANGES.sigma))] * len(later)
        for sigma in sigmas
    ]
    late = np.array([*(case.actual / case.planned for case in cases), *later]) - dates
    losses = np.maximum(0.95 * late, -0.05 * late)
    each = (losses.sum(axis=1, keepdims=True) - losses).argmin(axis=0)
    kept = late[each, np.arange(len(each))] <= 0
    return sigmas[losses.sum(axis=1).argmin()], sigmas[each], kept


def half_way(cases, names, path):
    """Track each project at half its planned length."""
    with path.open(encoding="utf-8") as file:
        actuals = list(csv.DictReader(file))
    kept = []
    for case, name in zip(cases, names, strict=True):
        now = case.planned // 2
        own = (r for r in actuals if r["project"] == name and r["actual_start"] and r["actual"])
        spans = ((r["id"], start := float(r["actual_start"]), start + float(r["actual"])) for r in own)
        begun = [
            (id, max(start, 0), max(end, 0) if end <= now else None)
            for id, start, end in spans
            if start < now and id in case.plan.project.index
        ]
        status = ccbm.track(case.plan, begun, as_of=now, threads=1)
        if status.outside_view:
            kept.append((case.actual <= status.delivery, case.actual <= status.outside_view.delivery))
    inside, outside = np.sum(kept, axis=0)
    print(
        f"Half-way, {len(kept)} had work left. {inside} kept the new date, and {outside} the outside view's."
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
    cases = [Case(ccbm.train(folder / f"{name}.csv", threads=1), *pair) for name, pair in known.items()]
    actual = np.array([case.actual / case.planned for case in cases])
    later = np.array([real / planned for planned, real in others.values()])
    print(f"| Forecast | Kept of {len(cases)} | Later pairs | Added | Loss at 95% | Mean loss | Difference |")
    print("|---|---|---|---|---|---|---|")
    row("The default ranges alone", dates_of(cases, [case.plan.simulation for case in cases]), actual, later)
    row("The outside view", dates_of(cases, [c.plan.outside_simulation for c in cases]), actual, later)
    sigma, sigmas, kept = typical_sigmas(cases, later)
    pairs = zip(cases, sigmas, strict=False)
    unseen = [replace(case.plan.simulation, allowance=ccbm.Allowance(own)) for case, own in pairs]
    row("The same, each project left out of the fit", dates_of(cases, unseen), actual, later)
    simple = None
    for name, (form, candidates) in FORMS.items():
        dates, chosen = left_out(cases, form, candidates)
        row(name, dates, actual, later, simple)
        if simple is None:
            simple, likeliest = dates, np.mean(chosen)
    print(f"\nThe likeliest sigma for the networks alone is {likeliest:.2f}.")
    print(f"The least loss at 95% on all {len(kept)} is at sigma {sigma:.3f}; ccbm has {TYPICAL.sigma}.")
    print(
        f"With one left out it is {sigmas.min():.3f} to {sigmas.max():.3f}, and {kept.sum()} keep their date."
    )
    centre, spread = np.mean([(case.ends.mean(), case.ends.std()) for case in cases], axis=0)
    print(f"The default ranges alone give a median of {np.exp(centre):.3f} and a sigma of {spread:.3f}.")
    half_way(cases, known, folder / "activities.csv")
    few_projects([Outcome(name, *pair) for name, pair in (known | others).items()], np.random.default_rng(0))
    known_truths(np.random.default_rng(0))


if __name__ == "__main__":
    if len(sys.argv) != 2 or not Path(sys.argv[1], "networks.csv").exists():
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
