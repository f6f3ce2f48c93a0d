"""The project file."""

import json
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Literal

import jsonschema
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ccbm
from ccbm import Activity, Calendar, CommonCause, Duration, InputError, Link, Mode, Project, Resource, Risk
from ccbm.model import Moment, Progress, Source, StoredActivity
from ccbm.model.stored import stored
from ccbm.store import dump, load, project_from_dict, project_schema, project_to_dict
from ccbm.text import Answer, Finding
from tests.support import radar

VALIDATOR = jsonschema.Draft202012Validator(project_schema())

texts = st.text(max_size=6) | st.sampled_from(["start", "a.b", 'say "hi"', "\x7f", "A:SS+2", "@", "工程"])
names = texts.filter(str.strip)
amounts = st.integers(0, 50) | st.floats(0, 50)
days = st.dates(date(2027, 1, 1), date(2028, 1, 1))
instants = st.datetimes(datetime(2027, 1, 1), datetime(2028, 1, 1))
moments = amounts | days | instants
periods = st.sampled_from([(), ((480, 720), (780, 1020)), ((0, 1440),), ((61, 62), (600, 900))])
durations = st.one_of(
    st.builds(Duration.fixed, amounts),
    st.builds(Duration.empirical, st.lists(amounts, min_size=1, max_size=4)),
    st.builds(
        lambda points, kind, percentiles: Duration(*sorted(points), kind, percentiles),
        st.tuples(amounts, amounts, amounts),
        st.sampled_from(["triangular", "pert", "uniform", "lognormal"]),
        st.booleans(),
    ).filter(lambda duration: not duration.fault()),
)


def calendars(name):
    weeks = st.tuples(*[periods] * 7).filter(any) | st.just(Calendar().week)
    exceptions = st.dictionaries(days, periods, max_size=2)
    return st.builds(Calendar, st.just(name), weeks, exceptions, st.sampled_from([8, 7.5]))


def optional(strategy):
    return st.none() | strategy


@st.composite
def projects(draw):
    """Any valid project, with every field in use now and then."""
    ids = draw(st.lists(names, min_size=1, max_size=4, unique=True))
    resources = draw(st.lists(names, max_size=3, unique=True))
    calendar = optional(st.just("Other"))
    demands = st.fixed_dictionaries({}, optional=dict.fromkeys(resources, amounts))
    modes = st.lists(st.builds(Mode, durations, demands), min_size=1, max_size=3) | st.builds(
        lambda duration, name: [Mode(duration, name=name)], durations, texts
    )
    progress = st.builds(Progress, moments, optional(moments), optional(durations), optional(moments))
    activities = [
        Activity(
            id,
            draw(modes),
            draw(texts),
            earliest_start=draw(optional(moments)),
            earliest_finish=draw(optional(moments)),
            calendar=draw(calendar),
            planned_duration=draw(optional(amounts)),
            starts_work=draw(st.booleans()),
            progress=draw(optional(progress)),
        )
        for id in ids
    ]
    pairs = draw(st.permutations([(a, b) for i, a in enumerate(ids) for b in ids[i + 1 :]]))
    types, lags = st.sampled_from(["FS", "SS", "FF", "SF"]), st.floats(-5, 5)
    group, shares = st.lists(st.sampled_from(ids), min_size=1, max_size=2), st.floats(0, 1)
    stored = st.builds(StoredActivity, texts, optional(instants), optional(instants), st.tuples(texts))
    details = st.dictionaries(texts, st.none() | texts | st.lists(amounts, max_size=2), max_size=2)
    counts = optional(st.integers(0, 9))
    return Project(
        activities,
        [Link(*pair, draw(types), draw(lags), calendar=draw(calendar)) for pair in pairs[:3]],
        [Resource(name, 50 + draw(amounts), draw(st.booleans())) for name in resources],
        name=draw(texts),
        unit=draw(st.sampled_from(["day", "hour", "week"])),
        time_step=draw(optional(st.floats(0.01, 5))),
        start=draw(days | instants),
        calendar=draw(calendars("Standard") | calendars("Own")),
        calendars=[draw(calendars("Other"))],
        risks=draw(st.lists(st.builds(Risk, texts, shares, durations, group), max_size=2)),
        common_causes=draw(st.lists(st.builds(CommonCause, texts, shares, group), max_size=1)),
        status_date=draw(optional(moments)),
        retained_logic=draw(st.booleans()),
        notes=draw(st.lists(texts, max_size=2)),
        source=draw(
            optional(
                st.builds(
                    Source, texts, texts, counts, counts, optional(instants), st.tuples(stored), details
                )
            )
        ),
    )


