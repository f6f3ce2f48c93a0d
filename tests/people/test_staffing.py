"""Plans with people, against a simulator that walks through time and against brute force."""

import random
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from itertools import combinations, permutations, product
from math import inf, prod

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import ccbm
from ccbm import Activity, Link, Mode, Period, Project, Resource
from ccbm.engine import Engine, Goal, Run, Search, Stream
from ccbm.report.charts.baseline import bars_of, usages_of
from ccbm.store import plan_from_dict
from tests import checker
from tests.projects import START, team_projects
from tests.stepper import Stepper, StrandedError


def day(number):
    return START + timedelta(number)


@settings(max_examples=40)
@given(team_projects(), st.sampled_from(["search", "search", "rule"]))
def test_nobody_works_while_absent_or_twice_at_once(project, method):
    """In each scenario the slow simulator gives the engine's times, and finds everyone there and free."""
    plan = None
    with suppress(ccbm.InfeasibleError):  # someone leaves too soon
        plan = ccbm.solve(project, 0.5, method, threads=1, **{"effort": 0.05} if method == "search" else {})
    assume(plan)
    assert not checker.choice_faults(plan)
    assert plan_from_dict(plan.to_dict()) == plan
    engine, stepper, ids = Engine.of(plan), Stepper(plan), list(project.index)
    policy = engine.policy_of(plan)
    assert [engine.people(j, m)[0] for j, m in enumerate(policy.modes)] == [
        a.resources for a in plan.activities
    ]
    assert (plan.lower_bound or 0) <= plan.delivery
    assert not any(usage.is_overloaded for usage in usages_of(plan, bars_of(plan)))
    likely = {id: modes[m].likely for id, modes, m in zip(ids, engine.extents, policy.modes, strict=True)}
    sample = engine.sample(policy, 3, 0, Stream.OTHER)
    for durations, starts, finishes in zip(*(rows.T.tolist() for rows in sample), strict=True):
        try:
            times = stepper.run(dict(zip(ids, durations, strict=True)), likely)
        except StrandedError:
            assert max(finishes) >= engine.never
            continue
        steps = [tuple(project.timeline.steps(stepper.moment(tick)) for tick in times[id]) for id in ids]
        assert steps == list(zip(starts, finishes, strict=True))
        assert not checker.presence_faults(stepper, times)


@settings(max_examples=25)
@given(team_projects(leavers=False, types=("FS", "SS")))
def test_the_searchs_own_simulation_is_the_engines(project):
    """The search dates a staffing without compiling it. On fixed durations both give the same end."""
    assume((engine := Engine(project)).has_choices)
    with Run(threads=1) as run:
        engine, policy, phases, *_ = engine.solve(Goal(0.9, deterministic=True), run, Search(0.05))
    assert phases[-1][1].delivery == max(engine.baseline(policy).finishes)


def tiny_project(seed):
    """Four activities and three people, on a calendar without days off, so that a step is a day."""
    dice = random.Random(seed)
    team = [
        Resource(
            name,
            1,
            skills=skills,
            leave=[Period(day(first), day(first + dice.randint(1, 4)))],
            periods=dice.choice([[], [], [Period(day(3))], *[[Period(until=day(7))]] * (name == "Bob")]),
            availability=dice.choice([1, 1, 0.5]),
        )
        for name, skills in (("Ann", "XY"), ("Bob", "X"), ("Cy", "XY"))
        for first, skills in [(dice.randint(0, 9), list(skills))]
    ]

    def mode():
        values = ccbm.Duration.empirical([dice.randint(1, 3), dice.randint(3, 6)])
        return Mode(values, dice.choice([{"X": 1}, {"Y": 1}, {"Y": 1}, {"X": 2}, {"Ann or Bob": 1}]))

    activities = [Activity(id, [mode() for _ in range(1 + (id == "A"))]) for id in "ABCD"]
    links = dice.sample(list(combinations("ABCD", 2)), dice.randint(0, 2))
    return Project(
        activities, links, team, start=START, calendar=ccbm.Calendar.weekly(ccbm.model.calendar.WEEKDAYS)
    )


