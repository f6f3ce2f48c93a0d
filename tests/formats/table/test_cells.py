from datetime import date

import pytest

from ccbm import Duration, InputError
from tests.formats.table.sheets import capacities, demands, likely, links, points, says, table, workbook


@pytest.mark.parametrize(
    ("cell", "days"),
    [
        *[
            ("3d", 3),
            ("2 wks", 10),
            ("4h", 0.5),
            ("5 days?", 5),
            ("1w 2d", 7),
            ("1 mon", 20),
            ("1,5 Tage", 1.5),
        ],
        *[
            ("3 jours", 3),
            ("5天", 5),
            ("PT16H0M0S", 2),
            ("12:00", 1.5),
            ("1½", 1.5),
            ("1/2 day", 0.5),
            ("３", 3),
        ],
        *[
            ("1h 30m", 0.1875),
            ("~4", 4),
            ("3 working days", 3),
            ("2 day(s)", 2),
            ("1E+01", 10),
            ("7 edays", 5),
        ],
    ],
)
def test_durations_with_units(cell, days):
    """A day is 8 hours, a week 5 days and a month 20."""
    assert likely(table(f"id\tduration\nA\t{cell}")) == {"A": days}


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        *[
            ("3m", "minutes or months"),
            ("1,250", "could be 1250"),
            ("3 4", "not a duration"),
            ("long", "not a duration"),
        ],
        *[
            ("2027-03-01", "not a duration"),
            ("1e999", "not a duration"),
            ("50%", "not a duration"),
            ("5 dogs", "not a duration"),
        ],
    ],
)
def test_unclear_durations_are_refused(cell, words):
    """The message has the row, the column and the cause."""
    with pytest.raises(InputError, match=f'row 2, column "duration": .*{words}'):
        table(f"id\tduration\nA\t{cell}")


def test_the_unit_comes_from_the_header_a_column_or_the_week():
    """A bare lag is in the durations' unit."""
    project = table("id,Duration (weeks),after\nA,2,\nB,3d,A SS+1")
    assert (likely(project), links(project)) == ({"A": 10, "B": 3}, {"A>B SS+5"})
    assert likely(table("id,duration,unit\nA,2,weeks\nB,4,h")) == {"A": 10, "B": 0.5}
    assert likely(table("id,duration_hours\nA,12")) == {"A": 1.5}
    assert likely(table("id,duration\nA,1w", workweek=("mon", "tue", "wed", "thu", "fri", "sat"))) == {"A": 6}


def test_other_cells_settle_the_decimal_mark():
    """1.250 is a thousand and more where another cell has a decimal comma."""
    assert likely(table("id;days\nA;1.250\nB;2,5"))["A"] == 1250
    assert likely(table("id;days\nA;1.250\nB;2.5"))["A"] == 1.25


def test_elapsed_time_is_exact_with_a_start():
    """It is counted on a calendar that never rests."""
    project = table("id,days,after\nA,3 edays,\nB,1,A FS+48 ehrs", start=date(2027, 3, 1))
    assert (project.activity("A").calendar, project.links[0].calendar, project.links[0].lag) == (
        "Elapsed",
        "Elapsed",
        2,
    )


def test_one_duration_gets_the_spread_and_says_so():
    """Rows with their own range keep it."""
    project = table("id,min,duration,max\nA,,10,\nB,1,2,4\nC,,2-3-9,\nD,,2-4 wks,", spread=(0.9, 2))
    assert [points(project, id) for id in "ABCD"] == [(9, 10, 20), (1, 2, 4), (2, 3, 9), (10, 15, 20)]
    assert says(project, "0.9 to 2", ": A.")


