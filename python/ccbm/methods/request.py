"""What a user asks of a method, checked before any file is read."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from inspect import Parameter, signature
from typing import Any, Self

from ccbm.engine import Goal
from ccbm.errors import InputError, suggestion
from ccbm.files import PathLike
from ccbm.formats import load_plan
from ccbm.methods.proposal import Proposal
from ccbm.model import Moment, Plan
from ccbm.model.moments import checked_moment
from ccbm.model.numbers import check_beta
from ccbm.text import Finding

METHODS = ("mcc", "search", "exact", "milp", "rule", "as-is")
POLICIES = ("flow", "priority", "best")
OBJECTIVES = ("date", "mean", "cost")

_SEARCHING = ("mcc", "search", "exact")


@dataclass(frozen=True)
class Request:
    """A method with its options, and what it is to minimise.

    Attributes
    ----------
    start, keeps_start
        A plan to start from. With `keeps_start`, its decisions stay unless a change wins something.
    names_policy
        Whether the user asked for the policy, and so should be told if it cannot be had.
    scenarios
        How many give the date, if that must be as many as another plan had.
    """

    method: str
    goal: Goal
    options: Mapping[str, Any] = field(default_factory=dict)
    deadline: Moment | None = None
    start: Plan | None = None
    names_policy: bool = False
    keeps_start: bool = True
    scenarios: int = 0

    @classmethod
    def of(
        cls,
        method: str,
        beta: float,
        options: Mapping[str, Any],
        *,
        deterministic: bool = False,
        policy: str | None = None,
        ignore_due: bool = False,
        objective: str = "date",
        deadline: Moment | str | None = None,
        start_from: Plan | PathLike | None = None,
    ) -> Self:
        """The arguments are those of `solve`."""
        _check_options(method, options)
        searches = method in _SEARCHING and bool(options.get("polish", True))
        default = "best" if searches and method != "exact" else "flow"
        goal = goal_of(beta, deterministic, default if policy is None else policy, ignore_due)
        _check_objective(objective, deadline)
        if objective != "date" and (deterministic or not searches):
            raise InputError(Finding("methods.needs-search", what=f'the objective "{objective}"'))
        if start_from is not None and not searches:
            raise InputError(Finding("methods.needs-search", what="a plan to start from"))
        return cls(
            method,
            goal._replace(steered=searches, objective=objective),
            options,
            None if deadline is None else checked_moment("the deadline", deadline),
            start_from if isinstance(start_from, Plan | None) else load_plan(start_from),
            policy is not None,
        )


def method_of(name: str) -> Callable[..., Proposal]:
    """The function `propose` of a method."""
    check_method(name)
    propose: Callable[..., Proposal] = import_module(f"ccbm.methods.{name.replace('-', '_')}").propose
    return propose


def check_method(method: str) -> None:
    """Refuse a method that does not exist."""
    if method not in METHODS:
        hint = suggestion(str(method), METHODS)
        raise InputError(f'the method "{method}" is not known{hint}; use one of {", ".join(METHODS)}')


def goal_of(beta: float, deterministic: bool, policy: str, ignore_due: bool = False) -> Goal:
    """The checked arguments that say what to minimise."""
    check_beta(beta)
    if policy not in POLICIES:
        raise InputError(f'the policy "{policy}" is not known; use "flow", "priority" or "best"')
    return Goal(
        float(beta), bool(deterministic), policy == "priority", bool(ignore_due), either=policy == "best"
    )


def _check_options(method: str, options: Mapping[str, Any]) -> None:
    parameters = signature(method_of(method)).parameters.values()
    known = [parameter.name for parameter in parameters if parameter.kind is Parameter.KEYWORD_ONLY]
    if unknown := sorted(set(options) - set(known)):
        cure = f"its options are {', '.join(known)}" if known else "it has none"
        raise InputError(f'the method "{method}" has no option "{unknown[0]}"; {cure}')


def _check_objective(objective: str, deadline: Moment | str | None) -> None:
    if objective not in OBJECTIVES:
        raise InputError(f'the objective "{objective}" is not known; use "date", "mean" or "cost"')
    if objective == "cost" and deadline is None:
        raise InputError(Finding("methods.needs-deadline"))
    if objective != "cost" and deadline is not None:
        raise InputError('a deadline is for the objective "cost"; for its chance, ask plan.simulation')
