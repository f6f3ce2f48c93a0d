"""Files that MPXJ reads for ccbm, and ccbm's exports in MPXJ's schedulers. These run it on Java."""

import os
import shutil
import subprocess
import sys
import zipfile
from dataclasses import replace

import pytest

import ccbm
from ccbm import Activity, Duration, Mode, Period, Progress, Project, Resource, limits
from ccbm.errors import InputError
from ccbm.formats.detect import detect
from tests.formats.schedules.files import dates, march, p6, p6_crews, p6_link, p6_network, p6_task
from tests.support import ROOT, SHARED, needs_shared

needs_java = pytest.mark.skipif(
    not (shutil.which("java") or os.environ.get("JAVA_HOME") or os.environ.get("CI")),
    reason="Java is not here",
)

GANTT = """<?xml version="1.0" encoding="UTF-8"?>
<project name="Grünfläche" webLink="" version="3.2" locale="en">
<calendars><day-types><default-week sun="1" mon="0" tue="0" wed="0" thu="0" fri="0" sat="1"/></day-types>
<date year="" month="3" date="9" type="HOLIDAY"/></calendars>
<tasks><taskproperties/>
 <task id="0" name="Ground" start="2027-03-01" duration="8" complete="0">
  <task id="1" name="Clear" start="2027-03-01" duration="4" complete="0">
   <depend id="2" type="2" difference="1"/></task>
  <task id="2" name="Lay" start="2027-03-08" duration="3" complete="0"/>
 </task>
 <task id="3" name="Water" start="2027-03-22" duration="2" complete="0"/>
</tasks>
<resources><resource id="0" name="Gardener" function="Default:0"/></resources>
<allocations><allocation task-id="2" resource-id="0" load="50.0"/></allocations>
</project>"""


@needs_java
def test_gantt_project(tmp_path):
    """Links between subtasks, yearly holidays, loads and dates set by hand all count."""
    (path := tmp_path / "garden.gan").write_text(GANTT, encoding="utf-8")
    project = ccbm.read(path, capacities={"gardener": 3})
    assert dates(project) == {
        "2": (march(1), march(4, 17)),
        "3": (march(8), march(11, 17)),
        "4": (march(22), march(23, 17)),
    }
    assert project.links == (ccbm.Link("2", "3", "FS", 1),)
    lay, source = project.activity("3"), project.source
    assert (project.name, lay.outline, lay.modes[0].demands) == ("Grünfläche", ("Ground",), {"Gardener": 0.5})
    assert (source.is_schedule, source.guessed, source.given) == (
        True,
        ("2", "3", "4"),
        {"capacities": {"Gardener": 3}},
    )
    assert ccbm.check(project).matched == 3


@needs_java
def test_what_mpxj_misreads_in_gantt_project(tmp_path):
    """Weekends are worked, a marker is no holiday, an unticked date is off, and leave and costs count."""
    (path := tmp_path / "fair.gan").write_text("""<project name="Fair" webLink="" version="3.2" locale="en">
<calendars><day-types><default-week sun="1" mon="0" tue="0" wed="0" thu="0" fri="0" sat="1"/>
<only-show-weekends value="true"/></day-types>
<date year="2027" month="3" date="2" type="NEUTRAL"/></calendars>
<tasks><taskproperties/>
<task id="0" name="Pitch" start="2027-03-01" duration="6" cost-calculated="false" cost-manual-value="450.5">
<depend id="1" type="2" difference="0"/></task>
<task id="1" name="Sell" start="2027-03-07" duration="2" thirdDate="2027-03-20"/></tasks>
<resources><resource id="3" name="Mo"><rate name="standard" value="100"/></resource></resources>
<allocations><allocation task-id="0" resource-id="3" load="100.0"/></allocations>
<vacations><vacation start="2027-03-04" end="2027-03-06" resourceid="3"/></vacations></project>""")
    project = ccbm.read(path, spread=(1, 1))
    plan = ccbm.solve(project, method="rule")
    assert (ccbm.check(project).matched, str(plan.delivery_date), plan.cost.baseline) == (
        2,
        "2027-03-10",
        450.5,
    )


