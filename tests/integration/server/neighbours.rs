//! One client's large or slow calls do not hold up another's small ones.

use std::time::Duration;

use prost::Message;
use tokio::task::JoinSet;
use tokio::time::timeout;

use crate::support::*;

async fn a_small_request_is_answered(server: &Server) {
    let responses = soon(server.stream(vec![walk(12_000, 1)])).await.unwrap();
    assert_eq!(totals(&responses), [Ok(12_000)]);
}

#[tokio::test]
async fn a_slow_gzip_upload_holds_up_nobody() {
    let server = Server::start("--memory-budget 1GiB --stall-timeout 1h");
    let (connection, (large, total)) = (server.connect().await, hard(300_000));
    let packed = frame_bytes(true, &gzip(&large.encode_to_vec()));
    let mut slow = connection.call("Solve", &[("grpc-encoding", "gzip")]).await;
    slow.sending.send(packed.slice(..1000)).await;
    eventually("it holds memory", || server.used("receiving") > 0).await;

    a_small_request_is_answered(&server).await;
    assert_eq!(totals(&soon(server.stream(vec![large])).await.unwrap()), [Ok(total)]);
    assert_eq!(totals(&slow.exchange([packed.slice(1000..)]).await.0), [Ok(total)]);
}

#[tokio::test(flavor = "multi_thread")]
async fn large_requests_that_queue_behind_a_slow_reader_hold_up_no_small_one() {
    let server = Server::start("--memory-budget 256MiB --stall-timeout 1h");
    let connection = server.connect().await;
    let mut slow = connection.solve().await;
    slow.sending.send(frame(&with_plan(hard(480_000).0))).await;
    eventually("it is answered", || server.metric("requests_total") == 1.0).await;
    let ((large, total), mut queued) = (hard(860_000), JoinSet::new());
    let large = frame(&large);
    for _ in 0..5 {
        let (connection, large) = (server.connect().await, large.clone());
        queued.spawn(async move { totals(&connection.solve().await.exchange([large]).await.0) });
    }
    eventually("they queue", || server.used("receiving") == 64 << 20).await;

    a_small_request_is_answered(&server).await;
    assert_eq!(slow.exchange([]).await.0.len(), 1);
    assert_eq!(queued.join_all().await, vec![[Ok(total)]; 5]);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_late_reader_is_served_beside_stalled_ones() {
    let server = Server::start("--memory-budget 256MiB --stall-timeout 400ms");
    let (request, total) = hard(5000);
    let (request, mut stalled) = (frame(&with_plan(request)), Vec::new());
    for _ in 0..4 {
        let connection = server.connect().await;
        let mut call = connection.solve().await;
        let pause = Duration::from_millis(200);
        while let Ok(true) = timeout(pause, call.sending.send(request.clone())).await {}
        stalled.push((connection, call));
    }
    let connection = server.connect().await;
    let (responses, _) = soon(connection.solve().await.exchange(vec![request; 60])).await;
    assert_eq!(totals(&responses), [Ok(total); 60]);
}

#[tokio::test]
async fn a_gzip_request_that_has_to_wait_is_answered_and_its_wait_is_counted() {
    let server = Server::start("--memory-budget 64MiB --stall-timeout 1h");
    let connection = server.connect().await;
    let mut slow = connection.solve().await;
    slow.sending.send(frame(&with_plan(walk(120_000, 1)))).await;
    eventually("it is answered", || server.metric("requests_total") == 1.0).await;
    let mut client = server.client().await.send_compressed(tonic::codec::CompressionEncoding::Gzip);
    let batch = mousehole::proto::SolveBatchRequest { requests: vec![walk(225_000, 1)] };
    let waiting = tokio::spawn(async move { client.solve_batch(batch).await });
    eventually("it waits", || server.used("large") == 32 << 20).await;
    tokio::time::sleep(Duration::from_millis(300)).await;

    drop(slow);
    assert_eq!(totals(&waiting.await.unwrap().unwrap().get_ref().responses), [Ok(225_000)]);
    assert!(server.metric("queue_seconds_sum") >= 0.3);
}
