"""Files to and from the model, one module a format."""

from ccbm.formats.read import as_project, load_plan, read
from ccbm.formats.write import write_project

__all__ = ["as_project", "load_plan", "read", "write_project"]
