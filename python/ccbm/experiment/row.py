"""The record of one run."""

from dataclasses import dataclass, field

FAILED = "failed"

Key = tuple[str, str, str, int]


@dataclass(frozen=True, kw_only=True)
class Row:
    """One method on one project with one seed: a line of the results file. Times are in the project's unit.

    Attributes
    ----------
    collection, project
        The names of the file's folder and of the file. For a `Project`, "projects" and its name.
    status
        The plan's ("optimal" or "feasible"), "infeasible", "no plan" (none was found) or "failed".
    in_sample_delivery
        The date as the paper reports it: the method's own figure or, for a method that optimises the
        baseline, the quantile of 1,000 runs.
    delivery, interpolated_delivery, on_time_probability, baseline_duration, lower_bound
        The plan's. They come from fresh scenarios, the same for every method with this seed.
    seconds
        Wall-clock time on one thread, validation included and reading not.
    evaluations
        Episodes, candidate plans, nodes or solver rounds, of all phases.
    beta, budgets, time_limit, solver, scenarios, digest
        What the run was given. `digest` is a fingerprint of the project.
    error
        Why there is no plan.
    curve
        For a learner: (episode, best figure so far) at each improvement, and at the last episode.
    """

    collection: str
    project: str
    method: str
    seed: int
    status: str = FAILED
    in_sample_delivery: float | None = None
    delivery: float | None = None
    interpolated_delivery: float | None = None
    on_time_probability: float | None = None
    baseline_duration: float | None = None
    lower_bound: float | None = None
    seconds: float | None = None
    evaluations: int | None = None
    activities: int | None = None
    beta: float = 0.95
    budgets: bool = False
    time_limit: float | None = None
    solver: str = ""
    scenarios: int | None = None
    digest: str = ""
    error: str = ""
    curve: tuple[tuple[int, float], ...] = field(default=(), repr=False)
    ccbm_version: str = ""

    @property
    def key(self) -> Key:
        """What tells this run from all others."""
        return self.collection, self.project, self.method, self.seed
