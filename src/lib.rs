//! An exact solver for capacitated assignment on a line.

mod shapes;
mod solver;

pub use solver::{
    Certificate, Coordinate, Options, Plan, Problem, Solution, SolveError, VerifyError, solve,
    verify,
};
