//! The level sweep cut down for the commonest request: the total alone, on integers less than 2³²
//! apart. A point then fits in one word, and so does a level. O(N).

use crate::solver::coordinate::{Coordinate, Sum};
use crate::solver::cpu::{accelerated, in_batches, min, order_pairs};
use crate::solver::line;
use crate::solver::problem::Problem;
use crate::solver::sort::point::Point;
use crate::solver::summary::{Size, Summary};
use crate::solver::sweep::trim::Arrivals;
use crate::solver::sweep::units;

/// Added to every position. A level can then start at 0, which acts as supply too far left to be
/// chosen, and the levels that the sweep never visits stay untouched zero pages.
const START: i64 = 1 << 34;

/// A point in one word: its position in the high half, and its amount in the low half. Positions
/// are shifted so that the line starts at `i32::MIN`, so the words sort as the positions do.
#[derive(Clone, Copy, Default)]
struct PackedPoint(i64);

impl Point for PackedPoint {
    type Position = i64;

    fn position(self) -> i64 {
        self.0 >> 32
    }

    fn amount(self) -> i64 {
        i64::from(self.0 as i32)
    }

    fn exchange_neighbours(points: &mut [Self]) {
        for start in [0, 1, 0, 1] {
            order_pairs(&mut points[start..], |point| point.0, Self);
        }
    }
}

/// The least total, or `None` if the problem is not of the kind that this path takes.
pub(crate) fn total<T: Coordinate>(
    problem: &Problem<'_, T>,
    summary: &Summary<T>,
) -> Option<T::Sum> {
    let size = summary.size;
    let (low, high) = (summary.low.as_integer()?, summary.high.as_integer()?);
    if high - low > i64::from(u32::MAX) || !size.has_small_demand() {
        return None;
    }
    let pack = move |position: T, amount: i64, _| {
        let position = position.as_integer().unwrap_or(low) - low + i64::from(i32::MIN);
        PackedPoint(position << 32 | i64::from(amount as u32))
    };
    let mut line = line::build(problem, size, pack);
    let total = line::map_sections(&mut line, size, of_section).into_iter().sum();
    Some(T::Sum::default().plus(T::from_integer(total), 1))
}

fn of_section(line: &mut [PackedPoint], size: Size) -> i64 {
    let (demand, spare) = (size.demand(), size.spare());
    if spare == 0 {
        line::total_distance(line).rounded()
    } else if spare <= demand + demand / 4 {
        // With few spare units, trimming them would take longer than sweeping them.
        sweep(line, demand, demand + spare, |_, amount| amount)
    } else {
        let arrivals = Arrivals::<u32>::new(line);
        sweep(line, arrivals.longest_queue, demand + arrivals.longest_queue, arrivals.trimmer())
    }
}

/// Each level keeps one position. A unit that arrives pays its distance from there, and the
/// position is mirrored about that unit, since a later unit may take its partner over.
///
/// The sweep goes at most `above` levels up from its start, and `below` levels down.
fn sweep(
    line: &mut [PackedPoint],
    above: i64,
    below: i64,
    mut trim: impl FnMut(usize, i64) -> i64,
) -> i64 {
    let mut walk = (above as usize, 0);
    let mut levels = vec![0; (above + below) as usize];
    let units_of = move |index, point: &mut PackedPoint| {
        let amount = trim(index, point.amount());
        (PackedUnit::new(point.position(), amount > 0), amount.unsigned_abs() as usize)
    };
    accelerated(|| units::in_blocks(line, units_of, |units| walk = pass(units, &mut levels, walk)));
    walk.1
}

/// A position, with one high bit set for demand.
#[derive(Clone, Copy, Default)]
struct PackedUnit(i64);

impl PackedUnit {
    const DEMAND_BIT: u32 = 62;

    fn new(position: i64, is_demand: bool) -> Self {
        Self((START + position - i64::from(i32::MIN)) | i64::from(is_demand) << Self::DEMAND_BIT)
    }
}

#[inline(never)]
fn pass(
    units: &[PackedUnit],
    levels: &mut [i64],
    (mut depth, mut total): (usize, i64),
) -> (usize, i64) {
    in_batches(
        units,
        |unit| unit.0,
        |cap| {
            let (position, up) = (cap & (2 * START - 1), cap as usize >> PackedUnit::DEMAND_BIT);
            let level = &mut levels[depth - up];
            depth = depth + 1 - 2 * up;
            // The `min` lets supply stay unused. For demand, the high bit keeps `cap` from winning.
            *level = min(2 * position - *level, cap);
            // Demand with no supply before it adds a huge term, which a later one cancels.
            total = total.wrapping_add(*level - position);
        },
    );
    (depth, total)
}
