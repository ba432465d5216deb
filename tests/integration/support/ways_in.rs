//! Every way in which requests can reach the solver.

use std::sync::Arc;

use base64::prelude::{BASE64_STANDARD, Engine};
use bytes::{Buf, Bytes};
use mousehole::proto::{SolveBatchRequest, SolveBatchResponse, SolveRequest, SolveResponse};
use prost::Message;
use tonic::Code;

use super::web::{BATCH, WEB, ask};
use super::{Server, frame_bytes, gzip};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Method {
    Stream,
    Batch,
    Web,
    WebText,
}

#[derive(Clone, Copy, Debug)]
pub struct WayIn {
    pub method: Method,
    pub is_gzip: bool,
}

impl WayIn {
    pub fn all() -> impl Iterator<Item = Self> {
        let methods = [Method::Stream, Method::Batch, Method::Web, Method::WebText];
        methods.into_iter().flat_map(|method| [false, true].map(|is_gzip| Self { method, is_gzip }))
    }

    /// The body of a call with these requests.
    pub fn body(self, requests: &[SolveRequest]) -> Bytes {
        let frame = |message: Vec<u8>| {
            frame_bytes(self.is_gzip, &if self.is_gzip { gzip(&message) } else { message })
        };
        let batch = || frame(SolveBatchRequest { requests: requests.to_vec() }.encode_to_vec());
        match self.method {
            Method::Stream => requests
                .iter()
                .map(|it| frame(it.encode_to_vec()))
                .collect::<Vec<_>>()
                .concat()
                .into(),
            Method::Batch | Method::Web => batch(),
            Method::WebText => BASE64_STANDARD.encode(batch()).into(),
        }
    }

    /// Makes the call on a connection of its own. The server needs `--grpc-web`.
    pub async fn call(self, server: Arc<Server>, body: Bytes) -> Vec<SolveResponse> {
        let content_type = match self.method {
            Method::Web => WEB,
            Method::WebText => "content-type: application/grpc-web-text\r\n",
            Method::Stream | Method::Batch => return self.call_natively(&server, body).await,
        };
        let headers = format!("{content_type}grpc-encoding: gzip\r\n");
        let asking = tokio::task::spawn_blocking(move || ask(&server, BATCH, &headers, &body));
        let (head, answer) = asking.await.unwrap();
        let length = answer.get(1..5).expect(&head).get_u32() as usize;
        SolveBatchResponse::decode(&answer[5..5 + length]).unwrap().responses
    }

    async fn call_natively(self, server: &Server, body: Bytes) -> Vec<SolveResponse> {
        let name = if self.method == Method::Stream { "Solve" } else { "SolveBatch" };
        let connection = server.connect().await;
        let mut call = connection.call(name, &[("grpc-encoding", "gzip")]).await;
        let send = async {
            assert!(call.sending.send(body).await);
            call.sending.close();
        };
        let read = async {
            if self.method == Method::Batch {
                let answer = call.reading.message().await.unwrap();
                return SolveBatchResponse::decode(answer).unwrap().responses;
            }
            let (responses, status) = call.reading.rest().await;
            assert_eq!(status.code(), Code::Ok, "{status}");
            responses
        };
        tokio::join!(send, read).1
    }
}
