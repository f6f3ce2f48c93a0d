"""Tracking follows the project as it now is."""

from dataclasses import replace
from datetime import date

import pytest

import ccbm
from ccbm import Activity, Calendar, Mode, Project, Risk, load_history, track
from ccbm.experiment import generate
from ccbm.report.html import write_report
from tests import checker
from tests.formats.schedules.files import march, p6, p6_calendar, p6_link, p6_task

HEADER = "id,name,duration,predecessors,actual_start,actual_finish\n"
SURVEY = "A,Survey,4,,2027-03-01,2027-03-04\n"
SHOP = "A,Survey,4,,,\nB,Design,6,A,,\nC,Build,10,B,,\nD,Open,2,C,,\n"
PERMIT = SURVEY + "B,Design,6,A,,\nP,Permit,5,B,,\nC,Build,10,P,,\nD,Open,2,C,,\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def saved(content, name="update.csv"):
    with open(name, "wb") as stream:
        stream.write(content if isinstance(content, bytes) else content.encode())
    return name


def shop(table=HEADER + SHOP, **reading):
    """22 days in a row, all of them certain."""
    project = ccbm.read(saved(table, "shop.csv"), **{"start": "2027-03-01", "spread": (1, 1), **reading})
    ccbm.solve(project, method="rule").save("plan.json")
    return "plan.json"


def told(status):
    return [(change.kind, change.names, change.cost) for change in status.changes]


@pytest.mark.parametrize(
    ("rows", "delivery", "changes"),
    [
        (PERMIT, 27, [("added", ("P",), 5)]),
        (SURVEY + "C,Build,10,A,,\nD,Open,2,C,,\n", 16, [("dropped", ("B",), -6)]),
        (SURVEY + "B,Design,9,A,,\nC,Build,10,B,,\nD,Open,2,C,,\n", 25, [("durations", ("B",), 3)]),
        (SURVEY + "B,Design,6,A,,\nC,Build,10,B SS+2,,\nD,Open,2,C,,\n", 18, [("links", ("C",), -4)]),
        (PERMIT.replace("Open,2", "Open,3"), 28, [("added", ("P",), 5), ("durations", ("D",), 1)]),
        (SURVEY + "B,Design,6,C,,\nC,Build,10,A,,\nD,Open,2,B,,\n", 22, [("links", ("B", "C", "D"), 0)]),
    ],
)
def test_a_whole_table_changes_the_project(rows, delivery, changes):
    """The promise stays, a new row gets the plan's own spread, and each change has its cost in days."""
    status = track(shop(), saved(HEADER + rows), "2027-03-04")
    assert (status.promised_delivery, status.delivery, told(status)) == (22, delivery, changes)
    assert not any("ignored" in warning or "not used" in warning for warning in status.warnings)


def test_changes_reach_the_terminal_the_json_and_the_report(folder):
    status = track(file := shop(), saved(HEADER + PERMIT), "2027-03-04")
    assert "Added: P Permit (costs 5 working days)" in str(status)
    assert status.to_dict()["changes"] == [{"kind": "added", "names": ["P"], "cost": 5}]
    write_report(status.plan, "report.html", history=load_history(file))
    assert "Added: Permit (costs 5 working days)" in (folder / "report.html").read_text(encoding="utf-8")


def test_added_work_stays_through_later_updates(folder):
    """A progress table builds on the last whole one, and the next change counts from there."""
    track(file := shop(), saved(HEADER + PERMIT), "2027-03-04")
    assert (track(file).delivery, told(track(file))) == (27, [("added", ("P",), 5)])
    track(file).write_table("form.csv")
    assert "\nP,Permit," in (folder / "form.csv").read_text()
    later = track(file, [("B", 4, 10), ("P", 10, 17)], 17)
    assert (later.delivery, later.changes) == (29, ())
    assert "P Permit" in " ".join(later.warnings)
    assert track(file, [("A", 0, 4)], 4.0, record=False).delivery == 27
    assert track(file, [("A", 0)], 2, record=False).delivery == 22


