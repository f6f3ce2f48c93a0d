"""Reading a planner's task table, and the sheets that go with it."""

from ccbm.formats.table.tasks.reader import columns_of, read_frame, read_project

__all__ = ["columns_of", "read_frame", "read_project"]
