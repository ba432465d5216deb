//! How alike the mice and the holes are in each variable, before and after matching.
//!
//! The measure is the standardized mean difference as MatchIt's `summary` has it: the mice's mean
//! less the holes', divided by the standard deviation of all mice.

use std::io::{self, Write};

use super::members;
use super::sheet::Sheet;
use crate::model::labels::Covariate;
use crate::model::{Answer, Move, Value};
use crate::threads;

/// What is known of one variable on one side.
#[derive(Clone, Copy)]
struct Moments {
    rows: f64,
    mean: f64,
    /// The variance is the sum of the squared deviations, divided by the degrees of freedom.
    squares: f64,
    degrees: f64,
    /// The mean of the matched rows, by their weights.
    matched_mean: f64,
}

/// Writes the balance as CSV. The answer must have its plan.
pub(crate) fn write(
    out: &mut dyn Write,
    answer: &Answer<'_>,
    covariates: &[Covariate],
) -> io::Result<()> {
    let mut weights = [&answer.mice, &answer.holes].map(|side| vec![0.0; side.len()]);
    let moves: Vec<Move> = answer.moves().collect();
    for member in moves.chunk_by(|a, b| answer.are_in_one_set(a, b)).flat_map(members::of) {
        weights[member.side][member.entry] += member.weight;
    }
    writeln!(out, "variable,smd_before,smd_after")?;
    for (name, sides) in threads::map(covariates, |it| variables(it, &weights)).concat() {
        Sheet::write_row(out, |sheet| {
            sheet.text(&name);
            differences(sides).into_iter().for_each(|it| sheet.number(it, answer));
        })?;
    }
    Ok(())
}

/// A column of numbers is one variable. Each level of another column is a variable of 0 and 1.
fn variables(covariate: &Covariate, weights: &[Vec<f64>; 2]) -> Vec<(String, [Moments; 2])> {
    match covariate {
        Covariate::Numbers { title, sides } => {
            let is_binary = sides.iter().flatten().all(|&it| it == 0.0 || it == 1.0 || it.is_nan());
            // Counting from one of the values keeps the digits of a variable far from zero.
            let origin = sides[0].iter().copied().find(|it| !it.is_nan()).unwrap_or(0.0);
            let of_side = |at: usize| of_numbers(&sides[at], origin, &weights[at], is_binary);
            vec![(title.clone(), [0, 1].map(of_side))]
        }
        Covariate::Levels { title, levels, sides } => {
            let [mice, holes] = [0, 1].map(|at| of_levels(&sides[at], levels, &weights[at]));
            let named = |(at, level): (usize, &Option<String>)| {
                Some((format!("{title}={}", level.as_ref()?), [mice[at], holes[at]]))
            };
            let mut variables: Vec<_> = levels.iter().enumerate().filter_map(named).collect();
            variables.sort_by(|a, b| natord::compare(&a.0, &b.0));
            variables
        }
    }
}

fn of_numbers(values: &[f64], origin: f64, weights: &[f64], is_binary: bool) -> Moments {
    let known = || {
        values
            .iter()
            .zip(weights)
            .filter(|(it, _)| !it.is_nan())
            .map(|(it, &weight)| (it - origin, weight))
    };
    let add = |[rows, sum, weights, matched]: [f64; 4], (value, weight): (f64, f64)| {
        [rows + 1.0, sum + value, weights + weight, matched + weight * value]
    };
    let [rows, sum, weights, matched] = known().fold([0.0; 4], add);
    let mean = sum / rows;
    let squares: f64 = known().map(|(value, _)| (value - mean).powi(2)).sum();
    let degrees = if is_binary { rows } else { rows - 1.0 };
    Moments { rows, mean, squares, degrees, matched_mean: matched / weights }
}

fn of_levels(values: &[i32], levels: &[Option<String>], weights: &[f64]) -> Vec<Moments> {
    let mut sums = vec![[0.0; 2]; levels.len()];
    for (&level, weight) in values.iter().zip(weights) {
        let [rows, weights] = &mut sums[level as usize];
        (*rows, *weights) = (*rows + 1.0, *weights + weight);
    }
    let known = || sums.iter().zip(levels).filter(|(_, level)| level.is_some());
    let [all_rows, all_weights] = [0, 1].map(|at| known().map(|(sums, _)| sums[at]).sum::<f64>());
    let moments = |&[rows, weights]: &[f64; 2]| {
        let mean = rows / all_rows;
        Moments {
            rows: all_rows,
            mean,
            squares: rows * (1.0 - mean),
            degrees: all_rows,
            matched_mean: weights / all_weights,
        }
    };
    sums.iter().map(moments).collect()
}

/// The differences before and after matching. One that is not defined is `None`.
fn differences([mice, holes]: [Moments; 2]) -> [Option<Value>; 2] {
    // If all mice have the same value, MatchIt pools the variances of both sides.
    let pooled = || holes.squares / (mice.rows + holes.degrees);
    let deviation = if mice.squares > 0.0 { mice.squares / mice.degrees } else { pooled() }.sqrt();
    [mice.mean - holes.mean, mice.matched_mean - holes.matched_mean].map(|difference| {
        let ratio = if difference == 0.0 { 0.0 } else { difference / deviation };
        ratio.is_finite().then(|| Value::Real(ratio).rounded(Some(6)))
    })
}
