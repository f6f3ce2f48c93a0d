"""`make snapshots` writes the published JSON schemas again."""

import json

from ccbm.model.schema.plan import plan_schema
from ccbm.model.schema.project import project_schema
from tests.support import ROOT

SCHEMAS = {
    ROOT / "schemas" / "project-1.json": project_schema,
    ROOT / "schemas" / "plan-1.json": plan_schema,
}

if __name__ == "__main__":
    for path, schema in SCHEMAS.items():
        path.write_text(json.dumps(schema(), indent=1) + "\n")
