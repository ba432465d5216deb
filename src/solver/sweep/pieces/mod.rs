//! A list of pieces in order of slope, for the cost sweep. O(log N) amortized for each operation.
//!
//! 1. `piece` defines a piece, and the two ends of a list.
//! 2. This file keeps the pieces near each end in a short sorted stack.
//! 3. `tree` takes the pieces that a stack spills, and gives them back when a stack is empty.
//!
//! Pieces are inserted anywhere, and taken or added at either end. Most of that work happens near
//! an end, where the stacks are fast. From the tree any length can be taken at once, however many
//! pieces it spans.
//!
//! ```text
//! lowest slope  [top … bottom]  [tree of buckets]  [bottom … top]  highest slope
//! ```

mod piece;
#[cfg(all(test, feature = "cli"))]
mod tests;
mod tree;

pub(super) use piece::{End, Piece};

use crate::solver::coordinate::Exact;
use tree::Tree;

/// The usual `small_bucket`. It decides the order of equal slopes, and with that how many mice stay
/// out where a penalty ties with a walk. So a change here changes released answers.
pub(super) const SMALL_BUCKET: usize = 32;

pub(super) struct Pieces<S> {
    /// One for each [`End`].
    stacks: [Vec<Piece<S>>; 2],
    tree: Option<Box<Tree<S>>>,
    length: i64,
    /// This many pieces go from a stack to the tree at once, and at most this many come back. A
    /// stack holds up to twice as many.
    small_bucket: usize,
}

/// Neighbouring pieces that were taken from a list.
pub(super) enum Taken<S> {
    One(Piece<S>),
    Many(Box<Tree<S>>),
}

impl<S: Exact> Taken<S> {
    /// Calls `visit` with the origin and the length of each piece.
    pub fn for_each(&self, mut visit: impl FnMut(u32, i64)) {
        match self {
            Self::One(piece) => visit(piece.origin, piece.length),
            Self::Many(tree) => tree.for_each(&mut visit),
        }
    }
}

impl<S: Exact> Pieces<S> {
    pub fn new(small_bucket: usize) -> Self {
        Self { stacks: Default::default(), tree: None, length: 0, small_bucket }
    }

    /// The sum of the pieces' lengths.
    pub fn length(&self) -> i64 {
        self.length
    }

    /// The slope at `end`, unless the list is empty.
    #[inline(always)]
    pub fn slope_at(&mut self, end: End) -> Option<S> {
        if self.stacks[end as usize].is_empty() && self.length > 0 {
            self.refill(end, 0);
        }
        self.stacks[end as usize].last().map(|piece| piece.slope)
    }

    /// Inserts a piece of positive length. That is fastest if it belongs near `likely`.
    #[inline(always)]
    pub fn insert(&mut self, likely: End, piece: Piece<S>) {
        self.length += piece.length;
        let belongs_in = |end: End| {
            let bottom = self.stacks[end as usize].first();
            bottom.is_some_and(|bottom| !end.is_nearer(bottom.slope, piece.slope))
        };
        if !belongs_in(likely) {
            if belongs_in(likely.opposite()) {
                return self.insert_in_stack(likely.opposite(), piece);
            } else if let Some(tree) = &mut self.tree {
                return tree.insert(piece);
            }
        }
        self.insert_in_stack(likely, piece);
    }

    /// Takes `length` units from `end`, and hands them to `receive`, the nearest to `end` first.
    #[inline(always)]
    pub fn take(&mut self, end: End, mut length: i64, mut receive: impl FnMut(Taken<S>)) {
        assert!(length <= self.length, "the list holds what is taken from it");
        self.length -= length.max(0);
        while length > 0 {
            let stack = &mut self.stacks[end as usize];
            if let Some(top) = stack.last_mut() {
                let piece = Piece { length: top.length.min(length), ..*top };
                (top.length, length) = (top.length - piece.length, length - piece.length);
                let is_used_up = top.length == 0;
                stack.truncate(stack.len() - usize::from(is_used_up));
                receive(Taken::One(piece));
            } else if let Some(tree) = self.refill(end, length) {
                length -= tree.length;
                receive(Taken::Many(tree));
            }
        }
    }

    /// Adds pieces beyond all others at `end`, after adding `shift` to their slopes.
    #[inline(always)]
    pub fn push(&mut self, end: End, taken: Taken<S>, shift: S) {
        match taken {
            Taken::One(piece) => {
                self.length += piece.length;
                self.stacks[end as usize].push(piece.shifted(shift));
                self.limit_stack(end);
            }
            Taken::Many(tree) => self.push_tree(end, tree.shifted(shift)),
        }
    }

    fn push_tree(&mut self, end: End, tree: Box<Tree<S>>) {
        self.length += tree.length;
        let stack = &mut self.stacks[end as usize];
        let stack_as_tree = Tree::bucket(flip_if_low(end, stack).to_vec());
        stack.clear();
        self.tree = Tree::join(end, Some(tree), Tree::join(end, stack_as_tree, self.tree.take()));
    }

    #[inline(always)]
    fn insert_in_stack(&mut self, end: End, piece: Piece<S>) {
        let stack = &mut self.stacks[end as usize];
        let mut slot = stack.len();
        stack.push(piece);
        while slot > 0 && end.is_nearer(stack[slot - 1].slope, piece.slope) {
            stack[slot] = stack[slot - 1];
            slot -= 1;
        }
        stack[slot] = piece;
        self.limit_stack(end);
    }

    #[inline(always)]
    fn limit_stack(&mut self, end: End) {
        if self.stacks[end as usize].len() > 2 * self.small_bucket {
            self.spill(end);
        }
    }

    #[inline(never)]
    fn spill(&mut self, end: End) {
        let stack = &mut self.stacks[end as usize];
        let bottom_half = flip_if_low(end, &mut stack[..self.small_bucket]);
        match &mut self.tree {
            Some(tree) => tree.extend(end, bottom_half),
            None => self.tree = Tree::bucket(bottom_half.to_vec()),
        }
        stack.drain(..self.small_bucket);
    }

    /// Fills the empty stack at `end`. It may skip up to `length` units, and returns the skipped
    /// pieces.
    #[inline(never)]
    fn refill(&mut self, end: End, length: i64) -> Option<Box<Tree<S>>> {
        let [stack, other] = end.orient(self.stacks.each_mut());
        let Some(mut tree) = self.tree.take() else {
            stack.extend(other.drain(..other.len().div_ceil(2)).rev());
            return None;
        };
        if tree.length <= length {
            return Some(tree);
        }
        let split = tree.split(end, length, self.small_bucket);
        self.tree = split.after;
        stack.extend(split.bucket);
        stack.sort_unstable_by(Piece::order);
        flip_if_low(end, stack);
        split.before
    }
}

/// Turns the order of the stack at `end` into ascending order, and back again.
fn flip_if_low<S>(end: End, pieces: &mut [Piece<S>]) -> &[Piece<S>] {
    if end == End::Low {
        pieces.reverse();
    }
    pieces
}
