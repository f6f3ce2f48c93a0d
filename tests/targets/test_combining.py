"""What a project keeps of its own risks, money and allowance when it joins a portfolio."""

from datetime import date

import pytest

import ccbm
from ccbm import Activity, Allowance, Calendar, Mode, Project, Resource, Risk


def job(id, cost=0, resources=(), **keys):
    return Project([Activity(id, [Mode(2, cost=cost)])], resources=resources, **keys)


def test_a_risk_in_weeks_keeps_the_length_of_its_own_projects_week():
    six_days = Calendar.weekly(["mon", "tue", "wed", "thu", "fri", "sat"], [])
    dated = {"start": "2027-03-01", "unit": "week"}
    site = job("b", calendar=six_days, risks=[Risk("Flood", 1, 3, ["b"])], **dated)
    plan = ccbm.evaluate(ccbm.combine({"office": job("a", **dated), "site": site}))
    assert plan.delivery_date == date(2027, 4, 3)  # the fifth Saturday


@pytest.mark.parametrize("budgets", [[], [Resource("Budget", 500, renewable=False)]])
def test_one_projects_budget_does_not_silently_pay_for_another(budgets):
    projects = {"a": job("a", 100, [Resource("Cost", 900, renewable=False)]), "b": job("b", 500, budgets)}
    with pytest.raises(ccbm.InputError, match='would also have to pay for "b"'):
        ccbm.combine(projects)
    assert ccbm.evaluate(ccbm.combine(projects, {"Cost": 600})).cost.mean == 600


def test_an_allowance_that_spreads_to_other_projects_is_named():
    both = ccbm.combine({"a": job("a", allowance=Allowance(0.25)), "b": job("b")})
    assert "The allowance of one project holds for all, so also for b." in both.assumptions
