//! Writing an xlsx file. `formats/table/writing.py` chooses its cells, styles and widths.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use pyo3::types::PyString;
use rust_xlsxwriter::{DataValidation, DocProperties, Format, FormatAlign, Workbook, XlsxError};

pub enum Value {
    Number(f64),
    Text(PyBackedStr),
}

impl FromPyObject<'_, '_> for Value {
    type Error = PyErr;

    fn extract(value: Borrowed<PyAny>) -> PyResult<Self> {
        if value.is_instance_of::<PyString>() {
            value.extract().map(Value::Text)
        } else {
            value.extract().map(Value::Number)
        }
    }
}

/// Its number format, whether it is a heading's, and whether it wraps.
type Style = (String, bool, bool);
/// Its width, the position of its style, and the choices that it offers down to a row.
type Column = (f64, Option<usize>, Vec<String>, u32);
/// Each cell is the position of its style, and its value.
type Sheet = (String, Vec<Column>, Vec<Vec<Option<(usize, Value)>>>);

#[pyfunction]
pub fn workbook(sheets: Vec<Sheet>, styles: Vec<Style>) -> PyResult<Vec<u8>> {
    let formats: Vec<Format> = styles.into_iter().map(format).collect();
    write(sheets, &formats).map_err(|error| PyValueError::new_err(error.to_string()))
}

fn format((number_format, is_heading, wraps): Style) -> Format {
    let format = Format::new().set_num_format(number_format);
    match (is_heading, wraps) {
        (true, _) => format.set_bold().set_font_color("#FFFFFF").set_background_color("#1F3A5F"),
        (_, true) => format.set_text_wrap().set_align(FormatAlign::Top),
        _ => format,
    }
}

fn write(sheets: Vec<Sheet>, formats: &[Format]) -> Result<Vec<u8>, XlsxError> {
    let mut book = Workbook::new();
    book.set_properties(&DocProperties::new().set_author("ccbm"));
    for (name, columns, rows) in sheets {
        let sheet = book.add_worksheet().set_name(name)?.set_freeze_panes(1, 0)?;
        for (c, (width, style, choices, last_row)) in (0..).zip(columns) {
            sheet.set_column_width(c, width)?;
            if let Some(style) = style {
                sheet.set_column_format(c, &formats[style])?;
            }
            if !choices.is_empty() {
                let list = DataValidation::new().allow_list_strings(&choices)?.show_error_message(false);
                sheet.add_data_validation(1, c, last_row, c, &list)?;
            }
        }
        for (r, row) in (0..).zip(rows) {
            for (c, cell) in (0..).zip(row) {
                match cell {
                    Some((style, Value::Number(x))) => {
                        sheet.write_number_with_format(r, c, x, &formats[style])?
                    }
                    Some((style, Value::Text(x))) => {
                        sheet.write_string_with_format(r, c, &*x, &formats[style])?
                    }
                    None => continue,
                };
            }
        }
    }
    book.save_to_buffer()
}
