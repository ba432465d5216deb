//! Dual potentials for the pairs within a window. O(N).
//!
//! A supply entry's price is the most that a chain of moves into it would save. The plan keeps
//! the order of both sides, so such a chain runs one way and only through neighbouring rows.

use super::subproblem::Subproblem;
use crate::solver::coordinate::{Coordinate, Sum};

/// Indices into a subproblem's demand and supply.
type Row = (u32, u32);

/// Writes the potentials of a subproblem's points to their indices in the problem.
pub(super) fn write<T: Coordinate>(subproblem: &Subproblem<T>, demand: &mut [T], supply: &mut [T]) {
    let mut rows = Vec::with_capacity(subproblem.demand.len() + subproblem.supply.len());
    subproblem.for_each_row(|from, to, _| rows.push((from as u32, to as u32)));
    let (mut leeway, has_room) = (T::ZERO, subproblem.with_room());
    let mut prices = prices(subproblem, &rows, leeway);
    // If rounding leaves a tiny price on supply with room, try again with gentler slopes.
    for &next in T::LEEWAYS {
        if prices.iter().zip(&has_room).any(|(&price, &has_room)| has_room && price > T::ZERO) {
            (leeway, prices) = (next, self::prices(subproblem, &rows, next));
        }
    }
    for (point, &price) in subproblem.supply.iter().zip(&prices) {
        supply[point.origin as usize] = T::ZERO - price;
    }
    for &(from, to) in &rows {
        let point = &subproblem.demand[from as usize];
        let distance = point.distance(&subproblem.supply[to as usize]);
        let potential = &mut demand[point.origin as usize];
        *potential = potential.greater(distance - distance * leeway + prices[to as usize]);
    }
}

fn prices<T: Coordinate>(subproblem: &Subproblem<T>, rows: &[Row], leeway: T) -> Vec<T> {
    let mut prices = vec![T::ZERO; subproblem.supply.len()];
    raise_prices(subproblem, rows.iter(), 0..prices.len(), leeway, &mut prices);
    raise_prices(subproblem, rows.iter().rev(), (0..prices.len()).rev(), leeway, &mut prices);
    prices
}

/// Follows the chains of one direction, in which both `rows` and `entries` run.
fn raise_prices<'a, T: Coordinate>(
    subproblem: &Subproblem<T>,
    rows: impl Iterator<Item = &'a Row>,
    entries: impl Iterator<Item = usize>,
    leeway: T,
    prices: &mut [T],
) {
    let (mut rows, mut last_row) = (rows.peekable(), None::<(Row, T::Sum)>);
    for entry in entries {
        let (there, mut price) = (&subproblem.supply[entry], T::Sum::default());
        if let Some(((from, to), last_price)) = last_row
            && subproblem.window.reaches(&subproblem.demand[from as usize], there)
        {
            let (here, there) = (subproblem.supply[to as usize].position, there.position);
            let (low, high) = (here.lesser(there), here.greater(there));
            // The stretch that both walks share cancels. Leaving it out saves doubles their
            // precision.
            let start = subproblem.demand[from as usize].position.greater(low).lesser(high);
            let saved = (start - here).magnitude() - (start - there).magnitude();
            price = last_price.climb(saved - (high - low) * leeway);
        }
        prices[entry] = prices[entry].greater(price.rounded());
        while let Some(&row) = rows.next_if(|row| row.1 as usize == entry) {
            last_row = Some((row, price));
        }
    }
}