def test_a_replan_that_wins_nothing_keeps_progress_and_scope():
    status = track(shop(), saved(HEADER + PERMIT.replace("03-04", "03-12")), "2027-03-12", replan=True)
    status.replan.plan.save("next.json")
    assert not status.replan.adopted
    assert ccbm.train("next.json").delivery == track("next.json").delivery == 33
    assert (track("next.json").promised_delivery, told(track("next.json"))) == (22, [("added", ("P",), 5)])


def test_a_table_that_lacks_most_of_the_work_changes_only_its_rows():
    status = track(shop(), saved(HEADER + "A,Survey,7,,,\n"), 0)
    assert (status.delivery, told(status)) == (25, [("durations", ("A",), 3)])
    assert [warning.code for warning in status.warnings if warning.severity == "warning"][
        -1
    ] == "progress.partial"


def test_a_schedule_that_lacks_most_of_the_work_changes_only_its_activities():
    tasks, links = [p6_task(j, 5) for j in range(1, 6)], [p6_link(j, j + 1) for j in range(1, 5)]
    plan = ccbm.solve(ccbm.read(saved(p6(tasks, links), "site.xer"), spread=(1, 1)), method="rule")
    excerpt = p6([tasks[1], p6_task(3, 9)], [p6_link(2, 3, days=1)], project={"last_recalc_date": march(2)})
    status = track(plan, saved(excerpt, "update.xer"))
    assert (status.delivery, [change.kind for change in status.changes]) == (31, ["durations", "links"])


def test_an_excerpt_does_not_bring_a_limit_into_force_that_the_missing_work_exceeds():
    tasks, crew = (
        [p6_task(j, 5) for j in range(1, 4)],
        [{"rsrc_id": 1, "rsrc_name": "Crew", "rsrc_type": "RT_Labor"}],
    )
    rates = [{"rsrc_rate_id": 1, "rsrc_id": 1, "max_qty_per_hr": 1, "start_date": march(1)}]
    work = [
        {
            "taskrsrc_id": j,
            "task_id": j,
            "proj_id": 1,
            "rsrc_id": 1,
            "remain_qty": 40 * j,
            "target_qty": 40 * j,
        }
        for j in range(1, 4)
    ]
    whole, excerpt = (p6(tasks[:n], RSRC=crew, RSRCRATE=rates, TASKRSRC=work[:n]) for n in (3, 1))
    plan = ccbm.solve(ccbm.read(saved(whole, "site.xer"), spread=(1, 1)), method="rule")
    assert plan.activity("A3").resources == {"Crew": 3}
    assert track(plan, saved(excerpt, "update.xer")).delivery == plan.delivery


def test_rows_that_lead_to_missing_ones_give_their_progress_if_the_rest_may_be_ignored():
    update = saved(HEADER + SURVEY.replace("4,,", "4,Z,"))
    with pytest.raises(ccbm.InputError, match="predecessors"):
        track(shop(), update, "2027-03-04")
    status = track(shop(), update, "2027-03-04", ignore="predecessors")
    assert (status.delivery, status.changes, status.activity("A").state) == (22, (), "finished")


def test_a_demand_above_a_stated_capacity_is_a_question():
    table = "id,duration,predecessors,resources\nA,4,,Crane\nB,6,A,Crane\n"
    project = ccbm.read(saved(table), resources=saved("name,capacity\nCrane,1", "cranes.csv"))
    plan, update = ccbm.solve(project, method="rule"), saved(table.replace("A,Crane", "A,Crane:2"))
    with pytest.raises(ccbm.InputError, match='B now needs 2 of "Crane"'):
        track(plan, update, 0)
    for progress in (update, []):
        assert track(plan, progress, 0, capacities={"Crane": 2}).project.resources[0].capacity == 2


def test_new_work_that_cannot_be_placed_is_not_left_out():
    with pytest.raises(ccbm.InputError, match='"P" is not in the plan'):
        track(shop(), saved("id,duration,actual start\nA,4,0\nP,5,"), 2)


