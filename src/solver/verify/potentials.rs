//! Checks that potentials prove a plan the cheapest, in each part that the crowds make.

use std::collections::VecDeque;
use std::hint::select_unpredictable;
use std::ops::Range;

use super::crowds::{IS_EMPTY, Parts, Use};
use super::error::VerifyError;
use super::order::{SortedEntry, in_order};
use super::plan::{Leftovers, sum, with_holes};
use super::ranges::{in_ranges, range_len};
use super::windows::{Windows, distance, magnitude};
use crate::solver::coordinate::{Coordinate, Wide};
use crate::solver::problem::Problem;
use crate::solver::solution::{Certificate, Plan};
use crate::threads;

/// A mouse entry or a hole with its potential, which is its dual variable.
#[derive(Clone, Copy)]
struct Dual<T> {
    index: usize,
    position: T,
    potential: T,
}

/// An entry's rank in the order, and its potential.
type Ranked<T> = (usize, T);

pub(super) struct Proof<'a, T: Coordinate> {
    problem: &'a Problem<'a, T>,
    certificate: &'a Certificate<T>,
    parts: &'a Parts,
    /// No potential needs to be larger, so a larger one earns no more tolerance for its rounding.
    largest_potential: T::Wide,
    /// How far a potential of 0 may be off, if it is the difference of two huge numbers.
    least_rounding: T::Wide,
}

