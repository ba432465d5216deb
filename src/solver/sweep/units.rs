//! Turns sorted demand and supply into single units, with few branches that depend on the data.

/// How many units are laid out before they are visited. A larger buffer is no faster, and clearing
/// it slows down tiny problems.
const BLOCK: usize = 64;

/// This many copies of a unit are always written, so that most points need no loop.
const WIDE: usize = 4;

/// Shows `visit` all units in order, a block at a time. `units_of` gives a point's unit, and how
/// many copies of it the point has.
#[inline(always)]
pub(crate) fn in_blocks<P, U: Copy + Default>(
    points: &mut [P],
    mut units_of: impl FnMut(usize, &mut P) -> (U, usize),
    mut visit: impl FnMut(&[U]),
) {
    let (mut block, mut len) = ([U::default(); BLOCK + WIDE], 0);
    for (index, point) in points.iter_mut().enumerate() {
        let (unit, mut count) = units_of(index, point);
        block[len % BLOCK..][..WIDE].fill(unit);
        if count > WIDE || len + count >= BLOCK {
            (len, count) = overflow(&mut block, len, count, &mut visit);
        }
        len += count;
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

/// For each of `len` units, the index of the amount that it belongs to.
#[inline(never)]
pub(crate) fn owners(amounts: impl Iterator<Item = i64>, len: usize) -> Vec<u32> {
    let (mut owners, mut start) = (vec![0; len + WIDE], 0);
    for (index, amount) in amounts.enumerate() {
        write_run::<WIDE>(&mut owners[start..], amount as usize, |_| index as u32);
        start += amount as usize;
    }
    owners.truncate(len);
    owners
}

/// Writes a run of `len` values. It always writes at least `N`, so that most runs need no loop.
#[inline(always)]
pub(crate) fn write_run<const N: usize>(to: &mut [u32], len: usize, value: impl Fn(usize) -> u32) {
    to[..N].copy_from_slice(&std::array::from_fn::<_, N, _>(&value));
    if len > N {
        std::hint::cold_path();
        (0..).zip(&mut to[..len]).for_each(|(at, slot)| *slot = value(at));
    }
}
