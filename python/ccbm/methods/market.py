"""Searching among the modes and mitigations of a plan: for less cost, or for an earlier date."""

from collections.abc import Sequence
from dataclasses import replace
from math import sqrt
from time import monotonic
from typing import NamedTuple

from ccbm.engine import Engine, Goal, Policy, Run, Stream
from ccbm.engine.data import Brief, Choice
from ccbm.errors import InfeasibleError
from ccbm.limits import HORIZON_STEPS
from ccbm.methods.keeping import Dates, Kept
from ccbm.model import Plan, Project, Simulation, money

_COST_SCENARIOS = 20_000
_SEARCHED = 8_000  # about as many scenarios as the core compares choices on
_COLD = 0.15  # of the heat and the work of a round, for one that only mends or refines
_MOST_MENDING = 3
_OVERHEADS = 4  # a round must last this many times as long as setting up the market did
_FIRST_CUT = 0.35  # of a range of budgets: the last days of a date cost the most
_NOISE = 1e-5  # of a mean cost
_MOST_HASTENED = 5
_MOST_SHED = 20
_LOSSES = (0.0003, 0.003, 1)  # of the chance of a date, in each stage of trimming
_WORTH_ANY_CHANCE = 0.01  # of the mean cost


class Trial(NamedTuple):
    """A choice with its mean cost and its `Dates.ends`, on scenarios that its search did not see."""

    choice: Choice
    cost: float
    ends: list[Simulation]


