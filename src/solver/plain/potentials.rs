//! The potentials (dual variables) of a solved line without rules. O(N).
//!
//! Picture a landscape over the line that falls at slope 1 wherever demand moves to its supply, is
//! nowhere steeper, and never dips below zero. The potentials are the heights of the lowest such
//! landscape. No height then exceeds the total, so a far outlier costs doubles no precision.

use crate::solver::build::certificate::CertificateBuilder;
use crate::solver::build::pairing::{self, Share};
use crate::solver::coordinate::{Coordinate, Sum};
use crate::solver::cpu::select;
use crate::solver::line::{LinePoint, Payload};
use crate::solver::problem::Problem;

/// Writes each point's potential: its height for demand, and minus its height for supply.
pub(super) fn write_potentials<T: Coordinate, L: Payload>(
    problem: &Problem<'_, T>,
    line: &[LinePoint<T, L>],
    mice_are_demand: bool,
    certificate: &CertificateBuilder<T>,
) {
    let mice = problem.mice.len();
    let is_demand = |origin: usize| (origin < mice) == mice_are_demand;
    let mut heights = heights(line, None);
    // Supply with room must have a potential of exactly 0. Rounding can leave a tiny one, which a
    // large capacity would multiply. If so, try again with slopes that are a little gentler.
    for &leeway in T::LEEWAYS {
        // The supply points with a price. Each has room if its full amount is at least `count`.
        let priced = pairing::positive(line.iter().zip(&heights).map(|(point, &height)| {
            let (index, used) = (point.payload.origin(), -point.payload.amount());
            let is_priced = (height > T::ZERO) & !is_demand(index as usize);
            Share { index, count: select(is_priced, used + 1, 0) }
        }));
        let has_room = |&Share { index, count }: &Share| match mice_are_demand {
            true => problem.capacity(index as usize - mice) >= count,
            false => problem.mouse_count(index as usize) >= count,
        };
        if !priced.iter().any(has_room) {
            break;
        }
        heights = self::heights(line, Some(leeway));
    }
    let (mouse_potentials, hole_potentials) = (&certificate.mice, &certificate.holes);
    for (point, height) in line.iter().zip(heights) {
        let origin = point.payload.origin() as usize;
        let (side, first) = select(origin < mice, (mouse_potentials, 0), (hole_potentials, mice));
        let is_demand = is_demand(origin);
        side.set(origin - first, height.zero_if(!is_demand) - height.zero_if(is_demand));
    }
}

fn heights<T: Coordinate, L: Payload>(line: &[LinePoint<T, L>], leeway: Option<T>) -> Vec<T> {
    let climb = |height: T::Sum, gap: T, against_flow: bool| {
        let step = gap.zero_if(!against_flow) - gap.zero_if(against_flow);
        height.climb(leeway.map_or(step, |leeway| step - gap * leeway))
    };
    let (mut height, mut flow) = (T::Sum::default(), 0);
    let mut previous = line.first().map_or(T::ZERO, |point| point.position);
    // A plain loop keeps its state in registers, which `collect` does only if it is inlined.
    let mut heights = vec![T::ZERO; line.len()];
    for (point, from_left) in line.iter().zip(&mut heights) {
        height = climb(height, point.position - previous, flow < 0);
        (previous, flow) = (point.position, flow + point.payload.amount());
        *from_left = height.rounded();
    }

    let mut height = T::Sum::default();
    for (point, from_left) in line.iter().zip(&mut heights).rev() {
        height = climb(height, previous - point.position, flow > 0);
        (previous, flow) = (point.position, flow - point.payload.amount());
        *from_left = from_left.greater(height.rounded());
    }
    heights
}
