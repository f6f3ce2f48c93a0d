"""Two changes to how Griffe shows docstrings in the site's reference of the API."""

from itertools import groupby
from typing import Any

import griffe


class Reference(griffe.Extension):
    def on_object(self, *, obj: griffe.Object, **_: Any) -> None:
        sections = obj.docstring.parsed if obj.docstring else []
        for section in sections:
            if isinstance(section, griffe.DocstringSectionParameters):
                section.value = joined(section.value)
        # A class that describes no parameters is a result, which nobody builds by hand.
        if obj.is_class and not any(isinstance(s, griffe.DocstringSectionParameters) for s in sections):
            obj.members.pop("__init__", None)


def joined(parameters: list[griffe.DocstringParameter]) -> list[griffe.DocstringParameter]:
    """An entry such as `seed, threads` stays one. The signature above it has the types and the defaults.

    Griffe would repeat its text for each name, and give all of them the type and the default of the first.
    """
    return [
        griffe.DocstringParameter(", ".join(parameter.name for parameter in group), description=text)
        for text, group in groupby(parameters, lambda parameter: parameter.description)
    ]
