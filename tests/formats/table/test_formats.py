"""Number formats, errors and formulas: a cell is read as the user sees it."""

import io
import zipfile

import pytest

from ccbm import InputError
from ccbm.formats.table.grid import read_sheets
from tests.formats.table.sheets import formatted, likely, links, table, workbook


def with_format(code, rows, column="B"):
    def change(sheet):
        for cell in sheet[column][1:]:
            cell.number_format = code

    return formatted(rows, change)


def edited(data, old, new):
    """A workbook with some XML of its first sheet replaced."""
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(stream, "w") as copy:
        for name in source.namelist():
            content = source.read(name)
            if name.endswith("sheet1.xml"):
                assert old in content
                content = content.replace(old, new)
            copy.writestr(name, content)
    return stream.getvalue()


@pytest.mark.parametrize("code", ["0%", "0.00%", "0.0 %", "[Red]#,##0.0%;-0%"])
def test_a_percentage_is_never_a_number_of_days(code):
    data = with_format(code, [["id", "likely"], ["A", 0.9], ["B", 0.12345]])
    assert [row[1] for row in read_sheets(data, "t")[0][0].rows[1:]] == ["90%", "12.3450%"]
    with pytest.raises(InputError, match='"90%" is a share'):
        table(data)


def test_a_percentage_in_an_ods():
    cell = '<table:table-cell office:value-type="{}" office:value="0.9" table:number-columns-repeated="2"/>'
    content = (
        '<office:document-content xmlns:office="o" xmlns:table="t"><office:body><office:spreadsheet>'
        f'<table:table table:name="A"><table:table-row>{cell.format("float")}{cell.format("percentage")}'
        "</table:table-row></table:table></office:spreadsheet></office:body></office:document-content>"
    )
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", content)
    assert read_sheets(stream.getvalue(), "t")[0][0].rows == [[0.9, 0.9, "90%", "90%"]]


@pytest.mark.parametrize(
    "code",
    ['[=1]0" hour";0" hours"', '[Blue]0" h"', '[$-409]0" h"', '_-* 0" h"_-', '#,##0.0_ "h"', r"0\ \h\r\s"],
)
def test_a_unit_in_any_number_format(code):
    assert likely(table(with_format(code, [["id", "duration"], ["A", 12]]))) == {"A": 1.5}


def test_a_quoted_percent_sign_does_not_scale():
    assert read_sheets(with_format('0"%"', [["id", "done"], ["A", 90]]), "t")[0][0].rows[1][1] == 90


@pytest.mark.parametrize(
    ("cell", "fault"),
    [
        (b'<c r="C3" t="str"><f>A2</f></c>', "without its result"),
        (b'<c r="C3">\n <f>A2</f>\n</c>', "without its result"),
        (b'<c t="e"><v>#REF!</v></c>', "#ERROR!"),
        (b'<c r="C3" t="str"><f>""</f><v></v></c>', None),
    ],
)
def test_a_formula_without_a_result_is_no_blank(cell, fault):
    """An empty text is a result, and so the cell is blank."""
    data = workbook(Tasks=[["id", "days", "after"], ["A", 1], ["B", 2, 77]])
    data = edited(data, b'<c r="C3" t="n"><v>77</v></c>', cell)
    if fault is None:
        assert not links(table(data))
    else:
        with pytest.raises(InputError, match=fault):
            table(data)
