"""What the figures show, and that no plan and no name breaks them."""

import logging
import warnings
from datetime import date, timedelta
from itertools import pairwise
from xml.etree import ElementTree

import matplotlib
import pytest
from matplotlib.figure import Figure

import ccbm
from ccbm import Activity, Mode, Project
from ccbm.report import figures
from ccbm.report.charts.axis import TimeAxis
from ccbm.report.figures import style
from tests.report.plans import KINDS, MONDAY, NAMES, one, plan_of

PLOTS = [getattr(figures, name) for name in figures.__all__ if name.startswith("plot_")]


def axes():
    return Figure(figsize=(8, 5)).add_subplot()


def spans(ax):
    """The (row, start, finish) of every bar of a Gantt chart."""
    boxes = (patch.get_bbox() for patch in ax.patches)
    return {(round((box.y0 + box.y1) / 2), box.x0, box.x1) for box in boxes}


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_plan_is_drawn_without_a_warning(kind):
    """Each plot returns the axes that it was given, with a title and with limits that hold the delivery."""
    plan = plan_of(kind)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for plot in PLOTS:
            ax = axes()
            assert plot(plan, ax) is ax
            assert ax.get_title("left")
            if plot in (figures.plot_gantt, figures.plot_finish):
                assert ax.get_xlim()[0] < plan.delivery < ax.get_xlim()[1]


def test_the_gantt_chart_has_each_bar_and_buffer_of_the_plan():
    plan = plan_of("dated")
    rows = sorted(plan.activities, key=lambda a: (a.start, a.finish))
    expected = {(row, a.start, a.finish) for row, a in enumerate(rows)}
    expected |= {
        (row, a.finish, a.finish + a.feeding_buffer) for row, a in enumerate(rows) if a.feeding_buffer
    }
    assert spans(figures.plot_gantt(plan, axes())) == expected | {(5, plan.baseline_duration, plan.delivery)}


def test_the_finish_curve_is_the_plans_probability():
    plan = plan_of("radar")
    curve = next(
        line for line in figures.plot_finish(plan, axes()).lines if line.get_label() == "Ended by then"
    )
    for time, share in curve.get_xydata()[::2]:  # The corners of the steps lie between these.
        assert share == pytest.approx(plan.simulation.probability(time))


@pytest.mark.parametrize(
    ("figure", "least"), [("overview", 5), ("gantt", 5), ("drivers", 5), ("resources", 5), ("finish", 0)]
)
def test_names_stay_text_in_svg(figure, least, tmp_path):
    figures.write_figure(plan_of("names"), tmp_path / "f.svg", figure)
    root = ElementTree.parse(tmp_path / "f.svg").getroot()
    texts = {element.text for element in root.iter("{http://www.w3.org/2000/svg}text")}
    assert len(texts & set(NAMES)) == least
    assert not list(root.iter("{http://www.w3.org/2000/svg}script"))


@pytest.mark.parametrize("fonts", ["installed", "missing"])
@pytest.mark.parametrize(("suffix", "magic"), [("png", b"\x89PNG"), ("pdf", b"%PDF")])
def test_names_break_no_picture_with_or_without_chinese_fonts(
    fonts, suffix, magic, tmp_path, caplog, monkeypatch
):
    if fonts == "missing":
        monkeypatch.setattr(style, "_families", lambda: ["DejaVu Sans"])
    with warnings.catch_warnings(), caplog.at_level(logging.WARNING):
        warnings.simplefilter("error")
        figures.write_figure(plan_of("names"), file := tmp_path / f"f.{suffix}", "gantt")
    assert file.read_bytes().startswith(magic)
    assert not caplog.records


def test_without_axes_a_new_figure_is_made_and_the_callers_style_is_left_alone():
    from matplotlib import pyplot

    pyplot.switch_backend("agg")
    before = dict(matplotlib.rcParams)
    ax = figures.plot_learning(plan_of("radar"))
    assert ax.figure is pyplot.gcf()
    assert dict(matplotlib.rcParams) == before
    pyplot.close("all")


def test_a_wrong_name_and_a_wrong_suffix_are_reported_together(tmp_path):
    with pytest.raises(ccbm.InputError, match=r'(?s)did you mean "gantt".*\.png, \.svg or \.pdf'):
        figures.write_figure(plan_of("radar"), tmp_path / "f.gif", "gant")


@pytest.mark.parametrize("length", [3, 9, 24, 70, 200, 700])
def test_dates_on_an_axis_stand_at_their_working_day(length):
    """Each mark's position is counted again here, as the weekdays before its date."""
    marks, caption = TimeAxis(0, length, project=one(5, start=MONDAY), finishes=False).marks(7)
    assert not caption and 2 <= len(marks) <= 7
    assert all(b - a > length / 12 for (a, _), (b, _) in pairwise(marks))
    days = [MONDAY + timedelta(k) for k in range(2 * length + 7)]
    for time, text in marks:
        there = [day for k, day in enumerate(days) if k // 7 * 5 + min(k % 7, 5) == time]
        spelt = {
            form for d in there for form in (f"{d.day} {d:%b}", *((f"{d:%b}", str(d.year)) * (d.day == 1)))
        }
        assert text.split("\n")[0] in spelt


def test_a_date_on_an_axis_of_finishes_stands_at_the_end_of_its_day():
    marks, _ = TimeAxis(0.5, 6.5, project=one(5, start=date(2027, 3, 1))).marks(9)
    assert marks[0] == (1, "1 Mar\n2027")
    assert marks[-1] == (6, "8 Mar")


def test_a_large_picture_names_the_outline_or_else_the_critical_chain():
    def names(kind):
        ax = figures.plot_gantt(plan_of(kind), Figure(figsize=(10, 8)).add_subplot())
        return [text.get_text() for text in ax.get_yticklabels()]

    assert names("outline") == ["East wing", "West wing", "Project buffer"]
    *chain, rest, _ = names("many")
    assert chain and rest == f"{200 - len(chain)} other activities"


def test_the_gantt_chart_gives_the_buffer_that_the_summary_gives():
    """The baseline ends on day 4, and a delivery at 7.25 falls on day 8."""
    plan = ccbm.train(ccbm.Project([ccbm.Activity("A", [ccbm.Mode((3, 4, 7.25))])], time_step=0.25), beta=1)
    assert "4 working days" in [text.get_text().strip() for text in figures.plot_gantt(plan).texts]
    assert "4 working days" in str(plan)


def test_a_picture_keeps_the_phases():
    work = [Activity(id, [Mode(2)], outline=[phase]) for id, phase in (("dig", "Ground"), ("tile", "Roof"))]
    ax = figures.plot_gantt(ccbm.evaluate(Project(work, [("dig", "tile")])), axes())
    assert [text.get_text() for text in ax.get_yticklabels()][:4] == ["Ground", "dig", "Roof", "tile"]
    assert {(0, 0, 2), (2, 2, 4)} <= spans(ax)
