"""A forward pass that walks the calendars step by step, to hold against the engine's tables."""

from bisect import bisect_left
from graphlib import TopologicalSorter

from ccbm.engine.data import ONLY_ORDER


class Steps:
    """The working steps of one calendar, listed one by one as far as they are needed."""

    def __init__(self, calendar):
        periods, self.listed, self.cycle = calendar
        self.steps = [step for begin, end in periods for step in range(begin, end)]
        self.week = [step - self.listed for step in self.steps if step >= self.listed - self.cycle]

    def extend(self):
        self.listed += self.cycle
        self.steps += [self.listed + step for step in self.week]

    def worked(self, time):
        while self.listed < time:
            self.extend()
        return bisect_left(self.steps, time)

    def begin(self, number):
        while len(self.steps) <= number:
            self.extend()
        return self.steps[number]


class EveryStep:
    def worked(self, time):
        return time

    def begin(self, number):
        return number


def forward_pass(data, durations=None):
    """The starts and finishes of the first modes, with resources ignored."""
    calendars = [Steps(calendar) for calendar in data.calendars] or [EveryStep()]
    durations = durations or [activity.modes[0].shape.likely for activity in data.activities]
    into = {j: [] for j in range(len(data.activities))}
    for link in data.links:
        if link.lag != ONLY_ORDER:
            into[link.successor].append(link)
    starts, finishes = [0] * len(into), [0] * len(into)
    for j in TopologicalSorter(
        {j: [k.predecessor for k in links] for j, links in into.items()}
    ).static_order():
        activity, duration = data.activities[j], durations[j]
        bounds = {False: activity.earliest_start, True: activity.earliest_finish}
        for link in into[j]:
            time = (starts if link.from_start else finishes)[link.predecessor]
            if link.lag:
                worked = calendars[link.calendar].worked(time) + link.lag
                ends = link.lag > 0  # a lag lands at the end of a working step, and a lead at its beginning
                time = calendars[link.calendar].begin(worked - ends) + ends if worked > 0 else 0
            bounds[link.to_finish] = max(bounds[link.to_finish], time)
        own = calendars[activity.calendar]
        if duration:
            first = max(own.worked(bounds[False]), own.worked(bounds[True]) - activity.modes[0].shape.likely)
            last = max(first + duration, own.worked(bounds[True])) - 1
            starts[j], finishes[j] = own.begin(first), own.begin(last) + 1
        else:
            time = max(bounds.values())
            starts[j] = finishes[j] = own.begin(own.worked(time)) if activity.starts_work else time
    return starts, finishes
