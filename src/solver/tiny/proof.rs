//! The crowd and the potentials of a tiny plan. `rules/subproblem/potentials.rs` explains the
//! charges. Here a set of entries is a bit for each rank.

use super::pairs::{NO_HOLE, Pairs, Reach};
use super::side::MOST;
use crate::solver::coordinate::Arithmetic;
use crate::solver::cpu::select;

/// The potentials of the mice and of the holes, and the mice of the crowd, each by rank.
pub(super) struct Proof {
    pub mice: [f64; MOST],
    pub holes: [f64; MOST],
    pub crowd: u32,
}

/// A unit of demand and the supply that it takes.
#[derive(Clone, Copy, Default)]
struct Row {
    demand: usize,
    from: f64,
    to: f64,
}

#[inline(always)]
pub(super) fn find(pairs: &Pairs<'_>, reach: Reach) -> Proof {
    let (mice, holes) = (&pairs.mice.positions, &pairs.holes.positions);
    let (crowd, full) = if pairs.placed < pairs.mice.len { crowd(pairs, reach) } else { (0, 0) };
    let mut proof = Proof { mice: [0.0; MOST], holes: [0.0; MOST], crowd };
    // In the rest the mice are the demand, and in the crowd the holes are.
    let (mut rows, mut lens) = ([[Row::default(); MOST + 1]; 2], [0; 2]);
    for (mouse, &hole) in pairs.hole_of.iter().enumerate() {
        let (in_crowd, rank) = (crowd >> mouse & 1 == 1, usize::from(hole) % MOST);
        rows[0][lens[0]] = Row { demand: mouse, from: mice[mouse], to: holes[rank] };
        rows[1][lens[1]] = Row { demand: rank, from: holes[rank], to: mice[mouse] };
        lens[usize::from(in_crowd)] += usize::from(hole != NO_HOLE);
    }
    charge(&rows[0][..lens[0]], holes, !full, reach, &mut proof.mice, &mut proof.holes);
    if crowd != 0 {
        let mirrored = Reach { down: reach.up, up: reach.down };
        charge(&rows[1][..lens[1]], mice, crowd, mirrored, &mut proof.holes, &mut proof.mice);
    }
    proof
}

/// The mice that stay out or hold a place that the crowd reaches, and the holes of those places.
#[inline(always)]
fn crowd(Pairs { mice, holes, hole_of, .. }: &Pairs<'_>, reach: Reach) -> (u32, u32) {
    let mut reached = [0u64; MOST];
    for (hole, &at) in holes.positions.iter().enumerate() {
        reached
            .iter_mut()
            .zip(&mice.positions)
            .for_each(|(set, &from)| *set |= u64::from(reach.allows(from, at)) << hole);
    }
    // A mouse that stays out takes the hole past the end, which is full from the start.
    let (mut crowd, mut full) = (0, 1 << MOST);
    loop {
        let known = full;
        for mouse in 0..mice.len.min(MOST) {
            let joins = full >> hole_of[mouse].min(MOST as u8) & 1 == 1;
            (crowd, full) =
                (crowd | u32::from(joins) << mouse, full | select(joins, reached[mouse] as u32, 0));
        }
        if full == known {
            return (crowd, full);
        }
    }
}

/// Writes the potentials of one part, whose supply is the set `own`.
#[inline(always)]
fn charge(
    rows: &[Row],
    supply: &[f64; MOST],
    own: u32,
    reach: Reach,
    of_demand: &mut [f64; MOST],
    of_supply: &mut [f64; MOST],
) {
    // What the demand of a row would offer for supply at another position.
    let offer = |row: &Row, potential: f64, at: f64| {
        if reach.allows(row.from, at) { potential - (row.from - at).abs() } else { 0.0 }
    };
    let mut potentials = [0.0; MOST];
    let (mut left, mut right) = ((Row::default(), 0.0), (Row::default(), 0.0));
    for (forward, backward) in (0..rows.len()).zip((0..rows.len()).rev()) {
        for (index, (neighbour, potential)) in [(forward, &mut left), (backward, &mut right)] {
            let row = rows[index];
            *potential =
                (row.from - row.to).abs() + offer(neighbour, *potential, row.to).greater(0.0);
            (*neighbour, potentials[index]) = (row, potentials[index].greater(*potential));
        }
    }
    let mut charges = [0.0; MOST];
    for (row, &potential) in rows.iter().zip(&potentials) {
        of_demand[row.demand] = potential;
        charges
            .iter_mut()
            .zip(supply)
            .for_each(|(it, &at)| *it = it.greater(offer(row, potential, at)));
    }
    for (rank, potential) in of_supply.iter_mut().enumerate() {
        *potential -= charges[rank] * f64::from(own >> rank & 1);
    }
}