def test_distributions_and_percentiles():
    """Each row gives the duration that Python would."""
    project = table(
        "id,P10,likely,P90,distribution,values\nA,2,3,8,Beta-PERT,\nB,2,,8,log-normal,\nC,,4,,fixed,\nD,,,,,3;9;4"
    )
    assert [activity.modes[0].duration for activity in project.activities] == [
        Duration(2, 3, 8, "pert", True),
        Duration(2, 4, 8, "lognormal", True),
        Duration.fixed(4),
        Duration.empirical([3, 4, 9]),
    ]


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("3SS+2", {"3>Z SS+2"}),
        ("B:FF-1", {"B>Z FF-1"}),
        ("12FS+3 days", {"12>Z FS+3"}),
        ("12FS+3 days,3SS", {"12>Z FS+3", "3>Z SS+0"}),
        ("3FS+2,12", {"3>Z FS+2", "12>Z"}),
        ("3FS+2,12SS", {"3>Z FS+2", "12>Z SS+0"}),
        ("3EA+1,5 Tage;12AA", {"3>Z FS+1.5", "12>Z SS+0"}),
        ("3 12", {"3>Z", "12>Z"}),
        ("3.0", {"3>Z"}),
        ("3:12", {"3>Z", "12>Z"}),
        ("3.12", {"3>Z", "12>Z"}),
        ("3FS+50%", {"3>Z FS+5"}),
        ("B+2d", {"B>Z FS+2"}),
        ("B (SS+1w), 3 (FF)", {"B>Z SS+5", "3>Z FF+0"}),
        ("B: SS 5, 3: FS", {"B>Z SS+5", "3>Z"}),
        ("B SS + 2", {"B>Z SS+2"}),
        ("T-1", {"T-1>Z"}),
        ("T-1SS-1", {"T-1>Z SS-1"}),
        ("Site prep, PROCESS", {"Site prep>Z", "PROCESS>Z"}),
        ("Site prep FF+4h", {"Site prep>Z FF+0.5"}),
        ("FS3;(SS)B", {"3>Z", "B>Z SS+0"}),
        ("SS12+2d", {"12>Z SS+2"}),
        ("3-FS=P2D;12-SS", {"3>Z FS+2", "12>Z SS+0"}),
        ("3-FF>P-1D", {"3>Z FF-1"}),
        ("0", set()),
    ],
)
def test_ways_to_write_predecessors(cell, expected):
    """Ids may hold spaces and hyphens, or end like a link type."""
    rows = "".join(f"{id}\t10\t\n" for id in ("3", "12", "B", "T-1", "Site prep", "PROCESS"))
    assert links(table(f"id\tdays\tpredecessors\n{rows}Z\t1\t{cell}")) == expected


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        ("1-2", "list or a lag"),
        ("1-20", "every id if it is a range"),
        ("1:20", '"1;20" for those two, or "1;2;20" for all'),
        ("1.2", "probably a list"),
        ("1;7", '"7" does not exist'),
        ("1XX+2", "not exist"),
        ("1FS+2 cats", "not a duration"),
        ("25", '"25" does not exist'),
    ],
)
def test_unclear_predecessors_are_refused(cell, words):
    """No link is guessed or dropped."""
    with pytest.raises(InputError, match=words):
        table(f"id,days,predecessors\n1,1,\n2,1,\n20,1,\nZ,1,{cell}")


def test_type_and_lag_in_their_own_columns():
    """One value serves all of a row's links, and a list serves them in turn."""
    project = table("id,days,pred,type,lag (h)\nA,1,,,\nB,1,A,Start to Start,4\nC,1,A;B,FF;PR_SS,8;-8")
    assert links(project) == {"A>B SS+0.5", "A>C FF+1", "B>C SS-1"}


@pytest.mark.parametrize(
    "cell",
    [
        *("Engineers:3;Crane", "Engineers[300%],Crane", "Engineers (3), Crane (1)", "3 x Engineers + Crane"),
        *("Engineers x3; Crane", "3 Engineers, 1 Crane", "Engineers=3|Crane=1", "Engineers:3,Crane:1"),
    ],
)
def test_ways_to_write_demands(cell):
    """A resource without a capacity gets its largest demand, and a note says so."""
    project = table(f'id\tdays\tresources\nA\t1\t"{cell}"\nB\t1\tengineers:2')
    assert demands(project, "A") == capacities(project) == {"Engineers": 3, "Crane": 1}
    assert says(project, "largest single demand", "Engineers 3")


def test_names_of_resources_stay_whole():
    """A number or an ampersand may be part of a name."""
    project = table("id\tdays\tresources\nA\t1\tCrew 2; R&D; Ann:0,5\nB\t1\tAnn & Bob")
    assert demands(project, "A") == {"Crew 2": 1, "R&D": 1, "Ann": 0.5}
    assert demands(project, "B") == {"Ann": 1, "Bob": 1}


def test_a_column_for_each_resource():
    """A trade or a given capacity makes a column a resource, and a cost needs its budget."""
    content = 'id,days,Welders,Kiln,Oven (max 4),Priority,Cost (€)\nA,1,2,1,3,5,"€1,200"\nB,1,50%,,1,4,3k'
    plain, given = table(content, ignore="Kiln"), table(content, capacities={"kiln": 2, "Cost": 5000})
    assert capacities(plain) == {"Welders": 2, "Oven": 4}
    assert says(plain, "ignored", "Priority.")
    assert demands(given, "A") == {"Welders": 2, "Kiln": 1, "Oven": 3, "Cost": 1200}
    assert [r.name for r in given.resources if not r.renewable] == ["Cost"]


