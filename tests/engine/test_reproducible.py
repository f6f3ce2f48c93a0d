"""The seed alone decides a result: not the instruction set, the threads, the lane width or a fork."""

import multiprocessing
import os
import subprocess
import sys
from dataclasses import replace

import pytest

import ccbm
from ccbm import Activity, Mode, Project
from ccbm.experiment import generate
from tests.support import radar

# Every distribution, a risk, a common cause, other link types, both policies and both lane widths.
SCRIPT = """
import dataclasses, hashlib, json, ccbm
from ccbm.engine import vector_level
from ccbm.experiment import generate

base = generate(12, budgets=True, seed=3)
ids = list(base.index)
shapes = [ccbm.Duration(2, 3, 7, kind) for kind in ("pert", "uniform", "lognormal")]
shapes.append(ccbm.Duration.empirical([1, 4, 9]))
extra = [ccbm.Activity(f"x{i}", [ccbm.Mode(shape)]) for i, shape in enumerate(shapes)]
links = [(ids[0], "x0", "SS", 2), ("x0", "x1", "FF", 1), ("x1", "x2", "FS", -1)]
rich = dataclasses.replace(
    base,
    activities=[*base.activities, *extra],
    links=[*base.links, *links],
    risks=[ccbm.Risk("r", 0.2, (1, 2, 6), ids[:2])],
    common_causes=[ccbm.CommonCause("c", 0.5, ids[3:9])],
)
plans = [
    ccbm.train(project, policy=policy, effort=0.1, learning=ccbm.Learning(max_episodes=30)).to_dict()
    for project in (base, rich, dataclasses.replace(rich, time_step=0.001))
    for policy in ("flow", "priority")
]
print(vector_level(), hashlib.sha256(json.dumps(plans).encode()).hexdigest())
"""


def test_each_vector_path_equals_the_plain_one():
    def run(level):
        env = {**os.environ, "CCBM_VECTOR": level}
        return subprocess.run(
            [sys.executable, "-c", SCRIPT], env=env, capture_output=True, text=True, check=True
        ).stdout.split()

    results = dict(map(run, ["plain", "avx2", "avx512"]))
    if len(results) == 1:
        pytest.skip("this processor has one vector path")
    assert "plain" in results
    assert len(set(results.values())) == 1


@pytest.mark.parametrize(
    "options", [{"polish": False}, {"effort": 0.2}, {"effort": 0.2, "policy": "priority"}]
)
def test_the_threads_do_not_change_the_plan(options):
    project = generate(30, budgets=True, seed=5)
    one, two, five = (ccbm.train(project, threads=threads, **options).to_dict() for threads in (1, 2, 5))
    assert one == two == five
    assert one != ccbm.train(project, seed=1, **options).to_dict()


def test_a_horizon_past_16_bits_is_right():
    """A fixed activity of 70,000 steps in front moves every scenario's end by exactly that."""

    def ends(length):
        project = radar()
        wait = Activity("wait", [Mode(length)])
        project = replace(
            project, activities=[*project.activities, wait], links=[*project.links, ("wait", "1")]
        )
        return ccbm.simulate(ccbm.evaluate(project), 50_000)

    short, long = ends(1), ends(70_001)
    assert long.counts == short.counts
    assert long.ends == tuple(end + 70_000 for end in short.ends)
    chain = Project(
        [Activity(str(j), [Mode((900, 1000, 1100))]) for j in range(80)],
        [(str(j), str(j + 1)) for j in range(79)],
    )
    assert ccbm.train(chain, 0.5, effort=0.01).delivery == pytest.approx(80_000, abs=10)


def _delivery(queue):
    queue.put(ccbm.simulate(ccbm.train(radar(), threads=2), threads=2).quantile(0.95))


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
def test_it_works_in_a_forked_child():
    context = multiprocessing.get_context("fork")
    _delivery(queue := context.Queue())  # the parent uses its threads first
    child = context.Process(target=_delivery, args=(queue,), daemon=True)
    child.start()
    assert [queue.get(timeout=60), queue.get(timeout=60)] == [18, 18]
    child.join()
