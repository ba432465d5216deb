//! Whether text looks like a case. If unsure, the answer is yes: a false alarm is reported, but a
//! miss would be silent.

use std::io::{self, BufRead};

use super::pasted::{self, is_number};
use crate::contest::{Cases, SizeLimit, SizeLimits};

const LINE_BYTES: SizeLimit = SizeLimit { most: 64 << 20, excess: "a line is longer than 64 MiB" };

/// A line longer than this that starts like a case is taken for one without being parsed.
const MOST_PARSED_BYTES: usize = 8 << 20;

fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split(|c: char| c.is_whitespace() || matches!(c, '\0' | '\u{1a}' | '\u{feff}'))
        .filter(|word| !word.is_empty())
}

pub(crate) fn starts_with_number(text: &str) -> bool {
    words(text).next().is_some_and(is_number)
}

pub(crate) fn is_binary(start: &[u8]) -> bool {
    let padding = start.iter().rev().take_while(|&&byte| byte <= b' ').count();
    start[..start.len() - padding].contains(&0)
}

pub(crate) fn is_json(start: &[u8]) -> bool {
    let mut marks = start.iter().filter(|byte| !byte.is_ascii_whitespace());
    match marks.next() {
        Some(b'{') => marks.next() == Some(&b'"'),
        // TOML's `[[tests]]` is no list.
        Some(b'[') => matches!(marks.find(|&&byte| byte != b'['), Some(b'{' | b'"' | b'0'..=b'9')),
        _ => false,
    }
}

/// Whether a text starts like contest text, valid or not. `start` is all of it if `is_whole`.
pub(crate) fn starts_case(start: &str, is_whole: bool) -> bool {
    let is_size = |word: &&str| word.parse::<u64>().is_ok();
    let lines = start.split(['\n', '\r']).filter(|line| words(line).next().is_some());
    let mut lines = lines.skip_while(|line| pasted::is_label(line)).peekable();
    lines.next_if(|line| matches!(words(line).take(2).collect::<Vec<_>>()[..], [t] if is_size(&t)));
    let Some(first) = lines.next() else { return false };
    let sizes = words(first).take(3).collect::<Vec<_>>();
    if sizes.len() < 2 || !sizes[..2].iter().all(is_size) {
        false
    } else if sizes.len() == 2 {
        lines.next().is_some_and(starts_with_number)
    } else {
        let is_long = first.len() > MOST_PARSED_BYTES || (!is_whole && lines.next().is_none());
        is_long
            || Cases::of_file(start.as_bytes(), SizeLimits::Off)
                .next()
                .is_some_and(|case| case.is_ok())
    }
}

/// Whether JSON that cannot be parsed has a piece of a case or of a request.
pub(crate) fn has_trace_of_case(json: &[u8]) -> bool {
    let ends_in_sizes = |before: &[u8]| {
        let mut rest = before.trim_ascii_end().iter().rev().peekable();
        let mut run = |is_part: fn(&u8) -> bool| {
            std::iter::from_fn(|| rest.next_if(|byte| is_part(byte))).count() > 0
        };
        run(u8::is_ascii_digit) && run(|&byte| byte == b' ') && run(u8::is_ascii_digit)
    };
    json.split(|&byte| byte == b'\\').rev().skip(1).any(ends_in_sizes)
        || json.windows(6).any(|word| word == b"\"mice\"" || word == b"'mice'")
        || matches!(line_of_case_within(json, SizeLimits::Off), Ok(Some(_)))
}

/// Looks for a case inside other text, such as CSV, YAML or a log: `n m`, then n numbers, then a
/// pair. Returns the number of the line with `n m`.
pub(crate) fn line_of_case_within(
    mut text: impl BufRead,
    limits: SizeLimits,
) -> io::Result<Option<u64>> {
    // `sizes` is set if the last line could be `n m`, and holds its line number and n. `mice` is
    // set if the last line could be the mice, and holds the line number of their `n m`.
    let (mut sizes, mut mice) = (None::<(u64, usize)>, None::<u64>);
    for number in 1.. {
        let Some(line) = limits.take(LINE_BYTES, &mut text).split(b'\n').next().transpose()? else {
            break;
        };
        limits.check(LINE_BYTES, line.len())?;
        let mut line = String::from_utf8_lossy(&line).into_owned();
        for line_end in ["\\r", "\\n", "<br>", "<br/>", "<br />", "&#10;"] {
            if line.contains(line_end) {
                line = line.replace(line_end, "\r");
            }
        }
        for line in line.split('\r').filter(|line| !line.trim().is_empty()) {
            let is_foreign = |c: char| !c.is_ascii_digit() && !" \t-+.".contains(c);
            let head = line.split(is_foreign).next().unwrap_or_default();
            if mice.is_some() && words(head).count() == 2 && words(head).all(is_number) {
                return Ok(mice);
            }
            let is_row = |n| words(line).count() == n && words(line).all(is_number);
            mice = sizes.filter(|&(_, n)| is_row(n)).map(|(start, _)| start);
            let tail = line.rsplit(is_foreign).next().unwrap_or_default();
            let tail: Vec<_> = words(tail).filter(|word| *word != "-").take(3).collect();
            sizes = match tail[..] {
                [n, m] if m.parse::<u64>().is_ok() => n.parse().ok().map(|n| (number, n)),
                _ => None,
            };
        }
    }
    Ok(None)
}
