//! Writes CSV in which the user's cells stay text when a spreadsheet opens it.

use std::io::{self, Write};

use csv::{ByteRecord, Writer};

use crate::model::{Answer, Value};

pub(super) struct Sheet<'a> {
    writer: Writer<Unflushed<'a>>,
    /// The cells of the current row so far.
    pub row: ByteRecord,
    digits: String,
}

impl<'a> Sheet<'a> {
    pub fn new(out: &'a mut dyn Write) -> Self {
        Self {
            writer: Writer::from_writer(Unflushed(out)),
            row: ByteRecord::new(),
            digits: String::new(),
        }
    }

    /// An apostrophe keeps a spreadsheet from running a cell as a formula.
    pub fn text(&mut self, text: &str) {
        if is_formula(text) && !is_negative_number(text) {
            self.row.push_field(format!("'{text}").as_bytes());
        } else {
            self.row.push_field(text.as_bytes());
        }
    }

    pub fn number(&mut self, value: Option<Value>, answer: &Answer<'_>) {
        self.digits.clear();
        value.inspect(|value| value.push_to(&mut self.digits, answer.decimals));
        self.row.push_field(self.digits.as_bytes());
    }

    pub fn end_row(&mut self) -> io::Result<()> {
        // The kind of an I/O error must survive, so that a closed pipe is recognized.
        self.writer.write_byte_record(&self.row).map_err(|error| match error.kind() {
            csv::ErrorKind::Io(cause) => io::Error::new(cause.kind(), error),
            _ => error.into(),
        })?;
        self.row.clear();
        Ok(())
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

/// Lets the CSV writer hand over its bytes after each case without flushing standard output.
struct Unflushed<'a>(&'a mut dyn Write);

impl Write for Unflushed<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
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
