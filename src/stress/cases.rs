//! The cases of a run: random ones of growing size, then the corners of the contest's limits. All
//! stay within those limits.

use std::fmt;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::corners::{self, Corner};
use crate::shapes::{CONTEST_REACH, CONTEST_SIZE, Generated, Generator, Shape};

/// What a case is called in messages.
#[derive(Clone, Copy)]
pub(super) struct CaseName {
    /// Counted from 1.
    pub number: u64,
    mice: usize,
    holes: usize,
    pub corner: Option<Corner>,
}

impl fmt::Display for CaseName {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { number, mice, holes, corner } = self;
        write!(out, "case {number} (n = {mice}, m = {holes}")?;
        corner.map_or(Ok(()), |corner| write!(out, ", {corner}"))?;
        write!(out, ")")
    }
}

pub(super) fn all(seed: u64, count: u64) -> impl Iterator<Item = (CaseName, Generated)> + Clone {
    let corners = corners::all().map(|corner| (corner.case(), Some(corner)));
    let cases = random(seed, count).map(|case| (case, None)).chain(corners);
    cases.zip(1..).map(|((case, corner), number)| {
        (CaseName { number, mice: case.mice.len(), holes: case.holes.len(), corner }, case)
    })
}

fn random(seed: u64, count: u64) -> impl Iterator<Item = Generated> + Clone {
    let (mut generator, mut random) = (Generator::new(seed), Pcg64Mcg::seed_from_u64(!seed));
    (0..count).map(move |index| {
        let (mice, holes) = match u128::from(index) * 100 / u128::from(count) {
            _ if index + 1 == count && count > 1 => return farthest(),
            percent @ 0..50 => up_to(2 + percent as usize / 8, &mut random),
            50..75 => up_to(30, &mut random),
            75..86 => up_to(300, &mut random),
            86..92 => up_to(CONTEST_SIZE, &mut random),
            92..95 => {
                let few = random.random_range(1..=3);
                *[(CONTEST_SIZE, few), (few, CONTEST_SIZE)]
                    .choose(&mut random)
                    .expect("there are two")
            }
            _ => (CONTEST_SIZE, CONTEST_SIZE),
        };
        generator.generate(Shape::Mixed, mice, holes)
    })
}

fn up_to(most: usize, random: &mut Pcg64Mcg) -> (usize, usize) {
    (random.random_range(1..=most), random.random_range(1..=most))
}

/// The case with the greatest total that the contest allows. It catches programs whose "infinity"
/// is too small.
fn farthest() -> Generated {
    let all = |value| vec![value; CONTEST_SIZE];
    Generated { mice: all(-CONTEST_REACH), holes: all(CONTEST_REACH), capacities: all(1) }
}
