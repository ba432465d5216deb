//! A solution beside its instance, in the user's own terms. This is what the printers show.

use std::borrow::Cow;
use std::ops::Range;

use super::counting::{Counting, Sets};
use super::instance::Instance;
use super::labels::{Labels, SideLabels};
use super::number_type::{NumberType, with_measures};
use super::outcome::{Failure, Outcome, Solved};
use super::value::{Value, Values};
use crate::number::{Measures, POWERS_OF_TEN};
use crate::{Certificate, Crowd, Options, Plan, Problem, Solution, SolveError};

pub(crate) struct Answer<'a> {
    pub instance: &'a Instance,
    pub solved: &'a Solved,
    pub total: Value,
    /// Set if there are hole costs or penalties, or if the distances are squared.
    pub cost: Option<Value>,
    /// The certificate's penalty, if `max_placed` keeps mice out.
    pub penalty: Option<Value>,
    /// In the solver's counts. [`Answer::amount`] gives the user's unit.
    pub unplaced: i64,
    pub mice: Side<'a>,
    pub holes: Side<'a>,
    plan: Option<Cow<'a, Plan>>,
    /// The mouse entries in the certificate's crowd, its longest crowd and its one-each crowd.
    pub crowds: [&'a [i32]; 3],
    /// For doubles: how many decimals the positions and costs have. Results are rounded to match.
    pub decimals: Option<usize>,
    /// The same for the total cost and the potentials, which may be squares.
    cost_decimals: Option<usize>,
}

/// The mice or the holes.
pub(crate) struct Side<'a> {
    pub positions: Values<'a>,
    /// The counts of the mice, or the capacities of the holes.
    amounts: Cow<'a, [i64]>,
    groups: &'a [i32],
    group_names: Option<&'a [String]>,
    pub labels: Option<&'a SideLabels>,
    /// Whether the solver's positions differ from the table's cells, as they do for times.
    is_scaled: bool,
    potentials: Option<Values<'a>>,
}

impl<'a> Side<'a> {
    fn both<T: NumberType>(
        instance: &'a Instance,
        measures: &'a Measures<T>,
        labels: Option<&'a Labels>,
        certificate: Option<&'a Certificate<T>>,
    ) -> [Self; 2] {
        let side =
            |side: usize, positions, amounts: &'a [i64], groups, potentials: Option<&'a Vec<T>>| {
                Self {
                    positions: instance.values::<T>(positions),
                    amounts: amounts.into(),
                    groups,
                    group_names: labels.map(|labels| &labels.groups[..]),
                    labels: labels.map(|labels| &labels.sides[side]),
                    is_scaled: instance.scale.is_some(),
                    potentials: potentials.map(|potentials| instance.values(potentials)),
                }
            };
        let Problem { mice, holes, capacities, mouse_counts, rules } = instance.problem(measures);
        let (of_mice, of_holes) =
            certificate.map(|it| (&it.mouse_potentials, &it.hole_potentials)).unzip();
        [
            side(0, mice, mouse_counts, rules.mouse_groups, of_mice),
            side(1, holes, capacities, rules.hole_groups, of_holes),
        ]
    }

    /// The position as it stands in the table, if the solver had another number for it.
    pub fn typed_position(&self, index: usize) -> Option<Cow<'a, str>> {
        let labels = self.labels.filter(|_| self.is_scaled)?;
        Some(labels.position.text(labels.row(index)))
    }

    fn position(&self, index: usize) -> Cow<'a, str> {
        self.typed_position(index).unwrap_or_else(|| self.positions.get(index).to_string().into())
    }

    pub fn group(&self, index: usize) -> Option<String> {
        let group = *self.groups.get(index)?;
        let name = self.group_names.map(|names| format!("{:?}", names[group as usize]));
        Some(name.unwrap_or_else(|| group.to_string()))
    }

    pub fn len(&self) -> usize {
        self.positions.len()
    }

    pub fn amount(&self, index: usize) -> i64 {
        self.amounts.get(index).copied().unwrap_or(1)
    }

    /// The user's own name, or else the index.
    pub fn name(&self, index: usize) -> Cow<'a, str> {
        self.labels.map_or_else(|| index.to_string().into(), |labels| labels.name(index))
    }

    /// The entries whose amounts are not used up by `used`, each with what is left of it. They are
    /// in the order of the table's rows.
    fn remainders(&self, used: impl Iterator<Item = (usize, i64)>) -> Vec<(usize, i64)> {
        let mut left: Vec<i64> = (0..self.len()).map(|index| self.amount(index)).collect();
        used.for_each(|(index, count)| left[index] = left[index].saturating_sub(count));
        let mut left: Vec<_> =
            left.into_iter().enumerate().filter(|&(_, count)| count > 0).collect();
        left.sort_by_key(|&(index, _)| self.labels.map(|labels| labels.rows[index]));
        left
    }

    /// Brings the positions and table rows of these entries into the processor's cache.
    fn fetch(&self, indices: &[i32]) {
        let indices = indices.iter().map(|&index| index as usize);
        indices.clone().for_each(|index| self.positions.prefetch(index));
        if let Some(labels) = self.labels {
            let rows: Vec<u32> = indices.map(|index| labels.rows[index]).collect();
            labels.grid.fetch(rows.into_iter().map(|row| row as usize));
        }
    }
}

