//! Turns sorted demand and supply into single units, without a branch that depends on the data.

use super::cpu::{in_batches, max};
use super::entry::Entry;

/// How many units are laid out at a time; the buffer stays in the L1 cache.
const BLOCK: usize = 256;

/// Calls `visit` in order with each entry and its index, once for every unit of its amount.
///
/// A loop per entry would mispredict its exit. Instead each entry marks where its units start,
/// and a running maximum fills in the rest.
#[inline(always)]
pub(super) fn for_each_unit<E: Entry>(
    line: &mut [E],
    mut trim: impl FnMut(usize, i64) -> i64,
    mut visit: impl FnMut(u32, E),
) {
    let mut marks = [0; BLOCK];
    let (mut next_entry, mut next_unit, mut current) = (0, 0, 0);
    while next_entry < line.len() || next_unit > 0 {
        while next_unit < BLOCK && next_entry < line.len() {
            let amount = trim(next_entry, line[next_entry].amount());
            line[next_entry].keep_trimmed(amount);
            marks[next_unit] = next_entry as i64;
            next_unit += amount.unsigned_abs() as usize;
            next_entry += 1;
        }
        let ready = next_unit.min(BLOCK);
        // Marks left from earlier blocks are smaller than `current`, so they need no clearing.
        let read = |mark| {
            current = max(current, mark);
            (current as u32, line[current as usize])
        };
        in_batches(&marks[..ready], read, |(index, entry)| visit(index, entry));
        next_unit -= ready;
    }
}
