//! What clients and proxies count on in HTTP/2 and gRPC.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::time::Duration;

use mousehole::proto::{ErrorCode, SolveBatchRequest, SolveRequest};
use prost::Message;
use tonic::Code;

use crate::support::frames::*;
use crate::support::*;

#[test]
fn no_more_streams_are_advertised_than_are_admitted() {
    for (flags, streams) in [
        ("--max-streams 3", 3),
        ("--memory-budget 16MiB", 100),
        ("--max-streams 500 --memory-budget 64MiB", 100),
    ] {
        assert_eq!(Frames::open(&Server::start(flags).address).most_streams, streams);
    }
}

#[test]
fn a_cancelled_call_leaves_its_seat_to_the_next() {
    let server = Server::start("--memory-budget 64MiB --stall-timeout 1h");
    let mut frames = Frames::open(&server.address);
    for stream in (1..1000).step_by(2) {
        if stream > 200 {
            frames.cancel(stream - 200);
        }
        frames.call(stream, "Solve");
        assert_eq!(frames.wait_for(HEADERS).flags & END_STREAM, 0, "{stream} is refused");
    }
}

#[test]
fn a_refused_batch_is_trailers_only() {
    let server = Server::start("--max-batch 1");
    let mut frames = Frames::open(&server.address);
    frames.call(1, "SolveBatch");
    frames.send(DATA, END_STREAM, 1, &frame(&SolveBatchRequest { requests: vec![walk(1, 1); 2] }));
    assert_eq!(frames.wait_for(HEADERS).flags & END_STREAM, END_STREAM);
}

#[cfg(unix)]
#[tokio::test]
async fn a_drain_starts_with_goaway_and_serves_a_batch_that_crossed_it() {
    let server = Server::start("--shutdown-grace 1h");
    let connection = server.connect().await;
    let mut busy = connection.solve().await;
    busy.sending.send(frame(&with_plan(walk(100_000, 1)))).await;
    eventually("it is answered", || server.metric("requests_total") == 1.0).await;
    let mut frames = Frames::open(&server.address);

    server.signal("TERM");
    frames.wait_for(GOAWAY);
    frames.call(1, "Solve");
    assert_eq!(frames.wait_for(HEADERS).flags & END_STREAM, END_STREAM);
    frames.call(3, "SolveBatch");
    frames.send(DATA, END_STREAM, 3, &frame(&SolveBatchRequest { requests: vec![walk(1, 7)] }));
    let answer = mousehole::proto::SolveBatchResponse::decode(&frames.wait_for(DATA).payload[5..]);
    assert_eq!(totals(&answer.unwrap().responses), [Ok(7)]);
    eventually("the port closes", || TcpStream::connect(&server.address).is_err()).await;
}

/// How often the sender of 16 MB has to wait for credit.
fn round_trips(flags: &str) -> usize {
    let server = Server::start(flags);
    let (mut frames, request) = (Frames::open(&server.address), frame(&walk(1_000_000, 1)));
    frames.call(1, "Solve");
    let (mut rest, mut credit) = (&request[..], frames.window);
    for trips in 1.. {
        frames.data(1, rest.split_off(..credit.min(rest.len())).unwrap(), 16 << 10);
        if rest.is_empty() {
            return trips;
        }
        credit = 0;
        let quiet = Duration::from_millis(100);
        while let Some(frame) = frames.next(if credit < frames.window / 2 { SOON } else { quiet }) {
            if (frame.kind, frame.stream) == (WINDOW_UPDATE, 1) {
                credit += frame.number();
            }
        }
        assert!(credit > 0);
    }
    unreachable!()
}

#[test]
fn sixteen_megabytes_take_few_round_trips() {
    let trips = round_trips("--memory-budget 1GiB");
    println!("{trips} round trips");
    assert!(trips <= 20, "{trips}");
    assert_eq!(round_trips("--memory-budget 1GiB --stream-window 16MiB"), 1);
}

#[tokio::test]
async fn messages_of_about_the_windows_size_get_through() {
    let server = Server::start("--stream-window 64KiB --max-id-length 100000");
    let sized = |length| SolveRequest { id: "x".repeat(length), ..walk(1, 7) };
    let requests = (65_480..65_540).flat_map(|length| [sized(length), sized(length % 3 * 9000)]);
    let connection = server.connect().await;
    let (responses, _) = soon(connection.solve().await.exchange(requests.map(|r| frame(&r)))).await;
    assert_eq!(totals(&responses), [Ok(7); 120]);
}