/// `count` mice go from an entry of the mice to a hole.
pub(crate) struct Move {
    pub mouse: usize,
    pub hole: usize,
    pub count: i64,
}

impl<'a> Answer<'a> {
    /// The outcome may come from a server, so it is checked, but only enough to be shown safely.
    pub fn new(
        instance: &'a Instance,
        labels: Option<&'a Labels>,
        outcome: &'a Outcome,
        options: Options,
    ) -> Result<Self, Failure> {
        with_measures!(&instance.numbers, it => match outcome {
            Ok(solved) => Self::of(instance, it, labels, solved, options),
            Err(failure) => {
                let are_least_counts = it.rules.borrowed().may_leave_out(options);
                Err(in_users_terms(failure, instance.counting, are_least_counts, &Side::both(instance, it, labels, None)))
            }
        })
    }

    fn of<T: NumberType>(
        instance: &'a Instance,
        measures: &'a Measures<T>,
        labels: Option<&'a Labels>,
        solved: &'a Solved,
        options: Options,
    ) -> Result<Self, Failure> {
        let solution = T::solution(solved)
            .filter(|solution| fits(solution, measures, options))
            .ok_or_else(Failure::misfit)?;
        let decimals = T::rounding(measures);
        let value = |number| instance.value(number).rounded(decimals);
        let power = 1 + usize::from(instance.is_squared());
        let cost_decimals = decimals.map(|it| it * power).filter(|&it| it < POWERS_OF_TEN.len());
        let cost = |number| instance.as_cost(instance.value(number)).rounded(cost_decimals);
        let [mice, holes] = Side::both(instance, measures, labels, solution.certificate.as_ref());
        let answer = Self {
            instance,
            solved,
            total: instance.counting.total(value(&solution.total_distance)),
            cost: solution.total_cost.as_ref().map(|it| instance.counting.total(cost(it))),
            penalty: solution.penalty.as_ref().map(cost),
            unplaced: solution.unplaced,
            mice,
            holes,
            plan: solution.plan.as_ref().map(|plan| in_order_of_rows(plan, labels)),
            crowds: crowds(solution),
            decimals,
            cost_decimals,
        };
        Ok(if instance.counting == Counting::Sets { answer.in_sets() } else { answer })
    }

    /// A full matching as the user sees it. A row then counts once for each of its pairs.
    fn in_sets(mut self) -> Self {
        let held = self.instance.rules().least_counts;
        (self.cost, self.unplaced) =
            (None, held.iter().filter(|&&least| least == 0).count() as i64);
        let Some(plan) = &self.plan else { return self };
        let Sets { plan, degrees } = Sets::new(plan, [self.mice.len(), self.holes.len()]);
        [self.mice.amounts, self.holes.amounts] =
            degrees.map(|side| side.into_iter().map(|degree| degree.max(1)).collect());
        Self { plan: Some(Cow::Owned(plan)), ..self }
    }

    /// A count in the user's unit.
    #[inline]
    pub fn amount(&self, count: i64) -> Value {
        self.instance.counting.amount(count)
    }

    /// Whether two neighbouring moves belong to one matched set.
    pub fn are_in_one_set(&self, one: &Move, other: &Move) -> bool {
        one.mouse == other.mouse
            || (self.instance.counting == Counting::Sets && one.hole == other.hole)
    }

    pub fn moves(&self) -> impl Iterator<Item = Move> {
        self.plan.iter().flat_map(|plan| moves(plan))
    }

    pub fn move_count(&self) -> usize {
        self.plan.as_ref().map_or(0, |plan| plan.counts.len())
    }

    /// The moves in the range `rows`, for printing. A plan visits the holes in random order, and
    /// fetching many holes from memory at once is much faster than waiting for each.
    pub fn moves_fetched_ahead(&self, rows: Range<usize>) -> impl Iterator<Item = Move> {
        const AHEAD: usize = 128;
        static NO_PLAN: Plan = Plan { mice: Vec::new(), holes: Vec::new(), counts: Vec::new() };
        let Plan { mice, holes, counts } = self.plan.as_deref().unwrap_or(&NO_PLAN);
        rows.map(move |row| {
            if row % AHEAD == 0 && self.holes.len() > 1 << 15 {
                self.holes.fetch(&holes[row..holes.len().min(row + AHEAD)]);
            }
            Move { mouse: mice[row] as usize, hole: holes[row] as usize, count: counts[row] }
        })
    }

    /// Each entry of the mice that is not fully placed, and how many of its mice stay out.
    pub fn left_out(&self) -> impl Iterator<Item = (usize, i64)> {
        if self.unplaced == 0 {
            return Vec::new().into_iter();
        }
        self.mice.remainders(self.moves().map(|step| (step.mouse, step.count))).into_iter()
    }

