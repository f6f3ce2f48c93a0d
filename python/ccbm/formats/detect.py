"""Which format a file is in: its content decides where that is plain, and else its suffix."""

import re
from pathlib import PurePath

from ccbm.errors import InputError

_SUFFIXES = {
    "native": (".toml", ".json"),
    "table": (".csv", ".tsv", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"),
    "mspdi": (".xml",),
    "xer": (".xer",),
    "psplib": (".mm", ".sm"),
    "patterson": (".rcp",),
}
_SIGNS = {
    "xer": r"\A\s*ERMHDR",
    "mspdi": r"\A\s*(?=<)(?s:.*?)<(\w{1,40}:)?Project[\s>]",
    "native": r"""\A\s*\{\s*"|^\[\[activities\]\]|^format *= *["']ccbm-""",
    "psplib": r"(?i)^[ \t]*(PRECEDENCE RELATIONS:|jobs[ \t]+\(incl\. supersource)",
}
_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_FOREIGN = (b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"GIF8", b"\x1f\x8b", b"\x7fELF", b"SQLite format")
_HEAD_BYTES = 8192
_MPP = (
    "MS Project's own format cannot be read. Open the file in MS Project, choose File > Save As, "
    'pick the type "XML Format (*.xml)", and give ccbm that file'
)


def detect(data: bytes, file: str) -> str:
    """The name of the module of `ccbm.formats` that reads this file."""
    suffix = PurePath(file).suffix.lower()
    head = _head(data)
    if data.startswith(_OLE) and (suffix in (".mpp", ".mpt") or _is_mpp(data)):
        raise InputError(_MPP, file)
    if data.startswith((_ZIP, _OLE)):
        return "table"
    if data.startswith(_FOREIGN):
        raise _unknown(file)
    for name, sign in _SIGNS.items():
        if re.search(sign, head, re.MULTILINE):
            return name
    if suffix in (".mpp", ".mpt"):
        raise InputError(_MPP, file)
    for name, suffixes in _SUFFIXES.items():
        if suffix in suffixes:
            return name
    if re.fullmatch(r"[\d\s]+", head):
        return "patterson"
    if head.lstrip().startswith("<") or len(re.findall(r"[\x01-\x08\x0e-\x19]", head)) > len(head) / 20:
        raise _unknown(file)
    return "table"


def _head(data: bytes) -> str:
    """The first characters, true as far as they are ASCII, whatever the encoding."""
    return data[:_HEAD_BYTES].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe").decode("latin-1")


def _is_mpp(data: bytes) -> bool:
    return b"MSProject.MPP" in data and "Workbook".encode("utf-16-le") not in data


def _unknown(file: str) -> InputError:
    known = ", ".join(suffix for suffixes in _SUFFIXES.values() for suffix in suffixes)
    return InputError(f"this is not a kind of file that ccbm reads; give one of {known}", file)
