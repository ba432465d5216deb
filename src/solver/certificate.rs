//! The potentials (dual variables) of a solved line without rules. O(N).
//!
//! Picture a landscape over the line that falls at slope 1 wherever demand moves to its supply, is
//! nowhere steeper, and never dips below zero. The potentials are the heights of the lowest such
//! landscape. No height then exceeds the total, so a far outlier costs doubles no precision.

use super::coordinate::{Coordinate, Sum};
use super::cpu::select;
use super::line::{LinePoint, Payload};
use super::problem::Problem;
use super::solution::Certificate;

pub(super) fn build<T: Coordinate, L: Payload>(
    problem: &Problem<'_, T>,
    line: &[LinePoint<T, L>],
    mice_are_demand: bool,
) -> Certificate<T> {
    let mice = problem.mice.len();
    let mut potentials = potentials(line, mice, mice_are_demand, None);
    // Supply with room must have a potential of exactly 0. Rounding can leave a tiny one, which a
    // large capacity would multiply. If so, try again with slopes that are a little gentler.
    for &leeway in T::LEEWAYS {
        let is_priced_with_room = |point: &LinePoint<T, L>| {
            let origin = point.payload.origin() as usize;
            let whole = || match origin.checked_sub(mice) {
                Some(hole) => problem.capacity(hole),
                None => problem.mouse_count(origin),
            };
            potentials[origin] < T::ZERO && whole() > -point.payload.amount()
        };
        if !line.iter().any(is_priced_with_room) {
            break;
        }
        potentials = self::potentials(line, mice, mice_are_demand, Some(leeway));
    }
    let hole_potentials = potentials.split_off(mice);
    Certificate { mouse_potentials: potentials, hole_potentials }
}

/// The potentials by origin: the height for demand, and its negative for supply.
fn potentials<T: Coordinate, L: Payload>(
    line: &[LinePoint<T, L>],
    mice: usize,
    mice_are_demand: bool,
    leeway: Option<T>,
) -> Vec<T> {
    let climb = |height: T::Sum, gap: T, against_flow: bool| {
        let step = select(against_flow, gap, -gap);
        height.climb(leeway.map_or(step, |leeway| step - gap * leeway))
    };
    let (mut height, mut flow) = (T::Sum::default(), 0);
    let mut previous = line.first().map_or(T::ZERO, |point| point.position);
    let from_left = line.iter().map(|point| {
        height = climb(height, point.position - previous, flow < 0);
        (previous, flow) = (point.position, flow + point.payload.amount());
        height.rounded()
    });
    let from_left: Vec<T> = from_left.collect();

    let mut potentials = vec![T::ZERO; line.len()];
    let mut height = T::Sum::default();
    for (point, &from_left) in line.iter().zip(&from_left).rev() {
        height = climb(height, previous - point.position, flow > 0);
        (previous, flow) = (point.position, flow - point.payload.amount());
        let potential = from_left.greater(height.rounded());
        let is_demand = ((point.payload.origin() as usize) < mice) == mice_are_demand;
        potentials[point.payload.origin() as usize] =
            potential.zero_if(!is_demand) - potential.zero_if(is_demand);
    }
    potentials
}
