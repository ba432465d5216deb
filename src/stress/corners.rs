//! The corners of the contest's limits, which random cases almost never reach.
//!
//! A corner has sizes, which say how many mice, holes and places there are, and a layout, which
//! says where they stand.

use std::fmt;

use crate::shapes::{CONTEST_CAPACITY, CONTEST_REACH, CONTEST_SIZE, Generated};

pub(crate) const COUNT: usize = ENOUGH_ROOM.len() * LAYOUTS.len() + ONE_PLACE_SHORT.len();

/// The numbers of mice and of holes, and the capacity of each hole.
type Sizes = (usize, usize, i64);

/// Each of these sizes is combined with each layout.
const ENOUGH_ROOM: [Sizes; 5] = [
    (1, 1, 1),
    (1, CONTEST_SIZE, CONTEST_CAPACITY),
    (CONTEST_SIZE, 1, CONTEST_CAPACITY),
    (CONTEST_SIZE, CONTEST_SIZE, 1),
    (CONTEST_SIZE, CONTEST_SIZE, CONTEST_CAPACITY),
];

/// With these sizes the answer is -1 in any layout.
const ONE_PLACE_SHORT: [Sizes; 2] =
    [(CONTEST_SIZE, 1, CONTEST_CAPACITY - 1), (CONTEST_SIZE, CONTEST_SIZE - 1, 1)];

/// Where the mice stand, and where the holes do.
type Layout = (Placement, Placement);

const LAYOUTS: [Layout; 10] = {
    use Placement::*;
    [
        (LeftEnd, LeftEnd),
        (RightEnd, RightEnd),
        (LeftEnd, RightEnd),
        (RightEnd, LeftEnd),
        (BothEnds, BothEnds),
        (Ascending, Descending),
        (Descending, Ascending),
        (Zero, Ascending),
        (Ascending, Zero),
        // A very long text whose answer depends on its last line. It catches short input buffers.
        (LeftEnd, NearingLeftEnd),
    ]
};

#[derive(Clone, Copy)]
enum Placement {
    LeftEnd,
    NearingLeftEnd,
    RightEnd,
    BothEnds,
    Zero,
    Ascending,
    Descending,
}

impl Placement {
    fn positions(self, count: usize) -> Vec<i64> {
        let step = 2 * CONTEST_REACH / count as i64;
        let position = |index: i64| match self {
            Self::LeftEnd => -CONTEST_REACH,
            Self::NearingLeftEnd => count as i64 - index - CONTEST_REACH,
            Self::RightEnd => CONTEST_REACH,
            Self::BothEnds if index % 2 == 0 => CONTEST_REACH,
            Self::BothEnds => -CONTEST_REACH,
            Self::Zero => 0,
            Self::Ascending => index * step - CONTEST_REACH,
            Self::Descending => CONTEST_REACH - index * step,
        };
        (0..count as i64).map(position).collect()
    }

    fn words(self) -> &'static str {
        match self {
            Self::LeftEnd => "at -10^9",
            Self::NearingLeftEnd => "ever nearer to -10^9",
            Self::RightEnd => "at 10^9",
            Self::BothEnds => "at both ends",
            Self::Zero => "at 0",
            Self::Ascending => "ascending",
            Self::Descending => "descending",
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Corner(Sizes, Layout);

pub(super) fn all() -> impl Iterator<Item = Corner> + Clone {
    let with_room = ENOUGH_ROOM.map(|sizes| LAYOUTS.map(|layout| Corner(sizes, layout)));
    let short = ONE_PLACE_SHORT.map(|sizes| Corner(sizes, LAYOUTS[0]));
    with_room.into_iter().flatten().chain(short)
}

impl Corner {
    pub fn case(self) -> Generated {
        let Self((n, m, capacity), (mice, holes)) = self;
        Generated {
            mice: mice.positions(n),
            holes: holes.positions(m),
            capacities: vec![capacity; m],
        }
    }
}

impl fmt::Display for Corner {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self((_, _, capacity), (mice, holes)) = self;
        write!(out, "capacity {capacity}, mice {}, holes {}", mice.words(), holes.words())
    }
}
