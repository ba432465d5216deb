//! Checks that potentials prove a plan the cheapest, in each part that the crowds make.

use std::collections::VecDeque;
use std::hint::select_unpredictable;

use super::crowds::{Parts, Use};
use super::error::VerifyError;
use super::order::{Entry, Order};
use super::plan::{Leftovers, rows, sum};
use super::windows::{Windows, distance, magnitude};
use crate::solver::coordinate::{Coordinate, Wide};
use crate::solver::problem::Problem;
use crate::solver::solution::{Certificate, Plan};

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
        let problem = self.problem;
        if !problem.has_rules() {
            let Certificate { mouse_potentials, hole_potentials } = self.certificate;
            let sides = [(problem.mice, mouse_potentials), (problem.holes, hole_potentials)];
            let entry = |&point: &u32| {
                let (point, mice) = (point as usize, problem.mice.len());
                let (positions, potentials) = sides[usize::from(point >= mice)];
                let index = point - select_unpredictable(point >= mice, mice, 0);
                (point, positions[index], potentials[index])
            };
            // In a pass of their own, the scattered loads overlap.
            let entries: Vec<_> = order.points.iter().map(entry).collect();
            self.check_all_pairs(entries.iter().copied())?;
            return self.check_all_pairs(entries.into_iter().rev());
        }
        [false, true].into_iter().try_for_each(|is_backward| self.check_windows(order, is_backward))
    }

    /// One walk under rules. It skips entries with no mouse or no place, which no plan can use.
    fn check_windows(&self, order: &Order, is_backward: bool) -> Result<(), VerifyError> {
        let (Self { problem, parts, .. }, windows) = (self, Windows::of(self.problem));
        let too_near_and_too_far = |mouse, hole| {
            let miss = windows.miss(mouse, hole);
            let (low, high) = (miss.is_too_low, miss.is_too_high);
            if is_backward { (low, high) } else { (high, low) }
        };
        let potential = |hole: usize| {
            self.certificate.hole_potentials[hole].widen() - problem.rules.hole_cost(hole).widen()
        };
        // For each part, the holes that may yet be the tightest. The first is the tightest now.
        let mut contenders: [VecDeque<usize>; Parts::COUNT] = Default::default();
        let admit = |contenders: &mut [VecDeque<usize>], hole: usize| {
            let holes = &mut contenders[usize::from(parts.holes[hole])];
            let is_beaten = |old: &mut usize| {
                let gap = distance(problem.holes[*old], problem.holes[hole]);
                potential(*old) - potential(hole) <= gap
            };
            while holes.pop_back_if(is_beaten).is_some() {}
            holes.push_back(hole);
        };
        // The holes that have been passed, but have been too near for every mouse so far.
        let (mut waiting, may_be_too_near) = (VecDeque::new(), windows.have_least_gap());
        for entry in order.walk(is_backward) {
            match entry {
                Entry::Hole(hole) if problem.capacity(hole) == 0 => {}
                Entry::Mouse(mouse) if problem.mouse_count(mouse) == 0 => {}
                Entry::Hole(hole) if may_be_too_near => waiting.push_back(hole),
                Entry::Hole(hole) => admit(&mut contenders, hole),
                Entry::Mouse(mouse) => {
                    let is_far_enough = |hole: &mut usize| !too_near_and_too_far(mouse, *hole).0;
                    while let Some(hole) = waiting.pop_front_if(is_far_enough) {
                        admit(&mut contenders, hole);
                    }
                    let holes = &mut contenders[usize::from(parts.mice[mouse])];
                    while holes.pop_front_if(|it| too_near_and_too_far(mouse, *it).1).is_some() {}
                    holes.front().map_or(Ok(()), |&hole| self.check_pair(mouse, hole))?;
                }
            }
        }
        Ok(())
    }

    /// Without rules, a hole stays the tightest until a later one beats it, so no queue is needed.
    fn check_all_pairs(
        &self,
        points: impl Iterator<Item = (usize, T, T)>,
    ) -> Result<(), VerifyError> {
        let mice = self.problem.mice.len();
        let mut points = points.skip_while(|&(point, ..)| point < mice);
        let Some((mut best, mut best_position, mut best_potential)) = points.next() else {
            return Ok(());
        };
        for (point, position, potential) in points {
            let is_mouse = point < mice;
            // Two valid positions are never too far apart for their own type.
            let gap = (position - best_position).magnitude().widen();
            if is_mouse & (potential.widen() + best_potential.widen() > gap) {
                self.check_pair(point, best - mice)?;
            }
            let wins = !is_mouse & (best_potential.widen() - potential.widen() <= gap);
            best = select_unpredictable(wins, point, best);
            best_position = select_unpredictable(wins, position, best_position);
            best_potential = select_unpredictable(wins, potential, best_potential);
        }
        Ok(())
    }

    fn check_pair(&self, mouse: usize, hole: usize) -> Result<(), VerifyError> {
        let (slack, rounding) = self.slack(mouse, hole);
        if slack + rounding < T::Wide::default() {
            return Err(VerifyError::PotentialsExceedDistance { mouse, hole });
        }
        Ok(())
    }

    /// The total minus the proven bound, regrouped into non-negative terms so that nothing cancels.
    pub fn check_gap(&self, plan: &Plan, leftovers: &Leftovers) -> Result<(), VerifyError> {
        let loose_rows = rows(plan).filter_map(|(mouse, hole, count)| {
            let (slack, rounding) = self.slack(mouse, hole);
            (slack > rounding).then(|| slack.times(count))
        });
        let Self { problem, parts, certificate, .. } = self;
        // The bound counts a negative potential for the most that a plan uses of its entry, and a
        // positive one for the least.
        let loose = |potential: T, used: i64, Use { least, most }| {
            let counted = select_unpredictable(potential < T::ZERO, most, least);
            let is_loose = (potential != T::ZERO) & (used != counted);
            is_loose.then(|| magnitude(potential.widen()).times((used - counted).abs()))
        };
        let mice = certificate.mouse_potentials.iter().zip(&leftovers.mice).enumerate();
        let loose_mice =
            mice.filter_map(|(mouse, (&potential, &left))| match problem.rules.penalty(mouse) {
                Some(penalty) => Some((penalty.widen() - potential.widen()).times(left)),
                None => loose(
                    potential,
                    problem.mouse_count(mouse) - left,
                    parts.use_of_mouse(problem, mouse),
                ),
            });
        let holes = certificate.hole_potentials.iter().zip(&leftovers.places).enumerate();
        let loose_holes = holes.filter_map(|(hole, (&potential, &left))| {
            loose(potential, problem.capacity(hole) - left, parts.use_of_hole(problem, hole))
        });
        let gap = sum(loose_rows.chain(loose_mice).chain(loose_holes));
        (gap <= self.size.margin()).then_some(()).ok_or(VerifyError::NotProvenOptimal)
    }

    /// By how much a pair's distance and cost exceed its potentials, and how much of that may be
    /// rounding.
    #[inline(always)]
    fn slack(&self, mouse: usize, hole: usize) -> (T::Wide, T::Wide) {
        let walk = distance(self.problem.mice[mouse], self.problem.holes[hole]);
        let cost = self.problem.rules.hole_cost(hole).widen();
        let u = self.certificate.mouse_potentials[mouse].widen();
        let v = self.certificate.hole_potentials[hole].widen();
        let size = if magnitude(u) < self.largest_potential {
            magnitude(u)
        } else {
            self.largest_potential
        };
        let rounding = self.least_rounding + size.rounding() + (walk + magnitude(cost)).leeway();
        (walk + cost - (u + v), rounding)
    }
}

fn check_side<T: Coordinate>(
    field: &'static str,
    potentials: &[T],
    use_of: impl Fn(usize) -> Use,
) -> Result<(), VerifyError> {
    let is_bad = |(index, &potential): (usize, &T)| {
        let Use { least, most } = use_of(index);
        !potential.widen().is_finite() | ((potential > T::ZERO) & (least == 0) & (most > 0))
    };
    let index = potentials.iter().enumerate().position(is_bad);
    index.map_or(Ok(()), |index| Err(VerifyError::BadPotential { field, index }))
}
