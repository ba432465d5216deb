//! Responses, byte for byte but for the wording of errors.

use mousehole::proto::solve_response::Outcome;
use mousehole::proto::{SolveBatchRequest, SolveResponse};
use prost::Message;
use tonic::transport::Endpoint;

use crate::inputs::requests;
use crate::recording::{Server, compare, digest};

/// Keeps each response's bytes, with any field that the released types would drop.
#[derive(Message)]
struct EncodedResponses {
    #[prost(bytes = "vec", repeated, tag = "1")]
    responses: Vec<Vec<u8>>,
}

fn describe(encoded: &[u8]) -> String {
    let mut response = SolveResponse::decode(encoded).unwrap();
    assert!(response.encode_to_vec() == encoded, "{} has a new field", response.id);
    if let Some(Outcome::Error(error)) = &mut response.outcome {
        error.message.clear();
    } else if encoded.len() > 200 {
        return format!("{}: {}\n", response.id, digest(encoded));
    }
    serde_json::to_string(&response).unwrap() + "\n"
}

#[tokio::test]
async fn responses_are_as_recorded() {
    let server = Server::start();
    let channel = Endpoint::from_shared(server.url.clone()).unwrap().connect().await.unwrap();
    let mut client = tonic::client::Grpc::new(channel).max_decoding_message_size(usize::MAX);
    client.ready().await.unwrap();
    let batch = tonic::Request::new(SolveBatchRequest { requests: requests() });
    let path = "/mousehole.v1.SolverService/SolveBatch".parse().unwrap();
    let answer = client.unary(batch, path, tonic_prost::ProstCodec::default()).await.unwrap();
    let EncodedResponses { responses } = answer.into_inner();
    compare("responses.txt", &responses.iter().map(|bytes| describe(bytes)).collect::<String>());
}
