//! What the two methods promise to a client that behaves.

use std::time::Duration;

use mousehole::proto::{ErrorCode, SolveRequest};
use tokio::task::JoinSet;
use tokio_util::sync::CancellationToken;
use tonic::Code;
use tonic_reflection::pb::{v1, v1alpha};

use crate::support::*;

#[tokio::test]
async fn errors_stay_with_their_request_in_both_methods() {
    let server = Server::start("");
    let mut requests =
        [SAMPLE_1, INFEASIBLE, MALFORMED, "1 1\n0\n0 -1", SAMPLE_2].map(text).to_vec();
    requests.push(SolveRequest::default());
    requests.iter_mut().zip('a'..).for_each(|(request, id)| request.id = id.into());
    let responses = server.stream(requests.clone()).await.unwrap();
    let invalid = Err(ErrorCode::InvalidArgument);
    assert_eq!(
        totals(&responses),
        [
            Ok(11),
            Err(ErrorCode::Infeasible),
            Err(ErrorCode::ParseError),
            invalid,
            Ok(7_000_000_130),
            invalid
        ]
    );
    assert_eq!(responses.iter().map(|response| &*response.id).collect::<String>(), "abcdef");
    assert_has(message(&responses[2]), "line 2");
    assert_has(message(&responses[3]), "capacities[0]");
    assert_eq!(server.batch(requests).await.unwrap(), responses);
    assert_eq!(server.batch(vec![]).await.unwrap(), []);
    assert_eq!(server.stream(vec![]).await.unwrap(), []);
}

#[tokio::test]
async fn answers_keep_their_order_whatever_their_size() {
    let server = Server::start("--workers 3");
    let sizes = [200_000, 1, 3000, 1, 1, 40_000, 0, 600].into_iter().cycle().zip(0..48);
    let requests: Vec<_> = sizes.clone().map(|(size, distance)| walk(size, distance)).collect();
    let expected: Vec<_> = sizes.map(|(size, distance)| Ok(size as i64 * distance)).collect();
    assert_eq!(totals(&server.stream(requests.clone()).await.unwrap()), expected);
    assert_eq!(totals(&server.batch(requests).await.unwrap()), expected);
    server.wait_until_idle().await;
}

#[tokio::test]
async fn a_client_can_ask_one_question_at_a_time() {
    let server = Server::start("");
    let connection = server.connect().await;
    let mut call = connection.solve().await;
    for size in [1, 5000, 100_000, 1] {
        call.sending.send(frame(&walk(size, 2))).await;
        assert_eq!(total(&call.reading.next().await.unwrap()), Ok(2 * size as i64));
    }
}

#[tokio::test]
async fn messages_may_be_cut_anywhere() {
    let server = Server::start("");
    let bytes = [SAMPLE_1, SAMPLE_2, SAMPLE_1].map(|case| frame(&text(case))).concat();
    let connection = server.connect().await;
    for length in [1, 3, 40, bytes.len()] {
        let pieces = bytes.chunks(length).map(|piece| piece.to_vec().into());
        let (responses, status) = connection.solve().await.exchange(pieces).await;
        assert_eq!(
            (totals(&responses), status.code()),
            (vec![Ok(11), Ok(7_000_000_130), Ok(11)], Code::Ok)
        );
    }
    let (responses, status) =
        connection.solve().await.exchange([bytes[..bytes.len() - 1].to_vec().into()]).await;
    assert_eq!((responses.len(), status.code()), (2, Code::Internal));
}

/// Each request has a frame of its own, and the reading starts only when the server has stopped
/// answering for longer than the shortest `--stall-timeout` here.
async fn tiny_frames_survive(flags: &str, streams: usize, requests: i64) {
    let server = Server::start(flags);
    let (connection, mut calls) = (server.connect().await, JoinSet::new());
    let has_stopped = CancellationToken::new();
    for _ in 0..streams {
        let has_stopped = has_stopped.clone();
        let call = connection.solve().await;
        let (mut sending, mut reading) = (call.sending, call.reading);
        calls.spawn(async move {
            let send = async {
                for distance in 0..requests {
                    assert!(sending.send(frame(&walk(1, distance))).await);
                }
                sending.close();
            };
            let read = async {
                has_stopped.cancelled().await;
                reading.rest().await
            };
            tokio::join!(send, read).1
        });
    }
    let mut answered = 0.0;
    while std::mem::replace(&mut answered, server.metric("requests_total")) < answered
        || answered == 0.0
    {
        tokio::time::sleep(Duration::from_millis(600)).await;
    }
    has_stopped.cancel();
    for (responses, status) in calls.join_all().await {
        assert_eq!(status.code(), Code::Ok, "{status}");
        assert!(totals(&responses).into_iter().eq((0..requests).map(Ok)));
    }
    server.assert_peak_is_at_most(16 + 64);
}

/// The least budget makes the server stop reading, so that the frames pile up.
#[tokio::test]
async fn tiny_frames_wait_for_a_late_reader() {
    tiny_frames_survive("--memory-budget 16MiB", 1, 100_000).await;
}

#[tokio::test]
async fn sixteen_stalled_streams_on_one_connection_lose_nothing() {
    tiny_frames_survive("--memory-budget 16MiB --stall-timeout 400ms", 16, 25_000).await;
}

#[tokio::test]
async fn a_client_may_send_everything_before_it_reads() {
    let server = Server::start("--memory-budget 256MiB");
    let requests = (0..200_000).map(|distance| frame(&walk(1, distance)));
    let (responses, status) = server.connect().await.solve().await.exchange(requests).await;
    assert_eq!(status.code(), Code::Ok);
    assert!(totals(&responses).into_iter().eq((0..200_000).map(Ok)));
}

#[tokio::test]
async fn both_reflection_versions_give_the_schema_with_its_comments() {
    let server = Server::start("");
    macro_rules! schema {
        ($version:ident, $symbol:expr) => {{
            let question =
                $version::server_reflection_request::MessageRequest::FileContainingSymbol(
                    $symbol.into(),
                );
            let request = $version::ServerReflectionRequest {
                host: String::new(),
                message_request: Some(question),
            };
            let mut client = $version::server_reflection_client::ServerReflectionClient::new(
                server.channel().await,
            );
            let mut answers = client
                .server_reflection_info(tokio_stream::once(request))
                .await
                .unwrap()
                .into_inner();
            String::from_utf8_lossy(&prost::Message::encode_to_vec(
                &answers.message().await.unwrap().unwrap(),
            ))
            .into_owned()
        }};
    }
    assert_has(&schema!(v1, "mousehole.v1.SolverService"), "Where the mice stand");
    assert_has(&schema!(v1alpha, "mousehole.v1.SolverService"), "Where the mice stand");
    assert_has(&schema!(v1, "grpc.health.v1.Health"), "NOT_SERVING");
}
