//! Collects the potentials of a problem's sections, in the caller's order.

use std::marker::PhantomData;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::solver::coordinate::Coordinate;
use crate::solver::cpu;
use crate::solver::problem::Problem;
use crate::solver::solution::Certificate;

/// A certificate in the making. Several threads can write to it at once, since each entry belongs
/// to one section.
pub(crate) struct CertificateBuilder<T> {
    pub mice: Potentials<T>,
    pub holes: Potentials<T>,
}

impl<T: Coordinate> CertificateBuilder<T> {
    pub fn new(problem: &Problem<'_, T>) -> Self {
        let zeros = |side: &[T]| Potentials(cpu::defaults(side.len()), PhantomData);
        Self { mice: zeros(problem.mice), holes: zeros(problem.holes) }
    }

    pub fn finish(self) -> Certificate<T> {
        let numbers = |side: Potentials<T>| {
            side.0.into_iter().map(|bits| T::from_word(bits.into_inner())).collect()
        };
        Certificate { mouse_potentials: numbers(self.mice), hole_potentials: numbers(self.holes) }
    }
}

/// The potentials of one side. Each is zero until it is set.
pub(crate) struct Potentials<T>(Vec<AtomicU64>, PhantomData<T>);

impl<T: Coordinate> Potentials<T> {
    /// Does nothing if the side has no such entry.
    #[inline(always)]
    pub fn set(&self, entry: usize, potential: T) {
        if let Some(slot) = self.0.get(entry) {
            slot.store(potential.to_word(), Relaxed);
        }
    }
}
