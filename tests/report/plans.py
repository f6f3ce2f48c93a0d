"""Plans of every awkward kind, for the tests of figures and of the report."""

from dataclasses import replace
from datetime import date
from functools import cache

import ccbm
from ccbm import Activity, Calendar, Link, Mode, Progress, Project, Resource, Risk
from ccbm.experiment.generator import generate
from ccbm.model import Source
from tests.support import radar

NAMES = ["<script>alert(1)</script>", "R&D &amp; co", "$x_{ and $y^", "设计与施工", r"\$5 {{ 7*7 }} </td>"]
MONDAY = date(2027, 3, 1)


def awkward_names():
    """Each name is that of an activity, a mode, a resource and a risk, and one is the project's."""
    activities = [
        Activity(f"a{k}", [Mode((2, 4, 9), dict.fromkeys(NAMES, 1), name), Mode(30)], name)
        for k, name in enumerate(NAMES)
    ]
    risks = [Risk(name, 0.4, 5, ["a0"]) for name in NAMES]
    return Project(activities, resources=dict.fromkeys(NAMES, 1), name=NAMES[0], risks=risks, notes=NAMES)


def lifts(**more):
    """Two lifts that share one crane."""
    activities = [Activity(id, [Mode((1, 2, 6), {"Crane": 1})], f"Lift {id}") for id in "AB"]
    return Project(activities, resources={"Crane": 1}, **more)


def under_way():
    activities = [
        Activity("kick-off", [Mode(0)], starts_work=True, progress=Progress(0, 0)),
        Activity("dig", [Mode((2, 3, 6), {"Crew": 1})], progress=Progress(0, 4)),
        Activity("pour", [Mode((2, 3.5, 8), {"Crew": 1.5, "Cost": 900})], progress=Progress(4)),
        Activity("cure", [Mode((5, 7, 9))], calendar="Elapsed"),
        Activity("fence", [Mode((0.5, 1.25, 3), {"Crew": 1})]),
        Activity("open", [Mode(0)]),
    ]
    links = [("kick-off", "dig"), ("dig", "pour"), ("pour", "cure"), ("cure", "open"), Link("fence", "open")]
    resources = [Resource("Crew", 2), Resource("Cost", 1_000, renewable=False)]
    return Project(activities, links, resources, start=MONDAY, status_date=5, calendars=[Calendar.elapsed()])


def tower(floors=30):
    """Two wings, each with some floors of three activities in a row."""
    places = [(wing, f"Floor {floor}") for wing in ("East wing", "West wing") for floor in range(floors)]
    activities = [
        Activity(f"{at}-{k}", [Mode((1, 2, 4))], name, outline=("Tower", *place))
        for at, place in enumerate(places)
        for k, name in enumerate(("Frame", "Plaster", "Paint"))
    ]
    links = [(f"{at}-{k}", f"{at}-{k + 1}") for at in range(len(places)) for k in range(2)]
    return Project(activities, links, start=MONDAY)


def one(duration, **more):
    return Project([Activity("A", [Mode(duration)])], **more)


_MAKERS = {
    "radar": lambda: ccbm.train(radar(), threads=1),
    "names": lambda: ccbm.evaluate(awkward_names()),
    "dated": lambda: ccbm.evaluate(replace(radar(), start=MONDAY)),
    "under way": lambda: ccbm.evaluate(under_way()),
    "negative buffer": lambda: ccbm.evaluate(one((1, 9, 10)), beta=0.1),
    "certain": lambda: ccbm.evaluate(lifts(), beta=1),
    "extreme beta": lambda: ccbm.evaluate(lifts(), beta=0.9975),
    "priority": lambda: ccbm.evaluate(lifts(), policy="priority"),
    "as-is": lambda: ccbm.solve(lifts(), method="as-is"),
    "from P6": lambda: ccbm.evaluate(lifts(start=MONDAY, source=Source("site.xer", "xer"))),
    "deterministic": lambda: ccbm.solve(lifts(), deterministic=True, effort=0.1, threads=1),
    "interrupted": lambda: replace(ccbm.evaluate(lifts()), status="interrupted"),
    "one milestone": lambda: ccbm.evaluate(one(0, start=MONDAY)),
    "no uncertainty": lambda: ccbm.evaluate(one(5)),
    "hours": lambda: ccbm.evaluate(one((0.5, 1.5, 4), unit="hour", start=MONDAY)),
    "decades": lambda: ccbm.evaluate(one((900, 1_500, 4_000), unit="week", start=MONDAY)),
    "outline": lambda: ccbm.evaluate(tower()),
    "many": lambda: ccbm.solve(generate(200), method="rule", deterministic=True, threads=1),
}
KINDS = list(_MAKERS)


@cache
def plan_of(kind):
    return _MAKERS[kind]()