@pytest.fixture
def read(tmp_path):
    def read(text, name="project.toml", **options):
        (tmp_path / name).write_text(text, "utf-8")
        return ccbm.read(tmp_path / name, **options)

    return read


@given(projects())
def test_any_project_comes_back_the_same(tmp_path, project):
    """Through plain values, TOML and JSON; and the published schema accepts what is written."""
    values = json.loads(json.dumps(project_to_dict(project)))
    VALIDATOR.validate(values)
    back = project_from_dict(values)
    assert (back, back.notes, back.source) == (project, project.notes, project.source)
    for file in (tmp_path / "p.toml", tmp_path / "p.json"):
        ccbm.write_project(project, file)
        back = ccbm.read(file)
        assert (back, back.notes) == (project, project.notes)
        assert back.source.details == (project.source or Source()).details


def test_a_field_needs_only_its_annotation_to_be_stored():
    """This is all that a new field of the model has to say."""

    @dataclass(frozen=True)
    class Shift:
        name: str
        days: tuple[date, ...] = ()
        length: Duration | None = None
        kind: Literal["day", "night"] = "day"
        begins: Moment | None = field(default=None, metadata=stored("from"))

    shift = Shift("Late", (date(2027, 3, 1),), Duration(1, 2, 4, "pert"), "night", 3)
    assert load(Shift, json.loads(json.dumps(dump(shift)))) == shift
    with pytest.raises(InputError) as caught:
        load(Shift, {"days": ["soon"], "kind": "dawn", "from": True})
    assert [fault.partition(":")[0] for fault in caught.value.faults[1:]] == ["days[1]", "kind", "from"]


def test_findings_keep_their_data_in_a_file(tmp_path):
    finding = Finding("model.needs-start", what="a holiday", answers=[Answer({"start": None})])
    project = Project([Activity("A", [Mode(1)])], notes=["Mine.", finding])
    for file in (tmp_path / "p.toml", tmp_path / "p.json"):
        ccbm.write_project(project, file)
        mine, back = ccbm.read(file).notes
        assert (mine, back.code, back.answers) == ("Mine.", finding.code, finding.answers)


def test_radar_is_table_3_of_the_paper():
    """Each mode as (optimistic, likely, pessimistic, engineers, technicians)."""
    project = radar()
    assert [
        (d.optimistic, d.likely, d.pessimistic, mode.demands["Engineers"], mode.demands.get("Technicians", 0))
        for activity in project.activities
        for mode in activity.modes
        for d in [mode.duration]
    ] == [
        *[(5, 7, 10, 1, 0), (3, 4, 4, 3, 1), (3, 5, 8, 4, 2), (7, 9, 11, 2, 1), (3, 5, 9, 3, 1)],
        *[(8, 10, 11, 2, 1), (3, 7, 9, 5, 2), (6, 7, 9, 3, 2), (3, 4, 4, 1, 0), (2, 2, 5, 3, 3)],
    ]
    assert [k.predecessor + k.successor for k in project.links] == ["12", "13", "14", "25", "35", "45"]
    assert [r.capacity for r in project.resources] == [11, 4]


def test_a_lone_duration_gets_the_spread_unless_it_is_fixed(read):
    """The assumption names the activity that it concerns."""
    text = """activities = [
        {id = "A", duration = 10}, {id = "B", duration = 10, distribution = "fixed"},
        {id = "C", duration = 0}]"""
    project = read(text)
    expected = [Duration(8, 10, 15), Duration.fixed(10), Duration.fixed(0)]
    assert [a.modes[0].duration for a in project.activities] == expected
    assert project.notes[0].arguments == {"low": 0.8, "high": 1.5, "activities": ["A"]}
    assert read(text, spread=(1, 2)).activities[0].modes[0].duration == Duration(10, 10, 20)


def test_short_links_never_hide_an_id(read):
    """Text that looks like a typed link is an id if an activity has it."""
    project = read("""activities = [{id = "CLASS", duration = 1}, {id = 3, duration = 1},
        {id = "C", duration = 1, predecessors = ["CLASS", "3SS+2", "CLASS:ff-1.5"]}]""")
    assert project.links == (Link("CLASS", "C"), Link("3", "C", "SS", 2), Link("CLASS", "C", "FF", -1.5))