    /// Each hole that is not full, and how many places it has left. An unlimited hole still has
    /// `i64::MAX`.
    pub fn places_left(&self) -> impl Iterator<Item = (usize, i64)> {
        let limited = self.moves().filter(|step| self.holes.amount(step.hole) < i64::MAX);
        self.holes.remainders(limited.map(|step| (step.hole, step.count))).into_iter()
    }

    /// How far one mouse of this move walks, rounded for printing.
    #[inline]
    pub fn distance(&self, step: &Move) -> Value {
        self.walk(step).rounded(self.decimals)
    }

    /// The distance before it is rounded.
    #[inline]
    pub fn walk(&self, step: &Move) -> Value {
        self.mice.positions.get(step.mouse).minus(self.holes.positions.get(step.hole)).abs()
    }

    pub fn potential(&self, side: &Side<'_>, index: usize) -> Option<Value> {
        let potential = side.potentials?.get(index);
        Some(self.instance.as_cost(potential).rounded(self.cost_decimals))
    }
}

fn moves(plan: &Plan) -> impl Iterator<Item = Move> {
    let rows = plan.mice.iter().zip(&plan.holes).zip(&plan.counts);
    rows.map(|((&mouse, &hole), &count)| Move { mouse: mouse as usize, hole: hole as usize, count })
}

fn crowds<T>(solution: &Solution<T>) -> [&[i32]; 3] {
    [&solution.crowd, &solution.longest_crowd, &solution.one_each_crowd]
}

/// Whether a solution has the details that were asked for, and all its indices are in range.
fn fits<T: NumberType>(solution: &Solution<T>, measures: &Measures<T>, options: Options) -> bool {
    let (mice, holes) = (measures.mice.len(), measures.holes.len());
    let is_whole = |plan: &Plan| {
        [plan.mice.len(), plan.holes.len()] == [plan.counts.len(); 2]
            && are_below(&plan.mice, mice)
            && are_below(&plan.holes, holes)
    };
    let lengths = |it: &Certificate<T>| (it.mouse_potentials.len(), it.hole_potentials.len());
    solution.plan.as_ref().map_or(!options.plan, |plan| options.plan && is_whole(plan))
        && solution.certificate.as_ref().map(lengths)
            == options.certificate.then_some((mice, holes))
        && solution.total_cost.is_some() == measures.rules.borrowed().has_total_cost()
        && crowds(solution).iter().all(|crowd| are_below(crowd, mice))
}

/// A negative index is not below any length.
fn are_below(indices: &[i32], len: usize) -> bool {
    indices.iter().all(|&index| (index as usize) < len)
}

/// Puts the plan of shuffled tables back into the order of their rows.
fn in_order_of_rows<'a>(plan: &'a Plan, labels: Option<&Labels>) -> Cow<'a, Plan> {
    let is_shuffled = |labels: &&Labels| labels.sides.iter().any(|side| !side.rows.is_sorted());
    let Some(Labels { sides: [mice, holes], .. }) = labels.filter(is_shuffled) else {
        return Cow::Borrowed(plan);
    };
    let mut moves: Vec<Move> = moves(plan).collect();
    moves.sort_unstable_by_key(|step| (mice.rows[step.mouse], holes.rows[step.hole]));
    let moves = moves.iter().map(|step| (step.mouse as i32, step.hole as i32, step.count));
    let (mice, holes, counts) = moves.collect();
    Cow::Owned(Plan { mice, holes, counts })
}

/// Rewrites the message about a crowd with the user's own positions and group names. The solver
/// cannot do so: it may run on a server, and sees only the numbers that stand for them.
fn in_users_terms(
    failure: &Failure,
    counting: Counting,
    are_least_counts: bool,
    [mice, holes]: &[Side<'_>; 2],
) -> Failure {
    let mut failure = failure.clone();
    let weight = |count| matches!(counting, Counting::Weights(_)).then(|| counting.amount(count));
    if let Failure::Unsolved(SolveError::Infeasible { shortfall }) = failure
        && let Some(weight) = weight(shortfall)
    {
        let cause = format!(
            "a weight of {weight} cannot be placed, unless --normalize makes the sums equal"
        );
        return SolveError::Crowded { shortfall, crowd: Crowd::default(), cause }.into();
    }
    if let Failure::Unsolved(SolveError::Crowded { shortfall, crowd, cause }) = &mut failure
        && are_below(&[crowd.first_mouse, crowd.last_mouse], mice.len())
    {
        let group = mice.group(crowd.first_mouse as usize);
        let (position, group) = (|mouse| mice.position(mouse).into(), group.as_deref());
        *cause = match weight(*shortfall) {
            None => crowd.explain(*shortfall, are_least_counts, position, group),
            Some(weight) => {
                let stretch = crowd.stretch(position, group);
                format!("a weight of {weight} cannot be placed, above all {stretch}")
            }
        };
    }
    if let Failure::Unsolved(SolveError::Unfilled { unfilled, crowd, cause, .. }) = &mut failure
        && are_below(&[crowd.first_hole, crowd.last_hole], holes.len())
    {
        let group = holes.group(crowd.first_hole as usize);
        *cause = crowd.explain(*unfilled, |hole| holes.position(hole).into(), group.as_deref());
    }
    failure
}
