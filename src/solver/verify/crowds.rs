//! Checks the crowds, which prove that no plan places more mice, serves more entries or has a
//! shorter longest walk. They also limit what every optimal plan can do with each entry.

use std::ops::Range;

use super::error::VerifyError;
use super::order::ByPoint;
use super::ranges::in_ranges;
use super::windows::Windows;
use crate::solver::coordinate::Coordinate;
use crate::solver::problem::Problem;
use crate::solver::solution::Solution;
use crate::solver::sort::entries::SortedEntry;

/// The bits of a part.
const IN_CROWD: u8 = 1;
const IN_ONE_EACH_CROWD: u8 = 2;

/// This bit marks an entry with no mouse or no place, which no plan can use.
const IS_EMPTY: u8 = 4;

/// Each entry's *part*: the set of crowds that it is in. A hole is in the crowds that can reach it.
/// A plan that places as many mice, and serves as many entries, only pairs a mouse and a hole of
/// the same part.
#[derive(Default)]
pub(super) struct Parts {
    /// Without rules, all entries are in this part, and the lists are empty.
    common: u8,
    mice: Vec<u8>,
    holes: Vec<u8>,
    /// Under rules, the parts of all entries in sorted order, with the [`IS_EMPTY`] bit.
    pub by_rank: Vec<u8>,
}

/// Bounds on how much of an entry a plan uses, if it places the most mice and serves the most
/// entries.
pub(super) struct Use {
    pub least: i64,
    pub most: i64,
}

impl Parts {
    /// How many different parts there can be among the entries that are not empty.
    pub const COUNT: usize = 4;

    /// With `one_each_first`, `unserved` is how many entries get no place.
    pub fn check<T: Coordinate>(
        problem: &Problem<'_, T>,
        order: &[SortedEntry<T>],
        solution: &Solution<T>,
        unserved: usize,
    ) -> Result<Self, VerifyError> {
        let (mice, holes) = (problem.mice.len(), problem.holes.len());
        if !problem.has_rules() {
            // A plan that leaves mice out has filled every place.
            let common = if solution.unplaced > 0 { IN_CROWD } else { 0 };
            return Ok(Self { common, ..Self::default() });
        }
        let by_rank = empty_marks(problem, order);
        let mut parts = Self { common: 0, mice: vec![0; mice], holes: vec![0; holes], by_rank };
        if !problem.rules.penalties.is_empty() {
            return Ok(parts);
        }
        let (windows, count) = (Windows::of(problem), |mouse| problem.mouse_count(mouse));

        let crowd = Members::new(problem, order, windows, "crowd", &solution.crowd)?;
        if crowd.excess(count) < solution.unplaced.into() {
            return Err(VerifyError::NotProvenLargest);
        }
        parts.mark(order, &crowd, IN_CROWD);

        if problem.rules.one_each_first {
            let listed = &solution.one_each_crowd;
            let crowd = Members::new(problem, order, windows, "one_each_crowd", listed)?;
            if crowd.excess(|mouse| count(mouse).min(1)) < unserved as i128 {
                return Err(VerifyError::NotProvenMostServed);
            }
            parts.mark(order, &crowd, IN_ONE_EACH_CROWD);
        }

        if problem.rules.minimize_longest {
            // More mice must stay out if every walk has to be shorter than the longest.
            let longest = solution.longest_distance.unwrap_or(T::ZERO);
            let (windows, listed) = (windows.shorter_than(longest), &solution.longest_crowd);
            let crowd = Members::new(problem, order, windows, "longest_crowd", listed)?;
            if longest != T::ZERO && crowd.excess(count) <= solution.unplaced.into() {
                return Err(VerifyError::NotProvenShortest);
            }
        }
        Ok(parts)
    }

    fn mark<T>(&mut self, order: &[SortedEntry<T>], crowd: &Members<'_>, bit: u8) {
        crowd.listed.iter().for_each(|&mouse| self.mice[mouse as usize] |= bit);
        for &rank in &crowd.holes {
            self.holes[order[rank as usize].point as usize - self.mice.len()] |= bit;
        }
        crowd.mice.iter().chain(&crowd.holes).for_each(|&rank| self.by_rank[rank as usize] |= bit);
    }

    pub fn use_of_mouse<T: Coordinate>(&self, problem: &Problem<'_, T>, mouse: usize) -> Use {
        let (part, count) =
            (*self.mice.get(mouse).unwrap_or(&self.common), problem.mouse_count(mouse));
        let is_served = problem.rules.one_each_first && part & IN_ONE_EACH_CROWD == 0;
        let least = count.min(is_served.into()).max(problem.rules.least_count(mouse));
        Use {
            least: if part & IN_CROWD == 0 { count } else { least },
            most: if part & IN_ONE_EACH_CROWD == 0 { count } else { count.min(1) },
        }
    }

