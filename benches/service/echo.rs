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

#[tonic::async_trait]
impl SolverService for Echo {
    type SolveStream = Pin<Box<dyn Stream<Item = Result<SolveResponse, Status>> + Send>>;

    async fn solve(
        &self,
        requests: Request<Streaming<SolveRequest>>,
    ) -> Result<Response<Self::SolveStream>, Status> {
        let mut indices = 0..;
        let reply = move |request: Result<SolveRequest, Status>| {
            let outcome = Some(Outcome::Solution(Solution {
                total_distance: Some(1 << 30),
                ..Default::default()
            }));
            Ok(SolveResponse { id: request?.id, index: indices.next(), outcome })
        };
        Ok(Response::new(Box::pin(requests.into_inner().map(reply))))
    }

    async fn solve_batch(
        &self,
        _: Request<SolveBatchRequest>,
    ) -> Result<Response<SolveBatchResponse>, Status> {
        Err(Status::unimplemented("only streams are measured"))
    }
}

/// With the same HTTP/2 settings as `mousehole serve`.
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
