//! The closed list of formats in which a time may be written. A format fits a whole cell or none.
//!
//! The notation is strftime's, but stricter: `%Y` is exactly four digits, `%d` exactly two and
//! `%-d` one or two. A stock parser takes any digits for a year, and so reads the hour in
//! `Mar 14 10:05:00` as one. [`Fields::read`] lists the few directives that strftime lacks.

/// The ways to write one part of a format. An empty spelling makes the part optional.
type Spellings = &'static [&'static str];

/// One step of a format, such as `%Y` or `:`.
pub(crate) type Directive = &'static [u8];

const WEEKDAY: Spellings = &["", "%a%~"];

/// If a date starts with two numbers, `values/times.rs` later settles which is the day and which
/// the month, from the whole column.
const DATE: Spellings = &[
    "%Y-%-m-%-d",
    "%Y/%-m/%-d",
    "%Y.%-m.%-d",
    "%-d/%-m/%Y",
    "%-d.%-m.%Y",
    "%-d-%-m-%Y",
    "%-d/%-m/%y",
    "%d.%m.%y",
    "%Y-%b-%-d",
    "%Y/%b/%-d",
    "%Y.%b.%-d",
    "%-d%o%~%b%~%Y",
    "%b%~%-d%o%~%Y",
    "%-d%b%y",
    "%-d-%b-%y",
    "%-d/%b/%y",
];

/// No colon may follow these dates, since their last two digits would then be an hour.
const SHORT_DATE: Spellings = &["%-d%o%~%b%~%y", "%b%~%-d%o%~%y"];
const YEARLESS_DATE: Spellings = &["%b%~%-d%o", "%-d%o%~%b"];

const GAP: Spellings = &[" ", "T%t", "_%t", ",%t", " at "];
const GAP_OR_COLON: Spellings = &[" ", "T%t", "_%t", ",%t", " at ", ":%t"];

const CLOCK: Spellings =
    &["%-H:%M:%S%.f", "%-H:%M", "%-H:%M:%S%.f%t%p", "%-H:%M%t%p", "%-H%t%p", "%H%M%S%.f"];
const LONE_CLOCK: Spellings = CLOCK.split_last().unwrap().1;
const ZONE: Spellings = &["", "%t%U", "%t%z%Q", "%t%U%z%Q"];

/// The formats that can only be a time. A format is a sequence of parts.
const USUAL: &[&[Spellings]] = &[
    &[WEEKDAY, DATE, GAP_OR_COLON, CLOCK, ZONE],
    &[WEEKDAY, DATE],
    &[LONE_CLOCK],
    &[WEEKDAY, SHORT_DATE, GAP, CLOCK, ZONE],
    &[WEEKDAY, SHORT_DATE],
    &[WEEKDAY, &["%Y%m%dT%t"], CLOCK, ZONE],
    &[WEEKDAY, YEARLESS_DATE, GAP, LONE_CLOCK],
];

/// Formats that could also be something else. Unless its title names a position, a column in one of
/// these formats is chosen only if no other column fits.
const UNUSUAL: &[&[Spellings]] = &[
    // What ctime and `date` print. Without the weekday, the year could be any number in a log.
    &[&["%a%~"], YEARLESS_DATE, &[" "], LONE_CLOCK, &[" %Y"], ZONE],
    &[&["%a%~"], YEARLESS_DATE, &[" "], LONE_CLOCK, ZONE, &[" %Y", " %Z %Y"]],
    &[WEEKDAY, DATE, GAP, LONE_CLOCK, &[" %Z"]],
    // A camera's date must not be read as a duration of some 2000 hours.
    &[&["%E:%m:%d"], &["", " %H:%M:%S%.f"], ZONE],
    // Long or negative durations, and the timedelta of pandas and Python.
    &[&["", "%N"], &["%K:%M:%S%.f", "%K:%M"]],
    &[&["%D day", "%D days"], &["", " %-H:%M:%S%.f", " +%-H:%M:%S%.f", ", %-H:%M:%S%.f"]],
];

const MONTHS: &str =
    "january february march april may june july august september october november december";
const WEEKDAYS: &str = "monday tuesday wednesday thursday friday saturday sunday";

/// Several of these names stand for more than one offset, so none is ever converted.
pub(crate) const ZONE_NAMES: &str = "ACDT ACST AEDT AEST AKDT AKST AST AWST BST CDT CEST CET CST \
    EDT EEST EET EST HKT HST IST JST KST MDT MSK MST NZDT NZST PDT PST SAST WEST WET";

