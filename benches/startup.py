"""How long `ccbm plan examples/radar.toml` takes, as a multiple of `python -c "import numpy"`.

python benches/startup.py [--runs 30]

The commands take turns, so that a busy moment slows them alike. Medians are compared.
"""

import argparse
import os
import subprocess
import sys
import sysconfig
from pathlib import Path
from statistics import median
from time import perf_counter

CCBM = Path(sysconfig.get_path("scripts"), "ccbm")
RADAR = Path(__file__).resolve().parent.parent / "examples" / "radar.toml"
# pip compiles what it installs, NumPy included. In a clone, the first run must be free to do the same.
ENVIRONMENT = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
PEER = 'python -c "import numpy"'
COMMANDS = {
    PEER: [sys.executable, "-c", "import numpy"],
    'python -c "import ccbm"': [sys.executable, "-c", "import ccbm"],
    "ccbm plan examples/radar.toml": [CCBM, "plan", RADAR],
}


def seconds(command: list[str | Path]) -> float:
    """The time of one run, from launch to exit."""
    began = perf_counter()
    subprocess.run(command, check=True, env=ENVIRONMENT, stdout=subprocess.DEVNULL)
    return perf_counter() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=30)
    rounds = [[*map(seconds, COMMANDS.values())] for _ in range(parser.parse_args().runs + 1)]
    times = dict(zip(COMMANDS, map(median, zip(*rounds[1:], strict=True)), strict=True))  # the first warms up
    for name, time in times.items():
        print(f"{name:<32}{time * 1e3:6.0f} ms {time / times[PEER]:6.2f} x")


if __name__ == "__main__":
    main()
