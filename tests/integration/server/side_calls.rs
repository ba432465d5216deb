//! Health and reflection keep to their specifications, are bounded over the whole server, and let a
//! probe through a flood.

use prost::Message;
use tonic::Code;
use tonic_health::pb::HealthCheckRequest;
use tonic_health::pb::health_check_response::ServingStatus;
use tonic_health::pb::health_client::HealthClient;
use tonic_reflection::pb::v1::server_reflection_request::MessageRequest;
use tonic_reflection::pb::v1::server_reflection_response::MessageResponse;
use tonic_reflection::pb::v1::{ServerReflectionRequest, ServerReflectionResponse};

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

async fn call(connection: &Connection, path: &str, timeout: &str) -> Call {
    let head = http::Request::post(format!("http://test{path}"));
    connection.request(head.header("grpc-timeout", timeout)).await
}

#[tokio::test]
async fn reflection_answers_what_it_does_not_know_and_goes_on() {
    use MessageRequest::{AllExtensionNumbersOfType, FileByFilename, FileContainingSymbol};
    let server = Server::start("");
    let connection = server.connect().await;
    for path in [REFLECT, &REFLECT.replace("v1", "v1alpha")] {
        let mut call = call(&connection, path, "1H").await;
        for (question, is_known) in [
            (FileContainingSymbol("no.Such".into()), false),
            (FileByFilename("no/such.proto".into()), false),
            (AllExtensionNumbersOfType("no.Such".into()), false),
            (FileByFilename("mousehole/v1/solver.proto".into()), true),
            (AllExtensionNumbersOfType("mousehole.v1.Plan".into()), true),
            (FileContainingSymbol("mousehole.v1.Problem.mice".into()), true),
            (FileContainingSymbol("mousehole.v1.DIRECTION_UP".into()), true),
            (FileContainingSymbol("grpc.health.v1.Health.List".into()), true),
            (FileContainingSymbol("grpc.health.v1.HealthCheckResponse.ServingStatus".into()), true),
        ] {
            let request =
                ServerReflectionRequest { host: "a".into(), message_request: Some(question) };
            call.sending.send(frame(&request)).await;
            let answer = ServerReflectionResponse::decode(call.reading.message().await.unwrap());
            let answer = answer.unwrap();
            let error_code = match answer.message_response.unwrap() {
                MessageResponse::ErrorResponse(error) => Some(error.error_code),
                _ => None,
            };
            assert_eq!(error_code, (!is_known).then_some(Code::NotFound.into()), "{request:?}");
            assert_eq!(answer.original_request, Some(request));
        }
        call.sending.close();
        assert_eq!(call.reading.skip_to_status().await.code(), Code::Ok);
    }
}

#[tokio::test]
async fn health_lists_its_services_and_watches_an_unknown_one_until_the_deadline() {
    let server = Server::start("");
    let connection = server.connect().await;
    let ask = async |path, service: &str, timeout| {
        let mut call = call(&connection, path, timeout).await;
        call.sending.send(frame(&HealthCheckRequest { service: service.into() })).await;
        call.sending.close();
        call.reading
    };
    let list = ask("/grpc.health.v1.Health/List", "", "1H").await.message().await.unwrap();
    let entry = b"\x0a\x1amousehole.v1.SolverService\x12\x02\x08\x01";
    assert!(list.windows(entry.len()).any(|bytes| bytes == entry), "{list:?}");

    assert_eq!(ask(CHECK, "no.Such", "1H").await.skip_to_status().await.code(), Code::NotFound);
    let mut watch = ask(WATCH, "no.Such", "2S").await;
    assert_eq!(watch.message().await.unwrap(), [8, ServingStatus::ServiceUnknown as u8][..]);
    assert_eq!(soon(watch.skip_to_status()).await.code(), Code::DeadlineExceeded);
}

#[tokio::test]
async fn a_deadline_ends_a_side_call_that_waits_for_its_request() {
    let server = Server::start("--stall-timeout 1h");
    let connection = server.connect().await;
    for path in [CHECK, WATCH, REFLECT] {
        let status = soon(call(&connection, path, "50m").await.reading.skip_to_status()).await;
        assert_eq!(status.code(), Code::DeadlineExceeded, "{path}");
    }
}

#[tokio::test]
async fn a_side_call_is_not_inflated_past_its_limit() {
    let server = Server::start("");
    let mut health = HealthClient::new(server.channel().await)
        .send_compressed(tonic::codec::CompressionEncoding::Gzip);
    health.check(HealthCheckRequest::default()).await.unwrap();
    let status =
        health.check(HealthCheckRequest { service: "x".repeat(99_999) }).await.unwrap_err();
    assert_eq!(refusal(&status), "request_size");
}
