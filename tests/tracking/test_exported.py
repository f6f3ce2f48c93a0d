"""A team's export reads back as it was stated, and what the export itself changes is no news."""

import random
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path
from xml.etree import ElementTree

import pytest

import ccbm
from ccbm import Activity, Link, Mode, Period, Progress, Project, Resource
from ccbm.analysis.check import own_finish_warning

TEAM = Path(__file__).parents[2] / "examples" / "team.toml"


@pytest.fixture(scope="module")
def plan():
    return ccbm.solve(ccbm.read(TEAM), method="rule")


def test_an_unchanged_export_lists_no_change(plan, tmp_path):
    ccbm.export(plan, file := tmp_path / "team.xml")
    status = ccbm.track(plan, file, as_of=0)
    assert (status.delivery, status.changes) == (plan.delivery, ())
    assert not ccbm.track(plan, file, as_of=1, history=status.history).changes


def test_a_change_to_an_export_is_listed_alone(plan, tmp_path):
    ccbm.export(plan, file := tmp_path / "team.xml")
    tree = ElementTree.parse(file)
    task = next(t for t in tree.iterfind(".//{*}Task") if t.findtext("{*}Name") == "App store review")
    task.findall("{*}ExtendedAttribute/{*}Value")[-2].text = "PT400H0M0S"  # the pessimistic duration
    tree.write(file)
    (change,) = ccbm.track(plan, file, as_of=0).changes
    assert (change.kind, change.names) == ("durations", ("review",))
    assert change.cost > 0


def test_an_edited_duration_counts_and_scales_the_range(plan, tmp_path):
    ccbm.export(plan, file := tmp_path / "team.xml")
    tree = ElementTree.parse(file)
    task = next(t for t in tree.iterfind(".//{*}Task") if t.findtext("{*}Name") == "App store review")
    task.find("{*}Duration").text = "PT480H0M0S"  # 60 days in place of 3, with a range from 1 to 8
    tree.write(file)
    status = ccbm.track(plan, file, as_of=0)
    assert status.delivery > plan.delivery + 50
    for project in (status.project, ccbm.read(file)):
        assert project.activity("review").modes[0].duration == ccbm.Duration(20, 60, 160)


def random_team(seed):
    """Effort, part time, leave, weeks, skills, a crew, equipment, and duties with and without dates."""
    dice, names = random.Random(seed), ["Ann", "Bob", "Cy"]

    def day(latest):
        return date(2027, 3, 1) + timedelta(dice.randrange(latest))

    people = [Resource("Crew", 3, availability=dice.choice([1, 0.5])), Resource("Rig", 1, equipment=True)]
    for name in names:
        leave = Period(away := day(30), away + timedelta(dice.randint(1, 9)), dice.choice([None, None, 0.5]))
        ramp = [
            Period(availability=dice.choice([0.5, 1])),
            Period(day(30), availability=dice.choice([0.6, 1])),
        ]
        times = {
            "availability": dice.choice([1, 1, 0.75]),
            "leave": dice.choice([[], [leave], [leave]]),
            "periods": dice.choice([[], [], ramp]),
            "workweek": dice.choice([None, None, None, ("mon", "tue", "wed", "thu")]),
        }
        people.append(Resource(name, 1, skills=["Dev"], **times))
    activities, links = [], []
    for j in range(7):
        days = (likely := dice.randint(2, 9)) / 2, likely, 2 * likely
        modes = [
            Mode(effort=days, demands={"Dev": 1}, max_people=dice.randint(1, 3)),
            Mode(effort=days, demands=dict.fromkeys(dice.sample([*names, "Rig"], 2), 1)),
            Mode(effort=days, demands={"Crew": 2}),
            Mode(days, {"Dev": 1}),
            Mode(days, {"Ann": 1, "Crew": 2}),
        ]
        activities.append(Activity(f"a{j}", [dice.choice(modes)]))
        links += [Link(f"a{dice.randrange(j)}", f"a{j}")] if j and dice.random() < 0.5 else []
    for id in ("r0", "r1"):
        mode = Mode(dice.randint(4, 15), {dice.choice(["Ann", "Bob", "Dev"]): dice.choice([0.2, 0.4])})
        activities.append(Activity(id, [mode], "Rota", earliest_start=dice.choice([None, day(25)])))
        links += [Link(f"a{dice.randrange(7)}", id)] if dice.random() < 0.4 else []
    return Project(activities, links, resources=people, start="2027-03-01")


@pytest.mark.parametrize("seed", range(25))
def test_an_export_is_planned_and_tracked_as_the_stated_project_is(seed, tmp_path):
    """The truth is the stated work and people, under the choices and the links that the plan has added."""
    project = random_team(seed)
    plan = ccbm.train(project, threads=1, effort=0.1)
    ccbm.export(plan, file := tmp_path / "team.xml")
    read = ccbm.read(file)

    def as_chosen(activity):
        (mode,) = activity.modes
        people = project.team.in_full(mode, plan.activity(activity.id).resources)
        mode = replace(mode, demands=people, max_people=None)
        return replace(activity, modes=[mode], earliest_start=read.activity(activity.id).earliest_start)

    truth = replace(
        project, activities=[as_chosen(project.activity(id)) for id in read.index], links=read.links
    )
    dates = [ccbm.solve(one, method="rule", threads=1).delivery for one in (read, truth)]
    assert dates[0] == dates[1]
    assert own_finish_warning(read) is None
    status = ccbm.track(plan, file, as_of=0)
    assert (status.delivery, status.changes) == (plan.delivery, ())


