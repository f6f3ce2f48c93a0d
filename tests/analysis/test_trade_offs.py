import json
import signal

import pytest

import ccbm
from ccbm import Activity, InputError, Mode, Project, Resource
from ccbm.analysis.trade_offs import trade_offs
from ccbm.cli.app import run
from tests.support import EXAMPLES, radar


def test_additions_save_what_can_be_worked_out():
    """A second crane runs the lifts together, 10% more money buys the quick mode, and a van does nothing."""
    lifts = [Activity(id, [Mode(4, {"Crane": 1})]) for id in "AB"]
    last = Activity("C", [Mode(5, {"Cost": 100, "Van": 1}), Mode(2, {"Cost": 110})])
    resources = [Resource("Van", 1), Resource("Cost", 100, False), Resource("Crane", 1)]
    found = trade_offs(
        Project([*lifts, last], [("A", "C"), ("B", "C")], resources), budget_step=0.1, effort=0.1
    )
    assert found.plan.delivery == 13
    assert [(x.resource, x.added, x.gain) for x in found.additions] == [
        ("Crane", 1, 4),
        ("Cost", 10, 3),
        ("Van", 1, 0),
    ]


def test_each_beta_has_its_own_plan():
    """The risky mode has the better median, 12 - sqrt(45) = 5.3, and the certain one the better P95."""
    project = Project([Activity("A", [Mode((2, 3, 12), name="risky"), Mode(7, name="certain")])])
    found = trade_offs(project, betas=[0.5], effort=0.1)
    assert [(p.beta, p.activities[0].mode, p.delivery) for p in found.by_beta] == [
        (0.5, "risky", 5),
        (0.95, "certain", 7),
    ]


def test_more_never_looks_worse():
    """Even after searches that are far too short, dates rise with beta and no addition loses time."""
    found = trade_offs(
        EXAMPLES / "clinic.toml", betas=[0.9, 0.94], resources=["cost", "Joiners"], effort=0.01
    )
    deliveries = [plan.delivery for plan in found.by_beta]
    assert deliveries == sorted(deliveries)
    assert all(x.gain == found.plan.delivery - x.plan.delivery >= 0 for x in found.additions)
    assert len(found.additions) == 2


def test_ctrl_c_keeps_what_is_finished(monkeypatch):
    """The search that it cuts short, and those after it, are left out."""
    from ccbm.methods import search

    real, calls = search.propose, []

    def propose(*arguments, **options):
        calls.append(1)
        if len(calls) == 3:
            signal.raise_signal(signal.SIGINT)
        return real(*arguments, **options)

    monkeypatch.setattr(search, "propose", propose)
    found = trade_offs(radar(), effort=0.1)
    assert (found.interrupted, len(calls), [plan.beta for plan in found.by_beta]) == (True, 3, [0.5, 0.95])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"betas": [95]}, "95"),
        ({"resources": ["Enginers"]}, "did you mean"),
        ({"budget_step": 0}, "budget step"),
    ],
)
def test_bad_arguments(options, words):
    """They are refused before any search."""
    with pytest.raises(InputError, match=words):
        trade_offs(radar(), **options)


def test_the_command(capsys):
    """Its JSON has the date that `solve` finds, and its text has a row for each resource."""
    assert run(["trade-offs", str(EXAMPLES / "radar.toml"), "--betas", "0.8", "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["delivery"] == ccbm.solve(radar()).delivery
    assert [row["beta"] for row in printed["by_beta"]] == [0.8, 0.95]
    assert run(["trade-offs", str(EXAMPLES / "radar.toml"), "--betas", "0.8", "--only", "Technicians"]) == 0
    assert "Technicians" in capsys.readouterr().out
