"""Schedules that do not say when their work goes on."""

import pytest

import ccbm
from tests.formats.schedules.files import march, ms, ms_task, p6, p6_link, p6_task


def test_work_that_is_suspended_for_good_is_a_question(tmp_path):
    task = p6_task(1, 5, act_start_date=march(1), suspend_date=march(4))
    (path := tmp_path / "site.xer").write_bytes(p6([task], project={"last_recalc_date": march(8)}))
    with pytest.raises(ccbm.InputError, match=r"no resume date \(A1\).*ignore=..suspensions"):
        ccbm.read(path)
    plan = ccbm.solve(ccbm.read(path, ignore="suspensions", spread=(1, 1)), method="rule")
    assert plan.delivery_date == march(12).date()
    ccbm.export(plan, tmp_path / "plan.xer")


def hired(path, last_day, **task):
    crane = {"UID": 1, "Name": "Crane", "Type": 1, "MaxUnits": 1, "AvailableTo": last_day}
    work = {"UID": 1, "TaskUID": 1, "ResourceUID": 1, "Units": 1, "Work": "PT40H0M0S"}
    path.write_bytes(ms([ms_task(1, 5, **task)], resources=[crane], assignments=[work]))
    return path


@pytest.mark.parametrize("last_day", [march(1, 7), march(3, 17)])
def test_a_resource_that_leaves_before_its_work_is_done_is_a_question(tmp_path, last_day):
    path = hired(tmp_path / "site.xml", last_day)
    with pytest.raises(ccbm.InputError, match=r"Crane.*ignore=..availability"):
        ccbm.solve(ccbm.read(path), method="rule")
    plan = ccbm.solve(ccbm.read(path, ignore="availability", spread=(1, 1)), method="rule")
    assert plan.delivery_date == march(5).date()


@pytest.mark.parametrize("is_table", [False, True])
def test_a_resource_that_an_update_strands_is_a_question_whose_answer_holds(tmp_path, is_table):
    path, plan = hired(tmp_path / "site.xml", march(8, 17)), tmp_path / "plan.json"
    ccbm.solve(ccbm.read(path, spread=(1, 1)), method="rule").save(plan)
    update = [] if is_table else path
    with pytest.raises(ccbm.InputError, match=r"Crane.*ignore=..availability"):
        ccbm.track(plan, update, as_of="2027-03-05")
    status = ccbm.track(plan, update, as_of="2027-03-05", ignore="availability")
    assert (status.delivery_date, status.changes) == (march(12).date(), ())
    assert ccbm.track(plan).delivery_date == march(12).date()
    assert ccbm.track(plan, update, as_of="2027-03-08").delivery_date == march(15).date()
    with pytest.raises(ccbm.InfeasibleError):
        ccbm.track(plan, update, as_of="2027-03-08", leaves={"Crane": "2027-03-10"})


def test_a_resource_may_leave_when_its_work_is_done(tmp_path):
    done = {"ActualStart": march(1), "ActualFinish": march(5, 17), "PercentComplete": 100}
    assert not ccbm.read(hired(tmp_path / "site.xml", march(1, 7), **done)).resources[0].periods


@pytest.mark.parametrize(("first", "last"), [(15, 19), (8, 19)], ids=["starts late", "lasts long"])
def test_a_finish_that_the_file_does_not_explain_is_a_question(tmp_path, first, last):
    """A2 could run from the 8th to the 12th. A check needs no answer, and shows the difference."""
    tasks = [
        p6_task(1, 5, early_start_date=march(1), early_end_date=march(5, 17)),
        p6_task(2, 5, early_start_date=march(first), early_end_date=march(last, 17)),
    ]
    (path := tmp_path / "site.xer").write_bytes(p6(tasks, [p6_link(1, 2)]))
    with pytest.raises(ccbm.InputError, match=r"2027-03-19.*2027-03-12.*ignore=..dates"):
        ccbm.read(path)
    assert [difference.id for difference in ccbm.check(path).differences] == ["A2"]
    plan = ccbm.solve(ccbm.read(path, ignore="dates", spread=(1, 1)), method="rule")
    assert plan.delivery_date == march(12).date()


def test_a_finish_that_the_file_explains_is_no_question(tmp_path):
    """Late work may end at the deadline, and a finish that is too early only makes the plan later."""
    late = p6_task(1, 5, early_start_date=march(15), early_end_date=march(19, 17), cstr_type="CS_ALAP")
    stale = p6_task(1, 5, early_start_date=march(1), early_end_date=march(2, 17))
    for task in (late, stale):
        (path := tmp_path / "site.xer").write_bytes(p6([task], project={"scd_end_date": march(26, 17)}))
        assert ccbm.solve(ccbm.read(path, spread=(1, 1)), method="rule").delivery_date == march(5).date()


def test_an_estimate_that_is_out_of_order_is_a_question(tmp_path):
    """Its fields are named, so the long tail that they state must not be lost."""
    names = [{"FieldID": n, "Alias": alias} for n, alias in enumerate(("Best case", "Worst case"))]
    points = [{"FieldID": n, "Value": f"PT{hours}H0M0S"} for n, hours in enumerate((48, 400))]
    data = ms([ms_task(1, 5, ExtendedAttribute=points)], ExtendedAttributes={"ExtendedAttribute": names})
    (path := tmp_path / "site.xml").write_bytes(data)
    with pytest.raises(ccbm.InputError, match=r"out of order \(1\).*ignore=..estimates"):
        ccbm.read(path)
    assert ccbm.read(path, ignore="estimates").activities[0].modes[0].duration.pessimistic == 7.5


@pytest.mark.parametrize("days", [1, 50])
def test_a_duration_far_outside_its_estimate_is_a_question(days, tmp_path):
    """Either of the two may be out of date."""
    points = [{"FieldID": 188743783 + n, "Value": f"PT{hours}H0M0S"} for n, hours in enumerate((32, 40, 64))]
    (path := tmp_path / "site.xml").write_bytes(ms([ms_task(1, days, ExtendedAttribute=points)]))
    with pytest.raises(ccbm.InputError, match=r"outside their three-point estimates \(1\)"):
        ccbm.read(path)
    assert ccbm.read(path, ignore="estimates").activities[0].modes[0].duration.likely == days
