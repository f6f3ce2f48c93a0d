"""Damaged, unsafe and wrong files get a message, and never another exception."""

import re
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

import ccbm
from ccbm.analysis.check import check
from ccbm.errors import InputError
from ccbm.formats import mspdi, pmxml, xer
from ccbm.formats.options import ReadOptions
from tests.formats.schedules.files import (
    march,
    ms,
    ms_calendar,
    ms_exception,
    ms_network,
    ms_task,
    p6,
    p6_calendar,
    p6_link,
    p6_network,
    p6_task,
    p6_xml,
    read,
)

LAUGHS = "".join(f'<!ENTITY e{i} "{f"&e{i - 1};" * 10 if i else "ha"}">' for i in range(10))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize(
    "declaration", [f"[{LAUGHS}]", '[<!ENTITY e9 SYSTEM "neighbour.txt">]', 'SYSTEM "neighbour.dtd"']
)
def test_entities(declaration, encoding):
    """A document type is refused before any entity is expanded or fetched."""
    text = f"<!-- a --><!DOCTYPE Project {declaration}><Project><Title>&e9;</Title></Project>"
    with pytest.raises(InputError, match="DOCTYPE"):
        read(text.encode(encoding))


@pytest.mark.parametrize("make", [p6_network, ms_network])
@given(share=st.floats(0.05, 0.995))
def test_truncated(make, share):
    """Wherever a file is cut, that is what the message says."""
    data = make(5, 0)
    with pytest.raises(InputError, match="cut short"):
        read(data[: int(len(data) * share)])


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.xml", b"<html><body/></html>", "root is <html>"),
        ("a.xml", b"<APIBusinessObjects><Project/></APIBusinessObjects>", "no activities.*Primavera P6"),
        ("a.xml", b"id,duration\nA,3\n", "not XML"),
        ("a.xml", b"<Project><Target/></Project>", "no activities"),
        ("a.xer", b"id,duration\nA,3\n", "not an XER"),
        ("a.xer", p6([]), "no activities"),
    ],
)
def test_wrong_kind(name, content, words, tmp_path):
    """The message names the file, what it is, and the cure."""
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=f"{name}.*{words}"):
        ccbm.read(tmp_path / name)


def test_all_faults_at_once_with_their_places():
    """A bad number, a bad date, a bad link type and a damaged calendar are told together."""
    tasks = [p6_task(1, 1, remain_drtn_hr_cnt="soon"), p6_task(2, 1, clndr_id=2, act_end_date="2027-13-45")]
    calendars = [p6_calendar(1), p6_calendar(2, hours=[("8h", "9h")])]
    with pytest.raises(InputError) as raised:
        read(p6(tasks, [p6_link(1, 2, "XX")], calendars))
    assert len(raised.value.faults) == 4
    assert all(re.match(r"line \d+: ", fault) for fault in raised.value.faults)


def test_a_cycle_names_its_activities():
    """The ids in the message are the planner's own."""
    with pytest.raises(InputError, match="A1 -> A2 -> A1"):
        read(p6([p6_task(1, 1), p6_task(2, 1)], [p6_link(1, 2), p6_link(2, 1)]))


def rich_files():
    begun = {"act_start_date": march(1), "restart_date": march(8), "reend_date": march(9, 17)}
    forced = {
        "cstr_type": "CS_MANDFIN",
        "cstr_date": march(9),
        "early_start_date": march(8),
        "early_end_date": march(9),
    }
    tasks = [
        p6_task(1, 2, **begun),
        p6_task(2, 1, clndr_id=7, **forced),
        p6_task(3, 1, act_start_date=march(1), act_end_date=march(2)),
    ]
    links = [p6_link(1, 2, "FS", 1), p6_link(1, 3, "SS"), p6_link(3, 2, "FF", -1)]
    yield xer, p6(tasks, links, project={"last_recalc_date": march(8)})
    yield pmxml, p6_xml(tasks, links, DataDate=march(8))
    yearly = ms_exception("2027-03-01", "2030-01-01", Type=3, Month=2, MonthItem=4, MonthPosition=1)
    span = {"Start": march(2), "Finish": march(4, 17)}
    tasks = [
        ms_task(1, 1, Summary=1),
        ms_task(2, 2, OutlineLevel=2, PercentComplete=50, **span),
        ms_task(3, 1, 1, Manual=1, **span),
    ]
    people = [{"UID": 1, "Name": "Fitter", "MaxUnits": 1, "CalendarUID": 2}]
    calendars = [ms_calendar(1, range(2, 4)), ms_calendar(2, base=1, exceptions=[yearly])]
    yield (
        mspdi,
        ms(tasks, calendars, people, [{"TaskUID": 2, "ResourceUID": 1, "Units": 1}], StatusDate=march(2)),
    )


VALUES = [
    b"",
    b"0",
    b"-1",
    b"1",
    b"2",
    b"7",
    b"1e9",
    b"nan",
    b"0.0001",
    b"99999999999",
    b"x",
    b"\xff",
    b"PT99999999H0M0S",
    b"1901-01-01 00:00",
    b"2199-12-31T23:59:00",
    b"9999-12-31T00:00:00",
    b"00:00:00",
    b"TK_Complete",
    b"TT_Mile",
]


@pytest.mark.parametrize(("module", "data"), list(rich_files()), ids=["xer", "pmxml", "mspdi"])
@given(changes=st.lists(st.tuples(st.integers(0, 10_000), st.sampled_from(VALUES)), min_size=1, max_size=3))
def test_any_value_in_any_field(module, data, changes):
    """The file is refused, or gives a project whose check holds together."""
    parts = re.split(rb"(\t|\r\n)" if module is xer else rb"((?:<[^>]*>\n?)+)", data)
    for position, value in changes:
        parts[position * 2 % (len(parts) + 1)] = value
    with suppress(InputError):
        found = check(module.read_project(b"".join(parts), ReadOptions(file="file")))
        assert found.duration >= 0 and 0 <= found.matched <= found.compared


def test_a_table_without_its_name_is_not_passed_over():
    """The plan would otherwise have no links."""
    data = p6([p6_task(1, 1), p6_task(2, 1)], [p6_link(1, 2)])
    with pytest.raises(InputError, match="%T"):
        read(data.replace(b"%T\tTASKPRED\r\n", b""))
