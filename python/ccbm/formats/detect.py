"""Which format a file is in: its content decides where that is plain, and else its suffix."""

import re
from pathlib import PurePath

from ccbm.errors import InputError

SUFFIXES = {
    "native": (".toml", ".json"),
    "table": (".csv", ".tsv", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"),
    "mspdi": (".xml",),
    "xer": (".xer",),
    "mpxj": (".mpp", ".mpt", ".mpx", ".mpd", ".gan", ".pod", ".planner", ".pp", ".ppx"),
    "psplib": (".mm", ".sm"),
    "patterson": (".rcp",),
    "mplib": (".rcmp",),
    "mslib": (".msrcp",),
}
_SIGNS = {
    "xer": r"\A\s*ERMHDR",
    "pmxml": r"\A\s*(?=<)(?s:.*?)<(\w{1,40}:)?(API)?BusinessObjects[\s>]",
    # GanttProject, Planner, Phoenix, Gantt Designer, ConceptDraw and Edraw, and then MPX and SDEF.
    "mpxj": r"\A\s*(?=<)(?s:.*?)<(project\s[^>]*(webLink|mrproject-version|update_mode|Phoenix)"
    r"|Gantt Version=|Document\s[^>]*(CDProject|DocGuid))|\AMPX\W.*\W[134][.,]0|\AVOLM +\d",
    "mspdi": r"\A\s*(?=<)(?s:.*?)<(\w{1,40}:)?Project[\s>]",
    "native": r"""\A\s*\{\s*"|^\[\[activities\]\]|^format *= *["']ccbm-""",
    "mslib": r"\A\s*\\\* Project Module",
    "psplib": r"(?i)^[ \t]*(PRECEDENCE RELATIONS:|jobs[ \t]+\(incl\. supersource)",
}
_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_FOREIGN = (b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"GIF8", b"\x1f\x8b", b"\x7fELF", b"SQLite format")
_HEAD_BYTES = 8192
# ProjectLibre, Phoenix, Asta Powerproject and Access, in which MS Project and Asta can save.
_BINARY_SCHEDULES = (b"\xac\xed\x00\x05", b"PPX!!!!", b"\0\x00000000", b"\0\1\0\0Standard Jet DB")
# Further suffixes of what MPXJ reads, which a message need not list.
_RARE_SCHEDULES = r"\.(zip|db|sqlite|fts|cdpx|cdpt?z|gnt|edpx|sp|prx|stx|sdef|pep|pc|bk3|schedule_grid)"


def detect(data: bytes, file: str) -> str:
    """The name of the module of `ccbm.formats` that reads this file."""
    suffix = PurePath(file).suffix.lower()
    head, for_mpxj = _head(data), suffix in SUFFIXES["mpxj"] or re.fullmatch(_RARE_SCHEDULES, suffix)
    if data.startswith((_ZIP, _OLE)):
        is_schedule = for_mpxj or (data.startswith(_OLE) and b"MSProject.MP" in data)
        return "mpxj" if is_schedule and not _is_workbook(data, suffix) else "table"
    if data.startswith(_BINARY_SCHEDULES) or (for_mpxj and data.startswith(b"SQLite format")):
        return "mpxj"
    if data.startswith(_FOREIGN):
        raise _unknown(file)
    for name, sign in _SIGNS.items():
        if re.search(sign, head, re.MULTILINE):
            return name
    if for_mpxj:
        return "mpxj"
    for name, suffixes in SUFFIXES.items():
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


def _is_workbook(data: bytes, suffix: str) -> bool:
    """An MS Project file can hold a workbook that was pasted into it, so there its suffix decides."""
    if data.startswith(_OLE):
        return suffix not in (".mpp", ".mpt") and "Workbook".encode("utf-16-le") in data
    return b"xl/workbook." in data or b"opendocument.spreadsheet" in data[:200]


def _unknown(file: str) -> InputError:
    known = ", ".join(suffix for suffixes in SUFFIXES.values() for suffix in suffixes)
    return InputError(f"this is not a kind of file that ccbm reads; give one of {known}", file)
