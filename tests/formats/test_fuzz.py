"""Damaged files give a project that can be planned, or an error of ccbm's own, and nothing else."""

import json
import re
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

import ccbm
from ccbm.report import summary
from tests.formats.benchmark_files import PATTERSON, PSPLIB
from tests.support import EXAMPLES, FIXTURES

SAMPLES = {
    "small.mm": PSPLIB,
    "small.rcp": PATTERSON,
    "radar.toml": (EXAMPLES / "radar.toml").read_text(),
    "project-1.toml": (FIXTURES / "project-1.toml").read_text(),
}
WORDS = [
    "",
    "0",
    "1",
    "3",
    "-1",
    "0.001",
    "1e308",
    "nan",
    "9" * 14,
    "true",
    "[]",
    "{}",
    '""',
    "\n",
    "\0",
    "²",
]
WORDS += ["0001-01-01", "9999-12-31", "08:00:00"]
VALUES = [
    None,
    True,
    0,
    1,
    3,
    -1,
    0.5,
    1e-9,
    1e299,
    2**32,
    2**70,
    "",
    "2",
    "pour",
    "priority",
    "Crew",
    [],
    {},
    [[]],
]
VALUES += ["0001-01-01", "9999-12-31T23:59:00"]


@st.composite
def damaged_texts(draw, text):
    """A text with a few words replaced, by odd ones or by others of its own."""
    words = re.findall(r"[\w.:-]+|\s+|.", text)
    for _ in range(draw(st.integers(1, 3))):
        words[draw(st.integers(0, len(words) - 1))] = draw(st.sampled_from(WORDS) | st.sampled_from(words))
    return "".join(words)


def slots(value):
    """Each place in a JSON value, as its container and its key."""
    for key in list(value) if isinstance(value, dict) else range(min(len(value), 8)):
        yield value, key
        if isinstance(value[key], dict | list):
            yield from slots(value[key])


def damage(values, data):
    for _ in range(data.draw(st.integers(1, 2))):
        places = list(slots(values))
        container, key = places[data.draw(st.integers(0, len(places) - 1))]
        container[key] = json.loads(json.dumps(data.draw(st.sampled_from(VALUES))))
    return json.dumps(values)


def assert_usable(plan):
    assert ccbm.simulate(plan, 64, threads=1).scenarios == 64
    assert summary(plan, details=True).split()[0] in ("You", "As")


@pytest.mark.parametrize("name", SAMPLES)
@given(data=st.data())
def test_a_damaged_text_is_read_or_refused(tmp_path, name, data):
    """What is read can also be written, and read again."""
    (tmp_path / name).write_text(data.draw(damaged_texts(SAMPLES[name])), "utf-8")
    try:
        project = ccbm.read(tmp_path / name)
    except ccbm.InputError as error:
        assert name in str(error)
    else:
        ccbm.write_project(project, tmp_path / "again.toml")
        assert ccbm.read(tmp_path / "again.toml") == project


@given(data=st.data())
def test_a_damaged_project_is_planned_or_refused(tmp_path, data):
    """Any value may be of any type."""
    (tmp_path / "p.json").write_text(
        damage(json.loads((FIXTURES / "plan-1.json").read_text())["project"], data)
    )
    with suppress(ccbm.CcbmError):
        assert_usable(ccbm.solve(tmp_path / "p.json", method="rule", threads=1))


@pytest.mark.parametrize("name", ["plan-1.json", "plan-1-priority.json"])
@given(data=st.data())
def test_a_damaged_plan_is_simulated_or_refused(tmp_path, name, data):
    """Nothing that passes `load_plan` breaks the engine."""
    (tmp_path / name).write_text(damage(json.loads((FIXTURES / name).read_text()), data))
    with suppress(ccbm.InputError):
        assert_usable(ccbm.load_plan(tmp_path / name))
