"""Saving, loading and checking of everything that ccbm stores.

`records` derives a file's keys from the fields of the model's dataclasses, and pydantic checks them.
`project` and `plan` add what is particular to those two files, and `migrations` opens older ones.
Import this package only where a file is read or written, so that `import ccbm` stays quick.
"""

from ccbm.store.history import save_plan
from ccbm.store.plan import plan_from_dict, plan_schema, plan_to_dict
from ccbm.store.project import project_from_dict, project_schema, project_to_dict
from ccbm.store.records import dump, load

__all__ = [
    "dump",
    "load",
    "plan_from_dict",
    "plan_schema",
    "plan_to_dict",
    "project_from_dict",
    "project_schema",
    "project_to_dict",
    "save_plan",
]
