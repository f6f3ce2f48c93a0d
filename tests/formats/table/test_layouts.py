import pytest

import ccbm
from ccbm import InputError
from tests.formats.table.sheets import answered, asked, likely, links, points, says, table, waits, workbook

CLEAN = "id,name,duration,predecessors\nA,Dig,2.5,\nB,Pour,4,A\nC,Cure,3,A;B\n"


@pytest.mark.parametrize(
    "content",
    [
        'id;name;duration;predecessors\r\nA;Dig;2,5;\r\nB;Pour;4;A\r\nC;Cure;3;"A;B"\r\n',
        CLEAN.replace(",", "\t").encode("utf-16"),
        CLEAN.replace("\n", "\r"),
        "sep=,\n" + CLEAN,
        "Shed, phase one; spring\n\n" + CLEAN.replace("\nB", "\n,,,\nB"),
        CLEAN + ",Total,9.5,\n",
        CLEAN + "TOTAL,,9.5,\n",
        CLEAN + ",,9.5,\n",
        CLEAN.replace("\nB", "\n# ask the foreman, then update\nB"),
        pytest.param(CLEAN + ("," * 25 + "\n") * 2**20, id="every row of a sheet"),
        CLEAN + "\nPrinted by the site office\n",
        CLEAN.replace("\nB", "\n,Concrete works,,\nB"),
        CLEAN.replace("\nB", "\nid,name,duration,predecessors\nB"),
        'id, name, duration, predecessors\nA, Dig, 2.5, -\nB, Pour, 4, a\nC, Cure, 3, "A, B"',
        "| id | name | days | after |\n|--|--|--|--|\n|A|Dig|2.5|none|\n|B|Pour|4|A|\n|C|Cure|3|A, B|",
        "id,name,duration,pred 1,pred 2\nA,Dig,2.5\nB,Pour,4,A\nC,Cure,3,A,B",
        "id,name,duration,successors\nA,Dig,2.5,B C\nB,Pour,4,C\nC,Cure,3,",
        "id,name,duration,predecessors,successors\nA,Dig,2.5,,B;C\nB,Pour,4,A,C\nC,Cure,3,A;B,",
        "id,name,duration,predecessor\nA,Dig,2.5,\nB,Pour,4,A\nC,Cure,3,A\nC,Cure,3,B",
        "id,name,duration,predecessor\nA,Dig,2.5,\nB,Pour,4,A\nC,Cure,3,A\n,,,B",
        "id,name,duration,depends on\nA,Dig,2.5,N/A\nB,Pour,4,Dig\nC,Cure,3,Dig and Pour",
        "Activity,Description,Time (days),Immediate predecessor(s)\nA,Dig,2.5,—\nB,Pour,4,A\nC,Cure,3,A & B",
        "#,Task ID,Task,Days,After\n1,A,Dig,2.5,\n2,B,Pour,4,A\n3,C,Cure,3,A/B",
        "id,name,duration,predecessors\n,,(days),\nA,Dig,2.5,\nB,Pour,4,A\nC,Cure,3,A;B",
        "id,name,duration,predecessors\nA,Dig,2.5,[]\nB,Pour,4,['A']\nC,Cure,3,\"['A', 'B']\"",
        ",id,name,duration,predecessors\n0,A,Dig,2.5,\n1,B,Pour,4,A\n2,C,Cure,3,A;B",
        "id,name,Task Duration,List of predecessor tasks\nA,Dig,2.5,Start\nB,Pour,4,A\nC,Cure,3,A;B",
        "id,name,Estimated hours,predecessors\n,PHASE 1,76,\nA,Dig,20,\nB,Pour,32,A\nC,Cure,24,A;B",
        "id,name,duration,predecessors\nShed,,9.5,\n  A,Dig,2.5,\n  B,Pour,4,A\n  C,Cure,3,A;B",
        "id,name,duration,predecessors\nA,Dig,2.5,\nB,Pour,4,A\nC,Cure,3,A,B",
        "id,name,duration,Blocked by,Blocked by\nA,Dig,2.5,,\nB,Pour,4,A,\nC,Cure,3,A,B",
        "id,name,duration,predecessors\nA,Dig,2.5,\nB,Pour,4,Task A\nC,Cure,3,AB",
        "id,name,duration,predecessors,notes\nA,Dig,2.5,,Deep, wide\nB,Pour,4,A,\nC,Cure,3,A y B,",
        "id,name,duration,Logic\nA,Dig,2.5,\nB,Pour,4,A FS\nC,Cure,3,A;B",
        "id,name,duration,Daarna\nA,Dig,2.5,B;C\nB,Pour,4,C\nC,Cure,3,",
        "Kürzel,name,duration,predecessors\nA,Dig,2.5,\nB,Pour,4,A\nC,Cure,3,A;B",
    ],
)
def test_a_layout_gives_what_the_clean_table_gives(content):
    """Separators, titles, totals, headings and ways to list links change nothing."""
    clean, found = table(CLEAN), table(content)
    assert found.activities == clean.activities
    assert links(found) == {"A>B", "A>C", "B>C"}


