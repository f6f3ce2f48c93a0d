"""Task tables: CSV, workbooks and data frames.

`grid`, `headers`, `rows`, `cells`, `numbers` and `writing` serve any table.
`tasks` reads a project, and `export` writes one.
"""

from ccbm.formats.table.export import write_plan, write_project
from ccbm.formats.table.tasks import read_frame, read_project

__all__ = ["read_frame", "read_project", "write_plan", "write_project"]
