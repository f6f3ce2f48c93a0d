"""An experiment's tables, in Markdown that also reads well in a terminal."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from statistics import fmean, median

from ccbm.experiment import statistics
from ccbm.experiment.row import Row
from ccbm.experiment.statistics import ALL, PairTest, by_collection, methods_of

_MOST_ERRORS = 10


def summary(rows: Sequence[Row], groups: bool) -> str:
    """All the tables. With `groups`, the tests are also given within the optimal and non-optimal groups."""
    sections = {
        "Runs": overview(rows),
        "Shortest deliveries, in sample": pareto_table(rows, "in_sample_delivery"),
        "Shortest deliveries, on fresh scenarios": pareto_table(rows, "delivery"),
        "Wilcoxon signed-rank tests": wilcoxon_table(rows, groups),
        "Runs without a plan": _errors(rows),
    }
    return "\n\n".join(f"## {title}\n\n{text}" for title, text in sections.items() if text) + "\n"


def overview(rows: Sequence[Row]) -> str:
    """A line for each method in each collection."""
    lines = []
    for collection, members in by_collection(rows).items():
        best: dict[str, float] = {}
        for row in members:
            if row.interpolated_delivery:
                best[row.project] = min(best.get(row.project, float("inf")), row.interpolated_delivery)
        for method in methods_of(members):
            runs = [row for row in members if row.method == method]
            planned = [row for row in runs if row.delivery is not None]
            ratios = [r.interpolated_delivery / best[r.project] for r in planned if r.interpolated_delivery]
            flattery = [(row.delivery or 0) - (row.in_sample_delivery or 0) for row in planned]
            figures = [
                f"{fmean(ratios):.3f}" if ratios else "",
                f"{fmean(flattery):+.2f}" if planned else "",
                f"{median(row.seconds or 0 for row in planned):.3f}" if planned else "",
            ]
            optimal = sum(row.status == "optimal" for row in runs)
            lines.append([collection, method, len(runs), len(runs) - len(planned), optimal, *figures])
    header = ["Collection", "Method", "Runs", "No plan", "Optimal", "Date / best", "Fresh - in sample"]
    return table([*header, "Median s"], lines, 2)


def pareto_table(rows: Sequence[Row], measure: str) -> str:
    """In the layout of the paper's Table 11."""
    methods = methods_of(rows)
    lines = [
        [count.collection, count.group, count.cases, *(count.shortest.get(method, "-") for method in methods)]
        for count in statistics.pareto(rows, measure)
    ]
    return table(["Collection", "Group", "Cases", *methods], lines, 2)


def wilcoxon_table(rows: Sequence[Row], groups: bool, pairs: Iterable[tuple[str, str]] | None = None) -> str:
    """Each pair, or each of `pairs`, in sample and on fresh scenarios. Below 1, the first is earlier."""
    in_sample, fresh = (statistics.wilcoxon(rows, m) for m in ("in_sample_delivery", "interpolated_delivery"))
    wanted = None if pairs is None else set(pairs)
    lines = [
        [
            test.collection,
            test.group,
            f"{test.first} / {test.second}",
            test.projects,
            *_test(test),
            *_test(new),
        ]
        for test, new in zip(in_sample, fresh, strict=True)
        if (groups or test.group == ALL) and (wanted is None or (test.first, test.second) in wanted)
    ]
    header = ["Collection", "Group", "Pair", "Projects", "In sample", "p", "Fresh", "p"]
    return table(header, lines, 3)


def table(header: Sequence[str], lines: Sequence[Sequence[object]], texts: int) -> str:
    """The first `texts` columns are set left, and the figures right. Without lines there is no table."""
    if not lines:
        return ""
    cells = [[_escaped(str(cell)) for cell in line] for line in (header, *lines)]
    widths = [max(3, *map(len, column)) for column in zip(*cells, strict=True)]
    rule = ["-" * (width - 1) + ("-" if at < texts else ":") for at, width in enumerate(widths)]

    def padded(line: Sequence[str]) -> str:
        parts = ((str.ljust if at < texts else str.rjust)(cell, widths[at]) for at, cell in enumerate(line))
        return f"| {' | '.join(parts)} |"

    return "\n".join(map(padded, [cells[0], rule, *cells[1:]]))


def _test(comparison: PairTest) -> tuple[str, str]:
    return f"{comparison.ratio:.3f}", "< 0.0001" if comparison.p < 0.0001 else f"{comparison.p:.4f}"


def _errors(rows: Sequence[Row]) -> str:
    errors = Counter((row.method, row.error) for row in rows if row.error)
    lines = [
        f"- {count} x {_escaped(f'{m}: {error}')}" for (m, error), count in errors.most_common(_MOST_ERRORS)
    ]
    if len(errors) > _MOST_ERRORS:
        lines.append(f"- and {len(errors) - _MOST_ERRORS} more, in the column `error`")
    return "\n".join(lines)


def _escaped(text: str) -> str:
    return re.sub(r"[\\|\[`]|<(?! )", r"\\\g<0>", text)
