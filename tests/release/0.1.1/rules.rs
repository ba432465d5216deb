//! Answers under rules. Their plans may become other optimal ones, so only the figures are pinned.

use mousehole::v1::solve_request::Input;
use mousehole::v1::solve_response::Outcome;
use mousehole::v1::solver_service_client::SolverServiceClient;
use mousehole::v1::{SolveBatchRequest, SolveRequest, SolveResponse};
use prost::Message;

use crate::inputs;
use crate::recording::{Server, compare};

/// The seeded requests of 0.1.0, with each combination of the rules in turn.
fn requests() -> Vec<SolveRequest> {
    let with_rules = |(plain, number): (mousehole::proto::SolveRequest, usize)| {
        let mut request = SolveRequest::decode(&*plain.encode_to_vec()).unwrap();
        let limit = (number % 2 == 1).then_some([0, 1, 7, 90, 30_000_000][number % 5]);
        let direction = (number / 2 % 3) as i32;
        let groups = |length: usize| match number / 6 % 2 {
            0 => Vec::new(),
            _ => (0..length).map(|entry| (entry * entry % 7) as i32 - 2).collect(),
        };
        request.minimize_longest = number / 12 % 2 == 1;
        match &mut request.input {
            Some(Input::Problem(problem)) => {
                (problem.max_distance, problem.direction) = (limit, direction);
                problem.mouse_groups = groups(problem.mice.len());
                problem.hole_groups = groups(problem.holes.len());
            }
            Some(Input::RealProblem(problem)) => {
                problem.max_distance = limit.map(|limit| limit as f64 / 8.0);
                problem.direction = direction;
                problem.mouse_groups = groups(problem.mice.len());
                problem.hole_groups = groups(problem.holes.len());
            }
            _ => {}
        }
        request
    };
    inputs::requests().into_iter().zip(1..).map(with_rules).collect()
}

fn describe(request: &SolveRequest, response: SolveResponse) -> String {
    let (total, unplaced, longest) = match response.outcome.unwrap() {
        Outcome::Solution(it) => {
            (it.total_distance().to_string(), it.unplaced, it.longest_distance.map(|it| it as f64))
        }
        Outcome::RealSolution(it) => {
            (it.total_distance().to_string(), it.unplaced, it.longest_distance)
        }
        Outcome::Error(error) => {
            let (code, has_crowd) = (error.code().as_str_name(), error.crowd.is_some());
            return format!(
                "{}: {code}, {} short, crowd {has_crowd}\n",
                response.id, error.shortfall
            );
        }
        other => panic!("{other:?}"),
    };
    // Unless it is made least, the longest walk depends on the plan.
    let longest = match longest {
        Some(longest) if request.minimize_longest => longest.to_string(),
        Some(_) => "set".into(),
        None => "not set".into(),
    };
    format!("{}: total {total}, {unplaced} unplaced, longest {longest}\n", response.id)
}

#[tokio::test]
async fn answers_under_rules_are_as_recorded() {
    let (server, mut batch) = (Server::start(), SolveBatchRequest::default());
    batch.requests = requests();
    let client = SolverServiceClient::connect(server.url.clone()).await.unwrap();
    let answer = client.max_decoding_message_size(usize::MAX).solve_batch(batch.clone()).await;
    let pairs = batch.requests.iter().zip(answer.unwrap().into_inner().responses);
    let lines = pairs.map(|(request, response)| describe(request, response));
    compare("0.1.1/rules.txt", &lines.collect::<String>());
}
