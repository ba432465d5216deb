//! Checks an outcome against its request, without trusting whoever answered.

use super::convert::{integer_problem, real_problem};
use crate::v1::solve_request::Input;
use crate::v1::solve_response::Outcome;
use crate::v1::{ErrorCode, SolveRequest};
use crate::{Coordinate, Options, Problem, Solution, solve};

type Verdict = Result<(), Box<dyn std::error::Error>>;

/// Verifies a solution, or a claim that there is none. Other errors claim nothing and pass.
pub(crate) fn verify(request: &SolveRequest, outcome: &Outcome) -> Verdict {
    match (&request.input, outcome) {
        (Some(Input::Problem(problem)), Outcome::Solution(solution)) => {
            verify_solution(request, integer_problem(problem, request)?, solution.clone().into())
        }
        (Some(Input::RealProblem(problem)), Outcome::RealSolution(solution)) => {
            verify_solution(request, real_problem(problem, request)?, solution.clone().into())
        }
        (_, Outcome::Error(error)) if error.code() != ErrorCode::Infeasible => Ok(()),
        (Some(Input::Problem(problem)), Outcome::Error(error)) => {
            verify_shortfall(request, integer_problem(problem, request)?, error.shortfall)
        }
        (Some(Input::RealProblem(problem)), Outcome::Error(error)) => {
            verify_shortfall(request, real_problem(problem, request)?, error.shortfall)
        }
        _ => Err("the answer is for another kind of problem".into()),
    }
}

fn verify_solution<T: Coordinate>(
    request: &SolveRequest,
    problem: Problem<'_, T>,
    solution: Solution<T>,
) -> Verdict {
    if solution.unplaced != 0 && !request.allow_partial {
        return Err("the answer leaves mice out, which was not allowed".into());
    }
    Ok(crate::verify(&problem, &solution)?)
}

fn verify_shortfall<T: Coordinate>(
    request: &SolveRequest,
    problem: Problem<'_, T>,
    claimed: i64,
) -> Verdict {
    let shortfall = if problem.has_rules() {
        // A refusal carries no proof, so one is made here and checked.
        let problem = problem.minimize_longest(false).max_distance(problem.limit());
        let largest =
            solve(&problem, Options::new().plan(true).certificate(true).allow_partial(true))?;
        crate::verify(&problem, &largest)?;
        largest.unplaced.into()
    } else {
        let mice: i128 = (0..problem.mice.len()).map(|i| i128::from(problem.mouse_count(i))).sum();
        mice - (0..problem.holes.len()).map(|j| i128::from(problem.capacity(j))).sum::<i128>()
    };
    if claimed > 0 && shortfall == claimed.into() && !request.allow_partial {
        return Ok(());
    }
    let shortfall = shortfall.max(0);
    Err(format!("the answer is \"infeasible, {claimed} short\", but {shortfall} must stay out")
        .into())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::wire;

    fn request(text: &str, allow_partial: bool) -> SolveRequest {
        let input = Some(Input::Text(text.into()));
        let mut request = SolveRequest {
            input,
            want_plan: true,
            want_certificate: true,
            allow_partial,
            ..Default::default()
        };
        wire::parse_text(&mut request).unwrap();
        request
    }

    #[test]
    fn an_outcome_passes_only_for_its_own_request() {
        let requests = [
            request("2 1\n0 5\n1 2", false),
            request("2 1\n0 5.5\n1 2", false),
            request("2 1\n0 5\n1 1", false),
            request("2 1\n0 5\n1 0", false),
            request("2 1\n0 5\n1 1", true),
            crate::Problem::new(&[0, 5, 7], &[1, 2, 3]).max_distance(0).into(),
        ];
        for (i, asked) in requests.iter().enumerate() {
            for (j, answered) in requests.iter().enumerate() {
                let outcome = wire::solve(answered, &|| true).unwrap();
                assert_eq!(verify(asked, &outcome).is_ok(), i == j, "{i} {j}");
            }
        }
    }
}
