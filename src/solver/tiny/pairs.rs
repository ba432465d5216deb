//! Pairs a few mice with a few places, in the order of both.

use super::side::{MOST, SPAN, Side};
use crate::solver::cpu::{max, min, select};

/// After trimming there are at most twice as many places as mice.
const MOST_PLACES: usize = 2 * MOST;

/// What placing a mouse is worth. It outweighs all distances.
const REWARD: f64 = 16.0 * SPAN;

/// If a whole number is added to this double, that number stands in the low bits of the sum.
const WHOLE: f64 = (1u64 << 52) as f64;

pub(super) const NO_HOLE: u8 = u8::MAX;

/// How far a mouse may walk each way.
#[derive(Clone, Copy)]
pub(super) struct Reach {
    pub down: f64,
    pub up: f64,
}

impl Reach {
    #[inline(always)]
    pub fn allows(self, from: f64, to: f64) -> bool {
        (from - to <= self.down) & (to - from <= self.up)
    }
}

/// The rank of each place's hole, from left to right.
pub(super) struct Places {
    holes: [u8; MOST_PLACES + MOST],
    len: usize,
}

/// Who goes where, by ranks.
pub(super) struct Pairs<'a> {
    pub mice: &'a Side,
    pub holes: &'a Side,
    pub hole_of: [u8; MOST],
    pub placed: usize,
    pub total: i64,
}

/// The places that some mouse would reach, if all walked right to the first free place or all
/// walked left. `sweep/trim.rs` explains why no others are needed.
#[inline(always)]
pub(super) fn places(mice: &Side, holes: &Side, capacities: &[i64]) -> Places {
    let mut before = [0i64; MOST];
    for mouse in mice.positions {
        before.iter_mut().zip(&holes.positions).for_each(|(it, &at)| *it += i64::from(mouse <= at));
    }
    let (whole, mut ends, mut amounts) = (mice.len as i64, [0; MOST], [0; MOST]);
    let mut end = whole;
    for rank in (0..holes.len.min(MOST)).rev() {
        amounts[rank] = capacities.get(holes.origin(rank) as usize).map_or(1, |&it| min(it, whole));
        (ends[rank], end) = (end, max(end - amounts[rank], before[rank]));
    }
    let (mut places, mut first) = (Places { holes: [0; MOST_PLACES + MOST], len: 0 }, 0);
    for rank in 0..holes.len.min(MOST) {
        places.holes[places.len..][..MOST].fill(rank as u8);
        places.len += min(amounts[rank], ends[rank] - first) as usize;
        first = min(first + amounts[rank], before[rank]);
    }
    places
}

impl Places {
    /// Places the most mice at the least total. Of equally good plans it takes the one whose places
    /// lie furthest left, as the level sweep does.
    #[inline(always)]
    pub fn pair<'a>(&self, mice: &'a Side, holes: &'a Side, reach: Reach) -> Pairs<'a> {
        // The greatest reward less distance, by how many places and how many mice are looked at.
        let mut gains = [[0; MOST + 1]; MOST_PLACES + 1];
        for (place, &hole) in self.holes.iter().enumerate().take(self.len.min(MOST_PLACES)) {
            let (at, mut best) = (holes.positions[usize::from(hole) % MOST], 0);
            let gain =
                |from: f64| if reach.allows(from, at) { REWARD - (from - at).abs() } else { 0.0 };
            // This turns the gain into an integer. Unlike a cast, it compiles to vector instructions.
            let whole =
                |mouse: usize| (gain(mice.positions[mouse]) + WHOLE).to_bits() - WHOLE.to_bits();
            let gains_here: [u64; MOST] = std::array::from_fn(whole);
            for (mouse, gain) in gains_here.into_iter().enumerate() {
                best = max(best, max(gains[place][mouse + 1], gains[place][mouse] + gain as i64));
                gains[place + 1][mouse + 1] = best;
            }
        }
        let (mut place, mut mouse, mut hole_of) = (self.len, mice.len, [NO_HOLE; MOST]);
        let (gain, reward) = (gains[place][mouse], REWARD as i64);
        let placed = (gain + reward - 1) / reward;
        while place > 0 && mouse > 0 {
            let is_place_spare = gains[place][mouse] == gains[place - 1][mouse];
            let is_mouse_out = !is_place_spare & (gains[place][mouse] == gains[place][mouse - 1]);
            hole_of[mouse - 1] =
                select(is_place_spare | is_mouse_out, NO_HOLE, self.holes[place - 1]);
            (place, mouse) =
                (place - usize::from(!is_mouse_out), mouse - usize::from(!is_place_spare));
        }
        Pairs { mice, holes, hole_of, placed: placed as usize, total: placed * reward - gain }
    }
}

impl Pairs<'_> {
    #[inline(always)]
    pub fn longest(&self) -> i64 {
        let walk = |(&from, &hole): (&f64, &u8)| {
            select(
                hole == NO_HOLE,
                0,
                (from - self.holes.positions[usize::from(hole) % MOST]).abs() as i64,
            )
        };
        self.mice.positions.iter().zip(&self.hole_of).map(walk).fold(0, max)
    }
}