def test_the_planned_dates_of_a_task_table_are_not_taken_for_progress():
    table = "id,duration,predecessors,start,finish\nA,2,,2027-03-01,2027-03-02\nB,2,A,2027-03-03,2027-03-04\n"
    with pytest.raises(ccbm.InputError, match="whether the work is done"):
        track(shop(table), "shop.csv", "2027-03-10")
    actual = table.replace("start,finish", "actual start,actual finish")
    assert track("plan.json", saved(actual), "2027-03-10").delivery == 4
    unstarted = table.replace("finish", "finish,status").replace("03-02", "03-02,Not started")
    assert track("plan.json", saved(unstarted), "2027-03-10").delivery == 12


def test_a_fault_in_a_whole_table_is_not_passed_over():
    with pytest.raises(ccbm.InputError, match=r'update\.csv.*"X"'):
        track(shop(), saved(HEADER + PERMIT.replace("10,P", "10,X")), "2027-03-04")


def test_remaining_of_unstarted_work_is_its_estimate_and_0_drops_it():
    """The links of dropped work pass through, both changes last, and the end does not wait for it."""
    status = track(file := shop(), [("A", 0, 4), ("B", None, None, 0), ("C", None, None, 14)], 4)
    assert (status.delivery, told(status)) == (20, [("dropped", ("B",), -6), ("durations", ("C",), 4)])
    status.write_table("form.csv")
    assert (track(file, "form.csv", 5).delivery, track(file).changes) == (21, ())
    assert track(file, [("C", 5, 19), ("D", None, None, 0)], 40).delivery == 19


def test_dropped_work_says_nothing_of_its_cause():
    activities = [Activity(id, [Mode((4, 8, 16))]) for id in "AB"]
    plan = ccbm.evaluate(
        Project(activities, [("A", "B")], common_causes=[ccbm.CommonCause("Rain", 0.8, ["A", "B"])])
    )
    alone = ccbm.evaluate(Project(activities[1:]))
    assert track(plan, [("A", None, None, 0)], 0).simulation.mean == pytest.approx(
        alone.simulation.mean, abs=0.03
    )


def test_rows_that_are_numbered_anew_are_followed_by_their_names():
    """The range of "Build" comes from the plan, and must not pass to the row that now has its number."""
    plan = shop("id,name,optimistic,likely,pessimistic,predecessors\n1,Survey,4,4,4,\n2,Build,10,10,30,1\n")
    status = track(plan, saved(HEADER + "1,Survey,4,,,\n2,Permit,5,1,,\n3,Build,10,2,,\n"), 0)
    assert told(status) == [("added", ("2",), pytest.approx(5, abs=0.1))]
    assert [a.modes[0].duration.pessimistic for a in status.project.activities] == [4, 5, 30]


def test_planned_dates_beside_the_whole_table_are_not_taken_for_actual_ones():
    table = "id,duration,predecessors,start,finish,% complete\nA,4,,2027-03-01,2027-03-04,100%\n"
    table += (
        "B,6,A,2027-03-05,2027-03-12,0%\nC,10,B,2027-03-15,2027-03-26,0%\nD,2,C,2027-03-29,2027-03-30,0%\n"
    )
    status = track(shop(), saved(table), "2027-03-08")
    assert [a.state for a in status.activities[:2]] == ["finished", "ready"]
    assert status.delivery == 24


def test_what_a_table_has_no_column_for_stays_as_planned():
    """Resources, modes, risks, holidays and a capacity that was given all come from the plan."""
    lifts = [Activity(id, [Mode(9, name="slow"), Mode(3, {"Crane": 1}, "quick")]) for id in "AB"]
    own = Calendar.weekly(holidays=[date(2027, 3, 2)])
    project = Project(
        lifts, [], {"Crane": 1}, start=date(2027, 3, 1), calendar=own, risks=[Risk("Wind", 1, 1, ["A"])]
    )
    plan = ccbm.train(project)
    status = track(plan, saved("id,duration,predecessors,actual_start\nA,3,,\nB,3,,\n"), 0)
    assert (status.simulation, status.delivery_date, status.changes) == (
        plan.simulation,
        plan.delivery_date,
        (),
    )


