"""The paper's two analyses: who gives the shortest delivery how often, and Wilcoxon signed-rank tests."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from statistics import fmean
from typing import NamedTuple

from ccbm.experiment.contenders import METHODS
from ccbm.experiment.row import Row

MEASURES = ("in_sample_delivery", "delivery", "interpolated_delivery")
ALL = "all"

_SPLITTERS = ("CS", "DS", "exact")  # Their proofs divide a collection, as in the paper's Table 11.

Case = Mapping[str, Row]
"""The runs on one project with one seed, by method."""


class Count(NamedTuple):
    """How often each method gave the shortest delivery of a group's `cases`. A tie counts for all in it."""

    collection: str
    group: str
    cases: int
    shortest: dict[str, int]


class PairTest(NamedTuple):
    """Two methods on the `projects` where both gave a plan, each project by its mean over the seeds.

    `earlier` and `later` count the projects on which `first` is so, `ratio` is the mean of first / second,
    and `p` is the two-sided p-value of the Wilcoxon signed-rank test, with ties left out.
    """

    collection: str
    group: str
    first: str
    second: str
    projects: int
    earlier: int
    later: int
    ratio: float
    p: float


def methods_of(rows: Sequence[Row]) -> list[str]:
    """The methods of some rows: the paper's in its order, and then the others as they occur."""
    names = dict.fromkeys(row.method for row in rows)
    return [*(name for name in METHODS if name in names), *(name for name in names if name not in METHODS)]


def by_collection(rows: Sequence[Row]) -> dict[str, list[Row]]:
    """The rows of each collection, the one with the smallest projects first."""
    found = defaultdict(list)
    for row in sorted(rows, key=lambda row: row.activities or float("inf")):
        found[row.collection].append(row)
    return dict(found)


def pareto(rows: Sequence[Row], measure: str) -> list[Count]:
    """Over the cases that every method of their group has been run on."""
    counts = []
    for collection, group, cases, methods in _groups(rows, whole=False):
        complete = [case for case in cases if all(method in case for method in methods)]
        shortest = dict.fromkeys(methods, 0)
        for case in complete:
            dates = {m: date for m in methods if (date := getattr(case[m], measure)) is not None}
            for method in dates:
                shortest[method] += dates[method] == min(dates.values())
        counts.append(Count(collection, group, len(complete), shortest))
    return counts


def wilcoxon(rows: Sequence[Row], measure: str) -> list[PairTest]:
    """Every pair of methods, in each collection as a whole and in its optimal and non-optimal groups."""
    found = []
    for collection, group, cases, methods in _groups(rows, whole=True):
        for first, second in combinations(methods, 2):
            if pairs := _paired(cases, first, second, measure):
                gaps = [gap for a, b in pairs if (gap := round(a - b, 9))]
                earlier = sum(gap < 0 for gap in gaps)
                ratio = fmean([a / b for a, b in pairs if b] or [1])
                figures = len(pairs), earlier, len(gaps) - earlier, ratio, _p_value(gaps)
                found.append(PairTest(collection, group, first, second, *figures))
    return found


def _groups(rows: Sequence[Row], whole: bool) -> Iterator[tuple[str, str, list[Case], list[str]]]:
    """Each collection split by one method's proofs. With `whole`, all of it comes too, and no "not run"."""
    for collection, runs in by_collection(rows).items():
        cases: dict[tuple[str, int], dict[str, Row]] = defaultdict(dict)
        for row in runs:
            cases[row.project, row.seed][row.method] = row
        planned = {row.method for row in runs if row.delivery is not None}
        splitter = next((name for name in _SPLITTERS if name in planned), None)
        groups: dict[str, list[Case]] = {ALL: list(cases.values())} if whole or not splitter else {}
        if splitter:
            tried = [case for case in cases.values() if splitter in case]
            groups[f"{splitter} optimal"] = [case for case in tried if case[splitter].status == "optimal"]
            groups[f"{splitter} non-optimal"] = [case for case in tried if case[splitter].status != "optimal"]
            if not whole:
                groups[f"{splitter} not run"] = [case for case in cases.values() if splitter not in case]
        for group, members in groups.items():
            if members:
                present = [row for case in members for row in case.values() if row.method in planned]
                yield collection, group, members, methods_of(present)


def _paired(cases: Sequence[Case], first: str, second: str, measure: str) -> list[tuple[float, float]]:
    """Seeds of one project are no independent observations, so each project gives one pair."""
    by_project = defaultdict(list)
    for case in cases:
        if first in case and second in case:
            pair = getattr(case[first], measure), getattr(case[second], measure)
            if None not in pair:
                by_project[case[first].project].append(pair)
    return [(fmean(a for a, _ in pairs), fmean(b for _, b in pairs)) for pairs in by_project.values()]


def _p_value(gaps: Sequence[float]) -> float:
    """SciPy's is exact for up to 50 differences, or 13 if any are tied, and else a normal approximation."""
    from scipy.stats import wilcoxon

    return float(wilcoxon(gaps).pvalue) if gaps else 1.0
