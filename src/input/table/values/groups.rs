//! Numbers the groups of both sides by their cells.

use std::collections::HashMap;
use std::ptr;

use crate::input::table::distinct::Distinct;
use crate::input::table::layout::list;
use crate::input::table::side::TableSide;
use crate::number::Number;

#[derive(Default)]
pub(crate) struct Groups {
    /// The group of each row, for the mice and then for the holes. Empty without groups.
    pub numbers: [Vec<i32>; 2],
    pub names: Vec<String>,
}

impl Groups {
    pub fn new(sides: &[TableSide<'_>; 2]) -> Self {
        let columns = (0..sides[0].columns.groups.len()).map(|at| Self::of_column(sides, at));
        columns.reduce(Self::crossed).unwrap_or_default()
    }

    /// The groups by a single column. `at` is its index among the `--group` columns.
    fn of_column(sides: &[TableSide<'_>; 2], at: usize) -> Self {
        let [mut mice, holes] =
            sides.each_ref().map(|side| Distinct::cells(side.rows(), side.columns.groups[at]));
        let respellings = respellings(sides, [&mice, &holes], at);
        let cells = holes.values.iter().map(|cell| *respellings.get(cell).unwrap_or(cell));
        let holes = mice.include(cells, holes.numbers);
        let names = mice.values.into_iter().map(Into::into).collect();
        Self { numbers: [mice.numbers, holes], names }
    }

    /// Combines two groupings. Each pair of groups that occurs in a row becomes one group.
    fn crossed(self, other: Self) -> Self {
        let [mut mice, holes] = [0, 1].map(|side| {
            let (first, second) = (&self.numbers[side], &other.numbers[side]);
            Distinct::new(first.len(), |row| (first[row], second[row]))
        });
        let holes = mice.include(holes.values, holes.numbers);
        let name = |(first, second): (i32, i32)| {
            format!("{}, {}", self.names[first as usize], other.names[second as usize])
        };
        Self { numbers: [mice.numbers, holes], names: mice.values.into_iter().map(name).collect() }
    }

    /// Names the groups that have mice but no holes, since the holes may spell them differently.
    pub fn note(&self) -> Option<String> {
        let mut has_holes = vec![false; self.names.len()];
        self.numbers[1].iter().for_each(|&group| has_holes[group as usize] = true);
        let alone = self.names.iter().zip(has_holes).filter(|&(_, has_holes)| !has_holes);
        let alone = list(alone.map(|(name, _)| format!("{name:?}")), ", ");
        (!alone.is_empty()).then(|| format!("no hole is in the group {alone}"))
    }
}

/// Maps the holes' spelling of each number in a group column to the mice's, such as `1` to `1.0`.
/// The map is empty if one table spells a number in two ways, since its cells are then codes.
fn respellings<'a>(
    sides: &'a [TableSide<'_>; 2],
    cells: [&Distinct<&'a str>; 2],
    at: usize,
) -> HashMap<&'a str, &'a str> {
    if ptr::eq(sides[0].table, sides[1].table) {
        return HashMap::new();
    }
    let spellings = |side: &'a TableSide<'_>, cells: &Distinct<&'a str>| {
        let skipped = side.skipped.iter().map(|&index| side.table.grid.row(index as usize));
        let skipped = skipped.map(|row| row.cell(side.columns.groups[at]));
        let mut by_number = HashMap::new();
        for cell in cells.values.iter().copied().chain(skipped) {
            let number = Number::parse(&cell.replace(',', ".")).exact();
            if number.is_some_and(|number| *by_number.entry(number).or_insert(cell) != cell) {
                return None;
            }
        }
        Some(by_number)
    };
    let (mice, holes) =
        spellings(&sides[0], cells[0]).zip(spellings(&sides[1], cells[1])).unwrap_or_default();
    holes.into_iter().filter_map(|(number, cell)| Some((cell, *mice.get(&number)?))).collect()
}
