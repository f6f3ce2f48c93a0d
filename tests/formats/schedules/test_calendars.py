"""The engine's calendars against a step-by-step reference, and against days counted one by one."""

from datetime import timedelta

import pytest

from ccbm.engine import Engine, Stream
from ccbm.methods.as_is import links_only
from tests.formats.schedules.files import (
    HOLIDAYS,
    dates,
    march,
    ms_network,
    p6,
    p6_calendar,
    p6_link,
    p6_network,
    p6_task,
    read,
)
from tests.formats.schedules.reference import forward_pass


@pytest.mark.parametrize("make", [p6_network, ms_network])
@pytest.mark.parametrize("seed", range(4))
def test_baseline_and_every_scenario_follow_the_calendars(make, seed):
    """On three calendars, with all link types and leads, the engine's times are the reference's."""
    engine = Engine(read(make(40, seed)))
    policy = links_only(engine)
    assert len(engine.data.calendars) == 3
    assert tuple(engine.baseline(policy)[:2]) == forward_pass(engine.data)
    sample = engine.sample(policy, 10, seed, Stream.FRESH)
    for durations, starts, finishes in zip(*(times.T.tolist() for times in sample), strict=True):
        assert (starts, finishes) == forward_pass(engine.data, durations)


def test_a_long_chain_ends_on_the_day_that_counting_gives():
    """Weekday and six-day work in turn, for years, passes every weekend and holiday."""
    calendars = [p6_calendar(id, range(2, 6 + id), exceptions=dict.fromkeys(HOLIDAYS, ())) for id in (1, 2)]
    tasks = [p6_task(i, 17, clndr_id=1 + i % 2) for i in range(120)]
    day = march(1).date() - timedelta(1)
    for i in range(120 * 17):
        day += timedelta(1)
        while day in HOLIDAYS or day.weekday() >= 5 + i // 17 % 2:
            day += timedelta(1)
    found = dates(read(p6(tasks, [p6_link(i, i + 1) for i in range(119)], calendars)))
    assert found["A119"][1].date() == day


def test_both_formats_give_one_network_the_same_dates():
    """On one calendar the two readers agree with each other."""
    from_p6, from_ms = (
        list(dates(read(make(60, 5, calendars=1))).values()) for make in (p6_network, ms_network)
    )
    assert from_p6 == from_ms
