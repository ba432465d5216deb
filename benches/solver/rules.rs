//! The solver under each rule.

use mousehole::internal::{Generated, Generator, Shape};
use mousehole::{Coordinate, Direction, Options, Problem, solve, verify};
use rand::{RngExt, SeedableRng};

use crate::common::{medians, rotation, sort_seconds};
use crate::{time, with_counts};

/// Lengths are in mean gaps between holes.
#[derive(Clone, Copy, Debug)]
pub enum Rule {
    Limit(i64),
    Upward,
    Groups(usize),
    /// This many groups under `Limit(100)`.
    GroupsAndLimit(usize),
    Longest,
    /// From one gap above the mouse to 200.
    LeastGap,
    /// A window that is on average as wide as a limit of 100 gaps.
    Relative,
    /// Uniform from 0 to this length.
    Costs(i64),
    /// `Costs(100)` under `Limit(1000)`.
    CostsAndLimit,
    /// Every third hole takes at least one mouse.
    LeastLoads,
    /// Uniform from 0 to this length.
    Penalties(i64),
    /// Three mice in each entry, under `Limit(100)`.
    OneEachFirst,
    Squared,
    /// Under `Limit(100)`.
    SquaredAndLimit,
    /// With counts from 1 to 199.
    SquaredAndCounts,
    /// `max_placed` at half of the mice.
    HalfPlaced,
    FullMatching,
}

pub fn windows(size: usize) {
    use Rule::*;
    let group_counts = [2, 100, (size * 3 / 10).min(300_000)];
    let others = [Limit(1), Limit(100), LeastGap, Relative, Upward, Longest];
    for rule in
        others.into_iter().chain(group_counts.map(Groups)).chain(group_counts.map(GroupsAndLimit))
    {
        row(rule, Shape::Uniform, size);
    }
    row(Limit(100), Shape::Tight, size);
    row(Longest, Shape::Tight, size);
}

pub fn costs(size: usize) {
    use Rule::*;
    let whole_line = Costs(size as i64);
    let rules =
        [Costs(3), Costs(100), whole_line, CostsAndLimit, LeastLoads, Penalties(3), OneEachFirst];
    for rule in rules {
        row(rule, Shape::Uniform, size);
    }
    row(Costs(100), Shape::Tight, size);
}

pub fn aims(size: usize) {
    use Rule::*;
    for rule in [Squared, SquaredAndLimit, SquaredAndCounts, HalfPlaced, FullMatching] {
        row(rule, Shape::Uniform, size);
    }
    row(Squared, Shape::Tight, size);
}

/// A generated case in one number type, with the values for its rule.
struct Ruled<T> {
    mice: Vec<T>,
    holes: Vec<T>,
    counts: Vec<i64>,
    capacities: Vec<i64>,
    labels: Vec<i32>,
    costs: Vec<T>,
    amounts: Vec<i64>,
}

impl<T: Coordinate> Ruled<T> {
    fn new(rule: Rule, case: &Generated, number: fn(i64) -> T) -> Self {
        let size = case.mice.len();
        let mut random = rand_pcg::Pcg64Mcg::seed_from_u64(case.mice[0] as u64);
        let mut costs =
            |gaps| (0..size).map(|_| number(random.random_range(0..=length(gaps, size)))).collect();
        let (counts, capacities) = match rule {
            Rule::SquaredAndCounts => with_counts(case),
            Rule::FullMatching => (vec![size as i64; size], vec![size as i64; size]),
            Rule::OneEachFirst => (vec![3; size], case.capacities.clone()),
            _ => (Vec::new(), case.capacities.clone()),
        };
        Self {
            mice: case.mice.iter().copied().map(number).collect(),
            holes: case.holes.iter().copied().map(number).collect(),
            counts,
            capacities,
            costs: match rule {
                Rule::Costs(gaps) | Rule::Penalties(gaps) => costs(gaps),
                Rule::CostsAndLimit => costs(100),
                Rule::FullMatching => vec![number(0)],
                _ => Vec::new(),
            },
            labels: match rule {
                Rule::Groups(groups) | Rule::GroupsAndLimit(groups) => {
                    (0..2 * size).map(|_| random.random_range(0..groups as i32)).collect()
                }
                _ => Vec::new(),
            },
            amounts: match rule {
                Rule::LeastLoads => (0..size).map(|hole| i64::from(hole % 3 == 0)).collect(),
                Rule::FullMatching => vec![1; size],
                _ => Vec::new(),
            },
        }
    }

