"""The work in the app, without a page."""

import json

import pytest

import ccbm
from ccbm import InputError
from ccbm.app.grids import Edit
from ccbm.app.states import HOME
from ccbm.app.workspace import Workspace
from tests.support import ROOT

TABLE = "id,optimistic,likely,pessimistic,predecessors,resources\nA,5,5,5,,Ann\nB,5,5,5,,Ann\nC,2,2,2,A;B,\n"
LONGER = Edit("tasks", ("C", "1"), (("likely", "12"),))
HIRE = Edit("resources", ("Ann", ""), (("capacity", "2"),))


@pytest.fixture
def work(tmp_path):
    (tmp_path / "shed.csv").write_text(TABLE)
    work = Workspace(tmp_path, tmp_path / "shed.csv")
    work.make_plan(0.95)
    return work


def gains(result):
    return {alternative.id: alternative.gain for alternative in result.alternatives}


def report_progress(work, day, **cells):
    work.enter_as_of(day)
    for name, text in cells.items():
        work.enter(name[0], name[2:], text)
    work.record()


def test_edits_alternatives_and_undoing_survive_a_restart(work):
    work.edit(LONGER)
    work.keep("Longer")
    work.try_out(None)
    work.edit(HIRE)
    again = Workspace(work.folder)
    assert gains(again.compare_all()) == {"Longer": -10, "Your changes": 5}
    again.undo()
    assert (again.state.edits, again.plan().delivery, work.file.read_text()) == ((), 12, TABLE)


def test_a_bad_edit_loses_nothing(work):
    work.edit(LONGER)
    with pytest.raises(InputError, match="cycle"):
        work.edit(Edit("tasks", ("A", "1"), (("after", "C"),)))
    with pytest.raises(InputError, match="already"):
        work.add("tasks", "A", {"likely": "1"})
    assert Workspace(work.folder).state.edits == (LONGER,) and work.compare().alternatives[0].gain == -10


def test_adopted_edits_stay_in_later_plans_until_they_are_left_out(work):
    work.edit(HIRE)
    work.adopt()
    assert (work.plan().delivery, work.state.edits) == (7, ())
    work.make_plan(0.8)
    assert (work.plan().delivery, work.plan().beta) == (7, 0.8)
    work.make_plan(0.8, keeps_adopted=False)
    assert work.plan().delivery == 12


def test_a_changed_file_outdates_the_plan(work):
    assert not work.is_outdated
    work.file.write_text(TABLE.replace("2,2,2", "3,3,3"))
    assert work.is_outdated
    work.make_plan(0.95)
    assert (work.plan().delivery, work.is_outdated) == (13, False)


def test_a_search_that_is_stopped_gives_its_best_so_far(tmp_path):
    work = Workspace(tmp_path)
    work.open_example("team")
    work.make_plan(0.95, on_progress=lambda *_: work.stop())
    assert work.plan().status == "interrupted"


def test_answers_and_choices_of_columns_add_up(tmp_path):
    work = Workspace(tmp_path)
    work.open_upload("q.csv", b"Task,Days,Guess,After\nDig,3,4,\nPour,,,Dig\n")
    with pytest.raises(InputError) as raised:
        work.project()
    work.answer(raised.value.faults[0].answers[0].options)
    columns = {column.title: column for column in work.columns()}
    work.take_column_for(columns["Days"], "ignored")
    work.take_column_for(columns["Guess"], "likely")
    assert [activity.modes[0].duration.likely for activity in work.project().activities] == [4, 1]


def test_the_saved_plan_shares_its_history_with_the_command_line(work):
    first, second = sorted("AB", key=lambda id: work.plan().activity(id).start)
    report_progress(work, "6", **{f"{first}_actual_start": "0", f"{first}_actual_finish": "6"})
    path = work.save("plan", ".json")
    assert ccbm.track(path).delivery == work.status().delivery == 13
    report_progress(work, "12", **{f"{second}_actual_start": "6", f"{second}_actual_finish": "12"})
    assert [update.delivery for update in ccbm.load_history(path).updates] == [13, 14]


def test_edits_to_a_tracked_plan_count_from_its_progress_and_keep_its_promise(work):
    report_progress(work, "6", A_actual_start="0", A_actual_finish="6")
    work.edit(LONGER)
    assert work.compare().alternatives[0].plan.delivery == 23
    work.adopt()
    assert (work.status().delivery, work.status().history.promise.delivery) == (23, 12)
    report_progress(work, "12", B_actual_start="6", B_actual_finish="12")
    assert not work.can_undo
    assert work.status().delivery == 24 and "fever" in work.report(tracked=True)


def test_a_correction_keeps_what_the_update_said_and_a_bad_update_loses_nothing(work):
    work.enter_as_of("3")
    work.record_upload("week.csv", b"id,actual start,percent complete,status\nA,0,20%,\nB,,,Cancelled\n")
    before = work.status().delivery
    with pytest.raises(InputError):
        report_progress(work, "3", C_actual_start="9")
    assert Workspace(work.folder).progress()["C", ""]["actual_start"] == "9"
    report_progress(work, "3", C_actual_start="")
    assert (work.status().delivery, "B" in work.status().project.index) == (before, False)


def test_saving_replaces_nobodys_work_and_undoing_still_finds_a_replaced_plan(work):
    (work.folder / "mine.xlsx").write_text("mine")
    with pytest.raises(InputError, match="not written by ccbm"):
        work.save("mine", ".xlsx")
    work.save("plan", ".json")
    work.edit(LONGER)
    assert ccbm.read(work.save("changed", ".xlsx")).activity("C").modes[0].duration.likely == 12
    work.adopt()
    assert ccbm.load_plan(work.save("plan", ".json")).delivery == 22
    work.undo()
    assert (work.plan().delivery, (work.folder / "mine.xlsx").read_text()) == (12, "mine")


def test_a_p6_file_is_not_saved_without_changes_that_it_cannot_take(tmp_path):
    work = Workspace(tmp_path)
    work.open_upload("site.xer", (ROOT / "tests/fixtures/version-1/schedule.xer").read_bytes())
    work.make_plan(0.95)
    assert ccbm.read(work.save("planned", ".xer")).activities
    work.add("resources", "Barge", {})
    work.adopt()
    with pytest.raises(InputError, match="P6 file can take"):
        work.save("planned", ".xer")


@pytest.mark.parametrize("name", ["../up", "/root", "a\\b", "C:x", ".hidden", "", "a\0b", "x" * 300])
def test_a_hostile_name_stays_in_the_folder(work, name):
    with pytest.raises(InputError, match="plain name"):
        work.save(name, ".json")
    work.open_upload(f"{name}.csv", TABLE.encode())
    assert work.file.resolve().parents[2] == work.folder.resolve() / HOME
    assert {path.name for path in work.folder.iterdir()} == {"shed.csv", HOME}


def test_stored_work_that_names_a_file_elsewhere_is_not_opened(work):
    (work.folder / HOME / "shed.csv/states.json").write_text(json.dumps([{"file": "../other.csv"}]))
    assert Workspace(work.folder).state.file == ""