@pytest.mark.parametrize(
    ("last", "count"), [("Total,,9,3", 3), (",Total,9,3", 3), ("Total,,1,3", 4), ("4,Paint,9,3", 4)]
)
def test_a_total_that_also_adds_up_the_links(last, count):
    """It takes both the word and the sum to leave out a row that has a predecessor."""
    assert len(table(f"id,name,days,after\n1,Dig,2,\n2,Pour,4,1\n3,Cure,3,2\n{last}").activities) == count


@pytest.mark.parametrize(
    "header",
    [
        "Task_ID,Task_Name,Optimistic,Most_Likely,Pessimistic,Predecessors",
        "taskId,taskName,minDuration,mostLikelyDuration,maxDuration,dependsOn",
        "ACTIVITY ID,NAME,BEST CASE (DAYS),MOST LIKELY (DAYS),WORST CASE (DAYS),PREDECESSOR ACTIVITIES",
        "No.,Title,Optimistic time (a),Most likely time (m),Pessimistic time (b),Preceded by",
        "Activity,Description,a,m,b,Pred.",
        "id,name,O (days),M (days),P (days),deps",
        "id,name,min,mode,max,after",
        "Ref,Task,Low,Duration,High,Dependencies",
        "id,name,optimistic_days,likely_days,pessimistic_days,predecessor_ids",
        "Nr.,Vorgangsname,Optimistische Dauer,Wahrscheinliche Dauer,Pessimistische Dauer,Vorgänger",
        "N°,Nom de la tâche,Durée optimiste,Durée la plus probable,Durée pessimiste,Prédécesseurs",
        "Id,Nombre de tarea,Optimista,Más probable,Pesimista,Predecesoras",
        "Код,Название,Оптимистическая,Наиболее вероятная,Пессимистическая,Предшественники",
        "编号,任务名称,乐观时间（天）,最可能时间（天）,悲观时间（天）,前置任务",
        "ID,Name,Duration (days),,,Links to\n,,Min,Most likely,Max,",
    ],
)
def test_wordings_of_the_header(header):
    """Every column is recognised, so nothing is assumed or ignored."""
    project = table(
        header + "\nX,Dig,2,3,5,\nY,Pour,1,2,4,X",
        columns={"predecessors": "Links to"} if "Links" in header else {},
    )
    assert (points(project, "X"), project.activity("Y").name, links(project)) == ((2, 3, 5), "Pour", {"X>Y"})
    assert not project.notes


