//! Numbers with a decimal point or a decimal comma, and with or without groups of thousands.

use std::borrow::Cow;

use anyhow::{Result, bail};

use crate::number::Number;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum DecimalMark {
    Point,
    Comma,
}

/// Whether the cell is a number with either decimal mark.
pub(crate) fn is_number(cell: &str) -> bool {
    DecimalMark::Point.reads(cell) || DecimalMark::Comma.reads(cell)
}

/// Whether the cell is an amount of money: it has a currency sign, or brackets for a minus.
pub(crate) fn is_amount(cell: &str) -> bool {
    bare_amount(cell).is_some() && is_number(cell)
}

pub(crate) fn currency(cell: &str) -> Option<char> {
    cell.chars().find(|&c| is_currency(c))
}

fn is_currency(c: char) -> bool {
    matches!(c, '$' | '£' | '¥' | '\u{20a0}'..='\u{20c0}')
}

/// Strips the currency sign from an amount of money, and turns its brackets into a minus.
fn bare_amount(cell: &str) -> Option<String> {
    let (before, after) =
        cell.split_once(is_currency).or(cell.starts_with('(').then_some(("", cell)))?;
    let has_digit = |text: &str| text.bytes().any(|byte| byte.is_ascii_digit());
    (has_digit(before) != has_digit(after) && currency(after).is_none()).then_some(())?;
    let bare = [before.trim_end(), after.trim_start()].concat();
    match bare.strip_prefix('(') {
        Some(inner) if inner.starts_with(|c: char| c.is_ascii_digit()) => {
            Some(format!("-{}", inner.strip_suffix(')')?))
        }
        Some(_) => None,
        None => Some(bare),
    }
}

impl DecimalMark {
    /// Finds the cell that says most about the decimal mark: the first that only one mark can read,
    /// or else one that both can. A table may be searched in parts: a second search among the
    /// parts' results gives the result for the whole table.
    pub(crate) fn telling<'a>(cells: impl Iterator<Item = &'a str>) -> Option<&'a str> {
        let mut doubtful = None;
        // Times have dots too. Looking for their colon is much quicker than failing to parse them.
        let may_tell = |cell: &&str| {
            let has = |wanted: u8| cell.bytes().any(|byte| byte == wanted);
            !has(b':') && (has(b'.') || has(b','))
        };
        for cell in cells.filter(may_tell) {
            match (Self::Point.reads(cell), Self::Comma.reads(cell)) {
                (true, false) | (false, true) => return Some(cell),
                (true, true) if doubtful.is_none() || cell.contains(',') => doubtful = Some(cell),
                _ => {}
            }
        }
        doubtful
    }

    /// Chooses the mark by a [telling](Self::telling) cell. If both marks can read that cell, the
    /// delimiter decides.
    pub(crate) fn detect(telling: Option<&str>, delimiter: Option<u8>) -> Result<Self> {
        match (telling, delimiter == Some(b';')) {
            (None, _) => Ok(Self::Point),
            (Some(cell), _) if !Self::Comma.reads(cell) => Ok(Self::Point),
            (Some(cell), _) if !Self::Point.reads(cell) => Ok(Self::Comma),
            (Some(cell), true) if cell.contains(',') => Ok(Self::Comma),
            (Some(cell), false) if cell.contains('.') => Ok(Self::Point),
            (Some(cell), _) => bail!(
                "{cell:?} could have decimals or thousands; give --decimal-mark point or comma"
            ),
        }
    }

    pub(crate) fn reads(self, cell: &str) -> bool {
        self.parse(cell) != Number::Invalid
    }

    pub(crate) fn parse(self, cell: &str) -> Number {
        // This refuses prose at its first letter, however long it is.
        let is_text = || cell.contains(|c: char| c.is_alphabetic() && c != 'e' && c != 'E');
        let any = || (!is_text()).then(|| self.plain(cell))?.map(|plain| Number::parse(&plain));
        self.parse_bare(cell).or_else(any).unwrap_or(Number::Invalid)
    }

    /// Reads a cell of a column that may mix the marks, and prefers this one.
    #[inline]
    pub(crate) fn parse_or_other(self, cell: &str) -> Number {
        match self.parse(cell) {
            Number::Invalid if cell.contains(['.', ',']) => self.other().parse(cell),
            number => number,
        }
    }

    pub(crate) fn other(self) -> Self {
        if self == Self::Point { Self::Comma } else { Self::Point }
    }

    /// The fast path, for a cell that has only digits, a minus and this mark.
    #[inline(always)]
    pub(crate) fn parse_bare(self, cell: &str) -> Option<Number> {
        Number::plain(cell, if self == Self::Point { b'.' } else { b',' })
    }

    /// Rewrites the cell with a decimal point and without thousands separators. Returns `None` if
    /// the separators do not stand between groups of three digits.
    pub(crate) fn plain(self, cell: &str) -> Option<Cow<'_, str>> {
        if let Some(bare) = bare_amount(cell) {
            return self.plain(&bare).map(|plain| plain.into_owned().into());
        }
        let (mark, other) = if self == Self::Point { ('.', ',') } else { (',', '.') };
        let separators = [other, '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];
        let (whole, fraction) = cell.split_at(cell.find(mark).unwrap_or(cell.len()));
        if !cell.contains(separators) && (mark == '.' || fraction.is_empty()) {
            return Some(cell.into());
        }
        let mut groups = whole.split(separators);
        let first = groups.next().unwrap_or_default().trim_start_matches(['-', '+', '−']);
        let is_grouped = (1..=3).contains(&first.len())
            && !first.starts_with('0')
            && !whole.contains(['e', 'E'])
            && groups.all(|group| group.len() == 3);
        if fraction.contains(separators) || (whole.contains(separators) && !is_grouped) {
            return None;
        }
        Some((whole.replace(separators, "") + &fraction.replace(mark, ".")).into())
    }
}
