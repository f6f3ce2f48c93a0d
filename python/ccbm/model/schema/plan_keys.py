"""The keys of a plan file. Those that are derived are there for other programs, and are not read."""

from typing import Any

from ccbm import limits
from ccbm.model.numbers import is_number
from ccbm.model.schema.kinds import (
    BOOLEAN,
    COUNT,
    DATETIME,
    DAY,
    MOMENT,
    NUMBER,
    TEXT,
    WRONG,
    Key,
    ListOf,
    MapOf,
    Record,
    Scalar,
    choice,
)
from ccbm.model.schema.project_keys import ALLOWANCE, DETAILS
from ccbm.model.targets import KINDS

FORMAT = "ccbm-plan"
VERSION = 2


def _pair(value: Any) -> Any:
    is_pair = isinstance(value, list | tuple) and len(value) == 2 and all(map(is_number, value))
    return tuple(value) if is_pair else WRONG


_PAIR = Scalar(
    "a pair of numbers", {"type": "array", "items": {"type": "number"}, "minItems": 2, "maxItems": 2}, _pair
)
_ACTIVITY = Record(
    {
        "id": Key(TEXT, "The activity.", True),
        "mode": Key(TEXT, "The name of its chosen mode.", True),
        "start": Key(NUMBER, "In the baseline.", True),
        "finish": Key(NUMBER, "In the baseline.", True),
        "critical": Key(BOOLEAN, "Whether it has no total float.", True),
        "feeding_buffer": Key(NUMBER, "The free float of an activity that feeds the critical chain.", True),
        "total_float": Key(NUMBER, "How far it can slip without moving the baseline's end.", True),
        "start_date": Key(DATETIME, "If the project has a start date."),
        "finish_date": Key(DATETIME, "If the project has a start date."),
        "resources": Key(MapOf(TEXT, NUMBER), "Who or what does it, after any choice among people."),
        "lots": Key(MapOf(TEXT, ListOf(NUMBER)), "For a crew whose size changes, its units of each lot."),
    },
    label="id",
    lenient=True,
)
_HANDOFF = Record(
    {
        "from": Key(TEXT, "The activity that gives.", True),
        "to": Key(TEXT, "The activity that waits for the units.", True),
        "resource": Key(TEXT, "A renewable resource.", True),
        "units": Key(NUMBER, "How many pass.", True),
        "lot": Key(COUNT, "For a crew whose size changes, the lot of those units: by default 0."),
    },
    lenient=True,
)
_WAIT = Record(
    {
        "from": Key(TEXT, "The activity that is awaited.", True),
        "to": Key(TEXT, "The activity that is passed over meanwhile.", True),
        "type": Key(choice("FS", "SS"), "Whether it waits for the other's finish or its start.", True),
    },
    lenient=True,
)
_VERSION = Scalar("1 or 2", {"enum": [1, 2]}, lambda value: value if value in (1, 2) else WRONG)
TARGET = Record(
    {
        "id": Key(TEXT, "The activity, or the name of the project.", True),
        "name": Key(TEXT, "What people call it.", True),
        "kind": Key(choice(*KINDS), "What it is.", True),
        "due": Key(MOMENT, "When it is due, if it is."),
        "weight": Key(NUMBER, "How much it counts."),
        "on_time_probability": Key(NUMBER, "Of meeting its due date or, without one, its delivery.", True),
        "delivery": Key(NUMBER, "The earliest time that it meets with probability beta.", True),
        "delivery_date": Key(DAY, "Its day, if the project has a start date."),
        "delivery_moment": Key(DATETIME, "Its date and time."),
        "baseline": Key(NUMBER, "Its finish on likely durations.", True),
        "baseline_date": Key(DATETIME, "If the project has a start date."),
        "buffer": Key(NUMBER, "Derived: its delivery less its baseline."),
        "start": Key(NUMBER, "For a project: the latest start that costs no target its date."),
        "start_date": Key(DATETIME, "If the project has a start date."),
        "finished": Key(BOOLEAN, "Whether it has happened."),
        "warning": Key(TEXT, "If its due date is not kept, what drives its date."),
        "chain": Key(
            ListOf(TEXT, limits.ACTIVITIES), "The activities that set its baseline, by their start."
        ),
    },
    label="id",
    lenient=True,
)
_SIMULATION = Record(
    {
        "scenarios": Key(COUNT, "Derived: the sum of the counts."),
        "time_step": Key(NUMBER, "The length of a step, in the project's unit.", True),
        "steps": Key(ListOf(COUNT), "The ends that occurred, rising, in steps.", True),
        "ends": Key(ListOf(NUMBER), "Derived: the same ends in the project's unit."),
        "counts": Key(ListOf(COUNT), "How many scenarios had each end.", True),
        "worst_step": Key(COUNT, "The step that no scenario can pass, if there is one."),
        "unbounded": Key(TEXT, "Why there is no such step."),
        "stranded_step": Key(COUNT, "An end at or after this step means that someone left work unfinished."),
    },
    lenient=True,
)
_PHASE = Record(
    {
        "name": Key(TEXT, "The method of this phase.", True),
        "delivery": Key(NUMBER, "Its best figure, on its own scenarios.", True),
        "evaluations": Key(COUNT, "Episodes, candidate plans or nodes.", True),
        "curve": Key(ListOf(_PAIR), "Pairs of the evaluations so far and the delivery."),
    },
    lenient=True,
)
_COST = Record(
    {
        "baseline": Key(NUMBER, "On the likely durations, if no risk happens.", True),
        "mean": Key(NUMBER, "The average of the fresh scenarios.", True),
        "at_beta": Key(NUMBER, "The least amount that is enough with probability beta.", True),
        "joint_probability": Key(NUMBER, "The chance of both the delivery and no more than at_beta.", True),
        "percentiles": Key(ListOf(NUMBER, 99), "The 1st to the 99th.", True),
    },
    lenient=True,
)
_PROJECT = Scalar(
    "a project", {"$ref": "#/$defs/project"}, lambda value: value if isinstance(value, dict) else WRONG
)

