//! Turns sorted demand and supply into single units, with few branches that depend on the data.

/// How many units are laid out before they are visited; the buffer stays in the L1 cache.
const BLOCK: usize = 128;

/// This many copies of a unit are always written, so that most points need no loop.
const WIDE: usize = 4;

/// `units_of` gives a point's unit, and how many it has. `visit` gets them all, in order.
#[inline(always)]
pub(super) fn in_blocks<P, U: Copy + Default>(
    points: &mut [P],
    mut units_of: impl FnMut(usize, &mut P) -> (U, usize),
    mut visit: impl FnMut(&[U]),
) {
    let (mut block, mut len) = ([U::default(); BLOCK + WIDE], 0);
    let mut lay_out = |mut len: usize, (unit, mut count): (U, usize)| {
        block[len % BLOCK..][..WIDE].fill(unit);
        if count > WIDE || len + count >= BLOCK {
            (len, count) = overflow(&mut block, len, count, &mut visit);
        }
        len + count
    };
    // As `in_batches` does.
    let (batches, rest) = points.as_chunks_mut();
    let rest_start = 4 * batches.len();
    for ([a, b, c, d], at) in batches.iter_mut().zip((0..).step_by(4)) {
        let batch =
            [units_of(at, a), units_of(at + 1, b), units_of(at + 2, c), units_of(at + 3, d)];
        for units in batch {
            len = lay_out(len, units);
        }
    }
    for (point, at) in rest.iter_mut().zip(rest_start..) {
        len = lay_out(len, units_of(at, point));
    }
    visit(&block[..len]);
}

/// Writes the rest of `count` units that start at `len`, visiting each block that fills. Returns
/// where the last few start, and how many they are.
#[cold]
fn overflow<U: Copy>(
    block: &mut [U; BLOCK + WIDE],
    mut len: usize,
    mut count: usize,
    visit: &mut impl FnMut(&[U]),
) -> (usize, usize) {
    let unit = block[len];
    while count > WIDE || len + count >= BLOCK {
        let step = count.min(WIDE);
        (len, count) = (len + step, count - step);
        if len >= BLOCK {
            visit(&block[..std::mem::take(&mut len)]);
        }
        block[len..][..WIDE].fill(unit);
    }
    (len, count)
}
