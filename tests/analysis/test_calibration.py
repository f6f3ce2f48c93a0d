"""Records of past projects: drawn from known truths, and small enough to work out by hand."""

import json
from math import exp, log
from statistics import NormalDist

import numpy as np
import pytest

import ccbm
from ccbm import InputError
from ccbm.cli.app import run
from ccbm.formats.record import Outcome
from ccbm.methods.record import USUAL, Fit
from tests.formats.schedules.files import hours, march, ms, ms_task, p6, p6_link, p6_task
from tests.support import SHARED, codes, needs_shared

Z = NormalDist().inv_cdf(0.95)


@pytest.fixture
def write(tmp_path):
    def written(name, content):
        (path := tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return written


def record(bias, sigma, count):
    """Ratios at evenly spaced quantiles, so that the sample has no luck of its own."""
    ratios = (bias * exp(sigma * NormalDist().inv_cdf((i + 0.5) / count)) for i in range(count))
    return "project,planned,actual\n" + "".join(f"P{i},200,{200 * r:.2f}\n" for i, r in enumerate(ratios))


@pytest.mark.parametrize(("bias", "sigma"), [(0.9, 0.08), (1.3, 0.2), (2, 0.5)])
def test_a_long_record_gives_its_bias_and_sigma_back(write, bias, sigma):
    found = ccbm.calibrate(write("past.csv", record(bias, sigma, 200)))
    assert found.bias == pytest.approx(bias, rel=0.01) and found.sigma == pytest.approx(sigma, rel=0.04)
    assert found.bias_interval[0] < bias < found.bias_interval[1]
    assert found.sigma_interval[0] < sigma < found.sigma_interval[1] < 1.2 * sigma
    assert 188 <= found.kept["own"] <= 193


def test_three_projects_that_went_to_plan_do_not_make_it_sure(write):
    found = ccbm.calibrate(write("past.csv", record(1, 0.001, 3)))
    assert 0.8 * USUAL.sigma < found.allowance.sigma < 1.1 * USUAL.sigma
    assert found.bias_interval[1] > 1.15 and "lean on typical" in str(found)


def test_three_projects_give_a_date_that_is_kept():
    drawn = 1.25 * np.random.default_rng(0).lognormal(0, 0.25, (100, 3))
    forecasts = (Fit([Outcome("", 1, ratio) for ratio in past]).forecast for past in drawn)
    assert np.mean([NormalDist(log(1.25), 0.25).cdf(log(f.median) + Z * f.sigma) for f in forecasts]) > 0.92


@pytest.mark.parametrize("spread", [None, (1, 1), (0.5, 2)])
def test_a_record_gives_the_same_date_whatever_ranges_are_assumed(write, spread):
    """Its overruns already hold what the ranges add, which must not count twice."""
    tasks = "id,duration,predecessors\nA,100,\nB,100,A\nC,100,B\nD,100,C\n"
    project, past = ccbm.read(write("tasks.csv", tasks), spread), write("past.csv", record(1.2, 0.25, 300))
    plan = ccbm.solve(project, method="rule", allowance=past, threads=1)
    assert plan.delivery == pytest.approx(400 * 1.2 * exp(Z * 0.25), rel=0.015)
    assert plan.simulation.quantile(0.5) == pytest.approx(480, rel=0.015)
    assert "your 300 past projects" in " ".join(str(plan).split())


def test_a_record_may_be_a_frame(write):
    pandas, path = pytest.importorskip("pandas"), write("past.csv", record(1.2, 0.25, 5))
    frame, project = pandas.read_csv(path), ccbm.Project([ccbm.Activity("A", [ccbm.Mode(30)])])
    assert list(ccbm.calibrate(frame).to_frame()["actual"]) == list(frame["actual"])
    assert (
        ccbm.evaluate(project, allowance=frame).allowance == ccbm.evaluate(project, allowance=path).allowance
    )


def test_a_record_does_not_cancel_a_known_risk(write):
    risky = ccbm.Project([ccbm.Activity("A", [ccbm.Mode(100)])], risks=[ccbm.Risk("Flood", 0.9, 100, ["A"])])
    plan = ccbm.solve(risky, method="rule", allowance=write("past.csv", record(1.1, 0.1, 50)), threads=1)
    assert plan.delivery > 220


def test_the_spread_of_finished_activities_is_recovered(write):
    ratios = np.random.default_rng(0).triangular(0.6, 1, 2.2, 3_000)
    rows = "".join(f"P{i % 20},{i},10,{10 * ratio:.3f}\n" for i, ratio in enumerate(ratios))
    found = ccbm.calibrate(write("tasks.csv", "project,id,planned,actual\n" + rows))
    assert (found.projects, found.activities) == ((), 3_000)
    assert found.spread == pytest.approx((0.6, 2.2), abs=0.04)
    assert all(low <= end <= high for end, (low, high) in zip((0.6, 2.2), found.spread_interval, strict=True))


@pytest.mark.parametrize(
    "table",
    [
        "Past work\nProjekt;Soll;Ist\nA;10;12,5\nB;20;30\nC;5;\nTotal;35;42,5\n",
        "name,Planned duration (weeks),Actual (days)\nA,2,12.5\nB,4,30\n",
        "PROJECT\tBaseline\tActual length\nA\t8 wks\t10\nB\t2 weeks\t15d\n",
        "project,planned start,planned finish,actual finish\nA,1.3.2027,8.3.2027,10.3.2027\n"
        "B,1.3.2027,20.3.2027,30.3.2027\n",
    ],
)
def test_records_are_read_however_they_are_written(write, table):
    projects = ccbm.calibrate(write("past.csv", table)).projects
    assert [(p.name, p.actual / p.planned) for p in projects] == [("A", 1.25), ("B", 1.5)]


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("planned,actual\n10,soon\n", 'row 2, column "actual"'),
        ("planned,actual\n10,0\n", "row 2: a length is 0"),
        ("planned,actual\n10,8000\n", "one unit"),
        ("planned,actual\n10,\n", "no row has both"),
        ("id,duration\nA,3\n", '"planned" and "actual"'),
        ("who,what\nAnn,tea\n", '"planned" and "actual"'),
    ],
)
def test_a_wrong_record_is_refused(write, table, words):
    path, project = write("past.csv", table), ccbm.Project([ccbm.Activity("A", [ccbm.Mode(3)])])
    for call in (lambda: ccbm.calibrate(path), lambda: ccbm.train(project, allowance=path)):
        with pytest.raises(InputError, match=f"(?s)past.csv.*{words}"):
            call()


