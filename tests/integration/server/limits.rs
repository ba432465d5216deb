//! Each limit refuses what is over it, names its flag, and lets the rest go on.

use bytes::Bytes;
use mousehole::proto::{ErrorCode, SolveBatchRequest, SolveRequest};
use prost::Message;
use tonic::codec::CompressionEncoding;
use tonic::{Code, Status};

use crate::support::*;

#[track_caller]
fn assert_exhausted(status: &Status, flag: &str, reason: &str) {
    assert_eq!(refusal(status), reason);
    assert_eq!(status.code(), Code::ResourceExhausted, "{status}");
    assert_has(status.message(), flag);
}

#[tokio::test]
async fn too_many_points_or_too_long_an_id_fail_one_request() {
    let server = Server::start("--max-points 8 --max-id-length 3");
    let named = |id: &str, request| SolveRequest { id: id.into(), ..request };
    let requests = vec![
        named("big", walk(5, 1)),
        text(SAMPLE_1),
        named("long", walk(1, 1)),
        named("fit", walk(4, 1)),
    ];
    let responses = server.stream(requests.clone()).await.unwrap();
    let refused = Err(ErrorCode::TooLarge);
    assert_eq!(totals(&responses), [refused, refused, refused, Ok(4)]);
    assert_eq!(responses[0].id, "big");
    for (response, flag) in
        responses.iter().zip(["--max-points", "--max-points", "--max-id-length"])
    {
        assert_has(message(response), flag);
    }
    assert_eq!(server.batch(requests).await.unwrap(), responses);
}

#[tokio::test]
async fn the_limits_hold_under_rules_too() {
    let server = Server::start("--max-points 100000 --memory-budget 16MiB");
    // Over the points; small enough without rules, but over the budget with them; and fine.
    let requests = [50_000, 40_000, 1000].map(|size| frame(&walk_under_rules(size, 7)));
    let (responses, _) = server.connect().await.solve().await.exchange(requests).await;
    let refused = Err(ErrorCode::TooLarge);
    assert_eq!(totals(&responses), [refused, refused, Ok(7000)]);
    assert_has(message(&responses[0]), "--max-points");
    assert_has(message(&responses[1]), "--memory-budget");
    assert_eq!(totals(&server.stream(vec![walk(40_000, 1)]).await.unwrap()), [Ok(40_000)]);
}

#[tokio::test]
async fn a_message_over_the_size_limit_fails_only_itself_in_a_stream() {
    let server = Server::start("--max-request-size 1KiB --log-level debug");
    let named = |size| SolveRequest { id: format!("size {size}"), ..walk(size, 7) };
    let bytes = [1, 100_000, 70, 2].map(|size| frame(&named(size))).concat();
    let connection = server.connect().await;
    for length in [7, 1500, bytes.len()] {
        let (start, rest) = bytes.split_at(bytes.len().min(600 * length));
        let pieces = start.chunks(length).chain([rest]).map(Bytes::copy_from_slice);
        let (responses, status) = connection.solve().await.exchange(pieces).await;
        let refused = Err(ErrorCode::TooLarge);
        assert_eq!(totals(&responses), [Ok(7), refused, refused, Ok(14)]);
        assert_eq!(status.code(), Code::Ok);
        assert_eq!((&*responses[1].id, &*responses[2].id), ("size 100000", "size 70"));
        assert_has(message(&responses[1]), "--max-request-size");
    }
    eventually("it is logged", || server.log().contains("too_large")).await;
    assert_exhausted(
        &server.batch(vec![walk(100, 1)]).await.unwrap_err(),
        "--max-request-size",
        "request_size",
    );
}

#[tokio::test]
async fn an_oversized_message_is_answered_before_it_has_arrived_and_takes_no_memory() {
    const LENGTH: usize = 150 << 20;
    let header = |flag| Bytes::from([&[flag], &(LENGTH as u32).to_be_bytes()[..]].concat());
    for (flag, limit) in
        [(0, "--max-request-size"), (1, "--max-request-size"), (0, "--memory-budget")]
    {
        let server = Server::start(&format!("{limit} 64MiB"));
        let connection = server.connect().await;
        let mut call = connection.call("Solve", &[("grpc-encoding", "gzip")]).await;
        call.sending.send(header(flag)).await;
        assert_has(message(&soon(call.reading.next()).await.unwrap()), limit);
        let rest = vec![Bytes::from(vec![0; 1 << 20]); LENGTH >> 20];
        let (responses, status) = call.exchange(rest.into_iter().chain([frame(&walk(1, 7))])).await;
        assert_eq!((total(&responses[0]), responses[0].index), (Ok(7), Some(1)));
        assert_eq!(status.code(), Code::Ok);
        server.assert_peak_is_at_most(64);
    }
}

#[tokio::test]
async fn a_length_that_protobuf_cannot_have_ends_the_call_after_the_earlier_answers() {
    let server = Server::start("--log-level debug");
    let frames = [frame(&walk(1, 7)), Bytes::from_static(&[0, 0x80, 0, 0, 0])];
    let (responses, status) = server.connect().await.solve().await.exchange(frames).await;
    assert_eq!(totals(&responses), [Ok(7)]);
    assert_exhausted(&status, "--max-request-size", "request_size");
    eventually("it is logged", || server.log().contains("ended a call")).await;
}

