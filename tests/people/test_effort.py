"""Effort, shared time, paused work, and work that changes hands."""

import json
import random
from dataclasses import replace
from itertools import combinations, permutations, product

import pytest

import ccbm
from ccbm import Activity, InputError, Link, Mode, Period, Progress, Project, Resource
from ccbm.engine import Engine, Run, Stream
from ccbm.methods.carrying import carried_over, forecast
from ccbm.methods.replanning import better_than
from ccbm.model import Duration
from tests.people import pacer

STEP = 1 / 12


def dev(name, **more):
    return Resource(name, 1, skills=["Dev"], **more)


def planned(activities, resources, links=(), **more):
    return ccbm.train(Project(activities, links, resources=resources, **more), policy="flow")


def effort(id, days, demands, most=None, **more):
    return Activity(id, [Mode(effort=days, demands=demands, max_people=most)], **more)


def task(id, days, demands, **more):
    return Activity(id, [Mode(days, demands)], **more)


def ahead(plan, project):
    return forecast(plan, *carried_over(plan, project), Run())


def test_the_paces_of_a_team_add_up():
    people = [dev("Ann"), dev("Bob", availability=0.5)]
    assert planned([effort("A", 12, {"Ann": 1, "Bob": 1})], people).delivery == 8
    assert planned([effort("A", 12, {"Ann": 0.5})], people).delivery == 24
    assert planned([effort("A", 12, {"Crew": 3})], {"Crew": 5}).delivery == 4
    assert planned([effort("A", 12, {})], people).delivery == 12


def test_effort_goes_on_while_one_is_away_and_a_duration_does_not():
    people, both = [dev("Ann"), dev("Bob", leave=[Period(2, 5)])], {"Ann": 1, "Bob": 1}
    assert planned([effort("A", 11, both)], people).delivery == 7
    assert planned([task("A", 5, both)], people).delivery == 8


def test_effort_goes_on_after_one_has_left():
    people = [dev("Ann"), dev("Bob", periods=[Period(until=2)])]
    assert planned([effort("A", 10, {"Ann": 1, "Bob": 1})], people).delivery == 8


def test_the_search_sizes_the_team():
    people = [dev("Ann"), dev("Bob"), Resource("Cy", 1, skills=["Dev", "Design"])]
    plan = planned([effort("A", 12, {"Dev": 1}, 3), task("B", 6, {"Design": 1})], people)
    assert (plan.delivery, plan.activity("A").resources) == (6, {"Ann": 1, "Bob": 1})
    assert planned([effort("A", 12, {"Dev": 1}, 3)], people).delivery == 4
    assert planned([effort("A", 120, {"Crew": 2}, 40)], {"Crew": 30}).delivery == 4


def test_a_rota_slows_other_work_and_blocks_nothing():
    work = [task("Rota", 40, {"Ann": 0.2}), task("B", 10, {"Ann": 1}), task("C", 10, {"Ann": 1})]
    plan = planned(work, {"Ann": 1}, [Link("B", "C")])
    assert [(row.start, row.finish) for row in plan.activities] == [(0, 40), (0, 12.5), (12.5, 25)]


def test_availability_by_period_and_part_of_a_day_off():
    ramp = dev("Ann", periods=[Period(availability=0.5), Period(10, availability=1)])
    assert planned([task("A", 10, {"Ann": 1})], [ramp]).delivery == 15
    mornings = dev("Ann", leave=[Period(0, 4, 0.5)])
    assert planned([task("A", 10, {"Ann": 1})], [mornings]).delivery == 12


def test_people_are_paid_for_the_work_that_they_do():
    people = [dev("Ann", rate=100), dev("Bob", rate=100, availability=0.5)]
    assert planned([effort("A", 12, {"Dev": 2})], people).cost.mean == pytest.approx(1200)
    work = [task("Rota", 40, {"Ann": 0.2}), task("B", 10, {"Ann": 1})]
    assert planned(work, people).cost.mean == pytest.approx(1800)


def test_paused_work_frees_its_people_and_waits_for_them():
    paused = task("A", 15, {"Ann": 1}, progress=Progress(0, remaining=Duration.fixed(12), paused=True))
    urgent = task("U", 10, {"Ann": 1}, progress=Progress(3, remaining=Duration.fixed(8)))
    plan = planned([paused, urgent], {"Ann": 1}, status_date=5)
    assert (plan.activity("U").finish, plan.delivery) == (13, 25)


