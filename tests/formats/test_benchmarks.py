"""PSPLIB, MMLIB and Patterson files."""

import importlib.util
import sys

import numpy as np
import pytest

import ccbm
from ccbm import Duration, InputError
from ccbm.engine import Engine, Stream
from tests.formats.benchmark_files import MMLIB, PATTERSON, PSPLIB
from tests.support import SHARED, needs_shared


@pytest.fixture
def read(tmp_path):
    def read(text, name="small.mm", **options):
        (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return ccbm.read(tmp_path / name, **options)

    return read


def test_psplib_gives_the_contract_names_and_the_papers_durations(read):
    """Ids and modes are the file's numbers, the dummies go, and the ends are not rounded."""
    project = read(PSPLIB)
    assert [a.id for a in project.activities] == ["2", "3", "4"]
    assert [(k.predecessor, k.successor) for k in project.links] == [("2", "4")]
    assert [(r.name, r.capacity, r.renewable) for r in project.resources] == [
        ("R1", 4, True),
        ("N1", 19, False),
    ]
    slow = project.activity("2").modes[1]
    assert (slow.name, slow.duration, slow.demands) == ("2", Duration(2.5, 5, 11.25), {"R1": 1, "N1": 2})
    assert project.timeline.step == 1
    assert "0.5 to 2.25" in project.assumptions[0]


@pytest.mark.parametrize(
    "text",
    [
        MMLIB,
        PSPLIB.replace("\n", "\r\n"),
        PSPLIB.lower(),
        PSPLIB.encode("utf-16"),
        PSPLIB.encode("utf-8-sig"),
    ],
    ids=["mmlib", "crlf", "lower case", "utf-16", "bom"],
)
def test_other_spellings_give_the_same_project(read, text):
    """Tabs, other headers, line ends and encodings change nothing."""
    assert read(text) == read(PSPLIB)


def test_a_spread_of_the_users_own_still_varies(read):
    """With a narrow spread the step gets fine enough to keep it."""
    project = read(PSPLIB, spread=(0.9, 1.2))
    assert project.activity("3").modes[0].duration == Duration(1.8, 2, 2.4)
    assert project.timeline.step < 0.2


def test_patterson_ignores_line_breaks_and_keeps_idle_jobs_in_the_middle(read):
    """Job 4 takes no time and job 3 has no successor: both are real."""
    project = read(PATTERSON, "small.rcp")
    assert [(a.id, a.modes[0].duration.likely) for a in project.activities] == [("2", 6), ("3", 4), ("4", 0)]
    assert [(k.predecessor, k.successor) for k in project.links] == [("2", "4")]
    assert project.activity("3").modes[0].demands == {"R2": 3}
    assert read("\n".join(PATTERSON.split()), "small.rcp") == project


def test_a_first_job_that_takes_time_is_no_dummy(read):
    """Dropping it would shorten the project unnoticed."""
    assert [a.id for a in read("2 1\n1\n3 1 1 2\n2 1 0\n", "bare.rcp").activities] == ["1", "2"]


@pytest.mark.parametrize(
    ("text", "name"), [(PSPLIB, "small.mm"), (MMLIB, "small.mm"), (PATTERSON, "small.rcp")]
)
def test_a_file_cut_at_any_byte_is_refused_or_whole(read, text, name):
    """No truncation gives another project, not even one inside the last capacity."""
    whole, refused = read(text, name), 0
    for end in range(len(text)):
        try:
            assert read(text[:end], name) == whole
        except InputError as error:
            assert name in str(error)
            refused += 1
    assert refused > 0.9 * len(text)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("   4        1          1           5", "   4        1          2           5   2", "2 -> 4 -> 2"),
        (
            "   4        1          1           5",
            "   4        1          1           9",
            'successor "9" does not',
        ),
        (
            "   4        1          1           5",
            "   4        1          3           5",
            "line 14: job 4 does not",
        ),
        ("   3        1          1", "   3        2          1", "job 3 has 2 modes"),
        ("  3      1     2 ", "  3      1    -2 ", "line 23: .*-2 is not a number of 0 or more"),
        ("  3      1     2 ", "  3      1   2.5 ", 'line 23: "2.5" is not a whole number'),
        ("    4   19", "    2   19", 'activity "4" needs 4 of "R1", whose capacity is 2'),
        ("0   D", "1   D", "doubly constrained"),
        ("):  5", "):  99999999", "announces 99,999,999 jobs"),
    ],
)
def test_a_wrong_file_names_the_place(read, old, new, words):
    """Each kind of fault is told in the file's own terms."""
    assert old in PSPLIB
    with pytest.raises(InputError, match=words):
        read(PSPLIB.replace(old, new))


