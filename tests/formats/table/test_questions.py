"""Doubts stop the reading with flags that work, and `check` shows what was read."""

import re

import pytest

import ccbm
from ccbm import InputError
from tests.formats.table.sheets import answered, capacities, ids, likely, says, table, waits, workbook


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("id,Duration (sprints)\nA,2", 'unit "sprints"'),
        ("id,Duration (veckodagar)\nA,2", 'unit "veckodagar"'),
        ("id,duration,unit\nA,2,sprints\nB,1,days", 'row 2.*"sprints"'),
        ("id,start,days\nA,now,3\nB,soon,1\nC,15-03-20277,2", 'row 2.*"now"'),
        ("id,start,days\nA,01/03/2027,3\nB,08/03/2027,1", 'date_order="dmy", or date_order="mdy"'),
        ("Task,From,To\nA,1,12\nB,13,36", "how long one is.*months"),
        ("id,Date,days\nA,2027-03-01,1\nB,2027-04-20,1", '"start": "Date"'),
        ("id,Created At,Size\nA,2027-02-01,3\nB,2027-02-01,5", '"likely": "Size"'),
        ("id,Size,Under\nA,1,\nB,2,A\nC,2,A\nD,3,A", '"likely": "Size", "predecessors": "Under"'),
        ('id,"Guess in $"\nA,3', '"likely": "Guess in'),
        ("id,days\nA,1\nB,2\nC,soon\nD,4\nE,later", 'rows="2-3,5"'),
    ],
)
def test_a_doubt_is_a_question_whose_flags_work(content, words):
    """Each answer leaves the table readable, or leaves only other questions."""
    with pytest.raises(InputError, match=words) as raised:
        table(content)
    first = next(fault for fault in raised.value.faults if fault.answers)
    assert answered(content).activities
    if len(raised.value.faults) == 1:
        assert all(answered(content, **answer.options).activities for answer in first.answers)


def test_a_fault_behind_a_question_is_given_with_it():
    with pytest.raises(InputError, match=r'(?s)"likely": "Size".*used twice'):
        table("id,Size\nA,1\nA,2")


def test_a_start_that_orders_nothing_stops_nothing():
    """The links decide when B starts."""
    project = table("id,start,days,after\nA,2027-03-01,3,\nB,soon,1,A\nC,2027-03-08,1,")
    assert waits(project) == {"C": 5} and says(project, "cannot be read", '"soon"')


def test_a_column_that_is_named_has_an_effect():
    """It beats a title that would win, and one that the table has no use for is pointed out."""
    assert likely(table("id,likely,Mine\nA,1,7", columns={"duration": "Mine"})) == {"A": 7}
    assert ids(table("id,Mine,days\nA,X,1", columns={"id": "Mine"})) == ["X"]
    assert capacities(table("id,days,Hands\nA,1,2\nB,1,3", columns={"resources": "Hands"})) == {"Hands": 3}
    held = table("id,Start,days,after\nA,2027-03-01,1,\nB,2027-03-08,1,A", columns={"not_before": "Start"})
    assert str(ccbm.check(held).finish_date) == "2027-03-08"
    with pytest.raises(InputError, match='row 2: "top" is no outline level'):
        table("id,days,Mine\nA,1,top", columns={"outline_level": "Mine"})
    assert says(table("id,days,Wait\nA,1,2", columns={"lag": "Wait"}), 'needs "Wait" as lag')


def test_check_shows_every_column_and_the_first_rows():
    """None is cut off, on any sheet, and the bars of a chart count as one."""
    extra = [f"Extra {letter}" for letter in "ABCDEFGHIJKL"]
    tasks = [
        ["id", "Weeks", "after", "Who", *extra, *range(1, 31)],
        ["A", 2, None, "Divers", *["blue"] * 12, *"x" * 30],
        ["B", 1, "A SS+1", None],
    ]
    crews = [["name", "capacity", "Radio"], ["Divers", 2, "Red"]]
    result = ccbm.check(table(workbook(Plan=tasks, Resources=crews, Cover=[["Pier"]])))
    reading = result.to_dict()["reading"]
    assert [(c["sheet"], c["title"], c["meaning"]) for c in reading["columns"]] == [
        ("Plan", "id", "id"),
        ("Plan", "Weeks", "duration, in weeks"),
        ("Plan", "after", "predecessors"),
        ("Plan", "Who", "resources"),
        *(("Plan", title, "ignored") for title in (*extra, "the 30 columns from 1 to 30")),
        ("Resources", "name", "resources: name"),
        ("Resources", "capacity", "resources: capacity"),
        ("Resources", "Radio", "ignored"),
        ("Cover", "", "ignored"),
    ]
    assert says(result.project, "ignored", "Extra L") and says(result.project, "ignored", "Radio")
    assert re.search(r"Extra L +ignored", str(result))
    assert re.search(r"B +4 / 5 / 7.5 +A SS\+5", str(result))


def test_progress_may_have_a_row_of_totals_and_a_range_of_rows(tmp_path):
    """The sum of the percents is no fault."""
    plan = ccbm.solve(table("id,days,after\nA,3,\nB,4,A"), method="rule")
    file = tmp_path / "progress.csv"
    rows = "id,actual_start,actual_finish,percent_complete\nA,0,3,100\nB,3,,50\n"
    statuses = []
    for below, options in (("", {}), ("Total,,,150", {}), ("Checked,by,Ann,", {"rows": "2-3"})):
        file.write_text(rows + below)
        statuses.append(ccbm.track(plan, file, as_of=5, **options).to_dict()["delivery"])
    assert len(set(statuses)) == 1
