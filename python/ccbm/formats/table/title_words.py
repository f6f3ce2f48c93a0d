"""The words and the unit in a column's title."""

import re
from functools import lru_cache

from ccbm.formats.table.units import is_unit_word, unit_named, words_of

_LONGEST_TITLE = 120
_BRACKETS = re.compile(r"[(\[（]([^()\[\]（）]*)[)\]）]")
FILLERS = {"in", "of", "the", "en", "em", "de", "del", "la", "der", "di", "da", "do", "l", "d", "s", "в"}


@lru_cache(maxsize=4096)
def title_words(title: str) -> tuple[tuple[str, ...], tuple[str, ...], str | None]:
    """The words of a title, those outside brackets, and its unit."""
    if len(title) > _LONGEST_TITLE:
        return (), (), None
    title = re.sub(r"(?i)^custom field \((.+)\)$", r"\1", title)  # as Jira heads the fields that it adds
    title = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", title.replace("(s)", "s")).removeprefix("# ") or title
    title = re.sub(r"(?i)\b(?:person|man|staff)[-_ ]?(?=(?:day|hour|hr|week|month)s?\b)", "effort ", title)
    unit = next(filter(None, map(unit_named, _BRACKETS.findall(title))), None)
    every = words_of(_BRACKETS.sub(lambda found: " " if unit_named(found[1]) else found[0], title))
    unit = unit or unit_named(" ".join(word for word in every if is_unit_word(word)))
    whole, outside = (
        tuple(word for word in words if word not in FILLERS) or tuple(words)
        for words in (every, words_of(_BRACKETS.sub(" ", title)))
    )
    return whole, outside, unit