def test_a_capacity_is_applied_before_the_demands_are_checked(read):
    """A file that is impossible as it stands can be rescued."""
    assert read(PSPLIB.replace("    4   19", "    2   19"), capacities={"r1": 4}) == read(PSPLIB)


@needs_shared
def test_every_psplib_and_mmlib_file_agrees_with_the_judges_reader():
    """The judge shares no code with ccbm."""
    spec = importlib.util.spec_from_file_location("judge", SHARED / "judge.py")
    judge = sys.modules["judge"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(judge)
    files = [*SHARED.glob("data/*/*.mm"), *SHARED.glob("data/*/*.sm")]
    assert files
    for file in files:
        project, expected = ccbm.read(file), judge.read(file)
        names = [resource.name for resource in project.resources]
        assert [r.capacity for r in project.resources] == expected.capacity + expected.budget, file
        assert {
            a.id: {m.name: (m.duration.likely, [m.demands.get(name, 0) for name in names]) for m in a.modes}
            for a in project.activities
        } == {j: {m: (d, r + n) for m, (d, r, n) in modes.items()} for j, modes in expected.modes.items()}, (
            file
        )
        links = {(i, j) for j, before in expected.predecessors.items() for i in before}
        assert {(k.predecessor, k.successor) for k in project.links} == links, file


@needs_shared
def test_every_patterson_file_is_read():
    """The first numbers of a file are its counts and its capacities."""
    files = list(SHARED.glob("data/*/*.rcp"))
    assert files
    for file in files:
        jobs, kinds, *rest = map(int, file.read_text().split())
        project = ccbm.read(file)
        assert len(project.activities) == jobs - 2, file
        assert [r.capacity for r in project.resources] == rest[:kinds], file


@pytest.mark.parametrize("name", ["U1", "U2", "EXP", "B1", "b2"])
def test_the_five_distributions_of_the_field_have_their_means_and_variances(read, name, tmp_path):
    project = read(PSPLIB, distribution=name)
    means = np.array([mode.duration.likely for activity in project.activities for mode in activity.modes])
    drawn = Engine(project).draw(100_000, 0, Stream.OTHER) * project.time_step
    variances = {"U1": means / 3, "B1": means / 3, "EXP": means**2}.get(name, means**2 / 3)
    assert drawn.mean(axis=1) == pytest.approx(means, rel=0.01)
    assert drawn.var(axis=1) == pytest.approx(variances, rel=0.03)
    for file in ("saved.toml", "saved.xlsx"):
        ccbm.write_project(project, tmp_path / file)
        assert (
            ccbm.read(tmp_path / file).activities[0].modes[0].duration.distribution
            == project.activities[0].modes[0].duration.distribution
        )


def test_a_distribution_is_one_of_five_and_only_for_benchmark_files(read):
    for text, file, options, fault in [
        (PSPLIB, "small.mm", {"distribution": "U3"}, "use one of U1"),
        (PSPLIB, "small.mm", {"distribution": "U1", "spread": (1, 2)}, "either"),
        ("id,duration\nA,5\n", "tasks.csv", {"distribution": "U1"}, "for benchmark files"),
    ]:
        with pytest.raises(InputError, match=fault):
            read(text, file, **options)
