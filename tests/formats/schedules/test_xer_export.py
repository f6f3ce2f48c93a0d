"""Plans written into the XER file that they came from."""

from dataclasses import replace
from difflib import ndiff

import pytest

import ccbm
from ccbm.errors import InputError
from tests.formats.schedules.files import dates, march, p6, p6_crews, p6_link, p6_network, p6_project, p6_task

NOTES = [{"memo_id": 1, "task_id": 1, "task_memo": "Prüfung… \x7f\x7fsecond\nline"}]


def site(**more):
    """A1 and A2 share the crane, and both lead to A3. A4 has float."""
    tasks = [p6_task(n, length, cstr_type="", cstr_date="") for n, length in ((1, 3), (2, 2), (3, 1), (4, 1))]
    tasks[3]["task_name"] = 'Zäune "bauen"'
    links = [p6_link(1, 3), p6_link(2, 3), p6_link(4, 3)]
    crews = p6_crews({"Crane": 1}, [(1, "Crane", 1), (2, "Crane", 1)])
    return p6(**{"tasks": tasks, "links": links, **crews, **more})


def written(data, folder, order=None, **options):
    """The plan of a file, and the file that is written."""
    (source := folder / "site.xer").write_bytes(data)
    policy = options.pop("policy", "flow")
    project = ccbm.read(source, **options)
    plan = ccbm.evaluate(project, order=order, policy=policy, threads=1)
    ccbm.export(plan, path := folder / "plan.xer")
    return plan, path


def changes(before, after):
    """The rows that were taken out and those that were put in, as cells."""
    lines = list(ndiff(*(data.decode("latin-1").split("\n") for data in (before, after))))
    return [[line[2:].rstrip("\r").split("\t") for line in lines if line[0] == sign] for sign in "-+"]


def assert_same_baseline(plan, path):
    assert dates(ccbm.read(path)) == {row.id: (row.start_date, row.finish_date) for row in plan.activities}


def test_only_the_plans_rows_differ(tmp_path):
    """One duration changes. One link, two buffers and the delivery come, with their own links."""
    (table := tmp_path / "estimates.csv").write_text("id,optimistic,likely,pessimistic\nA3,1,1.5,3\n")
    data = site(TASKMEMO=NOTES)
    plan, path = written(data, tmp_path, estimates=table)
    removed, added = changes(data, path.read_bytes())
    assert [row[5] for row in removed] == ["A3"]
    assert added[0] == [cell if cell != "8" else "12" for cell in removed[0]]
    tasks, links = added[1:4], added[4:]
    assert [(row[1], row[5], row[6]) for row in tasks] == [
        ("5", "CCBM-FB1", 'Feeding buffer: Zäune ""bauen""'),
        ("6", "CCBM-PB", "Project buffer"),
        ("7", "CCBM-END", "Delivery, 95% sure"),
    ]
    assert [float(row[9]) / 8 for row in tasks] == pytest.approx([4, plan.project_buffer, 0], abs=0.002)
    assert sorted(row[3] + row[2] for row in links) == ["12", "36", "45", "53", "67"]
    assert len({row[1] for row in links} | {"1", "2", "3"}) == 8
    assert_same_baseline(plan, path)


@pytest.mark.parametrize(
    ("encoding", "ending"), [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("gb18030", "\n"), ("cp1252", "\r")]
)
def test_every_other_byte_stays(encoding, ending, tmp_path):
    """Without the added rows, the file is the old one in its own encoding and line endings."""
    text = site().decode("cp1252").replace("\r\n", ending)
    plan, path = written(text.encode(encoding), tmp_path)
    lines, old = path.read_bytes().decode(encoding).split(ending), text.split(ending)
    assert ending.join(line for line in lines if line in old).encode(encoding) == text.encode(encoding)
    assert len(lines) == len(old) + 8 and sum("Zäune" in line for line in lines) == 2
    assert_same_baseline(plan, path)


def test_it_is_read_back_without_its_buffers(tmp_path):
    """The planned project is chosen, though another is larger, and a second plan replaces the buffers."""
    tasks = [p6_task(1, 2), p6_task(2, 1), *(p6_task(n, 1, proj_id=2) for n in range(11, 19))]
    plan, path = written(p6(tasks, PROJECT=[p6_project(1), p6_project(2)]), tmp_path, project="P1")
    again = ccbm.read(path)
    assert (again, again.source.activities, again.source.links) == (plan.project, 2, 0)
    assert not ccbm.check(again).differences and "has not been scheduled" in " ".join(again.notes)
    assert written(first := path.read_bytes(), tmp_path)[1].read_bytes().count(b"\n") == first.count(b"\n")


