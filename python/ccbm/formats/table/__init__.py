"""Task tables: CSV, workbooks and data frames.

The modules here serve any table. `tasks` reads a project, and `export` writes one.
"""

from ccbm.formats.table.tasks import read_frame, read_project

__all__ = ["read_frame", "read_project"]