#[tokio::test]
async fn a_message_that_is_not_protobuf_fails_one_request() {
    let server = Server::start("");
    let broken: [&[u8]; 3] = [b"\xff\xff\xff", b"\x0a\x02id\x12\x05\x0a\x03abc", b"\x22\x01\xff"];
    let frames =
        broken.map(|bytes| frame_bytes(false, bytes)).into_iter().chain([frame(&walk(1, 7))]);
    let connection = server.connect().await;
    let (responses, status) = connection.solve().await.exchange(frames).await;
    let refused = Err(ErrorCode::ParseError);
    assert_eq!(
        (totals(&responses), status.code()),
        (vec![refused, refused, refused, Ok(7)], Code::Ok)
    );
    assert_eq!(responses[1].id, "id");
    let (_, status) =
        connection.call("SolveBatch", &[]).await.exchange([frame_bytes(false, broken[0])]).await;
    assert_eq!(status.code(), Code::InvalidArgument);
}

#[tokio::test]
async fn a_batch_is_counted_before_it_is_decoded() {
    let server = Server::start("--max-batch 3 --memory-budget 256MiB");
    assert_eq!(server.batch(vec![walk(1, 1); 3]).await.unwrap().len(), 3);
    assert_exhausted(
        &server.batch(vec![walk(1, 1); 4]).await.unwrap_err(),
        "--max-batch",
        "batch_size",
    );

    let empty_request =
        SolveBatchRequest { requests: vec![SolveRequest::default()] }.encode_to_vec();
    let flood = frame_bytes(false, &empty_request.repeat(20_000_000));
    let (_, status) = server.connect().await.call("SolveBatch", &[]).await.exchange([flood]).await;
    assert_exhausted(&status, "20000000 requests", "batch_size");
    assert!(server.memory("VmHWM").is_none_or(|peak| peak < 100 << 20));
}

#[tokio::test]
async fn gzip_is_accepted() {
    let server = Server::start("");
    let (large, total) = hard(100_000);
    let requests = vec![text(SAMPLE_1), walk(100_000, 1), large];
    let mut client = server.client().await.send_compressed(CompressionEncoding::Gzip);
    let responses = client
        .solve_batch(SolveBatchRequest { requests: requests.clone() })
        .await
        .unwrap()
        .into_inner()
        .responses;
    assert_eq!(totals(&responses), [Ok(11), Ok(100_000), Ok(total)]);
    let frames = requests.iter().map(|request| frame_bytes(true, &gzip(&request.encode_to_vec())));
    let connection = server.connect().await;
    assert_eq!(
        connection.call("Solve", &[("grpc-encoding", "gzip")]).await.exchange(frames).await.0,
        responses
    );
    let (_, status) =
        connection.call("Solve", &[("grpc-encoding", "zstd")]).await.exchange([]).await;
    assert_eq!(status.code(), Code::Unimplemented);
}

#[tokio::test]
async fn a_gzip_bomb_is_not_inflated() {
    let server = Server::start("--max-request-size 16MiB");
    let honest = gzip(&vec![0; 200 << 20]);
    let lying = [&honest[..honest.len() - 4], &100u32.to_le_bytes()].concat();
    let frames = [frame_bytes(true, &honest), frame_bytes(true, &lying), frame(&walk(1, 7))];
    let (responses, _) = server
        .connect()
        .await
        .call("Solve", &[("grpc-encoding", "gzip")])
        .await
        .exchange(frames)
        .await;
    assert_eq!(totals(&responses), [Err(ErrorCode::TooLarge), Err(ErrorCode::TooLarge), Ok(7)]);
    assert_has(message(&responses[0]), "--max-request-size");
    assert!(server.memory("VmHWM").is_none_or(|peak| peak < 100 << 20));
}

#[tokio::test]
async fn an_announced_length_reserves_nothing() {
    let server = Server::start("--memory-budget 2GiB");
    let connection = server.connect().await;
    let mut call = connection.solve().await;
    call.sending
        .send([frame(&walk(1, 1)), Bytes::from_static(&[0, 8, 0, 0, 0])].concat().into())
        .await;
    call.reading.next().await.unwrap();
    assert_eq!(server.used("receiving"), 0);
}

#[tokio::test]
async fn connections_are_limited() {
    let server = Server::start("--max-connections 1");
    let first = server.connect().await;
    let mut open = first.solve().await;
    open.sending.send(frame(&walk(1, 1))).await;
    open.reading.next().await.unwrap();
    assert_exhausted(
        &server.stream(vec![walk(1, 1)]).await.unwrap_err(),
        "--max-connections",
        "connections",
    );

    drop((open, first));
    eventually("the connection is gone", || server.metric("open_connections") == 0.0).await;
    assert_eq!(totals(&server.stream(vec![walk(1, 7)]).await.unwrap()), [Ok(7)]);
}
