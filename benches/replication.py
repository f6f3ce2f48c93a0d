"""The paper's experiment, scaled to minutes. It prints the tables of docs/replication.md.

    python benches/replication.py [--shared ../shared] [--output FILE.csv] [--scale 1]

Run it again to go on after an interruption, or to print the tables again.
"""

import argparse
import sys
from collections.abc import Sequence
from math import ceil
from pathlib import Path
from tempfile import gettempdir
from time import perf_counter
from typing import NamedTuple

import ccbm
from ccbm import experiment
from ccbm.experiment import PAPER_METHODS, Row, summary

HEURISTICS = ("CRL1", "CRL2", "DRL1", "DRL2", "DPR")
H1 = [("CRL1", "DRL1"), ("CRL2", "DRL2"), ("CS", "DS")]
H2 = [("CRL1", "CS"), ("CRL1", "DS"), ("CRL1", "DPR"), ("CRL1", "CRL2")]
SOLVER_SECONDS = 5
COLD = "cold CS"
BEYOND = [("CRL1", COLD), ("CRL1", "exact"), ("CS", "exact"), ("CRL1", "train"), ("DS", "train")]


class Stage(NamedTuple):
    collection: str
    methods: Sequence[str]
    files: int
    time_limit: float | None = None


STAGES = (
    Stage("j10", HEURISTICS, 536),
    Stage("mmlib50", HEURISTICS, 100),
    Stage("mmlib100", HEURISTICS, 50),
    Stage("j10", ["CS", "DS"], 64, SOLVER_SECONDS),
    Stage("mmlib50", ["DS"], 30, 4),
    Stage("mmlib100", ["DS"], 16, 6),
    Stage("j10", ["exact"], 536, 1),
    Stage("mmlib50", ["train"], 30, 1),
    Stage("mmlib100", ["train"], 16, 1),
)


def cold_cs(project: ccbm.Project, beta: float, seed: int) -> ccbm.Plan:
    """CS with no warm start, so that its plan has seen no scenarios but the solver's 1,000."""
    return ccbm.solve(
        project, beta, "milp", warm_start=False, time_limit=SOLVER_SECONDS, seed=seed, threads=1
    )


def print_tables(rows: Sequence[Row], stages: Sequence[Stage]) -> None:
    paper = [row for row in rows if row.method in PAPER_METHODS]
    proved = [row for row in rows if row.method != COLD or row.status == "optimal"]
    design = [[s.collection, ", ".join(s.methods), s.files, s.time_limit or "none"] for s in stages]
    tables = {
        "Design": summary.table(["Collection", "Methods", "Files", "Limit, s"], design, 2),
        "Runs": summary.overview(rows),
        "Table 11, in sample": summary.pareto_table(paper, "in_sample_delivery"),
        "Table 11, on fresh scenarios": summary.pareto_table(paper, "delivery"),
        "H1": summary.wilcoxon_table(paper, True, H1),
        "H2": summary.wilcoxon_table(paper, True, H2),
        "Beyond the paper": summary.wilcoxon_table(proved, False, BEYOND),
    }
    for title, text in tables.items():
        print(f"### {title}\n\n{text}\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--shared", type=Path, default=Path(__file__).resolve().parents[2] / "shared")
    parser.add_argument("--output", type=Path, default=Path(gettempdir(), "ccbm-replication.csv"))
    parser.add_argument("--scale", type=float, default=1, help="a factor on the number of files")
    parser.add_argument("--workers", type=int, help="by default, one for each core")
    arguments = parser.parse_args()
    stages = []
    for stage in STAGES:
        began, folder = perf_counter(), arguments.shared / "data" / stage.collection
        results = experiment.run(
            folder,
            stage.methods,
            output=arguments.output,
            sample=ceil(stage.files * arguments.scale),
            time_limit=stage.time_limit,
            workers=arguments.workers,
        )
        made = sum(
            (row.collection, row.method) == (stage.collection, stage.methods[0]) for row in results.rows
        )
        stages.append(stage._replace(files=made))
        print(
            f"{stage.collection} {' '.join(stage.methods)}: {perf_counter() - began:.0f} s", file=sys.stderr
        )
    easy = [row.project for row in results.rows if (row.method, row.status) == ("CS", "optimal")]
    if files := [arguments.shared / "data" / "j10" / name for name in easy]:
        results = experiment.run(files, {COLD: cold_cs}, output=arguments.output, workers=arguments.workers)
        stages.append(Stage("j10", [COLD], len(files), SOLVER_SECONDS))
    print_tables(results.rows, stages)
    results.write_summary(folder := arguments.output.with_name(f"{arguments.output.stem}-summary"))
    print(f"The rows are in {arguments.output}, and the figures in {folder}", file=sys.stderr)


if __name__ == "__main__":
    main()
