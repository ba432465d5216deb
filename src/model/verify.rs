//! Checks an outcome against its instance, without trusting whoever solved it.

use super::instance::Instance;
use super::outcome::{Failure, Outcome, Solved};
use crate::number::Numbers;
use crate::{Coordinate, Options, Problem, Solution, SolveError, solve, verify};

type Verdict = Result<(), Box<dyn std::error::Error>>;

impl Instance {
    /// Verifies a solution, or a claim that there is none. Other failures claim nothing and pass.
    pub fn verify(&self, outcome: &Outcome, options: Options) -> Verdict {
        use Numbers::{Fixed, Integer, Real};
        use SolveError::{Crowded, Infeasible};
        match (&self.numbers, outcome) {
            (Integer(it) | Fixed(it, _), Ok(Solved::Integer(solution))) => {
                verify_solution(&self.problem(it), solution, options)
            }
            (Real(it), Ok(Solved::Real(solution))) => {
                verify_solution(&self.problem(it), solution, options)
            }
            (_, Ok(_)) => Err("the answer is for another kind of problem".into()),
            (_, Err(Failure::Unsolved(Infeasible { shortfall } | Crowded { shortfall, .. }))) => {
                match &self.numbers {
                    Integer(it) | Fixed(it, _) => {
                        verify_shortfall(self.problem(it), *shortfall, options)
                    }
                    Real(it) => verify_shortfall(self.problem(it), *shortfall, options),
                }
            }
            (_, Err(_)) => Ok(()),
        }
    }
}

fn verify_solution<T: Coordinate>(
    problem: &Problem<'_, T>,
    solution: &Solution<T>,
    options: Options,
) -> Verdict {
    if solution.unplaced != 0 && !options.allow_partial {
        return Err("the answer leaves mice out, which was not allowed".into());
    }
    Ok(verify(problem, solution)?)
}

fn verify_shortfall<T: Coordinate>(
    problem: Problem<'_, T>,
    claimed: i64,
    options: Options,
) -> Verdict {
    let shortfall = if problem.has_rules() {
        // A refusal carries no proof, so one is made here and checked.
        let problem = problem.minimize_longest(false);
        let largest =
            solve(&problem, Options::new().plan(true).certificate(true).allow_partial(true))?;
        verify(&problem, &largest)?;
        largest.unplaced.into()
    } else {
        let mice: i128 = (0..problem.mice.len()).map(|i| i128::from(problem.mouse_count(i))).sum();
        mice - (0..problem.holes.len()).map(|j| i128::from(problem.capacity(j))).sum::<i128>()
    };
    if claimed > 0 && shortfall == claimed.into() && !options.allow_partial {
        return Ok(());
    }
    let shortfall = shortfall.max(0);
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
