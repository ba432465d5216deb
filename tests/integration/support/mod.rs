mod command;
pub mod frames;
mod raw;
mod server;
pub mod ways_in;
pub mod web;

use std::io::Write;
use std::time::{Duration, Instant};

use mousehole::internal::{Generator, Shape};
use mousehole::proto::solve_request::Input;
use mousehole::proto::solve_response::Outcome;
use mousehole::proto::{ErrorCode, Problem, SolveRequest, SolveResponse};
use serde_json::Value;

pub use command::{Folder, Run, binary};
pub use raw::{Call, Connection, frame, frame_bytes};
pub use server::Server;

pub const SAMPLE_1: &str = "4 5\n6 2 8 9\n3 6\n2 1\n3 6\n4 7\n4 7\n";
pub const SAMPLE_2: &str = "7 2\n10 20 30 40 50 45 35\n-1000000000 10\n1000000000 1\n";
pub const INFEASIBLE: &str = "2 1\n0 5\n1 1\n";
pub const MALFORMED: &str = "2 1\n1 2 3\n4 5\n";

/// Only keeps a broken test from hanging; nothing is expected to take nearly this long.
pub const PATIENCE: Duration = Duration::from_secs(120);

/// For what takes well under a second, and must not be left to one of the server's default timeouts.
pub const SOON: Duration = Duration::from_secs(8);

pub async fn soon<T>(step: impl Future<Output = T>) -> T {
    tokio::time::timeout(SOON, step).await.expect("it is held up")
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub fn text(text: &str) -> SolveRequest {
    SolveRequest { input: Some(Input::Text(text.into())), ..Default::default() }
}

/// `size` mice that each walk `distance`.
pub fn walk(size: usize, distance: i64) -> SolveRequest {
    let problem =
        Problem { mice: vec![0; size], holes: vec![distance; size], ..Default::default() };
    SolveRequest { input: Some(Input::Problem(problem)), ..Default::default() }
}

/// `walk` under rules, for a `distance` from 1 up. Without them the total would be `size`.
pub fn walk_under_rules(size: usize, distance: i64) -> mousehole::v1::SolveRequest {
    let (mice, holes) = (vec![0; size], [vec![-1], vec![distance; size]].concat());
    let capacities = [vec![size as i64], vec![1; size]].concat();
    let problem = mousehole::Problem::new(&mice, &holes).capacities(&capacities);
    problem.direction(mousehole::Direction::Up).max_distance(distance).into()
}

/// The reason in a refusal's trailer.
pub fn refusal(status: &tonic::Status) -> &str {
    status.metadata().get("mousehole-refusal").map_or("none", |reason| reason.to_str().unwrap())
}

/// A problem that keeps a worker busy, and its total.
pub fn hard(size: usize) -> (SolveRequest, i64) {
    let case = Generator::new(size as u64).generate(Shape::Clusters, size, size);
    let total = mousehole::solve(&case.problem(), Default::default()).unwrap().total_distance;
    (case.into_request(), total)
}

pub fn with_plan(request: SolveRequest) -> SolveRequest {
    SolveRequest { want_plan: true, want_certificate: true, ..request }
}

pub fn total(response: &SolveResponse) -> Result<i64, ErrorCode> {
    match response.outcome.as_ref().unwrap() {
        Outcome::Solution(solution) => Ok(solution.total_distance.unwrap()),
        Outcome::Error(error) => Err(error.code()),
        Outcome::RealSolution(solution) => panic!("a real solution: {solution:?}"),
    }
}

/// Also checks that the responses are numbered in order.
pub fn totals(responses: &[SolveResponse]) -> Vec<Result<i64, ErrorCode>> {
    assert!(responses.iter().zip(0..).all(|(response, index)| response.index == Some(index)));
    responses.iter().map(total).collect()
}

pub fn message(response: &SolveResponse) -> &str {
    match &response.outcome {
        Some(Outcome::Error(error)) => &error.message,
        other => panic!("not an error: {other:?}"),
    }
}

#[track_caller]
pub fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "{part:?} is not in {text:?}");
}

pub async fn eventually(what: &str, mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < PATIENCE, "waited in vain until {what}");
        tokio::time::sleep(Duration::from_millis(10)).await;
    }
}

pub fn wait_until(mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < PATIENCE, "waited in vain");
        std::thread::sleep(Duration::from_millis(2));
    }
}

pub fn signal(process: u32, name: &str) {
    let kill = format!("kill -s {name} {process}");
    assert!(std::process::Command::new("sh").args(["-c", &kill]).status().unwrap().success());
}

/// In bytes, where the system tells.
pub fn memory(process: u32, field: &str) -> Option<usize> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let line = status.lines().find(|line| line.starts_with(field))?;
    Some(line.split_whitespace().nth(1)?.parse::<usize>().ok()? << 10)
}

/// Whether `whole` has all fields of `part`, with numbers equal to nine digits.
pub fn contains(whole: &Value, part: &Value) -> bool {
    match part {
        Value::Object(fields) => fields.iter().all(|(key, part)| contains(&whole[key], part)),
        Value::Number(part) => {
            whole.as_f64().zip(part.as_f64()).is_some_and(|(a, b)| (a - b).abs() <= 1e-9 * b)
        }
        _ => whole == part,
    }
}