def roof(*more, second=None, links=((1, 2), (2, 3)), today=None, **tables):
    """Three weeks of work in a row, of which the first is done once there is a data date."""
    first = {"act_start_date": march(1), "act_end_date": march(5, 17)} if today else {}
    tasks = [p6_task(1, 5, **first), second or p6_task(2, 5), p6_task(3, 5), *more]
    project = {"last_recalc_date": march(today)} if today else {}
    return saved(p6(tasks, [p6_link(*link) for link in links], project=project, **tables), "roof.xer")


EARLY = p6_task(2, 5, act_start_date=march(4), remain_drtn_hr_cnt=32)


@pytest.mark.parametrize(
    ("update", "kind", "day"),
    [
        ({"second": p6_task(2, 10)}, "durations", 26),
        ({"second": p6_task(2, 5, cstr_type="CS_MSOA", cstr_date=march(15))}, "constraints", 26),
        ({"links": [(1, 2), (2, 3, "FS", 2)]}, "links", 23),
        ({"calendars": [p6_calendar(1, exceptions={date(2027, 3, 10): ()})]}, "calendars", 22),
        (
            {"calendars": [p6_calendar(1), p6_calendar(7, range(1, 8))], "second": p6_task(2, 5, clndr_id=7)},
            "calendars",
            19,
        ),
    ],
)
@pytest.mark.parametrize("policy", ["flow", "priority"])
def test_an_updated_schedule_gives_what_planning_it_gives(update, kind, day, policy):
    """The promise is Friday the 19th, and stays that day whatever happens to the calendar."""
    plan = ccbm.train(ccbm.read(roof(), spread=(1, 1)), policy=policy)
    status = track(plan, file := roof(today=8, **update))
    assert (
        status.delivery_date == ccbm.train(ccbm.read(file, spread=(1, 1))).delivery_date == date(2027, 3, day)
    )
    assert (status.promised_date.day, status.on_time_probability) == (19, day == 19)
    assert [(change.kind, change.cost) for change in status.changes] == [(kind, status.update.slip)]


def test_an_update_brings_its_retained_logic_and_work_that_is_already_done():
    """The third activity began first. Its rest waits for the second, as it does in P6."""
    plan = ccbm.train(ccbm.read(roof(), spread=(1, 1)))
    tasks = [p6_task(1, 5), p6_task(2, 5), p6_task(3, 5, act_start_date=march(2), remain_drtn_hr_cnt=16)]
    tasks.append(p6_task(9, 1, act_start_date=march(1), act_end_date=march(9, 17)))
    update = p6(tasks, [p6_link(1, 2), p6_link(2, 3)], project={"last_recalc_date": march(8)})
    status = track(plan, saved(update, "update.xer"))
    assert (status.delivery_date, status.activity("A9").state) == (date(2027, 3, 23), "finished")
    assert "actual dates after the status date, and keep them: A9." in " ".join(status.warnings)
    assert track(plan, history=status.history).simulation == status.simulation


def test_estimates_outlive_an_update_that_has_none():
    """A new duration keeps the proportions of the planner's own range, and so does the work left."""
    saved("id,optimistic,likely,pessimistic\nA2,4,5,15\nA3,5,5,10\n", "estimates.csv")
    plan = ccbm.train(ccbm.read(roof(), estimates="estimates.csv"))
    now = track(plan, roof(today=8, second=EARLY)).project
    assert (
        now.activity("A2").progress.remaining.pessimistic,
        now.activity("A3").modes[0].duration.pessimistic,
    ) == (12, 10)
    assert (
        track(plan, roof(today=8, second=p6_task(2, 10))).project.activity("A2").modes[0].duration.pessimistic
        == 30
    )


def test_the_file_of_another_project_is_refused():
    with pytest.raises(ccbm.InputError, match="none of the plan's activities"):
        track(shop(), roof(today=8))