@pytest.mark.parametrize(("policy", "calendars"), [("flow", 3), ("priority", 1)])
def test_a_network_with_a_crew(policy, calendars, tmp_path):
    """Read back with resources ignored, it has the plan's dates. A priority policy needs constraints."""
    crews = p6_crews({"Crew": 3}, [(n, "Crew", 1 + n % 2) for n in range(1, 26)])
    data = p6_network(25, 1, calendars, **crews).replace(
        b"\tremain_drtn_hr_cnt", b"\tremain_drtn_hr_cnt\tcstr_type\tcstr_date"
    )
    plan, path = written(data, tmp_path, policy=policy)
    assert_same_baseline(plan, path)
    assert (b"CS_MSOA" in path.read_bytes()) == (policy == "priority")


def test_a_handoff_lengthens_a_lead(tmp_path):
    """P6 allows only one finish-to-start link between two activities."""
    _, path = written(site(links=[p6_link(1, 2, days=-1)]), tmp_path)
    assert [(k.predecessor, k.successor, k.lag) for k in ccbm.read(path).links] == [("A1", "A2", 0)]


def test_a_handoff_that_would_close_a_loop(tmp_path):
    """A level of effort leads from A2 to A1, so A2 is held by a date and not by a link from A1."""
    tasks = [p6_task(n, 2, cstr_type="", cstr_date="") for n in (1, 2)] + [p6_task(3, 1, task_type="TT_LOE")]
    _, path = written(site(tasks=tasks, links=[p6_link(2, 3, "SS"), p6_link(3, 1, "FF")]), tmp_path)
    again = ccbm.read(path)
    assert (again.links, again.activity("A2").earliest_start) == ((), march(3))


def test_hours_keep_the_files_decimal_mark(tmp_path):
    """P6 reads numbers by the currency's symbols."""
    _, path = written(
        site(CURRTYPE=[{"curr_id": 1, "curr_short_name": "USD", "decimal_symbol": ","}]), tmp_path
    )
    buffer = next(line for line in path.read_text("cp1252").splitlines() if "CCBM-PB" in line)
    assert "," in buffer and "." not in buffer


def test_what_cannot_be_written_back(tmp_path):
    """Each is refused with its cause, and the planned file is never overwritten."""
    plan, path = written(site(), tmp_path)
    source, project = tmp_path / "site.xer", plan.project
    begun = [replace(project.activities[0], progress=ccbm.Progress(march(1))), *project.activities[1:]]
    for other, target, words in (
        (project, source, "another name"),
        (replace(project, source=None), path, "plan from an XER file"),
        (ccbm.read(source, start="2027-04-01"), path, "cannot be written"),
        (replace(project, activities=begun), path, r"other work or progress.*\(A1\)"),
    ):
        with pytest.raises(InputError, match=words):
            ccbm.export(ccbm.solve(other, method="rule", threads=1), target)
    source.write_bytes(site(links=[]))
    with pytest.raises(InputError, match="not the XER file as it was planned"):
        ccbm.export(plan, path)


@pytest.mark.parametrize(("suffix", "more"), [(".xer", {"comments": ""}), (".xer", {}), (".xml", {})])
def test_the_plans_own_links_do_not_shrink_the_allowance(tmp_path, suffix, more):
    """A1 hands the crane to A2, which lengthens the longest path. The export marks that link."""
    tasks = [p6_task(n, 60) for n in (1, 2, 3)]
    links = [p6_link(3, 1, "SS") | more, p6_link(3, 2, "SS", 5) | more, p6_link(2, 4) | more]
    plan, path = written(
        site(tasks=[*tasks, p6_task(4, 60)], links=links), tmp_path, order=["A3", "A1", "A2", "A4"]
    )
    ccbm.export(plan, path := path.with_suffix(suffix), force=True)
    again = ccbm.evaluate(ccbm.read(path), policy="flow", threads=1)
    assert len(again.project.links) > 3 and again.allowance == plan.allowance
    assert again.delivery_date == plan.delivery_date
    again.save(tmp_path / "again.json")
    assert ccbm.load_plan(tmp_path / "again.json").project.source.plan_links[0] == ("A1", "A2")
