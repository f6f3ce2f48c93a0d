"""`check`: the comparison with a file's dates, and the findings."""

import json

from ccbm import Activity, Mode, Project
from ccbm.analysis.check import check
from tests.formats.schedules.files import march, ms, ms_task, p6, p6_link, p6_task, read


def stored(id, days, first, last, **more):
    return p6_task(id, days, early_start_date=march(first), early_end_date=march(last, 17), **more)


def test_differences_are_named_with_their_causes():
    """The activity where a difference begins comes first, then those that only follow it."""
    tasks = [
        stored(1, 1, 1, 1),
        stored(2, 1, 4, 4),
        stored(3, 1, 5, 5),
        stored(4, 1, 5, 5, cstr_type="CS_ALAP"),
    ]
    found = check(read(p6(tasks, [p6_link(1, 2), p6_link(2, 3)], project={"scd_end_date": march(5, 17)})))
    causes = {difference.id: difference.cause for difference in found.differences}
    assert list(causes) == ["A4", "A2", "A3"]
    assert (
        "as late as possible" in causes["A4"]
        and "later than its links" in causes["A2"]
        and "follows A2" in causes["A3"]
    )
    assert "1 of 4 activities match" in str(found)
    assert "2027-03-03" in found.finish_warning and "2027-03-05" in found.finish_warning
    assert json.loads(json.dumps(found.to_dict()))["warnings"][0] == found.finish_warning


def test_the_header_and_the_activities_are_both_held_against_the_finish():
    """A finish that agrees with only one of the two is still a warning."""
    for header, last in ((9, 2), (2, 9)):
        found = check(read(p6([stored(1, 2, 1, last)], project={"scd_end_date": march(header, 17)})))
        assert "2027-03-02" in found.finish_warning and "2027-03-09" in found.finish_warning
    assert (
        check(read(p6([stored(1, 2, 1, 2)], project={"scd_end_date": march(2, 17)}))).finish_warning is None
    )


def test_a_milestone_on_the_next_morning():
    """Friday evening and Monday morning are one moment of working time, so the file's date is given."""
    milestone = p6_task(
        2, 0, task_type="TT_FinMile", cstr_type="CS_MEOA", cstr_date=march(8), early_end_date=march(8)
    )
    found = check(read(p6([stored(1, 1, 1, 1), milestone], [p6_link(1, 2)])))
    assert (str(found.finish_date), found.differences, found.finish_warning) == ("2027-03-08", (), None)


def test_a_finish_that_a_link_sets_on_the_next_morning():
    """So it is for work that finishes when another starts, but not for work that just ends."""
    held = stored(1, 0, 8, 8, task_type="TT_Mile", cstr_type="CS_MSOA", cstr_date=march(8))
    work = p6_task(2, 5, early_start_date=march(1), early_end_date=march(8))
    tied = p6([held, work], [p6_link(1, 2, "SF")])
    assert check(read(tied)).matched == 2
    assert "2027-03-05 differs" in check(read(p6([work]))).finish_warning


def test_findings():
    """Open ends, leads and overloads are each named, in any project, and resources do not move the end."""
    activities = [Activity(id, [Mode(days, {"Crew": 1})]) for id, days in (("A", 3), ("B", 4), ("C", 1))]
    found = check(Project(activities, [("A", "B", "FS", -1), ("A", "C")], {"Crew": 1}))
    assert (found.duration, found.finish_date, found.overloads) == (6, None, {"Crew": (2, 1)})
    assert [
        word in text
        for word, text in zip(("finish of C,", "A -> B", "Crew needs 2 of 1"), found.findings, strict=True)
    ] == [True] * 3


def test_names_cannot_steer_the_terminal():
    """Control characters in a file do not reach the text."""
    assert "\x9b" not in str(check(read(ms([ms_task(1, 1)], Title="A\x9b31m"))))
