//! Reads a column of times without searching the formats for every cell.
//!
//! A cell's *shape* is its text with a 1 for each digit. A usual format that does not fit a shape
//! fits no cell of that shape. So the search is made once for each shape.

use std::ops::Range;

use foldhash::fast::RandomState;
use indexmap::IndexMap;

use super::formats::{Fields, offset, usual_format, without_brackets};
use super::{DateOrder, Time};

#[derive(Default)]
pub(crate) struct Shapes {
    /// `None` if no usual format fits.
    templates: IndexMap<Vec<u8>, Option<Template>, RandomState>,
    /// The index of the previous cell's template, which the next cell most likely shares.
    last: usize,
    shape: Vec<u8>,
}

impl Shapes {
    /// Gives the same as [`Fields::parse`] and then [`Fields::time`], except that `is_unusual` may
    /// be left unset.
    #[inline(always)]
    pub fn read(
        &mut self,
        cell: &str,
        order: DateOrder,
        year: Option<i16>,
    ) -> Option<(Fields, Time)> {
        let text = without_brackets(cell);
        if let Some(fields) = self.template(text).and_then(|template| template.fill(text))
            && let Some(time) = fields.time(order, year)
        {
            return Some((fields, time));
        }
        // A cell that is invalid in its shape's format may still be valid in a later format.
        Fields::parse(cell).and_then(|fields| Some((fields, fields.time(order, year)?)))
    }

    #[inline]
    fn template(&mut self, text: &str) -> Option<&Template> {
        let plain = |byte: u8| if byte.is_ascii_digit() { b'1' } else { byte };
        let is_shape = |shape: &[u8]| {
            let pairs = shape.iter().zip(text.as_bytes());
            shape.len() == text.len() && pairs.fold(true, |all, (&a, &b)| all & (a == plain(b)))
        };
        if !self.templates.get_index(self.last).is_some_and(|(shape, _)| is_shape(shape)) {
            self.shape.clear();
            self.shape.extend(text.bytes().map(plain));
            self.last = self.templates.get_index_of(&self.shape).unwrap_or_else(|| {
                self.templates.insert_full(self.shape.clone(), Template::of(&self.shape)).0
            });
        }
        self.templates[self.last].as_ref()
    }
}

/// The fields that all cells of a shape share, and the byte ranges of the digits that vary.
struct Template {
    fields: Fields,
    slots: Vec<(TimeField, Range<usize>)>,
}

enum TimeField {
    Year,
    Month,
    Day,
    Hours,
    Minutes,
    Seconds,
    /// A fraction of a second. The number says how many nanoseconds its last digit stands for.
    Fraction(i32),
    Offset,
}

impl Template {
    fn of(shape: &[u8]) -> Option<Self> {
        let (mut rest, mut fields) = (str::from_utf8(shape).ok()?, Fields::default());
        let mut slots = Vec::new();
        for directive in usual_format(rest)? {
            let start = shape.len() - rest.len();
            fields.read(directive, &mut rest)?;
            let mut span = start..shape.len() - rest.len();
            let slot = match directive {
                _ if !shape[span.clone()].contains(&b'1') => continue,
                b"%Y" | b"%y" => TimeField::Year,
                b"%m" | b"%-m" => TimeField::Month,
                b"%d" | b"%-d" => TimeField::Day,
                b"%H" | b"%-H" => TimeField::Hours,
                b"%M" => TimeField::Minutes,
                b"%S" => TimeField::Seconds,
                b"%.f" => {
                    span.start += 1;
                    TimeField::Fraction(10i32.pow(9 - span.len() as u32))
                }
                b"%z" => TimeField::Offset,
                _ => return None,
            };
            slots.push((slot, span));
        }
        Some(Self { fields, slots })
    }

    #[inline(always)]
    fn fill(&self, text: &str) -> Option<Fields> {
        let mut fields = self.fields;
        for (slot, span) in &self.slots {
            let number = || {
                let digits = text.as_bytes()[span.clone()].iter();
                digits.fold(0, |sum, digit| 10 * sum + i32::from(digit - b'0'))
            };
            match slot {
                TimeField::Year => fields.year = Some(number()),
                TimeField::Month => fields.month = Some(number()),
                TimeField::Day => fields.day = number(),
                TimeField::Hours => fields.hours = Some(number()),
                TimeField::Minutes => fields.minutes = number(),
                TimeField::Seconds => fields.seconds = Some(number()),
                TimeField::Fraction(unit) => fields.nanoseconds = unit * number(),
                TimeField::Offset => fields.offset = Some(offset(&mut &text[span.clone()])?),
            }
        }
        Some(fields)
    }
}

#[cfg(test)]
mod tests {
    use rand::seq::IndexedRandom;
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn a_known_shape_gives_what_the_search_gives() {
        // Each N stands for a random digit.
        let parts: [&[&str]; 5] = [
            &["", "", "", "Fri, ", "-"],
            &[
                "",
                "20NN-0N-NN",
                "NNNN/N/N",
                "N/N/20NN",
                "0N.0N.NN",
                "NN/0N/NN",
                "Feb NN",
                "Nth May NN",
                "NN-jan-NN",
                "20NN0N1N",
                "NNNN:0N:1N",
                "N days",
            ],
            &["", " ", "T", ":", ", ", "\u{a0}"],
            &["", "NN:NN", "1N:NN:NN", "N:2N:3N.NNN", "N:1N PM", "NNam", "1N2N3N,N", "NNNN:NN"],
            &["", "", "Z", " UTC", "+NN:NN", " -0NN0", " GMT+N (a1)", " CET", " 20NN"],
        ];
        let random = &mut rand_pcg::Pcg64Mcg::seed_from_u64(1);
        let (mut shapes, mut times) = (Shapes::default(), 0);
        for _ in 0..100_000 {
            let pattern = parts.map(|ways| *ways.choose(random).unwrap()).concat();
            let fill = |c| if c == 'N' { random.random_range('0'..='9') } else { c };
            let cell: String = pattern.chars().map(fill).collect();
            let order = *[DateOrder::Dmy, DateOrder::Mdy, DateOrder::Ymd].choose(random).unwrap();
            let year = random.random_bool(0.5).then_some(2023);
            let plain = |(fields, time)| (Fields { is_unusual: false, ..fields }, time);
            let searched = Fields::parse(&cell).and_then(|it| Some((it, it.time(order, year)?)));
            assert!(shapes.read(&cell, order, year).map(plain) == searched.map(plain), "{cell}");
            times += usize::from(searched.is_some());
        }
        assert!(times > 3000, "{times}");
    }
}
