"""Whether a time limit holds: `ccbm plan --time-limit` beside `ccbm check`, which only reads and dates.

python benches/time_limit.py [FILE] [--seconds 3] [--repeats 3]

Without a file it takes a generated XER file of 4,000 activities, three calendars and 20 overloaded crews.
"""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median
from time import perf_counter

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
from tests.formats.schedules.files import p6_crews, p6_network

ACTIVITIES, CREWS = 4_000, 20


def generated(folder: str) -> Path:
    """Each activity needs one or two of a crew of three."""
    demands = [(n, f"Crew {n % CREWS}", 1 + n // CREWS % 2) for n in range(1, ACTIVITIES + 1)]
    crews = p6_crews({f"Crew {k}": 3 for k in range(CREWS)}, demands)
    (path := Path(folder, "generated.xer")).write_bytes(p6_network(ACTIVITIES, seed=0, **crews))
    return path


def seconds(*arguments: str) -> float:
    """The time of a whole command, with Python's start."""
    began = perf_counter()
    subprocess.run([sys.executable, "-m", "ccbm", *arguments], capture_output=True, check=True)
    return perf_counter() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path, nargs="?")
    parser.add_argument("--seconds", type=float, default=3)
    parser.add_argument("--repeats", type=int, default=3)
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        path = asked.file or generated(folder)
        rounds = [
            (seconds("check", str(path)), seconds("plan", str(path), "--time-limit", str(asked.seconds)))
            for _ in range(asked.repeats)
        ]
    check, plan = map(median, zip(*rounds, strict=True))
    print(f"{path.name}, median of {asked.repeats}\n")
    print(f"| `check` | `plan --time-limit {asked.seconds:g}` | Difference |\n|---|---|---|")
    print(f"| {check:.2f} s | {plan:.2f} s | {plan - check:.2f} s |")


if __name__ == "__main__":
    main()