@needs_java
def test_mpx_in_another_language(tmp_path):
    lines = [
        "MPX;Microsoft Project pour Windows;4,0;ANSI",
        "10;F;3;2; ;,",
        "11;2;0;1;8,00;40,00;0,00 F/h;0,00 F/h;1;1",
        "12;1;1;480;/;:;;;20",
        "30;Cave;;;Standard;01/03/2027",
        "60;Nom;ID;Durée;Prédécesseurs",
        "70;Creuser;1;4j;",
        "70;Étayer;2;5j;1DD+1j",
    ]
    (path := tmp_path / "cave.mpx").write_text("\r\n".join(lines), encoding="cp1252")
    project = ccbm.read(path)
    assert (project.links, project.activity("2").name) == ((ccbm.Link("1", "2", "SS", 1),), "Étayer")


@needs_java
def test_a_zipped_p6_file_keeps_p6s_rules(tmp_path):
    """Its lags count in the predecessor's calendar, which MS Project's rules would not give."""
    data = p6_network(15, 2, options={"sched_calendar_on_relationship_lag": "rcal_Predecessor"})
    (tmp_path / "site.xer").write_bytes(data)
    with zipfile.ZipFile(tmp_path / "site.zip", "w") as archive:
        archive.writestr("site.xer", data)
    assert dates(ccbm.read(tmp_path / "site.zip")) == dates(ccbm.read(tmp_path / "site.xer"))


@needs_java
@needs_shared
def test_a_real_mpp():
    """MS Project saved it, with these dates."""
    found = ccbm.check(ccbm.read(SHARED / "data/schedules/residential.mpp"))
    assert (str(found.finish_date), found.matched, found.activities) == ("2014-03-27", 89, 89)


@needs_java
def test_a_damaged_file(tmp_path):
    """The message names the file and the cure."""
    (path := tmp_path / "a.mpp").write_bytes(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600))
    with pytest.raises(InputError, match=r"a\.mpp: the file is damaged.*Save As"):
        ccbm.read(path)


