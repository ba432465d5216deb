//! Numbers the groups of both sides by their cells.

use super::spellings::respellings;
use crate::console::cut;
use crate::input::table::distinct::Distinct;
use crate::input::table::layout::list;
use crate::input::table::settings::Settings;
use crate::input::table::side::TableSide;

#[derive(Default)]
pub(crate) struct Groups {
    /// The group of each row, for the mice and then for the holes. Empty without groups.
    pub numbers: [Vec<i32>; 2],
    pub names: Vec<String>,
}

impl Groups {
    pub fn new(sides: &[TableSide<'_>; 2], settings: &Settings) -> Self {
        let columns =
            (0..sides[0].columns.groups.len()).map(|at| Self::of_column(sides, at, settings));
        columns.reduce(Self::crossed).unwrap_or_default()
    }

    /// The groups by a single column. `at` is its index among the columns of groups.
    fn of_column(sides: &[TableSide<'_>; 2], at: usize, settings: &Settings) -> Self {
        let [mut mice, holes] =
            sides.each_ref().map(|side| Distinct::cells(side.rows(), side.columns.groups[at]));
        let respellings = respellings(sides, [&mice, &holes], at, settings);
        let cells = holes.values.iter().map(|cell| *respellings.get(cell).unwrap_or(cell));
        let holes = mice.include(cells, holes.numbers);
        let names = mice.values.into_iter().map(|name| cut(name).into()).collect();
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