impl<'a, T: Coordinate> Proof<'a, T> {
    /// `size` is the sum of the magnitudes of all that the plan pays.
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
        // A least load can keep mice from a hole that would pay them, and the hole's cost shows in
        // their potentials although the plan never uses the hole.
        let costs =
            if problem.rules.least_loads.is_empty() { &[] } else { problem.rules.hole_costs };
        let cheapest = costs.iter().copied().fold(T::ZERO, T::lesser);
        let largest_potential = size - cheapest.widen();
        let least_rounding = largest_potential.leeway().rounding();
        Ok(Self { problem, certificate, parts, largest_potential, least_rounding })
    }

    /// Checks each potential on its own, and returns the total minus the lower bound that the
    /// potentials prove. The difference is summed from non-negative *slacks*, so that nothing
    /// cancels.
    pub fn duality_gap(&self, plan: &Plan, leftovers: Leftovers) -> Result<T::Wide, VerifyError> {
        let Self { problem, certificate, parts, .. } = *self;
        let Certificate { mouse_potentials, hole_potentials } = certificate;
        let penalties = problem.rules.penalties;
        let of_mice = slack_of_side("mouse_potentials", mouse_potentials, |mouse| {
            // A mouse that pays a penalty counts as used.
            let left = if penalties.is_empty() { leftovers.mice[mouse] } else { 0 };
            (problem.mouse_count(mouse) - left, parts.use_of_mouse(problem, mouse))
        })?;
        let of_holes = slack_of_side("hole_potentials", hole_potentials, |hole| {
            (problem.capacity(hole) - leftovers.places[hole], parts.use_of_hole(problem, hole))
        })?;
        let mut of_penalties = T::Wide::default();
        for (mouse, (potential, penalty)) in
            mouse_potentials.iter().zip(penalties.iter().cycle()).enumerate()
        {
            if potential > penalty {
                return Err(VerifyError::PotentialExceedsPenalty { mouse });
            }
            let slack = penalty.widen() - potential.widen();
            of_penalties = of_penalties.saturating_plus(slack.times(leftovers.mice[mouse]));
        }
        Ok(sum([of_mice, of_holes, of_penalties, self.slack_of_rows(plan)].into_iter()))
    }

    /// The slack of the pairs that the plan uses.
    fn slack_of_rows(&self, plan: &Plan) -> T::Wide {
        let Self { problem, certificate, .. } = self;
        let Certificate { mouse_potentials, hole_potentials } = certificate;
        sum(in_ranges(plan.counts.len(), |rows| {
            let rows = with_holes(plan, rows, |hole| (problem.holes[hole], hole_potentials[hole]));
            sum(rows.filter_map(|(row, (position, potential))| {
                let hole = Dual { index: plan.holes[row] as usize, position, potential };
                let index = plan.mice[row] as usize;
                let mouse = Dual {
                    index,
                    position: problem.mice[index],
                    potential: mouse_potentials[index],
                };
                let (slack, rounding) = self.slack(mouse, hole);
                (slack > rounding).then(|| slack.times(plan.counts[row]))
            }))
        }))
    }

    /// Checks `u + v ≤ distance + cost` without trying all pairs. Walks the line both ways, and
    /// compares each mouse only with the *tightest* hole behind it: the allowed one that leaves the
    /// least room for its potential.
    pub fn check_pairs(&self, order: &[SortedEntry<T>]) -> Result<(), VerifyError> {
        let (forward, backward) = if self.problem.has_rules() {
            let walk = |is_backward| self.check_windows(order, is_backward);
            threads::join(order.len(), || walk(false), || walk(true))
        } else {
            let potentials = self.potentials_of(order);
            let entries = || order.iter().zip(potentials.iter().copied());
            threads::join(
                order.len(),
                || self.check_all_pairs(entries()),
                || self.check_all_pairs(entries().rev()),
            )
        };
        forward.and(backward)
    }

    fn potentials_of(&self, entries: &[SortedEntry<T>]) -> Vec<T> {
        in_order(entries, &self.certificate.mouse_potentials, &self.certificate.hole_potentials)
    }

    /// One walk under rules. It knows each entry by its rank and its potential.
    fn check_windows(
        &self,
        order: &[SortedEntry<T>],
        is_backward: bool,
    ) -> Result<(), VerifyError> {
        let (windows, mice) = (Windows::of(self.problem), self.problem.mice.len());
        let parts = &self.parts.by_rank[..];
        let too_near_and_too_far = |(mouse, _): Ranked<T>, (hole, _): Ranked<T>| {
            let miss = windows.miss(order[mouse].spot(), order[hole].spot());
            let (low, high) = (miss.is_too_low, miss.is_too_high);
            if is_backward { (low, high) } else { (high, low) }
        };
        let dual = |(rank, potential): Ranked<T>, first_point: usize| {
            let SortedEntry { position, point, .. } = order[rank];
            Dual { index: point as usize - first_point, position, potential }
        };
        let potential = |hole: Dual<T>| hole.potential.widen() - self.cost(hole);
        // For each part, the holes that may yet be the tightest. The first is the tightest now.
        let mut contenders: [VecDeque<Ranked<T>>; Parts::COUNT] = Default::default();
        // The holes that have been passed, but have been too near for every mouse so far.
        let (mut waiting, may_be_too_near) = (VecDeque::new(), windows.have_least_gap());
        let admit = |contenders: &mut [VecDeque<Ranked<T>>], hole: Ranked<T>| {
            let (holes, new) = (&mut contenders[usize::from(parts[hole.0])], dual(hole, mice));
            let is_beaten = |old: &mut Ranked<T>| {
                let old = dual(*old, mice);
                potential(old) - potential(new) <= distance(old.position, new.position)
            };
            while holes.pop_back_if(is_beaten).is_some() {}
            holes.push_back(hole);
        };
        // The potentials are fetched a block at a time, which spares a list of them all.
        let (block_len, mut block, mut potentials) = (range_len(), 0..0, Vec::new());
        for step in 0..order.len() {
            let rank = if is_backward { order.len() - 1 - step } else { step };
            if !block.contains(&rank) {
                let start = rank - rank % block_len;
                block = start..order.len().min(start + block_len);
                potentials = self.potentials_of(&order[block.clone()]);
            }
            let entry = (rank, potentials[rank - block.start]);
            match order[rank].point as usize >= mice {
                _ if parts[rank] & IS_EMPTY != 0 => {}
                true if may_be_too_near => waiting.push_back(entry),
                true => admit(&mut contenders, entry),
                false => {
                    let is_far_enough = |hole: &mut _| !too_near_and_too_far(entry, *hole).0;
                    while let Some(hole) = waiting.pop_front_if(is_far_enough) {
                        admit(&mut contenders, hole);
                    }
                    let holes = &mut contenders[usize::from(parts[rank])];
                    while holes.pop_front_if(|it| too_near_and_too_far(entry, *it).1).is_some() {}
                    if let Some(&hole) = holes.front() {
                        self.check_pair(dual(entry, 0), dual(hole, mice))?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Without rules, a hole stays the tightest until a later one beats it, so no queue is needed.
    fn check_all_pairs<'e>(
        &self,
        entries: impl Iterator<Item = (&'e SortedEntry<T>, T)>,
    ) -> Result<(), VerifyError> {
        let mice = self.problem.mice.len();
        let mut entries =
            entries.map(|(it, potential)| (it.point as usize, it.position, potential));
        let Some((mut best, mut best_position, mut best_potential)) =
            entries.find(|&(point, ..)| point >= mice)
        else {
            return Ok(());
        };
        for (point, position, potential) in entries {
            let is_mouse = point < mice;
            // Two valid positions are never too far apart for their own type.
            let gap = (position - best_position).magnitude().widen();
            // Mice and holes come in no pattern, so a hole passes this test without a branch.
            let both = potential.widen() + best_potential.widen();
            if select_unpredictable(is_mouse, both, T::Wide::default()) > gap {
                let hole =
                    Dual { index: best - mice, position: best_position, potential: best_potential };
                self.check_pair(Dual { index: point, position, potential }, hole)?;
            }
            let wins = !is_mouse & (best_potential.widen() - potential.widen() <= gap);
            best = select_unpredictable(wins, point, best);
            best_position = select_unpredictable(wins, position, best_position);
            best_potential = select_unpredictable(wins, potential, best_potential);
        }
        Ok(())
    }

    #[inline(always)]
    fn check_pair(&self, mouse: Dual<T>, hole: Dual<T>) -> Result<(), VerifyError> {
        let (slack, rounding) = self.slack(mouse, hole);
        if slack + rounding < T::Wide::default() {
            let (mouse, hole) = (mouse.index, hole.index);
            return Err(VerifyError::PotentialsExceedDistance { mouse, hole });
        }
        Ok(())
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
        self.problem.rules.hole_cost(hole.index).widen()
    }
}

/// The slack of the entries of one side. `use_of` says how much of an entry this plan uses, and
/// gives the bounds on what any optimal plan uses.
fn slack_of_side<T: Coordinate>(
    field: &'static str,
    potentials: &[T],
    use_of: impl Fn(usize) -> (i64, Use) + Sync,
) -> Result<T::Wide, VerifyError> {
    let of_range = |range: Range<usize>| {
        let mut slack = T::Wide::default();
        for (index, &potential) in range.clone().zip(&potentials[range]) {
            let (used, Use { least, most }) = use_of(index);
            // The lower bound multiplies a positive potential by the least that a plan uses of its
            // entry, and a negative potential by the most.
            let unless_positive = select_unpredictable(potential < T::ZERO, most, used);
            let counted = select_unpredictable(potential > T::ZERO, least, unless_positive);
            // An entry that a plan may leave wholly unused must not have a positive potential.
            let may_be_unused = (least == 0) & (most > 0);
            if !potential.widen().is_finite() | ((potential > T::ZERO) & may_be_unused) {
                return Err(VerifyError::BadPotential { field, index });
            }
            if used != counted {
                let unproven = magnitude(potential.widen()).times((used - counted).abs());
                slack = slack.saturating_plus(unproven);
            }
        }
        Ok(slack)
    };
    let mut slacks = in_ranges(potentials.len(), of_range);
    slacks.try_fold(T::Wide::default(), |all, more| Ok(all.saturating_plus(more?)))
}
