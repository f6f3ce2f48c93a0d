"""Due dates and projects in every kind of file, portfolios of several files, and the outputs."""

import json
from dataclasses import replace
from datetime import date, datetime

import openpyxl
import pytest

import ccbm
from ccbm import Activity, Calendar, Duration, Mode, Progress, Project, Resource, Risk
from ccbm.cli.app import run
from tests.formats.schedules.files import march, ms, ms_link, ms_task, p6, p6_link, p6_task
from tests.targets.test_promises import START, demo


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def written(name, content):
    with open(name, "wb") as file:
        file.write(content if isinstance(content, bytes) else content.encode())
    return name


def table(text, **options):
    return ccbm.read(written("tasks.csv", text), **{"start": START, **options})


def dues(project):
    return {a.id: a.due for a in project.activities if a.due is not None}


def said(project):
    return " ".join(project.assumptions)


@pytest.mark.parametrize("title", ["due", "Deadline", "Due Date", "Fälligkeit"])
def test_a_table_gives_due_dates_under_usual_titles(title):
    """The column shows its own order of day and month. Words are passed over, and named."""
    project = table(f"id,days,{title}\nA,2,05/03/2027\nB,3,25/03/2027\nC,1,ASAP\nD,1,")
    assert dues(project) == {"A": date(2027, 3, 5), "B": date(2027, 3, 25)}
    assert "no dates are ignored: C" in said(project)


def test_a_table_says_what_it_cannot_use():
    """A date needs a start, a wrong date is a fault, and kilograms are no weights."""
    with pytest.raises(ccbm.InputError, match="no start date"):
        table("id,days,due\nA,2,2027-03-05", start=None)
    assert dues(table("id,days,due\nA,2,7", start=None)) == {"A": 7}
    assert not dues(table("id,days,due\nA,2,2027-03-05", columns={"due": "none"}))
    assert table("id,days,weight\nA,2,80").activity("A").weight is None
    with pytest.raises(ccbm.InputError, match='row 2, column "due"'):
        table("id,days,due\nA,2,2027-13-45")
    with pytest.raises(ccbm.InputError, match=r'row 2, column "weight".*not above 0'):
        table("id,days,due,weight\nA,2,2027-03-05,-1")


def test_summaries_pass_on_their_due_date_and_project():
    """And a project that is named once holds for the rows below."""
    project = table(
        "id,name,outline level,days,predecessors,due,project\n"
        "1,Phase,1,,,2027-04-01,X\n2,a,2,2,,,\n3,b,2,2,2,,\n4,c,1,2,,,Y"
    )
    assert dues(project) == {"3": date(2027, 4, 1)}
    assert [(t.id, t.due) for t in project.targets[:2]] == [("X", date(2027, 4, 1)), ("Y", None)]
    filled = table("id,days,project\nA,1,X\nB,1,\nC,1,Y\nD,1,")
    assert [a.project for a in filled.activities] == list("XXYY")


def test_schedules_give_their_deadlines_and_latest_dates():
    """A latest start is due the planned duration later."""
    tasks = [
        p6_task(1, 2, cstr_type="CS_MEOB", cstr_date=march(4, 17)),
        p6_task(2, 3, cstr_type2="CS_MSOB", cstr_date2=march(8)),
        p6_task(3, 1, cstr_type="CS_MSOA", cstr_date=march(9)),
    ]
    project = ccbm.read(written("a.xer", p6(tasks, [p6_link(1, 2)])))
    assert dues(project) == {"A1": march(4, 17), "A2": march(10, 17)}
    tasks = [
        ms_task(9, 5, Summary=1, Deadline=march(19, 17)),
        ms_task(1, 2, OutlineLevel=2, Deadline=march(4, 17)),
        ms_task(2, 3, ms_link(1), OutlineLevel=2),
        ms_task(3, 1, ConstraintType=7, ConstraintDate=march(12, 17)),
    ]
    tasks = [task | {"ID": row} for row, task in enumerate(tasks, 1)]
    project = ccbm.read(written("a.xml", ms(tasks)))
    assert dues(project) == {"1": march(4, 17), "2": march(19, 17), "3": march(12, 17)}
    ccbm.export(ccbm.train(project), "back.xml")
    assert dues(ccbm.read("back.xml")) == dues(project)


@pytest.mark.parametrize("suffix", [".toml", ".json", ".csv", ".xlsx"])
def test_a_portfolio_survives_every_project_file(suffix):
    """With due dates of each kind, and weights."""
    own = [{"due": date(2027, 3, 9), "weight": 2.5}, {"due": 4}, {"due": datetime(2027, 3, 9, 12)}, {}]
    activities = [Activity(f"a{j}", [Mode((1, 2, 4))], project="XY"[j % 2], **own[j]) for j in range(4)]
    project = Project(activities, start=START)
    ccbm.write_project(project, f"p{suffix}")
    assert ccbm.read(f"p{suffix}") == project


