//! Reads how much each row stands for, and turns it into the solver's counts and capacities.

use anyhow::{Context, Result, anyhow, ensure};

use super::groups::Groups;
use crate::input::table::settings::{AmountSettings, Ratio};
use crate::input::table::side::TableSide;
use crate::model::Counting;
use crate::number::weights::{self, Counted};
use crate::number::{Decimal, Number, OwnedRules};

/// No weight may be above this, and some weight of each side must be at least its inverse.
const HEAVIEST: f64 = 1e150;

pub(crate) struct Amounts {
    /// The counts of the mice, and the capacities of the holes. Empty means 1 each.
    pub sides: [Vec<i64>; 2],
    pub counting: Counting,
}

/// Also adds the rules that the settings imply.
pub(crate) fn read(
    sides: &[TableSide<'_>; 2],
    groups: &Groups,
    settings: &AmountSettings,
    rules: &mut OwnedRules<Decimal>,
) -> Result<Amounts> {
    if settings.full {
        return Ok(full(sides.each_ref().map(|side| side.rows.len()), groups, settings, rules));
    }
    let whole = |at: usize| match (at, settings.capacity) {
        (1, Some(capacity)) => Ok(vec![capacity; sides[1].rows.len()]),
        _ => {
            let ratio = if at == 0 { settings.ratio.most } else { 1 };
            sides[at].amounts(ratio).context(sides[at].table.name.clone())
        }
    };
    if !settings.has_weights() {
        let counts = whole(0)?;
        if let Ratio { least: Some(least @ 1..), most } = settings.ratio {
            let count = |row| counts.get(row).map_or(1, |count| count / most);
            rules.least_counts = (0..sides[0].rows.len()).map(|row| count(row) * least).collect();
        }
        return Ok(Amounts { sides: [counts, whole(1)?], counting: Counting::Whole });
    }
    let weights = |at: usize| {
        let side = &sides[at];
        let weights = match side.columns.amount.filter(|_| settings.weights[at].is_some()) {
            Some(column) => side.numbers(column, "a weight from 0 to 1e150", weight)?,
            None => {
                let amounts = whole(at)?;
                let is_limited = !amounts.contains(&i64::MAX);
                ensure!(
                    is_limited || (at == 1 && !settings.normalize),
                    "{}: an unlimited amount has no share of the sum",
                    side.table.name
                );
                let amount = |row| Decimal::new(amounts.get(row).copied().unwrap_or(1), 0);
                (0..side.rows.len()).map(amount).collect()
            }
        };
        check_some_weight(side, &weights).map(|()| weights)
    };
    let weights = [weights(0)?, weights(1)?];
    let Counted { sides: [counts, mut capacities], max_placed, unit } =
        weights::count(&weights, &groups.numbers, settings.max_placed, settings.normalize)
            .map_err(|it| anyhow!(it))?;
    ensure!(
        !(unit.is_rounded && settings.minimizes_longest),
        "the weights must be rounded, and a sliver of weight could then decide --minimize-longest; give fewer digits"
    );
    let unlimited =
        capacities.iter_mut().zip(&weights[1]).filter(|(_, it)| **it == Decimal::new(i64::MAX, 0));
    unlimited.for_each(|(capacity, _)| *capacity = i64::MAX);
    rules.max_placed = max_placed;
    Ok(Amounts { sides: [counts, capacities], counting: Counting::Weights(unit) })
}

fn weight(number: Number) -> Option<Decimal> {
    number.decimal().filter(|weight| !weight.is_negative() && weight.real() <= HEAVIEST)
}

fn check_some_weight(side: &TableSide<'_>, weights: &[Decimal]) -> Result<()> {
    let numbers = || side.rows().map(|row| row.number());
    let rows = numbers().min().zip(numbers().max());
    let (first, last) =
        rows.with_context(|| format!("{}: no row has a weight", side.table.name))?;
    ensure!(
        weights.iter().any(|weight| weight.real() >= 1.0 / HEAVIEST),
        "{}: all weights from row {first} to row {last} are 0, or below 1e-150",
        side.table.name
    );
    Ok(())
}

/// Every row needs one partner and may have any number, and a mouse that is not used costs nothing.
fn full(
    [mice, holes]: [usize; 2],
    groups: &Groups,
    settings: &AmountSettings,
    rules: &mut OwnedRules<Decimal>,
) -> Amounts {
    let least = |side: usize, [len, others]: [usize; 2]| {
        let mut has_others = vec![false; groups.names.len()];
        groups.numbers[1 - side].iter().for_each(|&group| has_others[group as usize] = true);
        let has_partner = |row| {
            groups.numbers[side].get(row).map_or(others > 0, |&it: &i32| has_others[it as usize])
        };
        (0..len).map(|row| i64::from(has_partner(row) || !settings.allow_partial)).collect()
    };
    (rules.least_counts, rules.least_loads) = (least(0, [mice, holes]), least(1, [holes, mice]));
    rules.penalties = vec![Decimal::default()];
    let any_number = |len: usize, others: usize| vec![others.max(1) as i64; len];
    Amounts { sides: [any_number(mice, holes), any_number(holes, mice)], counting: Counting::Sets }
}