/// The parts of a time as they were written, which need not make a valid time.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Fields {
    pub year: Option<i32>,
    pub has_short_year: bool,
    pub month: Option<i32>,
    pub day: i32,
    /// Whether the date starts with two numbers, which may be the day and the month in any order.
    pub has_open_order: bool,
    /// Whether the day has two digits, and so could also be a short year.
    pub has_padded_day: bool,
    /// The whole days of a duration.
    pub days: i32,
    pub is_negative: bool,
    pub hours: Option<i32>,
    pub minutes: i32,
    pub seconds: Option<i32>,
    pub nanoseconds: i32,
    pub is_afternoon: Option<bool>,
    /// In minutes east of UTC.
    pub offset: Option<i32>,
    pub zone_name: Option<&'static str>,
    pub is_unusual: bool,
}

impl Fields {
    /// Reads the cell by the first format that fits it and gives valid fields.
    pub fn of(cell: &str, is_valid: &impl Fn(&Self) -> bool) -> Option<Self> {
        let text = without_brackets(cell);
        // Trying all formats is slow, and most cells that are no times are words or ids.
        (may_start_time(text) && text.bytes().any(|byte| byte.is_ascii_digit())).then_some(())?;
        [(USUAL, false), (UNUSUAL, true)].into_iter().find_map(|(formats, is_unusual)| {
            let blank = Self { is_unusual, ..Self::default() };
            formats.iter().find_map(|parts| blank.fit(parts, text, is_valid, &mut |_| {}))
        })
    }

    /// Tries each spelling of the first part, and then the other parts on the text that is left. If
    /// all parts fit, `note` is called with the spelling of each, from the last part to the first.
    fn fit(
        self,
        parts: &[Spellings],
        text: &str,
        is_valid: &impl Fn(&Self) -> bool,
        note: &mut impl FnMut(&'static str),
    ) -> Option<Self> {
        let Some((ways, others)) = parts.split_first() else {
            return (text.is_empty() && is_valid(&self)).then_some(self);
        };
        ways.iter().find_map(|way| {
            let (mut fields, mut rest) = (self, text);
            directives(way).try_for_each(|directive| fields.read(directive, &mut rest))?;
            fields.fit(others, rest, is_valid, note).inspect(|_| note(way))
        })
    }

    /// Takes what `directive` describes off the front of `text`.
    pub fn read(&mut self, directive: Directive, text: &mut &str) -> Option<()> {
        match directive {
            b"%Y" => self.year = Some(digits(text, 4)?),
            b"%y" => (self.year, self.has_short_year) = (Some(digits(text, 2)?), true),
            b"%b" => self.month = Some(name(text, MONTHS)? + 1),
            b"%a" => _ = name(text, WEEKDAYS)?,
            month @ (b"%m" | b"%-m") => {
                self.month = Some(if month == b"%m" { digits(text, 2) } else { number(text, 2) }?);
                self.has_open_order = self.year.is_none();
            }
            day @ (b"%d" | b"%-d") => {
                let before = text.len();
                self.day = if day == b"%d" { digits(text, 2) } else { number(text, 2) }?;
                self.has_padded_day = before - text.len() == 2;
            }
            b"%H" => self.hours = Some(digits(text, 2)?),
            b"%-H" => self.hours = Some(number(text, 3)?),
            b"%M" => self.minutes = digits(text, 2)?,
            b"%S" => self.seconds = Some(digits(text, 2)?),
            b"%.f" => self.nanoseconds = fraction(text)?,
            b"%p" => self.is_afternoon = Some(word(text, &["am", "pm", "a.m.", "p.m."])? % 2 == 1),
            b"%z" => self.offset = Some(offset(text)?),
            b"%Z" => {
                let name = run(text, |c| c.is_ascii_uppercase());
                self.zone_name = Some(ZONE_NAMES.split(' ').find(|&known| known == name)?);
            }
            // A name of UTC.
            b"%U" => self.offset = word(text, &["z", "utc", "gmt"]).map(|_| Some(0))?,
            // A year from 1900 to 2099.
            b"%E" => self.year = Some(digits(text, 4).filter(|year| (1900..2100).contains(year))?),
            // A duration's minus sign, its hours, and its days with their own sign.
            b"%N" => self.is_negative = word(text, &["-"]).map(|_| true)?,
            b"%K" => self.hours = Some(number(text, 9)?),
            b"%D" => self.days = word(text, &["-"]).map_or(1, |_| -1) * number(text, 9)?,
            // Optional: the ending of 1st, punctuation, spaces, and a zone's name after its offset.
            b"%o" => _ = word(text, &["st", "nd", "rd", "th"]),
            b"%~" => _ = run(text, |c| " ,.-/".contains(c)),
            b"%t" => _ = run(text, is_space),
            b"%Q" if is_zone_comment(text.trim_start_matches(is_space)) => *text = "",
            b"%Q" => {}
            b" " => (!run(text, is_space).is_empty()).then_some(())?,
            &[letter] => {
                text.bytes().next().filter(|next| next.eq_ignore_ascii_case(&letter))?;
                *text = &text[1..];
            }
            _ => unreachable!("the formats have no other directive"),
        }
        Some(())
    }
}

/// Whether the text starts as some format does: with a digit, a minus, a month or a weekday.
pub(crate) fn may_start_time(text: &str) -> bool {
    // No name has ten letters, so the rest of a long word need not be read.
    let text = text.get(..10).unwrap_or(text);
    text.starts_with(|first: char| first.is_ascii_digit() || first == '-')
        || [MONTHS, WEEKDAYS].iter().any(|names| name(&mut { text }, names).is_some())
}

/// The first usual format that fits the text, whether or not that gives a valid time.
pub(crate) fn usual_format(text: &str) -> Option<impl Iterator<Item = Directive> + use<>> {
    let mut ways = Vec::new();
    let mut note = |way| ways.push(way);
    USUAL.iter().find_map(|parts| Fields::default().fit(parts, text, &|_| true, &mut note))?;
    Some(ways.into_iter().rev().flat_map(directives))
}

#[inline]
fn directives(way: &'static str) -> impl Iterator<Item = Directive> {
    let mut rest = way.as_bytes();
    std::iter::from_fn(move || {
        let length = match rest {
            [b'%', b'-' | b'.', ..] => 3,
            [b'%', ..] => 2,
            _ => 1,
        };
        rest.split_off(..length)
    })
}

#[inline]
pub(crate) fn without_brackets(cell: &str) -> &str {
    cell.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')).unwrap_or(cell)
}

/// Whether the cell is nothing but the name of a month or of a weekday.
pub(crate) fn is_calendar_name(cell: &str) -> bool {
    [MONTHS, WEEKDAYS].into_iter().any(|names| {
        let mut rest = cell;
        name(&mut rest, names).is_some() && rest.trim_matches([',', '.']).is_empty()
    })
}

/// Programs put a no-break space before AM and PM.
fn is_space(c: char) -> bool {
    matches!(c, ' ' | '\u{a0}' | '\u{202f}')
}

/// `CET`, `(Central European Time)` or `[Europe/Paris]`
fn is_zone_comment(text: &str) -> bool {
    matches!(text.as_bytes(), [b'[', .., b']'] | [b'(', .., b')'])
        || text.bytes().all(|byte| byte.is_ascii_uppercase())
}

fn run<'a>(text: &mut &'a str, holds: impl Fn(char) -> bool) -> &'a str {
    let taken;
    (taken, *text) = text.split_at(text.find(|c| !holds(c)).unwrap_or(text.len()));
    taken
}

