//! Checks the crowds, which prove that no plan places more mice, serves more entries or has a
//! shorter longest walk. They also limit what every optimal plan can do with each entry.

use super::error::VerifyError;
use super::order::Order;
use super::plan::Leftovers;
use super::ranges::fetched;
use super::windows::{Spot, Windows};
use crate::solver::coordinate::Coordinate;
use crate::solver::problem::Problem;
use crate::solver::solution::Solution;

/// The bits of a part.
const IN_CROWD: u8 = 1;
const IN_ONE_EACH_CROWD: u8 = 2;

/// Under rules, this bit marks an entry with no mouse or no place, which no plan can use.
pub(super) const IS_EMPTY: u8 = 4;

/// For each entry, which crowds it is in; a hole is in those that can reach it. A plan that places
/// as many mice, and serves as many entries, only pairs a mouse and a hole of the same part.
pub(super) struct Parts {
    pub mice: Vec<u8>,
    pub holes: Vec<u8>,
}

/// How much of an entry every such plan uses.
pub(super) struct Use {
    pub least: i64,
    pub most: i64,
}

impl Parts {
    /// The entries that are not empty have so many different parts.
    pub const COUNT: usize = 4;

    pub fn check<T: Coordinate>(
        problem: &Problem<'_, T>,
        order: &Order,
        solution: &Solution<T>,
        leftovers: &Leftovers,
    ) -> Result<Self, VerifyError> {
        let (mice, holes) = (problem.mice.len(), problem.holes.len());
        if !problem.has_rules() {
            // A plan that leaves mice out has filled every place.
            let part = if solution.unplaced > 0 { IN_CROWD } else { 0 };
            return Ok(Self { mice: vec![part; mice], holes: vec![part; holes] });
        }
        let side = |amounts: &[i64], len| match amounts {
            [] => vec![0; len],
            _ => amounts.iter().map(|&amount| IS_EMPTY * u8::from(amount == 0)).collect(),
        };
        let mut parts =
            Self { mice: side(problem.mouse_counts, mice), holes: side(problem.capacities, holes) };
        if !problem.rules.penalties.is_empty() {
            return Ok(parts);
        }
        let (windows, count) = (Windows::of(problem), |mouse| problem.mouse_count(mouse));

        let crowd = Members::new(problem, order, windows, "crowd", &solution.crowd)?;
        if crowd.excess(count) < solution.unplaced.into() {
            return Err(VerifyError::NotProvenLargest);
        }
        parts.mark(&crowd, IN_CROWD);

        if problem.rules.one_each_first {
            let listed = &solution.one_each_crowd;
            let crowd = Members::new(problem, order, windows, "one_each_crowd", listed)?;
            let is_unserved =
                |&mouse: &usize| count(mouse) > 0 && leftovers.mice[mouse] == count(mouse);
            let unserved = (0..mice).filter(is_unserved).count();
            if crowd.excess(|mouse| count(mouse).min(1)) < unserved as i128 {
                return Err(VerifyError::NotProvenMostServed);
            }
            parts.mark(&crowd, IN_ONE_EACH_CROWD);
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

    fn mark(&mut self, crowd: &Members<'_>, bit: u8) {
        crowd.mice.iter().for_each(|&mouse| self.mice[mouse as usize] |= bit);
        crowd.holes.iter().flatten().for_each(|&hole| self.holes[hole as usize] |= bit);
    }

    /// With penalties, a mouse that pays one counts as used.
    pub fn use_of_mouse<T: Coordinate>(&self, problem: &Problem<'_, T>, mouse: usize) -> Use {
        let (part, count) = (self.mice[mouse], problem.mouse_count(mouse));
        let is_served = problem.rules.one_each_first && part & IN_ONE_EACH_CROWD == 0;
        Use {
            least: if part & IN_CROWD == 0 { count } else { count.min(is_served.into()) },
            most: if part & IN_ONE_EACH_CROWD == 0 { count } else { count.min(1) },
        }
    }

    pub fn use_of_hole<T: Coordinate>(&self, problem: &Problem<'_, T>, hole: usize) -> Use {
        let most = problem.capacity(hole);
        Use {
            least: if self.holes[hole] & !IS_EMPTY == 0 {
                problem.rules.least_load(hole)
            } else {
                most
            },
            most,
        }
    }
}

/// A set of mouse entries, and the holes in their reach.
struct Members<'a> {
    mice: &'a [i32],
    /// A list for each bucket of the order.
    holes: Vec<Vec<u32>>,
    places: i128,
}

impl<'a> Members<'a> {
    /// `field` names the list, in case it is malformed.
    fn new<T: Coordinate>(
        problem: &Problem<'_, T>,
        order: &Order,
        windows: Windows<T>,
        field: &'static str,
        listed: &'a [i32],
    ) -> Result<Self, VerifyError> {
        if listed.is_empty() {
            return Ok(Self { mice: listed, holes: Vec::new(), places: 0 });
        }
        let mice = problem.mice.len();
        let mut is_member = vec![false; mice + 1];
        for (index, &mouse) in listed.iter().enumerate() {
            match is_member[..mice].get_mut(mouse as usize) {
                Some(is_member @ false) => *is_member = true,
                _ => return Err(VerifyError::BadCrowd { field, index }),
            }
        }
        // All holes share the last flag.
        let is_member = |point: u32| is_member[mice.min(point as usize)];
        let members = order.map_buckets(|points| only(points, is_member)).concat();
        let reach = |points: &[u32]| {
            let mut holes = only(points, |point| point as usize >= mice);
            holes.iter_mut().for_each(|point| *point -= mice as u32);
            let reached = reached(problem, windows, &members, &holes);
            let capacities = reached.iter().map(|&hole| problem.capacity(hole as usize));
            (capacities.map(i128::from).sum::<i128>(), reached)
        };
        let (places, holes): (Vec<_>, _) = order.map_buckets(reach).into_iter().unzip();
        Ok(Self { mice: listed, holes, places: places.iter().sum() })
    }

