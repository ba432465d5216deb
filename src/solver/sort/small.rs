//! Sorts a few points by counting, for each, the points that are less. O(N²), but it uses vectors
//! and does not branch.

use super::point::Point;
use crate::solver::coordinate::Gridded;
use crate::solver::cpu::accelerated;

pub(super) const MAX_LEN: usize = 48;

pub(super) fn sort<P: Point>(points: &mut [P]) {
    match points.len() {
        0 | 1 => {}
        2..=8 => sort_padded::<P, 8>(points),
        9..=12 => sort_padded::<P, 12>(points),
        13..=16 => sort_padded::<P, 16>(points),
        17..=32 => sort_padded::<P, 32>(points),
        _ => sort_padded::<P, MAX_LEN>(points),
    }
}

fn sort_padded<P: Point, const N: usize>(points: &mut [P]) {
    let mut unsorted = [P::default(); N];
    let mut positions = [P::Position::LAST; N];
    for (index, &point) in points.iter().enumerate() {
        (unsorted[index], positions[index]) = (point, point.position());
    }
    let lessers = accelerated(|| {
        let mut lessers = [0usize; N];
        for other in positions {
            for (lesser, &position) in lessers.iter_mut().zip(&positions) {
                *lesser += usize::from(other < position);
            }
        }
        lessers
    });
    let mut equals = [0u8; N];
    for (&point, &lesser) in unsorted[..points.len()].iter().zip(&lessers) {
        points[lesser + usize::from(equals[lesser])] = point;
        equals[lesser] += 1;
    }
}
