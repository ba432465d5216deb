//! What a caller gets back.

use super::coordinate::{Coordinate, Sum};

/// An optimal answer. To [`verify`](crate::verify) one from elsewhere, start from `default()`.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Solution<T> {
    /// The least sum of distances: exact for `i64`, within 10⁻⁹ relative for `f64`.
    pub total_distance: T,
    /// How many mice stay out; 0 without penalties, `max_placed` or partial placement.
    pub unplaced: i64,
    /// Who goes where, if asked for.
    pub plan: Option<Plan>,
    /// The proof of optimality, if asked for.
    pub certificate: Option<Certificate<T>>,
    /// The longest walk, or 0 if nobody is placed. Set exactly when the problem has a rule.
    pub longest_distance: Option<T>,
    /// With a rule and a certificate: mouse entries, in ascending order, that outnumber the places
    /// in their reach by `unplaced`. So no plan places more.
    pub crowd: Vec<i32>,
    /// With `minimize_longest` and a certificate: mouse entries that would lack more than
    /// `unplaced` places if every walk had to be shorter than `longest_distance`.
    pub longest_crowd: Vec<i32>,
    /// Distances, hole costs and penalties together. Set exactly when the problem has hole costs or
    /// penalties; the solver then makes this cost least, and `total_distance` is its share of
    /// distances. For `f64` it is within 10⁻⁹ of the sum of its terms' magnitudes. With `squared`
    /// it is set too, and is the sum of the squared distances.
    pub total_cost: Option<T>,
    /// With `one_each_first` and a certificate: mouse entries, in ascending order, that outnumber
    /// the places in their reach by as many entries as get no place. So no plan serves more.
    pub one_each_crowd: Vec<i32>,
    /// With a certificate, if `max_placed` keeps mice out: a price of staying out under which the
    /// potentials prove this plan optimal. It may be negative, and is no part of the total cost.
    pub penalty: Option<T>,
}

impl<T: Coordinate> Solution<T> {
    pub(super) fn from_total(total: T::Sum, unplaced: i64) -> Result<Self, SolveError> {
        let total_distance = total.value().ok_or(SolveError::Overflow)?;
        Ok(Self { total_distance, unplaced, ..Self::default() })
    }
}

/// Parallel arrays: `counts[k]` mice go from entry `mice[k]` to entry `holes[k]`.
///
/// Indices are from 0 in the caller's own order. Rows are sorted by mouse, then hole.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Plan {
    /// The index of each row's mouse entry.
    pub mice: Vec<i32>,
    /// The index of each row's hole.
    pub holes: Vec<i32>,
    /// How many mice each row moves; always positive.
    pub counts: Vec<i64>,
}

/// Dual potentials, in the caller's own order. [`verify`](crate::verify) states what they prove.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Certificate<T> {
    /// One for each mouse entry.
    pub mouse_potentials: Vec<T>,
    /// One for each hole. When all mice are placed, a negative potential is minus the hole's price:
    /// one more place there would save at most that much. A positive potential comes from the
    /// hole's least load.
    pub hole_potentials: Vec<T>,
}