def best_by_brute_force(project, beta):
    """Every mode, every choice of people and every order, each on all 16 scenarios."""

    def is_there(resource, t):
        def holds(period):
            return (period.start or day(t)) <= day(t) <= (period.until or day(t))

        return all(map(holds, resource.periods)) and not any(map(holds, resource.leave))

    def options(activity):
        for mode in activity.modes:
            ((name, count),) = mode.demands.items()
            able = [r for r in project.resources if name in r.skills or r.name in name.split(" or ")]
            for group in combinations(able, count):
                days = [t for t in range(90) if all(is_there(r, t) for r in group)]
                lengths = [round(v / min(r.availability for r in group)) for v in mode.duration.values]
                ends = {
                    (t, n): ([u + 1 for u in days if u >= t][n - 1 :] or [inf])[0]
                    for t in range(90)
                    for n in lengths
                }
                yield [r.name for r in group], lengths, ends

    before = {id: [k.predecessor for k in project.links if k.successor == id] for id in project.index}
    orders = [o for o in permutations(before) if all(o.index(i) < o.index(j) for j in o for i in before[j])]
    best, choices = inf, {a.id: list(options(a)) for a in project.activities}
    for chosen in product(*choices.values()):
        own, seen = dict(zip(choices, chosen, strict=True)), set()
        for order in orders:
            arcs = frozenset(
                (i, j) for i, j in combinations(order, 2) if i in before[j] or {*own[i][0]} & {*own[j][0]}
            )
            if arcs in seen:
                continue
            seen.add(arcs)
            ends = Counter()
            for lengths in product(*(own[id][1] for id in order)):
                finishes = {}
                for id, length in zip(order, lengths, strict=True):
                    ready = max((finishes[i] for i in finishes if (i, id) in arcs), default=0)
                    finishes[id] = own[id][2].get((ready, length), inf)
                ends[max(finishes.values())] += 1
            best = min(best, sorted(ends.elements())[int(beta * prod(len(o[1]) for o in chosen))])
    return best


@pytest.mark.parametrize("seed", range(10))
def test_the_search_equals_brute_force(seed):
    """0.85 lies between two of the sixteenths that can occur, so sampling cannot move the date."""
    project = tiny_project(seed)
    assert ccbm.solve(project, 0.85, threads=1).delivery == best_by_brute_force(project, 0.85)


def pair(*activities, links=(), **bob):
    team = [Resource("Ann", 1, skills=["X"]), Resource("Bob", 1, skills=["X"], **bob)]
    return Project(activities, links, team, start=START)


def test_three_of_twenty_are_chosen_without_a_mode_for_each():
    """Only three people have no leave, among 1,140 groups."""
    away = [Period(day(0), day(20))]
    team = [Resource(f"P{i}", 1, skills=["X"], leave=away * (i not in (3, 11, 17))) for i in range(20)]
    plan = ccbm.train(Project([Activity("A", [Mode(4, {"X": 3})])], [], team, start=START), threads=1)
    assert (plan.delivery, plan.activity("A").resources) == (4, {"P3": 1, "P11": 1, "P17": 1})


def test_one_person_does_not_meet_two_needs():
    """Ann could do either, and Bob only one, so Ann must take the other."""
    team = [Resource("Ann", 1, skills=["X", "Y"]), Resource("Bob", 1, skills=["X"]), Resource("Cy", 1)]
    work = Activity("A", [Mode(2, {"X": 1, "Y": 1})])
    assert ccbm.evaluate(Project([work], [], team)).activity("A").resources == {"Ann": 1, "Bob": 1}
    with pytest.raises(ccbm.InputError, match="not enough different people"):
        ccbm.train(Project([work], [], team[:1]))


def test_work_that_may_outlast_a_leaver_counts_as_late():
    """Bob has ten days. The work takes more in 16% of the scenarios, which no date then covers."""
    project = pair(Activity("A", [Mode((5, 10, 12), {"Bob": 1})]), periods=[Period(until=day(11))])
    plan = ccbm.train(project, 0.8, threads=1)
    assert plan.delivery == 10
    assert plan.simulation.probability(22) == pytest.approx(0.84, abs=0.01)
    assert "A needs Bob after 2027-03-12" in " ".join(plan.notes)
    with pytest.raises(ccbm.InfeasibleError, match=r"no date can be promised at 95%.*Ann or Bob"):
        ccbm.train(project, threads=1)


