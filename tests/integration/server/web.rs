//! gRPC-Web and CORS, over plain HTTP/1.1. A real browser is in `tests/python/test_web.py`.

use std::io::{Read, Write};
use std::net::TcpStream;

use base64::prelude::{BASE64_STANDARD, Engine};
use mousehole::proto::{SolveBatchRequest, SolveBatchResponse};
use prost::Message;

use crate::support::web::*;
use crate::support::*;

#[test]
fn grpc_web_is_answered_only_on_request_and_under_the_same_tokens_and_limits() {
    let batch =
        |count| frame(&SolveBatchRequest { requests: vec![with_plan(walk(9000, 7)); count] });
    assert_has(&ask(&Server::start(""), BATCH, WEB, &[]).0, " 415 ");

    let folder = Folder::with(&[("tokens", "secret")]);
    let tokens = folder.path("tokens");
    let server =
        Server::start(&format!("--grpc-web --max-batch 2 --token-file {}", tokens.display()));
    let allowed = format!("{WEB}authorization: Bearer secret\r\n");
    let (_, body) = ask(&server, BATCH, &allowed, &batch(2));
    let (message, trailers) = body[5..].split_at(body.len() - 25);
    assert_eq!(totals(&SolveBatchResponse::decode(message).unwrap().responses), [Ok(63_000); 2]);
    assert_eq!(trailers, b"\x80\0\0\0\x0fgrpc-status:0\r\n");

    assert_has(&ask(&server, BATCH, WEB, &batch(0)).0, "mousehole-refusal: token");
    assert_has(&ask(&server, BATCH, &allowed, &batch(3)).0, "mousehole-refusal: batch_size");
    let padded = format!("{allowed}x-padding: {}\r\n", "x".repeat(17_000));
    assert_has(&ask(&server, BATCH, &padded, &[]).0, " 431 ");
    assert_has(&ask(&server, &BATCH.replace("POST", "GET"), &allowed, &[]).0, " 405 ");
    assert_has(&ask(&server, BATCH, "content-type: application/grpc\r\n", &[]).0, " 415 ");
}

#[test]
fn the_text_form_of_grpc_web_is_answered() {
    let server = Server::start("--grpc-web");
    let headers =
        "content-type: application/grpc-web-text\r\naccept: application/grpc-web-text\r\n";
    // An empty batch, and its empty answer with the status 0.
    assert_eq!(
        ask(&server, BATCH, headers, b"AAAAAAA=").1,
        b"AAAAAAA=gAAAAA9ncnBjLXN0YXR1czowDQo="
    );
}

#[test]
fn a_content_type_may_have_a_charset_and_base64_may_come_in_pieces() {
    let server = Server::start("--grpc-web");
    let batch = frame(&SolveBatchRequest { requests: vec![walk(9000, 7)] });
    let expected = ask(&server, BATCH, WEB, &batch).1;
    assert_eq!(
        ask(&server, BATCH, &WEB.replace("proto", "proto; charset=utf-8"), &batch).1,
        expected
    );

    let headers = "content-type: application/grpc-web-text;charset=UTF-8\r\n";
    for length in [1, 5, 9999] {
        let text: String = batch.chunks(length).map(|it| BASE64_STANDARD.encode(it)).collect();
        assert_eq!(ask(&server, BATCH, headers, text.as_bytes()).1, expected);
    }
    for broken in ["AAAAAAA=A", "AAAA*AA="] {
        assert_has(&ask(&server, BATCH, headers, broken.as_bytes()).0, "grpc-status: 13");
    }
}

#[test]
fn an_upload_leaves_no_large_buffer_on_its_connection() {
    let server = Server::start("--grpc-web --memory-budget 64MiB");
    let body = frame_bytes(false, &[0; 1 << 20]);
    let head = format!("{BATCH} HTTP/1.1\r\n{WEB}content-length: {}\r\n\r\n", body.len());
    let upload = |_| {
        let mut socket = TcpStream::connect(&server.address).unwrap();
        socket.write_all(&[head.as_bytes(), &body].concat()).unwrap();
        socket.read_exact(&mut [0]).unwrap();
        socket
    };
    // With hyper's largest buffer, they would take 80 MiB.
    let _open: Vec<_> = (0..200).map(upload).collect();
    server.assert_peak_is_at_most(56);
}

#[test]
fn an_endless_head_is_cut_off() {
    let server = Server::start("--grpc-web");
    let mut socket = TcpStream::connect(&server.address).unwrap();
    socket.set_read_timeout(Some(SOON)).unwrap();
    let _ = socket.write_all(format!("{BATCH} HTTP/1.1\r\nx: {}", "x".repeat(100_000)).as_bytes());
    let end = socket.read(&mut [0]).map_err(|error| error.kind());
    assert!(matches!(end, Ok(0) | Err(std::io::ErrorKind::ConnectionReset)), "{end:?}");
}

#[test]
fn a_request_that_falls_silent_loses_its_connection() {
    let server = Server::start("--grpc-web --keepalive 100ms");
    for rest in ["", "content-length: 20\r\n\r\n\0"] {
        let mut socket = TcpStream::connect(&server.address).unwrap();
        socket.set_read_timeout(Some(SOON)).unwrap();
        socket
            .write_all(format!("{BATCH} HTTP/1.1\r\nhost: test\r\n{WEB}{rest}").as_bytes())
            .unwrap();
        socket.read_to_end(&mut Vec::new()).expect("the server closes the socket");
    }
}

#[test]
fn only_the_named_origins_may_call() {
    let preflight = |flags: &str, origin: &str| {
        let headers = format!("origin: {origin}\r\naccess-control-request-method: POST\r\n");
        let server = Server::start(&format!("--grpc-web {flags}"));
        let (head, _) = ask(&server, &BATCH.replace("POST", "OPTIONS"), &headers, &[]);
        head.contains("access-control-allow-origin")
    };
    let two = "--cors-origin http://a.test:8000 --cors-origin HTTPS://B.test:443/";
    assert!(preflight(two, "http://a.test:8000") && preflight(two, "https://b.test"));
    assert!(!preflight(two, "http://a.test") && !preflight("", "http://a.test"));
    assert!(preflight("--cors-origin *", "http://a.test"));

    for (flags, cause) in [
        ("--cors-origin http://a.test", "--grpc-web"),
        ("--grpc-web --cors-origin a.test", "such as https://example.org"),
        ("--grpc-web --cors-origin http://a.test/page", "without a path"),
    ] {
        let run = Folder::new().run(&format!("serve {flags}"));
        assert_eq!(run.exits(2), "");
        assert_has(&run.err, cause);
    }
}