@pytest.mark.parametrize("seed", range(3))
def test_an_exported_plan_comes_back_unchanged(seed):
    """Its handoffs were written as links, and its chosen modes as the only ones."""
    plan = ccbm.solve(replace(generate(15, seed=seed), start=march(1)), method="search", effort=0.05)
    ccbm.export(plan, "plan.xml")
    status = track(plan, "plan.xml", 0)
    assert (status.changes, status.simulation) == ((), plan.simulation)
    assert set(status.project.links) == set(plan.project.links)


@pytest.mark.parametrize("seed", range(12))
def test_decisions_are_kept_and_capacities_hold_whatever_changes(seed):
    """Work is added and dropped, and a capacity falls. Most waits of the plan are still there."""
    project = generate(24, seed=seed, modes=2)
    plan, gone = ccbm.solve(project, method="rule"), {str(3 + seed), "20"}
    new = Activity("new", [Mode((2, 3, 5), {"R1": 6, "R2": 2})])
    links = [k for k in project.links if not {k.predecessor, k.successor} & gone] + [
        ("1", "new"),
        ("new", "24"),
    ]
    resources = [replace(r, capacity=max(r.capacity - seed % 2, 10)) for r in project.resources]
    activities = [*(a for a in project.activities if a.id not in gone), new]
    ccbm.write_project(replace(project, activities=activities, links=links, resources=resources), "now.toml")
    ahead = track(plan, "now.toml", 0).forecast
    assert checker.faults(ahead) == []
    assert all(row.mode == plan.activity(row.id).mode for row in ahead.activities[:-1])
    before, after = (
        {(h.giver, h.receiver) for h in p.handoffs if not {h.giver, h.receiver} & gone} for p in (plan, ahead)
    )
    assert len(before & after) >= 0.7 * len(before)


def test_a_change_that_spares_the_end_names_the_due_date_that_it_hits(tmp_path):
    table = "id,min,likely,max,due\nLong,30,30,30,\nDemo,{0},{0},{0},6\n"
    (tmp_path / "old.csv").write_text(table.format(5))
    (tmp_path / "new.csv").write_text(table.format(9))
    ccbm.train(tmp_path / "old.csv").save(tmp_path / "plan.json")
    status = ccbm.track(tmp_path / "plan.json", tmp_path / "new.csv", as_of=0)
    assert "no effect on the end; the chance of Demo goes from over 99.9% to under" in " ".join(
        str(status).split()
    )
    assert ccbm.load_history(tmp_path / "plan.json").updates[-1].changes == status.update.changes


def test_the_first_screen_of_a_replan_has_only_the_new_plan():
    people = [ccbm.Resource(name, 1, skills=["Dev"]) for name in ("Ann", "Bob")]
    work = [ccbm.Activity(id, [ccbm.Mode(5, {"Dev": 1})], due=3 if id == "A" else None) for id in "AB"]
    plan = ccbm.evaluate(ccbm.Project(work, resources=people), resources={id: {"Ann": 1} for id in "AB"})
    text = str(ccbm.track(plan, replan=True))
    assert "to Bob" in text and "Old chance" in text
    assert "What changes" not in text and "Chain done" not in text


def test_the_starts_that_an_export_pins_for_a_priority_policy_are_no_change(tmp_path):
    lifts = [ccbm.Activity(id, [ccbm.Mode((1, 5, 6), {"Crane": 1})]) for id in "ABC"]
    plan = ccbm.evaluate(ccbm.Project(lifts, [], {"Crane": 1}, start="2027-03-01"), policy="priority")
    ccbm.export(plan, file := tmp_path / "plan.xml")
    status = ccbm.track(plan, file, as_of=0)
    assert (status.changes, status.simulation.quantile(0.1)) == ((), plan.simulation.quantile(0.1))
    file.write_text(file.read_text().replace("<ConstraintDate>2027-03-15", "<ConstraintDate>2027-03-22"))
    assert [(c.kind, c.names) for c in ccbm.track(plan, file, as_of=0).changes] == [("constraints", ("C",))]