def test_a_finish_that_must_follow_another_waits_for_the_end_of_leave():
    work = Activity("A", [Mode(7)]), Activity("B", [Mode(2, {"Bob": 1})])
    project = pair(*work, links=[Link("A", "B", "FF")], leave=[Period(day(7), day(18))])
    plan = ccbm.train(project, threads=1)
    assert (plan.activity("B").finish_date.date(), plan.activity("B").critical) == (day(21), True)


def test_a_week_of_ones_own_may_hold_a_saturday():
    project = pair(Activity("A", [Mode(5, {"Bob": 1})]), workweek=["tue", "wed", "thu", "fri", "sat"])
    assert ccbm.train(project, threads=1).delivery_date == day(5)


def test_the_chosen_peoples_rates_count():
    """Someone at half time takes twice as long, for half of each day's rate."""
    project = pair(
        Activity("A", [Mode(4, {"X": 1})]), Activity("B", [Mode(8, {"Ann": 1})]), availability=0.5, rate=100
    )
    plan = ccbm.train(project, threads=1)
    assert (plan.delivery, plan.cost.mean) == (8, 400)


def test_each_method_takes_people_or_refuses_clearly():
    work = [Activity(id, [Mode((2, 3, 5), {"X": 1})]) for id in "ABC"]
    project = pair(*work, leave=[Period(day(1), day(2))])
    plans = {method: ccbm.solve(project, method=method, threads=1) for method in ("exact", "rule", "as-is")}
    assert not any(map(checker.choice_faults, plans.values()))
    assert plans["exact"].status == "feasible"  # since no other staffing was ruled out
    assert plans["exact"].delivery <= plans["rule"].delivery
    with pytest.raises(ccbm.InputError, match="cannot choose people"):
        ccbm.solve(project, method="milp")
    with pytest.raises(ccbm.InputError, match="priority policy"):
        ccbm.solve(project, policy="priority")
    assert ccbm.solve(pair(*work), policy="priority", threads=1).policy == "priority"


def test_the_same_seed_gives_the_same_people_on_any_threads():
    project = replace(tiny_project(3), name="Tiny")
    assert ccbm.train(project, threads=1) == ccbm.train(project, threads=2)


def test_evaluate_takes_the_users_own_people():
    project = pair(*(Activity(id, [Mode(3, {"X": 1})]) for id in "AB"))
    assert ccbm.evaluate(project, resources={"A": {"Bob": 1}, "B": {"Bob": 1}}).delivery == 6
    with pytest.raises(ccbm.InputError, match="do not meet the demands"):
        ccbm.evaluate(project, resources={"A": {"Ann": 1, "Bob": 1}})


def test_analyses_run_on_the_plans_own_people():
    plan = ccbm.train(tiny_project(1), 0.85, threads=1)
    assert ccbm.simulate(plan, 20_000).quantile(0.85) == plan.delivery
    assert ccbm.compare(plan, threads=1).gain >= 0
    assert all(a.gain >= 0 for a in ccbm.trade_offs(plan.project, 0.85, betas=[0.5], effort=0.1).additions)


def test_work_on_a_short_week_does_not_finish_before_its_earliest_finish():
    """Cy's Wednesday is not as good as the Friday that is asked for, since others work between them."""
    work = [Activity("a", [Mode(1, {"Cy": 1})], earliest_finish=day(4)), Activity("b", [Mode(1)])]
    project = Project(work, [("a", "b")], [Resource("Cy", 1, workweek=["tue", "wed"])], start=START)
    assert ccbm.solve(project, method="rule").delivery_date == day(9)


def test_no_bound_forgets_someone_who_works_on_saturdays():
    people = [Resource("Ann", 1), Resource("Bob", 1, workweek=["mon", "tue", "wed", "thu", "fri", "sat"])]
    plan = ccbm.train(Project([Activity("a", [Mode(12, {"Ann or Bob": 1})])], [], people, start=START))
    assert (plan.delivery_date, plan.lower_bound) == (day(12), None)
