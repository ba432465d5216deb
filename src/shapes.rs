//! Seeded inputs in named shapes, for `mousehole generate` and the benchmarks.

use std::fmt;

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use crate::proto::solve_request::Input;
use crate::{Problem, proto};

const CONTEST_REACH: i64 = 1_000_000_000;
const CONTEST_CAPACITY: i64 = 5000;

/// A kind of input. All but `wide` and `outlier` keep to the contest's ranges.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Shape {
    /// Uniform coordinates, about twice as many places as mice
    Uniform,
    /// Uniform coordinates, exactly enough room
    Exact,
    /// Uniform coordinates, one place short
    OneShort,
    /// Uniform coordinates, 1% more places than mice
    Tight,
    /// Uniform coordinates, capacities up to 5000
    Roomy,
    /// A few dense clusters with wide gaps between them
    Clusters,
    /// All mice left of all holes
    OneSide,
    /// Few distinct coordinates
    Duplicates,
    /// Like uniform, but in ascending order
    Sorted,
    /// Coordinates at and next to ±10^9
    Extreme,
    /// Coordinates over 62 bits, each mouse near a hole
    Wide,
    /// Like uniform, but one hole is at 4·10^18
    Outlier,
}

/// A generated problem.
pub struct Generated {
    /// The mice's coordinates.
    pub mice: Vec<i64>,
    /// The holes' coordinates.
    pub holes: Vec<i64>,
    /// The holes' capacities.
    pub capacities: Vec<i64>,
}

impl Generated {
    /// Borrows it for the solver.
    pub fn problem(&self) -> Problem<'_, i64> {
        Problem::new(&self.mice, &self.holes).capacities(&self.capacities)
    }

    /// Makes it a request for the total.
    pub fn into_request(self) -> proto::SolveRequest {
        let Self { mice, holes, capacities } = self;
        let problem = proto::Problem { mice, holes, capacities, mouse_counts: Vec::new() };
        proto::SolveRequest { input: Some(Input::Problem(problem)), ..Default::default() }
    }
}

/// Contest text.
impl fmt::Display for Generated {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "{} {}", self.mice.len(), self.holes.len())?;
        for (index, mouse) in self.mice.iter().enumerate() {
            write!(out, "{}{mouse}", if index == 0 { "" } else { " " })?;
        }
        writeln!(out)?;
        self.holes
            .iter()
            .zip(&self.capacities)
            .try_for_each(|(hole, capacity)| writeln!(out, "{hole} {capacity}"))
    }
}

/// A sequence of problems that is the same on every machine for the same seed.
pub struct Generator(Pcg64Mcg);

impl Generator {
    /// Starts the sequence.
    pub fn new(seed: u64) -> Self {
        Self(Pcg64Mcg::seed_from_u64(seed))
    }

    /// The next problem, with the given numbers of mice and holes.
    pub fn generate(&mut self, shape: Shape, mice: usize, holes: usize) -> Generated {
        let capacities = self.capacities(shape, mice as i64, holes);
        let (mut mice, mut holes) = self.coordinates(shape, mice, holes);
        if shape == Shape::Sorted {
            mice.sort_unstable();
            holes.sort_unstable();
        }
        if let (Shape::Outlier, Some(last)) = (shape, holes.last_mut()) {
            *last = 4_000_000_000_000_000_000;
        }
        Generated { mice, holes, capacities }
    }

    fn coordinates(&mut self, shape: Shape, mice: usize, holes: usize) -> (Vec<i64>, Vec<i64>) {
        const REACH: i64 = CONTEST_REACH;
        let (centres, spread) = match shape {
            Shape::OneSide => return (self.within(mice, -REACH, -1), self.within(holes, 0, REACH)),
            Shape::Wide => {
                // Mice far from every hole would overflow the total.
                let holes = self.within(holes, -(1 << 61), 1 << 61);
                let near = holes.iter().chain(holes.is_empty().then_some(&0)).cycle().take(mice);
                let mut mice: Vec<i64> =
                    near.map(|at| at + self.0.random_range(-REACH..=REACH)).collect();
                mice.shuffle(&mut self.0);
                return (mice, holes);
            }
            Shape::Clusters => (self.within(8, -REACH + 100_000, REACH - 100_000), 100_000),
            Shape::Duplicates => (self.within((mice + holes).isqrt().max(1), -REACH, REACH), 0),
            Shape::Extreme => (vec![-REACH + 1, REACH - 1], 1),
            _ => (vec![0], REACH),
        };
        (self.around(mice, &centres, spread), self.around(holes, &centres, spread))
    }

    fn within(&mut self, count: usize, low: i64, high: i64) -> Vec<i64> {
        (0..count).map(|_| self.0.random_range(low..=high)).collect()
    }

    fn around(&mut self, count: usize, centres: &[i64], spread: i64) -> Vec<i64> {
        let mut points = self.within(count, -spread, spread);
        for point in &mut points {
            *point += centres[self.0.random_range(0..centres.len())];
        }
        points
    }

    fn capacities(&mut self, shape: Shape, mice: i64, holes: usize) -> Vec<i64> {
        let each = (mice as u64).div_ceil(holes.max(1) as u64).max(1) as i64;
        let most = CONTEST_CAPACITY.max(each);
        match shape {
            Shape::Exact => self.deal(mice, holes),
            Shape::OneShort => self.deal((mice - 1).max(0), holes),
            Shape::Tight => self.deal(mice + mice / 100 + 1, holes),
            Shape::Roomy => self.within(holes, each, most),
            _ => self.within(holes, each, most.min(3 * each)),
        }
    }

    /// Spreads `places` over the holes. A hole gets none only if there are too few to go round.
    fn deal(&mut self, places: i64, holes: usize) -> Vec<i64> {
        let least = i64::from(places >= holes as i64);
        let mut capacities = vec![least; holes];
        if holes > 0 {
            for _ in least * holes as i64..places {
                capacities[self.0.random_range(0..holes)] += 1;
            }
        }
        capacities
    }
}
