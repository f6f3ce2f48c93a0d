"""The p-value of the Wilcoxon signed-rank test.

It is worked out here because SciPy's choice of a method for tied ranks differs between its versions.
"""

from collections import Counter
from collections.abc import Sequence
from math import erfc, sqrt

_MOST_EXACT = 50
_MOST_EXACT_WITH_TIES = 13


def p_value(gaps: Sequence[float]) -> float:
    """Two-sided, for differences that are not 0. Those of equal size share their mean rank.

    It is exact for up to 50 differences, or 13 if any are tied. Beyond that it is the normal approximation,
    with the variance corrected for ties and no correction for continuity.

    Examples
    --------
    >>> p_value([1, 2, 3, 4, 5])
    0.0625
    """
    counts, doubled, below = Counter(map(abs, gaps)), {}, 0
    for size in sorted(counts):
        doubled[size] = 2 * below + counts[size] + 1  # twice a mean rank is a whole number
        below += counts[size]
    ranks = [doubled[abs(gap)] for gap in gaps]
    positive = sum(rank for rank, gap in zip(ranks, gaps, strict=True) if gap > 0)
    smaller = min(positive, sum(ranks) - positive)
    if len(gaps) > (_MOST_EXACT if len(counts) == len(gaps) else _MOST_EXACT_WITH_TIES):
        deviation = sqrt(sum(rank * rank for rank in ranks)) / 2
        return erfc((sum(ranks) / 2 - smaller) / deviation / sqrt(2))
    ways = [1] + [0] * smaller  # for each sum, the choices of signs whose positive ranks have it
    for rank in ranks:
        ways = [count + (ways[total - rank] if total >= rank else 0) for total, count in enumerate(ways)]
    return min(2 * sum(ways) / (1 << len(gaps)), 1.0)
