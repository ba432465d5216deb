//! Checks that potentials prove a plan the cheapest, in each part that the crowds make.

use std::collections::VecDeque;
use std::hint::select_unpredictable;

use super::crowds::{IS_EMPTY, Parts, Use};
use super::error::VerifyError;
use super::order::Order;
use super::plan::{Leftovers, rows, sum};
use super::ranges::{both, first_where, in_ranges};
use super::windows::{Spot, Windows, distance, magnitude};
use crate::solver::coordinate::{Coordinate, Wide};
use crate::solver::problem::Problem;
use crate::solver::solution::{Certificate, Plan};

/// An entry with its potential, which is its dual variable.
#[derive(Clone, Copy)]
struct Dual<T> {
    index: u32,
    position: T,
    potential: T,
}

impl<T: Copy> Dual<T> {
    #[inline(always)]
    fn new(positions: &[T], potentials: &[T], index: usize) -> Self {
        Self { index: index as u32, position: positions[index], potential: potentials[index] }
    }
}

/// An entry as a walk under rules meets it.
#[derive(Clone, Copy)]
struct Ruled<T> {
    dual: Dual<T>,
    group: i32,
    part: u8,
    is_hole: bool,
}

impl<T: Copy> Ruled<T> {
    fn spot(&self) -> Spot<T> {
        Spot { position: self.dual.position, group: self.group }
    }
}

pub(super) struct Proof<'a, T: Coordinate> {
    problem: &'a Problem<'a, T>,
    certificate: &'a Certificate<T>,
    parts: &'a Parts,
    /// The sum of the magnitudes of all that the plan pays.
    size: T::Wide,
    /// No potential needs to be larger, so a larger one earns no more tolerance for its rounding.
    largest_potential: T::Wide,
    /// What a potential of 0 may be off by, where it is the difference of two huge numbers.
    least_rounding: T::Wide,
}

impl<'a, T: Coordinate> Proof<'a, T> {
    pub fn new(
        problem: &'a Problem<'a, T>,
        certificate: &'a Certificate<T>,
        parts: &'a Parts,
        size: T::Wide,
    ) -> Result<Self, VerifyError> {
        if certificate.mouse_potentials.len() != problem.mice.len()
            || certificate.hole_potentials.len() != problem.holes.len()
        {
            return Err(VerifyError::Lengths("certificate"));
        }
        // A least load can keep mice from a hole that would pay them, and that shows in their
        // potentials although the plan never uses the hole.
        let costs =
            if problem.rules.least_loads.is_empty() { &[] } else { problem.rules.hole_costs };
        let cheapest = costs.iter().copied().fold(T::ZERO, T::lesser);
        let largest_potential = size - cheapest.widen();
        let least_rounding = largest_potential.leeway().rounding();
        Ok(Self { problem, certificate, parts, size, largest_potential, least_rounding })
    }

    /// An entry that a plan may leave wholly unused must not have a positive potential, and no
    /// mouse's potential may be above its penalty.
    pub fn check_signs(&self) -> Result<(), VerifyError> {
        let Self { problem, certificate, parts, .. } = self;
        let Certificate { mouse_potentials, hole_potentials } = certificate;
        check_side("mouse_potentials", mouse_potentials, |it| parts.use_of_mouse(problem, it))?;
        check_side("hole_potentials", hole_potentials, |it| parts.use_of_hole(problem, it))?;
        let mut pairs = mouse_potentials.iter().zip(problem.rules.penalties.iter().cycle());
        let mouse = pairs.position(|(potential, penalty)| potential > penalty);
        mouse.map_or(Ok(()), |mouse| Err(VerifyError::PotentialExceedsPenalty { mouse }))
    }

