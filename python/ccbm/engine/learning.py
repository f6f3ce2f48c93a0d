"""The settings of Monte Carlo control."""

from dataclasses import dataclass

from ccbm.errors import InputError
from ccbm.model.numbers import count_faults, is_number


@dataclass(frozen=True)
class Learning:
    """Settings of the paper's learner. The defaults are the paper's.

    Parameters
    ----------
    update
        "rl1" averages an action's rewards (Algorithm 6), and "rl2" moves by `alpha` (Algorithm 7).
    epsilon
        The probability of a random action.
    start_actions
        Start-time actions for each mode.
    runs
        Scenarios for each reward.
    episodes
        How many more to run once every action has been tried: by default 1,000, and 2,000 from
        100 activities on.
    max_episodes
        Stop here in any case.

    Examples
    --------
    >>> Learning(update="rl2").alpha
    0.1
    """

    update: str = "rl1"
    epsilon: float = 0.1
    alpha: float = 0.1
    start_actions: int = 10
    runs: int = 1000
    episodes: int | None = None
    max_episodes: int | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "update", str(self.update).lower())
        faults = [] if self.update in ("rl1", "rl2") else [f'update is "{self.update}"; use "rl1" or "rl2"']
        if not (is_number(self.epsilon) and 0 <= self.epsilon <= 1):
            faults.append(f"epsilon is {self.epsilon!r}; give a number from 0 to 1")
        if not (is_number(self.alpha) and 0 < self.alpha <= 1):
            faults.append(f"alpha is {self.alpha!r}; give a number above 0 and at most 1")
        for name, least, most in (
            ("start_actions", 1, 100),
            ("runs", 1, 1_000_000),
            ("episodes", 0, 10_000_000),
            ("max_episodes", 1, 10_000_000),
        ):
            value = getattr(self, name)
            optional = value is None and name.endswith("episodes")
            faults += [] if optional else count_faults(name, value, least, most)
        if faults:
            raise InputError(faults)
