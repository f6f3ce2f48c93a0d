"""Deadlines, prices and constraints mean what they do in their tools, also in exports."""

import json
from datetime import date

import pytest

import ccbm
from ccbm.analysis.cautions import cautions
from ccbm.text.words import day_of
from tests.formats.schedules.files import (
    SEVEN_DAYS,
    dates,
    days,
    march,
    ms,
    ms_calendar,
    ms_exception,
    ms_task,
    p6,
    p6_calendar,
    p6_crews,
    p6_link,
    p6_task,
    p6_xml,
    read,
)
from tests.support import codes, refusal


def planned(folder, data, name="site.xer", **reading):
    (folder / name).write_bytes(data)
    return ccbm.solve(ccbm.read(folder / name, **reading), method="rule", threads=1)


def test_must_finish_by_is_due_for_all_the_work(tmp_path):
    """Either of two open ends can miss it. A midnight means the evening before."""
    tasks, links = [p6_task(1, 2), p6_task(2, 8), p6_task(3, 10)], [p6_link(1, 2)]
    plan = planned(tmp_path, p6(tasks, links, project={"plan_end_date": march(17, 0)}))
    assert [target.id for target in plan.targets] == ["Must Finish By"]
    assert (
        0.2 < plan.due_probability == pytest.approx(plan.simulation.probability(date(2027, 3, 16)), abs=0.01)
    )
    ccbm.export(plan, tmp_path / "out.xer")
    assert ccbm.read(tmp_path / "out.xer").index.keys() == plan.project.index.keys()
    chain = read(p6_xml(tasks[:2], links, MustFinishByDate=march(19, 17)))
    assert [activity.due for activity in chain.activities] == [None, march(19, 17)]


def test_a_late_milestone_falls_when_it_is_needed_and_holds_nothing_back(tmp_path):
    tasks = [
        ms_task(1, 12),
        ms_task(2, 0, ConstraintType=1),
        ms_task(3, 2, 1, 2),
        ms_task(4, 0, ConstraintType=1),
    ]
    assert days(ms(tasks)) == {"1": (1, 16), "2": (16, 16), "3": (17, 18), "4": (18, 18)}
    (tmp_path / "faster.csv").write_text("id,optimistic,likely,pessimistic\n1,4,4,4\n3,2,2,2\n")
    plan = planned(tmp_path, ms(tasks), "site.xml", estimates=tmp_path / "faster.csv")
    assert (plan.target("2").delivery, plan.delivery) == (4, 6)


def test_lump_sums_and_costs_per_use_do_not_grow_with_time():
    crews = p6_crews({"Glazier": 2}, [(1, "Glazier", 1), (1, "Glazier", 1)])
    crews["TASKRSRC"][0] |= {"remain_cost": 700, "cost_qty_link_flag": "N"}
    crews["TASKRSRC"][1] |= {"remain_cost": 400, "cost_qty_link_flag": "Y"}
    mode = read(p6([p6_task(1, 4)], **crews)).activities[0].modes[0]
    assert (mode.cost, mode.daily_cost) == (700, 100)
    hoist = {"UID": 1, "Name": "Hoist", "StandardRate": 10, "CostPerUse": 25_000}
    use = {"TaskUID": 1, "ResourceUID": 1, "Units": 1, "Cost": 57_000}
    project = read(ms([ms_task(1, 4)], resources=[hoist], assignments=[use]))
    mode = project.activities[0].modes[0]
    assert (mode.cost, mode.daily_cost, project.resources[0].rate) == (250, None, 80)


def test_hours_with_no_resource_cost_the_default_price():
    task = p6_task(1, 5, RemainingLaborUnits=30, RemainingNonLaborUnits=10)
    mode = read(p6_xml([task], ActivityDefaultPricePerUnit=25)).activities[0].modes[0]
    assert (mode.cost, mode.daily_cost) == (0, 200)


def test_an_export_that_p6_would_undo_is_refused(tmp_path):
    """Two mandatory starts share one hoist, so one of them has to give."""
    tasks = [p6_task(id, 3, cstr_type="CS_MANDSTART", cstr_date=march(1)) for id in (1, 2)]
    plan = planned(tmp_path, p6(tasks, **p6_crews({"Hoist": 1}, [(1, "Hoist", 1), (2, "Hoist", 1)])))
    assert "schedules.mandatory-moved" in codes(cautions(plan))
    assert (
        len(refusal("schedules.xer-mandatory", ccbm.export, plan, tmp_path / "out.xer").arguments["ids"]) == 1
    )