PLAN = Record(
    {
        "format": Key(choice(FORMAT), "Says what the file is.", True),
        "version": Key(_VERSION, "Of the format.", True),
        "ccbm_version": Key(TEXT, "The version of ccbm that made the plan."),
        "beta": Key(NUMBER, "The confidence that was asked.", True),
        "method": Key(TEXT, "The method that made the plan.", True),
        "policy": Key(choice("flow", "priority"), "How the plan is executed.", True),
        "deterministic": Key(BOOLEAN, "Whether the baseline was optimised, and not the delivery."),
        "seed": Key(COUNT, "Of the method and of the fresh scenarios.", True),
        "status": Key(choice("optimal", "feasible", "interrupted"), "What is known of the plan.", True),
        "lower_bound": Key(NUMBER, "No plan delivers earlier: after a try at a proof, no flow plan."),
        "unit": Key(TEXT, "Derived: the unit of all times, which count from day 0."),
        "delivery": Key(NUMBER, "The earliest time that is met with probability beta.", True),
        "delivery_date": Key(DAY, "Derived: its date, if the project has a start date."),
        "delivery_interval": Key(_PAIR, "Derived: its 95% confidence interval."),
        "interpolated_delivery": Key(NUMBER, "Derived: the delivery without its jumps by whole steps."),
        "on_time_probability": Key(NUMBER, "Derived: the share of fresh scenarios that meet the delivery."),
        "on_time_interval": Key(_PAIR, "Derived: its 95% confidence interval."),
        "allowance": Key(ALLOWANCE, "The allowance that the dates include, or null."),
        "in_sample_delivery": Key(NUMBER, "The method's own figure.", True),
        "baseline_duration": Key(NUMBER, "Derived: the end on likely durations."),
        "project_buffer": Key(NUMBER, "Derived: the delivery less the baseline duration."),
        "critical_chain": Key(ListOf(TEXT), "Derived: the critical activities, by their start."),
        "objective": Key(choice("date", "cost"), "Derived: what was minimised."),
        "cost": Key(_COST, "What the plan costs, if the project has costs."),
        "mitigations": Key(ListOf(TEXT), "Derived: the mitigations that the project has marked as bought."),
        "ignore_due": Key(BOOLEAN, "Whether due dates were only reported."),
        "due_probability": Key(NUMBER, "The chance of keeping all the open due dates together."),
        "due_cost": Key(NUMBER, "What steering by due dates costs the delivery, or a portfolio's mean."),
        "targets": Key(ListOf(TARGET, limits.TARGETS), "Projects, milestones and due activities."),
        "assumptions": Key(ListOf(TEXT), "Derived: the project's assumptions and the plan's notes."),
        "notes": Key(ListOf(TEXT), "What the method has to say."),
        "details": Key(DETAILS, "Figures that only this method has."),
        "activities": Key(ListOf(_ACTIVITY, limits.ACTIVITIES), "The baseline.", True),
        "order": Key(ListOf(TEXT, limits.ACTIVITIES), "All ids, after their predecessors and givers.", True),
        "handoffs": Key(ListOf(_HANDOFF), "Units that no handoff supplies come from the pool.", True),
        "waits": Key(ListOf(_WAIT, limits.LINKS), "Of a priority policy. A file with any has version 2."),
        "simulation": Key(_SIMULATION, "The ends of the fresh scenarios, before any allowance.", True),
        "history": Key(ListOf(_PHASE), "The phases of the method."),
        "project": Key(_PROJECT, "The project, as in a project file.", True),
    },
    lenient=True,
)