    /// By how many its mice outnumber its places, if an entry has `count` mice.
    fn excess(&self, count: impl Fn(usize) -> i64) -> i128 {
        self.mice.iter().map(|&mouse| i128::from(count(mouse as usize))).sum::<i128>() - self.places
    }
}

/// Filters without a branch, since the points come in no pattern.
fn only(points: &[u32], is_kept: impl Fn(u32) -> bool) -> Vec<u32> {
    let (mut kept, mut len) = (vec![0; points.len()], 0);
    for &point in points {
        kept[len] = point;
        len += usize::from(is_kept(point));
    }
    kept[..len].to_vec()
}

/// The holes that some of the mice can reach. Both lists are in the line's order.
fn reached<T: Coordinate>(
    problem: &Problem<'_, T>,
    windows: Windows<T>,
    mice: &[u32],
    holes: &[u32],
) -> Vec<u32> {
    let of_mouse = |mouse: u32| Spot::of_mouse(problem, mouse as usize);
    let of_hole = |hole: u32| Spot::of_hole(problem, hole as usize);
    let is_past = |mouse, hole| windows.miss(mouse, hole).is_too_high;
    let Some(lowest) = holes.first().copied().map(of_hole) else { return Vec::new() };
    let passed = mice.partition_point(|&mouse| is_past(of_mouse(mouse), lowest));
    let mut mice = fetched(&mice[passed..], of_mouse);
    let mut first = mice.next();
    // If any mouse reaches a hole, then the first one for which it is not too high does.
    let is_reached = |&(hole, _): &(Spot<T>, &u32)| {
        while first.is_some_and(|mouse| is_past(mouse, hole)) {
            first = mice.next();
        }
        first.is_some_and(|mouse| windows.allow(mouse, hole))
    };
    fetched(holes, of_hole).zip(holes).filter(is_reached).map(|(_, &hole)| hole).collect()
}
