//! A problem in small integers, which the library solves, and the scale at which it is written.

use mousehole::{Options, Problem};
use rand::RngExt;
use rand::seq::SliceRandom;

use super::digits::shortest;
use super::{Random, pick};
use crate::support::Run;

/// What a step of 1 stands for.
#[derive(Clone, Copy, PartialEq)]
pub enum Unit {
    LastDecimal,
    Day,
    Minute,
    ZonedMinute,
}

#[derive(Clone, Copy)]
pub struct Entry {
    /// The position, in steps from the common offset.
    pub steps: i64,
    /// The count of a mouse, or the capacity of a hole.
    pub count: i64,
    /// 0 in a problem without groups.
    pub group: i32,
}

/// The value of `--holes-scale`, and its inverse.
pub type Scale = (&'static str, i128);

const NO_SCALE: Scale = ("1", 1);

pub struct Drawn {
    pub mice: Vec<Entry>,
    pub holes: Vec<Entry>,
    pub unit: Unit,
    pub decimals: u32,
    pub offset: i128,
    /// The holes are written this many steps ahead, and then divided by `scale`.
    pub shift: i64,
    pub scale: Scale,
    /// Whether the command is only told a range for the shift. The holes are then the mice again.
    hides_shift: bool,
    is_table: bool,
    max_distance: Option<i64>,
    allow_partial: bool,
    /// The total in steps and the mice left out, unless there is no plan.
    optimum: Option<(i64, i64)>,
}

impl Drawn {
    /// Only a table can have times, counts of mice, groups, a shift and a scale.
    pub fn new(random: &mut Random, is_table: bool) -> Self {
        let unit = match is_table && random.random_bool(0.2) {
            true => pick(random, &[Unit::Day, Unit::Minute, Unit::ZonedMinute]),
            false => Unit::LastDecimal,
        };
        let (mut decimals, mut offset, mut spread) = (0, 0, 700);
        if unit == Unit::LastDecimal {
            decimals = pick(random, &[0, 0, 1, 2, 3, 3, 6, 9, 13, 17]);
            spread = pick(random, &[20, 700, 100_000, 1_000_000_000_000]);
            let wholes = [0, 0, 0, -3, 1, 10_000, 1_700_000_000, -9_007_199_254_740_992];
            offset = pick(random, &wholes) * 10i128.pow(decimals);
        }
        let repeats = if random.random_bool(0.03) { 700 } else { pick(random, &[1, 1, 1, 2, 30]) };
        let groups = if is_table && random.random_bool(0.15) { 2 } else { 1 };
        let mut side = |has_counts: bool| {
            let most = if has_counts { pick(random, &[1, 3]) } else { 1 };
            let draw = |random: &mut Random| Entry {
                // Round numbers have fewer digits than their neighbours.
                steps: match random.random_range(1..spread) {
                    steps if random.random_bool(0.2) => steps - steps % pick(random, &[10, 1000]),
                    steps => steps,
                },
                count: random.random_range(1..=most),
                group: random.random_range(0..groups),
            };
            let entries: Vec<_> = (0..random.random_range(1..9)).map(|_| draw(random)).collect();
            let mut entries = entries.repeat(repeats);
            match random.random() {
                true => entries.shuffle(random),
                false => entries.sort_by_key(|entry| entry.steps),
            }
            entries
        };
        let (mice, holes) = (side(is_table), side(true));
        let mut drawn = Self {
            allow_partial: random.random_bool(0.8),
            max_distance: None,
            optimum: None,
            mice,
            holes,
            unit,
            decimals,
            offset,
            shift: 0,
            scale: NO_SCALE,
            hides_shift: false,
            is_table,
        };
        // One pair is exactly at the limit, so a rounding error changes the answer.
        if drawn.fits() && random.random_bool(0.3) {
            drawn.max_distance = Some((drawn.mice[0].steps - drawn.holes[0].steps).abs());
        }
        if is_table && random.random_bool(0.3) {
            drawn.move_holes(random, spread);
        }
        Self { optimum: drawn.solve(), ..drawn }
    }

    fn move_holes(&mut self, random: &mut Random, spread: i64) {
        if self.unit == Unit::LastDecimal {
            self.scale = pick(random, &[NO_SCALE, ("-1", -1), ("0.001", 1000), ("-0.25", -4)]);
            self.shift = pick(random, &[0, 1, 1000]) * random.random_range(-spread..spread);
        } else {
            // A clock time has to stay before noon.
            self.shift = random.random_range(0..20);
        }
        if random.random_bool(0.3) {
            (self.holes, self.max_distance, self.hides_shift) = (self.mice.clone(), Some(0), true);
        }
    }

    pub fn has_groups(&self) -> bool {
        self.mice.iter().chain(&self.holes).any(|entry| entry.group > 0)
    }

    /// The mice that stay out and the places that stay empty together, unless there is no plan.
    pub fn leftovers(&self) -> Option<i64> {
        let sum = |side: &[Entry]| side.iter().map(|entry| entry.count).sum::<i64>();
        self.optimum.map(|(_, unplaced)| unplaced + sum(&self.holes) - (sum(&self.mice) - unplaced))
    }

    fn solve(&self) -> Option<(i64, i64)> {
        let unzip = |side: &[Entry]| side.iter().map(|it| (it.steps, it.count)).unzip();
        let [(mice, counts), (holes, capacities)]: [(Vec<_>, Vec<_>); 2] =
            [unzip(&self.mice), unzip(&self.holes)];
        let problem = Problem::new(&mice, &holes).mouse_counts(&counts).capacities(&capacities);
        let [mouse_groups, hole_groups]: [Vec<i32>; 2] =
            [&self.mice, &self.holes].map(|side| side.iter().map(|it| it.group).collect());
        let problem = problem.groups(&mouse_groups, &hole_groups);
        let problem = self.max_distance.map_or(problem, |limit| problem.max_distance(limit));
        let solution = mousehole::solve(&problem, Options::new().allow_partial(self.allow_partial));
        solution.ok().map(|solution| (solution.total_distance, solution.unplaced))
    }

    /// Whether the docs promise an exact total.
    fn fits(&self) -> bool {
        self.is_table || self.offset.abs() < 3 * 10i128.pow(18)
    }

    fn length(&self, steps: i64) -> String {
        let seconds = matches!(self.unit, Unit::Minute | Unit::ZonedMinute);
        shortest(i128::from(steps) * if seconds { 60 } else { 1 }, self.decimals)
    }

    /// A length as a flag's value.
    fn span(&self, steps: i64) -> String {
        let unit = match self.unit {
            Unit::LastDecimal => "",
            Unit::Day => "d",
            Unit::Minute | Unit::ZonedMinute => "s",
        };
        self.length(steps) + unit
    }

    pub fn flags(&self) -> String {
        let flags = [
            self.max_distance.map(|limit| format!("--max-distance {}", self.span(limit))),
            (self.scale != NO_SCALE).then(|| format!("--holes-scale {}", self.scale.0)),
            self.allow_partial.then(|| "--allow-partial".into()),
        ];
        flags.into_iter().flatten().collect::<Vec<_>>().join(" ")
    }

    /// The value of `--shift` at the first try, and its true value.
    pub fn shifts(&self) -> Option<(String, String)> {
        let [low, exact, high] = [-900, 0, 500].map(|steps| self.span(self.shift + steps));
        let first = if self.hides_shift { format!("{low}..{high}") } else { exact.clone() };
        (self.hides_shift || self.shift != 0).then_some((first, exact))
    }

    pub fn answer(&self) -> String {
        match self.optimum {
            None => "-1".into(),
            Some((total, 0)) => self.length(total),
            Some((total, unplaced)) => format!("{} ({unplaced} unplaced)", self.length(total)),
        }
    }

    /// Doubles may be off by 10⁻⁹ of the total, or else by what a note admits.
    pub fn is_answered_by(&self, run: &Run) -> bool {
        let (printed, answer) = (run.out.trim(), self.answer());
        let split = |line: &str| {
            let (total, rest) = line.split_once(' ').unwrap_or((line, ""));
            (total.parse().unwrap_or(f64::NAN), rest.to_owned())
        };
        let ((total, rest), (exact, exact_rest)) = (split(printed), split(&answer));
        let admitted = run.err.split_once("may be off by about ").map_or(0.0, |(_, bound)| {
            1.1 * bound.split_whitespace().next().unwrap().parse::<f64>().unwrap()
        });
        let is_close = (total - exact).abs() <= admitted + 1e-9 * exact && rest == exact_rest;
        printed == answer || (!self.fits() && is_close)
    }
}
