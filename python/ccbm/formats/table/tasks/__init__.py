"""Reading a planner's task table, and the sheets that go with it."""

from ccbm.formats.table.tasks.reader import read_frame, read_project

__all__ = ["read_frame", "read_project"]