def test_finished_projects_are_planned_again_from_their_first_day(write, tmp_path, capsys):
    """Each was 4 and then 6 days on paper, and took 5 and 10, from Monday 1 March."""
    first, second = (march(1), march(5, 17)), (march(8), march(19, 17))

    def in_ms(uid, days, planned, start, actual, *links):
        saved = [
            {"Number": 1, "Duration": hours(1)},
            {"Number": 0, "Duration": hours(8 * planned), "Start": start},
        ]
        return ms_task(uid, days, *links, ActualStart=actual[0], ActualFinish=actual[1], Baseline=saved)

    in_p6 = [
        p6_task(i, d, act_start_date=s, act_end_date=f) for i, d, (s, f) in ((1, 4, first), (2, 6, second))
    ]
    files = [
        write("a.csv", "id,duration,predecessors,actual start,actual finish\nA,4,,0,5\nB,6,A,5,15\n"),
        write("b.xer", p6(in_p6, [p6_link(1, 2)], project={"last_recalc_date": march(29)})),
        write("c.xml", ms([in_ms(1, 5, 4, march(1), first), in_ms(2, 10, 6, march(5), second, 1)])),
    ]
    assert run(["calibrate", *map(str, [*files, files[0]]), "--json", "-o", str(tmp_path / "past.csv")]) == 0
    found = json.loads(capsys.readouterr().out)
    assert [(p["name"], p["planned"], p["actual"]) for p in found["projects"]] == [(n, 10, 15) for n in "abc"]
    assert (found["activities"], found["kept"]["default"], found["kept"]["typical"]) == (6, 0, 3)
    assert ccbm.calibrate(tmp_path / "past.csv").bias == found["bias"]
    overwritten = write("d.xml", ms([ms_task(1, 5, ActualStart=first[0], ActualFinish=first[1])]))
    with pytest.raises(InputError, match="no baseline"):
        ccbm.calibrate(overwritten)
    running = write("e.csv", "id,duration,predecessors,actual start,actual finish\nA,4,,0,5\nB,6,A,,\n")
    assert "calibration.unfinished" in codes(ccbm.calibrate(running).notes)
    exact = write("f.csv", "id,duration,actual start,actual finish\nA,4,0,4\nB,6,0,6\nC,2,0,2\n")
    beside = ccbm.calibrate([*files, exact])
    assert "calibration.plan-overwritten" in codes(beside.notes)
    assert (beside.bias, beside.activities) == (found["bias"], 6)


@needs_shared
def test_real_projects_keep_the_default_date():
    folder = SHARED / "data" / "outcomes"
    past = ccbm.calibrate(folder / "networks.csv").projects
    dates = [ccbm.solve(folder / f"{p.name}.csv", method="rule", threads=1).delivery for p in past]
    assert sum(p.actual <= date for p, date in zip(past, dates, strict=True)) >= 26
    assert np.mean([date / p.planned for p, date in zip(past, dates, strict=True)]) <= 1.72
