"""What passes between the method and the solver's process."""

from collections.abc import Sequence
from typing import NamedTuple

from ccbm.engine.data import ProjectData
from ccbm.methods.milp.network import Steps


class Job(NamedTuple):
    """A model to build.

    Attributes
    ----------
    likely
        The duration of each mode in the baseline, by activity.
    durations
        A (modes, scenarios) array for each activity.
    late
        How many scenarios may end after D.
    least, most
        The bounds of D.
    included
        The scenarios that get variables. Leaving some out relaxes the model.
    """

    formulation: str
    data: ProjectData
    likely: Sequence[Sequence[int]]
    durations: Sequence[Steps]
    late: int
    least: int
    most: int
    included: Sequence[int]


class Solution(NamedTuple):
    """The modes, the pairs (i, j) with z = 1, and D."""

    modes: list[int]
    arcs: list[tuple[int, int]]
    delivery: int


class Answer(NamedTuple):
    """What a solver made of a job. No D below `bound` is feasible."""

    solution: Solution | None
    bound: int
    variables: int = 0
    constraints: int = 0
    cpu_seconds: float = 0