@pytest.mark.parametrize("seed", [4, 9, 24])
def test_an_unchanged_export_of_a_replan_is_no_news(seed, tmp_path):
    plan = ccbm.train(random_team(seed), threads=1, effort=0.05)
    rows = [(r.id, r.start, r.finish if r.finish <= 6 else None) for r in plan.activities if r.start < 6]
    again = ccbm.track(plan, rows, as_of=6, replan=True, effort=0.05, threads=1).replan.plan
    status = ccbm.track(again, edited(again, tmp_path / "team.xml"))
    assert not status.changes
    assert own_finish_warning(ccbm.read(tmp_path / "team.xml")) is None
    assert again.delivery - 0.25 <= status.delivery <= again.delivery + 1


def edited(plan, file, *replacements):
    ccbm.export(plan, file)
    text = file.read_text()
    for old, new in replacements:
        assert old in text
        text = text.replace(old, new)
    file.write_text(text)
    return file


@pytest.fixture(scope="module")
def beside_a_rota():
    work = [Activity("Rota", [Mode(40, {"Ann": 0.5})]), Activity("A", [Mode(5, {"Ann": 1})])]
    work.append(Activity("B", [Mode(40)]))
    project = Project(work, [Link("A", "B")], resources={"Ann": 1}, start="2027-03-01")
    return ccbm.solve(project, method="rule")


def test_running_work_beside_a_rota_keeps_what_is_left_of_it(beside_a_rota, tmp_path):
    project, begun = beside_a_rota.project, Progress("2027-03-01")
    work = [replace(a, progress=None if a.id == "B" else begun) for a in project.activities]
    plan = ccbm.solve(replace(project, activities=work, status_date="2027-03-04"), method="rule")
    read = ccbm.read(edited(plan, tmp_path / "rota.xml"))
    assert read.activity("A").progress.remaining.likely == 3
    assert ccbm.solve(read, method="rule").delivery == plan.delivery == 50


@pytest.mark.parametrize(
    ("gone", "remaining"), [(4, None), (6, None), (12, None), (4, ccbm.Duration(1, 2, 9))]
)
def test_running_work_keeps_the_range_of_what_is_left(gone, remaining, tmp_path):
    work = Activity("A", [Mode((4, 5, 10))], progress=Progress(0, remaining=remaining))
    plan = ccbm.train(Project([work], start="2027-03-01", status_date=gone))
    again = ccbm.train(ccbm.read(edited(plan, tmp_path / "a.xml")))
    assert plan.delivery <= again.delivery <= plan.delivery + 1


@pytest.mark.parametrize(
    "duration",
    [
        ccbm.Duration(4, 5, 10, percentiles=True),
        ccbm.Duration(4, 5, 10, "lognormal"),
        ccbm.Duration(4, 5, 10, "uniform"),
        ccbm.Duration.empirical([4, 5, 7, 10]),
    ],
)
def test_an_estimate_keeps_its_distribution(duration, tmp_path):
    plan = ccbm.solve(Project([Activity("A", [Mode(duration)])], start="2027-03-01"), method="rule")
    assert ccbm.read(edited(plan, tmp_path / "a.xml")).activity("A").modes[0].duration == duration


def test_the_export_as_it_stands_leaves_room_for_a_duty_without_dates(tmp_path):
    work = [Activity("Rota", [Mode(8, {"Ann": 0.5})]), Activity("A", [Mode(10, {"Ann": 1})])]
    work += [Activity("Launch", [Mode((1, 2, 4))])]
    plan = ccbm.train(Project(work, [Link("Launch", "Rota")], resources={"Ann": 1}, start="2027-03-01"))
    again = ccbm.solve(ccbm.read(edited(plan, tmp_path / "rota.xml")), method="as-is")
    assert (again.delivery, again.overloaded) == (plan.delivery, ())


def test_less_of_a_person_in_the_export_slows_their_work(tmp_path):
    ann = Resource("Ann", 1, availability=0.5)
    project = Project([Activity("A", [Mode(5, {"Ann": 1})])], resources=[ann], start="2027-03-01")
    plan = ccbm.solve(project, method="rule")
    file = edited(plan, tmp_path / "ann.xml", ("<MaxUnits>0.5<", "<MaxUnits>0.25<"))
    assert ccbm.track(plan, file, as_of=0).delivery == ccbm.train(ccbm.read(file)).delivery == 20