#[tokio::test]
async fn unknown_fields_are_refused() {
    let server = Server::start("");
    let known = SolveRequest { id: "a".into(), ..walk(1, 7) }.encode_to_vec();
    // Field 99 in the request, in its problem, and in a real problem.
    let unknown: [&[u8]; 3] = [b"\x98\x06\x01", b"\x12\x03\x98\x06\x01", b"\x1a\x03\x98\x06\x01"];
    let frames = unknown
        .into_iter()
        .chain([&b""[..]])
        .map(|field| frame_bytes(false, &[field, &known].concat()));
    let connection = server.connect().await;
    let (responses, _) = connection.solve().await.exchange(frames).await;
    let refused = Err(ErrorCode::InvalidArgument);
    assert_eq!(totals(&responses), [refused, refused, refused, Ok(7)]);
    assert_eq!(responses[1].id, "a");
    assert_has(message(&responses[1]), "Problem has no field 99");
    let (_, status) =
        connection.call("SolveBatch", &[]).await.exchange([frame_bytes(false, unknown[0])]).await;
    assert_eq!(status.code(), Code::InvalidArgument);
}

#[tokio::test]
async fn gzip_may_have_several_members() {
    let (server, plain) = (Server::start(""), walk(1000, 7).encode_to_vec());
    let members: Vec<_> = plain.chunks(5000).flat_map(gzip).collect();
    let frames = [frame_bytes(true, &members), frame_bytes(true, &members[1..])];
    let connection = server.connect().await;
    let (responses, _) =
        connection.call("Solve", &[("grpc-encoding", "gzip")]).await.exchange(frames).await;
    assert_eq!(totals(&responses)[0], Ok(7000));
    assert_eq!(totals(&responses)[1], Err(ErrorCode::ParseError));
}

#[tokio::test]
async fn what_is_not_grpc_is_told_what_this_port_is() {
    let server = Server::start("");
    let (mut socket, mut page) = (TcpStream::connect(&server.address).unwrap(), String::new());
    socket.set_read_timeout(Some(SOON)).unwrap();
    socket.write_all(b"GET / HTTP/1.0\r\n\r\n").unwrap();
    socket.read_to_string(&mut page).unwrap();
    let (head, text) = page.split_once("\r\n\r\n").unwrap();
    assert_has(head, " 415 ");
    assert!(text.contains("gRPC") && text.lines().count() == 1, "{text}");

    let connection = server.connect().await;
    for (kind, code) in
        [("application/json", 415), ("application/grpc-web", 415), ("application/grpc+proto", 200)]
    {
        let call = connection.call("Solve", &[("content-type", kind)]).await;
        assert_eq!(call.reading.http_status().await, code, "{kind}");
    }
}

#[tokio::test]
async fn another_codec_is_not_taken_for_protobuf() {
    let server = Server::start("");
    let connection = server.connect().await;
    for path in [SOLVE, "/grpc.health.v1.Health/Check"] {
        for (kind, code) in [
            ("application/grpc+json", Code::Unimplemented),
            ("application/grpc+proto; charset=utf-8", Code::Ok),
        ] {
            let head = http::Request::post(format!("http://test{path}"));
            let mut call = connection.request(head.header("content-type", kind)).await;
            call.sending.send(frame_bytes(false, &[])).await;
            call.sending.close();
            assert_eq!(call.reading.skip_to_status().await.code(), code, "{path} {kind}");
        }
    }
}

#[tokio::test]
async fn a_get_or_a_path_with_extra_parts_is_not_a_call() {
    let server = Server::start("");
    let connection = server.connect().await;
    for path in [SOLVE, "/grpc.health.v1.Health/Check"] {
        let call = connection.request(http::Request::get(format!("http://test{path}"))).await;
        assert_eq!(call.reading.http_status().await, 405);
    }
    for method in ["x/Solve", "Solve/", "Solve/Solve", "/SolveBatch"] {
        let (_, status) = connection.call(method, &[]).await.exchange([frame(&walk(1, 1))]).await;
        assert_eq!(status.code(), Code::Unimplemented, "{method}");
    }
}

#[tokio::test]
async fn metadata_is_limited_to_16_kib() {
    let server = Server::start("");
    let connection = server.connect().await;
    for (length, code) in [(15_000, 200), (17_000, 431)] {
        let call = connection.call("Solve", &[("x-padding", &"x".repeat(length))]).await;
        assert_eq!(call.reading.http_status().await, code);
    }
}
