"""Bytes to text, whatever program saved them."""

import codecs

from ccbm.errors import InputError
from ccbm.text import Finding


def decode(data: bytes, file: str, encoding: str | None = None) -> tuple[str, list[str]]:
    """The text of a file in the given or the detected encoding, and a note if that is a guess.

    Examples
    --------
    >>> decode("Prüfung".encode("utf-16"), "tasks.csv")
    ('Prüfung', [])
    """
    if not (name := encoding or detected(data)):
        raise InputError(Finding("store.not-text"), file)
    try:
        text = data.decode(name).lstrip("\ufeff")
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(name, "replace").count("\n") + 1
        raise InputError(Finding("store.wrong-encoding", line=line, encoding=name), file) from None
    except (LookupError, ValueError):
        raise InputError(Finding("store.unknown-encoding", encoding=name), file) from None
    is_certain = encoding or name.startswith("utf") or text.isascii()
    return text, [] if is_certain else [Finding("store.encoding-guessed", encoding=name)]


def detected(data: bytes) -> str | None:
    """The name of the codec that chardet finds, or None for bytes that are not text."""
    import chardet

    era = chardet.EncodingEra.MODERN_WEB
    name = chardet.detect(data, max_bytes=len(data) + 1, encoding_era=era, prefer_superset=True)["encoding"]
    return name and codecs.lookup(name).name


def wide_encoding(data: bytes) -> str | None:
    """The codec of a text in which even ASCII takes several bytes."""
    name = detected(data)
    return name if name and name.startswith(("utf-16", "utf-32")) else None
