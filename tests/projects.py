"""Hypothesis strategies for valid projects."""

from dataclasses import replace
from datetime import date, timedelta

from hypothesis import strategies as st

from ccbm import (
    Activity,
    Calendar,
    CommonCause,
    Duration,
    Link,
    Mode,
    Period,
    Progress,
    Project,
    Resource,
    Risk,
    Weather,
)

START = date(2027, 3, 1)
CALENDARS = (
    Calendar.weekly(["mon", "tue", "wed", "thu", "fri", "sat", "sun"], name="Seven"),
    Calendar.weekly(["tue", "sat"], [START + timedelta(8)], name="Two"),
    Calendar.elapsed(),
)

estimates = st.lists(st.integers(0, 6), min_size=3, max_size=3).map(sorted) | st.just([0, 0, 0])


@st.composite
def projects(draw, most=7, types=("FS", "FS", "SS", "FF", "SF"), calendars=False):
    """Any links, leads, zero durations, earliest times, modes above a capacity, and a feasible budget."""
    count, capacities = (
        draw(st.integers(1, most)),
        {"A": draw(st.integers(1, 4)), "B": draw(st.integers(1, 3))},
    )
    calendar = st.sampled_from([None, *(c.name for c in CALENDARS)]) if calendars else st.none()
    sometimes = st.none() | st.none() | st.integers(0, 8)
    activities = []
    for j in range(count):
        modes = [
            Mode(
                draw(estimates),
                {k: draw(st.integers(0, units + (m > 0))) for k, units in capacities.items()}
                | {"Cost": draw(st.integers(0, 5))},
            )
            for m in range(draw(st.integers(1, 3)))
        ]
        times = {
            "earliest_start": draw(sometimes),
            "earliest_finish": draw(sometimes) if "FF" in types else None,
        }
        activities.append(Activity(f"a{j}", modes, calendar=draw(calendar), **times))
    pairs = draw(
        st.lists(st.tuples(st.integers(0, count - 1), st.integers(0, count - 1)), max_size=count + 2)
    )
    lags = st.just(0) | st.integers(-4, 4)
    links = [
        Link(
            f"a{min(pair)}",
            f"a{max(pair)}",
            draw(st.sampled_from(types)),
            draw(lags),
            calendar=draw(calendar),
        )
        for pair in pairs
        if pair[0] != pair[1]
    ]
    budget = sum(activity.modes[0].demands.get("Cost", 0) for activity in activities) + draw(
        st.integers(0, 3)
    )
    resources = [*(Resource(*pair) for pair in capacities.items()), Resource("Cost", budget, renewable=False)]
    dated = {"start": START, "calendars": CALENDARS} if calendars else {}
    return Project(draw(st.permutations(activities)), links, resources, **dated)


HALF_DAY_CALENDARS = (*CALENDARS[:2], Calendar("Mornings", (((480, 720),),) * 6 + ((),)))


@st.composite
def running_projects(draw, most=7):
    """Dated projects with any links, calendars, risks and causes, and progress in any order."""
    project = draw(projects(most))
    names = [None, *(calendar.name for calendar in HALF_DAY_CALENDARS)]
    calendar = st.sampled_from(names) if draw(st.booleans()) else st.none()
    today = draw(st.integers(0, 16))

    def day(number):
        return None if number is None else START + timedelta(number)

    def progress():
        first, last = sorted(draw(st.tuples(st.integers(0, today), st.integers(0, today))))
        left = st.none() | estimates.map(lambda points: Duration(*points))
        running = Progress(day(first), remaining=draw(left))
        return draw(st.sampled_from([None, None, running, Progress(day(first), day(last))]))

    activities = [
        replace(
            activity,
            earliest_start=day(activity.earliest_start),
            earliest_finish=day(activity.earliest_finish),
            calendar=draw(calendar),
            starts_work=draw(st.booleans()),
            progress=progress(),
        )
        for activity in project.activities
    ]
    group = st.lists(st.sampled_from(list(project.index)), min_size=1, max_size=4)
    return replace(
        project,
        activities=activities,
        links=[replace(link, calendar=draw(calendar)) for link in project.links],
        start=START,
        time_step=0.5,
        calendars=HALF_DAY_CALENDARS,
        status_date=day(today),
        retained_logic=draw(st.booleans()),
        risks=[Risk(f"r{r}", 0.3, draw(estimates), draw(group)) for r in range(draw(st.integers(0, 2)))],
        common_causes=[CommonCause(f"c{c}", 0.4, draw(group)) for c in range(draw(st.integers(0, 2)))],
    )


