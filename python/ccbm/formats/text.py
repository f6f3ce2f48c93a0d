"""Bytes to text, whatever program saved them."""

import codecs
import re

from ccbm.errors import InputError
from ccbm.formats.code_pages import (
    code_page,
)

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark begins alike
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
    (b"\x84\x31\x95\x33", "gb18030"),
)
_STRAY = re.compile("[\udc80-\udcff]")


def decode(data: bytes, file: str, encoding: str | None = None) -> tuple[str, list[str]]:
    """The text of a file, and a note if its encoding had to be guessed.

    A byte-order mark decides, then `encoding`, then UTF-16 and UTF-8, then the likeliest code page.
    Line ends are left as they are.

    Examples
    --------
    >>> decode("Prüfung".encode("utf-16"), "tasks.csv")
    ('Prüfung', [])
    >>> decode("Prüfung".encode("cp1252"), "tasks.csv")[0]
    'Prüfung'
    """
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if stated := marked or encoding or _unmarked_utf16(data):
        return _strictly(data, stated, file).lstrip("\ufeff"), []
    try:
        return data.decode("utf-8"), []
    except UnicodeDecodeError:
        pass
    cure = "If names look wrong, give the encoding (--encoding)."
    text = data.decode("utf-8", "surrogateescape")
    strays = _STRAY.subn("", text)[1]
    if len(text) - len(text.encode("ascii", "ignore")) > 5 * strays:
        mended = _STRAY.sub(lambda m: bytes([ord(m[0]) - 0xDC00]).decode("cp1252", "replace"), text)
        return mended, [f"The file is UTF-8 but for {strays} bytes, which were read as cp1252. {cure}"]
    page = code_page(data)
    return data.decode(page, "replace"), [f"The file is not UTF-8, and was read as {page}. {cure}"]


def wide_encoding(data: bytes) -> str | None:
    """The codec, with its byte order, of a text in which even ASCII takes several bytes. It keeps a mark."""
    for name in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
        if data.startswith("\ufeff".encode(name)):
            return name
    return _unmarked_utf16(data)


def _strictly(data: bytes, encoding: str, file: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        fault = f"line {line} is not {encoding} text; save the file as UTF-8, or give its --encoding"
    except (LookupError, ValueError):
        fault = f'the encoding "{encoding}" is not known; use one such as utf-8, cp1252, cp1251 or gbk'
    raise InputError(fault, file)


def _unmarked_utf16(data: bytes) -> str | None:
    head = data[:4000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) < max(len(head) / 8, 4 * min(even, odd), 1):
        return None
    return "utf-16-be" if even > odd else "utf-16-le"
