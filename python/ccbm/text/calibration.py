"""What finished projects say of ccbm's dates."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from ccbm.text.page import Block, Drawing, Fact, Facts, Items, Table
from ccbm.text.words import confidence, counted

if TYPE_CHECKING:
    from ccbm.analysis.calibration import Calibration

_FEW = 10  # projects, below which the typical values count for much
_DATES = {
    "default": "With --allowance none",
    "typical": "With --allowance typical",
    "own": "With your own allowance, each judged by the others",
}


def calibration_blocks(found: Calibration, table: str) -> Iterator[Block]:
    """The dates kept, the figures, and the flags to plan with. `table` is the file of past projects."""
    if count := len(found.projects):
        title = f"Of {counted(count, 'finished project')}, how many kept ccbm's {confidence(found.beta)} date"
        rows = [{"Date": _DATES[date], "Kept": f"{n:,} ({n / count:.0%})"} for date, n in found.kept.items()]
        yield Table(title, rows, numeric=("Kept",))
    else:
        yield "No whole project counts, so these files cannot tell how often dates are kept."
    yield Facts(list(_figures(found)))
    few = " With so few projects, the figures lean on typical ones." if 0 < count < _FEW else ""
    yield f"The brackets hold 95% intervals.{few}"
    spread = f"--spread {found.spread[0]:g} {found.spread[1]:g} " if found.spread else ""
    yield Drawing([[(f"Plan with: {spread}--allowance {table if count else 'typical'}", "")]])
    yield Items("Assumptions", found.notes)


def _figures(found: Calibration) -> Iterator[Fact]:
    if (allowance := found.allowance) and found.bias_interval and found.sigma_interval:
        bias = f"a project takes {found.bias:.2f} times its planned length {_within(found.bias_interval)}"
        yield Fact("Bias", bias)
        yield Fact(
            "Sigma", f"projects scatter round that by {found.sigma:.2f} {_within(found.sigma_interval)}"
        )
        sigma = f"with a sigma of {allowance.sigma:.2f}, which includes that uncertainty"
        yield Fact("Allowance", f"{allowance.median:.2f} times the planned length", sigma)
    if found.spread and found.spread_interval:
        low, high = (
            f"{end:g} {_within(ends)}" for end, ends in zip(found.spread, found.spread_interval, strict=True)
        )
        evidence = f"from {counted(found.activities, 'activity')}"
        yield Fact("Spread", f"{low} to {high} times the planned duration", evidence)
    else:
        yield Fact("Spread", "keep the default: only finished activities can tell a better one")


def _within(interval: tuple[float, float]) -> str:
    return f"({interval[0]:.2f} to {interval[1]:.2f})"
