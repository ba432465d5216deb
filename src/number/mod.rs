//! Numbers with the digits that were typed, so that 1.0 and 1.1 are exactly 0.1 apart.

mod coordinates;
mod decimal;
mod measures;
mod owned_rules;
#[cfg(feature = "cli")]
pub(crate) mod real_limit;
mod word;

pub(crate) use coordinates::Coordinates;
pub(crate) use measures::{Measures, Numbers};
pub(crate) use word::{Number, short_integer, without_copy_button};
#[cfg(feature = "cli")]
pub(crate) use {
    coordinates::MAX_INTEGER,
    decimal::{Decimal, POWERS_OF_TEN},
    owned_rules::{BoxedRules, OwnedRules},
};
