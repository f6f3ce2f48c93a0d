"""The fever chart, the forecast's history and the report's section."""

from dataclasses import replace
from datetime import date
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.path import Path

import ccbm
from ccbm import Activity, Mode, Project, track
from ccbm.report.charts.progress import fever_chart
from ccbm.report.html import write_report
from ccbm.report.tracking import plot_fever, plot_forecast


def tracked(beta=0.95, **settings):
    activities = [Activity(id, [Mode((3, 5, 12))]) for id in ("<b>", "B")]
    plan = ccbm.evaluate(Project(activities, [("<b>", "B")], name="<script>", **settings), beta=beta)
    first = track(plan, [("<b>", 0)], 2)
    return plan, track(plan, [("<b>", 0, 11)], 11, history=first.history).history


def section(plan, history, folder):
    write_report(plan, folder / "r.html", history=history)
    page = (folder / "r.html").read_text("utf-8")
    return page[page.index('<section id="tracking">') : page.index("</section>") + len("</section>")]


def test_the_charts_show_the_updates():
    """The points stand at the figures of the history."""
    plan, history = tracked()
    fever = plot_fever(plan, history, Figure().add_subplot())
    points = [xy for line in fever.lines if line.get_marker() != "None" for xy in line.get_xydata().tolist()]
    assert sorted(points) == [[0.2, 0], [0.5, pytest.approx(6 / plan.project_buffer)]]
    line = plot_forecast(plan, history, Figure().add_subplot()).lines[0]
    assert line.get_ydata().tolist() == [plan.delivery, *(update.delivery for update in history.updates)]


@pytest.mark.parametrize("settings", [{}, {"start": date(2027, 3, 1)}, {"beta": 0.05}])
def test_the_section_is_well_formed(settings, tmp_path):
    """With dates, and for a plan without a buffer, it has two charts, a row an update and no stray markup."""
    html = section(*tracked(**settings), tmp_path)
    root = ElementTree.fromstring(html)
    assert (len(root.findall(".//figure")), len(root.findall(".//*[@id='updates']/tbody/tr"))) == (2, 2)
    assert "<script" not in html and "<b>" not in html


@pytest.mark.parametrize("seed", range(5))
def test_each_point_lies_in_the_zone_of_its_own_chance(seed):
    """Whatever the plan's own zones say there, and though several updates stand at one place in the chain."""
    (plan, history), random = tracked(), np.random.default_rng(seed)
    updates = [
        replace(
            history.updates[0],
            as_of=k,
            status_date=k,
            chain_done=random.choice([0, 0.3, 0.6, 0.99]),
            buffer_used=random.uniform(-0.5, 2),
            zone=history.promise.zone(chance),
            on_time_probability=chance,
        )
        for k, chance in enumerate(random.choice([0.1, 0.6, 0.99], 10).tolist())
    ]
    chart = fever_chart(plan, replace(history, recorded=tuple(updates)))
    _, yellow, green = (Path(series.points) for series in chart.series if series.look.shape == "area")
    for update, ((x, y), _) in zip(reversed(updates), chart.remarks, strict=True):
        point = (max(x, 1e-9), y)
        zone = "green" if green.contains_point(point) else "yellow" if yellow.contains_point(point) else "red"
        assert zone == update.zone and abs(x - update.chain_done) < 0.1


def test_the_page_is_that_of_the_project_as_it_now_is(tmp_path):
    """Work that an update adds is to be started, is named as a change, and has a row in the schedule."""
    head = "id,name,optimistic,likely,pessimistic,predecessors,actual_start,actual_finish\n"
    (tmp_path / "a.csv").write_text(f"{head}A,Dig,2,3,5,,,\nB,Pour,4,5,9,A,,\n")
    (tmp_path / "b.csv").write_text(f"{head}A,Dig,2,3,5,,0,3\nN,Drain,2,3,4,A,,\nB,Pour,4,5,9,N,,\n")
    plan = ccbm.evaluate(tmp_path / "a.csv")
    write_report(plan, file := tmp_path / "r.html", history=track(plan, tmp_path / "b.csv", 3).history)
    parts = {part.partition('"')[0]: part for part in file.read_text("utf-8").split(' id="')}
    assert "Drain" in parts["next"] and "Pour" in parts["watched"]
    assert "Added: Drain" in parts["changes"] and "<th>Drain" in parts["gantt"]
    assert "Drain" in parts["new-work"]