def test_one_person_does_not_do_two_running_tasks_at_full_pace():
    both = [task(id, 10, {"Ann": 1}, progress=Progress(0)) for id in "AB"]
    assert planned(both, {"Ann": 1}, status_date=4).delivery == 20
    assert planned(both, [dev("Ann", availability=0.5)], status_date=4).delivery == 40


def test_running_work_goes_on_beside_a_running_rota():
    both = [
        task("Rota", 40, {"Ann": 0.2}, progress=Progress(0)),
        task("B", 8, {"Ann": 1}, progress=Progress(0)),
    ]
    assert planned(both, {"Ann": 1}, status_date=5).activity("B").finish == 10


@pytest.mark.parametrize(("first", "second", "finish"), [(0.5, 1, 14), (1, 0.5, 12)])
def test_what_is_done_stays_done_when_work_changes_hands(first, second, finish):
    people = [dev("Ann", availability=first), dev("Bob", availability=second, periods=[Period(8)])]
    plan = ccbm.evaluate(Project([task("A", 10, {"Dev": 1})], resources=people), resources={"A": {"Ann": 1}})
    running = [task("A", 10, {"Dev": 1}, progress=Progress(0))]
    left = Project(
        running, resources=[replace(people[0], periods=[Period(until=8)]), people[1]], status_date=8
    )
    handed = ahead(plan, left)
    assert (handed.activity("A").resources, handed.delivery) == ({"Bob": 1}, finish)
    assert ahead(handed, replace(left, status_date=10)).delivery == finish


def test_effort_and_its_plan_are_saved(tmp_path):
    people = [dev("Ann", periods=[Period(availability=0.5), Period(4)]), dev("Bob")]
    project = Project(
        [effort("A", (8, 12, 20), {"Dev": 1}, 2), task("R", 9, {"Bob": 0.25})], resources=people
    )
    for name in ("p.toml", "p.json"):
        ccbm.write_project(project, tmp_path / name)
        assert ccbm.read(tmp_path / name) == project
    assert "effort = [" in (tmp_path / "p.toml").read_text()
    plan = ccbm.train(project)
    plan.save(tmp_path / "plan.json")
    assert ccbm.load_plan(tmp_path / "plan.json") == plan


@pytest.mark.parametrize(
    ("make", "cure"),
    [
        (lambda: Mode(3, effort=3), "keep one"),
        (lambda: Project([effort("A", 3, {"X": 2}, 1)], resources={"X": 2}), "raise that"),
        (lambda: Project([task("A", 3, {}, progress=Progress(0, paused=True))]), "give its remaining work"),
    ],
)
def test_faults_name_their_cure(make, cure):
    with pytest.raises(InputError, match=cure):
        make()


def random_team(seed, size, is_certain, has_duties=True):
    dice = random.Random(seed)
    people = []
    for name in ("Ann", "Bob", "Cy"):
        away = dice.randrange(12)
        leave = [Period(away, away + dice.randint(1, 5), dice.choice([None, 0.5]))] * (dice.random() < 0.5)
        ramp = [Period(availability=0.5), Period(dice.randint(2, 9))] * (dice.random() < 0.3)
        people.append(dev(name, availability=dice.choice([1, 1, 0.75]), leave=leave, periods=ramp))
    activities, links = [], []
    for j in range(size):
        days = dice.randint(2, 9)
        days = days if is_certain else (days / 2, days, 2 * days)
        kinds = [
            effort(str(j), days, {"Dev": 1}, dice.randint(1, 3)),
            effort(str(j), days, dict.fromkeys(dice.sample(["Ann", "Bob", "Cy"], 2), 1)),
            task(str(j), days, {"Dev": 1}),
            task(str(j), days, {"Ann": dice.choice([0.25, 0.5])}),
        ]
        activities.append(dice.choice(kinds[: 3 + has_duties]))
        links += [Link(str(dice.randrange(j)), str(j))] if j and dice.random() < 0.4 else []
    return Project(activities, links, resources=people)


@pytest.mark.parametrize("seed", range(12))
def test_the_baseline_is_that_of_the_slow_simulator(seed):
    project = random_team(seed, 7, True)
    if seed % 2:
        first, *rest = project.activities
        paused = replace(first, progress=Progress(0, remaining=Duration.fixed(3), paused=True))
        project = replace(project, activities=[paused, *rest], status_date=2)
    plan = ccbm.train(project, policy="flow", effort=0.1)
    finishes = pacer.run_plan(plan)
    # Within a step of a day's end, a finish can fall on either side of an absence.
    late = [id for id, finish in finishes.items() if abs(plan.activity(id).finish - finish) > 6 * STEP]
    assert not late or any(abs(finish - round(finish)) < 3 * STEP for finish in finishes.values())
    assert len(late) <= 2


