"""Every filled column and sheet is used, is harmless, or is asked about."""

import random
import string
from datetime import date

import pandas as pd
import pytest

import ccbm
from ccbm.formats.options import ReadOptions
from ccbm.formats.table.tasks import columns_of
from tests.formats.table.sheets import answered, asked, ids, likely, links, table, workbook
from tests.support import codes

BOOK = {
    "Tasks": {
        "id": ["T1", "T2", "T3", "T4", "T5", "T6"],
        "name": ["Survey", "Drain", "Dig", "Pour", "Frame", "Roof"],
        "duration": [3, 7, 2, 9, 4, 5],
        "predecessors": ["", "T1", "T1", "T3", "", "T5"],
        "resources": ["Ann", "Bob", "Mason", "Mason", "Ann", "Bob"],
    },
    "People": {"name": ["Ann", "Bob", "Cy"], "skills": ["Surveyor", "Mason", "Mason"]},
    "Leave": {"who": ["Ann", "Bob"], "from": ["2027-03-02", "2027-03-09"]},
    "Risks": {
        "name": ["Rock", "Frost"],
        "probability": [0.3, 0.2],
        "impact": [4, 2],
        "activities": ["T3", "T4"],
    },
}
# For each sheet, columns that would change the answer: the known title, and the cells to draw from.
CHANGES = [
    ("Tasks", "Predecessor 2", ["T1", "Survey", "T1SS+2"]),
    ("Tasks", "Resources 2", ["Cy", "Ann, Cy", "Surveyor"]),
    ("Tasks", "lag", [2, 5, 11, "3 days", "1w"]),
    ("Tasks", "pessimistic", [12, 15.5, 30]),
    ("Tasks", "not before", [date(2027, 4, 6), "2027-05-03", "17 June 2027"]),
    ("Tasks", "cost", ["$4,000", "250 EUR", 1200]),
    ("Tasks", "status", ["Cancelled", "Won't do"]),
    ("Tasks", "probability", ["30%", 0.4]),
    ("Tasks", "active", ["no"]),
    ("People", "availability", ["50%", 0.6]),
    ("People", "hours per week", [20, "24 h/week"]),
    ("People", "day off", ["Friday", "Mon, Wed"]),
    ("People", "rate", ["£400", "50 EUR/h", 350]),
    ("People", "from", [date(2027, 4, 6)]),
    ("Leave", "status", ["Rejected", "Declined"]),
    ("Leave", "until", [date(2027, 3, 26), "2027-03-30"]),
    ("Leave", "days", [4, "2 weeks"]),
    ("Risks", "status", ["Closed", "Occurred"]),
    ("Risks", "type", ["Opportunity"]),
    ("Risks", "applies", ["shared"]),
    ("Risks", "cost", ["€9,000", 20000]),
]


def read(sheet, title, cells, **options):
    sheets = {**BOOK, sheet: {**BOOK[sheet], title: cells}}
    frames = {name: pd.DataFrame(columns, dtype=object) for name, columns in sheets.items()}
    return ccbm.read(frames, start="2027-03-01", **options)


@pytest.mark.parametrize("seed", range(4 * len(CHANGES)))
def test_a_column_that_matters_is_never_passed_over(seed):
    """Under a title that nobody has met, the result is right or a question, and never the old answer."""
    draw = random.Random(seed)
    sheet, known, values = CHANGES[seed % len(CHANGES)]
    count = len(BOOK[sheet][next(iter(BOOK[sheet]))])
    filled = {count - 1 if sheet != "Tasks" else 3, *draw.sample(range(1, count), draw.randrange(count))}
    if known == "lag":
        filled = {row for row in filled if BOOK[sheet]["predecessors"][row]}
    cells = [draw.choice(values) if row in filled else "" for row in range(count)]
    title = " ".join("".join(draw.choices(string.ascii_lowercase, k=7)) for _ in range(draw.randint(1, 2)))
    old, right = read(sheet, title, [""] * count), read(sheet, known, cells)
    assert right != old
    try:
        assert read(sheet, title, cells) == right
    except ccbm.InputError as error:
        assert codes(error) == ["tables.unread-columns"]
        assert {"ignore": [title]} in [answer.options for answer in error.faults[0].answers]
        assert read(sheet, title, cells, ignore=title) == old


