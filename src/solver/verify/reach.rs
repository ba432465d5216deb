//! Which pairs the rules allow, and which holes a set of mice can reach.

use super::error::VerifyError;
use crate::solver::coordinate::{Coordinate, Wide};
use crate::solver::problem::{Direction, Problem};

pub(super) fn magnitude<W: Wide>(value: W) -> W {
    if value < W::default() { W::default() - value } else { value }
}

pub(super) fn distance<T: Coordinate>(a: T, b: T) -> T::Wide {
    magnitude(a.widen() - b.widen())
}

pub(super) fn is_allowed<T: Coordinate>(
    problem: &Problem<'_, T>,
    mouse: usize,
    hole: usize,
) -> bool {
    let (from, to) = (problem.mice[mouse], problem.holes[hole]);
    let is_right_way = match problem.direction {
        Direction::Either => true,
        Direction::Up => to >= from,
        Direction::Down => to <= from,
    };
    is_right_way
        && problem.mouse_groups.get(mouse) == problem.hole_groups.get(hole)
        && problem.max_distance.is_none_or(|limit| distance(from, to) <= limit.widen())
}

#[derive(Clone, Copy)]
pub(super) enum Point {
    Mouse(usize),
    Hole(usize),
}

/// All points by group, then position. On a walk along it, a pair that is not allowed stays so
/// when its later point is replaced by a still later one of the same side.
pub(super) struct Line<T> {
    points: Vec<(i32, T, u32)>,
    mice: usize,
}

impl<T: Coordinate> Line<T> {
    pub fn new(problem: &Problem<'_, T>) -> Self {
        let mut groups = problem.mouse_groups.iter().chain(problem.hole_groups).copied();
        let mut points: Vec<_> = (problem.mice.iter().chain(problem.holes).zip(0..))
            .map(|(&position, point)| (groups.next().unwrap_or(0), position, point))
            .collect();
        points.sort_unstable_by(|a, b| {
            a.0.cmp(&b.0).then(a.1.partial_cmp(&b.1).expect("NaN is refused"))
        });
        Self { points, mice: problem.mice.len() }
    }

    /// The points from the left, or from the right.
    pub fn walk(&self, is_backward: bool) -> impl Iterator<Item = Point> {
        let len = self.points.len();
        (0..len).map(move |step| {
            let point = self.points[if is_backward { len - 1 - step } else { step }].2 as usize;
            point.checked_sub(self.mice).map_or(Point::Mouse(point), Point::Hole)
        })
    }
}

/// A set of mouse entries, and the holes in their reach.
pub(super) struct Crowded {
    pub mice: Vec<bool>,
    pub holes: Vec<bool>,
}

impl Crowded {
    /// Without rules, either all mice compete for all places or none is left out.
    pub fn all_or_none<T>(problem: &Problem<'_, T>, is_all: bool) -> Self {
        Self { mice: vec![is_all; problem.mice.len()], holes: vec![is_all; problem.holes.len()] }
    }

    /// `field` names the list `members`, in case it is malformed.
    pub fn new<T: Coordinate>(
        problem: &Problem<'_, T>,
        line: &Line<T>,
        (field, members): (&'static str, &[i32]),
        reaches: impl Fn(usize, usize) -> bool,
    ) -> Result<Self, VerifyError> {
        let mut crowded = Self::all_or_none(problem, false);
        for (index, &mouse) in members.iter().enumerate() {
            match crowded.mice.get_mut(mouse as usize) {
                Some(is_member @ false) => *is_member = true,
                _ => return Err(VerifyError::BadCrowd { field, index }),
            }
        }
        // If any member reaches a hole, the nearest on one side of it does.
        for is_backward in [false, true] {
            let mut nearest = None;
            for point in line.walk(is_backward) {
                match point {
                    Point::Mouse(mouse) if crowded.mice[mouse] => nearest = Some(mouse),
                    Point::Mouse(_) => {}
                    Point::Hole(hole) => {
                        crowded.holes[hole] |= nearest.is_some_and(|mouse| reaches(mouse, hole));
                    }
                }
            }
        }
        Ok(crowded)
    }

    /// How many of its mice must stay out.
    pub fn excess<T: Coordinate>(&self, problem: &Problem<'_, T>) -> i128 {
        let sum = |members: &[bool], amount: &dyn Fn(usize) -> i64| -> i128 {
            (0..members.len()).filter(|&index| members[index]).map(amount).map(i128::from).sum()
        };
        sum(&self.mice, &|mouse| problem.mouse_count(mouse))
            - sum(&self.holes, &|hole| problem.capacity(hole))
    }
}