/// Reads exactly `count` digits.
fn digits(text: &mut &str, count: usize) -> Option<i32> {
    let mut digits = text.as_bytes().get(..count)?.iter();
    let value = digits.try_fold(0, |sum, digit| {
        digit.is_ascii_digit().then(|| 10 * sum + i32::from(digit - b'0'))
    })?;
    *text = &text[count..];
    Some(value)
}

/// Reads a whole run of digits, if it has between one and `most` of them.
fn number(text: &mut &str, most: usize) -> Option<i32> {
    let count = text.bytes().take_while(u8::is_ascii_digit).count();
    (1..=most).contains(&count).then(|| digits(text, count))?
}

/// An optional part of a second, in nanoseconds. Finer digits are refused, not rounded.
fn fraction(text: &mut &str) -> Option<i32> {
    if word(text, &[".", ","]).is_none() {
        return Some(0);
    }
    let before = text.len();
    Some(number(text, 9)? * 10i32.pow((9 + text.len() - before) as u32))
}

/// Reads an offset such as +2, +02, +02:00 or +0200, and returns it in minutes.
pub(crate) fn offset(text: &mut &str) -> Option<i32> {
    let sign = if word(text, &["+", "-"])? == 0 { 1 } else { -1 };
    let (hours, minutes) = match number(text, 2) {
        Some(hours) => (hours, word(text, &[":"]).map_or(Some(0), |_| digits(text, 2))?),
        None => (digits(text, 2)?, digits(text, 2)?),
    };
    (hours < 24 && minutes < 60).then_some(sign * (60 * hours + minutes))
}

/// The index of the word that the text starts with, in any letter case.
fn word(text: &mut &str, words: &[&str]) -> Option<usize> {
    let is_next =
        |word: &&str| text.get(..word.len()).is_some_and(|it| it.eq_ignore_ascii_case(word));
    let index = words.iter().position(is_next)?;
    *text = &text[words[index].len()..];
    Some(index)
}

/// The index of the name that the next word spells, in full or cut to three or more letters.
fn name(text: &mut &str, names: &str) -> Option<i32> {
    let word = Some(run(text, |c| c.is_ascii_alphabetic())).filter(|word| word.len() >= 3)?;
    let spells =
        |name: &str| name.get(..word.len()).is_some_and(|it| it.eq_ignore_ascii_case(word));
    names.split(' ').position(spells).map(|index| index as i32)
}
