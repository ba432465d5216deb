//! The potentials (dual variables) of a subproblem, for the pairs within its window. O(N).
//!
//! Each supply point gets a *charge*, and demand pays its distance plus the charge of its supply.
//! The charges must be such that no demand would pay less at another supply point. The least such
//! charges start at each point's cost, and rise by the most that a chain of moves into the point
//! would save. The plan keeps the order of both sides, so such a chain runs one way and only
//! through neighbouring rows.

use super::Subproblem;
use crate::solver::build::certificate::Potentials;
use crate::solver::build::plan::PlanRow;
use crate::solver::coordinate::{Coordinate, Exact};
use crate::solver::cpu::max;

/// Writes the potentials of an optimal plan, or gives `None` if one does not fit. Each demand
/// point's potential first passes through `adjust`, with the point's index in the demand.
pub(in crate::solver::rules) fn write<T: Coordinate>(
    solved: &Subproblem<'_, T>,
    loads: &[i64],
    rows: &[PlanRow],
    demand: &Potentials<T>,
    adjust: impl Fn(usize, T::Exact) -> T::Exact,
    supply: &Potentials<T>,
) -> Option<()> {
    let chains = Chains::new(solved, loads, rows)?;
    let (mut leeway, mut charges) = (T::ZERO, chains.charges(T::ZERO));
    // If rounding leaves supply with room charged above its cost, try again with gentler slopes.
    for &next in T::LEEWAYS {
        if !(0..charges.len()).fold(false, |any, it| any | chains.is_overcharged(it, charges[it])) {
            break;
        }
        (leeway, charges) = (next, chains.charges(next));
    }
    for (index, (point, &charge)) in solved.supply.iter().zip(&charges).enumerate() {
        let potential = T::narrow(T::Exact::from(solved.terms(index).cost) - charge)?;
        let potential = potential.at_most_zero_if(!chains.is_forced(index));
        // An exit's origin is past the end of the potentials, so `set` ignores it.
        supply.set(point.origin as usize, potential);
    }
    // The rows of one demand point give the same potential, apart from the leeway. Taking the
    // greatest keeps every row from looking dearer than it is.
    // A step of a chain can take twice the leeway from a square, so the row must lose as much.
    let own_leeway = if solved.squared { leeway + leeway } else { leeway };
    let (mut previous, mut potential) = (None, T::Exact::default());
    for &PlanRow { mouse: from, hole: to, .. } in rows {
        let (point, there) = (&solved.demand[from as usize], &solved.supply[to as usize]);
        let (walk, length) = match solved.squared {
            false => (exact_distance(point.position, there.position), point.distance(there)),
            true => point.distance(there).square().map(|it| (it.into(), it))?,
        };
        let paid = charges[to as usize] + shortened(walk, length, own_leeway);
        potential = if previous == Some(from) { potential.greater(paid) } else { paid };
        previous = Some(from);
        demand.set(point.origin as usize, T::narrow(adjust(from as usize, potential))?);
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
    solved: &'a Subproblem<'a, T>,
    loads: &'a [i64],
    rows: &'a [PlanRow],
    /// The index at which each supply point's rows start. The number of all rows comes last.
    starts: Vec<u32>,
    /// The least cost of supply with room, if it is below zero.
    cheapest: T,
    /// No chain of moves saves more than this.
    most_saved: T,
}

impl<'a, T: Coordinate> Chains<'a, T> {
    fn new(solved: &'a Subproblem<'a, T>, loads: &'a [i64], rows: &'a [PlanRow]) -> Option<Self> {
        let (mut starts, mut start) = (vec![0; loads.len() + 1], 0);
        (1..).zip(rows).for_each(|(end, row)| starts[row.hole as usize + 1] = end);
        for noted in &mut starts {
            start = max(start, (*noted).into());
            *noted = start as u32;
        }
        let (cheapest, most_saved) = (T::ZERO, T::ZERO);
        let mut chains = Self { solved, loads, rows, starts, cheapest, most_saved };
        if (0..solved.terms.len()).any(|index| chains.is_forced(index)) {
            let with_room = (0..solved.terms.len()).filter(|&index| chains.has_room(index));
            chains.cheapest = with_room.map(|it| solved.terms(it).cost).fold(T::ZERO, T::lesser);
            let walk = |&PlanRow { mouse: from, hole: to, .. }: &PlanRow| {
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

    /// The charge of each supply point. Every step of a chain is shortened by the fraction
    /// `leeway`.
    fn charges(&self, leeway: T) -> Vec<T::Exact> {
        let lowered = |value: T| value.exact_minus((value * leeway).magnitude());
        // A forced point starts so low that no chain from it lifts a point with room above its
        // cost.
        let lowest = lowered(self.cheapest) + lowered(-self.most_saved);
        let start = |index: usize| {
            if self.is_forced(index) { lowest } else { lowered(self.solved.terms(index).cost) }
        };
        let mut charges = Vec::with_capacity(self.loads.len());
        charges.extend((0..self.solved.terms.len()).map(start));
        charges.resize(self.loads.len(), T::Exact::default());
        // The two directions are independent, so the processor overlaps them in one loop.
        let (mut leftward, len) = (charges.clone(), charges.len());
        for (right, left) in (0..len).zip((0..len).rev()) {
            self.raise(&mut charges, right, (self.starts[right] as usize).wrapping_sub(1), leeway);
            self.raise(&mut leftward, left, self.starts[left + 1] as usize, leeway);
        }
        charges
            .iter_mut()
            .zip(leftward)
            .for_each(|(charge, other)| *charge = charge.greater(other));
        charges
    }

    /// Raises the charge of a supply point by what the demand of a row would save by moving there.
    #[inline(always)]
    fn raise(&self, charges: &mut [T::Exact], index: usize, row: usize, leeway: T) {
        let Subproblem { demand, supply, ranks, .. } = self.solved;
        let Some(&PlanRow { mouse: from, hole: to, .. }) = self.rows.get(row) else { return };
        let (start, rank) = (demand[from as usize].position, ranks.in_points[index]);
        let (here, there) = (supply[to as usize].position, supply[index].position);
        // Usually the move is a longer walk to a point that is charged no less, and so cannot raise
        // that charge. Testing for this first is faster on doubles, but slower on integers.
        let is_real = T::ZERO.as_integer().is_none();
        let is_further = (start - here).magnitude() < (start - there).magnitude();
        let is_cheaper = charges[index] < charges[to as usize];
        if is_real & is_further & !is_cheaper {
            return;
        }
        let step = (here - there).magnitude();
        let saved = if self.solved.squared {
            let leeway = leeway * (start - here).magnitude() + leeway * (start - there).magnitude();
            shortened(start.squares_apart(here, there), step, leeway)
        } else {
            shortened(exact_distance(start, here) - exact_distance(start, there), step, leeway)
        };
        let raised = charges[to as usize] + saved;
        let is_raised = (rank.floor <= from) & (from < rank.ceiling) & (charges[index] < raised);
        charges[index] = T::Exact::select(is_raised, raised, charges[index]);
    }
}
