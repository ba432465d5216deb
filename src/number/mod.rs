//! Numbers with the digits that were typed, so that 1.0 and 1.1 are exactly 0.1 apart.
//!
//! 1. `word.rs` parses one word into a `Number`. `decimal.rs` keeps its exact digits (`Decimal`),
//!    and `wide_decimal.rs` calculates with twice as many (`WideDecimal`).
//! 2. `coordinates.rs` collects positions in the most exact type that holds them all
//!    (`Coordinates`).
//! 3. `measures.rs` holds both sides in that type (`Numbers`, `Measures`), along with the rules
//!    from `owned_rules.rs` (`OwnedRules`).
//! 4. `real_limit.rs` adjusts a typed limit if the positions have become doubles.
//!
//! `weights.rs` turns weights into the solver's whole counts (`WeightUnit`).

mod coordinates;
mod decimal;
mod measures;
mod owned_rules;
#[cfg(feature = "cli")]
pub(crate) mod real_limit;
#[cfg(feature = "cli")]
pub(crate) mod weights;
#[cfg(feature = "cli")]
mod wide_decimal;
mod word;

pub(crate) use coordinates::Coordinates;
pub(crate) use measures::{Measures, Numbers};
pub(crate) use word::{Number, short_integer, without_copy_button};
#[cfg(feature = "cli")]
pub(crate) use {
    coordinates::MAX_INTEGER,
    decimal::{Decimal, POWERS_OF_TEN},
    owned_rules::{BoxedRules, OwnedRules},
    weights::WeightUnit,
    wide_decimal::WideDecimal,
};
