//! An exact solver for capacitated assignment on a line, known as "Mice and Holes".
//!
//! Mice and holes stand on a line, and each hole takes a limited number of mice. [`solve`] puts
//! every mouse in a hole so that the total distance is least, under rules such as a maximum
//! distance if there are any, and [`verify`] checks such an answer's proof. A [`Problem`] and
//! [`Options`] go in, and a [`Solution`] or a [`SolveError`] comes out.
//!
//! ```
//! use mousehole::{Options, Problem, solve, verify};
//!
//! let problem = Problem::new(&[9, 0, 5], &[10, 1]).capacities(&[1, 2]);
//! let solution = solve(&problem, Options::new().plan(true).certificate(true))?;
//! assert_eq!(solution.total_distance, 6);
//! verify(&problem, &solution)?;
//! assert_eq!(solution.plan.unwrap().holes, [0, 1, 1]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | Feature | Adds |
//! | --- | --- |
//! | None | The solver and the verifier |
//! | `client` | `Client`, which streams problems to a `mousehole serve` in bulk, and the messages in `v1` and `proto` |
//! | `server` | All of `client`, and `service`: the solver as a tonic service for your own server |
//! | `cli`, the default | All of `server`, and the `mousehole` program |

#[cfg(feature = "cli")]
mod cli;
#[cfg(feature = "client")]
mod client;
#[cfg(feature = "cli")]
mod console;
#[cfg(feature = "server")]
mod contest;
#[cfg(feature = "cli")]
mod credentials;
#[cfg(feature = "cli")]
mod fuzzing;
#[cfg(feature = "cli")]
mod grid;
#[cfg(feature = "cli")]
mod input;
#[cfg(feature = "cli")]
mod model;
#[cfg(feature = "server")]
mod number;
#[cfg(feature = "cli")]
mod output;
#[cfg(feature = "cli")]
mod server;
#[cfg(feature = "server")]
pub mod service;
#[cfg(feature = "cli")]
mod shapes;
mod solver;
#[cfg(feature = "cli")]
mod stress;
mod threads;
#[cfg(feature = "client")]
mod wire;

#[cfg(feature = "client")]
pub use client::{Client, ClientError};
pub use solver::{
    Certificate, Coordinate, Crowd, Direction, HoleCrowd, Options, Plan, Problem, Solution,
    SolveError, VerifyError, solve, verify,
};
#[cfg(feature = "client")]
pub use wire::{proto, v1};

/// Runs the examples of the library's page as tests.
#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct LibraryPage;

/// For this package's binary, tests, benchmarks and fuzz targets. It may change in any release.
#[doc(hidden)]
#[cfg(feature = "cli")]
pub mod internal {
    pub use crate::cli::main;
    pub use crate::fuzzing::{check_table, check_text, check_wire};
    pub use crate::shapes::{Generated, Generator, Shape};

    /// The memory that the server reserves for an encoded request, beside the request itself.
    pub fn reserved_bytes(message: &[u8]) -> usize {
        let mut cost = crate::wire::request_cost::RequestCost::default();
        let _ = cost.count(message);
        cost.working_bytes() + cost.response_bytes()
    }
}
