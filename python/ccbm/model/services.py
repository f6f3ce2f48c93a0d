"""What higher layers do for the model's objects, such as printing or saving a plan.

The model names a service, and knows nothing of who gives it. `ccbm/__init__.py` says who does.
"""

from collections.abc import Mapping
from importlib import import_module
from typing import Any

_homes: dict[str, str] = {}


def provide(homes: Mapping[str, str]) -> None:
    """Name the function of each service, as "module.function". It is imported when it is first used."""
    _homes.update(homes)


def serve(service: str, subject: object) -> Any:
    """The result of a service for one object."""
    module, _, function = _homes[service].rpartition(".")
    return getattr(import_module(module), function)(subject)
