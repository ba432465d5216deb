//! Small random problems under every combination of rules, and what a naive solver makes of them.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use crate::solver::problem::{PairLimits, Rules};
use crate::solver::tests::Case;
use crate::solver::tests::naive::{self, Optimum};
use crate::{Coordinate, Direction, Problem};

/// A combination of rules is a set of these bits.
pub const LIMIT: u32 = 1;
pub const GROUPS: u32 = 1 << 1;
pub const LONGEST: u32 = 1 << 2;
pub const UP: u32 = 1 << 3;
pub const DOWN: u32 = 1 << 4;
pub const MIN_OFFSET: u32 = 1 << 5;
pub const MAX_OFFSET: u32 = 1 << 6;
pub const RELATIVE: u32 = 1 << 7;
pub const LEAST_LOADS: u32 = 1 << 8;
pub const HOLE_COSTS: u32 = 1 << 9;
pub const PENALTIES: u32 = 1 << 10;
pub const ONE_EACH: u32 = 1 << 11;
pub const SQUARED: u32 = 1 << 12;
pub const MAX_PLACED: u32 = 1 << 13;
pub const LEAST_COUNTS: u32 = 1 << 14;
pub const RULE_COUNT: u32 = 15;

pub fn combinations() -> impl Iterator<Item = u32> {
    (1..1 << RULE_COUNT).filter(|rules| rules & (UP | DOWN) != UP | DOWN)
}

pub fn is_supported(rules: u32) -> bool {
    let clash = |one, others| rules & one != 0 && rules & others != 0;
    let limits = LIMIT | MIN_OFFSET | MAX_OFFSET | RELATIVE;
    !clash(PENALTIES | MAX_PLACED | LEAST_COUNTS, limits | LONGEST | ONE_EACH | SQUARED)
        && !clash(SQUARED, HOLE_COSTS | LEAST_LOADS | ONE_EACH)
        && !clash(MAX_PLACED, PENALTIES)
        && !clash(LONGEST, LEAST_LOADS | ONE_EACH)
        && rules & (UP | DOWN) != UP | DOWN
}

/// Every supported combination many times, and more often the fewer rules it has: many rules at
/// once leave few pairs, and so few choices. The environment's `MORE_CASES` multiplies the number.
pub fn ruled_cases() -> impl Iterator<Item = RuledCase<i64>> {
    let more = std::env::var("MORE_CASES").map_or(1, |factor| factor.parse().unwrap());
    combinations().filter(|&rules| is_supported(rules)).flat_map(move |rules| {
        let times = more * (1024 >> (3 * rules.count_ones() / 2)).max(8);
        (0..times)
            .map(move |round| RuledCase::random(round << RULE_COUNT | u64::from(rules), rules))
    })
}

/// A problem with a value for every rule, of which `chosen` apply.
#[derive(Clone)]
pub struct RuledCase<T> {
    pub seed: u64,
    pub chosen: u32,
    pub mice: Vec<T>,
    pub holes: Vec<T>,
    counts: Vec<i64>,
    capacities: Vec<i64>,
    limit: T,
    offsets: [T; 2],
    ratio: f64,
    groups: [Vec<i32>; 2],
    least_loads: Vec<i64>,
    least_counts: Vec<i64>,
    pub max_placed: i64,
    pub hole_costs: Vec<T>,
    pub penalties: Vec<T>,
}

impl RuledCase<i64> {
    pub fn random(seed: u64, chosen: u32) -> Self {
        let mut case = Case::random(seed);
        // The naive solver has no room for larger squares. They have a test of their own.
        if chosen & SQUARED != 0 {
            let near = |at: &mut i64| *at = *at % 1_000_000 + *at / 1_000_000 % 997 * 1_000_000;
            case.mice.iter_mut().chain(&mut case.holes).for_each(near);
        }
        Self::around(case, seed, chosen)
    }

