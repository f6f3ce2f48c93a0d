"""An independent check of plans, and exact answers for small projects. It uses nothing of the engine.

It knows single-calendar projects whose time step is 1.
"""

from collections import Counter
from dataclasses import replace
from itertools import pairwise, permutations, product
from math import floor, prod

import numpy as np


def mode_of(plan, id):
    name = plan.activity(id).mode
    return next(mode for mode in plan.project.activity(id).modes if mode.name == name)


def held(plan, id):
    """The renewable units that an activity holds."""
    mode, renewable = mode_of(plan, id), {r.name for r in plan.project.resources if r.renewable}
    return {k: units for k, units in mode.demands.items() if k in renewable and mode.duration.pessimistic > 0}


def masses(duration):
    """The exact probability of each value of a rounded triangular or fixed duration."""
    low, peak, high = duration.optimistic, duration.likely, duration.pessimistic
    if low == high:
        return {floor(low + 0.5): 1.0}

    def share(x):
        x = min(max(x, low), high)
        if x < peak or peak == high:
            return (x - low) ** 2 / ((high - low) * (peak - low))
        return 1 - (high - x) ** 2 / ((high - low) * (high - peak))

    values = {v: share(v + 0.5) - share(v - 0.5) for v in range(floor(low), floor(high) + 2)}
    return {value: mass for value, mass in values.items() if mass > 1e-12}


def run_flow(project, order, arcs, durations, likely):
    """Starts and finishes. Durations are numbers or arrays, and `arcs` are (giver, receiver).

    Work whose finish is held back is placed for its `likely` duration.
    """
    starts, finishes = {}, {}
    for id in order:
        activity = project.activity(id)
        bounds = {"S": activity.earliest_start or 0, "F": activity.earliest_finish or 0}
        for link in (link for link in project.links if link.successor == id):
            event = (starts if link.type[0] == "S" else finishes)[link.predecessor]
            bounds[link.type[1]] = np.maximum(bounds[link.type[1]], event + link.lag)
        start = np.maximum(bounds["S"], bounds["F"] - likely[id]) + 0 * durations[id]
        for giver in (giver for giver, receiver in arcs if receiver == id):
            start = np.maximum(start, finishes[giver])
        starts[id], finishes[id] = start, np.maximum(start + durations[id], bounds["F"])
    return starts, finishes


def run_priority(plan, durations):
    """Starts and finishes in one scenario, stepping through time, with no look at what is to come."""
    project, starts, finishes = plan.project, {}, {}
    capacities = {r.name: r.capacity for r in project.resources}

    def may_start(id, now):
        activity, likely = project.activity(id), mode_of(plan, id).duration.likely
        for link in (link for link in project.links if link.successor == id):
            event = (starts if link.type[0] == "S" else finishes).get(link.predecessor)
            if event is None or now < event + max(link.lag - (likely if link.type[1] == "F" else 0), 0):
                return False
        for wait in (wait for wait in plan.waits if wait.waiter == id):
            if (starts if wait.type == "SS" else finishes).get(wait.awaited, now + 1) > now:
                return False
        busy = sum((Counter(held(plan, i)) for i in starts if finishes[i] > now), Counter())
        fits = all(busy[k] + units <= capacities[k] for k, units in held(plan, id).items())
        return fits and now >= max(activity.earliest_start or 0, (activity.earliest_finish or 0) - likely)

    def earliest_finish(id):
        links = (link for link in project.links if link.successor == id and link.type[1] == "F")
        bounds = ((starts if k.type[0] == "S" else finishes)[k.predecessor] + k.lag for k in links)
        return max([project.activity(id).earliest_finish or 0, *bounds])

    now = 0
    while len(starts) < len(plan.order):
        for id in plan.order:
            if id not in starts and may_start(id, now):
                starts[id], finishes[id] = now, max(now + durations[id], earliest_finish(id))
        now += 1
    return starts, finishes


def run(plan, durations):
    if plan.policy == "priority":
        return run_priority(plan, durations)
    likely = {id: mode_of(plan, id).duration.likely for id in plan.order}
    return run_flow(
        plan.project, plan.order, {(h.giver, h.receiver) for h in plan.handoffs}, durations, likely
    )


def exact_ends(plan):
    """The probability of each end, by enumeration."""
    tables = [masses(mode_of(plan, id).duration) for id in plan.order]
    ends = Counter()
    for scenario in product(*(table.items() for table in tables)):
        finishes = run(plan, {id: value for id, (value, _) in zip(plan.order, scenario, strict=True)})[1]
        ends[int(max(finishes.values()))] += prod(mass for _, mass in scenario)
    return ends


def exact_probability(plan, deadline):
    return sum(mass for end, mass in exact_ends(plan).items() if end <= deadline)