    pub fn use_of_hole<T: Coordinate>(&self, problem: &Problem<'_, T>, hole: usize) -> Use {
        let (part, most) = (*self.holes.get(hole).unwrap_or(&self.common), problem.capacity(hole));
        Use { least: if part == 0 { problem.rules.least_load(hole) } else { most }, most }
    }
}

/// [`IS_EMPTY`] or 0, for each entry in sorted order.
fn empty_marks<T: Coordinate>(problem: &Problem<'_, T>, order: &[SortedEntry<T>]) -> Vec<u8> {
    if !problem.mouse_counts.contains(&0) && !problem.capacities.contains(&0) {
        return vec![0; order.len()];
    }
    let mark = |amount| IS_EMPTY * u8::from(amount == 0);
    let mice: Vec<_> = (0..problem.mice.len()).map(|it| mark(problem.mouse_count(it))).collect();
    let holes: Vec<_> = (0..problem.holes.len()).map(|it| mark(problem.capacity(it))).collect();
    order.iter().map(|entry| *ByPoint([&mice, &holes]).of(entry)).collect()
}

/// A set of mouse entries, and the holes in their reach.
#[derive(Default)]
struct Members<'a> {
    listed: &'a [i32],
    /// The ranks of the listed mice, and of the holes.
    mice: Vec<u32>,
    holes: Vec<u32>,
    places: i128,
}

impl<'a> Members<'a> {
    /// `field` names the list, in case it is malformed.
    fn new<T: Coordinate>(
        problem: &Problem<'_, T>,
        order: &[SortedEntry<T>],
        windows: Windows<T>,
        field: &'static str,
        listed: &'a [i32],
    ) -> Result<Self, VerifyError> {
        if listed.is_empty() {
            return Ok(Self::default());
        }
        // With a bit for each point, the scattered look-ups stay in the cache.
        let (first_hole, mut bits) = (problem.mice.len(), vec![0u8; order.len().div_ceil(8)]);
        let has = |bits: &[u8], point: usize| bits[point / 8] >> (point % 8) & 1 == 1;
        for (index, mouse) in listed.iter().map(|&mouse| mouse as usize).enumerate() {
            if mouse >= first_hole || has(&bits, mouse) {
                return Err(VerifyError::BadCrowd { field, index });
            }
            bits[mouse / 8] |= 1 << (mouse % 8);
        }
        let members = |range| ranks_where(order, range, |point| has(&bits, point));
        let mice = in_ranges(order.len(), members).collect::<Vec<_>>().concat();
        let reach = |range| {
            let mut holes = ranks_where(order, range, |point| point >= first_hole);
            keep_reached(order, windows, &mice, &mut holes);
            let hole = |&rank: &u32| order[rank as usize].point as usize - first_hole;
            let places: i128 = holes.iter().map(|it| i128::from(problem.capacity(hole(it)))).sum();
            (places, holes.to_vec())
        };
        let (places, holes): (Vec<_>, Vec<_>) = in_ranges(order.len(), reach).unzip();
        Ok(Self { listed, mice, holes: holes.concat(), places: places.iter().sum() })
    }

    /// By how many the set's mice outnumber the places in their reach. `count` gives an entry's
    /// mice.
    fn excess(&self, count: impl Fn(usize) -> i64) -> i128 {
        let counts = self.listed.iter().map(|&mouse| i128::from(count(mouse as usize)));
        counts.sum::<i128>() - self.places
    }
}

/// The ranks whose points are wanted. The loop does not branch, since wanted points come in no
/// pattern.
fn ranks_where<T>(
    order: &[SortedEntry<T>],
    range: Range<usize>,
    is_wanted: impl Fn(usize) -> bool,
) -> Vec<u32> {
    let (mut ranks, mut len) = (vec![0; range.len()], 0);
    for rank in range {
        ranks[len] = rank as u32;
        len += usize::from(is_wanted(order[rank].point as usize));
    }
    ranks[..len].to_vec()
}

/// Keeps the holes that some of the mice can reach. Both are given as ascending ranks.
fn keep_reached<T: Coordinate>(
    order: &[SortedEntry<T>],
    windows: Windows<T>,
    mice: &[u32],
    holes: &mut Vec<u32>,
) {
    let spot = |&rank: &u32| order[rank as usize].spot();
    let is_past = |mouse, hole| windows.miss(mouse, hole).is_too_high;
    let passed = |lowest| mice.partition_point(|mouse| is_past(spot(mouse), lowest));
    let mut mice = mice[holes.first().map(spot).map_or(0, passed)..].iter().map(spot);
    let mut first = mice.next();
    // If any mouse reaches a hole, so does the first mouse for which the hole is not too high.
    holes.retain(|hole| {
        while first.is_some_and(|mouse| is_past(mouse, spot(hole))) {
            first = mice.next();
        }
        first.is_some_and(|mouse| windows.allow(mouse, spot(hole)))
    });
}
