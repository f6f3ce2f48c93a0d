"""A finding is data, and each reader gets it in their own terms."""

import ast
import json
import pickle
import pkgutil
import re
import shlex
from importlib import import_module
from string import Formatter

import pytest

from ccbm import InputError
from ccbm.text import Answer, Finding, Place, catalogue, located
from ccbm.text.catalogue import model
from ccbm.text.finding import restored, stored
from tests.support import ROOT

ENTRIES = {
    f"{area.name}.{name}": entry
    for area in pkgutil.iter_modules(catalogue.__path__)
    for name, entry in import_module(f"{catalogue.__name__}.{area.name}").ENTRIES.items()
}


@pytest.fixture
def doubt(monkeypatch):
    entry = catalogue.question("{ids:quoted} {ids:is/are} unclear", "rename it ({--column:id={title}})")
    monkeypatch.setitem(model.ENTRIES, "doubt", entry)
    answers = [Answer({"date_order": "dmy"}, "if the day comes first"), Answer({"budgets": False})]
    return Finding("model.doubt", place=Place("Tasks", 4), answers=answers, ids=("a", "b"), title="My id")


def test_each_reader_gets_their_own_cure(doubt):
    found = 'sheet "Tasks", row 4: "a", "b" are unclear'
    assert doubt.text("report") == found
    assert doubt == (
        f"{found}; give --date-order dmy if the day comes first, or --no-budgets, "
        'or rename it (--column id="My id")'
    )
    assert str(InputError(doubt)) == (
        f'{found}; give date_order="dmy" if the day comes first, or budgets=False, '
        'or rename it (columns={"id": "My id"})'
    )


def test_a_finding_survives_a_file_and_another_process(doubt):
    sentences, kept = json.loads(json.dumps([["my note", doubt], stored(["my note", doubt])]))
    mine, again = restored(sentences, kept)
    assert type(mine) is str
    assert vars(again) == vars(doubt) == vars(pickle.loads(pickle.dumps(InputError(doubt))).faults[0])


@pytest.mark.parametrize("kept", [{"code": "gone.code"}, {"code": "model.needs-start"}, {"place": 3}])
def test_a_stored_finding_that_cannot_be_worded_stays_its_sentence(kept):
    assert restored(["As it was."], [{"text": "As it was.", **kept}]) == ("As it was.",)


def test_a_place_can_be_added_later(doubt):
    placed = located(located(doubt, Place(column="Start")), "Alpha")
    assert placed.place == Place("Tasks", 4, "Start", within="Alpha")
    assert located("is wrong", Place(row=2)) == "row 2: is wrong"


@pytest.mark.parametrize("title", ["a b", "$(rm x)", "it's `so`", 'a "b"', "a;b"])
def test_a_suggested_flag_can_be_pasted_into_a_shell(title):
    assert shlex.split(Answer({"columns": {"id": title}}).text()) == ["--column", f"id={title}"]


def test_only_a_cure_names_an_option_and_it_spells_no_flag_itself():
    assert [code for code, entry in ENTRIES.items() if re.search(r"--[a-z]", entry.text)] == []
    assert [code for code, entry in ENTRIES.items() if re.search(r"(?<!\{)--[a-z]", entry.cure)] == []


def test_every_finding_in_the_source_has_an_entry_and_all_its_arguments():
    wrong = []
    for path in (ROOT / "python" / "ccbm").rglob("*.py"):
        if "Finding(" not in (source := path.read_text("utf-8")):
            continue
        for call in ast.walk(ast.parse(source)):
            if getattr(getattr(call, "func", None), "id", "") != "Finding":
                continue
            code, given = getattr(call.args[0], "value", None), {word.arg for word in call.keywords}
            if not isinstance(code, str) or None in given:
                continue
            if code not in ENTRIES or _fields(ENTRIES[code].text + ENTRIES[code].cure) - given - {"answers"}:
                wrong.append(f"{path.name}: {code}")
    assert wrong == []


def test_no_flag_is_spelt_outside_the_command_line_and_the_layer_of_text():
    """A whole command, as on a template's sheet of instructions, is right for every reader."""
    package, spelt = ROOT / "python" / "ccbm", []
    for path in package.rglob("*.py"):
        source = path.read_text("utf-8")
        if path.relative_to(package).parts[0] in ("cli", "text") or not re.search(r"--[a-z]{2}", source):
            continue
        nodes = list(ast.walk(ast.parse(source)))
        docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
        texts = (
            str(node.value) for node in nodes if isinstance(node, ast.Constant) and node not in docstrings
        )
        spelt += (text for text in texts if re.search(r"(^|[ (])--[a-z]{2}", text) and "ccbm " not in text)
    assert spelt == []


def _fields(template):
    names = set()
    for _, name, spec, _ in Formatter().parse(template):
        if name:
            names |= _fields(spec) if name.startswith("--") else {name}
    return names