def test_the_page_of_a_replan_says_that_its_date_needs_the_new_plan(tmp_path):
    """Until the next update, when the old plan is no longer an option."""
    work = [Activity("A", [Mode(2)]), Activity("B", [Mode(9, name="slow"), Mode(4, name="quick")])]
    plan, file = ccbm.evaluate(Project(work, [("A", "B")]), {"B": "slow"}), tmp_path / "r.html"
    new = track(plan, [("A", 0, 3)], 3, replan=True).replan
    write_report(new.plan, file, history=new.history)
    assert "With the old plan the date would be day 12" in file.read_text("utf-8")
    write_report(new.plan, file, history=track(new.plan, [("B", 3)], 4).history)
    assert "the old plan" not in file.read_text("utf-8")


def test_what_each_person_does_next_comes_right_after_the_chance(tmp_path):
    """Ann digs and then pours. Bob's walls wait for that, Cy can start now, and the permit needs nobody."""
    work = [
        Activity(id, [Mode(4, dict.fromkeys(who, 1))])
        for id, who in {
            "dig": ["Ann"],
            "pour": ["Ann"],
            "walls": ["Bob"],
            "fence": ["Cy"],
            "permit": [],
        }.items()
    ]
    project = Project(work, [("dig", "pour"), ("pour", "walls")], {"Ann": 1, "Bob": 1, "Cy": 1})
    status = track(plan := ccbm.evaluate(project), [("dig", 0)], 1)
    lines = [" ".join(line.split()) for line in str(status).splitlines()]
    assert lines[2:7] == [
        "What each person does next",
        "Who Now Next From Waits for",
        "Ann dig pour day 4 dig",
        "Bob walls day 8 pour",
        "Cy fence now",
    ]
    assert lines[10] == "permit start now"
    page = section(plan, status.history, tmp_path)
    assert page.index("What each person does next") < page.index("fever")


def test_a_zone_that_is_not_the_ends_names_its_target():
    """The demo is due on day 3 and has not begun, while the end has room."""
    work = [Activity("demo", [Mode(3)], due=3), Activity("build", [Mode(20)])]
    status = track(ccbm.evaluate(Project(work)), [("build", 0)], 2)
    assert "over 99.9% chance of finishing by day 20 (red, because of demo)" in str(status)


def test_the_first_screen_lists_only_the_targets_that_need_attention():
    """The demo cannot be on time, and the two reviews have room."""
    work = [Activity(id, [Mode(3)], due=due) for id, due in (("demo", 3), ("first", 30), ("second", 40))]
    status = track(ccbm.evaluate(Project([*work, Activity("build", [Mode(20)])])), [("build", 0)], 2)
    targets = str(status).partition("Target")[2]
    assert "demo" in targets and "second" not in targets and "The other 2 are green." in targets
    assert "second" in status.summary(details=True).partition("Target")[2].partition("Watch")[0]


def test_work_that_an_absence_has_stopped_says_so():
    """Ann and Bob review together, and Bob is ill for a week."""
    work = [Activity("review", [Mode(5, {"Ann": 1, "Bob": 1})])]
    plan = ccbm.evaluate(Project(work, resources={"Ann": 1, "Bob": 1}, start=date(2027, 3, 1)))
    text = str(track(plan, [("review", "2027-03-01")], "2027-03-02", away={"Bob": "2027-03-03..2027-03-09"}))
    assert "review (stopped, Bob away)" in text and "review (away, back 2027-03-10)" in text