def test_the_outputs_hold_the_targets_and_keep_names_as_text(folder):
    """The plan file gives the same plan back."""
    project = demo(due=date(2027, 3, 2), start=START)
    named = [
        replace(a, name="<b>=1+1" * (a.id == "Demo"), project="XY"[a.id < "C"]) for a in project.activities
    ]
    plan = ccbm.train(replace(project, activities=named))
    for name in ("plan.json", "plan.xlsx", "plan.html"):
        ccbm.export(plan, name)
    assert ccbm.load_plan("plan.json") == plan
    titles, first, *_ = openpyxl.load_workbook("plan.xlsx")["Targets"].values
    assert dict(zip(titles, first, strict=True))["target"] == "Demo"
    assert ccbm.read("plan.xlsx") == plan.project
    for page in ((folder / "plan.html").read_text(), plan._repr_html_()):
        assert "More resources would not" in page and "<b>=1+1" not in page
    content = json.loads((folder / "plan.json").read_text())
    content["targets"][0]["id"] = "nobody"
    with pytest.raises(ccbm.InputError, match='target "nobody"'):
        ccbm.load_plan(written("bad.json", json.dumps(content)))


def test_of_many_milestones_the_terminal_shows_those_at_risk_first(capsys):
    """Then those that are due."""
    rows = [
        f"W{n},2,{f'W{n - 1}' * (n > 0)},\nM{n},0,W{n},{ {70: 100, 90: 900}.get(n, '') }" for n in range(100)
    ]
    assert (
        run(["plan", written("many.csv", "id,days,predecessors,due\n" + "\n".join(rows)), "--details"]) == 0
    )
    lines = capsys.readouterr().out.splitlines()
    at = next(i for i, line in enumerate(lines) if line.startswith("Target "))
    assert [line.split()[0] for line in lines[at + 1 : at + 4]] == ["M70", "M90", "M0"]
    assert "the first 30 of 100" in lines[at + 31]


def test_files_of_any_kind_make_a_portfolio(capsys):
    """A flag for one kind of file is no fault of the others."""
    written("site.xer", p6([p6_task(1, 2)]))
    written("audit.csv", "id,wie lange,resources\n1,2,ann\n2,3,ann")
    ccbm.write_project(
        Project([Activity("1", [Mode((9, 10, 11), {"Ann": 1})])], resources={"Ann": 1}), "web.toml"
    )
    flags = ["--column", "duration=wie lange", "--spread", "1", "1", "--json"]
    assert run(["plan", "site.xer", "audit.csv", "web.toml", *flags]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert [(t["id"], t["delivery"]) for t in printed["targets"]] == [("site", 2), ("audit", 5), ("web", 16)]
    assert printed["targets"][2]["start_date"] == "2027-03-08T08:00:00"
    with pytest.raises(ccbm.InputError, match="named twice"):
        ccbm.read(["audit.csv", "./audit.csv"])


def job(days=2, units=1, capacity=1, **more):
    return Project([Activity("1", [Mode(days, {"Crew": units})])], resources={"Crew": capacity}, **more)


def test_conflicts_are_settled_by_a_stated_rule_or_refused():
    """The smallest capacity that is enough counts, and budgets add up."""
    both = ccbm.combine({"a": job(capacity=5), "b": job(units=3, capacity=4), "c": job(capacity=2)})
    assert both.resources[0].capacity == 4 and "5 in a, 4 in b, 2 in c" in said(both)
    assert ccbm.combine({"a": job(), "b": job(capacity=2)}, {"crew": 7}).resources[0].capacity == 7
    spent = replace(job(), resources=[Resource("Crew", 10, renewable=False)])
    assert ccbm.combine({"a": spent, "b": spent}).resources[0].capacity == 20
    for other, words in ((spent, "whether it is a budget"), (job(unit="hour"), "the same unit")):
        with pytest.raises(ccbm.InputError, match=words):
            ccbm.combine({"a": job(), "b": other})


def test_a_project_that_shares_nothing_has_the_dates_that_it_has_alone():
    """Whatever its start, its calendar, its lags, its times from day 0, its risks and its progress."""
    activities = [
        Activity("1", [Mode(4)], progress=Progress(0, remaining=Duration.fixed(3))),
        Activity("2", [Mode(3)], earliest_start=9, due=12),
        Activity("3", [Mode(2)]),
    ]
    long_days = Calendar(week=(((420, 1020),),) * 4 + ((),) * 3, hours_per_day=10)
    own = Project(
        activities,
        [("1", "2"), ("2", "3", "FS", 3)],
        start=date(2027, 4, 5),
        calendar=long_days,
        status_date=2,
        risks=[Risk("rain", 1, 2, ["3"])],
    )
    alone = ccbm.train(own)
    plan = ccbm.train(ccbm.combine({"first": job(start=START), "second": own}))
    assert plan.target("second").delivery_date == alone.delivery_date
    assert plan.target("second/2").delivery_date == alone.target("2").delivery_date
    assert plan.target("second/2").on_time_probability == 1
    later = ccbm.train(ccbm.combine({"a": job(start=START), "b": job(start=date(2027, 4, 5))}))
    assert later.target("b").delivery_date == date(2027, 4, 6)


def test_no_output_takes_the_price_of_a_due_date_for_a_worse_plan(folder):
    """The usual way ends sooner only because it misses the demo, and a due milestone is no open end."""
    plan = ccbm.train(demo())
    ccbm.export(plan, "plan.html")
    assert "A better plan exists" not in (folder / "plan.html").read_text()
    assert "can still be won" not in str(plan)
    assert "Open ends" not in " ".join(ccbm.check(plan.project).warnings)
