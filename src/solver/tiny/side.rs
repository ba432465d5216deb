//! The few mice, or the few holes, in order of position.

use crate::solver::coordinate::Coordinate;

/// The most entries on a side.
pub(super) const MOST: usize = 8;

/// The positions are less than this apart. They are held as doubles, for which vectors have more
/// operations, and all their sums are then still exact.
pub(super) const SPAN: f64 = (1u64 << 44) as f64;

pub(super) struct Side {
    pub len: usize,
    /// By rank, and counted from the lowest position of the problem. The rest is beyond [`SPAN`].
    pub positions: [f64; MOST],
    origins: [u8; MOST],
    ranks: [u8; MOST],
}

impl Side {
    /// Equal positions keep their order.
    #[inline(always)]
    pub fn sorted<T: Coordinate>(positions: &[T], low: i64) -> Self {
        // A key is a position with its index in the low bits. All keys differ, so a key's rank is the
        // number of smaller keys.
        let offset = |index| {
            positions
                .get(index)
                .and_then(|it: &T| it.as_integer())
                .map_or(4 * SPAN as i64, |it| it - low)
        };
        let keys: [i64; MOST] =
            std::array::from_fn(|index| offset(index) * MOST as i64 + index as i64);
        let mut ranks = [0i64; MOST];
        for other in keys {
            ranks.iter_mut().zip(&keys).for_each(|(rank, &key)| *rank += i64::from(other < key));
        }
        let mut side = Self {
            len: positions.len(),
            positions: [0.0; MOST],
            origins: [0; MOST],
            ranks: [0; MOST],
        };
        for index in 0..MOST {
            let rank = ranks[index] as usize % MOST;
            (side.positions[rank], side.origins[rank]) =
                ((keys[index] >> MOST.ilog2()) as f64, index as u8);
            side.ranks[index] = rank as u8;
        }
        side
    }

    #[inline(always)]
    pub fn has_equal_positions(&self) -> bool {
        self.positions.array_windows().fold(false, |any, &[a, b]| any | ((a == b) & (b < SPAN)))
    }

    /// The rank of each entry, in the problem's order.
    pub fn ranks(&self) -> impl Iterator<Item = usize> {
        self.ranks[..self.len].iter().map(|&rank| usize::from(rank) % MOST)
    }

    pub fn rank(&self, origin: usize) -> usize {
        usize::from(self.ranks[origin]) % MOST
    }

    pub fn origin(&self, rank: usize) -> i32 {
        self.origins[rank].into()
    }
}
