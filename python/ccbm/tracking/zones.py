"""The zones of the fever chart, from the plan's own chance of being on time.

At points along the baseline, the work left is simulated. If it ends by Q with some chance, then a
project that reaches this point late by up to (promise - Q) is on time with at least that chance.
"""

from ccbm.engine import Engine, Run, Stream
from ccbm.methods.carrying import carried_over
from ccbm.model import Plan
from ccbm.model.actuals import ProgressReport, with_actuals
from ccbm.model.entry import Entry
from ccbm.model.history import ZoneEdge
from ccbm.model.plan import lineage_of
from ccbm.model.promise import Promise

_SCENARIOS = 4_096
_MOST_POINTS, _FEWEST_POINTS = 20, 4
_ALL_ACTIVITIES = 6_000  # over all the points


def fever_zones(plan: Plan, threads: int | None = None) -> tuple[ZoneEdge, ...]:
    """The edges from the start of the chain to its end. Up to a replan they are the earlier plan's."""
    lineage = lineage_of(plan)
    edges = _edges_ahead(plan, lineage.promise.on(plan.project.timeline), Run(plan.seed, threads))
    return (*(edge for edge in lineage.zones if edge.chain_done < edges[0].chain_done), *edges)


def _edges_ahead(plan: Plan, promise: Promise, run: Run) -> list[ZoneEdge]:
    project, timeline, engine = plan.project, plan.project.timeline, Engine.of(plan)
    starts, finishes, *_ = engine.baseline(engine.policy_of(plan))
    first, last, moment = timeline.now, max(finishes), timeline.moment
    points = min(max(_ALL_ACTIVITIES // len(starts), _FEWEST_POINTS), _MOST_POINTS)
    edges: dict[float, ZoneEdge] = {}
    for now in sorted({first + (last - first) * k // points for k in range(points)} if last > first else ()):
        entries = tuple(
            Entry(a.id, None if a.progress else moment(start), moment(finish) if finish <= now else None)
            for a, start, finish in zip(project.activities, starts, finishes, strict=True)
            if start < now and not a.is_finished
        )
        as_of = project.status_date if now == first and project.status_date is not None else moment(now)
        engine, policy = carried_over(plan, with_actuals(plan, project, ProgressReport(entries), as_of)[0])
        projected = timeline.time(max(engine.baseline(policy).finishes))
        ends = engine.simulate(policy, _SCENARIOS, run, Stream.OTHER)
        room = promise.buffer + projected
        green, red = (round(room - ends.interpolated(share), 6) for share in (promise.green, promise.red))
        done = round(promise.chain_done(timeline.time(now), projected), 6)
        edges[done] = ZoneEdge(done, green, red)
    edges[1] = ZoneEdge(1, promise.buffer, promise.buffer)
    return sorted(edges.values())
