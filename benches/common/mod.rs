//! What all benchmarks share, in the order of a measurement.
//!
//! 1. `is_chosen` picks the parts to run, and `rotation` says how many inputs to make.
//! 2. `seconds` times the work, and `sort_seconds` times one *sort*, the unit of the results.
//! 3. `taking_turns` alternates two rivals, and `medians` sums up the rounds.

use std::hint::black_box;
use std::time::Instant;

use mousehole::internal::{Generator, Shape};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// How many distinct inputs of this size to use, so that the branch predictor cannot learn them.
pub fn rotation(size: usize) -> usize {
    if size > 1_000_000 { 1 } else { (400_000 / size).max(3) }
}

pub fn seconds<T>(work: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    black_box(work());
    start.elapsed().as_secs_f64()
}

/// One "sort": the seconds that `sort_unstable` takes for two shuffled arrays of this size.
pub fn sort_seconds(size: usize) -> f64 {
    let mut generator = Generator::new(0);
    let mut cases: Vec<_> =
        (0..rotation(size)).map(|_| generator.generate(Shape::Uniform, size, size)).collect();
    let sort_all = || {
        for case in &mut cases {
            black_box(&mut case.mice).sort_unstable();
            black_box(&mut case.holes).sort_unstable();
        }
    };
    seconds(sort_all) / rotation(size) as f64
}

/// The median of each figure over some rounds. Compute ratios inside a round, so that a slow spell
/// of the machine affects both of the times in a ratio.
pub fn medians<const N: usize>(rounds: usize, mut round: impl FnMut() -> [f64; N]) -> [f64; N] {
    let rounds: Vec<_> = (0..rounds).map(|_| round()).collect();
    std::array::from_fn(|figure| {
        let mut values: Vec<f64> = rounds.iter().map(|round| round[figure]).collect();
        values.sort_by(f64::total_cmp);
        values[values.len() / 2]
    })
}

/// Makes a round that measures the rivals 0 and 1. They take turns to go first, because the order
/// alone changes the times of two equal programs.
pub fn taking_turns<T>(mut measure: impl FnMut(usize) -> T) -> impl FnMut() -> [T; 2] {
    let mut first = 1;
    move || {
        first = 1 - first;
        let mut both = [measure(first), measure(1 - first)];
        both.swap(0, first);
        both
    }
}

/// Whether the command line names `part`, or names nothing.
pub fn is_chosen(part: &str) -> bool {
    let names: Vec<String> =
        std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    names.is_empty() || names.iter().any(|name| name == part)
}
