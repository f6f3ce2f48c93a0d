"""MPLIB's portfolios and MSLIB's skills."""

import pytest

import ccbm
from tests.support import refusal

MPLIB = """2
1
3

4 0
1
0 0 2 1:2 1:3
4 2 1 1:4
3 2 1 1:4
0 0 0

3 9
1
0 0 1 2:2
5 3 1 2:3
0 0 0
"""
MSLIB = r"""\* Project Module *\
4 2 2 5
20
20
0 2 2 3
4 1 4
3 1 4
0 0
\* Workforce Module *\
1 1
0 1
\* Workforce Module with Skill Levels *\
2 3
0 1
\* Skill Requirements Module *\
0 0
0 1
1 0
0 0
"""


def shortest(path):
    return ccbm.train(ccbm.read(path), deterministic=True, threads=1)


def test_each_project_waits_for_its_release(tmp_path):
    (path := tmp_path / "two.rcmp").write_text(MPLIB)
    plan = shortest(path)
    assert list(plan.project.index) == ["1:2", "1:3", "2:2"]
    assert {target.id: target.baseline for target in plan.targets} == {"Project 1": 7, "Project 2": 14}


def test_workers_are_chosen_by_their_skills(tmp_path):
    """The jobs run side by side only if the worker with both skills leaves the second to the other."""
    (path := tmp_path / "skills.txt").write_text(MSLIB)
    plan = shortest(path)
    assert (plan.baseline_duration, [row.resources for row in plan.activities]) == (4, [{"W2": 1}, {"W1": 1}])


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("cut.rcmp", MPLIB[:-12]),
        ("link.rcmp", MPLIB.replace("2:3", "7:7")),
        ("huge.rcmp", MPLIB.replace("3 9", "99999999999 9")),
        ("cut.msrcp", MSLIB[:-9]),
        ("word.msrcp", MSLIB.replace("4 1 4", "four 1 4")),
    ],
)
def test_a_damaged_file_is_refused(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    refusal("schedules.damaged-benchmark", ccbm.read, tmp_path / name)
