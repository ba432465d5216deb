//! The baseline: a plain tonic service that decodes each request and replies without solving it.

use std::pin::Pin;

use mousehole::proto::solve_response::Outcome;
use mousehole::proto::solver_service_server::{SolverService, SolverServiceServer};
use mousehole::proto::{
    Solution, SolveBatchRequest, SolveBatchResponse, SolveRequest, SolveResponse,
};
use tokio_stream::{Stream, StreamExt};
use tonic::transport::server::{Server, TcpIncoming};
use tonic::{Request, Response, Status, Streaming};

struct Echo;

fn reply((request, index): (SolveRequest, i64)) -> SolveResponse {
    let solution = Solution { total_distance: Some(1 << 30), ..Default::default() };
    SolveResponse { id: request.id, index: Some(index), outcome: Some(Outcome::Solution(solution)) }
}

#[tonic::async_trait]
impl SolverService for Echo {
    type SolveStream = Pin<Box<dyn Stream<Item = Result<SolveResponse, Status>> + Send>>;

    async fn solve(
        &self,
        requests: Request<Streaming<SolveRequest>>,
    ) -> Result<Response<Self::SolveStream>, Status> {
        let mut index = -1;
        let replies = requests.into_inner().map(move |request| {
            index += 1;
            Ok(reply((request?, index)))
        });
        Ok(Response::new(Box::pin(replies)))
    }

    async fn solve_batch(
        &self,
        batch: Request<SolveBatchRequest>,
    ) -> Result<Response<SolveBatchResponse>, Status> {
        let responses = batch.into_inner().requests.into_iter().zip(0..).map(reply).collect();
        Ok(Response::new(SolveBatchResponse { responses }))
    }
}

/// Serves with the stream window and frame size that `mousehole serve` has at a large budget.
#[tokio::main]
pub async fn serve() {
    let incoming = TcpIncoming::bind(([127, 0, 0, 1], 0).into()).unwrap().with_nodelay(Some(true));
    eprintln!("listening on {}", incoming.local_addr().unwrap());
    Server::builder()
        .initial_stream_window_size(1 << 20)
        .initial_connection_window_size(1 << 30)
        .max_frame_size(128 << 10)
        .serve_with_incoming(
            SolverServiceServer::new(Echo).max_decoding_message_size(usize::MAX),
            incoming,
        )
        .await
        .unwrap();
}
