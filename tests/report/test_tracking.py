"""The fever chart, the forecast's history and the report's section."""

from datetime import date
from xml.etree import ElementTree

import pytest
from matplotlib.figure import Figure

import ccbm
from ccbm import Activity, Mode, Project
from ccbm.analysis.tracking import track
from ccbm.report.tracking import plot_fever, plot_forecast, section


def tracked(beta=0.95, **settings):
    activities = [Activity(id, [Mode((3, 5, 12))]) for id in ("<b>", "B")]
    plan = ccbm.evaluate(Project(activities, [("<b>", "B")], name="<script>", **settings), beta=beta)
    first = track(plan, [("<b>", 0)], 2)
    return plan, track(plan, [("<b>", 0, 11)], 11, history=first.history).history


def test_the_charts_show_the_updates():
    """The points stand at the figures of the history."""
    plan, history = tracked()
    fever = plot_fever(plan, history, Figure().add_subplot())
    points = [line.get_xydata().tolist()[0] for line in fever.lines if line.get_marker() != "None"]
    assert sorted(points) == [[0.2, 0], [0.5, pytest.approx(6 / plan.project_buffer)]]
    line = plot_forecast(plan, history, Figure().add_subplot()).lines[0]
    assert line.get_ydata().tolist() == [plan.delivery, *(update.delivery for update in history.updates)]


@pytest.mark.parametrize("settings", [{}, {"start": date(2027, 3, 1)}, {"beta": 0.05}])
def test_the_section_is_well_formed(settings):
    """With dates, and for a plan without a buffer, it has two charts, a row an update and no stray markup."""
    html = section(*tracked(**settings))
    root = ElementTree.fromstring(html)
    assert (len(root.findall(".//figure")), len(root.findall(".//tbody/tr"))) == (2, 2)
    assert "<script" not in html and "<b>" not in html
