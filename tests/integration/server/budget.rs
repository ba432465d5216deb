//! One memory budget, which no client can overrun or keep from the others.

use std::sync::Arc;

use mousehole::proto::{ErrorCode, SolveRequest};
use tokio::task::JoinSet;
use tonic::Code;

use crate::support::ways_in::{Method, WayIn};
use crate::support::*;

const TIGHT: &str = "--memory-budget 64MiB --stall-timeout 400ms";

#[tokio::test]
async fn what_can_never_fit_is_too_large() {
    let server = Server::start("--memory-budget 16MiB");
    // Too large to solve, too large even to receive, and fine.
    let responses =
        server.stream(vec![walk(100_000, 1), walk(400_000, 1), walk(20_000, 1)]).await.unwrap();
    assert_eq!(
        totals(&responses),
        [Err(ErrorCode::TooLarge), Err(ErrorCode::TooLarge), Ok(20_000)]
    );
    responses[..2].iter().for_each(|response| assert_has(message(response), "--memory-budget"));
    let status = server.batch(vec![walk(1, 1); 50_000]).await.unwrap_err();
    assert_eq!(status.code(), Code::ResourceExhausted);
    assert_has(status.message(), "--memory-budget");
    assert_eq!(refusal(&status), "batch_size");
}

#[tokio::test(flavor = "multi_thread")]
async fn sixteen_of_the_largest_requests_at_once_stay_within_the_budget() {
    let server = Arc::new(Server::start("--memory-budget 256MiB --stall-timeout 1h"));
    for (size, ask) in [(860_000, std::convert::identity as fn(_) -> _), (480_000, with_plan)] {
        let too_large = server.stream(vec![ask(hard(size + size / 20).0)]).await.unwrap();
        assert_eq!(totals(&too_large), [Err(ErrorCode::TooLarge)]);
        let (request, expected) = hard(size);
        send_sixteen_at_once(&server, frame(&ask(request)), expected).await;
    }
    server.assert_peak_is_at_most(320);
}

#[tokio::test(flavor = "multi_thread")]
async fn sixteen_of_the_largest_requests_under_rules_stay_within_the_budget() {
    let server = Arc::new(Server::start("--memory-budget 256MiB --stall-timeout 1h"));
    let request = |size| {
        let mut request = walk_under_rules(size, 7);
        (request.want_plan, request.want_certificate) = (true, true);
        frame(&request)
    };
    // The largest size that fits in half of the budget, less a little.
    let sample = request(100_000);
    let sample_bytes = sample.len() + mousehole::internal::reserved_bytes(&sample[5..]);
    let size = (126 << 20) * 100_000 / sample_bytes;
    let too_large =
        server.connect().await.solve().await.exchange([request(size + size / 20)]).await;
    assert_eq!(totals(&too_large.0), [Err(ErrorCode::TooLarge)]);
    send_sixteen_at_once(&server, request(size), 7 * size as i64).await;
    server.assert_peak_is_at_most(320);
}

async fn send_sixteen_at_once(server: &Arc<Server>, request: bytes::Bytes, expected: i64) {
    let mut clients = JoinSet::new();
    for _ in 0..16 {
        let (server, request) = (Arc::clone(server), request.clone());
        clients.spawn(async move {
            totals(&server.connect().await.solve().await.exchange([request]).await.0)
        });
    }
    assert_eq!(clients.join_all().await, vec![[Ok(expected)]; 16]);
}

