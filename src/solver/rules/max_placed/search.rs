//! Searches for a penalty under which just enough mice are placed, and chooses those mice.

use super::choices::Choices;
use crate::solver::coordinate::{Coordinate, Sum};
use crate::solver::problem::Problem;
use crate::solver::rules::pipeline::{Halt, OVERFLOW};
use crate::solver::rules::sides::SidesMut;
use crate::threads;

/// A penalty, and how many mice are placed under it.
#[derive(Clone, Copy)]
struct Trial<T> {
    penalty: T,
    placed: i64,
}

/// Returns how many mice of each entry to place, and a penalty under which that is optimal. Plans
/// must exist that place `least_placed`, `goal`, and more than `goal`.
pub(super) fn choose<T: Coordinate>(
    problem: &Problem<'_, T>,
    sections: &[SidesMut<'_, T>],
    least_placed: i64,
    goal: i64,
    wanted: &(dyn Fn() -> bool + Sync),
) -> Result<(Vec<i64>, T), Halt> {
    let mut sections = threads::map(sections, |it| Choices::new(&problem.rules, it.sides()));
    let mut search = Search::new(problem, least_placed, goal);
    let mut penalty = T::near(search.stride);
    let (few, found) = loop {
        let placed = threads::map(&mut sections, |it| it.try_penalty(penalty, wanted));
        let placed = placed.into_iter().sum::<Option<i64>>().ok_or(Halt::Unwanted)?;
        threads::map(&mut sections, |section| section.narrow(placed > goal));
        if placed == goal {
            break (placed, penalty);
        }
        search.note(Trial { penalty, placed });
        penalty = match (search.by_secant(), search.ends) {
            (Some(guess), _) => guess,
            (None, [Some(few), Some(many)]) => {
                let costs = threads::map(&sections, Choices::cost_between).into_iter();
                let cost = costs.fold(T::Sum::default(), Sum::plus_sum);
                match search.by_chord(cost.mean(many.placed - few.placed), few, many) {
                    Some(guess) => guess,
                    None => break (few.placed, many.penalty),
                }
            }
            (None, _) => search.further_out().ok_or(OVERFLOW)?,
        };
    };
    // All mice whose fate is still open cost the same, as long as they are taken from the left.
    let (mut counts, mut more) = (vec![0; problem.mice.len()], goal - few);
    sections.iter().for_each(|section| section.write_counts(&mut more, &mut counts));
    Ok((counts, found))
}

/// What the trials so far say about the penalty.
struct Search<T> {
    goal: i64,
    /// The nearest trials that place too few, and too many.
    ends: [Option<Trial<T>>; 2],
    /// The last trial but one, and the last.
    latest: [Trial<T>; 2],
    /// Whether the last trial missed the goal by at most half as much as each earlier one.
    is_closing_in: bool,
    least_miss: i64,
    /// How many trials in a row have placed the same number as an earlier one.
    repeats: i32,
    /// How far a guess may go beyond the one end that is known.
    stride: f64,
}

impl<T: Coordinate> Search<T> {
    fn new(problem: &Problem<'_, T>, least_placed: i64, goal: i64) -> Self {
        let first = (problem.mice[0], problem.mice[0]);
        let (low, high) = T::extremes(problem.holes, T::extremes(problem.mice, first));
        let (cheapest, dearest) = T::extremes(problem.rules.hole_costs, (T::ZERO, T::ZERO));
        let range = (high - low).approximate() + dearest.approximate() - cheapest.approximate();
        let mean_gap = range / (problem.mice.len() + problem.holes.len()) as f64;
        let stride = if T::near(mean_gap) > T::ZERO { mean_gap } else { 1.0 };
        // Without a penalty, mice seldom walk unless they must.
        let latest = [Trial { penalty: T::ZERO, placed: least_placed }; 2];
        Self {
            goal,
            ends: [None; 2],
            latest,
            is_closing_in: true,
            least_miss: i64::MAX,
            repeats: 0,
            stride,
        }
    }

    fn note(&mut self, trial: Trial<T>) {
        let miss = (trial.placed - self.goal).abs();
        (self.is_closing_in, self.least_miss) =
            (miss <= self.least_miss / 2, miss.min(self.least_miss));
        self.latest = [self.latest[1], trial];
        let replaced = self.ends[usize::from(trial.placed > self.goal)].replace(trial);
        let is_repeat = replaced.is_some_and(|end| end.placed == trial.placed);
        self.repeats = if is_repeat { self.repeats + 1 } else { 0 };
    }

    fn is_new(&self, guess: T) -> bool {
        let [few, many] = self.ends;
        few.is_none_or(|few| few.penalty < guess) && many.is_none_or(|many| guess < many.penalty)
    }

    /// Follows the line through the last two trials. That is quick while the numbers are large.
    fn by_secant(&self) -> Option<T> {
        let [before, last] = self.latest;
        let rise = last.penalty.approximate() - before.penalty.approximate();
        let step = rise * (self.goal - last.placed) as f64 / (last.placed - before.placed) as f64;
        let is_bounded = self.ends.iter().all(Option::is_some) || step.abs() <= 8.0 * self.stride;
        let guess = T::near(last.penalty.approximate() + step);
        (self.is_closing_in && step.is_finite() && is_bounded && self.is_new(guess))
            .then_some(guess)
    }

    /// `mean` is what each mouse between both plans costs on average. That penalty divides those
    /// mice, unless all cost the same. The search is then over, and this gives `None`.
    fn by_chord(&self, mean: T, few: Trial<T>, many: Trial<T>) -> Option<T> {
        // On doubles the mean is rounded, so equal costs are shown by two penalties close together.
        let Some(&leeway) = T::LEEWAYS.first() else { return self.is_new(mean).then_some(mean) };
        let [mean, low, high] = [mean, few.penalty, many.penalty].map(T::approximate);
        let resolution = 64.0 * leeway.approximate() * mean.abs();
        let margin = (resolution * 8f64.powi((self.repeats - 1).max(0))).min((high - low) / 2.0);
        let guess = T::near(mean.max(low + margin).min(high - margin));
        (high - low > 2.0 * resolution && self.is_new(guess)).then_some(guess)
    }

    /// Goes beyond the one end that is known, further each time. `None` if integers end there.
    fn further_out(&mut self) -> Option<T> {
        let last = self.latest[1];
        let step = if last.placed < self.goal { self.stride } else { -self.stride };
        let step = step.abs().max(last.penalty.approximate().abs()).copysign(step);
        self.stride *= 8.0;
        let guess = T::near(last.penalty.approximate() + step).greater(-T::UNLIMITED);
        self.is_new(guess).then_some(guess)
    }
}
