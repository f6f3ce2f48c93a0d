"""The rows of an XER file that a plan adds or changes."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import datetime
from itertools import count

from ccbm.errors import InputError
from ccbm.formats.schedule.clock import SLACK
from ccbm.formats.schedule.ends import moved_mandatory
from ccbm.formats.schedule.network import Item, Network
from ccbm.formats.schedule.parts import Schedule
from ccbm.formats.xer.calendars import calendar_data
from ccbm.formats.xer.editing import Editor
from ccbm.formats.xer.projects import BUFFER_CODE, FIRST_LINK_ID, LINK_COMMENT
from ccbm.formats.xer.tables import Row, link_type
from ccbm.model import Calendar
from ccbm.model.graph import acyclic_additions
from ccbm.text import Finding

_LINK_COLUMNS = ("task_pred_id", "task_id", "pred_task_id", "proj_id", "pred_proj_id", "pred_type")
_LONGEST_NAME = 120
_NEW_TASK = {
    "status_code": "TK_NotStart",
    "complete_pct_type": "CP_Drtn",
    "duration_type": "DT_FixedDrtn",
    "priority_type": "PT_Normal",
    "est_wt": "1",
    "phys_complete_pct": "0",
    **dict.fromkeys(("rev_fdbk_flag", "lock_plan_flag", "auto_compute_act_flag", "driving_path_flag"), "N"),
    **{
        f"{part}_{kind}_qty": "0"
        for part in ("act", "remain", "target", "act_this_per")
        for kind in ("work", "equip")
    },
}


class Changes:
    """Edits a file so that P6 schedules it to the baseline of `network`. `schedule` is the file as read."""

    def __init__(self, editor: Editor, schedule: Schedule, network: Network) -> None:
        self.editor, self.schedule, self.network = editor, schedule, network
        self.project = schedule.source.project_id or ""
        self.tasks = {network.items[task.id]: task for task in schedule.tasks if not task.is_added}
        self.keys = {item: task.key for item, task in self.tasks.items()}
        self.rows = {row["task_id"]: row for row in editor.rows("TASK")}
        if damaged := [task.id for task in self.tasks.values() if task.key not in self.rows]:
            raise InputError(Finding("schedules.xer-damaged", ids=damaged))
        self.task_ids = _after(self.rows)
        self.link_ids = _after(
            [str(FIRST_LINK_ID), *(row["task_pred_id"] for row in editor.rows("TASKPRED"))]
        )
        self.decimal = _decimal_mark(editor)

    def make(self, given_up: Iterable[tuple[str, str, str]]) -> None:
        """Make all the changes, and take out these links, each given by its two ids and its type."""
        self.editor.require("TASKPRED", [*_LINK_COLUMNS, "lag_hr_cnt"], after="TASK")
        self.remove_buffers()
        items, keys = self.network.items, {task.id: task.key for task in self.tasks.values()}
        gone = {(keys.get(before), keys.get(after), kind) for before, after, kind in given_up}
        for row in self.editor.rows("TASKPRED") if gone else ():
            if _link_key(row) in gone:
                row.line = ""
        if moved := moved_mandatory(self.network.plan):  # P6 keeps such a date against every link
            raise InputError(Finding("schedules.xer-mandatory", ids=moved))
        self.change_durations()
        self.clear_expected_finishes()
        unlinked = self.add_links()
        # The links that stand for the order of bookings are not in the file.
        booked = (items[after] for _, after in self.schedule.added_links if after in items)
        unlinked |= {item for item in booked if item in self.tasks and self.is_later(item) and item.minutes}
        for item, task in self.tasks.items():
            # P6 forgets its levelling when it schedules, and links do not hold a priority policy's dates,
            # or a wait for someone to arrive.
            is_loose = self.network.plan.policy == "priority" or self.network.project.has_people
            if item in unlinked or is_loose or task.is_levelled:
                self.hold(item, item in unlinked)
        self.add_buffers()

    def is_later(self, item: Item) -> bool:
        """Whether the plan starts an activity later than the file does."""
        stated = self.tasks[item].start
        return stated is not None and self.network.clock(item.calendar).between(stated, item.start) > SLACK

    def clear_expected_finishes(self) -> None:
        """P6 would cut or stretch an activity that the plan has moved, until it ends on that date."""
        for item, task in self.tasks.items():
            row = self.rows[task.key]
            if row["expect_end_date"] and not item.is_done and row["expect_end_date"] != _date(item.finish):
                row.update({"expect_end_date": ""})

    def remove_buffers(self) -> None:
        """Take out the buffers of an earlier plan, with every row that refers to them."""
        rows = (row for row in self.rows.values() if row["proj_id"] in (self.project, ""))
        if not (old := {row["task_id"] for row in rows if BUFFER_CODE.fullmatch(row["task_code"])}):
            return
        fields = {row["udf_type_id"] for row in self.editor.rows("UDFTYPE") if row["table_name"] == "TASK"}
        for row in self.editor.rows():
            described = row["fk_id"] if row["udf_type_id"] in fields else ""
            if old & {row["task_id"], row["pred_task_id"], described}:
                row.line = ""

    def change_durations(self) -> None:
        """A resource dependent activity lasts as long as its assignments, so their work changes with it."""
        assignments = defaultdict(list)
        for row in self.editor.rows("TASKRSRC"):
            assignments[row["task_id"]].append(row)
        project = self.network.project
        rounding = self.network.minutes(project.timeline.span(0.5), project.calendar) + SLACK
        for item, task in self.tasks.items():
            assert item.activity is not None and item.mode is not None
            progress, row = item.activity.progress, self.rows[task.key]
            duration = progress.remaining if progress else item.mode.duration
            if item.is_done or duration is None:
                continue
            stated = self.network.minutes(duration.likely, item.calendar)
            # Its people, the work that it accompanies or a condition can give it another length than that.
            is_as_stated = abs(item.left - stated) <= rounding
            if abs(stated - task.left) < SLACK and is_as_stated:
                continue
            parts = ("remain",) if progress else ("remain", "target")
            row.update({f"{part}_drtn_hr_cnt": self.number(item.left / 60) for part in parts})
            if row["task_type"] in ("TT_Mile", "TT_FinMile"):
                row.update({"task_type": "TT_Task"})
            for assignment in assignments[task.key] if row["task_type"] == "TT_Rsrc" and task.left else ():
                work = {f"{p}_qty": _value(assignment[f"{p}_qty"]) * item.left / task.left for p in parts}
                assignment.update({name: self.number(hours) for name, hours in work.items() if hours})

    def add_links(self) -> set[Item]:
        """Make each handoff and wait a link. Return the successors of those that would close a loop in P6."""
        links = {_link_key(row): row for row in self.editor.rows("TASKPRED")}
        items = self.network.items
        wanted = {
            (self.keys[items[k.predecessor]], self.keys[items[k.successor]], k.type): k.successor
            for k in self.network.plan.added_links
        }
        # The file has links that the plan lacks: those of levels of effort, and those void by progress.
        pairs = [key[:2] for key in wanted]
        looping = set(pairs) - acyclic_additions([key[:2] for key in links], pairs)
        for key in wanted:
            if key in links and _value(links[key]["lag_hr_cnt"]) < 0:
                links[key].update({"lag_hr_cnt": "0"})  # P6 allows one link of a type between two activities
            elif key not in links and key[:2] not in looping:
                self.link(*key)
        return {items[id] for key, id in wanted.items() if key[:2] in looping}

    def hold(self, item: Item, always: bool) -> None:
        """Give an activity "start on or after", if nothing else in the file keeps it from starting sooner."""
        task, schedule = self.tasks[item], self.schedule
        row = self.rows[task.key]
        stated = None if task.is_levelled else task.earliest_start
        dates = [(schedule.start, "S"), (schedule.status, "S"), (stated, "S"), (task.earliest_finish, "F")]
        is_held = not always and self.network.is_held(item, *((date, end) for date, end in dates if date))
        if is_held or task.is_mandatory or item.has_begun:
            return
        if "cstr_type" not in row.columns:
            self.editor.require_columns("TASK", ("cstr_type", "cstr_date"))
        kind = "CS_MEOA" if row["task_type"] == "TT_FinMile" else "CS_MSOA"
        slots = [
            n for n in ("", "2") if f"cstr_type{n}" in row.columns and row[f"cstr_type{n}"] in (kind, "")
        ]
        if not slots:
            raise InputError(Finding("schedules.xer-no-room", id=task.id))
        row.update({f"cstr_type{slots[0]}": kind, f"cstr_date{slots[0]}": _date(item.start)})

    def add_buffers(self) -> None:
        """They get no early dates, which tells the reader that P6 has not scheduled the file since."""
        network = self.network
        for number, (item, buffer) in enumerate(network.feeding.items(), 1):
            row = self.rows[self.keys[item]]
            if row["task_type"] != "TT_Rsrc" or item.calendar is network.project.calendar:
                names = (
                    f"Feeding buffer: {row[title]}" for title in ("task_name", "task_code") if row[title]
                )
                name = next((name for name in names if len(name) <= _LONGEST_NAME), "Feeding buffer")
                calendar = self.project_calendar() if row["task_type"] == "TT_Rsrc" else row["clndr_id"]
                self.add(buffer, f"CCBM-FB{number}", name, calendar, row["wbs_id"])
        roots = (r for r in self.editor.rows("PROJWBS") if r["proj_id"] == self.project)
        last = self.rows[self.keys[max(self.tasks, key=lambda item: item.finish)]]
        root = next((row for row in roots if row["proj_node_flag"] == "Y"), last)["wbs_id"]
        for item in network.items.values():
            if item not in self.tasks:  # the milestone that reading adds for the project's deadline
                self.add(item, "CCBM-DUE", item.name, self.project_calendar(), root)
        calendar = self.calendar_like(network.closing[0].calendar)
        for item, code in zip(network.closing, ["CCBM-PB", "CCBM-END"][-len(network.closing) :], strict=True):
            self.add(item, code, item.name, calendar, root)
        for item in (*network.items.values(), *network.closing):
            for buffer in item.buffers:
                if buffer in self.keys:
                    self.link(self.keys[buffer], self.keys[item])

    def project_calendar(self) -> str:
        """The file's key of the project's calendar, with which that of a fitted calendar begins."""
        return re.split(r"[ /&+]", self.schedule.calendar)[0].removeprefix("standard")

    def calendar_like(self, calendar: Calendar) -> str:
        """The key of a calendar of the file that has these working times. One is added if none has."""
        if calendar.works_like(self.network.project.calendar):
            return self.project_calendar()
        for item, task in self.tasks.items():
            row = self.rows[task.key]
            if item.calendar is calendar and row["task_type"] != "TT_Rsrc":
                return row["clndr_id"]
        key = next(_after(row["clndr_id"] for row in self.editor.rows("CALENDAR")))
        added = {
            "clndr_id": key,
            "clndr_name": "Project buffer",
            "proj_id": self.project,
            "default_flag": "N",
            "clndr_type": "CA_Project",
            "day_hr_cnt": self.number(calendar.hours_per_day),
            "clndr_data": calendar_data(calendar),
        }
        self.editor.require("CALENDAR", list(added))
        self.editor.append("CALENDAR", added)
        return key

    def add(self, buffer: Item, code: str, name: str, calendar: str, wbs: str) -> None:
        """Add a buffer, with the links that lead to it."""
        self.keys[buffer] = key = next(self.task_ids)
        hours = self.number(buffer.minutes / 60)
        cells = {
            "task_id": key,
            "proj_id": self.project,
            "wbs_id": wbs,
            "clndr_id": calendar,
            "task_code": code,
            "task_name": name,
            "task_type": "TT_Task" if buffer.minutes else "TT_FinMile",
            "target_drtn_hr_cnt": hours,
            "remain_drtn_hr_cnt": hours,
            "target_start_date": _date(buffer.start),
            "target_end_date": _date(buffer.finish),
        }
        self.editor.append("TASK", _NEW_TASK | cells)
        for tie in buffer.ties:
            self.link(self.keys[tie.before], key)

    def link(self, before: str, after: str, kind: str = "FS") -> None:
        """Add a link with no lag."""
        values = (next(self.link_ids), after, before, self.project, self.project, f"PR_{kind}")
        cells = dict(zip(_LINK_COLUMNS, values, strict=True))
        self.editor.append("TASKPRED", cells | {"lag_hr_cnt": "0", "comments": LINK_COMMENT})

    def number(self, value: float) -> str:
        """A number with the file's decimal mark."""
        return f"{value:.6f}".rstrip("0").rstrip(".").replace(".", self.decimal)


def _after(keys: Iterable[str]) -> Iterator[str]:
    """Keys that are not among these."""
    return map(str, count(max((int(key) for key in keys if re.fullmatch("[0-9]{1,18}", key)), default=0) + 1))


def _decimal_mark(editor: Editor) -> str:
    """That of the currency that the file's first line names, or else the one in its durations."""
    currency = editor.header.rstrip().rpartition("\t")[2]
    stated = (row["decimal_symbol"] for row in editor.rows("CURRTYPE") if row["curr_short_name"] == currency)
    used = any("," in row["target_drtn_hr_cnt"] for row in editor.rows("TASK"))
    return "," if next(stated, "") == "," or used else "."


def _link_key(link: Row) -> tuple[str, str, str]:
    return link["pred_task_id"], link["task_id"], link_type(link["pred_type"])


def _value(text: str) -> float:
    return float(text.replace(",", ".")) if re.fullmatch(r"-?[0-9]*[.,]?[0-9]+", text) else 0


def _date(moment: datetime) -> str:
    return f"{moment:%Y-%m-%d %H:%M}"
