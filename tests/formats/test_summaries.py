"""The links of summary tasks mean the same in a table and in a schedule."""

import pytest

import ccbm
from tests.formats.schedules.files import ms, ms_link, ms_task

# The shell's second task starts first, since the first waits for the survey. The first finishes last.
ROWS = [(1, 1, 6, None), (2, 1, 0, None), (3, 2, 4, (1, "FS")), (4, 2, 3, None)]


@pytest.mark.parametrize(
    ("rows", "days"),
    [
        ([*ROWS, (5, 1, 12, (2, "SS"))], 12),
        ([*ROWS, (5, 1, 12, (2, "FS"))], 22),
        ([*ROWS[:1], (2, 1, 0, (5, "FF")), *ROWS[2:], (5, 1, 15, None), (6, 1, 11, (4, "FS"))], 15),
        ([*ROWS[:1], (2, 1, 0, (5, "FS")), *ROWS[2:], (5, 1, 8, None)], 12),
    ],
)
def test_a_summary_starts_with_its_first_activity_and_ends_with_its_last(tmp_path, rows, days):
    lines = [f"{id},Work {id},{level},{n},{''.join(map(str, link or ()))}" for id, level, n, link in rows]
    (table := tmp_path / "shell.csv").write_text("\n".join(["ID,Name,Outline Level,Duration,After", *lines]))
    tasks = [ms_task(id, n, *([ms_link(*k)] if k else []), OutlineLevel=level) for id, level, n, k in rows]
    (schedule := tmp_path / "shell.xml").write_bytes(ms(tasks))
    assert ccbm.check(table).duration == ccbm.check(schedule).duration == days
