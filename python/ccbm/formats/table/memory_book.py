"""Saving an openpyxl workbook without its temporary files.

openpyxl streams each sheet to a file in the system's temporary folder. If that write fails, it leaves open
streams behind that print errors at exit. With the sheets in memory, the only write is `write_atomically`.
"""

import io
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

from openpyxl.worksheet._writer import WorksheetWriter
from openpyxl.writer.excel import ExcelWriter


def begin(sheet: Any) -> None:
    """Call this on a write-only sheet after its columns are laid out, and before its first row."""
    sheet._writer = WorksheetWriter(sheet, io.BytesIO())
    sheet._writer.write_top()


def saved(book: Any) -> bytes:
    """The xlsx file of a write-only workbook whose sheets were all begun here."""
    stream = io.BytesIO()
    _Writer(book, ZipFile(stream, "w", ZIP_DEFLATED)).save()
    return stream.getvalue()


class _Writer(ExcelWriter):
    def __init__(self, book: Any, archive: ZipFile) -> None:
        super().__init__(book, archive)
        self.archive = archive

    def write_worksheet(self, ws: Any) -> None:
        ws.close()
        ws._drawing, ws._rels = None, ws._writer._rels
        self.archive.writestr(ws.path[1:], ws._writer.read())
        self.manifest.append(ws)
