//! The level sweep cut down for the commonest request: the total alone, on integers less than
//! 2³² apart. An entry is then one word, and a level one number. O(N).

use super::coordinate::{Coordinate, Sum};
use super::cpu::{min, select};
use super::entry::Entry;
use super::line;
use super::problem::{Problem, Summary};
use super::trim::Arrivals;
use super::units;

/// Further left than any hole could be, however the sweep reflects it.
const FAR_LEFT: i64 = -(1 << 34);

/// The distance from the leftmost coordinate in the low half, and the amount in the high half.
impl Entry for i64 {
    type Position = i64;

    fn position(self) -> i64 {
        i64::from(self as u32)
    }

    fn amount(self) -> i64 {
        self >> 32
    }
}

/// The least total, or `None` if the problem is not of the kind that this path takes.
pub(super) fn total<T: Coordinate>(
    problem: &Problem<'_, T>,
    summary: &Summary<T>,
) -> Option<T::Sum> {
    let size = summary.size;
    let (low, high) = (summary.low.as_integer()?, summary.high.as_integer()?);
    if high - low > i64::from(u32::MAX) || !size.has_small_demand() {
        return None;
    }
    let pack =
        |position: T, amount: i64, _| amount << 32 | (position.as_integer().unwrap_or(low) - low);
    let mut line = line::build(problem, size, pack);
    let (demand, spare) = (size.demand(), size.spare());
    let total = if spare == 0 {
        line::total_distance(&line).rounded()
    } else if spare <= demand + demand / 4 {
        // Trimming so little would take longer than sweeping it.
        sweep(&mut line, demand, demand + spare, |_, amount| amount)
    } else {
        let arrivals = Arrivals::<u32>::new(&line);
        sweep(
            &mut line,
            arrivals.longest_queue,
            demand + arrivals.longest_queue,
            arrivals.trimmer(),
        )
    };
    Some(T::Sum::default().plus(T::from_integer(total), 1))
}

/// Each level holds the position that its next unit is measured from: a free place, or the point
/// short of which a place would take the last mouse over at a profit.
///
/// The walk goes at most `above` levels up from its start, and `below` levels down.
fn sweep(line: &mut [i64], above: i64, below: i64, trim: impl FnMut(usize, i64) -> i64) -> i64 {
    let mut depth = above as usize;
    let mut levels = vec![FAR_LEFT; (above + below) as usize];
    let mut total = 0i64;
    units::for_each_unit(line, trim, |_, entry| {
        let (position, is_supply) = (entry.position(), entry < 0);
        depth -= usize::from(!is_supply);
        let level = &mut levels[depth];
        depth += usize::from(is_supply);
        // Supply may stay empty and start the level afresh; demand has no such cap.
        let cap = select(is_supply, position, i64::MAX);
        *level = min(2 * position - *level, cap);
        // Demand that waits for its first supply adds `FAR_LEFT` terms, which cancel later.
        total = total.wrapping_add(*level - position);
    });
    total
}
