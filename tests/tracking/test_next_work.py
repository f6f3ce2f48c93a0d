"""Why each activity starts when it does, what each person does next, and the worst promise."""

import json
import zipfile
from datetime import date
from pathlib import Path

import pytest

import ccbm
from ccbm import Activity, Link, Mode, Period, Project, Resource
from ccbm.model.holds import Hold


def work(id, days, who=None, **fields):
    return Activity(id, [Mode(days, {who: 1} if who else {})], **fields)


@pytest.mark.parametrize("start", [None, "2027-03-01"])
def test_each_start_names_the_link_person_absence_or_date_that_holds_it(start):
    activities = [
        work("A", 5, "Ann"),
        work("short", 1),
        work("B", 2),
        work("C", 3, "Ann"),
        work("D", 2, "Bob"),
        work("E", 1, earliest_start=9),
        work("F", 2),
        work("G", 2),
    ]
    links = [("A", "B"), ("short", "B"), ("short", "C"), ("A", "D"), ("A", "E")]
    links += [Link("A", "F", "SS", 3), Link("short", "F"), Link("A", "G", "FF"), Link("short", "G")]
    people = [Resource("Ann", 1), Resource("Bob", 1, leave=[Period(4, 8)])]
    plan = ccbm.evaluate(Project(activities, links, people, start=start), threads=1)
    assert plan.held_by == {
        "B": Hold("link", "A"),
        "C": Hold("resource", "A", "Ann"),
        "D": Hold("absence", resource="Bob"),
        "E": Hold("date"),
        "F": Hold("link", "A"),
        "G": Hold("link", "A"),
    }
    assert plan.to_dict()["activities"][3]["held_by"] == {
        "kind": "resource",
        "activity": "A",
        "resource": "Ann",
    }


def test_a_priority_policy_names_who_is_busy():
    project = Project([work("A", 5, "Ann"), work("B", 3, "Ann")], resources={"Ann": 1})
    plan = ccbm.evaluate(project, policy="priority", threads=1)
    assert plan.held_by == {"B": Hold("resource", "A", "Ann")}


def test_everyone_has_their_work_their_next_and_what_that_waits_for():
    activities = [work("A", 5, "Ann"), work("B", 3, "Bob"), work("C", 4, "Ann"), work("D", 1, "Cy")]
    people = dict.fromkeys(("Ann", "Bob", "Cy", "Di"), 1)
    plan = ccbm.evaluate(Project(activities, [("A", "B")], people), threads=1)
    status = ccbm.track(plan, [("A", 0)], 2, threads=1)
    assert [(p.id, p.now, p.next, p.waiting_for, p.start) for p in status.people] == [
        ("Ann", ("A",), "C", (), 5),
        ("Bob", (), "B", ("A",), 5),
        ("Cy", (), "D", (), 2),
        ("Di", (), None, (), None),
    ]
    assert ccbm.track(plan, [("A", 0)], 2, away={"Ann": (2, 4)}, threads=1).people[0].back == 4
    assert status.to_dict()["people"][1]["waiting_for"] == ["A"]
    assert (status.activity("B").held_by, status.activity("D").held_by) == (Hold("link", "A"), None)


def test_the_zone_is_that_of_the_worst_promise():
    """A milestone with no due date is no promise, and a due date that was missed can no longer be red."""

    def zones(due):
        project = Project([work("A", 5), work("M", 0, due=due), work("long", 30)], [("A", "M")])
        plan = ccbm.evaluate(project, threads=1)
        late, over = [("long", 0), ("A", 0, None, 6)], [("long", 0), ("A", 0, 9), ("M", 9, 9)]
        return [ccbm.track(plan, rows, day, threads=1).zone for rows, day in ((late, 3), (over, 9))]

    assert (zones(6), zones(9), zones(None)) == (["red", "yellow"], ["green"] * 2, ["green"] * 2)


def test_a_replan_gives_each_targets_chance_before_and_after():
    activities = [work("P", 2), work("A", 5, "Ann"), work("B", 3, "Ann", due=7), work("long", 30)]
    plan = ccbm.evaluate(Project(activities, [("P", "A")], {"Ann": 1}), order=["P", "A", "B", "long"])
    (change,) = ccbm.track(plan, [("P", 0)], 1, replan=True, effort=0.05, threads=1).replan.targets
    assert (change.id, change.old_probability, change.new_probability, change.gain) == ("B", 0, 1, 6)


@pytest.mark.parametrize(("due", "chance"), [("2027-02-15", 0), ("2027-02-28", 0), ("2027-03-01", 1)])
def test_a_milestone_that_was_due_before_the_start_is_late(due, chance):
    project = Project([work("M", 0, due=due), work("B", 3)], [("M", "B")], start=date(2027, 3, 1))
    assert ccbm.evaluate(project, threads=1).target("M").on_time_probability == chance


def test_no_saved_file_holds_an_absolute_path_and_the_source_is_still_found(tmp_path, monkeypatch):
    table = "id,duration,predecessors,actual start\nA,3,,{}\nB,2,A,\n"
    (source := tmp_path / "tasks.csv").write_text(table.format(""))
    (update := tmp_path / "update.csv").write_text(table.format("0"))
    (estimates := tmp_path / "ranges.csv").write_text("id,optimistic,likely,pessimistic\nA,2,3,5\n")
    (out := tmp_path / "out").mkdir()
    plan = ccbm.evaluate(ccbm.read(source, estimates=estimates, start="2027-03-01"), threads=1)
    for name in ("plan.json", "plan.csv", "plan.xlsx", "plan.xml", "plan.html"):
        ccbm.export(plan, out / name)
    ccbm.write_project(plan.project, out / "project.toml")
    status = ccbm.track(out / "plan.json", update, 1, replan=True, effort=0.01, threads=1)
    status.replan.plan.save(out / "new.json")
    (out / "status.json").write_text(json.dumps(status.to_dict()))
    for file in out.iterdir():
        parts = [file.read_bytes()]
        if file.suffix == ".xlsx":
            with zipfile.ZipFile(file) as book:
                parts = list(map(book.read, book.namelist()))
        assert not any(tmp_path.name.encode() in part for part in parts), file.name
    monkeypatch.chdir(out)
    assert Path(ccbm.load_plan("plan.json").project.file).samefile(source)


def test_work_follows_the_later_start_of_its_project():
    east = Project(
        [work("dig", 3, "Ann"), work("lay", 2, "Bob"), work("lift", 1, "Cy")],
        [("dig", "lay"), ("lay", "lift")],
        {"Ann": 1, "Bob": 1, "Cy": 1},
    )
    west = Project([work("haul", 7, "Cy", weight=9)], [], {"Cy": 1})
    status = ccbm.track(ccbm.train(ccbm.combine({"east": east, "west": west}), effort=0.01))
    assert [(a.id, a.start, a.held_by) for a in status.activities[:2]] == [
        ("dig", 2, Hold("project")),
        ("lay", 5, Hold("link", "dig")),
    ]
    assert [(person.next, person.start) for person in status.people] == [("dig", 2), ("lay", 5), ("haul", 0)]
