//! Sorts a few entries by counting the lesser ones of each. O(N²), but in vectors and unbranched.

use crate::solver::coordinate::Number;
use crate::solver::cpu::accelerated;
use crate::solver::point::Entry;

pub(super) const MAX_LEN: usize = 48;

pub(super) fn sort<E: Entry>(entries: &mut [E]) {
    match entries.len() {
        0 | 1 => {}
        2..=8 => sort_padded::<E, 8>(entries),
        9..=16 => sort_padded::<E, 16>(entries),
        17..=32 => sort_padded::<E, 32>(entries),
        _ => sort_padded::<E, MAX_LEN>(entries),
    }
}

fn sort_padded<E: Entry, const N: usize>(entries: &mut [E]) {
    let mut unsorted = [E::default(); N];
    let mut positions = [E::Position::UNLIMITED; N];
    for (index, &entry) in entries.iter().enumerate() {
        (unsorted[index], positions[index]) = (entry, entry.position());
    }
    let lessers = accelerated(|| {
        let mut lessers = [0usize; N];
        for other in positions {
            for (lesser, &position) in lessers.iter_mut().zip(&positions) {
                *lesser += usize::from(other < position);
            }
        }
        lessers
    });
    let mut equals = [0u8; N];
    for (&entry, &lesser) in unsorted[..entries.len()].iter().zip(&lessers) {
        entries[lesser + usize::from(equals[lesser])] = entry;
        equals[lesser] += 1;
    }
}
