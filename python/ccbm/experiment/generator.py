"""Seeded random projects, in the manner of PSPLIB."""

from collections.abc import Sequence
from math import isqrt
from random import Random

from ccbm import limits
from ccbm.errors import InputError
from ccbm.model import Activity, Duration, Link, Mode, Project, Resource
from ccbm.model.numbers import is_number
from ccbm.model.usage import peak_use

_SPREAD = (0.5, 2.25)  # as in the paper
_MOST = 10  # the largest likely duration, demand and cost
_BUDGETS = ("N1", "N2")
_MOST_DENSITY = 20


def generate(
    activities: int,
    *,
    modes: int = 3,
    density: float = 1.5,
    tightness: float = 0.5,
    resources: int = 2,
    budgets: bool = False,
    seed: int = 0,
) -> Project:
    """Make a random project that has a feasible plan. The same arguments give the same project.

    Likely durations, demands and costs are 1 to 10, and a shorter mode needs and costs at least as much
    as a longer one. Durations are whole days from 0.5 to 2.25 times the likely one, as in the paper.

    Parameters
    ----------
    activities, modes
        How many activities, with the ids "1", "2"..., and how many modes each has.
    density
        Links per activity, on average. All are finish-to-start.
    tightness
        From 0, where the capacities let the shortest modes run at their earliest starts, to 1, where
        each capacity is the largest single demand. It is one minus PSPLIB's resource strength.
    resources
        How many renewable resources: "R1", "R2"...
    budgets
        Add two budgets, "N1" and "N2", which some choice of modes keeps.

    Examples
    --------
    >>> project = generate(30, modes=2, tightness=0.8, seed=1)
    >>> len(project.activities), [resource.name for resource in project.resources]
    (30, ['R1', 'R2'])
    """
    ranges = {
        "activities": (activities, 1, limits.ACTIVITIES, True),
        "modes": (modes, 1, limits.MODES, True),
        "density": (density, 0, _MOST_DENSITY, False),
        "tightness": (tightness, 0, 1, False),
        "resources": (resources, 0, 100, True),
        "seed": (seed, 0, 2**63 - 1, True),
    }
    if faults := [
        f"{name} is {value!r}; give a {'whole number' if whole else 'number'} from {least} to {most:,}"
        for name, (value, least, most, whole) in ranges.items()
        if not (is_number(value) and least <= value <= most and not (whole and value % 1))
    ]:
        raise InputError(faults)
    count, random = int(activities), Random(int(seed))
    renewable = [f"R{k + 1}" for k in range(int(resources))]
    before = _network(count, density, random)
    names = [*renewable, *_BUDGETS]  # costs are always drawn, so that `budgets` changes nothing else
    drawn = [_modes(int(modes), names, len(names) if budgets else len(renewable), random) for _ in before]
    starts = _earliest_starts(before, drawn)
    return Project(
        [Activity(str(j + 1), options) for j, options in enumerate(drawn)],
        [Link(str(i + 1), str(j + 1)) for j, earlier in enumerate(before) for i in earlier],
        [Resource(name, _capacity(name, drawn, starts, tightness)) for name in renewable]
        + (_budgets(drawn, random) if budgets else []),
        name=f"generated-{count}-{int(seed)}",
        time_step=1,
    )


def _network(count: int, density: float, random: Random) -> list[list[int]]:
    """Each activity's predecessors, from among those shortly before it, so that width and depth both grow."""
    reach = max(3 * isqrt(count), 2 * round(density))
    before = []
    for j in range(count):
        candidates = range(max(j - reach, 0), j)
        # The first activities have few candidates, and must not all hang on the very first.
        wanted = int(density * min(3 * j / reach, 1) + random.random())
        before.append(sorted(random.sample(candidates, min(wanted, len(candidates)))))
    return before


def _modes(count: int, names: Sequence[str], kept: int, random: Random) -> list[Mode]:
    """Modes from the shortest to the longest, with demands on the first `kept` names."""

    def rising() -> list[int]:
        return sorted(1 + int(_MOST * random.random()) for _ in range(count))

    durations, amounts = rising(), [rising()[::-1] for _ in names]
    return [
        Mode(Duration.around(likely, _SPREAD), {names[k]: amounts[k][m] for k in range(kept)}, str(m + 1))
        for m, likely in enumerate(durations)
    ]


def _earliest_starts(before: list[list[int]], modes: list[list[Mode]]) -> list[float]:
    starts: list[float] = []
    for earlier in before:
        starts.append(max((starts[i] + modes[i][0].duration.likely for i in earlier), default=0))
    return starts


def _capacity(name: str, modes: list[list[Mode]], starts: list[float], tightness: float) -> int:
    peak = peak_use(
        (start, start + shortest.duration.likely, shortest.demands[name])
        for (shortest, *_), start in zip(modes, starts, strict=True)
    )
    largest = max(options[0].demands[name] for options in modes)
    return round(largest + (1 - tightness) * (peak - largest))


def _budgets(modes: list[list[Mode]], random: Random) -> list[Resource]:
    """What a random choice of modes spends."""
    chosen = [random.choice(options) for options in modes]
    return [Resource(name, sum(mode.demands[name] for mode in chosen), renewable=False) for name in _BUDGETS]
