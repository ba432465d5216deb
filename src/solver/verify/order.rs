//! The checker's own sort of all entries.

use crate::solver::coordinate::Coordinate;
use crate::solver::problem::Problem;

#[derive(Clone, Copy)]
pub(super) enum Entry {
    Mouse(usize),
    Hole(usize),
}

/// All entries in order of group, then position.
pub(super) struct Order {
    /// Indices into the mice followed by the holes.
    pub points: Vec<u32>,
    mice: usize,
}

impl Order {
    pub fn new<T: Coordinate>(problem: &Problem<'_, T>) -> Self {
        let ranks = || problem.mice.iter().chain(problem.holes).map(|position| position.rank());
        let (low, high) =
            ranks().fold((u64::MAX, 0), |(low, high), at| (low.min(at), high.max(at)));
        let mut groups =
            problem.rules.mouse_groups.iter().chain(problem.rules.hole_groups).peekable();
        // One word for each point sorts fastest.
        let points = if groups.peek().is_none() && high.saturating_sub(low) <= u32::MAX.into() {
            let words = ranks().zip(0..).map(|(rank, point)| (rank - low) << 32 | point);
            by_high_half(words.collect()).into_iter().map(|word| word as u32).collect()
        } else {
            let word = |(rank, point): (u64, u32)| {
                let group = groups.next().copied().unwrap_or(0);
                i128::from(group) << 96 | i128::from(rank) << 32 | i128::from(point)
            };
            let mut words: Vec<i128> = ranks().zip(0..).map(word).collect();
            words.sort_unstable();
            words.into_iter().map(|word| word as u32).collect()
        };
        Self { points, mice: problem.mice.len() }
    }

    /// The points from the left, or from the right.
    pub fn walk(&self, is_backward: bool) -> impl Iterator<Item = Entry> {
        let len = self.points.len();
        (0..len).map(move |step| {
            let point = self.points[if is_backward { len - 1 - step } else { step }] as usize;
            point.checked_sub(self.mice).map_or(Entry::Mouse(point), Entry::Hole)
        })
    }
}

/// A radix sort in three digits, so that a fault in the solver's sort cannot hide here too.
///
/// Words with equal high halves must come in order.
fn by_high_half(mut words: Vec<u64>) -> Vec<u64> {
    const BITS: usize = 11;
    if words.len() < 1 << 10 {
        words.sort_unstable();
        return words;
    }
    let digit = |word: u64, place: usize| (word >> (32 + BITS * place)) as usize % (1 << BITS);
    let mut counts = [[0u32; 1 << BITS]; 3];
    for &word in &words {
        (0..3).for_each(|place| counts[place][digit(word, place)] += 1);
    }
    let mut dealt = vec![0; words.len()];
    for (place, nexts) in counts.iter_mut().enumerate() {
        nexts.iter_mut().fold(0, |start, next| start + std::mem::replace(next, start));
        for &word in &words {
            let next = &mut nexts[digit(word, place)];
            dealt[*next as usize] = word;
            *next += 1;
        }
        std::mem::swap(&mut words, &mut dealt);
    }
    words
}