def test_a_capacity_may_come_from_the_user_alone(read):
    """Without it, the unknown resource is a fault."""
    text = 'activities = [{id = "A", duration = 1, demands = {Crane = 1}}]'
    assert read(text, capacities={"crane": 2}).resources == (Resource("Crane", 2),)
    with pytest.raises(InputError, match='resource "Crane" does not exist'):
        read(text)


def test_numpy_numbers_are_written_as_plain_ones(tmp_path):
    """Projects are often built from arrays."""
    mode = Mode(np.array([1, 2, 4]), {"Crew": np.float32(0.5)})
    project = Project([Activity("A", [mode])], resources={"Crew": np.int64(1)})
    ccbm.write_project(project, tmp_path / "p.json")
    assert ccbm.read(tmp_path / "p.json") == project


def test_faults_of_form_and_of_meaning_come_in_one_message(read):
    """A misspelt key does not hide a cycle, and no fault brings a false one with it."""
    with pytest.raises(InputError) as caught:
        read("""resources = {Crane = 1, Crew = "many"}
        activities = [
            {id = "A", duration = [1, 2, 3], predecessors = ["C"], nmae = "Dig"},
            {id = "B", duration = [5, 2, 3], predecessors = ["A"], demands = {Crew = 9}},
            {id = "C", duration = nan, predecessors = ["B"]},
            {id = "D", duration = -1, predecessors = ["T41"]},
            {id = "T14", duration = 1, demands = {Crane = 2}},
            {id = "E", duration = 1, modes = [{duration = 2}]},
            {id = "F"}, {id = "G", duration = 1}, {id = "G", duration = 1},
        ]""")
    expected = [
        'resources, Crew: "many" is not a number',
        'activities[1] ("A"): the key "nmae" is not known (did you mean "name"?)',
        'activities[3] ("C"), duration: nan is not one number',
        '("E"): "modes" and "duration" say the same thing',
        '("F"): it has no duration',
        'the id "G" is used twice',
        "5, 2, 3 are out of order",
        "-1 is not a number of 0 or more",
        'needs 2 of "Crane"',
        '"T41" does not exist (did you mean "T14"?)',
        "A -> B -> C -> A",
    ]
    assert len(caught.value.faults) == len(expected)
    assert [words for words in expected if words not in str(caught.value)] == []


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("p.toml", 'version = 3\nphases = ["new"]', "version 3, from a newer ccbm.*upgrade"),
        ("p.toml", 'name = "A"\nunit = day\n', "line 2, column 8: this is not valid TOML"),
        ("p.toml", 'activities = [{id = "A", duration = 1},', "cut short"),
        ("p.toml", 'name =\u00a0"A"\n', "retype the no-break space"),
        ("p.toml", 'activities = [{id = "A", duration = "4"}]', "take away its quotes"),
        ("p.toml", 'risks = [{name = "R", probability = 1, activities = "A"}]', "it has no impact"),
        ("p.toml", "[tool.ruff]\n", '"activities" is missing'),
        ("p.toml", "a" + ".a" * 50_000 + " = 1", "nested too deeply"),
        ("p.toml", "a = " + "[" * 50_000, "nested too deeply"),
        ("p.json", '{"activities": [{"id": "A", "dura', "cut short"),
        (
            "p.json",
            '{"activities": [{"id": "A", "duration": 1, "duration": 2}]}',
            '"duration" of "A" is given twice',
        ),
        ("p.json", '{"activities": [{"id": "\\ud800", "duration": 1}]}', "is not text"),
        ("p.json", '{"start": "01/02/2027", "activities": []}', "not a date such as 2027-03-01"),
        ("p.json", "[1, 2]", "not a ccbm project"),
        ("p.json", '{"name": ' + "9" * 5_000 + "}", "absurd length"),
        ("p.json", json.dumps({"activities": [{}] * 50_001}), "more than the limit of 50,000"),
    ],
    ids=lambda value: value[:24],
)
def test_a_broken_file_gets_a_clear_message(read, name, text, words):
    """None reaches a traceback of the parser."""
    with pytest.raises(InputError, match=words):
        read(text, name)


def test_the_availability_of_a_lone_period_does_not_become_the_resources():
    stay = ccbm.Period(2, 30, availability=0.5)
    ann = ccbm.Resource("Ann", 1, periods=[stay], availability=0.8)
    project = ccbm.Project([ccbm.Activity("A", [ccbm.Mode(2, {"Ann": 1})])], resources=[ann])
    assert project_from_dict(project_to_dict(project)) == project
