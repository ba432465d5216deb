//! Notices columns that are not read, but are probably weights.

use std::ptr;

use super::survey::Column;
use crate::input::table::cell::header_words::{names_a_price, names_a_weight};
use crate::input::table::rows::Rows;
use crate::input::table::side::TableSide;
use crate::threads;

/// Two sums of the same decimals differ by less than this share, though they are added in doubles.
const SUM_ERROR: f64 = 1e-11;

/// How far from 1 rounded shares may add up to, as 0.33 + 0.33 + 0.33 does.
const ROUNDING: f64 = 0.011;

/// How close to 1 the sum must be to single out a column among many.
const TELLING: f64 = 1e-4;

/// Raises a doubt if each side has an unused column of fractions, and their sums are the same.
pub(crate) fn check(sides: &[TableSide<'_>; 2]) {
    let is_study = ptr::eq(sides[0].table, sides[1].table);
    let [Some(mice), Some(holes)] = sides.each_ref().map(|side| candidate(side, is_study)) else {
        return;
    };
    let columns = [mice.index, holes.index];
    if !(mice.is_whole && holes.is_whole) && are_weights(sides, columns) == Some(true) {
        let [mice, holes] = [0, 1].map(|side| sides[side].table.describe(&[columns[side]]));
        sides[0].table.doubt(format!(
            "each row counts as one, but {mice} adds up to the same as the holes' {holes}, and \
             could be weights; give --mice-weight and --holes-weight, or give --mice-count none"
        ));
    }
}

/// Where weights are in play, raises a doubt for a side whose rows count as one each, though a
/// header names weights.
pub(crate) fn check_titles(sides: &[TableSide<'_>; 2]) {
    for (side, flag) in sides.iter().zip(["--mice-weight", "--holes-weight"]) {
        if let Some(column) =
            side.columns.unused.iter().find(|it| names_a_weight(side.table.title(it.index)))
        {
            let column = side.table.describe(&[column.index]);
            side.table.doubt(format!("each row counts as one, but {column} could be weights; give {flag} with that column, or with none"));
        }
    }
}

/// The column that is likeliest to be a side's weights. A table of both sides is usually a study,
/// whose weights are for a regression. So there, only a lone column counts.
fn candidate<'a>(side: &'a TableSide<'_>, is_study: bool) -> Option<&'a Column> {
    let (unused, title) = (&side.columns.unused, |it: &Column| side.table.title(it.index));
    let adds_up_to_one = |column: &&Column| {
        !column.is_whole
            && sum(side, side.rows(), column.index, 1.0 + TELLING)
                .is_some_and(|it| it > 1.0 - TELLING)
    };
    match &unused[..] {
        // Two ledgers of the same payments have the same sum too.
        [lone] if !names_a_price(title(lone)) => Some(lone),
        _ if is_study => None,
        _ => unused
            .iter()
            .find(adds_up_to_one)
            .or_else(|| unused.iter().find(|it| names_a_weight(title(it)))),
    }
}

/// `None` if a cell could not be a weight.
fn are_weights(sides: &[TableSide<'_>; 2], columns: [usize; 2]) -> Option<bool> {
    let total = |at: usize| -> Option<f64> {
        let of_part = |rows| sum(&sides[at], rows, columns[at], f64::MAX);
        threads::map(sides[at].rows().parts(), of_part).into_iter().sum()
    };
    let sums = [total(0)?, total(1)?];
    let are_shares = sums.iter().all(|sum| (sum - 1.0).abs() < ROUNDING);
    if !are_shares && (sums[0] - sums[1]).abs() > SUM_ERROR * sums[0] {
        return Some(false);
    }
    let mut weights = [0, 1].map(|at| -> Vec<f64> {
        sides[at].rows().filter_map(|row| weight(&sides[at], row.cell(columns[at]))).collect()
    });
    let is_copy = weights[0] == weights[1] && sides[0].positions().eq(sides[1].positions());
    weights.iter_mut().for_each(|weights| weights.sort_unstable_by(f64::total_cmp));
    let [mice, holes] = &weights;
    // Weights that are all equal change no plan. Other numbers that both tables share most likely
    // describe the same things twice, unless they are shares of 1.
    let are_harmless = mice == holes && (mice.first() == mice.last() || !are_shares);
    let has_fraction = mice.iter().chain(holes).any(|weight| weight.fract() != 0.0);
    Some(has_fraction && !is_copy && !are_harmless)
}

/// Stops with `None` at a cell that could not be a weight, or once the sum is above `most`.
fn sum(side: &TableSide<'_>, mut rows: Rows<'_>, column: usize, most: f64) -> Option<f64> {
    rows.try_fold(0.0, |sum, row| {
        Some(sum + weight(side, row.cell(column))?).filter(|&it| it <= most)
    })
}

#[inline]
fn weight(side: &TableSide<'_>, cell: &str) -> Option<f64> {
    Some(side.mark.parse_or_other(cell).real()).filter(|&weight| weight >= 0.0)
}
