//! Checks an outcome against its instance, without trusting whoever solved it.

use super::instance::Instance;
use super::outcome::{Failure, Outcome, Solved};
use crate::number::Numbers;
use crate::solver::{Shortage, proven_shortage};
use crate::{Coordinate, Options, Problem, Solution, SolveError, verify};

type Checked = Result<(), Box<dyn std::error::Error>>;

impl Instance {
    /// Verifies a solution, or a claim that there is none. Other failures claim nothing and pass.
    pub fn verify(&self, outcome: &Outcome, options: Options) -> Checked {
        use Numbers::{Fixed, Integer, Real};
        use SolveError::{Crowded, Infeasible, Unfilled};
        let claimed = match (&self.numbers, outcome) {
            (Integer(it) | Fixed(it, _), Ok(Solved::Integer(solution))) => {
                return verify_solution(&self.problem(it), solution, options);
            }
            (Real(it), Ok(Solved::Real(solution))) => {
                return verify_solution(&self.problem(it), solution, options);
            }
            (_, Ok(_)) => return Err("the answer is for another kind of problem".into()),
            (_, Err(Failure::Unsolved(Infeasible { shortfall } | Crowded { shortfall, .. }))) => {
                Shortage { shortfall: *shortfall, unfilled: 0 }
            }
            (_, Err(Failure::Unsolved(Unfilled { shortfall, unfilled, .. }))) => {
                Shortage { shortfall: *shortfall, unfilled: *unfilled }
            }
            (_, Err(_)) => return Ok(()),
        };
        let proven = match &self.numbers {
            Integer(it) | Fixed(it, _) => proven_shortage(&self.problem(it))?,
            Real(it) => proven_shortage(&self.problem(it))?,
        };
        verify_shortage(claimed, proven, options)
    }
}

fn verify_solution<T: Coordinate>(
    problem: &Problem<'_, T>,
    solution: &Solution<T>,
    options: Options,
) -> Checked {
    if solution.unplaced != 0 && !options.allow_partial && problem.rules.penalties.is_empty() {
        return Err("the answer leaves mice out, which was not allowed".into());
    }
    Ok(verify(problem, solution)?)
}

fn verify_shortage(claimed: Shortage, proven: Shortage, options: Options) -> Checked {
    let Shortage { shortfall, unfilled } = proven;
    if claimed.unfilled != unfilled {
        let claimed = claimed.unfilled;
        let cause = format!("the answer says that {claimed} places of the least loads stay empty");
        return Err(format!("{cause}, but {unfilled} must").into());
    }
    let refused = if options.allow_partial { 0 } else { shortfall };
    if claimed.shortfall == refused && refused + unfilled > 0 {
        return Ok(());
    }
    let claimed = claimed.shortfall;
    Err(format!("the answer is \"infeasible, {claimed} short\", but {shortfall} must stay out")
        .into())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::number::Measures;

    #[test]
    fn an_outcome_passes_only_for_its_own_instance() {
        let integers = || Numbers::Integer(Measures::split(vec![0, 5, 1], 2));
        let limited =
            Measures { max_distance: Some(0), ..Measures::split(vec![0, 5, 7, 1, 2, 3], 3) };
        let proved = Options::new().plan(true).certificate(true);
        let cases = [
            (Instance::new(integers(), vec![2]), proved),
            (
                Instance::new(Numbers::Real(Measures::split(vec![0.0, 5.5, 1.0], 2)), vec![2]),
                proved,
            ),
            (Instance::new(integers(), vec![1]), proved),
            (Instance::new(integers(), vec![0]), proved),
            (Instance::new(integers(), vec![1]), proved.allow_partial(true)),
            (Instance::new(Numbers::Integer(limited), Vec::new()), proved),
        ];
        for (i, (asked, options)) in cases.iter().enumerate() {
            for (j, (answered, its_options)) in cases.iter().enumerate() {
                let outcome = answered.solve(*its_options);
                assert_eq!(asked.verify(&outcome, *options).is_ok(), i == j, "{i} {j}");
            }
        }
    }
}