@st.composite
def team_projects(draw, most=6, leavers=True, **links):
    """People with skills, leave, part time and weeks of their own, a crew that changes, and any links."""
    project = draw(projects(most, **links))

    def day():
        return START + timedelta(draw(st.integers(0, 24)))

    def span(units=None):
        return Period(*sorted((day(), day())), units)

    def person(name, skills):
        times = [[], [], [Period(day())], *[[Period(until=day())]] * (leavers and name == "Cy")]
        return Resource(
            name,
            1,
            skills=skills,
            periods=draw(st.sampled_from(times)),
            leave=[span() for _ in range(draw(st.integers(0, 2)))],
            workweek=draw(st.sampled_from([None, None, ["mon", "tue", "wed"], ["tue", "wed", "sat"]])),
            availability=draw(st.sampled_from([1, 1, 0.5])),
        )

    people = [person("Ann", ["X", "Y"]), person("Bob", ["X"]), person("Cy", ["X", "Y"])]
    crew = Resource(
        "Crew", 3, periods=[Period(units=draw(st.integers(0, 3))), Period(day())], leave=[span(1)]
    )
    asks = [
        {},
        {"X": 1},
        {"X": 1},
        {"X": 2},
        {"X": 1, "Y": 1},
        {"Ann": 1},
        {"Bob": 1, "X": 1},
        {"Bob or Cy": 1},
    ]
    asks += [{"Crew": 1}, {"Crew": 2}, {"Crew": 3, "Y": 1}, {"Crew or Y": 2}, {"A": 1, "X": 1}]
    activities = [
        replace(
            activity,
            modes=[
                replace(mode, demands={"Cost": mode.demands.get("Cost", 0), **draw(st.sampled_from(asks))})
                for mode in activity.modes
            ],
            earliest_start=None if activity.earliest_start is None else day(),
            earliest_finish=None if activity.earliest_finish is None else day(),
            calendar=draw(st.sampled_from([None, None, None, "Seven"])),
        )
        for activity in project.activities
    ]
    return replace(
        project,
        activities=activities,
        resources=[*project.resources, *people, crew],
        start=START,
        time_step=0.5,
        calendar=Calendar.weekly(holidays=[START + timedelta(9)]),
        calendars=CALENDARS[:1],
    )


@st.composite
def with_register(draw, projects):
    """One of these projects with risks of every kind, work that may not happen, and weather."""
    project = draw(projects)
    group = st.lists(st.sampled_from(list(project.index)), min_size=1, max_size=4)
    risks = [
        Risk("Driver", 0.5, (-0.2, 0.1, 0.6), draw(group), relative=True),
        Risk("Saving", 0.5, (1, 2, 4), draw(group), type="opportunity"),
        Risk("Strike", 0.5, 5, draw(group), applies="shared"),
    ]
    conditions = st.sampled_from([{}, {}, {}, {"probability": 0.5}, {"condition": "Strike"}])
    weather = [Weather("Rain", 0.3, draw(group)), Weather("Wind", 0.5, draw(group), ["Mar"])]
    activities = [replace(activity, **draw(conditions)) for activity in project.activities]
    return replace(project, activities=activities, risks=risks, weather=weather[: draw(st.integers(0, 2))])