def test_a_table_beside_the_tasks_lends_no_column():
    """Under a two-row header, the minimum of a cost is not an optimistic duration."""
    rows = [
        [1, 2, 3, 4, 5, 6],
        ["Activity ID", "Duration", "Predecessors", "Cost", None, None],
        [None, None, None, "Minimum", "Most likely", "Maximum"],
        [1, 10, None, 1, 2, 3],
        [2, 20, 1, 4, 5, 6],
        [None, None, None, 7, 8, 9],
    ]
    assert points(answered(workbook(Sheet1=rows)), "1") == (8, 10, 15)


def test_an_unknown_column_is_named_with_its_cure():
    """The option that the message gives does settle it."""
    for content in ("id,Best guess\nA,3", "id,min,Best guess,max\nA,2,3,9"):
        with pytest.raises(InputError, match='"likely": "Best guess"'):
            table(content)
        assert likely(table(content, columns={"likely": "best guess"})) == {"A": 3}
    content = "id,days,Waits on\nA,1,\nB,1,A"
    with pytest.raises(InputError, match='"predecessors": "Waits on"'):
        table(content)
    assert not table(content, columns={"predecessors": "none"}).links
    with pytest.raises(InputError, match='did you mean "Waits on"'):
        table(content, columns={"predecessors": "Wait on"})


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("id,predecessors,duration\n1,,1\n2,,1\n3,1,2,5", "row 4: it has more cells"),
        ('id,name,duration\nA,"Dig,1\nB,Pour,2\nC,Cure,1', "quotation mark"),
        ("id,name,duration\nA,Dig,1\nB,Pour,", r'no duration: "B" \(row 3'),
        ("id,name,duration\nA,Dig,1\n,Pour,2\nC,Cure,1", 'row 3: "Pour" has no id'),
        ("id,name,duration\nA,Dig,1\nA,Dig,1", "used twice"),
        ("id,name,duration,pred\nA,Dig,1,\nB,Pour,1,A\nB,Pour,2,", "used twice"),
        ("id,duration\n", "no rows"),
        ("A,Dig,1\nB,Pour,2", "no header"),
        ("name,duration,predecessors\nDig,1,\n\nPour,1,1", "add ids"),
        ("name,capacity\nCrew,2", "resources="),
        ("<html><table>", "save it as xlsx"),
    ],
)
def test_what_could_be_misread_is_refused(content, words):
    """The message names the place or the cause."""
    with pytest.raises(InputError, match=words):
        table(content)


def test_all_faults_come_at_once():
    """Those of cells and those of the project are in one list, each with its row."""
    with pytest.raises(InputError) as raised:
        table("id,duration,predecessors\nT14,soon,\nT15,-2,T14\nT16,1,T41")
    assert [fault[:5] for fault in raised.value.faults] == ["row 2", "row 3", "row 4"]


MS_PROJECT = """\
ID,Active,Task Mode,Name,Duration,Start,Finish,Predecessors,Outline Level,Resource Names
1,Yes,Auto Scheduled,Design,7 days,Mon 3/1/27,Tue 3/9/27,,1,
2,Yes,Auto Scheduled,Sketch,1 wk,Mon 3/1/27,Fri 3/5/27,,2,Architect[50%]
3,Yes,Auto Scheduled,Check,16 hrs,Mon 3/8/27,Tue 3/9/27,2,2,"Architect,Engineer[200%]"
4,Yes,Auto Scheduled,Build,5 days?,Thu 3/11/27,Wed 3/17/27,1FS+1 day,1,
5,Yes,Auto Scheduled,Walls,5 days?,Thu 3/11/27,Wed 3/17/27,,2,Bricks[5 tons]
6,Yes,Auto Scheduled,Doors,2 days,Thu 3/11/27,Fri 3/12/27,,2,
7,No,Auto Scheduled,Pool,9 days,Thu 3/11/27,Tue 3/23/27,3,2,
8,Yes,Auto Scheduled,Done,0 days,Wed 3/17/27,Wed 3/17/27,4,1,
"""


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("2,No,1,4,1\n3,No,1,4,2FS+2\n4,Yes,1,1,3", {"1>4"}),
        ("2,No,1,4,1SS\n3,Yes,1,1,2", set()),
        ("2,No,1,4,1\n3,No,2,4,\n4,Yes,1,1,2\n5,Yes,1,1,3", {"1>4", "1>5"}),
        ("2,No,1,4,1\n3,Yes,1,4,2\n4,Yes,2,4,", {"1>4"}),
    ],
)
def test_finish_to_start_links_pass_over_inactive_rows(rows, expected):
    assert links(table(f"ID,Active,Outline Level,Duration,Predecessors\n1,Yes,1,5,\n{rows}")) == expected


