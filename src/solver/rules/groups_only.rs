//! The shortcut for groups as the only rule, on integers.
//!
//! Moved further apart than the line is long, the groups are one problem without rules: no optimal
//! plan crosses such a gap. In a group that is short of places, the holes are the demand.

use crate::solver::coordinate::{Coordinate, Number, Sum};
use crate::solver::cpu::{max, select};
use crate::solver::line::{self, LinePoint, SmallAmount};
use crate::solver::problem::{Options, Problem, Rules};
use crate::solver::solution::{Certificate, Solution, SolveError};
use crate::solver::summary::{Size, Summary};
use crate::solver::sweep::Sweep;
use crate::solver::{certificate, plan};

pub(in crate::solver) struct GroupsOnly<'a, T> {
    problem: &'a Problem<'a, T>,
    /// Group k is moved so that the position `low` lands at k times `stride`.
    low: i64,
    stride: i64,
    first_label: i32,
    /// Whether each group has fewer places than mice, by its label less `first_label`.
    is_short: Vec<bool>,
    shortfall: i64,
    /// Here `mice` is the demand of all groups, and `places` their supply.
    size: Size,
}

impl<'a, T: Coordinate> GroupsOnly<'a, T> {
    /// `None` if the problem is not of the kind that this path takes, or must be refused.
    pub fn of(problem: &'a Problem<'a, T>, summary: &Summary<T>, options: Options) -> Option<Self> {
        let Size { entries, mice, .. } = summary.size;
        let (low, high) = (summary.low.as_integer()?, summary.high.as_integer()?);
        if problem.groups(&[], &[]).has_rules() || mice > entries as i64 {
            return None;
        }
        let labels = || problem.rules.mouse_groups.iter().chain(problem.rules.hole_groups).copied();
        let first_label = labels().min()?;
        let groups = i64::from(labels().max()?) - i64::from(first_label) + 1;
        let stride = (high - low).checked_mul(2)? + 1;
        if groups > entries as i64 || stride.checked_mul(groups)? > i64::LIMIT {
            return None;
        }

        let mut spares = vec![0; groups as usize];
        for (mouse, label) in problem.rules.mouse_groups.iter().enumerate() {
            spares[(label - first_label) as usize] -= problem.mouse_count(mouse);
        }
        for (hole, label) in problem.rules.hole_groups.iter().enumerate() {
            spares[(label - first_label) as usize] += problem.capacity(hole).min(mice);
        }
        let shortfall: i64 = spares.iter().map(|&spare| max(-spare, 0)).sum();
        let spare: i64 = spares.iter().map(|spare| spare.abs()).sum();
        let size = Size { entries, mice: mice - shortfall, places: mice - shortfall + spare };
        let is_short = spares.iter().map(|&spare| spare < 0).collect();
        let spread = Self { problem, low, stride, first_label, is_short, shortfall, size };
        (shortfall == 0 || options.allow_partial).then_some(spread)
    }

    /// Gives up with `None` between passes once `wanted` turns false.
    pub fn solve(
        &self,
        options: Options,
        wanted: &dyn Fn() -> bool,
    ) -> Option<Result<Solution<T>, SolveError>> {
        let checkpoint = || wanted().then_some(());
        let mut line = self.line();
        checkpoint()?;
        Sweep::fastest_for(self.size).run(&mut line, self.size, |_| None);
        let (total, longest) = walks(&line, self.size.mice as usize);
        let mut solution = match Solution::from_total(total, self.shortfall) {
            Ok(solution) => Solution { longest_distance: Some(longest), ..solution },
            Err(error) => return Some(Err(error)),
        };
        let mice = self.problem.mice.len();
        if options.certificate {
            checkpoint()?;
            solution.certificate = Some(self.certificate(&line));
            let is_crowded = |&mouse: &i32| self.is_short[self.group(mouse as usize)];
            solution.crowd = (0..mice as i32).filter(is_crowded).collect();
        }
        if options.plan {
            checkpoint()?;
            solution.plan = Some(plan::build(line, self.problem, self.shortfall == 0));
        }
        Some(Ok(solution))
    }

    /// The group of an index into the mice followed by the holes.
    #[inline(always)]
    fn group(&self, origin: usize) -> usize {
        let Rules { mouse_groups, hole_groups, .. } = self.problem.rules;
        let label =
            mouse_groups.get(origin).unwrap_or_else(|| &hole_groups[origin - mouse_groups.len()]);
        (label - self.first_label) as usize
    }

    fn line(&self) -> Vec<LinePoint<T, SmallAmount>> {
        let mice = self.size.mice + self.shortfall;
        let mice_as_demand = Size { mice, places: mice, ..self.size };
        line::build(self.problem, mice_as_demand, |position: T, amount: i64, origin| {
            let group = self.group(origin as usize);
            let start = T::from_integer(group as i64 * self.stride - self.low);
            LinePoint::new(start + position, select(self.is_short[group], -amount, amount), origin)
        })
    }

    fn certificate(&self, line: &[LinePoint<T, SmallAmount>]) -> Certificate<T> {
        let mut certificate = certificate::build(self.problem, line, true);
        let Certificate { mouse_potentials, hole_potentials } = &mut certificate;
        for (origin, potential) in mouse_potentials.iter_mut().chain(hole_potentials).enumerate() {
            *potential = select(self.is_short[self.group(origin)], -*potential, *potential);
        }
        certificate
    }
}

/// The total and the longest walk, when the k-th unit of demand takes the k-th unit of supply.
fn walks<T: Coordinate>(line: &[LinePoint<T, SmallAmount>], units: usize) -> (T::Sum, T) {
    let [demand, supply] = plan::first_units(line, units, |point| point.position);
    let (mut total, mut longest, mut from, mut to) = (T::Sum::default(), T::ZERO, T::ZERO, T::ZERO);
    for (&demand, &supply) in demand.iter().zip(&supply) {
        // A point's further units hold 0, so the running maximum repeats its position.
        (from, to) = (from.greater(demand), to.greater(supply));
        let walk = (from - to).magnitude();
        (total, longest) = (total.plus(walk, 1), longest.greater(walk));
    }
    (total, longest)
}
