//! Samples copied from a judge's page, with the lines `Input`, `Copy` and `Output` between them.

use std::io::{self, BufRead, Cursor, Read, Take};

use crate::contest::{SizeLimit, SizeLimits};
use crate::number::{Number, without_copy_button};

const PASTED_BYTES: SizeLimit =
    SizeLimit { most: 64 << 20, excess: "the pasted samples are longer than 64 MiB" };

#[derive(Clone, Copy, PartialEq)]
enum PagePart {
    Input,
    Output,
    Note,
}

enum Label {
    Starts(PagePart),
    Decoration,
}

/// `7Copy`, with the label of a page's button glued to it, counts as a number too.
pub(super) fn is_number(word: &str) -> bool {
    Number::parse(without_copy_button(word)) != Number::Invalid
}

fn label(line: &str) -> Option<Label> {
    if line.len() > 60 || line.split_whitespace().all(is_number) {
        return None;
    }
    let mut letters: String = line.chars().filter(|c| c.is_alphabetic()).collect();
    let has_letters = !letters.is_empty();
    letters = letters.to_lowercase();
    for decoration in
        ["copy", "examples", "example", "samples", "sample", "standard", "скопировать"]
    {
        letters = letters.replace(decoration, "");
    }
    // `Input: 1 1` has data, which must not vanish with the label.
    let numbers = line.split(|c: char| !c.is_ascii_digit()).filter(|run| !run.is_empty()).count();
    match &*letters {
        _ if numbers > 1 => None,
        "input" | "stdin" | "входныеданные" => Some(Label::Starts(PagePart::Input)),
        "output" | "stdout" | "выходныеданные" => {
            Some(Label::Starts(PagePart::Output))
        }
        "note" | "notes" | "explanation" | "примечание" => {
            Some(Label::Starts(PagePart::Note))
        }
        "" | "примеры" | "пример" if has_letters => Some(Label::Decoration),
        _ => None,
    }
}

fn is_line_end(byte: &u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

pub(super) fn is_label(line: &str) -> bool {
    label(line).is_some()
}

pub(super) fn is_pasted(start: &[u8]) -> bool {
    let line = start.trim_ascii_start().split(is_line_end).next().unwrap_or_default();
    str::from_utf8(line).is_ok_and(is_label)
}

/// Reads only the inputs of pasted text. Other lines come out blank, to keep the line numbers.
pub(super) struct Inputs<R> {
    text: Take<R>,
    limits: SizeLimits,
    /// How much of the text has been read.
    length: usize,
    part: PagePart,
    line: Cursor<Vec<u8>>,
    /// What stood under `Output`.
    pub answers: String,
}

impl<R: BufRead> Inputs<R> {
    pub fn new(text: R, limits: SizeLimits) -> Self {
        Self {
            text: limits.take(PASTED_BYTES, text),
            limits,
            length: 0,
            part: PagePart::Input,
            line: Cursor::default(),
            answers: String::new(),
        }
    }

    fn is_input(&mut self, line: &str) -> bool {
        match label(line) {
            Some(Label::Starts(part)) => self.part = part,
            Some(Label::Decoration) => {}
            None if self.part == PagePart::Input => return true,
            None => match line.split_whitespace().take(2).collect::<Vec<_>>()[..] {
                [answer] if self.part == PagePart::Output => self.answers.extend([answer, "\n"]),
                // A line `n m` starts a case even without `Input` above it.
                [_, _] if line.split_whitespace().all(is_number) => {
                    self.part = PagePart::Input;
                    return true;
                }
                _ => {}
            },
        }
        false
    }
}

impl<R: BufRead> Read for Inputs<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.line.fill_buf()?.is_empty() && !self.text.fill_buf()?.is_empty() {
            let (mut line, mut kept) = (Vec::new(), Vec::new());
            self.length += self.text.read_until(b'\n', &mut line)?;
            self.limits.check(PASTED_BYTES, self.length)?;
            for line in line.split_inclusive(is_line_end) {
                let is_input = self.is_input(&String::from_utf8_lossy(line));
                kept.extend(line.iter().filter(|byte| is_input || is_line_end(byte)));
            }
            self.line = Cursor::new(kept);
        }
        self.line.read(buffer)
    }
}