/// Why a problem has no solution.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// There are fewer places than mice, in a problem without rules.
    #[error("too few places: {shortfall} more needed")]
    Infeasible {
        /// How many places are missing.
        shortfall: i64,
    },
    /// The input breaks a constraint; the text names the field and the index.
    #[error("{0}")]
    Invalid(String),
    /// The total distance, the total cost, or a potential that was asked for does not fit `i64`. A
    /// sum of squares can also be too large for `f64`.
    #[error("a figure of the answer does not fit int64")]
    Overflow,
    /// Not all mice can be placed, in a problem with a rule. If mice may stay out, then only those
    /// of the least counts are counted here.
    #[error("{cause}")]
    #[non_exhaustive]
    Crowded {
        /// How many mice stay out of the largest plan.
        shortfall: i64,
        /// The stretch of the line that lacks the most places.
        crowd: Crowd,
        /// The shortfall and the crowd, as a sentence.
        cause: String,
    },
    /// The least loads cannot all be met.
    #[error("{cause}")]
    #[non_exhaustive]
    Unfilled {
        /// How many places of least loads stay empty in the plan that fills the most.
        unfilled: i64,
        /// How many mice cannot be placed either; 0 if mice may stay out.
        shortfall: i64,
        /// The stretch of the line that lacks the most mice.
        crowd: HoleCrowd,
        /// `unfilled` and the crowd, as a sentence.
        cause: String,
    },
    /// The least counts and least loads can be met, but only by placing more than `max_placed`.
    #[error(
        "the least counts and least loads need {least_placed} placed, which is {shortfall} more than max_placed"
    )]
    #[non_exhaustive]
    Capped {
        /// The fewest mice that a plan must place.
        least_placed: i64,
        /// By how many that exceeds `max_placed`.
        shortfall: i64,
    },
}

/// Neighbouring mice of one group that can reach fewer places than they need.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Crowd {
    /// The index of the entry at its low end.
    pub first_mouse: i32,
    /// The index of the entry at its high end.
    pub last_mouse: i32,
    /// How many mice it has.
    pub mice: i64,
    /// How many places they can reach.
    pub places: i64,
}

/// Neighbouring holes of one group whose least loads need more mice than can reach them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct HoleCrowd {
    /// The index of the hole at its low end.
    pub first_hole: i32,
    /// The index of the hole at its high end.
    pub last_hole: i32,
    /// The sum of its least loads.
    pub places: i64,
    /// How many mice can reach one of its holes that has a least load.
    pub mice: i64,
}

impl Crowd {
    /// Where the crowd stands, in words. `position` writes the position of a mouse entry.
    pub(crate) fn stretch(
        &self,
        position: impl Fn(usize) -> String,
        group: Option<&str>,
    ) -> String {
        stretch([self.first_mouse, self.last_mouse], position, group)
    }

    /// The sentence for an error. `position` writes the position of a mouse entry.
    pub(crate) fn explain(
        &self,
        shortfall: i64,
        are_least_counts: bool,
        position: impl Fn(usize) -> String,
        group: Option<&str>,
    ) -> String {
        let stretch = self.stretch(position, group);
        let (left_out, crowd) = (counted(shortfall, MICE), counted(self.mice, MICE));
        let places = too_few(self.places, PLACES);
        let which = if are_least_counts { " of the least counts" } else { "" };
        format!("{left_out}{which} cannot be placed: {crowd} {stretch} can reach {places}")
    }
}

impl HoleCrowd {
    /// The sentence for an error. `position` writes the position of a hole.
    pub(crate) fn explain(
        &self,
        unfilled: i64,
        position: impl Fn(usize) -> String,
        group: Option<&str>,
    ) -> String {
        let stretch = stretch([self.first_hole, self.last_hole], position, group);
        let (unfilled, crowd) = (counted(unfilled, PLACES), counted(self.places, PLACES));
        let mice = too_few(self.mice, MICE);
        format!(
            "{unfilled} of the least loads cannot be filled: {mice} can reach the {crowd} {stretch}"
        )
    }
}

/// A noun in the singular and the plural.
type Noun = [&'static str; 2];
const MICE: Noun = ["mouse", "mice"];
const PLACES: Noun = ["place", "places"];

fn counted(count: i64, noun: Noun) -> String {
    format!("{count} {}", noun[usize::from(count != 1)])
}

fn too_few(count: i64, noun: Noun) -> String {
    if count == 0 { format!("no {}", noun[0]) } else { format!("only {}", counted(count, noun)) }
}

fn stretch(ends: [i32; 2], position: impl Fn(usize) -> String, group: Option<&str>) -> String {
    let [low, high] = ends.map(|index| position(index as usize));
    let group = group.map(|name| format!(" in group {name}")).unwrap_or_default();
    if low == high { format!("at {low}{group}") } else { format!("from {low} to {high}{group}") }
}