def test_only_work_that_moves_loses_its_expected_finish(tmp_path):
    tasks = [p6_task(id, 3, expect_end_date=march(3, 17)) for id in (1, 2)]
    plan = planned(tmp_path, p6(tasks, **p6_crews({"Hoist": 1}, [(1, "Hoist", 1), (2, "Hoist", 1)])))
    ccbm.export(plan, tmp_path / "out.xer")
    kept = [row.id for row in ccbm.read(tmp_path / "out.xer").source.stored]
    notes = ccbm.text.coded(ccbm.read(tmp_path / "out.xer").notes, "schedules.expected-finishes")
    assert notes[0].arguments["names"] == [row.id for row in plan.activities if row.start == 0] != kept


@pytest.mark.parametrize("suffix", [".xer", ".xml"])
@pytest.mark.parametrize("spread", [None, (0.8, 1.5)], ids=["allowance", "ranges"])
def test_the_delivery_milestone_is_the_promised_day_in_a_shutdown(tmp_path, suffix, spread):
    """The last activity goes on through three weeks in which the project's own calendar rests."""
    off = {date(2027, 3, day): () for day in range(10, 32)}
    calendars = [p6_calendar(1, exceptions=off), p6_calendar(7, SEVEN_DAYS)]
    data = p6([p6_task(1, 3), p6_task(2, 9, clndr_id=7)], [p6_link(1, 2)], calendars)
    plan = planned(tmp_path, data, spread=spread)
    assert plan.delivery_date in off or plan.allowance
    ccbm.export(plan, out := tmp_path / f"out{suffix}")
    # Under other names the buffers are read as work, and scheduled with the rest.
    as_work = read(
        out.read_bytes().replace(b"CCBM-", b"X-").replace(b"ccbm role", b"kind").replace(b"% sure", b"%")
    )
    assert day_of(dates(as_work)[as_work.activities[-1].id][1]) == plan.delivery_date


def test_the_delivery_milestone_follows_elapsed_work_into_a_shutdown(tmp_path):
    calendar = ms_calendar(1, exceptions=[ms_exception("2027-03-10", "2027-03-31")])
    data = ms([ms_task(1, 3), ms_task(2, 27, 1, DurationFormat=8)], [calendar])
    plan = planned(tmp_path, data, "slab.xml", spread=(0.8, 1.5))
    ccbm.export(plan, tmp_path / "out.xml")
    as_work = read(
        (tmp_path / "out.xml").read_bytes().replace(b"ccbm role", b"kind").replace(b"% sure", b"%")
    )
    assert day_of(dates(as_work)[as_work.activities[-1].id][1]) == plan.delivery_date < date(2027, 3, 31)


def test_activity_codes_go_by_all_their_names():
    values = [
        {"actv_code_id": 1, "short_name": "MEP", "actv_code_name": "Services"},
        {"actv_code_id": 2, "short_name": "EL", "actv_code_name": "Electrical", "parent_actv_code_id": 1},
    ]
    tables = {"ACTVTYPE": [{"actv_code_type_id": 5, "actv_code_type": "Trade"}], "ACTVCODE": values}
    tables["TASKACTV"] = [{"task_id": 2, "actv_code_type_id": 5, "actv_code_id": 2}]
    project = read(p6([p6_task(1, 2), p6_task(2, 2)], **tables))
    assert [a.codes for a in project.activities] == [{}, {"Trade": ("Electrical", "EL", "Services", "MEP")}]


def test_a_schedule_that_the_last_release_saved_keeps_its_checksums(tmp_path):
    source = {
        "format": "xer",
        "details": {"stated": {"dates A": 0}, "status_date": None, "hard_constraints": ["A"]},
    }
    saved = {
        "format": "ccbm-project",
        "version": 1,
        "activities": [{"id": "A", "duration": 1}],
        "source": source,
    }
    (path := tmp_path / "site.json").write_text(json.dumps(saved))
    opened = ccbm.read(path).source
    assert (opened.checksums, opened.stated, opened.hard_constraints) == (
        {"dates A": 0},
        (),
        ("A",),
    )


def test_a_damaged_number_stops_an_export(tmp_path):
    plan = planned(tmp_path, p6([p6_task(1, 2) | {"task_id": "1\u00b9"}], encoding="utf-8"))
    refusal("schedules.xer-damaged", ccbm.export, plan, tmp_path / "out.xer")


def test_assumed_ranges_stay_assumed_in_an_export(tmp_path):
    plan = planned(tmp_path, p6([p6_task(1, 30), p6_task(2, 20)], [p6_link(1, 2)]))
    ccbm.export(plan, tmp_path / "out.xml")
    again = ccbm.solve(ccbm.read(tmp_path / "out.xml"), method="rule", threads=1)
    assert (again.allowance, again.delivery_date) == (plan.allowance, plan.delivery_date)
