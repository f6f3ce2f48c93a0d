from ccbm.formats.table.workbook import read_workbook
from ccbm.formats.table.writing import write_sheets


def test_text_that_looks_like_markup_or_an_escape_stays_text(tmp_path):
    texts = ["<r><t>x</t></r>", "_x0041_", "a\x01b", "{=1+1}", "http://example.com"]
    write_sheets(tmp_path / "a.xlsx", {"Tasks": [[text] for text in texts]})
    (sheet,) = read_workbook((tmp_path / "a.xlsx").read_bytes(), "a.xlsx")
    assert sheet.rows == [[text] for text in texts]