def test_ms_projects_export():
    """Summaries pass their links down, and the finish is the one in the table."""
    project = table(MS_PROJECT)
    assert likely(project) == {"2": 5, "3": 2, "5": 5, "6": 2, "8": 0}
    assert links(project) == {"2>3", "3>5 FS+1", "3>6 FS+1", "5>8", "6>8"}
    assert says(project, "Inactive", "7")
    assert says(project, "Materials", "Bricks")
    assert str(ccbm.check(project).to_dict()["finish_date"]).startswith("2027-03-17")


@pytest.mark.parametrize(
    "content",
    [
        "Task Name,Duration,Predecessors\nDesign,5d,\n   Sketch,3d,\n   Check,2d,2\nBuild,4 days,1",
        "WBS,Task Name,Duration,Predecessors\n1,Design,5d,\n1.1,Sketch,3d,\n1.2,Check,2d,2\n2,Build,4d,1",
        "WBS,Name,Duration,Predecessors\n1.0,Design,,\n1.1,Sketch,3,\n1.2,Check,2,1.1\n2.0,Build,4,1.2",
        "id,name,parent,days,after\nd,Design,,,\ns,Sketch,d,3,\nc,Check,d,2,s\nb,Build,,4,d",
        "id,name,summary,days,after\n1,Design,Yes,5,\n2,Sketch,No,3,\n3,Check,No,2,2\n4,Works,Yes,4,1\n5,Build,No,4,",
    ],
)
def test_other_outlines(content):
    """Indents, dotted numbers, parents and flags give the same three activities in a row."""
    project = table(content)
    names = {activity.id: activity.name for activity in project.activities}
    assert list(names.values()) == ["Sketch", "Check", "Build"]
    assert [(names[x.predecessor], names[x.successor]) for x in project.links] == [
        ("Sketch", "Check"),
        ("Check", "Build"),
    ]


def test_dotted_ids_that_are_all_work_stay():
    """A row that its would-be children follow, or outlast, is no summary."""
    assert len(table("id,days,after\n1,5,\n1.1,2,1\n2,1,\n2.1,4,").activities) == 4


def test_modes_share_an_id():
    """A blank id, as merged cells leave it, continues the activity above."""
    project = table(
        "id,name,mode,days,after\nA,Dig,Hand,6,\n,,Machine,2,\nB,Pour,,1,A\nC,Cure,Air,5,B\nC,Cure,Steam,2,B"
    )
    assert [[mode.name for mode in a.modes] for a in project.activities] == [
        ["Hand", "Machine"],
        ["1"],
        ["Air", "Steam"],
    ]
    assert links(project) == {"A>B", "B>C"}


def test_a_gantt_sheet_without_durations():
    """Working days come from the dates, whose order the 15th proves, and an unlinked row keeps its start."""
    project = table("Task,Start,End\nDig,01/03/2027,05/03/2027\nPour,08/03/2027,15/03/2027")
    assert likely(project) == {"Dig": 5, "Pour": 6}
    assert (str(project.start.date()), project.activity("Pour").earliest_start) == ("2027-03-01", 5)