@pytest.mark.parametrize("seed", range(8))
def test_the_work_is_done_and_nobody_gives_more_than_their_time(seed):
    project = random_team(seed, 8, False)
    plan = ccbm.train(project, policy="flow", effort=0.1)
    engine = Engine.of(plan)
    sample, step = engine.sample(engine.policy_of(plan), 16, seed, Stream.FRESH), float(project.timeline.step)
    for durations, starts, finishes in zip(*(steps.T * step for steps in sample), strict=True):
        for j, (activity, row) in enumerate(zip(project.activities, plan.activities, strict=True)):
            mode, best = activity.modes[0], project.pace(activity, activity.modes[0], row.resources)
            done = pacer.work_between(project, mode, row.resources, starts[j], finishes[j])
            assert done == pytest.approx(durations[j] * best, abs=1.01 * step * best)
            assert mode.duration.optimistic - step * best <= durations[j] * best
            assert durations[j] * best <= mode.duration.pessimistic + step * best
            beside = [plan.activities[i] for i in range(len(starts)) if starts[i] <= starts[j] < finishes[i]]
            beside = [other for other in beside if other.id not in project.duties.dated]
            for name in row.resources:
                assert sum(other.resources.get(name, 0) for other in beside) <= 1 + 1e-9


def shortest(project):
    """By trying every team and every order."""
    names, teams = [resource.name for resource in project.resources], []
    for activity in project.activities:
        mode = activity.modes[0]
        sizes = range(1, (mode.max_people or 1) + 1)
        chosen = [dict.fromkeys(team, 1) for size in sizes for team in combinations(names, size)]
        teams.append(chosen if "Dev" in mode.demands else [dict(mode.demands)])
    best = float("inf")
    for order in permutations(project.index):
        if all(order.index(link.predecessor) < order.index(link.successor) for link in project.links):
            for staffing in product(*teams):
                people = dict(zip(project.index, staffing, strict=True))
                awaited = {
                    id: [other for other in order[:at] if people[other].keys() & people[id].keys()]
                    for at, id in enumerate(order)
                }
                best = min(best, max(pacer.run(project, order, people, awaited).values()))
    return best


@pytest.mark.parametrize("seed", range(12))
def test_tiny_teams_get_the_optimum(seed):
    project = random_team(seed, 4, True, has_duties=False)
    assert ccbm.train(project, policy="flow").delivery == pytest.approx(shortest(project), abs=3 * STEP)


def test_a_replan_pauses_running_work_for_something_more_urgent():
    running = [
        task("A", 15, {"Ann": 1}, progress=Progress(0)),
        task("B", 15, {"Bob": 1}, progress=Progress(0)),
    ]
    project = Project(running, resources={"Ann": 1, "Bob": 1}, status_date=5)
    urgent = replace(project, activities=[*running, task("U", 3, {"Ann": 1}, due=9)])
    kept = ahead(ccbm.train(project, policy="flow"), urgent)
    assert kept.activity("U").finish == 18
    new, notes = better_than(kept, 18, Run(), 1, "date")
    assert [row.finish for row in new.activities] == [18, 15, 8]
    assert [a.progress.paused for a in new.project.activities[:2]] == [True, False]
    assert "Put A on hold" in notes[0]
    later = ahead(new, replace(new.project, status_date=7))
    assert later.activity("A").finish == 20  # Nobody has worked on it meanwhile.
    assert better_than(ccbm.train(project, policy="flow"), 15, Run(), 1, "date")[0] is None


def test_effort_is_paid_to_those_who_are_there():
    people = [dev("Ann", rate=100), dev("Bob", rate=1000, leave=[Period(1, 30)])]
    plan = planned([effort("A", 6, {"Ann": 1, "Bob": 1})], people)
    assert (plan.delivery, plan.cost.mean) == (5, pytest.approx(1500))
    away = planned([effort("A", 6, {"Ann": 1, "Bob": 1})], [people[0], dev("Bob", leave=[Period(0, 30)])])
    assert not away.held_by


