//! Answers under the rules of 0.1.2. Their plans may become other optimal ones, so only the figures
//! are pinned.

use mousehole::v1::solve_request::Input;
use mousehole::v1::solve_response::Outcome;
use mousehole::v1::{SolveRequest, SolveResponse};
use prost::Message;
use tokio_stream::StreamExt;

use crate::inputs;
use crate::recording::{Server, compare};

/// The rules of a request, each named by a letter. The last two lists do not combine.
const RULE_SETS: [&str; 17] =
    ["<", ">", "<>", "%", "l", "c", "p", "P", "1", "cl", "cp", "lP", "<c", "%l", ">1c", "%p", "P1"];

/// The integer and the real problem have the same fields.
macro_rules! add_rules {
    ($problem:expr, $rules:expr, $length:expr, $scale:expr) => {{
        let (mice, holes) = ($problem.mice.len() as i64, $problem.holes.len() as i64);
        let costs = |entries: i64, least: i64| {
            (0..entries).map(move |entry| $length(least + entry * entry % 11 * $scale)).collect()
        };
        for rule in $rules.chars() {
            match rule {
                '<' => $problem.max_offset = Some($length(3 * $scale)),
                '>' => $problem.min_offset = Some($length(1 - $scale)),
                '%' => $problem.max_relative_distance = Some(0.25),
                'c' => $problem.hole_costs = costs(holes, -4),
                'p' => $problem.penalties = costs(mice, 0),
                'P' => $problem.penalties = vec![$length(2 * $scale)],
                'l' => {
                    let is_open = |hole| $problem.capacities.get(hole as usize) != Some(&0);
                    let least_load = |hole: i64| i64::from(hole % 4 == 1 && is_open(hole));
                    $problem.least_loads = (0..holes).map(least_load).collect();
                }
                _ => {}
            }
        }
    }};
}

/// The seeded requests of 0.1.0, with each set of rules in turn.
fn requests() -> Vec<SolveRequest> {
    let with_rules = |(plain, number): (mousehole::proto::SolveRequest, usize)| {
        let mut request = SolveRequest::decode(&*plain.encode_to_vec()).unwrap();
        let (rules, scale) = (RULE_SETS[number % 17], [1, 9, 4_000_000][number % 3]);
        request.one_each_first = rules.contains('1');
        request.id += &format!(" {rules}");
        match &mut request.input {
            Some(Input::Problem(it)) => add_rules!(it, rules, |length: i64| length, scale),
            Some(Input::RealProblem(it)) => {
                add_rules!(it, rules, |length: i64| length as f64 / 8.0, scale)
            }
            _ => {}
        }
        request
    };
    inputs::requests().into_iter().zip(0..).map(with_rules).collect()
}

fn describe(response: SolveResponse) -> String {
    let figures = match response.outcome.unwrap() {
        Outcome::Solution(it) => format!("{:?}", (it.total_cost, it.total_distance, it.unplaced)),
        Outcome::RealSolution(it) => {
            format!("{:?}", (it.total_cost, it.total_distance, it.unplaced))
        }
        Outcome::Error(error) => {
            let crowds = (error.crowd.is_some(), error.hole_crowd.is_some());
            format!("{:?}", (error.code().as_str_name(), error.shortfall, error.unfilled, crowds))
        }
        other => panic!("{other:?}"),
    };
    format!("{}: {figures}\n", response.id)
}

#[tokio::test]
async fn answers_under_rules_are_as_recorded() {
    let server = Server::start();
    let client = mousehole::Client::new(&server.url);
    let responses = client.solve_many(tokio_stream::iter(requests())).unwrap();
    let lines: Vec<_> = responses.map(|response| describe(response.unwrap())).collect().await;
    compare("0.1.2/rules.txt", &lines.concat());
}