def test_results_of_a_critical_path_are_no_constraints():
    """Beside a latest start, an earliest start is a result."""
    project = table("id,days,after,Earliest start,Latest start,Float\nA,2,,0,0,0\nB,1,A,2,2,0")
    assert project.activity("B").earliest_start is None
    assert not project.resources


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_frames(library):
    """Missing values, ids as floats and lists of ids are read as in a file."""
    frame = pytest.importorskip(library).DataFrame
    project = ccbm.read(
        frame({"id": [1, 2, 3], "duration": [2.5, 4.0, 3.0], "predecessors": [None, 1.0, 2.0]})
    )
    assert (likely(project), links(project)) == ({"1": 2.5, "2": 4, "3": 3}, {"1>2", "2>3"})
    assert links(
        ccbm.read(frame({"id": ["A", "B", "C"], "days": [1, 1, 1], "after": [[], ["A"], ["A", "B"]]}))
    ) == {"A>B", "A>C", "B>C"}


def test_links_may_use_another_code_than_the_id():
    """Once one link names 1.2, a 2 is the outline number and not the second row."""
    project = table("#,WBS,name,days,after\n1,1.1,Dig,1,\n2,1.2,Pour,1,1.1\n3,2,Cure,1,1.2\n4,3,Open,1,2")
    assert links(project) == {"1.1>1.2", "1.2>2", "2>3"}


def test_numbers_that_point_backwards_are_probably_links():
    """They are not ignored as a priority would be."""
    question = asked("id,days,Vooraf\n1,1,\n2,1,1\n3,1,1\n4,1,3", "unread-columns")
    assert question.answers[0].options == {"columns": {"predecessors": "Vooraf"}}
    assert says(table("id,days,Priority\n1,1,2\n2,1,1\n3,1,1\n4,1,3"), "no links")


def test_an_unmarked_summary_is_pointed_out():
    """It stays an activity, since nothing proves otherwise."""
    assert says(table("id,days,after\nWorks,5,\nA,2,\nB,3,A"), "no links", "Works")


@pytest.mark.parametrize(
    ("after", "expected"),
    [(("", "1", "2"), {"1.1>2", "1.2>2", "2>3"}), (("2", "3", "4"), {"2>3", "3>4", "4>5"})],
)
def test_whole_numbers_in_links_are_wbs_codes_or_row_numbers(after, expected):
    """They are codes if each is the code of an earlier row."""
    rows = "WBS,Task,Days,After\n1,Site,,\n1.1,Dig,2,\n1.2,Fence,1,{}\n2,Pour,3,{}\n3,Cure,4,{}"
    assert links(table(rows.format(*after))) == expected


def test_jira_names_parents_by_id_and_links_by_key():
    """The newest issue comes first, so only the title shows which way a link points."""
    project = table(
        "Summary,Issue key,Issue id,Original estimate,Inward issue link (Blocks),Parent\n"
        "Test,W-3,103,28800,W-2,101\nBuild,W-2,102,57600,,101\nShop,W-1,101,,,"
    )
    assert (likely(project), links(project)) == ({"W-3": 1, "W-2": 2}, {"W-2>W-3"})


@pytest.mark.parametrize(
    "header",
    [
        "Task,Duration (weeks),,,Week,,,\n,Min,Likely,Max,1,2,3,4",
        "Task,Time estimates (weeks),,,Variance,,,\n,a,m,b,,,,",
        "Task,Min,Likely,Max,Cost,,,\n-,weeks,weeks,weeks,EUR,,,",
    ],
)
def test_a_second_row_of_the_header_may_hold_periods_letters_or_a_currency(header):
    """The upper row alone would give the optimistic duration, or days."""
    assert points(table(header + "\nDig,1,2,4,1,,,\nPour,2,3,5,1,,,"), "Dig") == (5, 10, 20)


def test_a_due_date_shows_the_order_of_day_and_month():
    """It is the only date that can be read in just one way."""
    assert waits(table("id,days,start,due\nA,1,01/03/2027,\nB,1,08/03/2027,19/03/2027")) == {"B": 5}
