"""Changed projects beside a plan."""

import json
from dataclasses import replace
from datetime import date

import pytest

import ccbm
from ccbm import Activity, Mitigation, Mode, Project, Resource, Risk
from ccbm.cli.app import run

TABLE = """id,name,optimistic,likely,pessimistic,predecessors,resources,due
1,Parts,{parts},{parts},{parts},,,
2,Build,10,10,10,1,Ann,
3,Demo,0,0,0,2,,2027-04-02
4,Docs,5,5,5,2,Ann,
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "now.csv").write_text(TABLE.format(parts=10))
    (tmp_path / "late.csv").write_text(TABLE.format(parts=20))
    ccbm.train(ccbm.read("now.csv", start="2027-03-01")).save("plan.json")
    return tmp_path


def team(*names):
    work = [Activity(id, [Mode((4, 5, 9), {"Coding": 1})]) for id in "ABCDEF"]
    return Project(work, resources=[Resource(name, 1, skills=["Coding"]) for name in names])


def test_a_late_vendor_moves_the_end_and_loses_the_demo(folder, capsys):
    assert run(["what-if", "plan.json", "late.csv", "now.csv", "--json", "-o", "both.html"]) == 0
    late, now = json.loads(capsys.readouterr().out)["alternatives"]
    assert (late["id"], late["gain"], late["delivery_date"]) == ("late", -10, "2027-04-16")
    assert (late["targets"][0]["on_time_probability"], late["differences"]) == (0, {"durations": ["1"]})
    assert (now["gain"], now["reassigned"], now["differences"]) == (0, 0, {})
    assert "10 working days later" in (folder / "both.html").read_text()


def test_an_unchanged_project_gives_exactly_the_plan():
    cure = Mitigation("Survey", 10, probability=0)
    project = replace(team("Ann", "Bob"), risks=[Risk("Rock", 0.5, 20, ["A"], mitigation=cure)])
    plan = ccbm.train(project, allowance=0.2, effort=0.1)
    assert plan.mitigations
    assert ccbm.what_if(plan, project).alternatives[0].plan == plan


def test_one_more_person_shows_a_gain_and_takes_only_their_share():
    plan = ccbm.train(team("Ann", "Bob"), effort=0.1)
    (hired,) = ccbm.what_if(plan, team("Ann", "Bob", "Cy")).alternatives
    assert hired.gain >= 5 and hired.differences == {"joined": ("Cy",)}
    assert [dict(change.after) for change in hired.reassignments] == [{"Cy": 1}] * 2
    assert hired.plan.simulation.scenarios == plan.simulation.scenarios


def test_the_work_of_someone_who_is_gone_passes_to_the_others():
    plan = ccbm.train(team("Ann", "Bob"), effort=0.1)
    for effort in (0, 0.1):
        (alone,) = ccbm.what_if(plan, team("Ann"), effort=effort).alternatives
        assert (alone.reassigned, alone.differences) == (3, {"left": ("Bob",)}) and alone.gain < -15


def test_a_change_that_costs_nothing_moves_nobody():
    project = team("Ann", "Bob")
    plan = ccbm.train(project, effort=0.1)
    more = replace(project, activities=[*project.activities, Activity("G", [Mode(1)])])
    (added,) = ccbm.what_if(plan, more).alternatives
    assert (added.gain, added.reassigned, set(added.plan.handoffs)) == (0, 0, set(plan.handoffs))


def test_the_plans_allowance_holds_for_the_alternatives():
    one, two = (Project([Activity("A", [Mode(days)])]) for days in (100, 200))
    (longer,) = ccbm.what_if(ccbm.train(one, allowance=0.3), two).alternatives
    assert longer.plan.delivery == ccbm.train(two, allowance=0.3).delivery > 300


@pytest.mark.parametrize(
    ("reading", "gain"), [({"start": "2027-02-22"}, 5), ({"holidays": ["2027-03-02"]}, -1)]
)
def test_another_start_or_calendar_is_compared_by_its_date(folder, reading, gain):
    assert ccbm.what_if("plan.json", "now.csv", **reading).alternatives[0].gain == gain


def test_a_holiday_that_is_given_adds_to_the_plans(folder):
    plan = ccbm.train(ccbm.read("now.csv", start="2027-03-01", holidays=["2027-03-03"]))
    assert ccbm.what_if(plan, "now.csv", holidays=["2027-03-02"]).alternatives[0].gain == -1
    assert ccbm.what_if(plan, "now.csv", holidays=[]).alternatives[0].plan == plan


def test_a_tracked_plans_progress_counts_for_the_plan_and_the_alternatives(folder):
    status = ccbm.track("plan.json", [("1", "2027-03-01", "2027-03-19")], "2027-03-19")
    (folder / "docs.csv").write_text(TABLE.format(parts=10).replace("Docs,5,5,5", "Docs,7,7,7"))
    result = ccbm.what_if("plan.json", "now.csv", "docs.csv", ccbm.read("docs.csv", start="2027-03-01"))
    assert result.plan.delivery == status.delivery == 30
    assert [(one.gain, list(one.differences)) for one in result.alternatives] == [
        (0, []),
        *[(-2, ["durations"])] * 2,
    ]


def test_what_searching_alone_would_win_is_named():
    def project(days):
        return Project(
            [Activity("A", [Mode(9, name="slow"), Mode(5, name="quick")]), Activity("B", [Mode(days)])]
        )

    (warning,) = ccbm.what_if(ccbm.evaluate(project(1)), project(2)).warnings
    assert warning.arguments == {"gain": "4 working days"}
    assert ccbm.what_if(ccbm.train(project(1)), project(2)).warnings == ()


def test_a_plans_own_workbook_is_no_change_and_a_smaller_team_is_one(folder):
    def project(most):
        work = Activity("A", [Mode(effort=10, demands={"Coding": 1}, max_people=most)])
        return Project(
            [work], resources=[Resource(name, 1, rate=9, skills=["Coding"]) for name in ("Ann", "Bob")]
        )

    ccbm.export(plan := ccbm.train(project(2)), "plan.xlsx")
    same, smaller = ccbm.what_if(plan, "plan.xlsx", project(1)).alternatives
    assert (same.differences, smaller.differences, smaller.gain) == ({}, {"resources": ("A",)}, -5)


def test_rows_that_are_numbered_anew_are_the_same_work(folder):
    rows = "1,Order,2,2,2,,,\n2,Parts,10,10,10,1,,\n3,Build,10,10,10,2,Ann,\n4,Demo,0,0,0,3,,2027-04-02\n"
    (folder / "new.csv").write_text(TABLE.splitlines()[0] + "\n" + rows + "5,Docs,5,5,5,3,Ann,\n")
    (new,) = ccbm.what_if("plan.json", "new.csv").alternatives
    assert (new.gain, new.reassigned, new.differences) == (-2, 0, {"added": ("1",)})


def test_what_a_side_table_gave_the_plan_holds_for_the_alternatives(folder):
    (folder / "lifts.csv").write_text("id,days,predecessors,resources\nA,5,,Crane\nB,5,,Crane\nC,1,A;B,\n")
    (folder / "cranes.csv").write_text("name,capacity\nCrane,2\n")
    (folder / "ranges.csv").write_text("id,optimistic,likely,pessimistic\nA,4,5,30\n")
    for side in ({"resources": "cranes.csv"}, {"estimates": "ranges.csv"}):
        plan = ccbm.train(ccbm.read("lifts.csv", **side), effort=0.1)
        assert ccbm.what_if(plan, "lifts.csv").alternatives[0].plan == plan


def test_a_plan_by_the_rule_is_compared_with_the_rule():
    plan = ccbm.solve(team("Ann", "Bob"), method="rule")
    (hired,) = ccbm.what_if(plan, team("Ann", "Bob", "Cy")).alternatives
    assert hired.plan.delivery == ccbm.solve(team("Ann", "Bob", "Cy"), method="rule").delivery


def test_a_deadline_that_is_lost_is_shown_and_not_refused():
    def project(days):
        return Project([Activity("A", [Mode(days, cost=100)])], start=date(2027, 3, 1))

    plan = ccbm.train(project(5), objective="cost", deadline=6)
    result = ccbm.what_if(plan, project(9))
    assert result.alternatives[0].gain == -4 and "Cost at 95%" in str(result)


def test_another_project_and_an_output_that_is_an_input_are_refused(folder, capsys):
    (folder / "other.csv").write_text("id,days,predecessors\nX,1,\nY,2,X\n")
    assert run(["what-if", "plan.json", "other.csv"]) == 2
    assert run(["what-if", "plan.json", "late.csv", "-o", "plan.json"]) == 2
    errors = capsys.readouterr().err
    assert "other.csv: this has none of the plan's activities" in errors and "is an input" in errors