def resource_faults(plan):
    """Budgets, and for a flow policy the handoffs. This holds for any calendars and time step."""
    faults, ids = [], [activity.id for activity in plan.project.activities]
    if sorted(plan.order) != sorted(ids):
        return ["the order does not hold every activity once"]
    arcs = [(k.predecessor, k.successor) for k in plan.project.links]
    arcs += [(h.giver, h.receiver) for h in plan.handoffs] + [(w.awaited, w.waiter) for w in plan.waits]
    faults += [f"{j} is before {i}" for i, j in arcs if plan.order.index(i) >= plan.order.index(j)]
    for resource in plan.project.resources:
        if not resource.renewable:
            used = sum(mode_of(plan, id).demands.get(resource.name, 0) for id in ids)
        elif plan.policy == "flow":
            flows, used = [h for h in plan.handoffs if h.resource == resource.name], 0
            for id in ids:
                need = held(plan, id).get(resource.name, 0)
                taken = sum(h.units for h in flows if h.receiver == id)
                used += need - taken
                if max(taken, sum(h.units for h in flows if h.giver == id)) > need + 1e-9:
                    faults.append(f"{id} passes more {resource.name} than it holds")
        else:
            used = max(held(plan, id).get(resource.name, 0) for id in ids)
        if used > resource.capacity + 1e-9:
            faults.append(f"{resource.name} is exceeded")
    return faults


def baseline_faults(plan):
    likely = {id: mode_of(plan, id).duration.likely for id in plan.order}
    starts, finishes = run(plan, likely)
    faults = [
        f"{a.id} is misplaced"
        for a in plan.activities
        if (a.start, a.finish) != (starts[a.id], finishes[a.id])
    ]
    if plan.policy == "flow":
        for activity in plan.activities:
            # Total float, by its meaning: the delay that the end just bears.
            for delay, bears in ((activity.total_float, True), (activity.total_float + 1, False)):
                if (_end_if_delayed(plan, activity, delay, likely) == plan.baseline_duration) != bears:
                    faults.append(f"{activity.id} has the wrong float")
    faults += [f"{a.id} is wrongly critical" for a in plan.activities if a.critical != (a.total_float == 0)]
    return faults + ([] if plan.critical_chain else ["nothing is critical"])


def _end_if_delayed(plan, activity, delay, likely):
    later = replace(plan.project.activity(activity.id), earliest_start=activity.start + delay)
    activities = [later if other.id == activity.id else other for other in plan.project.activities]
    arcs = {(h.giver, h.receiver) for h in plan.handoffs}
    return max(
        run_flow(replace(plan.project, activities=activities), plan.order, arcs, likely, likely)[1].values()
    )


def date_faults(plan, scenarios=1_500):
    rng, tables = np.random.default_rng(1), {id: masses(mode_of(plan, id).duration) for id in plan.order}
    count = scenarios if plan.policy == "flow" else scenarios // 10
    durations = {
        id: rng.choice(list(t), count, p=np.array(list(t.values())) / sum(t.values()))
        for id, t in tables.items()
    }
    if plan.policy == "flow":
        ends = np.max(list(run(plan, durations)[1].values()), axis=0)
    else:
        ends = np.array(
            [max(run(plan, {id: d[s] for id, d in durations.items()})[1].values()) for s in range(count)]
        )
    noise, on_time = 5 * (plan.beta * (1 - plan.beta) / count) ** 0.5, (ends <= plan.delivery).mean()
    faults = [] if on_time >= plan.beta - noise else [f"the delivery is met in {on_time:.0%} only"]
    return faults + (
        [] if (ends < plan.delivery).mean() <= plan.beta + noise else ["the delivery is too late"]
    )


def faults(plan):
    """Everything that is wrong with a plan."""
    found = [] if plan.method == "as-is" else resource_faults(plan)
    if plan.lower_bound is not None and plan.lower_bound > plan.delivery:
        found.append("the lower bound is above the delivery")
    return found or baseline_faults(plan) + date_faults(plan)


def overloads(plan, starts, finishes):
    """The resources that a schedule overloads. Times may be of any kind that can be compared."""
    times = sorted({*starts.values(), *finishes.values()})
    return {
        resource.name
        for resource in plan.project.resources
        for now, _ in pairwise(times)
        if sum(held(plan, id).get(resource.name, 0) for id in starts if starts[id] <= now < finishes[id])
        > resource.capacity + 1e-9
    }


def choice_faults(plan):
    """Activities whose people cannot be shared out among the demands of their mode, one unit at a time."""
    resources = {r.name: r for r in plan.project.resources}

    def can(name, demand):
        return any(word == name or word in resources[name].skills for word in demand.split(" or "))

    def units(demands):
        return [
            k for k, n in demands.items() for _ in range(n) if k not in resources or resources[k].renewable
        ]

    faults = []
    for row in plan.activities:
        mode = mode_of(plan, row.id)
        asked, given = units(mode.demands), units(row.resources)
        fits = len(asked) == len(given) and any(all(map(can, own, asked)) for own in set(permutations(given)))
        if not fits and mode.duration.pessimistic > 0 and not plan.project.activity(row.id).is_finished:
            faults.append(f"{row.id} has the wrong people")
    return faults


def presence_faults(stepper, times):
    """In one run of the stepper: who works while absent, and who is held by more work than they can do."""
    plan, faults = stepper.plan, set()
    for tick in range(max(finish for _, finish in times.values())):
        running = [
            plan.project.activity(id) for id, (start, finish) in times.items() if start <= tick < finish
        ]
        for resource in plan.project.resources:
            held = {a: plan.activity(a.id).resources.get(resource.name, 0) for a in running}
            if sum(held.values()) > resource.capacity:
                faults.add(f"{resource.name} is double-booked")
            working = sum(units for a, units in held.items() if units and stepper.works(a, tick))
            if working > stepper.present(resource, tick):
                faults.add(f"{resource.name} works while absent")
    return sorted(faults)