class Market:
    """The choices around a plan. `project` is the plan's project before it bought anything.

    `trail` holds the choices that keep the dates, from the plan's own to the best.
    """

    def __init__(self, plan: Plan, project: Project, goal: Goal, run: Run, deadline: int | None) -> None:
        goal = goal._replace(priority=plan.policy == "priority", either=False)  # that choice is made
        self._plan, self._project, self._goal, self._run = plan, project, goal, run
        self._offers, self._engines = money.open_mitigations(project), dict[tuple[bool, ...], Engine]()
        bought = [plan.project.risks[r].is_mitigated for r in self._offers]
        engine = self._engines[tuple(bought)] = Engine.of(plan)
        policy, began = engine.policy_of(plan), monotonic()
        self.dates = Dates(engine, policy, goal, run, plan.simulation.scenarios, deadline)
        start = Choice(policy, bought)
        self.trail = [Trial(start, self._cost(start), self.dates.first)]
        self._judging, self._rounds = (monotonic() - began) / 2, 0
        self._costs = {tuple(bought): engine.mean_costs(run)}
        self._setting_up = max(monotonic() - began, 1e-6)

    def engine(self, bought: Sequence[bool]) -> Engine:
        """The engine of the project with these offers bought."""
        if (key := tuple(bought)) not in self._engines:
            chosen = {r for r, is_bought in zip(self._offers, bought, strict=True) if is_bought}
            project = money.with_bought(self._project, chosen)
            self._engines[key] = Engine.of(replace(self._plan, project=project))
        return self._engines[key]

    def affordable(self, rounds: int) -> int:
        """How many of these rounds the time that is left is worth splitting into, and 0 if it is over."""
        if self._run.interrupted or (left := self._run.seconds_left()) == 0:
            return 0
        return rounds if left is None else min(rounds, 1 + int(left / (_OVERHEADS * self._setting_up)))

    def save(self, effort: float) -> None:
        """One round of the search for less cost, and then the mending of a result that proves late."""
        with self._run.share(0.75):
            at = self._walk(self.trail[-1], 0, effort, 1)
        self._mend(at, effort)

    def improve(self, effort: float, heat: float, daring: float) -> None:
        """One round of the search for less cost, whose result is then given a better sequence.

        The round may end `daring` standard errors late, in the hope that the sequence wins that back.
        """
        with self._run.share(0.45):
            at = self._walk(self.trail[-1], -daring, effort, heat) or self.trail[-1]
        self._accepts(at)
        with self._run.share(0.7):
            other = self._searched(at, 1, effort)
        self._mend(min(at, other, key=self._date), effort)

    def narrow(self, effort: float, tries: int) -> None:
        """Bisect on a budget for the modes, within which the search for the earliest date does the rest."""
        start, low, high = self.trail[-1], 0.0, 1.0
        for done in range(tries):
            share = low + (high - low) * (_FIRST_CUT if low == 0 else 0.5)
            with self._run.share(1 / (tries - done)):
                at = self._searched(start, share, effort)
            self._accepts(at)
            low, high = (low, share) if at is self.trail[-1] and at is not start else (share, high)

    def trim(self, effort: float) -> None:
        """Take the savings that keep the dates, first those that hardly touch their chances."""
        loose = self.dates.kept
        shares = [ends.share_by(kept.step) for kept, ends in zip(loose, self.dates.first, strict=True)]
        for done, loss in enumerate(_LOSSES):
            before, count, last = self.trail[-1], len(self.trail), self.dates.kept
            pairs = zip(loose, shares, strict=True)
            self.dates.kept = [replace(kept, share=max(kept.share, share - loss)) for kept, share in pairs]
            if (done and (self.dates.kept == last or not self.affordable(1))) or self._run.interrupted:
                continue
            with self._run.share(1 / (len(_LOSSES) - done + 0.5)):
                self.save(effort / len(_LOSSES))
            after = self.trail[-1]
            if done and not is_worth(before.cost, after.cost, self.dates.lost(before.ends, after.ends)):
                del self.trail[count:]

    def hasten(self, effort: float) -> Choice:
        """The earliest choice that is found within the budgets: first for the due dates that are missed."""
        at, beta, targets = self.trail[-1], self._goal.beta, self._open().data.targets
        wishes = [0 if k.target is None else targets[k.target].due or 0 for k in self.dates.kept]
        late = [i for i, k in enumerate(self.dates.kept) if k.step > wishes[i]]
        order = [*[i for i in late if i][:_MOST_HASTENED], 0]
        for done, first in enumerate(order):
            steps = (max(ends.quantile_step(beta), wish) for ends, wish in zip(at.ends, wishes, strict=True))
            kept = [replace(k, step=step, share=beta) for k, step in zip(self.dates.kept, steps, strict=True)]
            limits = [self._limit(k, ends, 0) for k, ends in zip(kept, at.ends, strict=True)]
            limits.insert(0, limits.pop(first))
            brief = Brief(limits, beta == 1, at.ends[first].bare_step(wishes[first], beta), effort, 1)
            with self._run.share(1 / (len(order) - done)):
                found = self._open().economise(brief, at.choice, self._run.seed, self._run, self._seconds())
            at = self._judged(found) if found else at
        return at.choice

    def shed(self) -> None:
        """Try the best choice without each of its mitigations, the dearest first.

        The core's search knows of no allowance, which can leave a rare risk harmless to a date.
        """
        prices = [own.cost if (own := self._project.risks[r].mitigation) else 0 for r in self._offers]
        for offer in sorted(range(len(prices)), key=lambda at: -prices[at])[:_MOST_SHED]:
            policy, bought = self.trail[-1].choice
            if bought[offer] and self.affordable(1):
                self._accepts(self._judged(Choice(policy, [*bought[:offer], False, *bought[offer + 1 :]])))

    def best(self) -> Trial:
        """The cheapest choice that also keeps the dates on the fresh scenarios."""
        for trial in sorted(self.trail[:0:-1], key=lambda trial: trial.cost):
            policy, bought = trial.choice
            if self.dates.hold_afresh(self.engine(bought), policy):
                return min(trial, self.trail[0], key=lambda own: own.cost)
        return self.trail[0]

    def _open(self) -> Engine:
        return self.engine([False] * len(self._offers))

    def _searched(self, start: Trial, share: float, effort: float) -> Trial:
        """The earliest choice whose modes spend only a share of what those of `start` do above the least."""
        (policy, bought), run = start.choice, self._run
        if not self.affordable(1):
            return start
        engine = self.engine(bought)
        costs = self._costs.get(tuple(bought)) or self._costs.setdefault(
            tuple(bought), engine.mean_costs(run)
        )
        least, now = sum(map(min, costs)), sum(own[m] for own, m in zip(costs, policy.modes, strict=True))
        engine = engine.costing_at_most(costs, least + share * (now - least))
        try:
            engine.settle_budgets(run)
        except (
            InfeasibleError,
            KeyboardInterrupt,
        ):  # the project's own budgets may rule out the cheapest modes
            return start
        self._rounds += 1
        with run.reseeded(self._rounds):
            found = Choice(engine.search(self._goal, [policy], run, effort, self._seconds()).policy, bought)
        return start if _is_same(found, start.choice) else self._judged(found)

    def _mend(self, at: Trial | None, effort: float) -> None:
        """Take a choice if it keeps the dates, and else walk from it with more and more caution."""
        for attempt in range(_MOST_MENDING):
            if at is None or self._accepts(at) or at.cost >= self.trail[-1].cost or not self.affordable(1):
                return
            with self._run.share(0.6):
                at = self._walk(at, 0.1 * 3**attempt, effort * _COLD, _COLD)
        if at:
            self._accepts(at)

    def _date(self, trial: Trial) -> tuple[bool, float]:
        return not self.dates.are_kept(trial.ends), trial.ends[0].interpolated(self._goal.beta)

    def _walk(self, start: Trial, caution: float, effort: float, heat: float) -> Trial | None:
        """What a search from `start` finds, or None if that is nothing new."""
        beta, run = self._goal.beta, self._run
        error = caution * sqrt(beta * (1 - beta) / _SEARCHED)
        limits = [self._limit(k, ends, error) for k, ends in zip(self.dates.kept, start.ends, strict=True)]
        self._rounds += 1
        brief, seed = Brief(limits, beta == 1, None, effort, heat), run.seed + self._rounds
        found = self._open().economise(brief, start.choice, seed, run, self._seconds())
        return None if found is None or _is_same(found, start.choice) else self._judged(found)

    def _limit(self, kept: Kept, ends: Simulation, error: float) -> tuple[Sequence[int] | None, int, float]:
        """A date as the core takes it, which knows of no allowance."""
        step, room = ends.bare_step(kept.step, self._goal.beta), ends.share_by(kept.step) - kept.share
        step = min(step, HORIZON_STEPS)
        if ends.allowance:
            bare = ends.bare.share_by(step) - kept.share
            room = max(bare, 0) if room >= 0 else min(bare, room)
        activities = None if kept.target is None else self._open().data.targets[kept.target].activities
        # A start that is on time stays so, however cautious the search is.
        return activities, step, max(room - error, 0) if room >= 0 else room - error

    def _accepts(self, trial: Trial) -> bool:
        """Whether a choice keeps the dates. It joins the trail if it is cheaper, or earlier for the money."""
        best = self.trail[-1]
        if is_kept := self.dates.are_kept(trial.ends):
            is_earlier = self._date(trial) < self._date(best) and trial.cost <= best.cost * (1 + _NOISE)
            self.trail += [trial] * (trial.cost < best.cost or is_earlier)
        return is_kept

    def _judged(self, choice: Choice) -> Trial:
        return Trial(choice, self._cost(choice), self.dates.ends(self.engine(choice.bought), choice.policy))

    def _cost(self, choice: Choice) -> float:
        return mean_cost(self.engine(choice.bought), choice.policy, self._run)

    def _seconds(self) -> float | None:
        left = self._run.seconds_left()
        return None if left is None else max(left - self._judging, 0)


def mean_cost(engine: Engine, policy: Policy, run: Run) -> float:
    """What policies are compared by: their mean cost on the same scenarios, which are not the fresh ones."""
    count = _COST_SCENARIOS if engine.data.prices and engine.data.prices.varies else 1
    return engine.costs(policy, count, run, Stream.OTHER).mean


def is_worth(before: float, after: float, lost: float) -> bool:
    """Whether a lower cost is worth the chance that is `lost`, of what a plan had above beta.

    The saving must be as large a share of the cost as that chance, or else large enough for any.
    """
    return before - after >= min(lost, _WORTH_ANY_CHANCE) * before


def _is_same(one: Choice, other: Choice) -> bool:
    def parts(choice: Choice) -> list[object]:
        return [choice.policy.priority, *map(list, (*choice.policy[1:], choice.bought))]

    return parts(one) == parts(other)
