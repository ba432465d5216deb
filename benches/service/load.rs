//! A client that sends requests encoded beforehand, so that it takes little of the machine.

use std::future::poll_fn;
use std::time::{Duration, Instant};

use bytes::{Buf, Bytes, BytesMut};
use h2::{RecvStream, SendStream};
use mousehole::proto::solve_response::Outcome;
use mousehole::proto::{SolveRequest, SolveResponse};
use prost::Message;

pub fn encode(request: &SolveRequest) -> Bytes {
    [&[0], &(request.encoded_len() as u32).to_be_bytes()[..], &request.encode_to_vec()]
        .concat()
        .into()
}

struct Sending(SendStream<Bytes>);
struct Reading(RecvStream, BytesMut);

async fn open(address: &str) -> (Sending, Reading) {
    let socket = tokio::net::TcpStream::connect(address).await.unwrap();
    socket.set_nodelay(true).unwrap();
    let handshake = h2::client::Builder::new()
        .initial_window_size(4 << 20)
        .initial_connection_window_size(1 << 30)
        .handshake(socket);
    let (mut requests, connection) = handshake.await.unwrap();
    tokio::spawn(connection);
    let request = http::Request::post("http://bench/mousehole.v1.SolverService/Solve")
        .header("content-type", "application/grpc");
    let (response, stream) = requests.send_request(request.body(()).unwrap(), false).unwrap();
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
