"""What makes a risk invalid."""

from collections.abc import Iterator
from dataclasses import replace

from ccbm import limits
from ccbm.model.duration import Duration
from ccbm.model.money import amount_faults
from ccbm.model.numbers import is_amount, is_number
from ccbm.model.parts import RISK_APPLIES, RISK_STATUSES, RISK_TYPES, Mitigation, Risk
from ccbm.model.risks import is_within


def risk_faults(risk: Risk) -> Iterator[str]:
    """What is wrong with a risk, apart from its probability and its activities."""
    for what, word, words in (
        ("type", risk.type, RISK_TYPES),
        ("status", risk.status, RISK_STATUSES),
        ('"applies"', risk.applies, RISK_APPLIES),
    ):
        if word not in words:
            yield f'its {what} "{word}" is not known; use one of {", ".join(words)}'
    if risk.relative and risk.applies == "shared":
        yield "a share of each duration cannot be shared among them; give the impact as a time"
    yield from _cost_faults(risk)
    yield from (f"its impact: {fault}" for fault in _impact_faults(risk, risk.impact))
    if risk.mitigation:
        yield from _mitigation_faults(risk, risk.mitigation)


def _cost_faults(risk: Risk) -> Iterator[str]:
    amounts = [amount for amount in (risk.cost_min, risk.cost, risk.cost_max) if amount is not None]
    if wrong := [amount for amount in amounts if not (is_number(amount) and abs(amount) <= limits.MONEY)]:
        yield f"its cost {wrong[0]!r} is not an amount of at most {limits.MONEY:g}; correct it"
    elif amounts != sorted(amounts):
        shown = ", ".join(f"{amount:g}" for amount in amounts)
        yield f"its costs {shown} are out of order; make min <= likely <= max"


def _impact_faults(risk: Risk, impact: Duration) -> Iterator[str]:
    if fault := impact.fault(signed=True):
        yield fault
    elif risk.relative and replace(risk, impact=impact).change[0] <= -1:
        yield "it would save all of the work or more; give a saving below 100%"
    elif risk.relative and impact.pessimistic > limits.RISK_SHARE:
        yield f"it adds more than {limits.RISK_SHARE} times each duration; write 20% as 0.2"


def _mitigation_faults(risk: Risk, mitigation: Mitigation) -> Iterator[str]:
    yield from amount_faults("the cost of its mitigation", mitigation.cost)
    probability, impact = mitigation.probability, mitigation.impact
    is_sound = not risk.impact.fault(signed=True)
    if probability is None and impact is None:
        yield "its mitigation changes nothing; give a mitigated probability or a mitigated impact"
    if probability is not None and is_amount(risk.probability):
        least, most = (risk.probability, 1) if is_sound and risk.is_opportunity else (0, risk.probability)
        if not (is_amount(probability) and least <= probability <= most):
            fault = f"its mitigated probability {probability!r} is not from {least:g} to {most:g}"
            yield f"{fault}, which would be no worse than its own; correct it"
    if impact and (faults := list(_impact_faults(risk, impact))):
        yield f"its mitigated impact: {faults[0]}"
    elif impact and is_sound and not is_within(impact, risk):
        yield "its mitigated impact is longer than its own; lower it, or give three points as 1/2/4"
