//! Lays two ranked sides on one line, for the heap sweep. O(N).

use crate::solver::coordinate::Coordinate;
use crate::solver::cpu::select;
use crate::solver::line::{AmountOnly, LinePoint};
use crate::solver::rules::ranks::Ranks;
use crate::solver::rules::sides::SidePoint;

pub(super) struct MergedLine<T> {
    pub line: Vec<LinePoint<T, AmountOnly>>,
    /// For each point, its index in the supply. A demand point has the index of the next supply
    /// point.
    pub origins: Vec<u32>,
}

impl<T: Coordinate> MergedLine<T> {
    pub fn new(demand: &[SidePoint<T>], supply: &[SidePoint<T>], ranks: &Ranks) -> Self {
        let mut are_supply = vec![false; demand.len() + supply.len()];
        for (index, rank) in ranks.in_points.iter().enumerate() {
            are_supply[index + rank.before as usize] = true;
        }
        let (whole, past_the_end, mut passed) = (ranks.demand_units, SidePoint::default(), 0);
        let next = |(index, is_supply): (usize, bool)| {
            let point = select(is_supply, supply.get(passed), demand.get(index - passed));
            let &SidePoint { position, amount, .. } = point.unwrap_or(&past_the_end);
            let payload = AmountOnly(select(is_supply, -amount.min(whole), amount));
            let origin = passed as u32;
            passed += usize::from(is_supply);
            (LinePoint { position, payload }, origin)
        };
        let (line, origins) = are_supply.into_iter().enumerate().map(next).unzip();
        Self { line, origins }
    }
}
