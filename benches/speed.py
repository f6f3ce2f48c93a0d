"""Simulation and the paper's learner, beside NumPy and numba in the same run.

    python benches/speed.py [--scenarios 1000000] [--repeats 3]

Set CCBM_VECTOR to avx2 or plain to measure a narrower vector path. The contenders take turns, and the
best time of each counts. Each also prints its answer, which shows that they do the same work.
"""

import argparse
import resource
from collections.abc import Callable
from time import perf_counter

import numpy as np
from peers import NumpyLearner, network_of, numba_ends, numpy_ends

import ccbm
from ccbm.engine import vector_level
from ccbm.experiment import generate


def race(contenders: dict[str, Callable[[], object]], repeats: int) -> None:
    """Print each one's time, and its speed as a multiple of the first one's."""
    times, answers = dict.fromkeys(contenders, float("inf")), {}
    for _ in range(repeats):
        for name, contender in contenders.items():
            began = perf_counter()
            answers[name] = contender()
            times[name] = min(times[name], perf_counter() - began)
    for name, time in times.items():
        print(
            f"  {name:<20}{time:9.4f} s{next(iter(times.values())) / time:8.1f} x   {answers[name]}",
            flush=True,
        )


def simulation(scenarios: int, repeats: int) -> None:
    plan = ccbm.train(generate(100), effort=0.2)
    network = network_of(plan)

    def date(ends: np.ndarray) -> str:
        return f"delivery {np.quantile(ends, 0.95, method='inverted_cdf')}"

    def own(threads: int) -> str:
        return f"delivery {ccbm.simulate(plan, scenarios, threads=threads).quantile(0.95):g}"

    print(f"simulate: 100 activities, {sum(map(len, network.waits_for))} arcs, {scenarios:,} scenarios")
    peaks = []
    for count in (scenarios // 100, scenarios * 10):
        ccbm.simulate(plan, count)
        peaks.append(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
    print(f"  peak memory with 1,000 times the scenarios: {peaks[1] / peaks[0]:.3f} x")
    numba_ends(network, 1, 1)  # compiles
    contenders = {
        "NumPy": lambda: date(numpy_ends(network, scenarios, np.random.default_rng(0))),
        "numba, 1 thread": lambda: date(numba_ends(network, scenarios, 1)),
        "numba, 2 threads": lambda: date(numba_ends(network, scenarios, 2)),
        "ccbm, 1 thread": lambda: own(1),
        "ccbm, 2 threads": lambda: own(2),
    }
    race(contenders, repeats)


def learner(size: int, repeats: int) -> None:
    project = generate(size)

    def own() -> str:
        phase = ccbm.train(project, polish=False).history[0]
        return f"in sample {phase.delivery:g}, {phase.evaluations} episodes"

    print(f"train(polish=False): {size} activities")
    race(
        {"NumPy": lambda: "in sample {}, {} episodes".format(*NumpyLearner(project).train()), "ccbm": own},
        repeats,
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--scenarios", type=int, default=1_000_000)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--sizes", type=int, nargs="*", default=[50, 100], help="for the learner")
    asked = parser.parse_args()
    print(f"Vector path: {vector_level()}")
    simulation(asked.scenarios, asked.repeats)
    for size in asked.sizes:
        learner(size, asked.repeats)


if __name__ == "__main__":
    main()
