//! The conditions that an answer can fail.

use crate::solver::solution::SolveError;

/// The condition that an answer fails.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages explain the variants and their fields")]
pub enum VerifyError {
    #[error("the problem is invalid: {0}")]
    Problem(SolveError),
    #[error("the answer has no {0}")]
    Missing(&'static str),
    #[error("the arrays of the {0} have the wrong lengths")]
    Lengths(&'static str),
    #[error("plan row {row} names a mouse or a hole that does not exist")]
    IndexOutOfRange { row: usize },
    #[error("plan row {row} has a count that is not positive")]
    CountNotPositive { row: usize },
    #[error("the plan puts more mice in hole {hole} than it takes")]
    OverfullHole { hole: usize },
    #[error("the plan moves more mice from entry {mouse} than stand there")]
    ExtraMouse { mouse: usize },
    #[error("the plan leaves a mouse of entry {mouse} out although there is room")]
    MissingMouse { mouse: usize },
    #[error("the plan leaves {actual} mice out, but the answer says {claimed}")]
    WrongUnplaced { claimed: i64, actual: i64 },
    #[error("the total is not the sum of the plan's distances")]
    WrongTotal,
    #[error("{field}[{index}] is not finite, or positive where it must not be")]
    BadPotential { field: &'static str, index: usize },
    #[error("the potentials of mouse {mouse} and hole {hole} add up to more than their distance")]
    PotentialsExceedDistance { mouse: usize, hole: usize },
    #[error("the potentials prove a lower bound below the total, so the plan may not be optimal")]
    NotProvenOptimal,
    #[error("plan row {row} pairs a mouse and a hole that the rules keep apart")]
    BreaksRule { row: usize },
    #[error("the longest distance is not that of the plan")]
    WrongLongest,
    #[error("{field}[{index}] names a mouse that does not exist, or names it again")]
    BadCrowd { field: &'static str, index: usize },
    #[error("the crowd lacks fewer places than mice stay out, so a plan may place more")]
    NotProvenLargest,
    #[error("the longest walk is not proven to be the least possible")]
    NotProvenShortest,
    #[error("the plan puts fewer mice in hole {hole} than its least load")]
    UnderfullHole { hole: usize },
    #[error("the total cost is not the sum of the plan's distances, hole costs and penalties")]
    WrongTotalCost,
    #[error("the potential of mouse {mouse} is above its penalty")]
    PotentialExceedsPenalty { mouse: usize },
    #[error(
        "the one-each crowd lacks fewer places than entries get none, so a plan may serve more"
    )]
    NotProvenMostServed,
    #[error("the plan places fewer mice of entry {mouse} than its least count")]
    UnderservedMouse { mouse: usize },
    #[error("the plan places more mice than max_placed")]
    TooManyPlaced,
    #[error("the answer has a penalty that is not finite, or does not place just max_placed")]
    BadPenalty,
    #[error("the entries could not be sorted, which is a bug in mousehole")]
    Unsorted,
}
