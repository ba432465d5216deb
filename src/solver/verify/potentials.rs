//! Checks that potentials prove a plan the cheapest, in the crowd and in the rest.

use std::collections::VecDeque;

use super::error::VerifyError;
use super::plan::{Leftovers, rows, sum};
use super::reach::{Crowded, Line, Point, distance, is_allowed, magnitude};
use crate::solver::coordinate::{Coordinate, Wide};
use crate::solver::problem::Problem;
use crate::solver::solution::{Certificate, Plan};

pub(super) struct Proof<'a, T: Coordinate> {
    pub problem: &'a Problem<'a, T>,
    pub certificate: &'a Certificate<T>,
    pub crowded: &'a Crowded,
    pub total: T::Wide,
}

impl<T: Coordinate> Proof<'_, T> {
    /// What may be left over has no positive potential: the crowd's mice, and the rest's holes.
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

    /// Walks the line both ways, comparing each mouse with the most demanding hole behind it that
    /// it may take.
    pub fn check_pairs(&self, line: &Line<T>) -> Result<(), VerifyError> {
        let Self { problem, crowded, .. } = self;
        let potential = |hole: usize| self.certificate.hole_potentials[hole].widen();
        for is_backward in [false, true] {
            // For the rest and for the crowd: the holes that may yet be the most demanding.
            let mut contenders = [VecDeque::new(), VecDeque::new()];
            for point in line.walk(is_backward) {
                match point {
                    Point::Hole(hole) => {
                        let holes = &mut contenders[usize::from(crowded.holes[hole])];
                        let is_beaten = |old: &mut usize| {
                            let gap = distance(problem.holes[*old], problem.holes[hole]);
                            potential(*old) - potential(hole) <= gap
                        };
                        while holes.pop_back_if(is_beaten).is_some() {}
                        holes.push_back(hole);
                    }
                    Point::Mouse(mouse) => {
                        let holes = &mut contenders[usize::from(crowded.mice[mouse])];
                        while holes
                            .pop_front_if(|hole| !is_allowed(problem, mouse, *hole))
                            .is_some()
                        {}
                        let Some(&hole) = holes.front() else { continue };
                        let (slack, rounding) = self.slack(mouse, hole);
                        if slack + rounding < T::Wide::default() {
                            return Err(VerifyError::PotentialsExceedDistance { mouse, hole });
                        }
                    }
                }
            }
        }
        Ok(())
    }

    /// The total minus the proven bound, regrouped into non-negative terms so that nothing cancels.
    pub fn check_gap(&self, plan: &Plan, leftovers: &Leftovers) -> Result<(), VerifyError> {
        let loose_rows = rows(plan).map(|(mouse, hole, count)| {
            let (slack, rounding) = self.slack(mouse, hole);
            if slack > rounding { slack.times(count) } else { T::Wide::default() }
        });
        let priced_leftovers = (self.certificate.mouse_potentials.iter().zip(&leftovers.mice))
            .chain(self.certificate.hole_potentials.iter().zip(&leftovers.places))
            .map(|(potential, &left)| magnitude(potential.widen()).times(left));
        if sum(loose_rows.chain(priced_leftovers)) <= self.total.margin() {
            Ok(())
        } else {
            Err(VerifyError::NotProvenOptimal)
        }
    }

    /// By how much a pair's distance exceeds its potentials, and how much of that may be rounding.
    fn slack(&self, mouse: usize, hole: usize) -> (T::Wide, T::Wide) {
        let walk = distance(self.problem.mice[mouse], self.problem.holes[hole]);
        let u = self.certificate.mouse_potentials[mouse].widen();
        let v = self.certificate.hole_potentials[hole].widen();
        // Honest potentials need not exceed the total; inflated ones earn no extra tolerance.
        let size = if magnitude(u) < self.total { magnitude(u) } else { self.total };
        (walk - (u + v), size.rounding() + walk.leeway())
    }
}
