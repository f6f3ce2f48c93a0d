"""Hypothesis strategies for valid projects."""

from datetime import date, timedelta

from hypothesis import strategies as st

from ccbm import Activity, Calendar, Link, Mode, Project, Resource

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
