"""The DCMA's 14 points, each on a schedule that is made to break it."""

import openpyxl
import pytest

from ccbm import check
from tests.formats.schedules.files import march, ms, ms_task, p6, p6_crews, p6_link, p6_task, p6_xml, read

CHAIN = [p6_task(id, 3) for id in (1, 2, 3)]
LINKS = [p6_link(1, 2), p6_link(2, 3)]
MANDATORY = p6_task(2, 3, cstr_type="CS_MANDSTART", cstr_date=march(4))


def points(data):
    return {point.id: point for point in check(read(data)).quality}


def failed(data):
    return {id: point.items for id, point in points(data).items() if point.passed is False}


def test_a_sound_schedule_passes_all_that_it_can_tell():
    found = points(p6(CHAIN, LINKS))
    assert len(found) == 14
    untold = ["resources", "missed-tasks", "cpli", "bei"]
    assert {id: point.passed for id, point in found.items()} == dict.fromkeys(found, True) | dict.fromkeys(
        untold
    )


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (p6([*CHAIN, p6_task(4, 1)], [*LINKS, p6_link(1, 4)]), {"logic": ("A4",)}),
        (p6(CHAIN, [LINKS[0], p6_link(2, 3, "FS", -1)]), {"leads": ("A2 -> A3",)}),
        (p6(CHAIN, [LINKS[0], p6_link(2, 3, "SS", 2)]), {"lags": ("A2 -> A3",), "link-types": ("A2 -> A3",)}),
        (
            p6([CHAIN[0], MANDATORY, CHAIN[2]], LINKS),
            {"hard-constraints": ("A2",), "critical-path-test": ("A1",)},
        ),
        (
            p6([CHAIN[0], p6_task(2, 50), CHAIN[2], p6_task(4, 5)], [*LINKS, p6_link(1, 4), p6_link(4, 3)]),
            {"high-float": ("A4",), "high-duration": ("A2",)},
        ),
        (p6(CHAIN, LINKS, **p6_crews({"Crew": 1}, [(1, "Crew", 1), (3, "Crew", 1)])), {"resources": ("A2",)}),
        (p6([p6_task(1, 3, total_float_hr_cnt=-16)]), {"negative-float": ("A1",)}),
        (p6([p6_task(1, 3, act_start_date=march(1), act_end_date=march(3, 17))]), {"invalid-dates": ("A1",)}),
    ],
)
def test_each_point_names_what_breaks_it(data, expected):
    assert failed(data) == expected


def test_a_deadline_gives_negative_float_only_to_the_work_that_misses_it():
    """Nine days of work are due in seven. The added milestone hides no open end."""
    data = p6([*CHAIN, p6_task(4, 2)], [*LINKS, p6_link(1, 4)], project={"plan_end_date": march(9, 17)})
    assert failed(data) == {
        "logic": ("A4",),
        "negative-float": ("A1", "A2", "A3"),
        "cpli": ("A3",),
    }
    assert points(data)["cpli"].share == pytest.approx(7 / 9, abs=1e-4)


def test_progress_is_graded_against_the_saved_baseline():
    """Three tasks should be done. One was on time, one was late, and one is still open."""
    promised = [{"Baseline": {"Number": 0, "Finish": march(day, 17)}} for day in (2, 4, 8, 19)]
    tasks = [
        ms_task(1, 2, ActualStart=march(1), ActualFinish=march(2, 17), **promised[0]),
        ms_task(2, 5, 1, ActualStart=march(3), ActualFinish=march(9, 17), **promised[1]),
        ms_task(3, 2, 2, **promised[2]),
        ms_task(4, 6, 3, **promised[3]),
    ]
    found = points(ms(tasks, StatusDate=march(9, 17)))
    assert (found["missed-tasks"].items, found["bei"].share, found["cpli"].passed) == (
        ("2", "3"),
        0.6667,
        True,
    )
    baseline = {"ObjectId": 9, "Activity": [{"Id": "A1", "FinishDate": march(3, 17)}]}
    update = p6_xml(
        CHAIN, LINKS, None, {"BaselineProject": baseline}, CurrentBaselineProjectObjectId=9, DataDate=march(8)
    )
    assert points(update)["missed-tasks"].items == ("A1",)


def test_the_workbook_has_the_full_lists(tmp_path):
    check(read(p6([p6_task(id, 50) for id in range(1, 31)]))).save(tmp_path / "quality.xlsx")
    book = openpyxl.load_workbook(tmp_path / "quality.xlsx")
    assert book["Quality"].max_row == 15
    assert sum(row[0] == "Duration over 44 days" for row in book["Lists"].values) == 30
