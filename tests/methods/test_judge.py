"""Plans of published benchmark files, checked by the judge that comes with them."""

import csv
import importlib.util

import pytest

import ccbm
from tests.support import SHARED, needs_shared

pytestmark = needs_shared


@pytest.fixture(scope="module")
def judge():
    spec = importlib.util.spec_from_file_location("judge", SHARED / "judge.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@pytest.mark.parametrize("budgets", [False, True])
@pytest.mark.parametrize(
    "options", [{"polish": False}, {"effort": 0.05}, {"effort": 0.05, "policy": "priority"}]
)
@pytest.mark.parametrize("folder", ["j10", "j20", "mmlib50"])
def test_the_judge_finds_no_fault(judge, folder, options, budgets):
    file = sorted((SHARED / "data" / folder).iterdir())[40]
    plan = ccbm.train(ccbm.read(file, budgets=budgets), **options)
    assert judge.judge(judge.read(file), plan.to_dict(), budgets, 20_000)["faults"] == []


def test_published_infeasible_files_are_proved_so():
    with (SHARED / "reference" / "makespans.csv").open() as table:
        files = [row["file"] for row in csv.DictReader(table) if row["lower"] == "infeasible"]
    assert files
    for file in files:
        with pytest.raises(ccbm.InfeasibleError) as refusal:
            ccbm.train(SHARED / "data" / file)
        assert refusal.value.proved