    fn problem(&self, rule: Rule, number: fn(i64) -> T) -> Problem<'_, T> {
        let size = self.mice.len();
        let length = |gaps| number(length(gaps, size));
        let problem = Problem::new(&self.mice, &self.holes).capacities(&self.capacities);
        let problem = problem.mouse_counts(&self.counts);
        match rule {
            Rule::Limit(gaps) => problem.max_distance(length(gaps)),
            Rule::Upward => problem.direction(Direction::Up),
            Rule::Groups(_) => problem.groups(&self.labels[..size], &self.labels[size..]),
            Rule::GroupsAndLimit(groups) => {
                self.problem(Rule::Groups(groups), number).max_distance(length(100))
            }
            Rule::Longest => problem.minimize_longest(true),
            Rule::LeastGap => problem.min_offset(length(1)).max_offset(length(200)),
            Rule::Relative => problem.max_relative_distance(400.0 / size as f64),
            Rule::Costs(_) => problem.hole_costs(&self.costs),
            Rule::CostsAndLimit => problem.hole_costs(&self.costs).max_distance(length(1000)),
            Rule::LeastLoads => problem.least_loads(&self.amounts),
            Rule::Penalties(_) => problem.penalties(&self.costs),
            Rule::OneEachFirst => problem.max_distance(length(100)).one_each_first(true),
            Rule::Squared | Rule::SquaredAndCounts => problem.squared(true),
            Rule::SquaredAndLimit => problem.squared(true).max_distance(length(100)),
            Rule::HalfPlaced => problem.max_placed(size as i64 / 2),
            Rule::FullMatching => problem
                .least_counts(&self.amounts)
                .least_loads(&self.amounts)
                .penalties(&self.costs),
        }
    }
}

/// The length of `gaps` mean gaps between neighbouring holes, if there are `size` holes.
fn length(gaps: i64, size: usize) -> i64 {
    gaps * 2_000_000_000 / size as i64
}

fn row(rule: Rule, shape: Shape, size: usize) {
    let (integer, real) = (|at| at, |at| at as f64 / 1000.0);
    let mut generator = Generator::new(1);
    let make = |_| {
        let case = generator.generate(shape, size, size);
        (Ruled::new(rule, &case, integer), Ruled::new(rule, &case, real))
    };
    let cases: Vec<_> = (0..rotation(size)).map(make).collect();
    let integers: Vec<_> = cases.iter().map(|case| case.0.problem(rule, integer)).collect();
    let reals: Vec<_> = cases.iter().map(|case| case.1.problem(rule, real)).collect();

    let options = Options::new().allow_partial(true);
    let [total, details, real, real_details, two_threads] =
        medians(if size > 5000 { 5 } else { 9 }, || {
            let (sort, total) = (sort_seconds(size), time(&integers, options));
            let details = time(&integers, options.plan(true).certificate(true));
            [
                total / sort,
                details / sort,
                time(&reals, options) / sort,
                time(&reals, options.plan(true).certificate(true)) / sort,
                total / time(&integers, options.threads(2)),
            ]
        });
    let proved = solve(&integers[0], options.plan(true).certificate(true)).unwrap();
    verify(&integers[0], &proved).unwrap();
    let unplaced = proved.unplaced;
    println!(
        "| {rule:?}, {shape:?} | {total:.2} | {details:.2} | {real:.2} | {real_details:.2} | {two_threads:.2} | {unplaced} |"
    );
}