    /// Checks `u + v ≤ distance + cost` without trying all pairs. Walks the line both ways, and
    /// compares each mouse only with the *tightest* hole behind it: the allowed one that leaves the
    /// least room for its potential.
    pub fn check_pairs(&self, order: &Order) -> Result<(), VerifyError> {
        let Self { problem, certificate, parts, .. } = self;
        let mice = problem.mice.len() as u32;
        // Mice and holes come in no pattern, so a side is chosen by index and not by a branch.
        let sides = [
            (problem.mice, &certificate.mouse_potentials[..]),
            (problem.holes, &certificate.hole_potentials[..]),
        ];
        let labels = [
            (problem.rules.mouse_groups, &parts.mice[..]),
            (problem.rules.hole_groups, &parts.holes[..]),
        ];
        let plain = |point: u32| {
            let is_hole = point >= mice;
            let (positions, potentials) = sides[usize::from(is_hole)];
            let index = point - select_unpredictable(is_hole, mice, 0);
            (is_hole, Dual::new(positions, potentials, index as usize))
        };
        let ruled = |point: u32| {
            let (is_hole, dual) = plain(point);
            let ((groups, parts), index) = (labels[usize::from(is_hole)], dual.index as usize);
            let group = groups.get(index).copied().unwrap_or(0);
            Ruled { dual, group, part: parts[index], is_hole }
        };
        let len = problem.mice.len() + problem.holes.len();
        let (forward, backward) = if problem.has_rules() {
            both(
                len,
                || self.check_windows(order.walk(ruled), false),
                || self.check_windows(order.walk(ruled).rev(), true),
            )
        } else {
            both(
                len,
                || self.check_all_pairs(order.walk(plain)),
                || self.check_all_pairs(order.walk(plain).rev()),
            )
        };
        forward.and(backward)
    }

    /// One walk under rules.
    fn check_windows(
        &self,
        mut entries: impl Iterator<Item = Ruled<T>>,
        is_backward: bool,
    ) -> Result<(), VerifyError> {
        let windows = Windows::of(self.problem);
        let too_near_and_too_far = |mouse: &Ruled<T>, hole: &Ruled<T>| {
            let miss = windows.miss(mouse.spot(), hole.spot());
            let (low, high) = (miss.is_too_low, miss.is_too_high);
            if is_backward { (low, high) } else { (high, low) }
        };
        let potential = |hole: &Ruled<T>| hole.dual.potential.widen() - self.cost(hole.dual);
        // For each part, the holes that may yet be the tightest. The first is the tightest now.
        let mut contenders: [VecDeque<Ruled<T>>; Parts::COUNT] = Default::default();
        let admit = |contenders: &mut [VecDeque<Ruled<T>>], hole: Ruled<T>| {
            let holes = &mut contenders[usize::from(hole.part)];
            let is_beaten = |old: &mut Ruled<T>| {
                potential(old) - potential(&hole) <= distance(old.dual.position, hole.dual.position)
            };
            while holes.pop_back_if(is_beaten).is_some() {}
            holes.push_back(hole);
        };
        // The holes that have been passed, but have been too near for every mouse so far.
        let (mut waiting, may_be_too_near) = (VecDeque::new(), windows.have_least_gap());
        entries.try_for_each(|entry| {
            match entry {
                _ if entry.part & IS_EMPTY != 0 => {}
                hole if hole.is_hole && may_be_too_near => waiting.push_back(hole),
                hole if hole.is_hole => admit(&mut contenders, hole),
                mouse => {
                    let is_far_enough = |hole: &mut _| !too_near_and_too_far(&mouse, hole).0;
                    while let Some(hole) = waiting.pop_front_if(is_far_enough) {
                        admit(&mut contenders, hole);
                    }
                    let holes = &mut contenders[usize::from(mouse.part)];
                    while holes.pop_front_if(|it| too_near_and_too_far(&mouse, it).1).is_some() {}
                    holes.front().map_or(Ok(()), |hole| self.check_pair(mouse.dual, hole.dual))?;
                }
            }
            Ok(())
        })
    }

    /// Without rules, a hole stays the tightest until a later one beats it, so no queue is needed.
    fn check_all_pairs(
        &self,
        mut entries: impl Iterator<Item = (bool, Dual<T>)>,
    ) -> Result<(), VerifyError> {
        let Some((_, first_hole)) = entries.find(|&(is_hole, _)| is_hole) else { return Ok(()) };
        let step = |best: Dual<T>, (is_hole, entry): (bool, Dual<T>)| {
            // Two valid positions are never too far apart for their own type.
            let gap = (entry.position - best.position).magnitude().widen();
            if !is_hole & (entry.potential.widen() + best.potential.widen() > gap) {
                self.check_pair(entry, best)?;
            }
            let wins = is_hole & (best.potential.widen() - entry.potential.widen() <= gap);
            Ok(Dual {
                index: select_unpredictable(wins, entry.index, best.index),
                position: select_unpredictable(wins, entry.position, best.position),
                potential: select_unpredictable(wins, entry.potential, best.potential),
            })
        };
        entries.try_fold(first_hole, step).map(drop)
    }

