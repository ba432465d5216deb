//! A balanced (AVL) tree of unsorted buckets of pieces. O(log N) amortized for each operation.
//!
//! Every slope in a bucket is at most every slope in the next. A bucket may grow to any size, and
//! is halved at its median only when a split has to look inside. So pieces that are never needed
//! in order are never sorted.

use super::piece::{End, Piece};
use crate::solver::coordinate::Exact;

/// A tree holds at least one piece, except while a node is being rebuilt.
#[derive(Default)]
pub(in crate::solver::sweep) struct Tree<S> {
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
    Fork([Box<Tree<S>>; 2]),
}

impl<S> Default for Node<S> {
    fn default() -> Self {
        Self::Bucket(Vec::new())
    }
}

/// A tree in three parts, in order from one of its ends.
pub(super) struct Split<S> {
    pub before: Option<Box<Tree<S>>>,
    /// A few pieces, unsorted.
    pub bucket: Vec<Piece<S>>,
    pub after: Option<Box<Tree<S>>>,
}

impl<S: Exact> Tree<S> {
    pub(super) fn bucket(pieces: Vec<Piece<S>>) -> Option<Box<Self>> {
        let least = pieces.iter().map(|piece| piece.slope).reduce(S::lesser)?;
        let length = pieces.iter().map(|piece| piece.length).sum();
        let node = Node::Bucket(pieces);
        Some(Box::new(Self { shift: S::default(), least, length, height: 0, node }))
    }

    pub(super) fn shifted(mut self: Box<Self>, by: S) -> Box<Self> {
        (self.shift, self.least) = (self.shift + by, self.least + by);
        self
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

    /// Adds `sorted`, whose slopes ascend and lie beyond all others at `end`, to the bucket there.
    pub(super) fn extend(&mut self, end: End, sorted: &[Piece<S>]) {
        let Some(first) = sorted.first() else { return };
        let length: i64 = sorted.iter().map(|piece| piece.length).sum();
        let (least, mut shift, mut tree) = (first.slope, S::default(), self);
        loop {
            tree.length += length;
            tree.least = tree.least.lesser(least + shift);
            shift = shift - tree.shift;
            match &mut tree.node {
                Node::Bucket(pieces) => {
                    return pieces.extend(sorted.iter().map(|it| it.shifted(shift)));
                }
                Node::Fork(halves) => tree = &mut halves[end as usize],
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

    /// Empties the tree, and splits it at the bucket that lies `length` units from `end`. The tree
    /// must be longer than `length`. Buckets are halved until the bucket at the split has at most
    /// `small_bucket` pieces.
    pub(super) fn split(&mut self, end: End, length: i64, small_bucket: usize) -> Split<S> {
        if let Node::Bucket(pieces) = &mut self.node
            && pieces.len() <= small_bucket
        {
            pieces.iter_mut().for_each(|piece| *piece = piece.shifted(self.shift));
            return Split { before: None, bucket: std::mem::take(pieces), after: None };
        }
        let [mut near, mut far] = self.take_halves(end);
        if near.length <= length {
            let split = far.split(end, length - near.length, small_bucket);
            Split { before: Self::join(end, Some(near), split.before), ..split }
        } else {
            let split = near.split(end, length, small_bucket);
            Split { after: Self::join(end, split.after, Some(far)), ..split }
        }
    }

    /// Joins two trees, of which `near` has the slopes nearer to `end`.
    pub(super) fn join(
        end: End,
        near: Option<Box<Self>>,
        far: Option<Box<Self>>,
    ) -> Option<Box<Self>> {
        match (near, far) {
            (Some(near), Some(far)) if near.height < far.height => {
                Some(far.attach(end.opposite(), near))
            }
            (Some(near), Some(far)) => Some(near.attach(end, far)),
            (near, far) => near.or(far),
        }
    }

    /// Joins `other`, which is at most one level taller, on the side away from `end`.
    fn attach(mut self: Box<Self>, end: End, other: Box<Self>) -> Box<Self> {
        if self.height <= other.height + 1 {
            return Box::<Self>::default().with_halves(end, self, other);
        }
        let [near, far] = self.take_halves(end);
        let mut far = far.attach(end, other);
        if far.height <= near.height + 1 {
            return self.with_halves(end, near, far);
        }
        // The far half has grown too tall: rotate once, or twice if its inner half is the taller.
        let [mut inner, outer] = far.take_halves(end);
        if inner.height <= outer.height {
            return self.with_halves(end, far.with_halves(end, near, inner), outer);
        }
        let [first, second] = inner.take_halves(end);
        self.with_halves(
            end,
            inner.with_halves(end, near, first),
            far.with_halves(end, second, outer),
        )
    }

    /// Makes an empty node a fork. Rebuilding a path in its own nodes spares their allocation.
    #[inline(always)]
    fn with_halves(mut self: Box<Self>, end: End, near: Box<Self>, far: Box<Self>) -> Box<Self> {
        let [low, high] = end.orient([near, far]);
        (self.shift, self.least) = (S::default(), low.least);
        (self.length, self.height) = (low.length + high.length, low.height.max(high.height) + 1);
        self.node = Node::Fork([low, high]);
        self
    }

    /// Empties the node, and gives its half nearer to `end`, then the other.
    #[inline(always)]
    fn take_halves(&mut self, end: End) -> [Box<Self>; 2] {
        let [low, high] = match std::mem::take(&mut self.node) {
            Node::Fork(halves) => halves,
            Node::Bucket(pieces) => Self::halve(pieces),
        };
        end.orient([low.shifted(self.shift), high.shifted(self.shift)])
    }

    /// Divides two pieces or more at their median.
    fn halve(mut low: Vec<Piece<S>>) -> [Box<Self>; 2] {
        let middle = low.len() / 2;
        low.select_nth_unstable_by(middle, Piece::order);
        let high = low.split_off(middle);
        low.shrink_to_fit();
        [low, high].map(|half| Self::bucket(half).expect("each half has a piece"))
    }

    #[cfg(test)]
    pub(super) fn assert_balanced(&self) {
        if let Node::Fork(halves) = &self.node {
            assert!(halves[0].height.abs_diff(halves[1].height) <= 1);
            assert_eq!(self.height, halves[0].height.max(halves[1].height) + 1);
            halves.iter().for_each(|half| half.assert_balanced());
        }
    }
}
