//! Checks the crowds, which prove that no plan places more mice, serves more entries or has a
//! shorter longest walk. They also limit what every optimal plan can do with each entry.

use super::error::VerifyError;
use super::order::{Entry, Order};
use super::plan::Leftovers;
use super::windows::Windows;
use crate::solver::coordinate::Coordinate;
use crate::solver::problem::Problem;
use crate::solver::solution::Solution;

/// The bits of a part.
const IN_CROWD: u8 = 1;
const IN_ONE_EACH_CROWD: u8 = 2;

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
    /// There are so many different parts.
    pub const COUNT: usize = 4;

    pub fn check<T: Coordinate>(
        problem: &Problem<'_, T>,
        order: &Order,
        solution: &Solution<T>,
        leftovers: &Leftovers,
    ) -> Result<Self, VerifyError> {
        // Without rules, a plan that leaves mice out has filled every place.
        let part = if !problem.has_rules() && solution.unplaced > 0 { IN_CROWD } else { 0 };
        let (mice, holes) = (problem.mice.len(), problem.holes.len());
        let mut parts = Self { mice: vec![part; mice], holes: vec![part; holes] };
        if !problem.has_rules() || !problem.rules.penalties.is_empty() {
            return Ok(parts);
        }
        let (windows, count) = (Windows::of(problem), |mouse| problem.mouse_count(mouse));

        let crowd = Members::new(problem, order, windows, "crowd", &solution.crowd)?;
        if crowd.excess(problem, count) < solution.unplaced.into() {
            return Err(VerifyError::NotProvenLargest);
        }
        parts.mark(&crowd, IN_CROWD);

        if problem.rules.one_each_first {
            let listed = &solution.one_each_crowd;
            let crowd = Members::new(problem, order, windows, "one_each_crowd", listed)?;
            let is_unserved =
                |&mouse: &usize| count(mouse) > 0 && leftovers.mice[mouse] == count(mouse);
            let unserved = (0..mice).filter(is_unserved).count();
            if crowd.excess(problem, |mouse| count(mouse).min(1)) < unserved as i128 {
                return Err(VerifyError::NotProvenMostServed);
            }
            parts.mark(&crowd, IN_ONE_EACH_CROWD);
        }

        if problem.rules.minimize_longest {
            // More mice must stay out if every walk has to be shorter than the longest.
            let longest = solution.longest_distance.unwrap_or(T::ZERO);
            let (windows, listed) = (windows.shorter_than(longest), &solution.longest_crowd);
            let crowd = Members::new(problem, order, windows, "longest_crowd", listed)?;
            if longest != T::ZERO && crowd.excess(problem, count) <= solution.unplaced.into() {
                return Err(VerifyError::NotProvenShortest);
            }
        }
        Ok(parts)
    }

    fn mark(&mut self, crowd: &Members, bit: u8) {
        for (parts, members) in [(&mut self.mice, &crowd.mice), (&mut self.holes, &crowd.holes)] {
            for (part, &is_member) in parts.iter_mut().zip(members) {
                *part |= bit * u8::from(is_member);
            }
        }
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
            least: if self.holes[hole] == 0 { problem.rules.least_load(hole) } else { most },
            most,
        }
    }
}

/// A set of mouse entries, and the holes in their reach.
struct Members {
    mice: Vec<bool>,
    holes: Vec<bool>,
}

impl Members {
    /// `field` names the list, in case it is malformed.
    fn new<T: Coordinate>(
        problem: &Problem<'_, T>,
        order: &Order,
        windows: Windows<'_, T>,
        field: &'static str,
        listed: &[i32],
    ) -> Result<Self, VerifyError> {
        let (mut mice, mut holes) =
            (vec![false; problem.mice.len()], vec![false; problem.holes.len()]);
        for (index, &mouse) in listed.iter().enumerate() {
            match mice.get_mut(mouse as usize) {
                Some(is_member @ false) => *is_member = true,
                _ => return Err(VerifyError::BadCrowd { field, index }),
            }
        }
        let (mut members, mut all_holes) = (Vec::with_capacity(listed.len()), Vec::new());
        for entry in order.walk(false).take_while(|_| !listed.is_empty()) {
            match entry {
                Entry::Mouse(mouse) => members.extend(mice[mouse].then_some(mouse as u32)),
                Entry::Hole(hole) => all_holes.push(hole as u32),
            }
        }
        let mut members = members.into_iter().map(|mouse| mouse as usize).peekable();
        // If any member reaches a hole, then the first one for which it is not too high does.
        for hole in all_holes.into_iter().map(|hole| hole as usize) {
            while members.next_if(|&mouse| windows.miss(mouse, hole).is_too_high).is_some() {}
            holes[hole] = members.peek().is_some_and(|&mouse| windows.allow(mouse, hole));
        }
        Ok(Self { mice, holes })
    }

    /// By how many its mice outnumber its places, if an entry has `count` mice.
    fn excess<T: Coordinate>(
        &self,
        problem: &Problem<'_, T>,
        count: impl Fn(usize) -> i64,
    ) -> i128 {
        let sum = |members: &[bool], amount: &dyn Fn(usize) -> i64| -> i128 {
            (0..members.len()).filter(|&index| members[index]).map(amount).map(i128::from).sum()
        };
        sum(&self.mice, &count) - sum(&self.holes, &|hole| problem.capacity(hole))
    }
}
