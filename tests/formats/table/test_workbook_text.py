import io
from datetime import UTC, date, datetime

import openpyxl
import pytest

from ccbm import InputError
from ccbm.formats.table.workbook import read_workbook
from ccbm.formats.table.writing import sheets_as_bytes, write_sheets


def test_text_that_looks_like_markup_or_an_escape_stays_text(tmp_path):
    texts = ["<r><t>x</t></r>", "_x0041_", "a\x01b", "{=1+1}", "http://example.com"]
    write_sheets(tmp_path / "a.xlsx", {"Tasks": [[text] for text in texts]})
    (sheet,) = read_workbook((tmp_path / "a.xlsx").read_bytes(), "a.xlsx")
    assert sheet.rows == [[text] for text in texts]


def test_dates_numbers_and_choices_reach_the_workbook():
    row = [date(2027, 3, 1), datetime(2027, 3, 1, 8, 30, tzinfo=UTC), 2.5, True, None, "1,2"]
    data = sheets_as_bytes("a.xlsx", {"Tasks": [[*"abcde", "kind"], row]}, {"kind": ("crew", "budget")})
    sheet = openpyxl.load_workbook(io.BytesIO(data))["Tasks"]
    moments = [datetime(2027, 3, 1), datetime(2027, 3, 1, 8, 30)]
    assert [cell.value for cell in sheet[2]] == [*moments, 2.5, "yes", None, "1,2"]
    assert [cell.number_format for cell in sheet[2][:3]] == ["yyyy-mm-dd", "yyyy-mm-dd hh:mm", "General"]
    assert [offer.formula1 for offer in sheet.data_validations.dataValidation] == ['"crew,budget"']
    assert sheet["A1"].font.bold and sheet.freeze_panes == "A2"


def test_a_sheet_that_is_too_wide_is_refused():
    with pytest.raises(InputError, match="more columns than a workbook allows"):
        sheets_as_bytes("a.xlsx", {"Tasks": [["a"] * 16_385]})