/// `--nocapture` shows each way's peak.
#[tokio::test(flavor = "multi_thread")]
async fn a_crowd_stays_within_the_budget_on_every_way_in() {
    let (large, mut peaks) = (walk(450_000, 7), Vec::new());
    let broken = SolveRequest { id: "x".repeat(2000), ..large.clone() };
    for way in WayIn::all() {
        // A stream's requests are messages of their own, so their number adds nothing to a call.
        let empty = if way.method == Method::Stream { 2000 } else { 50_000 };
        for (kind, request, count, expected) in [
            ("large", &large, 2, Ok(7 * 450_000)),
            ("large and invalid", &broken, 2, Err(ErrorCode::TooLarge)),
            ("empty", &SolveRequest::default(), empty, Err(ErrorCode::InvalidArgument)),
        ] {
            let server = Server::start("--memory-budget 256MiB --stall-timeout 1h --grpc-web");
            let (server, body) = (Arc::new(server), way.body(&vec![request.clone(); count]));
            let client = |_| {
                let answers = way.call(Arc::clone(&server), body.clone());
                async move { totals(&answers.await) == vec![expected; count] }
            };
            assert_eq!((0..24).map(client).collect::<JoinSet<_>>().join_all().await, [true; 24]);
            let peak = server.memory("VmHWM").map(|bytes| bytes >> 20);
            println!("{way:?}, {kind}: {peak:?} MiB");
            peaks.extend(peak.map(|peak| (peak, way, kind)));
        }
    }
    peaks.retain(|&(peak, ..)| peak > 320);
    assert!(peaks.is_empty(), "{peaks:?}");
}

#[tokio::test]
async fn a_client_that_stalls_in_mid_message_makes_way() {
    let server = Server::start(TIGHT);
    let connection = server.connect().await;
    let mut stalled = connection.solve().await;
    stalled.sending.send(frame(&walk(1_000_000, 1)).slice(..1000)).await;
    eventually("it holds memory", || server.used("receiving") > 0).await;

    assert_eq!(totals(&server.stream(vec![walk(100_000, 1)]).await.unwrap()), [Ok(100_000)]);
    let (_, status) = stalled.reading.rest().await;
    assert_eq!(status.code(), Code::ResourceExhausted);
    assert_has(status.message(), "--stall-timeout");
    assert_eq!(refusal(&status), "stalled");
}

#[tokio::test]
async fn a_client_that_never_reads_makes_way() {
    let server = Server::start(TIGHT);
    let connection = server.connect().await;
    let mut deaf = connection.solve().await;
    deaf.sending.send(frame(&with_plan(walk(120_000, 1)))).await;
    eventually("it is answered", || server.metric("requests_total") == 1.0).await;

    assert_eq!(totals(&server.stream(vec![walk(225_000, 1)]).await.unwrap()), [Ok(225_000)]);
    let (responses, status) = deaf.reading.rest().await;
    assert_eq!((responses.len(), status.code()), (0, Code::ResourceExhausted));
    eventually("it is logged", || server.log().contains("left its answers unread")).await;
}

#[tokio::test]
async fn a_pause_that_hinders_nobody_is_no_offence() {
    let server = Server::start("--stall-timeout 40ms");
    let (connection, request) = (server.connect().await, frame(&with_plan(walk(100_000, 1))));
    let mut call = connection.solve().await;
    call.sending.send([&request[..], &request[..1000]].concat().into()).await;
    tokio::time::sleep(std::time::Duration::from_millis(500)).await;
    let (responses, status) = call.exchange([request.slice(1000..)]).await;
    assert_eq!((totals(&responses), status.code()), (vec![Ok(100_000); 2], Code::Ok));
}

async fn fill_the_seats(server: &Server) -> (Connection, Vec<Call>) {
    let (connection, mut idle) = (server.connect().await, Vec::new());
    for _ in 0..100 {
        idle.push(connection.solve().await);
    }
    eventually("all are open", || server.metric("open_streams") == 100.0).await;
    (connection, idle)
}

#[tokio::test]
async fn a_call_is_refused_when_calls_run_out() {
    let server = Server::start("--memory-budget 64MiB --stall-timeout 1h");
    let _idle = fill_the_seats(&server).await;
    let status = server.stream(vec![walk(1, 7)]).await.unwrap_err();
    assert_has(status.message(), "100 open calls (--memory-budget)");
    assert_eq!(refusal(&status), "calls");
}

#[tokio::test]
async fn one_idle_call_makes_way_for_a_new_one_when_calls_run_out() {
    let server = Server::start(TIGHT);
    let _idle = fill_the_seats(&server).await;
    let retried =
        Folder::new().pipe(&format!("solve --server {} --retries 12", server.url()), SAMPLE_1);
    assert_eq!(retried.exits(0), "11\n");
    eventually("one seat is free", || server.metric("open_streams") == 99.0).await;
    assert_eq!(server.metric("refusals_total{reason=\"stalled\"}"), 1.0);
}