    /// The values come from the case's own distances, so that ties and exact limits are common.
    pub fn around(case: Case, seed: u64, chosen: u32) -> Self {
        let Case { mice, holes, capacities, counts } = case;
        let rng = &mut Pcg64Mcg::seed_from_u64(!seed);
        let mut pair = || (*mice.choose(rng).unwrap_or(&1), *holes.choose(rng).unwrap_or(&2));
        let [(mouse, hole), (other_mouse, other_hole)] = [pair(), pair()];
        let (step, other) = (hole - mouse, other_hole - other_mouse);
        let walk = step.abs();

        let limit = *[0, 1, walk, walk, (walk - 1).max(0), walk / 4, i64::MAX].choose(rng).unwrap();
        let ends = [step, step, other, other, -step, step / 4, 0, 1, -1, i64::MIN, i64::MAX];
        let mut offsets = [(); 2].map(|()| *ends.choose(rng).unwrap());
        offsets.sort_unstable();
        let own_ratio = (walk as f64 / mouse.abs().max(1) as f64).min(1.0);
        let ratio = *[0.0, 1e-12, 0.05, 0.5, 0.9, 1.0, own_ratio, own_ratio].choose(rng).unwrap();

        let labels = [&[0, 1][..], &[i32::MIN, -1, 7, i32::MAX], &[5], &[-2, -1, 1]];
        let labels = *labels.choose(rng).unwrap();
        let groups = [mice.len(), holes.len()].map(|len| draw(rng, labels, len));

        let loads = [&[0, 0, 0, 0, 0, 1][..], &[0, 1], &[0, 0, 0, 1, 3], &[0, 0, 0, 1 << 40]];
        let loads_menu = *loads.choose(rng).unwrap();
        let mut least_loads = draw(rng, loads_menu, holes.len());
        for (hole, load) in least_loads.iter_mut().enumerate() {
            *load = (*load).min(*capacities.get(hole).unwrap_or(&1));
        }
        let mut costs = |len: usize| match rng.random_range(0..8) {
            0 => draw(rng, &[0, 1, -1], len),
            1 => draw(rng, &[0, 3, -5, i64::MAX, i64::MIN + 1, 1 << 60], len),
            2 | 3 => draw(rng, &[0, step, other, -step, step / 2], len),
            4 => (0..len).map(|_| rng.random_range(-walk / 50..=walk / 50)).collect(),
            _ => (0..len).map(|_| rng.random_range(-walk..=walk)).collect(),
        };
        let hole_costs = costs(holes.len());
        let penalties = costs(if seed.is_multiple_of(5) { 1 } else { mice.len().max(1) });
        let penalties = penalties.into_iter().map(i64::abs).collect();
        let count = |mouse: usize| *counts.get(mouse).unwrap_or(&1);
        let least_counts = draw(rng, loads_menu, mice.len()).into_iter().enumerate();
        let least_counts: Vec<_> = least_counts.map(|(it, least)| least.min(count(it))).collect();
        let (whole, held) = ((0..mice.len()).map(count).sum(), least_counts.iter().sum::<i64>());
        let numbers = [rng.random_range(0..=whole), whole / 2, whole / 3, 1, 2, 3, held, held + 1];
        let max_placed = *numbers.choose(rng).unwrap();
        Self {
            least_counts,
            max_placed,
            seed,
            chosen,
            mice,
            holes,
            counts,
            capacities,
            limit,
            offsets,
            ratio,
            groups,
            least_loads,
            hole_costs,
            penalties,
        }
    }

    /// The least total, and the least longest walk if that is asked for. The costs come from this
    /// case. Which pairs are allowed comes from `judged`, which has the same entries.
    pub fn naive<T: Judged>(&self, judged: &Problem<'_, T>) -> (Optimum, Option<T>) {
        let walk =
            |mouse: usize, hole: usize| (judged.mice[mouse] - judged.holes[hole]).magnitude();
        let under = |limit: T| {
            let allows =
                |mouse, hole| is_allowed(judged, mouse, hole) && walk(mouse, hole) <= limit;
            naive::optimum(&self.problem(), allows)
        };
        let free = under(T::UNLIMITED);
        if self.chosen & LONGEST == 0 {
            return (free, None);
        }
        let mut limits = vec![T::ZERO];
        for mouse in 0..self.mice.len() {
            limits.extend((0..self.holes.len()).map(|hole| walk(mouse, hole)));
        }
        limits.sort_by(|a, b| a.partial_cmp(b).unwrap());
        let least = limits[limits.partition_point(|&limit| under(limit).unplaced > free.unplaced)];
        (under(least), Some(least))
    }