    #[inline(always)]
    fn check_pair(&self, mouse: Dual<T>, hole: Dual<T>) -> Result<(), VerifyError> {
        let (slack, rounding) = self.slack(mouse, hole);
        if slack + rounding < T::Wide::default() {
            let (mouse, hole) = (mouse.index as usize, hole.index as usize);
            return Err(VerifyError::PotentialsExceedDistance { mouse, hole });
        }
        Ok(())
    }

    /// The total minus the proven bound, regrouped into non-negative terms so that nothing cancels.
    pub fn check_gap(&self, plan: &Plan, leftovers: &Leftovers) -> Result<(), VerifyError> {
        let Self { problem, parts, certificate, .. } = self;
        let Certificate { mouse_potentials, hole_potentials } = certificate;
        let loose_rows = in_ranges(plan.counts.len(), |range| {
            let rows = rows(plan, range, |hole| Dual::new(problem.holes, hole_potentials, hole));
            sum(rows.filter_map(|(mouse, hole, count)| {
                let mouse = Dual::new(problem.mice, mouse_potentials, mouse);
                let (slack, rounding) = self.slack(mouse, hole);
                (slack > rounding).then(|| slack.times(count))
            }))
        });
        // The bound counts a negative potential for the most that a plan uses of its entry, and a
        // positive one for the least.
        let loose = |potential: T, used: i64, Use { least, most }| {
            let counted = select_unpredictable(potential < T::ZERO, most, least);
            let is_loose = (potential != T::ZERO) & (used != counted);
            is_loose.then(|| magnitude(potential.widen()).times((used - counted).abs()))
        };
        let loose_mouse = |mouse: usize| {
            let (potential, left) = (mouse_potentials[mouse], leftovers.mice[mouse]);
            let used = problem.mouse_count(mouse) - left;
            match problem.rules.penalty(mouse) {
                Some(penalty) => Some((penalty.widen() - potential.widen()).times(left)),
                None => loose(potential, used, parts.use_of_mouse(problem, mouse)),
            }
        };
        let loose_hole = |hole: usize| {
            let used = problem.capacity(hole) - leftovers.places[hole];
            loose(hole_potentials[hole], used, parts.use_of_hole(problem, hole))
        };
        let loose_mice = in_ranges(problem.mice.len(), |mice| sum(mice.filter_map(loose_mouse)));
        let loose_holes = in_ranges(problem.holes.len(), |holes| sum(holes.filter_map(loose_hole)));
        let gap = sum([loose_rows, loose_mice, loose_holes].into_iter().flatten());
        (gap <= self.size.margin()).then_some(()).ok_or(VerifyError::NotProvenOptimal)
    }

    /// By how much a pair's distance and cost exceed its potentials, and how much of that may be
    /// rounding.
    #[inline(always)]
    fn slack(&self, mouse: Dual<T>, hole: Dual<T>) -> (T::Wide, T::Wide) {
        let (walk, cost) = (distance(mouse.position, hole.position), self.cost(hole));
        let (u, v) = (mouse.potential.widen(), hole.potential.widen());
        let size = if magnitude(u) < self.largest_potential {
            magnitude(u)
        } else {
            self.largest_potential
        };
        let rounding = self.least_rounding + size.rounding() + (walk + magnitude(cost)).leeway();
        (walk + cost - (u + v), rounding)
    }

    fn cost(&self, hole: Dual<T>) -> T::Wide {
        self.problem.rules.hole_cost(hole.index as usize).widen()
    }
}

fn check_side<T: Coordinate>(
    field: &'static str,
    potentials: &[T],
    use_of: impl Fn(usize) -> Use + Sync,
) -> Result<(), VerifyError> {
    let is_bad = |index: usize| {
        let (Use { least, most }, potential) = (use_of(index), potentials[index]);
        !potential.widen().is_finite() | ((potential > T::ZERO) & (least == 0) & (most > 0))
    };
    let index = first_where(potentials.len(), is_bad);
    index.map_or(Ok(()), |index| Err(VerifyError::BadPotential { field, index }))
}
