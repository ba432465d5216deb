//! Counts what an encoded request holds, and so what it will cost, without allocating.

use super::fields::{Field, Malformed, UnknownField};
use super::schema::Schema;
use super::schema::Slot::{RepeatedDouble, RepeatedInt32, RepeatedInt64, RepeatedSfixed64};
use crate::v1::{Problem, RealProblem, SolveRequest};

/// The most bytes that the solver needs for each point. `tests/memory.rs` checks these bounds.
const SOLVER_BYTES: usize = 56;
const SOLVER_BYTES_WITH_DETAILS: usize = 88;
const SOLVER_BYTES_WITH_RULES: usize = 120;
const SOLVER_BYTES_WITH_COSTS: usize = 224;
const SOLVER_BYTES_WITH_PENALTIES: usize = 320;

/// The solver's sort needs tables of this size for any problem.
const SOLVER_FIXED_BYTES: usize = 64 << 10;

/// A point's share of an encoded plan and certificate.
const DETAIL_BYTES: usize = 28;

/// A point's share of a certificate's three crowds.
const CROWD_BYTES: usize = 15;

/// How many times as long a point takes: under any rule, with the bisection of `minimize_longest`
/// or `squared`, with the solver's sweep for costs, and with the search of `max_placed`.
const RULES_EFFORT: usize = 4;
const BISECTION_EFFORT: usize = 10;
const COSTS_EFFORT: usize = 16;
const SEARCH_EFFORT: usize = 64;

/// The most bytes in a response without its id, plan and certificate. The longest error fits.
const RESPONSE_BYTES: usize = 512;

/// The most bytes that parsing needs for each word of contest text.
const WORD_BYTES: usize = 56;

/// What a request holds. The counts are upper bounds, and exact for any ordinary encoder.
#[derive(Default)]
pub(crate) struct RequestCost<'a> {
    /// The last id that could be read.
    pub id: &'a str,
    /// The entries of `mice` and `holes`.
    pub points: usize,
    /// The first field that the schema does not have.
    pub unknown: Option<UnknownField>,
    /// The number of values in all other arrays.
    amounts: usize,
    /// The bytes of all strings.
    copied: usize,
    words: usize,
    wants_details: bool,
    has_rules: bool,
    bisects: bool,
    /// Whether a rule needs the solver's sweep for costs: hole costs, penalties, least loads or
    /// `one_each_first`.
    has_costs: bool,
    has_penalties: bool,
    /// Whether the cost sweep is repeated, in the search for the penalty of `max_placed`.
    searches: bool,
}

impl<'a> RequestCost<'a> {
    /// Counts up to the first fault.
    pub fn count(&mut self, mut message: &'a [u8]) -> Result<(), Malformed> {
        while let Some(field) = Field::take(&mut message)? {
            match field.number {
                SolveRequest::ID => {
                    self.id = field.string()?;
                    self.copied += self.id.len();
                }
                SolveRequest::PROBLEM => self.count_problem::<Problem>(field.message()?)?,
                SolveRequest::REAL_PROBLEM => {
                    self.count_problem::<RealProblem>(field.message()?)?
                }
                SolveRequest::TEXT => self.count_text(field.message()?),
                SolveRequest::WANT_PLAN | SolveRequest::WANT_CERTIFICATE => {
                    self.wants_details |= field.flag()?
                }
                SolveRequest::ALLOW_PARTIAL => {}
                SolveRequest::MAX_PLACED => {
                    (self.has_rules, self.has_costs, self.has_penalties) = (true, true, true);
                    self.searches = true;
                }
                // Every other flag of a request is a rule.
                number if SolveRequest::FIELDS.iter().any(|&(known, _)| known == number) => {
                    self.has_rules |= field.flag()?;
                    let bisecting = [SolveRequest::MINIMIZE_LONGEST, SolveRequest::SQUARED];
                    self.bisects |= field.flag()? && bisecting.contains(&number);
                    self.has_costs |= field.flag()? && number == SolveRequest::ONE_EACH_FIRST;
                }
                number => self.note_unknown(SolveRequest::NAME, number),
            }
        }
        Ok(())
    }

    /// Both problem messages have the same field numbers, and every field after `mouse_counts` is a
    /// rule. A field that is added later counts like penalties, which take the most memory.
    fn count_problem<P: Schema>(&mut self, mut message: &[u8]) -> Result<(), Malformed> {
        let mut blank = P::default();
        while let Some(field) = Field::take(&mut message)? {
            let values = match blank.slot(field.number) {
                Some(RepeatedSfixed64(_) | RepeatedDouble(_)) => field.fixed64s()?.len(),
                Some(RepeatedInt32(_) | RepeatedInt64(_)) => field.varints()?.1,
                Some(_) => 0,
                None => {
                    self.note_unknown(P::NAME, field.number);
                    continue;
                }
            };
            match field.number {
                Problem::MICE | Problem::HOLES => self.points += values,
                _ => self.amounts += values,
            }
            self.has_rules |= field.number > Problem::MOUSE_COUNTS;
            self.has_costs |= field.number >= Problem::LEAST_LOADS;
            self.has_penalties |= field.number >= Problem::PENALTIES;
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
        // The text is copied once, and replacing a word's typographic minus can copy it twice more.
        self.copied += 3 * text.len();
    }

    /// About how long the request takes, in units of what one point takes without rules.
    pub fn effort(&self) -> usize {
        let each = match (self.bisects, self.has_rules) {
            _ if self.searches => SEARCH_EFFORT,
            (true, _) if self.has_costs => BISECTION_EFFORT + COSTS_EFFORT,
            (true, _) => BISECTION_EFFORT,
            _ if self.has_costs => COSTS_EFFORT,
            (false, true) => RULES_EFFORT,
            (false, false) => 1,
        };
        each * self.points + (each + 1) * self.words + (self.amounts + self.copied / 8) / 4
    }

    /// The most memory that decoding and solving take.
    pub fn working_bytes(&self) -> usize {
        let solver = match (self.has_rules, self.wants_details) {
            _ if self.has_penalties => SOLVER_BYTES_WITH_PENALTIES,
            _ if self.has_costs => SOLVER_BYTES_WITH_COSTS,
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
