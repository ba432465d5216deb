//! What differs between integers and doubles, so that the rest of the model is written once.

use super::outcome::Solved;
use super::value::{self, Values};
use crate::number::Measures;
use crate::{Coordinate, Solution};

/// Evaluates an expression with the [`Measures`] inside a `Numbers`, whatever their type. It is a
/// macro because a closure cannot be generic.
macro_rules! with_measures {
    ($numbers:expr, $measures:ident => $body:expr) => {
        match $numbers {
            $crate::number::Numbers::Integer($measures)
            | $crate::number::Numbers::Fixed($measures, _) => $body,
            $crate::number::Numbers::Real($measures) => $body,
        }
    };
}
pub(crate) use with_measures;

/// The `T` of the `Measures<T>` that `with_measures!` hands out.
pub(crate) trait NumberType: Coordinate {
    /// `decimals` is set for fixed-point numbers.
    fn values(list: &[Self], decimals: Option<u8>) -> Values<'_>;

    /// The number of decimals that results are rounded to for printing, if they need rounding.
    fn rounding(measures: &Measures<Self>) -> Option<usize>;

    fn solved(solution: Solution<Self>) -> Solved;

    /// `None` for a solution in the other type, which only a faulty server would send.
    fn solution(solved: &Solved) -> Option<&Solution<Self>>;
}

impl NumberType for i64 {
    fn values(list: &[Self], decimals: Option<u8>) -> Values<'_> {
        Values::Integers(list, decimals)
    }

    fn rounding(_: &Measures<Self>) -> Option<usize> {
        None
    }

    fn solved(solution: Solution<Self>) -> Solved {
        Solved::Integer(solution)
    }

    fn solution(solved: &Solved) -> Option<&Solution<Self>> {
        if let Solved::Integer(solution) = solved { Some(solution) } else { None }
    }
}

impl NumberType for f64 {
    fn values(list: &[Self], _: Option<u8>) -> Values<'_> {
        Values::Reals(list)
    }

    fn rounding(measures: &Measures<Self>) -> Option<usize> {
        value::decimals(measures.summands())
    }

    fn solved(solution: Solution<Self>) -> Solved {
        Solved::Real(solution)
    }

    fn solution(solved: &Solved) -> Option<&Solution<Self>> {
        if let Solved::Real(solution) = solved { Some(solution) } else { None }
    }
}
