//! Checks that potentials prove a plan the cheapest, in the crowd and in the rest.

use std::collections::VecDeque;
use std::hint::select_unpredictable;

use super::error::VerifyError;
use super::plan::{Leftovers, rows, sum};
use super::reach::{Entry, Members, Order, distance, is_allowed, magnitude};
use crate::solver::coordinate::{Coordinate, Wide};
use crate::solver::problem::Problem;
use crate::solver::solution::{Certificate, Plan};

pub(super) struct Proof<'a, T: Coordinate> {
    pub problem: &'a Problem<'a, T>,
    pub certificate: &'a Certificate<T>,
    pub crowded: &'a Members,
    pub total: T::Wide,
}

impl<T: Coordinate> Proof<'_, T> {
    /// Entries that a plan may leave unused, the crowd's mice and the rest's holes, must not have a
    /// positive potential.
    pub fn check_signs(&self) -> Result<(), VerifyError> {
        let Self { certificate, crowded, .. } = self;
        for (field, potentials, members, is_used_up_in_crowd) in [
            ("mouse_potentials", &certificate.mouse_potentials, &crowded.mice, false),
            ("hole_potentials", &certificate.hole_potentials, &crowded.holes, true),
        ] {
            if potentials.len() != members.len() {
                return Err(VerifyError::Lengths("certificate"));
            }
            let is_good = |(value, &is_member): (&T, &bool)| {
                value.widen().is_finite() && (is_member == is_used_up_in_crowd || *value <= T::ZERO)
            };
            if let Some(index) = potentials.iter().zip(members).position(|entry| !is_good(entry)) {
                return Err(VerifyError::BadPotential { field, index });
            }
        }
        Ok(())
    }

    /// Checks `u + v ≤ distance` without trying all pairs. Walks the line both ways, and compares
    /// each mouse only with the *tightest* hole behind it: the allowed one whose `v − distance` is
    /// greatest.
    pub fn check_pairs(&self, order: &Order) -> Result<(), VerifyError> {
        let Self { problem, crowded, .. } = self;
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
        let potential = |hole: usize| self.certificate.hole_potentials[hole].widen();
        for is_backward in [false, true] {
            // The holes that may yet be the tightest, for the rest and for the crowd.
            let mut contenders = [VecDeque::new(), VecDeque::new()];
            for point in order.walk(is_backward) {
                match point {
                    Entry::Hole(hole) => {
                        let holes = &mut contenders[usize::from(crowded.holes[hole])];
                        let is_beaten = |old: &mut usize| {
                            let gap = distance(problem.holes[*old], problem.holes[hole]);
                            potential(*old) - potential(hole) <= gap
                        };
                        while holes.pop_back_if(is_beaten).is_some() {}
                        holes.push_back(hole);
                    }
                    Entry::Mouse(mouse) => {
                        let holes = &mut contenders[usize::from(crowded.mice[mouse])];
                        while holes
                            .pop_front_if(|hole| !is_allowed(problem, mouse, *hole))
                            .is_some()
                        {}
                        holes.front().map_or(Ok(()), |&hole| self.check_pair(mouse, hole))?;
                    }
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
        let priced_leftovers = (self.certificate.mouse_potentials.iter().zip(&leftovers.mice))
            .chain(self.certificate.hole_potentials.iter().zip(&leftovers.places))
            .filter(|&(&potential, &left)| (potential != T::ZERO) & (left > 0))
            .map(|(potential, &left)| magnitude(potential.widen()).times(left));
        if sum(loose_rows.chain(priced_leftovers)) <= self.total.margin() {
            Ok(())
        } else {
            Err(VerifyError::NotProvenOptimal)
        }
    }

    /// By how much a pair's distance exceeds its potentials, and how much of that may be rounding.
    #[inline(always)]
    fn slack(&self, mouse: usize, hole: usize) -> (T::Wide, T::Wide) {
        let walk = distance(self.problem.mice[mouse], self.problem.holes[hole]);
        let u = self.certificate.mouse_potentials[mouse].widen();
        let v = self.certificate.hole_potentials[hole].widen();
        // The size is capped at the total, so that inflated potentials earn no extra tolerance.
        let size = if magnitude(u) < self.total { magnitude(u) } else { self.total };
        (walk - (u + v), size.rounding() + walk.leeway())
    }
}
