"""A risk register, work that may not happen, and weather, in a table."""

import pytest

import ccbm
from ccbm import Activity, Mitigation, Mode, Project, Risk, Weather
from tests.formats.table.sheets import asked, table, workbook
from tests.support import finding

TASKS = [["id", "days", "Zone"], ["A", 10, "East"], ["B", 20, "West"]]


def risks(titles, *rows):
    header = ["Risk", "Probability", "Activities", *titles]
    return table(workbook(Tasks=TASKS, Risks=[header, *(["R", "40%", "A", *row] for row in rows)])).risks


@pytest.mark.parametrize(
    ("titles", "cells", "expected"),
    [
        (["Impact"], ["10-30%"], {"impact": (0.1, 0.2, 0.3), "relative": True}),
        (["Impact (%)"], [25], {"impact": 0.25, "relative": True}),
        (["Min", "Likely", "Max"], ["-10%", "0%", "20%"], {"impact": (-0.1, 0, 0.2), "relative": True}),
        (["Impact"], [-3], {"impact": -3}),
        (["Impact", "Risk type"], [3, "Opportunity"], {"impact": 3, "type": "opportunity"}),
        (["Impact", "Risk type"], [3, "Technical"], {"impact": 3}),
        (["Impact", "Status"], [3, "Realised"], {"impact": 3, "status": "occurred"}),
        (["Impact", "Status"], [3, "Retired"], {"impact": 3, "status": "closed"}),
        (["Impact", "Status", "Owner", "Review"], [3, "Monitoring", "Ann", "2027-04-01"], {"impact": 3}),
        (["Impact", "Date closed"], [3, "2027-01-05"], {"impact": 3, "status": "closed"}),
        (["Impact", "Unit"], [2, "weeks"], {"impact": 10}),
        (["Impact", "Applies"], [3, "Shared"], {"impact": 3, "applies": "shared"}),
        (["Cost"], ["$10k-$30k"], {"cost": (10_000, 20_000, 30_000)}),
        (["Cost min", "Cost likely", "Cost max"], [1, 2, 6], {"cost": (1, 2, 6)}),
    ],
)
def test_a_row_of_a_register(titles, cells, expected):
    assert risks(titles, cells) == (Risk("R", 0.4, activities=["A"], **expected),)


@pytest.mark.parametrize(
    ("titles", "cells", "words"),
    [
        (["Impact"], ["90%/100%/120%"], "-10%/0%/20%"),
        (["Min", "Likely", "Max"], [1, "20%", 9], "partly a share"),
        (["Impact", "Status"], [3, "Amber"], "Open, Closed or Occurred"),
        (["Impact"], [None], "has no impact"),
    ],
)
def test_a_row_that_could_be_misread_is_refused(titles, cells, words):
    with pytest.raises(ccbm.InputError, match=words):
        risks(titles, cells)


def test_nothing_in_a_closed_row_stops_the_reading():
    rows = [
        ["name", "probability", "impact", "activities", "status"],
        ["Old", "n/a", "High", "Gone", "Closed"],
    ]
    assert table(workbook(Tasks=TASKS, Risks=rows)).risks == ()


def test_a_mitigation_without_a_price_is_not_bought():
    rows = [["name", "probability", "impact", "activities", "mitigated probability"], ["R", 0.5, 3, "A", 0.1]]
    project = table(workbook(Tasks=TASKS, Risks=rows))
    assert project.risks[0].mitigation is None and finding(project.notes, "tables.mitigation-without-price")


def test_weather_by_a_range_of_months_and_a_column():
    rows = [["Weather", "Months", "Chance (%)", "Activities"], ["Snow", "Nov-Feb", 25, "zone=west"]]
    assert table(workbook(Tasks=TASKS, Weather=rows), start="2027-03-01").weather == (
        Weather("Snow", 0.25, ["B"], [11, 12, 1, 2]),
    )


def test_a_chance_that_is_no_figure_is_a_question():
    assert asked("id,days,Likelihood\nA,1,\nB,2,Low", "unread-columns")


@pytest.mark.parametrize("suffix", ["xlsx", "csv"])
def test_all_of_it_reads_back(tmp_path, suffix):
    cheaper = Mitigation("Train", 50, impact=(0, 0.05, 0.1))
    project = Project(
        [
            Activity("A", [Mode(5)]),
            Activity("B", [Mode(2)], probability=0.3),
            Activity("C", [Mode(1)], condition="Fails"),
        ],
        start="2027-03-01",
        risks=[
            Risk("Fails", 0.2),
            Risk("Slow", 0.5, (0.1, 0.12345, 0.3), ["A"], relative=True, mitigation=cheaper),
            Risk("Luck", 0.1, 2, ["A", "B"], type="opportunity", applies="shared", cost=(0, 5, 9)),
            Risk("Past", 0.9, -1, ["A"], status="closed"),
        ],
        weather=[Weather("Rain", 0.2, ["A"], ["Dec", "Jan"]), Weather("Wind", 0.1, ["B"])],
    )
    ccbm.write_project(project, file := tmp_path / f"all.{suffix}")
    assert ccbm.read(file) == project