    /// The same case in other numbers. `position` converts positions, and `length` all else.
    pub fn convert<T>(
        &self,
        position: impl Fn(i64) -> T,
        length: impl Fn(i64) -> T,
    ) -> RuledCase<T> {
        let all = |values: &[i64], convert: &dyn Fn(i64) -> T| {
            values.iter().copied().map(convert).collect()
        };
        let Self { seed, chosen, counts, capacities, ratio, groups, least_loads, .. } =
            self.clone();
        RuledCase {
            seed,
            chosen,
            counts,
            capacities,
            ratio,
            groups,
            least_loads,
            least_counts: self.least_counts.clone(),
            max_placed: self.max_placed,
            mice: all(&self.mice, &position),
            holes: all(&self.holes, &position),
            limit: length(self.limit),
            offsets: self.offsets.map(&length),
            hole_costs: all(&self.hole_costs, &length),
            penalties: all(&self.penalties, &length),
        }
    }
}

fn draw<X: Copy>(rng: &mut Pcg64Mcg, menu: &[X], len: usize) -> Vec<X> {
    (0..len).map(|_| *menu.choose(rng).unwrap()).collect()
}

impl<T: Coordinate> RuledCase<T> {
    pub fn problem(&self) -> Problem<'_, T> {
        fn list<X>(is_chosen: bool, values: &[X]) -> &[X] {
            if is_chosen { values } else { &[] }
        }
        let has = |rule: u32| self.chosen & rule != 0;
        let problem = Problem::new(&self.mice, &self.holes);
        problem.mouse_counts(&self.counts).capacities(&self.capacities).rules(Rules {
            limits: PairLimits {
                max_distance: has(LIMIT).then_some(self.limit),
                min_offset: has(MIN_OFFSET).then_some(self.offsets[0]),
                max_offset: has(MAX_OFFSET).then_some(self.offsets[1]),
            },
            direction: [Direction::Either, Direction::Up, Direction::Down]
                [(self.chosen / UP % 4) as usize],
            mouse_groups: list(has(GROUPS), &self.groups[0]),
            hole_groups: list(has(GROUPS), &self.groups[1]),
            minimize_longest: has(LONGEST),
            max_relative_distance: has(RELATIVE).then_some(self.ratio),
            least_loads: list(has(LEAST_LOADS), &self.least_loads),
            hole_costs: list(has(HOLE_COSTS), &self.hole_costs),
            penalties: list(has(PENALTIES), &self.penalties),
            one_each_first: has(ONE_EACH),
            squared: has(SQUARED),
            max_placed: has(MAX_PLACED).then_some(self.max_placed),
            least_counts: list(has(LEAST_COUNTS), &self.least_counts),
        })
    }
}

/// The relative limit, stated a third time: in other terms than the solver's and the verifier's.
pub trait Judged: Coordinate {
    fn is_within(hole: Self, ratio: f64, mouse: Self) -> bool;
}

impl Judged for i64 {
    fn is_within(hole: i64, ratio: f64, mouse: i64) -> bool {
        let reach = i128::from(mouse.abs()) * (ratio * 1e12).round() as i128 / 10i128.pow(12);
        i128::from((hole - mouse).abs()) <= reach
    }
}

impl Judged for f64 {
    fn is_within(hole: f64, ratio: f64, mouse: f64) -> bool {
        let (size, hole) = if mouse < 0.0 { (-mouse, -hole) } else { (mouse, hole) };
        size * (1.0 - ratio) <= hole && hole <= size * (1.0 + ratio)
    }
}

pub fn is_allowed<T: Judged>(problem: &Problem<'_, T>, mouse: usize, hole: usize) -> bool {
    let (rules, from, to) = (&problem.rules, problem.mice[mouse], problem.holes[hole]);
    let step = to - from;
    rules.mouse_groups.get(mouse) == rules.hole_groups.get(hole)
        && rules.limits.max_distance.is_none_or(|limit| step.magnitude() <= limit)
        && rules.limits.min_offset.is_none_or(|least| step >= least)
        && rules.limits.max_offset.is_none_or(|most| step <= most)
        && rules.max_relative_distance.is_none_or(|ratio| T::is_within(to, ratio, from))
        && !(rules.direction == Direction::Up && step < T::ZERO)
        && !(rules.direction == Direction::Down && step > T::ZERO)
}
