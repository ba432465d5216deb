//! Mixed requests on steady streams, while other clients take every way in, or cancel, stall and
//! vanish.

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use bytes::Bytes;
use mousehole::proto::{ErrorCode, SolveRequest};
use prost::Message;
use tokio::task::JoinSet;
use tonic::Code;

use crate::support::ways_in::WayIn;
use crate::support::*;

const STREAMS: i64 = 4;

fn request(index: i64) -> Bytes {
    let request = match index % 7 {
        1 => text(INFEASIBLE),
        3 => text(MALFORMED),
        5 => return frame_bytes(index % 2 == 0, b"\xff"),
        6 => {
            let mut request = walk_under_rules(size(index), index);
            request.id = index.to_string();
            return frame(&request);
        }
        _ => walk(size(index), index),
    };
    let request = SolveRequest { id: index.to_string(), ..request };
    // Packing takes the client far longer than the server takes to answer.
    if index % 100 == 0 {
        frame_bytes(true, &gzip(&request.encode_to_vec()))
    } else {
        frame(&request)
    }
}

fn size(index: i64) -> usize {
    if index % 10_007 == 0 { 20_000 } else { 1 + index as usize % 8 }
}

fn expected(index: i64) -> (String, Result<i64, ErrorCode>) {
    match index % 7 {
        1 => (index.to_string(), Err(ErrorCode::Infeasible)),
        3 => (index.to_string(), Err(ErrorCode::ParseError)),
        5 => (String::new(), Err(ErrorCode::ParseError)),
        _ => (index.to_string(), Ok(size(index) as i64 * index)),
    }
}

async fn steady_client(server: Arc<Server>, requests: i64, answered: Arc<AtomicUsize>) {
    let connection = server.connect().await;
    let mut call = connection.call("Solve", &[("grpc-encoding", "gzip")]).await;
    let send = async {
        for index in 0..requests {
            assert!(call.sending.send(request(index)).await);
        }
        call.sending.close();
    };
    let read = async {
        for index in 0..requests {
            let response = call.reading.next().await.unwrap();
            assert_eq!(response.index, Some(index));
            assert_eq!((response.id.clone(), total(&response)), expected(index));
            answered.fetch_add(1, Relaxed);
        }
        assert_eq!(call.reading.next().await.unwrap_err().code(), Code::Ok);
    };
    tokio::join!(send, read);
}

async fn clients_on_every_way_in(server: Arc<Server>) {
    let requests = [walk(100_000, 7), SolveRequest::default(), text(MALFORMED)];
    let expected = [Ok(700_000), Err(ErrorCode::InvalidArgument), Err(ErrorCode::ParseError)];
    let calls: Vec<_> = WayIn::all().map(|way| (way, way.body(&requests))).collect();
    for (way, body) in calls.iter().cycle() {
        assert_eq!(totals(&way.call(Arc::clone(&server), body.clone()).await), expected);
        tokio::time::sleep(Duration::from_millis(20)).await;
    }
}

async fn unruly_clients(server: Arc<Server>) {
    let large = frame(&with_plan(walk(50_000, 1)));
    for round in 0.. {
        let connection = server.connect().await;
        let mut call = connection.solve().await;
        call.sending
            .send(if round % 2 == 0 { large.clone() } else { large.slice(..300_000) })
            .await;
        tokio::time::sleep(Duration::from_millis([0, 20, 300][round % 3])).await;
        if round % 5 < 2 {
            drop(call);
            tokio::time::sleep(Duration::from_millis(10)).await;
        }
    }
}

/// The server's memory after each tenth of the requests, in MiB.
async fn soak(requests: i64) -> Vec<usize> {
    let (server, answered) = (
        Arc::new(Server::start("--memory-budget 256MiB --grpc-web")),
        Arc::new(AtomicUsize::new(0)),
    );
    let mut others = JoinSet::new();
    for _ in 0..4 {
        others.spawn(unruly_clients(Arc::clone(&server)));
        others.spawn(clients_on_every_way_in(Arc::clone(&server)));
    }
    let steady: JoinSet<_> = (0..STREAMS)
        .map(|_| steady_client(Arc::clone(&server), requests / STREAMS, Arc::clone(&answered)))
        .collect();
    let sample = async {
        let mut memory = Vec::new();
        for tenth in 1..=10 {
            eventually("a tenth is answered", || {
                answered.load(Relaxed) >= requests as usize / 10 * tenth
            })
            .await;
            memory.extend(server.memory("VmRSS").map(|bytes| bytes >> 20));
        }
        memory
    };
    let (_, memory) = tokio::join!(steady.join_all(), sample);
    assert!(others.try_join_next().is_none(), "one of the other clients has failed");
    drop(others);
    server.wait_until_idle().await;
    assert_eq!(server.metric("requests_total{outcome=\"internal\"}"), 0.0);
    println!("{requests} requests; MiB after each tenth: {memory:?}");
    memory
}

#[tokio::test(flavor = "multi_thread")]
async fn short_soak() {
    assert!(soak(200_000).await.iter().all(|&memory| memory < 256));
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "long: cargo test --release long_soak -- --ignored --nocapture"]
async fn long_soak() {
    let memory = soak(20_000_000).await;
    let (early, late) = memory.split_at(memory.len() / 2);
    // A leak of 4 bytes a request would add 38 MiB.
    assert!(late.iter().min() <= early.iter().max().map(|most| most + 8).as_ref());
}
