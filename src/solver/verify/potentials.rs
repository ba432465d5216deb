//! Checks that potentials prove a plan the cheapest, in each part that the crowds make.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::crowds::{Parts, Use};
use super::error::VerifyError;
use super::order::ByPoint;
use super::plan::{Leftovers, sum};
use super::ranges::{in_ranges, look_ahead};
use super::squares;
use super::tightest::Line;
use super::windows::{distance, magnitude};
use crate::solver::coordinate::{Coordinate, Wide};
use crate::solver::problem::{Problem, Rules};
use crate::solver::solution::{Certificate, Plan};
use crate::solver::sort::entries::SortedEntry;
use crate::threads;

/// A mouse entry or a hole with its potential, which is its dual variable.
#[derive(Clone, Copy)]
struct Dual<T> {
    index: usize,
    position: T,
    potential: T,
}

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
        // A least load or `max_placed` can keep mice from a hole that would pay them, and the hole's
        // cost shows in their potentials although the plan never uses the hole.
        let Rules { least_loads, max_placed, hole_costs, .. } = problem.rules;
        let costs = if least_loads.is_empty() && max_placed.is_none() { &[] } else { hole_costs };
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
        let of_penalties = self.slack_of_penalties(&leftovers.mice)?;
        Ok(sum([of_mice, of_holes, of_penalties, self.slack_of_rows(plan)].into_iter()))
    }

    /// A potential below its penalty is paid for by each mouse that stays out. One above it needs a
    /// least count, and is paid for by each mouse that is placed beyond that.
    fn slack_of_penalties(&self, left_out: &[i64]) -> Result<T::Wide, VerifyError> {
        let (problem, mut all) = (self.problem, T::Wide::default());
        let penalties = problem.rules.penalties.iter().cycle();
        for (mouse, (potential, penalty)) in
            self.certificate.mouse_potentials.iter().zip(penalties).enumerate()
        {
            let (count, least) = (problem.mouse_count(mouse), problem.rules.least_count(mouse));
            if potential > penalty && least == 0 && count > 0 {
                return Err(VerifyError::PotentialExceedsPenalty { mouse });
            }
            let payers =
                if potential > penalty { count - left_out[mouse] - least } else { left_out[mouse] };
            let slack = magnitude(penalty.widen() - potential.widen());
            if slack > self.earning_tolerance(penalty.widen()).leeway() {
                all = all.saturating_plus(slack.times(payers));
            }
        }
        Ok(all)
    }

    /// The magnitude of a potential or a penalty, as far as it earns a tolerance for its rounding.
    #[inline(always)]
    fn earning_tolerance(&self, value: T::Wide) -> T::Wide {
        if magnitude(value) < self.largest_potential {
            magnitude(value)
        } else {
            self.largest_potential
        }
    }

    /// The slack of the pairs that the plan uses.
    fn slack_of_rows(&self, plan: &Plan) -> T::Wide {
        let Self { problem, certificate, .. } = self;
        let Certificate { mouse_potentials, hole_potentials } = certificate;
        sum(in_ranges(plan.counts.len(), |rows| {
            sum(rows.filter_map(|row| {
                look_ahead(problem.holes, &plan.holes, row);
                look_ahead(hole_potentials, &plan.holes, row);
                let index = plan.holes[row] as usize;
                let hole = Dual {
                    index,
                    position: problem.holes[index],
                    potential: hole_potentials[index],
                };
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

    /// Checks `u + v ≤ distance + cost` without trying all pairs. Each mouse is compared only with
    /// its *tightest* holes: the allowed ones that leave the least room for its potential.
    pub fn check_pairs(&self, order: &[SortedEntry<T>]) -> Result<(), VerifyError> {
        let (&Self { problem, certificate, .. }, parts) = (self, &self.parts.by_rank[..]);
        let Certificate { mouse_potentials, hole_potentials } = certificate;
        let potentials = ByPoint([mouse_potentials, hole_potentials]);
        let dual = |rank: usize, first_point: usize| {
            let SortedEntry { position, point, .. } = order[rank];
            Dual {
                index: point as usize - first_point,
                position,
                potential: *potentials.of(&order[rank]),
            }
        };
        let check = &|mouse, hole| self.check_pair(dual(mouse, 0), dual(hole, problem.mice.len()));
        if problem.rules.squared {
            return squares::check_tightest(problem, order, parts, potentials, check);
        }
        let line = Line { problem, order, parts, potentials, check };
        let (forward, backward) =
            threads::join(order.len(), || line.walk::<false>(), || line.walk::<true>());
        forward.and(backward)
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
        let walk = if self.problem.rules.squared { walk * walk } else { walk };
        let (u, v) = (mouse.potential.widen(), hole.potential.widen());
        let size = self.earning_tolerance(u);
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
