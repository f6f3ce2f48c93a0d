"""An update of one file of a portfolio gives what combining the files again would."""

from dataclasses import replace
from datetime import date

import pytest

import ccbm
from ccbm.text import coded
from tests.formats.schedules.files import SIX_DAYS, march, ms, ms_task, p6, p6_calendar, p6_link, p6_task
from tests.support import refusal

HEAD = "id,name,optimistic,likely,pessimistic,predecessors,resources"
PEOPLE = "[Resources] name,[Resources] capacity,[Leave] name,[Leave] from,[Leave] until"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def table(file, *rows, head=HEAD):
    with open(file, "w") as out:
        out.write("\n".join((head, *rows)))
    return file


def planned(*files):
    plan = ccbm.solve(ccbm.read(list(files), start="2027-03-01", spread=(1, 1)), method="rule")
    plan.save("plan.json")
    return plan


def dates(result):
    return {target.id: target.delivery_date.day for target in result.targets}


@pytest.mark.parametrize("other_id", ["1", "9"])
@pytest.mark.parametrize(
    ("rows", "day", "kinds"),
    [
        (["1,Dig,2,2,2,,", "2,Lay,3,3,3,1,"], 5, []),
        (["1,Dig,2,2,2,,", "2,Lay,3,3,3,1FS+2,"], 9, ["links"]),
        (["1,Dig,2,2,2,,", "2,Lay,4,4,4,1,"], 8, ["durations"]),
        (["1,Dig,2,2,2,,"], 2, ["dropped"]),
        (["1,Dig,2,2,2,,", "2,Lay,3,3,3,1,", "9,Fill,1,1,1,2,"], 8, ["added"]),
        (["1,Mark,1,1,1,,", "2,Dig,2,2,2,1,", "3,Lay,3,3,3,2,"], 8, ["added"]),
    ],
)
def test_a_change_in_one_table_moves_only_its_project(other_id, rows, day, kinds):
    planned(
        table("east.csv", "1,Dig,2,2,2,,", "2,Lay,3,3,3,1,"), table("west.csv", f"{other_id},Paint,4,4,4,,")
    )
    status = ccbm.track("plan.json", table("east 2.csv", *rows), as_of=0)
    assert dates(status) == dates(ccbm.track("plan.json")) == {"east": day, "west": 4}
    assert [change.kind for change in status.changes] == kinds


def test_shared_resources_follow_what_all_the_files_say():
    def site(file, cranes, leave=",,"):
        return table(file, f"1,Lift,2,2,2,,Crane,Crane,{cranes},{leave}", head=f"{HEAD},{PEOPLE}")

    def crane(*files, **news):
        (resource,) = ccbm.track("plan.json", list(files), as_of=0, **news).project.resources
        return resource.capacity, sorted(period.start.day for period in resource.leave)

    planned(site("east.csv", 3), site("west.csv", 2, "Crane,2027-03-10,2027-03-10"))
    assert crane("east.csv", away={"Crane": "2027-03-15"}) == (2, [10, 15])
    assert crane(site("east.csv", 4, "Crane,2027-03-11,2027-03-11")) == (2, [10, 11, 15])
    assert crane(site("west.csv", 5)) == (4, [11, 15])
    assert crane(site("east.csv", 1), "west.csv") == (1, [15])


def test_a_plan_that_lacks_its_members_keeps_what_the_others_may_have_said():
    def site(file, budget, days=2):
        head = f"{HEAD},cost,[Resources] name,[Resources] capacity,[Resources] kind"
        return table(file, f"1,Lift,{days},{days},{days},,,10,Cost,{budget},budget", head=head)

    plan = planned(site("east.csv", 60), site("west.csv", 40))
    assert ccbm.track(plan, site("east.csv", 70), as_of=0).project.resources[0].capacity == 110
    old = replace(plan, project=replace(plan.project, source=replace(plan.project.source, members={})))
    status = ccbm.track(old, site("east.csv", 60, days=3), as_of=0)
    assert (status.project.resources[0].capacity, dates(status)) == (100, {"east": 3, "west": 2})


def test_schedules_bring_their_links_calendars_and_progress(tmp_path):
    tasks, east = [p6_task(1, 5), p6_task(2, 5)], tmp_path / "east.xer"
    for path in (east, tmp_path / "west.xer"):
        path.write_bytes(p6(tasks))
    planned("east.xer", "west.xer")
    west = table("west done.csv", "A1,2027-03-01,2", "A2,2027-03-01,2", head="id,actual start,remaining")
    assert dates(ccbm.track("plan.json", west, as_of="2027-03-03")) == {"east": 10, "west": 5}
    tasks[0] = p6_task(1, 5, act_start_date=march(1), remain_drtn_hr_cnt=16)
    status = {"last_recalc_date": march(4)}
    east.write_bytes(p6(tasks, [p6_link(1, 2, days=1)], project=status))
    assert dates(ccbm.track("plan.json", east)) == {"east": 15, "west": 5}
    calendar = p6_calendar(1, SIX_DAYS, exceptions={date(2027, 3, 9): ()})
    east.write_bytes(p6(tasks, [p6_link(1, 2, days=1)], [calendar], project=status))
    assert dates(ccbm.track("plan.json", east)) == dates(ccbm.track("plan.json")) == {"east": 13, "west": 5}


