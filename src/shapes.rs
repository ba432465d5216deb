//! Seeded inputs in named shapes, for `mousehole generate`, `mousehole stress` and the benchmarks.

use std::fmt;
use std::ops::RangeInclusive;

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use crate::proto::solve_request::Input;
use crate::{Options, Problem, SolveError, proto, solve};

pub(crate) const CONTEST_SIZE: usize = 5000;
pub(crate) const CONTEST_REACH: i64 = 1_000_000_000;
pub(crate) const CONTEST_CAPACITY: i64 = 5000;

/// A kind of input. All but `wide` and `outlier` keep to the contest's coordinates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Shape {
    /// Uniform coordinates, about twice as many places as mice
    Uniform,
    /// Uniform coordinates, exactly enough room
    Exact,
    /// Uniform coordinates, one place short
    OneShort,
    /// Uniform coordinates, 1% more places than mice; with few holes, a capacity can exceed the contest's limit of 5000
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
    /// For each case another of the shapes, in a narrow or a full range, with capacities from 1 to 5000
    Mixed,
}

/// What `Mixed` draws from.
const CONTEST_SHAPES: [Shape; 10] = [
    Shape::Uniform,
    Shape::Exact,
    Shape::OneShort,
    Shape::Tight,
    Shape::Roomy,
    Shape::Clusters,
    Shape::OneSide,
    Shape::Duplicates,
    Shape::Sorted,
    Shape::Extreme,
];

/// A generated problem.
#[derive(Clone, PartialEq)]
pub struct Generated {
    /// The mice's coordinates.
    pub mice: Vec<i64>,
    /// The holes' coordinates.
    pub holes: Vec<i64>,
    /// The holes' capacities.
    pub capacities: Vec<i64>,
}

impl Generated {
    /// Borrows the problem for the solver.
    pub fn problem(&self) -> Problem<'_, i64> {
        Problem::new(&self.mice, &self.holes).capacities(&self.capacities)
    }

    /// The least total, or -1 if there are too few places.
    pub(crate) fn answer(&self) -> Result<i64, SolveError> {
        match solve(&self.problem(), Options::new()) {
            Err(SolveError::Infeasible { .. }) => Ok(-1),
            solved => Ok(solved?.total_distance),
        }
    }

    /// Turns the problem into a request for the total.
    pub fn into_request(self) -> proto::SolveRequest {
        let Self { mice, holes, capacities } = self;
        let problem = proto::Problem { mice, holes, capacities, mouse_counts: Vec::new() };
        proto::SolveRequest { input: Some(Input::Problem(problem)), ..Default::default() }
    }
}

/// Writes the problem as contest text.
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
#[derive(Clone)]
pub struct Generator {
    random: Pcg64Mcg,
    range: RangeInclusive<i64>,
    max_capacity: Option<i64>,
}

impl Generator {
    /// Starts the sequence.
    pub fn new(seed: u64) -> Self {
        let range = -CONTEST_REACH..=CONTEST_REACH;
        Self { random: Pcg64Mcg::seed_from_u64(seed), range, max_capacity: None }
    }

    pub(crate) fn range(self, range: RangeInclusive<i64>) -> Self {
        Self { range, ..self }
    }

    pub(crate) fn max_capacity(self, most: i64) -> Self {
        Self { max_capacity: Some(most), ..self }
    }

