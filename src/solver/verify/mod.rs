//! Checks an answer against its certificate. It shares only input validation with the solver.

#[cfg(test)]
mod tests;

use super::coordinate::{Coordinate, Wide};
use super::problem::Problem;
use super::solution::{Certificate, Plan, Solution, SolveError};

/// The condition that an answer fails.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages explain the variants and their fields")]
pub enum VerifyError {
    #[error("the problem is invalid: {0}")]
    Problem(SolveError),
    #[error("the answer has no {0}")]
    Missing(&'static str),
    #[error("the arrays of the {0} have the wrong lengths")]
    Lengths(&'static str),
    #[error("plan row {row} names a mouse or a hole that does not exist")]
    IndexOutOfRange { row: usize },
    #[error("plan row {row} has a count that is not positive")]
    CountNotPositive { row: usize },
    #[error("the plan puts more mice in hole {hole} than it takes")]
    OverfullHole { hole: usize },
    #[error("the plan moves more mice from entry {mouse} than stand there")]
    ExtraMouse { mouse: usize },
    #[error("the plan leaves a mouse of entry {mouse} out although there is room")]
    MissingMouse { mouse: usize },
    #[error("the plan leaves {actual} mice out, but the answer says {claimed}")]
    WrongUnplaced { claimed: i64, actual: i64 },
    #[error("the total is not the sum of the plan's distances")]
    WrongTotal,
    #[error("{field}[{index}] is not finite, or positive where it must not be")]
    BadPotential { field: &'static str, index: usize },
    #[error("the potentials of mouse {mouse} and hole {hole} add up to more than their distance")]
    PotentialsExceedDistance { mouse: usize, hole: usize },
    #[error("the potentials prove a lower bound below the total, so the plan may not be optimal")]
    NotProvenOptimal,
}

/// Checks that `solution` has a valid plan, that its total is that plan's, and that its
/// certificate proves no plan better. O(N log N).
///
/// The proof holds when `u[i] + v[j] ≤ |mice[i] − holes[j]|` for all pairs, no `v` is positive
/// (no `u`, when mice stay out), and `Σ count·u + Σ capacity·v` is the total. Integers are checked
/// exactly, and doubles to 10⁻⁹ of the total plus the rounding of the potentials. A plan may leave
/// mice out only if it fills every place.
///
/// ```
/// use mousehole::{Options, Problem, VerifyError, solve, verify};
///
/// let problem = Problem::new(&[9, 0, 5], &[10, 1]).capacities(&[1, 2]);
/// let mut solution = solve(&problem, Options::new().plan(true).certificate(true))?;
/// assert_eq!(verify(&problem, &solution), Ok(()));
///
/// solution.total_distance -= 1;
/// assert_eq!(verify(&problem, &solution), Err(VerifyError::WrongTotal));
/// # Ok::<(), mousehole::SolveError>(())
/// ```
///
/// # Errors
///
/// The first condition that fails.
pub fn verify<T: Coordinate>(
    problem: &Problem<'_, T>,
    solution: &Solution<T>,
) -> Result<(), VerifyError> {
    problem.summarize().map_err(VerifyError::Problem)?;
    let plan = solution.plan.as_ref().ok_or(VerifyError::Missing("plan"))?;
    let certificate = solution.certificate.as_ref().ok_or(VerifyError::Missing("certificate"))?;
    let leftovers = check_plan(problem, plan, solution.unplaced)?;
    let total = solution.total_distance.widen();
    let walked = sum(rows(plan).map(|(mouse, hole, count)| {
        distance(problem.mice[mouse], problem.holes[hole]).times(count)
    }));
    if !(magnitude(walked - total) <= walked.margin() && total.is_finite()) {
        return Err(VerifyError::WrongTotal);
    }
    check_signs(problem, certificate, solution.unplaced)?;
    check_pairs(problem, certificate, total)?;
    check_gap(problem, plan, certificate, &leftovers, total)
}

fn sum<W: Wide>(terms: impl Iterator<Item = W>) -> W {
    terms.fold(W::default(), W::saturating_plus)
}

fn magnitude<W: Wide>(value: W) -> W {
    if value < W::default() { W::default() - value } else { value }
}

fn distance<T: Coordinate>(a: T, b: T) -> T::Wide {
    magnitude(a.widen() - b.widen())
}

fn rows(plan: &Plan) -> impl Iterator<Item = (usize, usize, i64)> {
    // A negative index becomes a huge one, which is out of range too.
    let indices = plan.mice.iter().zip(&plan.holes);
    indices
        .zip(&plan.counts)
        .map(|((&mouse, &hole), &count)| (mouse as usize, hole as usize, count))
}

/// What a plan does not use, by entry.
struct Leftovers {
    mice: Vec<i64>,
    places: Vec<i64>,
}

fn check_plan<T: Coordinate>(
    problem: &Problem<'_, T>,
    plan: &Plan,
    claimed: i64,
) -> Result<Leftovers, VerifyError> {
    if plan.mice.len() != plan.holes.len() || plan.mice.len() != plan.counts.len() {
        return Err(VerifyError::Lengths("plan"));
    }
    let mut mice: Vec<i64> = (0..problem.mice.len()).map(|i| problem.mouse_count(i)).collect();
    let mut places: Vec<i64> = (0..problem.holes.len()).map(|j| problem.capacity(j)).collect();
    for (row, (mouse, hole, count)) in rows(plan).enumerate() {
        let (Some(waiting), Some(room)) = (mice.get_mut(mouse), places.get_mut(hole)) else {
            return Err(VerifyError::IndexOutOfRange { row });
        };
        if count <= 0 {
            return Err(VerifyError::CountNotPositive { row });
        } else if count > *waiting {
            return Err(VerifyError::ExtraMouse { mouse });
        } else if count > *room {
            return Err(VerifyError::OverfullHole { hole });
        }
        *waiting -= count;
        *room -= count;
    }
    if let Some(mouse) = mice.iter().position(|&waiting| waiting > 0)
        && places.iter().any(|&room| room > 0)
    {
        return Err(VerifyError::MissingMouse { mouse });
    }
    let actual = mice.iter().sum();
    if actual != claimed {
        return Err(VerifyError::WrongUnplaced { claimed, actual });
    }
    Ok(Leftovers { mice, places })
}

fn check_signs<T: Coordinate>(
    problem: &Problem<'_, T>,
    certificate: &Certificate<T>,
    unplaced: i64,
) -> Result<(), VerifyError> {
    for (field, potentials, len, may_be_positive) in [
        ("mouse_potentials", &certificate.mouse_potentials, problem.mice.len(), unplaced == 0),
        ("hole_potentials", &certificate.hole_potentials, problem.holes.len(), unplaced > 0),
    ] {
        if potentials.len() != len {
            return Err(VerifyError::Lengths("certificate"));
        }
        let is_good =
            |value: &T| value.widen().is_finite() && (may_be_positive || *value <= T::ZERO);
        if let Some(index) = potentials.iter().position(|value| !is_good(value)) {
            return Err(VerifyError::BadPotential { field, index });
        }
    }
    Ok(())
}

/// By how much a pair's distance exceeds its potentials, and how much of that may be rounding.
fn slack<T: Coordinate>(
    problem: &Problem<'_, T>,
    certificate: &Certificate<T>,
    (mouse, hole): (usize, usize),
    total: T::Wide,
) -> (T::Wide, T::Wide) {
    let walk = distance(problem.mice[mouse], problem.holes[hole]);
    let u = certificate.mouse_potentials[mouse].widen();
    let v = certificate.hole_potentials[hole].widen();
    // Honest potentials need not exceed the total; inflated ones earn no extra tolerance.
    let size = if magnitude(u) < total { magnitude(u) } else { total };
    (walk - (u + v), size.rounding() + walk.leeway())
}

/// Walks the line both ways, comparing each mouse with the most demanding hole behind it.
fn check_pairs<T: Coordinate>(
    problem: &Problem<'_, T>,
    certificate: &Certificate<T>,
    total: T::Wide,
) -> Result<(), VerifyError> {
    let mut points: Vec<(T, usize)> =
        problem.mice.iter().chain(problem.holes).copied().zip(0..).collect();
    points.sort_unstable_by(|a, b| a.0.partial_cmp(&b.0).expect("NaN is refused"));
    let potential = |hole: usize| certificate.hole_potentials[hole].widen();
    for _direction in 0..2 {
        let mut tightest: Option<usize> = None;
        for &(position, point) in &points {
            if let Some(hole) = point.checked_sub(problem.mice.len()) {
                let beats = |old: usize| {
                    potential(old) - potential(hole) <= distance(problem.holes[old], position)
                };
                if tightest.is_none_or(beats) {
                    tightest = Some(hole);
                }
            } else if let Some(hole) = tightest {
                let (slack, rounding) = slack(problem, certificate, (point, hole), total);
                if slack + rounding < T::Wide::default() {
                    return Err(VerifyError::PotentialsExceedDistance { mouse: point, hole });
                }
            }
        }
        points.reverse();
    }
    Ok(())
}

/// The total minus the proven bound, regrouped into non-negative terms so that nothing cancels.
fn check_gap<T: Coordinate>(
    problem: &Problem<'_, T>,
    plan: &Plan,
    certificate: &Certificate<T>,
    leftovers: &Leftovers,
    total: T::Wide,
) -> Result<(), VerifyError> {
    let loose_rows = rows(plan).map(|(mouse, hole, count)| {
        let (slack, rounding) = slack(problem, certificate, (mouse, hole), total);
        if slack > rounding { slack.times(count) } else { T::Wide::default() }
    });
    let priced_leftovers = (certificate.mouse_potentials.iter().zip(&leftovers.mice))
        .chain(certificate.hole_potentials.iter().zip(&leftovers.places))
        .map(|(potential, &left)| magnitude(potential.widen()).times(left));
    if sum(loose_rows.chain(priced_leftovers)) <= total.margin() {
        Ok(())
    } else {
        Err(VerifyError::NotProvenOptimal)
    }
}
