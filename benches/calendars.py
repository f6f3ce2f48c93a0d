"""What several calendars cost: one generated P6 network, read and simulated as it is, on three and on one.

python benches/calendars.py [SCHEDULE ...] [--activities 5000] [--scenarios 10000] [--repeats 5]

Each SCHEDULE is also simulated as it is, beside a generated project of as many activities.
"""

import argparse
import sys
import tempfile
from pathlib import Path
from time import perf_counter, process_time

import ccbm
from ccbm.engine import Engine, Run, vector_level
from ccbm.experiment import generate
from ccbm.methods.as_is import as_is_policy

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
from tests.formats.schedules.files import p6_network


def seconds(path: Path, scenarios: int) -> tuple[float, float]:
    """The time to read a file and load it into the engine, and the time to simulate it on one thread."""
    began = perf_counter()
    engine = Engine(ccbm.read(path))
    policy = as_is_policy(engine)
    loaded = perf_counter()
    engine.simulate(policy, scenarios, Run(threads=1))
    return loaded - began, perf_counter() - loaded


def against_generated(path: Path, repeats: int) -> str:
    """A table row: the processor time of `simulate` for one activity in one scenario, on one thread."""
    project = ccbm.read(path)
    count = len(project.activities)
    plans = [ccbm.solve(project, method="as-is"), ccbm.solve(generate(count), method="rule")]
    scenarios, best = 2_000_000_000 // count, [float("inf")] * 2
    for _ in range(repeats):
        for k, plan in enumerate(plans):
            began = process_time()
            ccbm.simulate(plan, scenarios, threads=1)
            best[k] = min(best[k], process_time() - began)
    real, generated = (1e9 * seconds / (count * scenarios) for seconds in best)
    return f"| {path.name} | {count:,} | {real:.2f} ns | {generated:.2f} ns | {real / generated:.1f} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("schedules", nargs="*", type=Path)
    parser.add_argument("--activities", type=int, default=5_000)
    parser.add_argument("--scenarios", type=int, default=10_000)
    parser.add_argument("--repeats", type=int, default=5)
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        paths = {count: Path(folder, f"{count}.xer") for count in (1, 3)}
        for count, path in paths.items():
            path.write_bytes(p6_network(asked.activities, seed=0, calendars=count))
        rounds = [
            {n: seconds(path, asked.scenarios) for n, path in paths.items()} for _ in range(asked.repeats)
        ]
    one, three = (min((times[count] for times in rounds), key=sum) for count in (1, 3))
    print(
        f"{asked.activities:,} activities, {asked.scenarios:,} scenarios, one thread, "
        f"{vector_level()}, best of {asked.repeats}\n"
    )
    print("| | One calendar | Three calendars | Ratio |\n|---|---|---|---|")
    for name, a, b in zip(("Read", "Simulate", "Both"), (*one, sum(one)), (*three, sum(three)), strict=True):
        print(f"| {name} | {a:.3f} s | {b:.3f} s | {b / a:.2f} |")
    if asked.schedules:
        print("\n| Schedule | Activities | As it is | Generated | Ratio |\n|---|---|---|---|---|")
        print(*(against_generated(path, asked.repeats) for path in asked.schedules), sep="\n")


if __name__ == "__main__":
    main()