    /// The next problem, with the given numbers of mice and holes.
    pub fn generate(&mut self, shape: Shape, mice: usize, holes: usize) -> Generated {
        if shape == Shape::Mixed {
            return self.mixed(mice, holes);
        }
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

    fn mixed(&mut self, mice: usize, holes: usize) -> Generated {
        let (low, high) = self.range.clone().into_inner();
        let widths = [3, 10, 2 * (mice + holes) as i64, 2000, i64::MAX, i64::MAX, i64::MAX];
        let width = (high - low).min(*widths.choose(&mut self.random).expect("there are some"));
        let low = low + (high - low - width) / 2;
        let shape = *CONTEST_SHAPES.choose(&mut self.random).expect("there are some");
        let most = self.max_capacity.unwrap_or(CONTEST_CAPACITY);
        let mut own = Self::new(self.random.random()).range(low..=low + width).max_capacity(most);
        let mut case = own.generate(shape, mice, holes);
        case.capacities.iter_mut().for_each(|places| *places = 1.max(*places));
        case
    }

    fn coordinates(&mut self, shape: Shape, mice: usize, holes: usize) -> (Vec<i64>, Vec<i64>) {
        let (low, high) = self.range.clone().into_inner();
        let (centres, offsets) = match shape {
            Shape::OneSide => {
                let middle = low + (high - low + 1) / 2;
                let mice = self.within(mice, low, low.max(middle - 1));
                return (mice, self.within(holes, middle, high));
            }
            Shape::Wide => return self.wide(mice, holes),
            Shape::Clusters => {
                let spread = ((high - low) / 20_000).max(1).min((high - low) / 2);
                (self.within(8, low + spread, high - spread), -spread..=spread)
            }
            Shape::Duplicates => (self.within((mice + holes).isqrt().max(1), low, high), 0..=0),
            Shape::Extreme => {
                let spread = 1.min((high - low) / 2);
                (vec![low + spread, high - spread], -spread..=spread)
            }
            _ => (vec![0], low..=high),
        };
        (self.around(mice, &centres, &offsets), self.around(holes, &centres, &offsets))
    }

    /// Puts each mouse near a hole, since mice far from every hole would overflow the total.
    fn wide(&mut self, mice: usize, holes: usize) -> (Vec<i64>, Vec<i64>) {
        let holes = self.within(holes, -(1 << 61), 1 << 61);
        let near = holes.iter().chain(holes.is_empty().then_some(&0)).cycle().take(mice);
        let mut mice: Vec<i64> =
            near.map(|at| at + self.random.random_range(-CONTEST_REACH..=CONTEST_REACH)).collect();
        mice.shuffle(&mut self.random);
        (mice, holes)
    }

    fn within(&mut self, count: usize, low: i64, high: i64) -> Vec<i64> {
        (0..count).map(|_| self.random.random_range(low..=high)).collect()
    }

    fn around(&mut self, count: usize, centres: &[i64], offsets: &RangeInclusive<i64>) -> Vec<i64> {
        let mut points = self.within(count, *offsets.start(), *offsets.end());
        for point in &mut points {
            *point += centres[self.random.random_range(0..centres.len())];
        }
        points
    }

    fn capacities(&mut self, shape: Shape, mice: i64, holes: usize) -> Vec<i64> {
        let each = (mice as u64).div_ceil(holes.max(1) as u64).max(1) as i64;
        let most = self.max_capacity.unwrap_or(CONTEST_CAPACITY.max(each));
        match shape {
            Shape::Exact => self.deal(mice, holes),
            Shape::OneShort => self.deal((mice - 1).max(0), holes),
            Shape::Tight => self.deal(mice + mice / 100 + 1, holes),
            Shape::Roomy => self.within(holes, each.min(most), most),
            _ => self.within(holes, each.min(most), most.min(3 * each)),
        }
    }

    /// Spreads `places` over the holes. A hole gets none only if there are too few to go round.
    fn deal(&mut self, places: i64, holes: usize) -> Vec<i64> {
        let least = i64::from(places >= holes as i64);
        let mut capacities = vec![least; holes];
        let has_room = |capacity| self.max_capacity.is_none_or(|most| capacity < most);
        let mut open: Vec<u32> = (0..holes as u32).filter(|_| has_room(least)).collect();
        for _ in least * holes as i64..places {
            if open.is_empty() {
                break;
            }
            let chosen = self.random.random_range(0..open.len());
            let capacity = &mut capacities[open[chosen] as usize];
            *capacity += 1;
            if !has_room(*capacity) {
                open.swap_remove(chosen);
            }
        }
        capacities
    }
}
