"""How time and memory grow with the number of activities.

    python benches/scale.py [--sizes 100 1000 10000]

Each size runs in a process of its own, on a generated project with three modes and two resources.
"""

import argparse
import multiprocessing
import resource
import sys
import tempfile
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path
from time import perf_counter
from typing import Any

import ccbm
from ccbm.experiment import generate
from ccbm.experiment.summary import table

_PEAK_UNIT = 2**20 if sys.platform == "darwin" else 2**10  # of ru_maxrss, in a MiB


def measure(size: int) -> dict[str, float]:
    figures = {}

    def timed(name: str, job: Callable[[], Any], repeats: int = 3) -> Any:
        for _ in range(repeats):
            began, result = perf_counter(), job()
            figures[name] = min(figures.get(name, float("inf")), perf_counter() - began)
        return result

    with tempfile.TemporaryDirectory() as folder:
        project = generate(size)
        for suffix in ("toml", "xlsx"):
            ccbm.write_project(project, path := Path(folder, f"project.{suffix}"))
            timed(f"Read {suffix}, s", lambda path=path: ccbm.read(path))
        rule = timed("The rule, s", lambda: ccbm.solve(project, method="rule"))
        plan = timed("Train, s", lambda: ccbm.train(project), 1)
        timed("A million scenarios, s", lambda: ccbm.simulate(plan))
        timed("HTML report, s", lambda: ccbm.export(plan, Path(folder, "report.html")), 2)
    figures["Peak memory, MiB"] = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / _PEAK_UNIT
    figures["Date of train / the rule's"] = plan.interpolated_delivery / rule.interpolated_delivery
    return figures


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--sizes", type=int, nargs="+", default=[100, 1_000, 10_000])
    sizes = parser.parse_args().sizes
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        results = pool.map(measure, sizes, chunksize=1)
    lines = []
    for name in results[0]:
        values = [result[name] for result in results]
        growth = "" if name.startswith("Date") else ", ".join(f"{b / a:.1f}" for a, b in pairwise(values))
        lines.append([name, *(f"{value:.3g}" for value in values), growth])
    print(table(["Activities", *(f"{size:,}" for size in sizes), "Growth"], lines, 1))


if __name__ == "__main__":
    main()
