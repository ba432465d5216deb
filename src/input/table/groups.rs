//! Numbers the groups of both sides by their cells.

use std::collections::{HashMap, HashSet};

use super::layout::list;
use super::side::TableSide;
use crate::number::Number;

#[derive(Default)]
pub(super) struct Groups {
    /// Of the mice, and of the holes. Empty without groups.
    pub numbers: [Vec<i32>; 2],
    pub names: Vec<String>,
}

impl Groups {
    pub fn new(sides: &[TableSide<'_>; 2]) -> Self {
        let (mut groups, mut known) = (Self::default(), HashMap::new());
        let respellings: Vec<_> =
            (0..sides[0].columns.groups.len()).map(|at| respellings(sides, at)).collect();
        for (side, numbers) in sides.iter().zip(&mut groups.numbers) {
            for row in side.rows().take_while(|_| !side.columns.groups.is_empty()) {
                let cells: Vec<&str> = (side.columns.groups.iter().zip(&respellings))
                    .map(|(&at, others)| others.get(row.cell(at)).copied().unwrap_or(row.cell(at)))
                    .collect();
                numbers.push(*known.entry(cells).or_insert_with_key(|cells| {
                    groups.names.push(cells.join(", "));
                    groups.names.len() as i32 - 1
                }));
            }
        }
        groups
    }

    /// Names the groups with mice and no holes, which may be spelled in two ways.
    pub fn note(&self) -> Option<String> {
        let mut has_holes = vec![false; self.names.len()];
        self.numbers[1].iter().for_each(|&group| has_holes[group as usize] = true);
        let alone = self.names.iter().zip(has_holes).filter(|&(_, has_holes)| !has_holes);
        let alone = list(alone.map(|(name, _)| format!("{name:?}")), ", ");
        (!alone.is_empty()).then(|| format!("no hole is in the group {alone}"))
    }
}

/// For one of the columns of groups: how the mice spell each number of the holes, such as `1.0`
/// for `1`. It is empty if one table has two spellings of a number, since they are then codes.
fn respellings<'a>(sides: &[TableSide<'a>; 2], group: usize) -> HashMap<&'a str, &'a str> {
    let spellings = |side: &TableSide<'a>| {
        let cells: HashSet<&str> =
            side.table.rows().map(|row| row.cell(side.columns.groups[group])).collect();
        let mut by_number = HashMap::new();
        for cell in cells {
            let number = Number::parse(&cell.replace(',', ".")).exact();
            if number.is_some_and(|number| by_number.insert(number, cell).is_some()) {
                return None;
            }
        }
        Some(by_number)
    };
    let (mice, holes) = spellings(&sides[0]).zip(spellings(&sides[1])).unwrap_or_default();
    holes.into_iter().filter_map(|(number, cell)| Some((cell, *mice.get(&number)?))).collect()
}