@pytest.mark.parametrize("availability", [1, 0.5])
def test_work_that_changes_hands_is_paid_to_those_who_did_it(availability):
    people = [Resource("Ann", 1, rate=100), Resource("Bob", 1, rate=1000, availability=availability)]
    begun = Project([task("A", 20, {"Ann": 1}, progress=Progress(0))], resources=people, status_date=10)
    swapped = replace(begun, activities=[task("A", 20, {"Bob": 1}, progress=Progress(0))], status_date=15)
    handed = ahead(ccbm.train(begun), swapped)
    assert handed.cost.mean == pytest.approx(6500)
    assert ahead(handed, replace(swapped, status_date=17)).cost.mean == pytest.approx(6500)
    finish = 15 + 5 / availability
    done = replace(
        swapped, activities=[task("A", 20, {"Bob": 1}, progress=Progress(0, finish))], status_date=30
    )
    assert ahead(ahead(handed, done), done).cost.mean == pytest.approx(6500)


def test_crews_and_trade_offs_know_that_a_team_can_grow():
    project = Project([effort("A", 12, {"Crew": 1}, 3)], resources={"Crew": 2})
    assert ccbm.crews(project, deadline=6).capacities == {"Crew": 2}
    assert ccbm.crews(project).capacities == {"Crew": 3}
    assert ccbm.trade_offs(project, betas=[0.95]).additions[0].gain == 2


def test_running_work_makes_room_for_a_new_rota():
    begun = Project([task("A", 21, {"Ann": 1}, progress=Progress(0))], resources={"Ann": 1}, status_date=5)
    with_rota = replace(begun, activities=[*begun.activities, task("Rota", 20, {"Ann": 0.2})])
    assert ahead(ccbm.train(begun), with_rota).delivery == 25


def test_equipment_adds_no_pace_to_effort():
    rig = Resource("Rig", 1, equipment=True, rate=10)
    people, both = [dev("Ann", rate=100), dev("Bob", rate=100)], {"Ann": 1, "Rig": 1}
    plan = planned([effort("A", 10, both)], [*people, rig])
    assert (plan.delivery, plan.cost.mean) == (10, pytest.approx(1100))
    assert planned([effort("A", 10, {"Dev": 1, "Rig": 1}, 2)], [*people, rig]).delivery == 5
    assert planned([effort("A", 10, both)], [*people, replace(rig, leave=[Period(2, 5)])]).delivery == 13
    assert planned([effort("A", 10, {"Rig": 2})], [replace(rig, capacity=2)]).delivery == 5
    begun = planned([effort("A", 10, both, progress=Progress(0))], [*people, rig], status_date=4)
    assert (begun.delivery, begun.cost.mean) == (10, pytest.approx(1100))


@pytest.mark.parametrize(("left", "finishes"), [(20, [17, 9, 18]), (2, [7, 9, 10])])
def test_shared_effort_goes_on_while_one_of_its_people_does_other_work(left, finishes):
    work = [
        effort("A", 30, {"Ann": 1, "Bob": 1}, progress=Progress(0, remaining=Duration.fixed(left))),
        task("U", 5, {"Ann": 1}, progress=Progress(4, remaining=Duration.fixed(4))),
        task("Next", 1, {"Ann": 1}),
    ]
    plan = planned(work, {"Ann": 1, "Bob": 1}, status_date=5)
    assert [row.finish for row in plan.activities] == finishes
    assert [row.finish for row in ahead(plan, plan.project).activities] == finishes


def test_a_replan_can_put_more_people_on_running_effort():
    people = [dev("Ann"), dev("Bob", periods=[Period(5)])]
    project = Project([effort("A", 25, {"Dev": 1}, 2)], resources=people)
    plan = ccbm.evaluate(project, resources={"A": {"Ann": 1}})
    running = replace(
        project, activities=[effort("A", 25, {"Dev": 1}, 2, progress=Progress(0))], status_date=5
    )
    kept = ahead(plan, running)
    new, _ = better_than(kept, 20, Run(), 1, "date")
    assert (kept.delivery, new.delivery, new.project.activity("A").progress.paused) == (25, 15, False)
    assert ahead(new, replace(running, status_date=7)).delivery == 15


def test_a_plan_file_that_has_the_pay_in_its_rows_opens(tmp_path):
    people = [Resource("Ann", 1, rate=100), Resource("Bob", 1, rate=1000)]
    begun = Project([task("A", 20, {"Ann": 1}, progress=Progress(0))], resources=people, status_date=10)
    swapped = replace(begun, activities=[task("A", 20, {"Bob": 1}, progress=Progress(0))], status_date=15)
    values = ahead(ccbm.train(begun), swapped).to_dict()
    values["activities"][0]["paid"] = values["project"]["activities"][0]["progress"].pop("paid")
    (tmp_path / "plan.json").write_text(json.dumps(values))
    plan = ccbm.load_plan(tmp_path / "plan.json")
    assert ahead(plan, replace(swapped, status_date=17)).cost.mean == pytest.approx(6500)
