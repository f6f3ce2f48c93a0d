"""What a planner could do without ccbm's search, for projects whose links are all finish to start."""

from collections import defaultdict
from collections.abc import Mapping
from graphlib import TopologicalSorter
from typing import Any

from ortools.sat.python import cp_model

import ccbm
from ccbm.engine import Run


def cp_sat(project: ccbm.Project, seconds: float) -> tuple[dict[str, str], list[str]] | None:
    """The modes of the shortest schedule that CP-SAT finds on all cores, and its activities by start."""
    model, horizon = (
        cp_model.CpModel(),
        sum(int(max(m.duration.likely for m in a.modes)) for a in project.activities),
    )
    end, uses = model.new_int_var(0, horizon, ""), defaultdict(list)
    starts, ends, spans, choices = {}, {}, {}, {}
    for a in project.activities:
        choices[a.id] = chosen = [model.new_bool_var("") for _ in a.modes]
        model.add_exactly_one(chosen)

        def of_mode(values: list[int], chosen: list[Any] = chosen) -> Any:
            variable = model.new_int_var_from_domain(cp_model.Domain.from_values(values), "")
            model.add(variable == sum(value * x for value, x in zip(values, chosen, strict=True)))
            return variable

        starts[a.id], ends[a.id] = model.new_int_var(0, horizon, ""), model.new_int_var(0, horizon, "")
        spans[a.id] = model.new_interval_var(
            starts[a.id], of_mode([int(m.duration.likely) for m in a.modes]), ends[a.id], ""
        )
        model.add(ends[a.id] <= end)
        for resource in project.resources:
            uses[resource.name].append(of_mode([int(m.demands.get(resource.name, 0)) for m in a.modes]))
    for link in project.links:
        model.add(ends[link.predecessor] <= starts[link.successor])
    for resource in project.resources:
        if resource.renewable:
            model.add_cumulative(list(spans.values()), uses[resource.name], int(resource.capacity))
        else:
            model.add(sum(uses[resource.name]) <= int(resource.capacity))
    model.minimize(end)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, Run().threads
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None
    modes = {
        a.id: m.name
        for a in project.activities
        for m, x in zip(a.modes, choices[a.id], strict=True)
        if solver.value(x)
    }
    return modes, _within_links(project, {id: solver.value(start) for id, start in starts.items()})


def latest_start(project: ccbm.Project) -> tuple[dict[str, str], list[str]]:
    """The modes of least resource usage that fit the budgets, and the activities by latest start."""
    rule = ccbm.solve(project, method="rule")
    durations = {row.id: row.finish - row.start for row in rule.activities}
    successors, starts = defaultdict(list), {}
    for link in project.links:
        successors[link.predecessor].append(link.successor)
    for id in reversed(rule.order):
        starts[id] = min((starts[after] for after in successors[id]), default=0) - durations[id]
    return {row.id: row.mode for row in rule.activities}, _within_links(project, starts)


def _within_links(project: ccbm.Project, starts: Mapping[str, float]) -> list[str]:
    """Ties keep the order of the links, which matters after an activity that takes no time."""
    sorter = TopologicalSorter(dict.fromkeys(project.index, ()))
    for link in project.links:
        sorter.add(link.successor, link.predecessor)
    return sorted(sorter.static_order(), key=starts.__getitem__)
