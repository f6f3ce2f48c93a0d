"""What `workbook.py` runs in a child process. It imports nothing of ccbm."""

import io
import sys
from contextlib import suppress
from typing import Any

_MEMORY_BYTES = 2 * 2**30


def read_sheets(data: bytes, cells_left: int, most_columns: int) -> list[Any]:
    """Each worksheet's name, whether it is hidden, its rows and its merged cells."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with suppress(ValueError, OSError):  # a lower cap is already set, or the system has none
            resource.setrlimit(resource.RLIMIT_AS, (_MEMORY_BYTES, _MEMORY_BYTES))
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets, is_xls = [], not data.startswith(b"PK")
    for about in book.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        # The parent finds the merged cells of an xlsx, with its other formats.
        sheet = book.get_sheet_by_name(about.name, load_merged_cells=is_xls)
        last_row, last_column = sheet.end or (0, 0)
        cells_left -= (last_row + 1) * (last_column + 1)
        if cells_left < 0 or last_column >= most_columns:
            raise MemoryError
        rows = sheet.to_python(skip_empty_area=False) if sheet.end else []
        cells = [
            [float(x) if type(x) is int else x for x in row] if row.count("") < len(row) else []
            for row in rows
        ]
        merged = sheet.merged_cell_ranges if is_xls else None
        sheets.append((about.name, about.visible != SheetVisibleEnum.Visible, cells, merged or []))
    return sheets
