//! Writes CSV in which the user's cells stay text when a spreadsheet opens it.

use std::io::{self, Write};
use std::ops::Range;

use super::parts::print_in_parts;
use crate::grid::snippet::Snippet;
use crate::model::{Answer, Value};

/// Text in which each cell of the current row has a comma after it.
pub(super) struct Sheet<'a>(pub &'a mut String);

impl Sheet<'_> {
    /// Writes one row.
    pub fn write_row(out: &mut dyn Write, cells: impl FnOnce(&mut Sheet<'_>)) -> io::Result<()> {
        let mut text = String::new();
        cells(&mut Sheet(&mut text));
        Sheet(&mut text).end_row();
        out.write_all(text.as_bytes())
    }

    /// Cuts `0..items` into ranges, has `print` format each range, and writes the results in order.
    pub fn write(
        out: &mut dyn Write,
        items: usize,
        print: impl Fn(&mut Sheet<'_>, Range<usize>) + Sync,
    ) -> io::Result<()> {
        print_in_parts(out, items, |range, text| print(&mut Sheet(text), range))
    }

    /// Adds a cell of the user's text. If a spreadsheet would run it as a formula, it gets an
    /// apostrophe in front.
    pub fn text(&mut self, text: &str) {
        if is_formula(text) && !is_negative_number(text) {
            self.cell(&format!("'{text}"));
        } else {
            self.cell(text);
        }
    }

    /// The same as [`Self::text`], but faster.
    #[inline(always)]
    pub fn snippet(&mut self, snippet: Snippet<'_>) {
        let is_harmless = snippet.text.as_bytes().first().is_some_and(u8::is_ascii_alphanumeric);
        if is_harmless && !snippet.has_byte(needs_quotes) {
            snippet.push_to(self.0);
            self.0.push(',');
        } else {
            self.text(snippet.as_str());
        }
    }

    /// Adds a cell, in quotes if it needs them. The text must be known not to be a formula.
    pub fn cell(&mut self, text: &str) {
        if text.bytes().any(needs_quotes) {
            self.0.extend(["\"", &text.replace('"', "\"\""), "\""]);
        } else {
            self.0.push_str(text);
        }
        self.0.push(',');
    }

    #[inline]
    pub fn number(&mut self, value: Option<Value>, answer: &Answer<'_>) {
        if let Some(value) = value {
            value.push_to(self.0, answer.decimals);
        }
        self.0.push(',');
    }

    #[inline]
    pub fn end_row(&mut self) {
        self.0.pop();
        self.0.push('\n');
    }
}

#[inline(always)]
fn needs_quotes(byte: u8) -> bool {
    (byte == b',') | (byte == b'"') | (byte == b'\n') | (byte == b'\r')
}

pub(super) fn is_formula(text: &str) -> bool {
    text.starts_with(['\t', '\r', '\n'])
        || text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
}

fn is_negative_number(text: &str) -> bool {
    text.starts_with('-') && text.replacen(',', ".", 1).parse().is_ok_and(f64::is_finite)
}