@pytest.mark.parametrize("kind", ["effort", "duration"])
@pytest.mark.parametrize(
    ("who", "edits", "days"),
    [
        # A half-timer's 12 days go to a full-timer, who needs 6.
        (
            "Kim",
            [
                ("ResourceUID>1", "ResourceUID>2"),
                ("<Units>0.5", "<Units>1"),
                ("Duration>PT96", "Duration>PT48"),
            ],
            6,
        ),
        ("Lea", [("ResourceUID>2", "ResourceUID>1")], 12),
        (
            "Lea",
            [
                ("ResourceUID>2", "ResourceUID>1"),
                ("<Units>1", "<Units>0.5"),
                ("Duration>PT48", "Duration>PT96"),
            ],
            12,
        ),
        ("Lea", [("<MaxUnits>1", "<MaxUnits>0.5")], 12),
    ],
)
def test_a_duration_stands_for_work_at_the_pace_of_its_new_people(kind, who, edits, days, tmp_path):
    people = [Resource("Kim", 1, availability=0.5), Resource("Lea", 1)]
    work = Activity("A", [Mode(**{kind: 6}, demands={who: 1})])
    plan = ccbm.solve(Project([work], resources=people, start="2027-03-01"), method="rule")
    file = edited(plan, tmp_path / "a.xml", *edits)
    assert ccbm.track(plan, file, as_of=0).delivery == ccbm.train(ccbm.read(file)).delivery == days


def test_edited_work_counts_although_a_tool_leaves_the_units(tmp_path):
    work = [Activity("Rota", [Mode(30, {"Ann": 0.2})]), Activity("A", [Mode(effort=4, demands={"Ann": 1})])]
    plan = ccbm.solve(Project(work, resources={"Ann": 1}, start="2027-03-01"), method="rule")
    file = edited(plan, tmp_path / "a.xml", ("Work>PT48H", "Work>PT120H"), ("Work>PT32H", "Work>PT64H"))
    assert ccbm.track(plan, file, as_of=0).forecast.activity("A").finish == 16  # 8 days of work at 50%


def test_part_time_is_no_news_in_a_file_that_has_lost_the_fields(tmp_path):
    ann, work = Resource("Ann", 1, availability=0.5), Activity("A", [Mode((4, 5, 9), {"Ann": 1})])
    plan = ccbm.solve(Project([work], resources=[ann], start="2027-03-01"), method="rule")
    file = edited(plan, tmp_path / "a.xml", ("ccbm work", "other"), ("ccbm team", "another"))
    status = ccbm.track(plan, file, as_of=0)
    assert (status.delivery, status.changes) == (plan.delivery, ())


def test_buffers_that_have_lost_their_mark_are_no_work(plan, tmp_path):
    read = ccbm.read(edited(plan, tmp_path / "a.xml", ("ccbm role", "other")))
    assert read.index.keys() == plan.project.index.keys()


@pytest.mark.parametrize(("seed", "now"), [(11, 0), (12, 6)])
def test_the_export_as_it_stands_keeps_shares_and_pauses(seed, now, tmp_path):
    plan = ccbm.train(random_team(seed), threads=1, effort=0.05)
    if rows := [
        (r.id, r.start, r.finish if r.finish <= now else None) for r in plan.activities if r.start < now
    ]:
        plan = ccbm.track(plan, rows, as_of=now, replan=True, effort=0.05, threads=1).replan.plan
    again = ccbm.solve(ccbm.read(file := edited(plan, tmp_path / "a.xml")), method="as-is")
    assert not again.overloaded and not ccbm.track(plan, file, as_of=now).changes
    assert all(abs(again.activity(row.id).finish - row.finish) < 0.1 for row in plan.activities)


def test_a_duty_is_not_tracked_from_a_file_that_has_lost_the_fields(beside_a_rota, tmp_path):
    file = edited(beside_a_rota, tmp_path / "rota.xml", ("ccbm work", "other"), ("ccbm team", "another"))
    with pytest.raises(ccbm.InputError, match=r'duty "Rota".*progress table'):
        ccbm.track(beside_a_rota, file, as_of=0)


def test_effort_that_has_lost_its_field_keeps_all_of_its_people(tmp_path):
    work = [Activity(id, [Mode(effort=10, demands={"Dev": 1}, max_people=2)]) for id in "AB"]
    people = [Resource(name, 1, skills=["Dev"]) for name in ("Ann", "Bob")]
    plan = ccbm.train(Project(work, [Link("A", "B")], resources=people, start="2027-03-01"))
    status = ccbm.track(plan, edited(plan, tmp_path / "a.xml", ("ccbm work", "other")), as_of=0)
    assert status.project.activity("A").modes[0].demands == {"Ann": 1, "Bob": 1}
    assert status.delivery == 10


def test_a_damaged_field_is_refused(beside_a_rota, tmp_path):
    file = edited(beside_a_rota, tmp_path / "rota.xml", (">duration 0.5", ">duration half"))
    with pytest.raises(ccbm.InputError, match=r"task UID 3.*duration half.*export the plan again"):
        ccbm.read(file)
