//! gRPC by hand over HTTP/2, for what a generated client will not do.

use std::future::poll_fn;

use bytes::{Buf, Bytes, BytesMut};
use h2::client::{ResponseFuture, SendRequest};
use h2::{RecvStream, SendStream};
use http::request::Builder;
use mousehole::proto::SolveResponse;
use prost::Message;
use tokio::time::timeout;
use tokio_util::task::AbortOnDropHandle;
use tonic::Status;

use super::PATIENCE;

pub fn frame(message: &impl Message) -> Bytes {
    frame_bytes(false, &message.encode_to_vec())
}

pub fn frame_bytes(is_compressed: bool, message: &[u8]) -> Bytes {
    [&[u8::from(is_compressed)], &(message.len() as u32).to_be_bytes()[..], message].concat().into()
}

/// Dropping it cuts the socket without a goodbye.
pub struct Connection {
    requests: SendRequest<Bytes>,
    _task: AbortOnDropHandle<Result<(), h2::Error>>,
}

impl Connection {
    pub async fn open(address: &str) -> Self {
        let socket = tokio::net::TcpStream::connect(address).await.unwrap();
        socket.set_nodelay(true).unwrap();
        let handshake =
            h2::client::Builder::new().initial_connection_window_size(1 << 30).handshake(socket);
        let (requests, connection) = handshake.await.unwrap();
        Self { requests, _task: AbortOnDropHandle::new(tokio::spawn(connection)) }
    }

    pub async fn solve(&self) -> Call {
        self.call("Solve", &[]).await
    }

    pub async fn call(&self, method: &str, headers: &[(&str, &str)]) -> Call {
        let request =
            http::Request::post(format!("http://test/mousehole.v1.SolverService/{method}"));
        let add = |request: Builder, &(name, value)| request.header::<&str, &str>(name, value);
        self.request(headers.iter().fold(request, add)).await
    }

    /// Adds gRPC's own headers where they are missing.
    pub async fn request(&self, request: Builder) -> Call {
        let mut request = request.header("te", "trailers").body(()).unwrap();
        request.headers_mut().entry("content-type").or_insert("application/grpc".parse().unwrap());
        let (response, stream) =
            self.requests.clone().ready().await.unwrap().send_request(request, false).unwrap();
        Call {
            sending: Sending(stream),
            reading: Reading { response: Some(response), body: None, buffer: BytesMut::new() },
        }
    }
}

pub struct Call {
    pub sending: Sending,
    pub reading: Reading,
}

impl Call {
    /// Sends everything and closes, and only then reads.
    pub async fn exchange(
        mut self,
        frames: impl IntoIterator<Item = Bytes>,
    ) -> (Vec<SolveResponse>, Status) {
        for frame in frames {
            self.sending.send(frame).await;
        }
        self.sending.close();
        self.reading.rest().await
    }
}

pub struct Sending(SendStream<Bytes>);

impl Sending {
    /// Sends a DATA frame of its own, as flow control allows. False if the call is over.
    pub async fn send(&mut self, mut bytes: Bytes) -> bool {
        while !bytes.is_empty() {
            self.0.reserve_capacity(bytes.len());
            if self.0.capacity() == 0 {
                let granted =
                    timeout(PATIENCE, poll_fn(|context| self.0.poll_capacity(context))).await;
                let Some(Ok(_)) = granted.expect("the server takes no more") else { return false };
            }
            if self.0.send_data(bytes.split_to(bytes.len().min(self.0.capacity())), false).is_err()
            {
                return false;
            }
        }
        true
    }

    pub fn close(&mut self) {
        let _ = self.0.send_data(Bytes::new(), true);
    }
}

pub struct Reading {
    response: Option<ResponseFuture>,
    body: Option<RecvStream>,
    buffer: BytesMut,
}

impl Reading {
    /// The next response, or the call's status.
    pub async fn next(&mut self) -> Result<SolveResponse, Status> {
        Ok(SolveResponse::decode(self.message().await?).unwrap())
    }

    pub async fn skip_to_status(&mut self) -> Status {
        loop {
            if let Err(status) = self.message().await {
                return status;
            }
        }
    }

    pub async fn message(&mut self) -> Result<Bytes, Status> {
        timeout(PATIENCE, self.wait_for_next()).await.expect("the server says nothing")
    }

    pub async fn http_status(self) -> u16 {
        self.response.unwrap().await.unwrap().status().as_u16()
    }

    pub async fn rest(&mut self) -> (Vec<SolveResponse>, Status) {
        let mut responses = Vec::new();
        loop {
            match self.next().await {
                Ok(response) => responses.push(response),
                Err(status) => return (responses, status),
            }
        }
    }

    async fn wait_for_next(&mut self) -> Result<Bytes, Status> {
        if let Some(response) = self.response.take() {
            let (head, body) = response.await?.into_parts();
            Status::from_header_map(&head.headers).map_or(Ok(()), Err)?;
            self.body = Some(body);
        }
        let body = self.body.as_mut().unwrap();
        loop {
            let length = self.buffer.get(1..5).map(|mut length| length.get_u32() as usize);
            if let Some(length) = length.filter(|length| self.buffer.len() >= 5 + length) {
                return Ok(self.buffer.split_to(5 + length).freeze().slice(5..));
            }
            let Some(data) = body.data().await.transpose()? else {
                let trailers = body.trailers().await?.unwrap();
                assert!(self.buffer.is_empty(), "trailers follow half a message");
                return Err(Status::from_header_map(&trailers).unwrap());
            };
            body.flow_control().release_capacity(data.len())?;
            self.buffer.extend_from_slice(&data);
        }
    }
}
