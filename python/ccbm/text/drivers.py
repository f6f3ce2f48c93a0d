"""What moves the date: activities, risks, common causes, the weather and waits."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

from ccbm.text.page import Table
from ccbm.text.wording import Wording
from ccbm.text.words import abridged, confidence, counted

if TYPE_CHECKING:
    from ccbm.analysis.gains import CostlyWait
    from ccbm.analysis.sensitivity import Analysis

_LEAST_GAIN = 0.05  # of the project's unit: less would be shown as 0.0
_LEAST_WAIT = 0.5  # of the project's unit


class Driver(NamedTuple):
    """An activity, a risk, a common cause or the weather, and what the date would gain on the `condition`."""

    kind: str
    name: str
    gain: float
    remark: str
    condition: str


def drivers_of(analysis: Analysis, wording: Wording) -> list[Driver]:
    """Those whose gain is large enough to show, the greatest first."""
    chances = {risk.name: risk.probability for risk in analysis.risks}
    sizes = {cause.name: len(cause.activities) for cause in wording.project.common_causes}

    def driver(kind: str, name: str, gain: float) -> Driver:
        if kind == "activity" and (condition := wording.condition(wording.project.activity(name))):
            return Driver(kind, wording.names[name], gain, f"Activity, {condition}", "If it is not needed")
        if kind == "activity":
            remark = f"Activity, critical in {analysis.activity(name).criticality:.0%} of scenarios"
            return Driver(kind, wording.names[name], gain, remark, "If it takes its likely time")
        if kind == "risk":
            remark = f"Risk, with a chance of {confidence(chances[name])}"
            return Driver(kind, name, gain, remark, "If this risk does not happen")
        if kind == "weather":
            return Driver(kind, name, gain, "Weather", "If no day is lost to this weather")
        remark = f"Common cause of {counted(sizes[name], 'activity')}"
        return Driver(kind, name, gain, remark, "If this common cause is as expected")

    gains = [gain for gain in analysis.gains if gain.gain >= _LEAST_GAIN]
    # Work that a listed risk brings about would repeat that risk's line.
    listed = {gain.name for gain in gains if gain.kind == "risk"}
    return [
        driver(gain.kind, gain.name, gain.gain)
        for gain in gains
        if gain.kind != "activity" or wording.project.activity(gain.name).condition not in listed
    ]


def waits_table(waits: Iterable[CostlyWait], wording: Wording) -> Table:
    """The handoffs that really move the date."""
    rows = [
        {
            "Activity": wording.names[wait.receiver],
            "Waits for": f"{abridged(wait.resources)} to finish {wording.names[wait.giver]}",
            "Time lost": wording.whole(wait.gain),
        }
        for wait in waits
        if wait.gain >= _LEAST_WAIT
    ]
    return Table("The waits that move the date", rows, numeric=("Time lost",))
