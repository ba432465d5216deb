//! The potentials (dual variables) of a subproblem, for the pairs within its window. O(N).
//!
//! Each supply point gets a *charge*, such that no demand point would rather pay another's distance
//! plus charge than its own. The least such charges start at each point's cost, and rise by the
//! most that a chain of moves into the point would save. The plan keeps the order of both sides, so
//! such a chain runs one way and only through neighbouring rows.

use super::subproblem::Subproblem;
use crate::solver::coordinate::{Coordinate, Exact};

/// Indices into the demand and the supply.
type Row = (u32, u32);

/// Writes the potentials to the points' indices in the problem, or gives `None` if one does not
/// fit. Those of the demand first pass through `adjust`, with that index.
pub(super) fn write<T: Coordinate>(
    solved: &Subproblem<T>,
    demand: &mut [T],
    adjust: impl Fn(usize, T::Exact) -> T::Exact,
    supply: &mut [T],
) -> Option<()> {
    let mut rows = Vec::with_capacity(solved.demand.len() + solved.supply.len());
    solved.for_each_row(|from, to, _| rows.push((from as u32, to as u32)));
    let chains = Chains::new(solved, &rows)?;
    let (mut leeway, mut charges) = (T::ZERO, chains.charges(T::ZERO));
    // If rounding leaves supply with room charged above its cost, try again with gentler slopes.
    for &next in T::LEEWAYS {
        if (0..charges.len()).any(|index| chains.is_overcharged(index, charges[index])) {
            (leeway, charges) = (next, chains.charges(next));
        }
    }
    for (index, (point, &charge)) in solved.supply.iter().zip(&charges).enumerate() {
        // An exit has no place among the potentials.
        if let Some(slot) = supply.get_mut(point.origin as usize) {
            let potential = T::narrow(T::Exact::from(solved.terms(index).cost) - charge)?;
            *slot = if chains.is_forced(index) { potential } else { potential.lesser(T::ZERO) };
        }
    }
    // The rows of one demand point give the same potential but for the leeway. With the greatest,
    // no row looks dearer than it is.
    let (mut previous, mut potential) = (None, T::Exact::default());
    for &(from, to) in &rows {
        let (point, there) = (&solved.demand[from as usize], &solved.supply[to as usize]);
        let walk = exact_distance(point.position, there.position);
        let paid = charges[to as usize] + shortened(walk, point.distance(there), leeway);
        potential = T::Exact::select(previous == Some(from), potential.greater(paid), paid);
        previous = Some(from);
        demand[point.origin as usize] = T::narrow(adjust(point.origin as usize, potential))?;
    }
    Some(())
}

/// A negative charge can cancel nearly all of a distance, so its last digits must not be lost.
fn exact_distance<T: Coordinate>(a: T, b: T) -> T::Exact {
    a.greater(b).exact_minus(a.lesser(b))
}

/// `value` less the fraction `leeway` of `length`. The leeway is nearly always 0.
fn shortened<T: Coordinate>(value: T::Exact, length: T, leeway: T) -> T::Exact {
    if leeway == T::ZERO { value } else { value - (length * leeway).into() }
}

struct Chains<'a, T: Coordinate> {
    solved: &'a Subproblem<T>,
    rows: &'a [Row],
    /// For each supply point.
    loads: Vec<i64>,
    /// The least cost of supply with room, if it is below zero.
    cheapest: T,
    /// No chain of moves saves more.
    most_saved: T,
}

impl<'a, T: Coordinate> Chains<'a, T> {
    fn new(solved: &'a Subproblem<T>, rows: &'a [Row]) -> Option<Self> {
        let mut loads = vec![0; solved.supply.len()];
        solved.loads.iter().for_each(|load| loads[load.index as usize] = load.count);
        let mut chains = Self { solved, rows, loads, cheapest: T::ZERO, most_saved: T::ZERO };
        if (0..solved.terms.len()).any(|index| chains.is_forced(index)) {
            let with_room = (0..solved.terms.len()).filter(|&index| chains.has_room(index));
            chains.cheapest = with_room.map(|it| solved.terms(it).cost).fold(T::ZERO, T::lesser);
            let walk = |&(from, to): &Row| {
                exact_distance(
                    solved.demand[from as usize].position,
                    solved.supply[to as usize].position,
                )
            };
            chains.most_saved =
                T::narrow(rows.iter().map(walk).fold(T::Exact::default(), |a, b| a + b))?;
        }
        Some(chains)
    }

    fn has_room(&self, index: usize) -> bool {
        self.loads[index] < self.solved.supply[index].amount
    }

    /// Whether the point takes its least load and no more. Its charge may then be below its cost.
    fn is_forced(&self, index: usize) -> bool {
        let least_load = self.solved.terms(index).least_load;
        least_load > 0 && self.loads[index] == least_load
    }

    fn is_overcharged(&self, index: usize, charge: T::Exact) -> bool {
        self.has_room(index) & (T::Exact::from(self.solved.terms(index).cost) < charge)
    }

    /// Every step is shortened by the fraction `leeway`.
    fn charges(&self, leeway: T) -> Vec<T::Exact> {
        let lowered = |value: T| value.exact_minus((value * leeway).magnitude());
        // So low that no chain from here can lift a point with room above its cost.
        let lowest = lowered(self.cheapest) + lowered(-self.most_saved);
        let start = |index: usize| {
            if self.is_forced(index) { lowest } else { lowered(self.solved.terms(index).cost) }
        };
        let mut charges = Vec::with_capacity(self.loads.len());
        charges.extend((0..self.solved.terms.len()).map(start));
        charges.resize(self.loads.len(), T::Exact::default());
        self.raise(self.rows.iter(), 0..charges.len(), leeway, &mut charges);
        self.raise(self.rows.iter().rev(), (0..charges.len()).rev(), leeway, &mut charges);
        charges
    }

    /// Follows the chains of one direction, in which both `rows` and `indices` run.
    fn raise(
        &self,
        rows: impl Iterator<Item = &'a Row>,
        indices: impl Iterator<Item = usize>,
        leeway: T,
        charges: &mut [T::Exact],
    ) {
        let Subproblem { demand, supply, window, .. } = self.solved;
        let (mut rows, mut last_row) = (rows.peekable(), None::<(Row, T::Exact)>);
        for index in indices {
            let (there, charge) = (&supply[index], &mut charges[index]);
            if let Some(((from, to), last_charge)) = last_row
                && window.reaches(&demand[from as usize], there)
            {
                let (start, here) = (demand[from as usize].position, supply[to as usize].position);
                let saved = exact_distance(start, here) - exact_distance(start, there.position);
                let saved = shortened(saved, (here - there.position).magnitude(), leeway);
                *charge = charge.greater(last_charge + saved);
            }
            while let Some(&row) = rows.next_if(|row| row.1 as usize == index) {
                last_row = Some((row, *charge));
            }
        }
    }
}
