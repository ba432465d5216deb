//! Health and reflection are bounded over the whole server, and a probe gets through a flood.

use tonic::Code;
use tonic_health::pb::HealthCheckRequest;
use tonic_health::pb::health_check_response::ServingStatus;
use tonic_health::pb::health_client::HealthClient;

use crate::support::frames::*;
use crate::support::*;

const CHECK: &str = "/grpc.health.v1.Health/Check";
const WATCH: &str = "/grpc.health.v1.Health/Watch";
const REFLECT: &str = "/grpc.reflection.v1.ServerReflection/ServerReflectionInfo";

/// Asks reflection for the file that defines the solver, which is some 10 KB.
fn schema_question() -> Vec<u8> {
    frame_bytes(false, b"\x22\x1amousehole.v1.SolverService").to_vec()
}

/// Makes 64 calls on each of 200 connections, which never read. A probe must work meanwhile.
async fn flood(path: &str, request: &[u8], flags: u8) {
    let server = Server::start("--memory-budget 64MiB --stall-timeout 1h");
    let (mut health, mut flooders) = (HealthClient::new(server.channel().await), Vec::new());
    for _ in 0..200 {
        let mut frames = Frames::open(&server.address);
        for stream in (1..128).step_by(2) {
            frames.call_with(stream, path, &[]);
            frames.send(DATA, flags, stream, request);
        }
        flooders.push(frames);
        let answer = soon(health.check(HealthCheckRequest::default())).await.unwrap();
        assert_eq!(answer.get_ref().status(), ServingStatus::Serving);
    }
    assert!(server.metric("refusals_total{reason=\"side_calls\"}") > 0.0);
    assert_eq!(totals(&server.stream(vec![walk(1, 7)]).await.unwrap()), [Ok(7)]);
    server.assert_peak_is_at_most(64 + 64);
}

#[tokio::test]
async fn unfinished_health_calls_stay_within_the_budget() {
    flood(CHECK, &frame_bytes(false, &[0; 16_000])[..15_000], 0).await;
}

#[tokio::test]
async fn health_watches_stay_within_the_budget() {
    flood(WATCH, &frame_bytes(false, &[]), END_STREAM).await;
}

#[tokio::test]
async fn unread_reflection_calls_stay_within_the_budget() {
    flood(REFLECT, &schema_question().repeat(20), 0).await;
}

#[tokio::test]
async fn stalled_side_calls_are_ended_but_quiet_ones_are_kept() {
    let server = Server::start("--stall-timeout 300ms");
    let (connection, question) = (server.connect().await, schema_question());
    let mut health = HealthClient::new(server.channel().await);
    let _watch = health.watch(HealthCheckRequest::default()).await.unwrap();
    let idle = connection.request(http::Request::post(format!("http://test{REFLECT}"))).await;
    for (path, sent) in
        [(CHECK, &[][..]), (REFLECT, &question[..9]), (REFLECT, &question.repeat(50))]
    {
        let mut call = connection.request(http::Request::post(format!("http://test{path}"))).await;
        let before = server.metric("refusals_total");
        call.sending.send(sent.to_vec().into()).await;
        eventually("it is ended", || server.metric("refusals_total") > before).await;
        assert_eq!(call.reading.skip_to_status().await.code(), Code::ResourceExhausted);
    }
    assert_eq!(server.metric("refusals_total{reason=\"stalled\"}"), 3.0);
    let Call { mut sending, mut reading } = idle;
    sending.send(question.into()).await;
    sending.close();
    assert_eq!(reading.skip_to_status().await.code(), Code::Ok);
}

#[tokio::test]
async fn every_connection_can_keep_a_watch() {
    let server = Server::start("--memory-budget 16MiB");
    let mut watches = Vec::new();
    for _ in 0..200 {
        let mut health = HealthClient::new(server.channel().await);
        watches.push(health.watch(HealthCheckRequest::default()).await.unwrap());
    }
    assert_eq!(server.metric("refusals_total"), 0.0);
}
