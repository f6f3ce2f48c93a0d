"""The project file."""

from typing import Any

from ccbm.model.schema.project_keys import PROJECT, VERSION
from ccbm.model.schema.project_reading import project_from_dict
from ccbm.model.schema.project_writing import project_to_dict

__all__ = ["project_from_dict", "project_schema", "project_to_dict"]


def project_schema() -> dict[str, Any]:
    """The JSON schema of a project file."""
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": f"ccbm project file, version {VERSION}",
        **PROJECT.schema(),
    }
