"""The notebook runs, and its results are those that its text describes."""

import ast
import json
from datetime import date

import ccbm
from tests.support import ROOT


def run_cell(source, names):
    """As Jupyter does: a last line that is an expression is shown, as HTML if it can be."""
    *statements, last = ast.parse(source).body
    exec(compile(ast.Module(statements, []), "cell", "exec"), names)
    if not isinstance(last, ast.Expr):
        exec(compile(ast.Module([last], []), "cell", "exec"), names)
    elif (value := eval(compile(ast.Expression(last.value), "cell", "eval"), names)) is not None:
        assert "<td" in value._repr_html_()


def test_the_notebook_goes_from_a_frame_to_a_tracked_plan(tmp_path, monkeypatch):
    """A pair is too slow at first, and wins the promise back once both developers are free."""
    monkeypatch.chdir(tmp_path)
    names = {}
    for cell in json.loads((ROOT / "examples" / "from-a-frame.ipynb").read_text("utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            run_cell("".join(cell["source"]), names)
    plan, replan = names["plan"], names["second"].replan
    assert [p.activity("checkout").mode for p in (plan, replan.plan)] == ["Alone", "In a pair"]
    assert names["second"].on_time_probability < 0.6 < 0.9 < replan.on_time_probability
    status = ccbm.track("shop.json")
    assert status.promised_date == plan.delivery_date
    assert {update.status_date for update in status.history.updates} == {date(2027, 3, 5), date(2027, 3, 12)}
