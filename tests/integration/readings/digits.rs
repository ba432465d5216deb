//! The ways to spell a number that is given in units of its last decimal.

use rand::RngExt;

use super::{Random, pick};

#[derive(Clone, Copy, PartialEq)]
pub enum Spelling {
    Shortest,
    /// With all decimals, and this many zeros more.
    Padded(usize),
    Exponent,
    /// With a plus sign, or without the zero before the point.
    Loose,
    /// Each number has its own spelling.
    Mixed,
}

impl Spelling {
    pub fn draw(random: &mut Random) -> Self {
        use Spelling::*;
        pick(random, &[Shortest, Shortest, Padded(0), Padded(0), Padded(9), Exponent, Loose, Mixed])
    }

    pub fn spell(self, random: &mut Random, units: i128, decimals: u32) -> String {
        match self {
            Self::Shortest => shortest(units, decimals),
            Self::Padded(zeros) => padded(units, decimals, zeros),
            Self::Exponent => {
                let power = units.unsigned_abs().checked_ilog10().unwrap_or(0);
                let mark = pick(random, &['e', 'E']);
                format!("{}{mark}{:+03}", shortest(units, power), power as i32 - decimals as i32)
            }
            Self::Loose => match shortest(units, decimals) {
                number if number.starts_with("0.") => number[1..].into(),
                number if units > 0 && random.random() => format!("+{number}"),
                number => number,
            },
            Self::Mixed => Self::draw(random).spell(random, units, decimals),
        }
    }
}

fn padded(units: i128, decimals: u32, zeros: usize) -> String {
    let digits = format!("{:01$}", units.unsigned_abs(), decimals as usize + 1);
    let (whole, fraction) = digits.split_at(digits.len() - decimals as usize);
    let sign = if units < 0 { "-" } else { "" };
    format!("{sign}{whole}.{fraction}{}", "0".repeat(zeros)).trim_end_matches('.').into()
}

pub fn shortest(units: i128, decimals: u32) -> String {
    padded(units, decimals, 1).trim_end_matches('0').trim_end_matches('.').into()
}

/// Puts a comma between the thousands of a number without an exponent.
pub fn grouped(number: &str) -> String {
    let start = number.find(|c: char| c.is_ascii_digit()).unwrap();
    let (mut number, end) = (number.to_owned(), number.find('.').unwrap_or(number.len()));
    (start + 1..end).rev().skip(2).step_by(3).for_each(|at| number.insert(at, ','));
    number
}
