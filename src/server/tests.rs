//! What the tests of the real binary cannot bring about.

use clap::Parser;
use tokio_stream::StreamExt;

use super::*;
use crate::v1::solve_request::Input;
use crate::v1::solve_response::Outcome;
use crate::v1::solver_service_client::SolverServiceClient;
use crate::v1::{ErrorCode, Problem, SolveBatchRequest, SolveRequest};

#[derive(Parser)]
struct Flags {
    #[command(flatten)]
    config: Config,
}

#[tokio::test]
async fn a_panic_fails_only_its_own_request() {
    let panics_on_plans: Solve = |request, wanted| {
        assert!(!request.want_plan, "a panic that this test asks for");
        crate::wire::solve(request, wanted)
    };
    let config = Flags::parse_from(["serve", "--listen=127.0.0.1:0", "--workers=1"]).config;
    let server = Server::bind(config, panics_on_plans).await.unwrap();
    let url = format!("http://{}", server.address);
    tokio::spawn(server.run(std::future::pending()));
    let mut client = SolverServiceClient::connect(url).await.unwrap();

    // Inline, on a quick worker and on a long one.
    for size in [1, 5000, 100_000] {
        let input = Some(Input::Problem(Problem {
            mice: vec![0; size],
            holes: vec![1; size],
            ..Problem::default()
        }));
        let requests = [false, true, false].map(|want_plan| SolveRequest {
            id: want_plan.to_string(),
            input: input.clone(),
            want_plan,
            ..SolveRequest::default()
        });
        let batch = client
            .solve_batch(SolveBatchRequest { requests: requests.to_vec() })
            .await
            .unwrap()
            .into_inner()
            .responses;
        let stream = client.solve(tokio_stream::iter(requests)).await.unwrap().into_inner();
        assert_eq!(stream.collect::<Result<Vec<_>, _>>().await.unwrap(), batch);
        let seen = batch.iter().map(|response| match response.outcome.as_ref().unwrap() {
            Outcome::Error(error) => (&*response.id, Err(error.code())),
            Outcome::Solution(solution) => (&*response.id, Ok(solution.total_distance())),
            Outcome::RealSolution(_) => unreachable!(),
        });
        let solved = ("false", Ok(size as i64));
        assert_eq!(seen.collect::<Vec<_>>(), [solved, ("true", Err(ErrorCode::Internal)), solved]);
    }
}
