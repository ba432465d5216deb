//! Counts what an encoded request holds, and so what it will cost, without allocating.

use super::fields::{Field, Malformed, UnknownField, problem, request};

/// The solver's peak for each point, on its hungriest path. `tests/memory.rs` holds it to these.
const SOLVER_BYTES: usize = 56;
const SOLVER_BYTES_WITH_DETAILS: usize = 88;
const SOLVER_BYTES_WITH_RULES: usize = 120;

/// The sort's tables.
const SOLVER_FIXED_BYTES: usize = 64 << 10;

/// A point's share of an encoded plan and certificate.
const DETAIL_BYTES: usize = 28;

/// A point's share of a certificate's two crowds.
const CROWD_BYTES: usize = 10;

/// How many times as long a point takes under rules, and with a bisection.
const RULES_EFFORT: usize = 4;
const BISECTION_EFFORT: usize = 10;

/// A response without its id and details; the longest error message fits.
const RESPONSE_BYTES: usize = 512;

/// A word of text as a parsed number, and again in a growing array.
const WORD_BYTES: usize = 56;

/// Upper bounds, which are exact for a message from any ordinary encoder.
#[derive(Default)]
pub(crate) struct RequestCost<'a> {
    /// The last id that could be read.
    pub id: &'a str,
    /// The entries of `mice` and `holes`.
    pub points: usize,
    /// The first field that the schema does not have.
    pub unknown: Option<UnknownField>,
    /// The entries of `capacities`, `mouse_counts` and the groups.
    amounts: usize,
    /// The bytes of all strings.
    copied: usize,
    words: usize,
    wants_details: bool,
    has_rules: bool,
    bisects: bool,
}

impl<'a> RequestCost<'a> {
    /// Counts up to the first fault.
    pub fn count(&mut self, mut message: &'a [u8]) -> Result<(), Malformed> {
        while let Some(field) = Field::take(&mut message)? {
            match field.number {
                request::ID => {
                    self.id = field.string()?;
                    self.copied += self.id.len();
                }
                request::PROBLEM => self.count_problem("Problem", field.message()?)?,
                request::REAL_PROBLEM => self.count_problem("RealProblem", field.message()?)?,
                request::TEXT => self.count_text(field.message()?),
                request::WANT_PLAN | request::WANT_CERTIFICATE => {
                    self.wants_details |= field.flag()?
                }
                request::ALLOW_PARTIAL => {}
                request::MINIMIZE_LONGEST => {
                    self.bisects |= field.flag()?;
                    self.has_rules |= self.bisects;
                }
                number => self.note_unknown("SolveRequest", number),
            }
        }
        Ok(())
    }

    fn count_problem(&mut self, name: &'static str, mut message: &[u8]) -> Result<(), Malformed> {
        while let Some(field) = Field::take(&mut message)? {
            match field.number {
                problem::MICE | problem::HOLES => self.points += field.fixed64s()?.len(),
                problem::CAPACITIES | problem::MOUSE_COUNTS => self.amounts += field.varints()?.1,
                problem::MAX_DISTANCE | problem::DIRECTION => self.has_rules = true,
                problem::MOUSE_GROUPS | problem::HOLE_GROUPS => {
                    self.amounts += field.varints()?.1;
                    self.has_rules = true;
                }
                number => self.note_unknown(name, number),
            }
        }
        Ok(())
    }

    fn note_unknown(&mut self, message: &'static str, number: u32) {
        self.unknown.get_or_insert(UnknownField { message, number });
    }

    fn count_text(&mut self, text: &[u8]) {
        // A character outside ASCII may be a blank, so each could start a word.
        let starts_word =
            |(&before, &byte): (&u8, &u8)| (before <= b' ') & (byte > b' ') | (byte >= 0xc0);
        self.words +=
            2 + text.iter().zip(text.iter().skip(1)).filter(|&pair| starts_word(pair)).count();
        // The text itself, and a word that fills it with its minus signs replaced.
        self.copied += 3 * text.len();
    }

    /// About how long the request takes, in units of one point.
    pub fn effort(&self) -> usize {
        let each = match (self.bisects, self.has_rules) {
            (true, _) => BISECTION_EFFORT,
            (false, true) => RULES_EFFORT,
            (false, false) => 1,
        };
        each * self.points + (each + 1) * self.words + (self.amounts + self.copied / 8) / 4
    }

    /// The most memory that decoding and solving take.
    pub fn working_bytes(&self) -> usize {
        let solver = match (self.has_rules, self.wants_details) {
            (true, _) => SOLVER_BYTES_WITH_RULES,
            (false, true) => SOLVER_BYTES_WITH_DETAILS,
            (false, false) => SOLVER_BYTES,
        };
        let from_text = self.words * WORD_BYTES.max(solver + 16);
        SOLVER_FIXED_BYTES + self.points * (solver + 8) + self.amounts * 8 + self.copied + from_text
    }

    /// The most memory that the encoded response takes.
    pub fn response_bytes(&self) -> usize {
        let each = DETAIL_BYTES + if self.has_rules { CROWD_BYTES } else { 0 };
        let details = if self.wants_details { each * (self.points + self.words) } else { 0 };
        RESPONSE_BYTES + self.id.len() + details
    }
}