def test_numbers_and_errors_in_a_workbook():
    """An id typed as 1 is "1", and a broken formula is not taken for a blank."""
    rows = [["id", "days", "predecessors"], [1, 2, None], [2, 3.5, 1]]
    assert links(table(workbook(Tasks=rows))) == {"1>2"}
    for broken in ("#REF!", "=A2"):
        with pytest.raises(InputError, match=r'row 4.*"#'):
            table(workbook(Tasks=[*rows, [3, 1, broken]]))
    with pytest.raises(InputError, match="is a date, not a duration"):
        table(workbook(Tasks=[*rows, [3, date(2027, 3, 4)]]))


@pytest.mark.parametrize(
    "columns",
    [
        "Resource,Allocation\nA,1,Dev,200",
        "Resource,Qty\nA,1,Dev,2",
        "Resource_Type,Resource_Required\nA,1,Dev,2",
        "Needs_Dev\nA,1,2",
        "crew:Dev\nA,1,2",
        "resource\nA,1,Dev\nA,1,Dev:2",
    ],
)
def test_units_in_a_column_or_a_row_of_their_own(columns):
    """An allocation of 200 is two people."""
    assert demands(table(f"id,days,{columns}"), "A") == {"Dev": 2}


def test_a_crash_duration_is_not_optimism():
    """The shortest time that money can buy is ignored."""
    assert points(table("id,duration,min duration,crash cost\nA,10,3,900"), "A") == (8, 10, 15)


def test_settings_above_the_header():
    """A start and holidays in the title rows are used, and a note says so."""
    project = table("Start date:,1 March 2027\n# holidays: 2027-03-26,2027-03-29\nid,days\nA,1")
    assert (project.start.date(), len(project.calendar.exceptions)) == (date(2027, 3, 1), 2)
    assert says(project, "above the header")


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ("1SS,2", {"1>3 SS+0", "2>3"}),
        ("1 FF, 2 SS", {"1>3 FF+0", "2>3 SS+0"}),
        ("1(SS,2)", {"1>3 SS+2"}),
        ("1SS,+2", {"1>3 SS+2"}),
        ("1FS,2d", {"1>3 FS+2"}),
        ("Depends on #1, #2", {"1>3", "2>3"}),
    ],
)
def test_a_comma_after_a_link_type_begins_the_next_link(written, expected):
    """Brackets, a sign or a unit make the figure a lag."""
    assert links(table(f'id,days,after\n1,1,\n2,1,\n3,1,"{written}"')) == expected


def test_a_missing_id_after_a_link_type_is_no_lag():
    """It is named as any other missing predecessor is."""
    with pytest.raises(InputError, match='predecessor "7" does not exist'):
        table('id,days,after\n1,1,\n2,1,"1SS,7"')


def test_a_code_that_lost_its_zero_is_named():
    """A spreadsheet stores 1.10 as 1.1."""
    with pytest.raises(InputError, match=r"several rows have the code 1\.1,"):
        table("WBS,Task,days,after\n1.1,Dig,1,\n1.2,Pour,1,1.1\n1.1,Cure,1,1.2")


@pytest.mark.parametrize("title", ["predecessors", "successors"])
@pytest.mark.parametrize("cell", ["B-D", "B – D", "A;B-D"])
def test_a_dash_that_may_be_a_range_is_refused(title, cell):
    with pytest.raises(InputError, match='"B;D" for those two, or "B;C;D" for all'):
        table(f"id,days,{title}\nA,1,\nB,1,\nC,9,\nD,1,\nE,1,{cell}")


def test_a_dash_is_a_list_where_a_range_would_add_nothing():
    rows = "id,days,predecessors\nA,1,\nB,1,\nC,9,{}\nD,1,{}\nE,1,{}"
    assert links(table(rows.format("", "", "B-C"))) == {"B>E", "C>E"}
    assert links(table(rows.format("", "C", "B-D"))) == {"C>D", "B>E", "D>E"}
    assert links(table(rows.format("B-D", "", ""))) == {"B>C", "D>C"}
    assert links(table(rows.format("", "", "A-B-D"))) == {"A>E", "B>E", "D>E"}


def test_a_shortened_range_is_no_lead():
    with pytest.raises(InputError, match='"T1;T3" or "T1FS-3", or list every id'):
        table("id,days,predecessors\nT1,5,\nT2,5,\nT3,5,\nT4,1,T1-3")
