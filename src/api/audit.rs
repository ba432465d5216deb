//! Checks an outcome against its request, without trusting whoever answered.

use super::{integer_problem, real_problem};
use crate::proto::solve_request::Input;
use crate::proto::solve_response::Outcome;
use crate::proto::{ErrorCode, SolveRequest};
use crate::{Coordinate, Problem, Solution, verify};

/// Verifies a solution, or a claim that there is none. Other errors claim nothing and pass.
pub(crate) fn audit(request: &SolveRequest, outcome: &Outcome) -> Result<(), String> {
    match (&request.input, outcome) {
        (Some(Input::Problem(problem)), Outcome::Solution(solution)) => {
            audit_solution(request, &integer_problem(problem), &solution.clone().into())
        }
        (Some(Input::RealProblem(problem)), Outcome::RealSolution(solution)) => {
            audit_solution(request, &real_problem(problem), &solution.clone().into())
        }
        (_, Outcome::Error(error)) if error.code() != ErrorCode::Infeasible => Ok(()),
        (Some(Input::Problem(problem)), Outcome::Error(error)) => {
            audit_shortfall(request, &integer_problem(problem), error.shortfall)
        }
        (Some(Input::RealProblem(problem)), Outcome::Error(error)) => {
            audit_shortfall(request, &real_problem(problem), error.shortfall)
        }
        _ => Err("the answer is for another kind of problem".into()),
    }
}

fn audit_solution<T: Coordinate>(
    request: &SolveRequest,
    problem: &Problem<'_, T>,
    solution: &Solution<T>,
) -> Result<(), String> {
    if solution.unplaced != 0 && !request.allow_partial {
        return Err("the answer leaves mice out, which was not allowed".into());
    }
    verify(problem, solution).map_err(|error| error.to_string())
}

fn audit_shortfall<T: Coordinate>(
    request: &SolveRequest,
    problem: &Problem<'_, T>,
    claimed: i64,
) -> Result<(), String> {
    let mice: i128 = (0..problem.mice.len()).map(|i| i128::from(problem.mouse_count(i))).sum();
    let places: i128 = (0..problem.holes.len()).map(|j| i128::from(problem.capacity(j))).sum();
    if claimed > 0 && mice - places == claimed.into() && !request.allow_partial {
        return Ok(());
    }
    Err(format!(
        "the answer is \"infeasible, {claimed} short\" for {mice} mice and {places} places"
    ))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::api;

    fn request(text: &str, allow_partial: bool) -> SolveRequest {
        let input = Some(Input::Text(text.into()));
        let mut request = SolveRequest {
            input,
            want_plan: true,
            want_certificate: true,
            allow_partial,
            id: String::new(),
        };
        api::parse_text(&mut request).unwrap();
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
        ];
        for (i, asked) in requests.iter().enumerate() {
            for (j, answered) in requests.iter().enumerate() {
                let outcome = api::solve(answered, &|| true).unwrap();
                assert_eq!(audit(asked, &outcome).is_ok(), i == j, "{i} {j}");
            }
        }
    }
}