def test_work_that_a_schedule_leaves_behind_moves_to_its_status_date(tmp_path):
    begun = ms_task(1, 5, ActualStart=march(1), PercentComplete=20, RemainingDuration="PT32H0M0S")
    (tmp_path / "east.xml").write_bytes(ms([begun], StatusDate=march(10, 17)))
    alone = planned("east.xml").delivery_date.day
    assert dates(planned("east.xml", table("west.csv", "1,Dig,1,1,1,,")))["east"] == alone == 16


def test_each_overhead_runs_from_its_projects_start_to_its_finish():
    def site(file, days, overhead, start):
        head = f"{HEAD},[Settings] overhead,[Settings] start"
        return table(file, f"1,Lift,{days},{days},{days},,,{overhead},{start}", head=head)

    files = [site("east.csv", 2, 100, "2027-03-01"), site("west.csv", 10, 7, "2027-03-08")]
    plan = ccbm.solve(ccbm.read(files), method="rule")
    assert plan.cost.mean == plan.cost.baseline == 270
    for file in ("all.toml", "all.csv", "all.xlsx"):
        ccbm.write_project(plan.project, file)
        assert ccbm.solve(file, method="rule").cost.mean == 270
    assert ccbm.track(plan, [("east/1", 0, 3)], as_of=4).cost.mean == 370
    assert ccbm.track(plan, site("west.csv", 5, 9, "2027-03-08"), as_of=0).cost.mean == 245
    with pytest.raises(ccbm.InputError, match='did you mean "east"'):
        replace(plan.project, project_overheads={"eats": 5})
    assert (
        ccbm.solve(replace(plan.project, overhead=plan.project.overhead + 2), method="rule").cost.mean == 30
    )


def test_the_cheapest_plan_hastens_only_the_project_whose_overhead_repays_it():
    def site(overhead):
        modes = [ccbm.Mode(6, name="slow"), ccbm.Mode(4, name="quick", cost=50)]
        return ccbm.Project([ccbm.Activity("1", modes)], overhead=overhead)

    plan = ccbm.train(ccbm.combine({"east": site(100), "west": site(10)}), objective="cost", deadline=9)
    assert ([row.mode for row in plan.activities], plan.cost.mean) == (["quick", "slow"], 510)


@pytest.mark.parametrize("is_whole", [True, False])
def test_projects_may_report_one_after_another_for_one_date(is_whole):
    def report(name, finish):
        if is_whole:
            rows = (f"1,Dig,2,2,2,,,{finish}", "2,Lay,3,3,3,1,,")
            file = table(f"{name}.csv", *rows, head=f"{HEAD},actual finish")
        else:
            file = table("progress.csv", f"{name}/1,{finish}", head="id,actual finish")
        status = ccbm.track("plan.json", file, "2027-03-02")
        assert dates(ccbm.track("plan.json")) == dates(status)
        return dates(status), [note.arguments["names"] for note in coded(status.warnings, "progress.no-news")]

    planned(*(table(f"{name}.csv", "1,Dig,2,2,2,,", "2,Lay,3,3,3,1,") for name in ("east", "west")))
    assert report("east", "2027-03-02") == ({"east": 5, "west": 9}, [["west"]])
    assert report("west", "2027-03-02") == ({"east": 5, "west": 5}, [])
    assert report("east", "") == ({"east": 9, "west": 5}, [])


def test_a_leaver_whom_only_missing_news_strands_names_that_cause():
    west = table("west.csv", "9,Dig,2,2,2,,Ann,Ann,2027-03-03", head=f"{HEAD},[People] name,[People] until")
    planned(table("east.csv", "1,Dig,5,5,5,,"), west)
    with pytest.raises(ccbm.InputError, match=r"(?s)2 faults.*needs Ann.*no news.*west"):
        ccbm.track("plan.json", [("1", 0)], "2027-03-04")
    (change,) = ccbm.track("plan.json", [("1", 0)], "2027-03-04", leaves={"Ann": "2027-03-31"}).changes
    assert (change.kind, change.cost) == ("resources", None)  # There was no date to compare with.


def test_a_new_estimate_is_news_of_its_project_for_that_date_alone():
    def silent(id, day):
        status = ccbm.track("plan.json", [(id, 0, None, 9)], as_of=day)
        return [note.arguments["names"] for note in coded(status.warnings, "progress.no-news")]

    planned(table("east.csv", "1,Dig,9,9,9,,"), table("west.csv", "2,Lay,9,9,9,,"))
    assert [silent(id, day) for day in (2, 4) for id in "12"] == [[["west"]], [], [["west"]], []]


def test_a_schedule_that_is_behind_the_other_projects_is_not_lost(tmp_path):
    (tmp_path / "east.xml").write_bytes(ms([ms_task(1, 5)]))
    planned("east.xml", table("west.csv", "9,Dig,4,4,4,,"))
    ccbm.track("plan.json", [("9", 0, 4)], as_of="2027-03-05")
    begun = ms_task(1, 12, ActualStart=march(1), PercentComplete=25, RemainingDuration="PT72H0M0S")
    (tmp_path / "east.xml").write_bytes(ms([begun], StatusDate=march(3, 17)))
    add, leave_out = refusal("progress.behind-portfolio", ccbm.track, "plan.json", "east.xml").answers
    assert coded(ccbm.track("plan.json", "east.xml", **leave_out.options).warnings, "progress.not-in-later")
    status = ccbm.track("plan.json", "east.xml", **add.options)
    assert dates(status) == dates(ccbm.track("plan.json")) == {"east": 16, "west": 4}
