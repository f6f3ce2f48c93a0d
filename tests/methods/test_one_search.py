"""People, modes, due dates, costs and mitigations are decided together."""

import random
from dataclasses import replace
from itertools import permutations, product

import pytest

import ccbm
from ccbm import Activity, Link, Mitigation, Mode, Project, Resource, Risk

BETA, PEOPLE = 0.95, ("Ann", "Bob")


def tiny(seed):
    """Certain durations and one risk, so that a plan has two scenarios."""
    dice = random.Random(seed)
    people = [Resource(name, 1, skills=["Dev"], rate=dice.choice((100, 150, 300))) for name in PEOPLE]
    activities = []
    for j in range(4):
        days, who = dice.randint(2, 8), dice.choice(("Dev", "Dev", *PEOPLE))
        modes = [Mode(days, {who: 1}), Mode(days - 1, {who: 1}, cost=dice.randint(200, 900))]
        due = dice.randint(4, 14) if j == 2 else None
        activities.append(Activity(str(j), modes[: dice.randint(1, 2)], due=due))
    links = [Link(str(dice.randrange(j)), str(j)) for j in range(1, 4) if dice.random() < 0.3]
    cure = Mitigation("Cure", dice.randint(100, 1500), probability=0.01)
    risk = Risk("Risk", 0.3, dice.randint(2, 6), [str(dice.randrange(4))], mitigation=cure)
    return Project(activities, links, people, risks=[risk])


def standing(project, modes, people, order, is_bought):
    """The order of what is better: the due date's chance, its lateness if it has none, the date, the cost."""
    risk, due = project.risks[0], project.activity("2").due
    chance, cost, runs = 0.01 if is_bought else 0.3, risk.mitigation.cost if is_bought else 0, []
    for weight, delay in ((1 - chance, 0), (chance, risk.impact.likely)):
        finishes, free = {}, dict.fromkeys(PEOPLE, 0)
        for id in order:
            days = modes[id].duration.likely + (delay if id in risk.activities else 0)
            before = [finishes[link.predecessor] for link in project.links if link.successor == id]
            finishes[id] = free[people[id]] = max([free[people[id]], *before]) + days
            cost += weight * (modes[id].cost + days * project.team.resources[people[id]].rate)
        runs.append((weight, finishes))
    kept, at_beta = sum(weight for weight, own in runs if own["2"] <= due), runs[0 if is_bought else 1][1]
    return (
        -min(round(kept, 6), BETA),
        0 if kept else at_beta["2"] - due,
        max(at_beta.values()),
        round(cost, 6),
    )


def optimum(project):
    ids = list(project.index)
    orders = [
        order
        for order in permutations(ids)
        if all(order.index(link.predecessor) < order.index(link.successor) for link in project.links)
    ]
    able = [project.team.candidates(*a.modes[0].demands) for a in project.activities]
    choices = product(product(*(a.modes for a in project.activities)), product(*able), orders, (False, True))
    return min(
        standing(project, dict(zip(ids, modes, strict=True)), dict(zip(ids, people, strict=True)), *rest)
        for modes, people, *rest in choices
    )


@pytest.mark.parametrize("seed", range(25))
def test_a_tiny_project_gets_the_optimum(seed):
    project = tiny(seed)
    plan = ccbm.train(project, policy="flow", seed=seed)
    modes = {row.id: project.activity(row.id).mode(row.mode) for row in plan.activities}
    people = {row.id: next(iter(row.resources)) for row in plan.activities}
    assert standing(project, modes, people, plan.order, bool(plan.mitigations)) == optimum(project)


def team(extra=()):
    people = [Resource(name, 1, skills=["Dev"]) for name in ("Ann", "Bob", "Cy")]
    work = [Activity(f"T{j}", [Mode((3 + j % 3, 4 + j % 3, 8 + j % 3), {"Dev": 1})]) for j in range(9)]
    return Project([*work, *extra], resources=people)


def test_a_plan_to_start_from_changes_only_where_that_wins():
    old = ccbm.train(team(), policy="flow")
    edited = team([Activity("Note", [Mode(1)])])
    new = ccbm.train(edited, start_from=old, seed=5)
    assert [row.resources for row in new.activities[:9]] == [row.resources for row in old.activities]
    assert set(new.handoffs) == set(old.handoffs)
    grown = replace(edited, resources=[*edited.resources, *(Resource(n, 1, skills=["Dev"]) for n in "XY")])
    assert ccbm.train(grown, start_from=old).delivery < old.delivery


def test_the_mean_prefers_the_mode_that_is_usually_quick():
    project = Project([Activity("A", [Mode((1, 1, 10), name="quick"), Mode(6, name="steady")])])
    assert ccbm.train(project).activity("A").mode == "steady"
    assert ccbm.train(project, objective="mean").activity("A").mode == "quick"


def test_trade_offs_price_a_person_with_a_skill_and_crews_choose_among_people():
    work = [Activity(id, [Mode(4, {"Dev": 1})]) for id in "ABC"]
    people = [Resource(name, 1, skills=["Dev"]) for name in PEOPLE]
    found = ccbm.trade_offs(Project(work, resources=people), betas=[BETA], resources=["Dev"])
    assert [(more.resource, more.gain) for more in found.additions] == [("Dev", 4)]
    assert sum(ccbm.crews(Project(work, resources=people), deadline=12).capacities.values()) == 1


def test_no_handoff_delays_a_mandatory_start():
    fixed = Activity("Fixed", [Mode(2, {"Crane": 1})], earliest_start=2, mandatory=True)
    work = [Activity("Long", [Mode(6, {"Crane": 1})]), Activity("Tail", [Mode(9)]), fixed]
    plan = ccbm.train(Project(work, [Link("Long", "Tail")], {"Crane": 1}))
    assert plan.activity("Fixed").start == 2


def test_people_with_several_skills_are_kept_for_the_work_that_needs_them():
    """Eight places for four people take two turns, if nobody is ever idle."""
    skills = {"Ann": "AB", "Bob": "BC", "Cy": "AC", "Dee": "A"}
    people = [Resource(name, 1, skills=list(own)) for name, own in skills.items()]
    asked = ({"A": 1, "B": 1}, {"B": 1, "C": 1}, {"A": 1, "C": 1}, {"A": 1, "C": 1})
    work = [Activity(f"T{j}", [Mode(5, demands)]) for j, demands in enumerate(asked)]
    assert ccbm.train(Project(work, resources=people), deterministic=True).baseline_duration == 10