@pytest.mark.parametrize(
    ("title", "cells"),
    [
        ("Remarks", ["Ask Ann by 3 March", "costs $400", "T1", "", "", ""]),
        ("Kvxzq", ["north wing", "cellar", "", "yard", "", ""]),
        ("Date created", ["2027-01-04", "2027-01-09", "", "", "", ""]),
        ("Reporter", ["Ann", "Bob", "Ann", "", "", ""]),
        ("Total float", [0, 4, 0, 0, 2, 2]),
        ("Floor", [1, 1, 2, 2, 3, 3]),
        ("Man hours", [24, 56, 16, 72, 32, 40]),
        ("Overtime cost", ["$0.00"] * 6),
        ("Kvxzq", [1, 2, 3, 4, 5, 6]),
    ],
)
def test_a_harmless_column_raises_no_question(title, cells):
    assert read("Tasks", title, cells) == read("Tasks", title, [""] * 6)


TASKS = [
    ["id", "days", "after", "who", "Status"],
    ["A", 4, None, "Ann", "Open"],
    ["B", 2, "A", "Bob", "Cancelled"],
]


@pytest.mark.parametrize(
    ("name", "rows", "code"),
    [
        ("Absences 2027", [["Colleague", "Gone"], ["Ann", "next week"]], "sheet-lacks-columns"),
        ("Shutdowns", [["Plant", "Closed on"], ["Kiln", date(2027, 3, 3)]], "unread-sheet"),
        (
            "Staff overview",
            [["Who", *range(1, 9)], ["Ann", None, "x"], ["Cy", "x"], ["Di", "x"]],
            "unread-sheet",
        ),
        ("People", [["Name", "Status"], ["Ann", "Active"], ["Bob", "Gone"]], "unread-columns"),
        ("People", [["Name", "Kvxzq"], ["Ann", "2-5 March"], ["Bob", None]], "unread-columns"),
        ("Rota", [["Line", "Covered by"], ["Support", "Ann"]], "unread-sheet"),
        ("Later", [["Task", "Start", "Finish"], ["Paint", "2027-03-01", "2027-03-09"]], "other-task-sheet"),
        ("Settings", [["setting", "value"], ["Contingency", "15%"]], "unread-setting"),
    ],
)
def test_a_sheet_that_matters_is_a_question_whose_answer_works(name, rows, code):
    data = workbook(Tasks=TASKS, **{name: rows})
    assert table(data, **asked(data, code).answers[0].options) == table(workbook(Tasks=TASKS))


def test_a_sheet_of_prose_is_harmless():
    words = [["Term", "Meaning"], ["Screed", "A thin layer"], ["Lintel", "A beam"]]
    assert table(workbook(Tasks=TASKS, Words=words)) == table(workbook(Tasks=TASKS))


def test_ignoring_a_column_of_one_sheet_leaves_its_namesake():
    data = workbook(Tasks=TASKS, People=[["name", "Status"], ["Ann", "Suspended"], ["Bob", None]])
    assert asked(data, "unread-columns").answers[0].options == {"ignore": ["People:Status"]}
    assert ids(answered(data)) == ["A"]
    assert ids(table(data, ignore="status")) == ["A", "B"]


def test_ignoring_a_column_gives_its_role_to_the_next():
    assert likely(table("id,duration,estimate\nA,1,7", ignore="Duration")) == {"A": 7}


def test_sheets_with_one_header_are_one_table_if_their_ids_differ():
    header = ["Code", "Days", "Depends on"]
    north, south = [["North"], header, ["N1", 3], ["N2", 1, "S1"]], [header, ["S1", 5], ["S2", 2, "N1"]]
    assert links(table(workbook(North=north, South=south))) == {"S1>N2", "N1>S2"}
    fault = asked(workbook(North=north, South=[*south, ["S3", "soon"]]), "bad-cell")
    assert (fault.place.sheet, fault.place.row) == ("South", 4)
    assert asked(workbook(Draft=south, Final=south), "other-task-sheet")


def test_a_saved_plan_remembers_the_answers(tmp_path):
    """The update is read with them, and so raises no question."""
    file, options = (
        tmp_path / "cards.csv",
        {"ignore": "Fuss", "default_duration": 3, "duration_unit": "2 days"},
    )
    file.write_text("key,points,after,Fuss,actual start\nK1,1,,7,\nK2,,K1,2,")
    ccbm.solve(ccbm.read(file, spread=(1, 1), **options), method="rule").save(tmp_path / "plan.json")
    file.write_text("key,points,after,Fuss,actual start\nK1,1,,7,0\nK2,,K1,2,\nK3,2,K2,9,")
    assert ccbm.track(ccbm.load_plan(tmp_path / "plan.json"), file, as_of=1).delivery == 2 + 3 + 4


def test_the_columns_are_data_also_when_the_reading_stops():
    columns = columns_of(b"id,days,When\nA,1,2027-03-01\nB,2,2027-06-01", ReadOptions(file="t"))
    assert [(c.reference, c.role) for c in columns] == [("id", "id"), ("days", "duration"), ("When", None)]
    assert "not_before" in columns[2].choices
