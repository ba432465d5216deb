//! Writes CSV in which the user's cells stay text when a spreadsheet opens it.

use std::io::{self, Write};

use crate::model::{Answer, Value};

pub(super) struct Sheet<'a> {
    out: &'a mut dyn Write,
    /// Only text goes through it. Sending the numbers too would make a plan a fifth slower.
    quoting: csv_core::Writer,
    /// The cells of the current row so far, each with a comma after it.
    row: String,
}

impl<'a> Sheet<'a> {
    pub fn new(out: &'a mut dyn Write) -> Self {
        Self { out, quoting: csv_core::Writer::new(), row: String::new() }
    }

    /// An apostrophe keeps a spreadsheet from running a cell as a formula.
    pub fn text(&mut self, text: &str) {
        if is_formula(text) && !is_negative_number(text) {
            self.cell(&format!("'{text}"));
        } else {
            self.cell(text);
        }
    }

    /// For text that is known to be no formula.
    pub fn cell(&mut self, text: &str) {
        if self.quoting.should_quote(text.as_bytes()) {
            let mut quoted = vec![0; 2 * text.len()];
            let (_, _, length) = csv_core::quote(text.as_bytes(), &mut quoted, b'"', b'"', true);
            self.row.extend(["\"", &String::from_utf8_lossy(&quoted[..length]), "\","]);
        } else {
            self.row.extend([text, ","]);
        }
    }

    pub fn number(&mut self, value: Option<Value>, answer: &Answer<'_>) {
        value.inspect(|value| value.push_to(&mut self.row, answer.decimals));
        self.row.push(',');
    }

    pub fn end_row(&mut self) -> io::Result<()> {
        self.row.pop();
        self.row.push('\n');
        self.out.write_all(self.row.as_bytes())?;
        self.row.clear();
        Ok(())
    }
}

pub(super) fn is_formula(text: &str) -> bool {
    text.starts_with(['\t', '\r', '\n'])
        || text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
}

fn is_negative_number(text: &str) -> bool {
    text.starts_with('-') && text.replacen(',', ".", 1).parse().is_ok_and(f64::is_finite)
}
