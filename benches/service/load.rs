//! A client that sends requests encoded beforehand, so that it takes little of the machine.

use std::future::poll_fn;
use std::time::{Duration, Instant};

use bytes::{Buf, Bytes, BytesMut};
use h2::client::SendRequest;
use h2::{RecvStream, SendStream};
use mousehole::proto::SolveResponse;
use mousehole::proto::solve_response::Outcome;
use prost::Message;

pub fn encode(request: &impl Message) -> Bytes {
    [&[0], &(request.encoded_len() as u32).to_be_bytes()[..], &request.encode_to_vec()]
        .concat()
        .into()
}

struct Sending(SendStream<Bytes>);
struct Reading(RecvStream, BytesMut);

async fn connect(address: &str) -> SendRequest<Bytes> {
    let socket = tokio::net::TcpStream::connect(address).await.unwrap();
    socket.set_nodelay(true).unwrap();
    let handshake = h2::client::Builder::new()
        .initial_window_size(4 << 20)
        .initial_connection_window_size(1 << 30)
        .handshake(socket);
    let (requests, connection) = handshake.await.unwrap();
    tokio::spawn(connection);
    requests
}

fn head(method: &str) -> http::Request<()> {
    let request = http::Request::post(format!("http://bench/mousehole.v1.SolverService/{method}"));
    request.header("content-type", "application/grpc").body(()).unwrap()
}

async fn open(address: &str) -> (Sending, Reading) {
    let (response, stream) = connect(address).await.send_request(head("Solve"), false).unwrap();
    (Sending(stream), Reading(response.await.unwrap().into_body(), BytesMut::new()))
}

impl Sending {
    async fn send(&mut self, mut bytes: Bytes) {
        while !bytes.is_empty() {
            self.0.reserve_capacity(bytes.len());
            if self.0.capacity() == 0 {
                poll_fn(|context| self.0.poll_capacity(context)).await.unwrap().unwrap();
            }
            self.0.send_data(bytes.split_to(bytes.len().min(self.0.capacity())), false).unwrap();
        }
    }
}

impl Reading {
    /// Reads one solution; false at the end.
    async fn next(&mut self) -> bool {
        let Self(body, buffer) = self;
        loop {
            if let Some(end) = buffer
                .get(1..5)
                .map(|mut length| 5 + length.get_u32() as usize)
                .filter(|&end| end <= buffer.len())
            {
                let response = SolveResponse::decode(&buffer[5..end]).unwrap();
                assert!(matches!(response.outcome, Some(Outcome::Solution(_))), "{response:?}");
                buffer.advance(end);
                return true;
            }
            let Some(data) = body.data().await.transpose().unwrap() else { return false };
            body.flow_control().release_capacity(data.len()).unwrap();
            buffer.extend_from_slice(&data);
        }
    }
}

/// Sends the pieces round and round on one stream. Gives the answers and the seconds they took.
#[tokio::main(flavor = "current_thread")]
pub async fn flood(address: &str, pieces: &[Bytes], time: Duration) -> (f64, f64) {
    let ((mut sending, mut reading), start, mut answers) =
        (open(address).await, Instant::now(), 0.0);
    let send = async {
        for piece in pieces.iter().cycle().take_while(|_| start.elapsed() < time) {
            sending.send(piece.clone()).await;
        }
        sending.0.send_data(Bytes::new(), true).unwrap();
    };
    let read = async {
        while reading.next().await {
            answers += 1.0;
        }
    };
    tokio::join!(send, read);
    (answers, start.elapsed().as_secs_f64())
}

/// Asks one question at a time, with a pause between. Gives the p50 and p99 in milliseconds.
#[tokio::main(flavor = "current_thread")]
pub async fn latency(
    address: &str,
    requests: &[Bytes],
    time: Duration,
    pause: Duration,
) -> [f64; 2] {
    let ((mut sending, mut reading), start, mut millis) =
        (open(address).await, Instant::now(), Vec::new());
    for request in requests.iter().cycle().take_while(|_| start.elapsed() < time) {
        let asked = Instant::now();
        sending.send(request.clone()).await;
        assert!(reading.next().await);
        millis.push(asked.elapsed().as_secs_f64() * 1e3);
        std::thread::sleep(pause);
    }
    millis.sort_by(f64::total_cmp);
    [50, 99].map(|percent| millis[millis.len() * percent / 100])
}

/// Keeps `at_once` calls of `SolveBatch` open on one connection. Gives the calls a second.
#[tokio::main(flavor = "current_thread")]
pub async fn calls(address: &str, batch: &Bytes, at_once: usize, time: Duration) -> f64 {
    let (requests, start) = (connect(address).await, Instant::now());
    let caller = |_| {
        let (mut requests, batch) = (requests.clone(), batch.clone());
        async move {
            let mut count = 0.0;
            while start.elapsed() < time {
                let (response, mut stream) =
                    requests.send_request(head("SolveBatch"), false).unwrap();
                stream.send_data(batch.clone(), true).unwrap();
                let mut body = response.await.unwrap().into_body();
                while let Some(data) = body.data().await.transpose().unwrap() {
                    body.flow_control().release_capacity(data.len()).unwrap();
                }
                assert_eq!(body.trailers().await.unwrap().unwrap()["grpc-status"], "0");
                count += 1.0;
            }
            count
        }
    };
    let callers: tokio::task::JoinSet<f64> = (0..at_once).map(caller).collect();
    callers.join_all().await.iter().sum::<f64>() / start.elapsed().as_secs_f64()
}
