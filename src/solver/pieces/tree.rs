//! A balanced (AVL) tree of unsorted buckets of pieces. O(log N) amortized for each operation.
//!
//! Every slope in a bucket is at most every slope in the next. A bucket may grow to any size, and
//! is halved at its median only when a split has to look inside. So pieces that are never needed
//! in order are never sorted.

use super::piece::{End, Piece};
use crate::solver::coordinate::Exact;

/// A split halves buckets until the one that it ends at has at most this many pieces.
pub(super) const SMALL_BUCKET: usize = if cfg!(test) { 2 } else { 16 };

/// At least one piece.
pub(in crate::solver) struct Tree<S> {
    /// Still to be added to every slope below this node.
    shift: S,
    /// The least slope, with `shift` added.
    least: S,
    /// The sum of the pieces' lengths.
    pub(super) length: i64,
    height: u8,
    node: Node<S>,
}

enum Node<S> {
    Bucket(Vec<Piece<S>>),
    Fork(Box<[Tree<S>; 2]>),
}

/// A tree in three parts, in order from one of its ends.
pub(super) struct Split<S> {
    pub before: Option<Tree<S>>,
    /// A few pieces, unsorted.
    pub bucket: Vec<Piece<S>>,
    pub after: Option<Tree<S>>,
}

impl<S: Exact> Tree<S> {
    pub(super) fn bucket(pieces: Vec<Piece<S>>) -> Option<Self> {
        let least = pieces.iter().map(|piece| piece.slope).reduce(S::lesser)?;
        let length = pieces.iter().map(|piece| piece.length).sum();
        Some(Self { shift: S::default(), least, length, height: 0, node: Node::Bucket(pieces) })
    }

    pub(super) fn shifted(self, by: S) -> Self {
        Self { shift: self.shift + by, least: self.least + by, ..self }
    }

    pub(super) fn insert(&mut self, mut piece: Piece<S>) {
        let mut tree = self;
        loop {
            tree.length += piece.length;
            tree.least = tree.least.lesser(piece.slope);
            piece.slope = piece.slope - tree.shift;
            match &mut tree.node {
                Node::Bucket(pieces) => return pieces.push(piece),
                Node::Fork(halves) => {
                    tree = &mut halves[usize::from(piece.slope >= halves[1].least)]
                }
            }
        }
    }

    /// Calls `visit` with the origin and the length of each piece.
    pub(super) fn for_each(&self, visit: &mut impl FnMut(u32, i64)) {
        match &self.node {
            Node::Bucket(pieces) => pieces.iter().for_each(|it| visit(it.origin, it.length)),
            Node::Fork(halves) => halves.iter().for_each(|half| half.for_each(visit)),
        }
    }

    /// Splits at the bucket that lies `length` units from `end`, or at the last one.
    pub(super) fn split(mut self, end: End, length: i64) -> Split<S> {
        if let Node::Bucket(pieces) = &mut self.node
            && pieces.len() <= SMALL_BUCKET
        {
            pieces.iter_mut().for_each(|piece| *piece = piece.shifted(self.shift));
            return Split { before: None, bucket: std::mem::take(pieces), after: None };
        }
        let [near, far] = self.halves(end);
        if near.length <= length {
            let split = far.split(end, length - near.length);
            Split { before: Self::join(end, Some(near), split.before), ..split }
        } else {
            let split = near.split(end, length);
            Split { after: Self::join(end, split.after, Some(far)), ..split }
        }
    }

    /// Joins two trees, of which `near` has the slopes nearer to `end`.
    pub(super) fn join(end: End, near: Option<Self>, far: Option<Self>) -> Option<Self> {
        match (near, far) {
            (Some(near), Some(far)) if near.height < far.height => {
                Some(far.attach(end.opposite(), near))
            }
            (Some(near), Some(far)) => Some(near.attach(end, far)),
            (near, far) => near.or(far),
        }
    }

    /// Joins `other`, which is at most one level taller, on the side away from `end`.
    fn attach(self, end: End, other: Self) -> Self {
        let fork = |near, far| Self::fork(end.orient([near, far]));
        if self.height <= other.height + 1 {
            return fork(self, other);
        }
        let [near, far] = self.halves(end);
        let far = far.attach(end, other);
        if far.height <= near.height + 1 {
            return fork(near, far);
        }
        // The far half has grown too tall: rotate once, or twice if its inner half is the taller.
        let [inner, outer] = far.halves(end);
        if inner.height <= outer.height {
            return fork(fork(near, inner), outer);
        }
        let [first, second] = inner.halves(end);
        fork(fork(near, first), fork(second, outer))
    }

    fn fork(halves: [Self; 2]) -> Self {
        let [low, high] = &halves;
        Self {
            shift: S::default(),
            least: low.least,
            length: low.length + high.length,
            height: low.height.max(high.height) + 1,
            node: Node::Fork(Box::new(halves)),
        }
    }

    /// The half nearer to `end`, then the other. A bucket must have two pieces or more.
    fn halves(self, end: End) -> [Self; 2] {
        let [low, high] = match self.node {
            Node::Fork(halves) => *halves,
            Node::Bucket(mut low) => {
                let middle = low.len() / 2;
                low.select_nth_unstable_by(middle, Piece::order);
                let high = low.split_off(middle);
                low.shrink_to_fit();
                [low, high].map(|half| Self::bucket(half).expect("each half has a piece"))
            }
        };
        end.orient([low.shifted(self.shift), high.shifted(self.shift)])
    }

    #[cfg(test)]
    pub(super) fn assert_balanced(&self) {
        if let Node::Fork(halves) = &self.node {
            assert!(halves[0].height.abs_diff(halves[1].height) <= 1);
            assert_eq!(self.height, halves[0].height.max(halves[1].height) + 1);
            halves.iter().for_each(Self::assert_balanced);
        }
    }
}