@pytest.mark.parametrize(
    ("module", "text", "words"),
    [
        ("mpxj", "raise ImportError", r'needs the library MPXJ.*pip install "\.\[mpp\]".*Java.*Save As'),
        (
            "jpype",
            "def addClassPath(_): pass\ndef startJVM(*_): raise ValueError",
            "needs Java.*mpp.*Save As",
        ),
    ],
)
def test_without_the_extra_or_java(module, text, words, tmp_path, monkeypatch):
    """The message gives both cures: what to install, and how to do without."""
    (tmp_path / "mpxj.py").write_text("")
    (tmp_path / f"{module}.py").write_text(text)
    (path := tmp_path / "garden.gan").write_text(GANTT, encoding="utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(InputError, match=words):
        ccbm.read(path)


def test_an_archive_past_the_limit(tmp_path, monkeypatch):
    """It is refused before Java is started."""
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1000)
    with zipfile.ZipFile(path := tmp_path / "site.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("site.xer", bytes(2000))
    with pytest.raises(InputError, match="unpacks to more than the limit"):
        ccbm.read(path)


@pytest.mark.parametrize(
    ("name", "data", "kind"),
    [
        ("a.xml", GANTT.encode(), "mpxj"),
        ("a.txt", b"MPX,Microsoft Project for Windows,4.0,ANSI\n", "mpxj"),
        ("a.pod", b"\xac\xed\x00\x05t", "mpxj"),
        ("a.bak", b"\xd0\xcf\x11\xe0MSProject.MPP14", "mpxj"),
        ("a.mpp", b"\xd0\xcf\x11\xe0" + "Workbook".encode("utf-16-le"), "mpxj"),
        ("a.xls", b"\xd0\xcf\x11\xe0MSProject.MPP14" + "Workbook".encode("utf-16-le"), "table"),
        ("a.zip", b"PK\x03\x04xl/workbook.xml", "table"),
        ("a.csv", b"MPX,duration\nA,4.0\n", "table"),
        ("a.mpp", b"<Project><Tasks/></Project>", "mspdi"),
    ],
)
def test_which_files_go_to_mpxj(name, data, kind):
    """The content decides where it can."""
    assert detect(data, name) == kind


@needs_java
def test_mpxj_schedules_the_exports_to_their_baselines(tmp_path):
    """Handoffs, buffers, summaries, progress with a pause, and links that pull work before the start."""
    crews = p6_crews({"Crew": 3}, [(n, "Crew", 1 + n % 2) for n in range(1, 31)])
    lags = {"sched_calendar_on_relationship_lag": "rcal_Predecessor"}
    projects = []
    for calendars in (1, 3):
        (path := tmp_path / f"{calendars}.xer").write_bytes(
            p6_network(30, 4, calendars, False, options=lags, **crews)
        )
        projects.append(ccbm.read(path))
    work = [Activity(id, [Mode((2, 3, 5))], outline=["Hall"] * (id < "C")) for id in "ABCD"]
    projects.append(Project(work, [("A", "B", "SF"), ("A", "C", "SS", -2), ("B", "D")], start=march(1)))
    states = [
        Progress(march(1), march(2, 17)),
        Progress(march(3), None, ccbm.Duration.fixed(2), march(10)),
        None,
        None,
    ]
    begun = [replace(activity, progress=state) for activity, state in zip(work, states, strict=True)]
    projects.append(Project(begun, [("A", "B"), ("B", "D")], start=march(1), status_date=march(5)))
    projects += [*teams(), shortened_upkeep(tmp_path)]
    paths = [tmp_path / f"plan{i}.json" for i in range(len(projects))]
    for project, path in zip(projects, paths, strict=True):
        ccbm.solve(project, method="rule", threads=1).save(path)
    command = [sys.executable, "-m", "tests.formats.schedules.mpxj_check", "--plans", *paths]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    assert [line.rpartition(": ")[2] for line in done.stdout.splitlines()] == ["agree"] * 10, done


def teams():
    """Effort through leave, a pace that changes, a rota and work that may not happen. Then paused work."""
    people = [
        Resource("Ida", 1, leave=[Period("2027-03-03", "2027-03-09")]),
        Resource("Jon", 1),
        Resource("Kim", 1, periods=[Period(None, "2027-03-05", availability=0.25), Period("2027-03-06")]),
    ]
    pair = Activity("pair", [Mode(effort=(8, 10, 14), demands={"Ida": 1, "Jon": 1})])
    ramp, rota = (
        Activity("ramp", [Mode(effort=6, demands={"Kim": 1})]),
        Activity("rota", [Mode(20, {"Jon": 0.2})]),
    )
    redo = Activity("redo", [Mode(4, {"Kim": 1})], probability=0.3)
    yield Project([pair, ramp, rota, redo], [("ramp", "redo")], people, start=march(1))
    running = replace(pair, progress=Progress(march(1), remaining=Duration(5, 7, 9)))
    held = Activity(
        "held", [Mode(8, {"Jon": 1})], progress=Progress(march(1), None, Duration(4, 5, 9), paused=True)
    )
    yield Project([running, held], [], people, start=march(1), status_date=march(2, 17))


def shortened_upkeep(folder):
    tasks = [p6_task(1, 20), p6_task(2, 20), p6_task(3, 40), p6_task(4, 0, task_type="TT_FinMile")]
    links = [p6_link(1, 2), p6_link(2, 4), p6_link(1, 3, "SS"), p6_link(3, 4, "FF")]
    (folder / "site.xer").write_bytes(p6(tasks, links))
    (folder / "faster.csv").write_text("id,min,likely,max\nall,60%,70%,90%\n")
    return ccbm.read(folder / "site.xer", estimates=folder / "faster.csv")
