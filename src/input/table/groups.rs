//! Numbers the groups of both sides by the text of their cells.

use std::collections::HashMap;

use super::layout::list;
use super::side::TableSide;

#[derive(Default)]
pub(super) struct Groups {
    /// Of the mice, and of the holes. Empty without groups.
    pub numbers: [Vec<i32>; 2],
    pub names: Vec<String>,
}

impl Groups {
    pub fn new(sides: &[TableSide<'_>; 2]) -> Self {
        let (mut groups, mut known) = (Self::default(), HashMap::new());
        for (side, numbers) in sides.iter().zip(&mut groups.numbers) {
            for row in side.rows().take_while(|_| !side.columns.groups.is_empty()) {
                let cells: Vec<&str> = side.columns.groups.iter().map(|&at| row.cell(at)).collect();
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
