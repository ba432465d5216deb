//! Calls, connections and servers that end early.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::process::Command;

use tonic::Code;
use tonic_health::pb::HealthCheckRequest;
use tonic_health::pb::health_check_response::ServingStatus;
use tonic_health::pb::health_client::HealthClient;

use crate::support::*;

const PREFACE: &[u8] = b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n\0\0\0\x04\0\0\0\0\0";

#[tokio::test]
async fn a_deadline_ends_a_stream_whose_client_does_not() {
    let server = Server::start("");
    let connection = server.connect().await;
    let mut call = connection.call("Solve", &[("grpc-timeout", "200m")]).await;
    call.sending.send(frame(&walk(100_000, 1)).slice(..1000)).await;
    assert_eq!(call.reading.rest().await.1.code(), Code::DeadlineExceeded);
    server.wait_until_idle().await;
    for timeout in ["0m", "1u", "1m", "2m", "50m"] {
        let mut call = connection.call("SolveBatch", &[("grpc-timeout", timeout)]).await;
        assert_eq!(call.reading.rest().await.1.code(), Code::DeadlineExceeded, "{timeout}");
    }
    let (responses, _) = connection
        .call("Solve", &[("grpc-timeout", "99999999H")])
        .await
        .exchange([frame(&walk(1, 7))])
        .await;
    assert_eq!(totals(&responses), [Ok(7)]);
}

#[cfg(unix)]
#[tokio::test]
async fn shutdown_answers_what_it_accepted_and_waits_for_nobody_idle() {
    for signal in ["TERM", "INT"] {
        let mut server = Server::start("--shutdown-grace 1h --handshake-timeout 1h");
        let _silent = TcpStream::connect(&server.address).unwrap();
        let mut health = HealthClient::new(server.channel().await);
        let solver = HealthCheckRequest { service: "mousehole.v1.SolverService".into() };
        assert_eq!(health.check(solver).await.unwrap().get_ref().status(), ServingStatus::Serving);
        let mut watch = health.watch(HealthCheckRequest::default()).await.unwrap().into_inner();
        assert_eq!(watch.message().await.unwrap().unwrap().status(), ServingStatus::Serving);
        let connection = server.connect().await;
        let (mut idle, mut busy) = (connection.solve().await, connection.solve().await);
        busy.sending.send(frame(&with_plan(walk(500_000, 1)))).await;
        eventually("it is accepted", || server.used("large") > 0).await;

        server.signal(signal);
        assert_eq!(watch.message().await.unwrap().unwrap().status(), ServingStatus::NotServing);
        assert_eq!(idle.reading.rest().await.1.code(), Code::Unavailable);
        let (responses, status) = busy.reading.rest().await;
        assert_eq!((totals(&responses), status.code()), (vec![Ok(500_000)], Code::Unavailable));
        server.exits_cleanly().await;
    }
}

#[cfg(unix)]
#[tokio::test]
async fn shutdown_gives_up_on_a_client_that_does_not_read() {
    let mut server = Server::start("--shutdown-grace 300ms");
    let connection = server.connect().await;
    let mut deaf = connection.solve().await;
    deaf.sending.send(frame(&with_plan(walk(100_000, 1)))).await;
    eventually("it is answered", || server.metric("requests_total") == 1.0).await;
    server.signal("TERM");
    soon(server.exits_cleanly()).await;
    assert_ne!(deaf.reading.rest().await.1.code(), Code::Ok);
}

#[test]
fn dead_peers_are_cleared() {
    let server = Server::start("--handshake-timeout 100ms --keepalive 100ms");
    for greeting in [&[][..], &PREFACE[..10], PREFACE] {
        let mut socket = TcpStream::connect(&server.address).unwrap();
        socket.set_read_timeout(Some(SOON)).unwrap();
        socket.write_all(greeting).unwrap();
        socket.read_to_end(&mut Vec::new()).expect("the server closes the socket");
    }
}

#[test]
fn a_quiet_peer_that_answers_pings_is_kept() {
    let server = Server::start("--keepalive 500ms");
    let mut peer = frames::Frames::open(&server.address);
    for _ in 0..3 {
        let ping = peer.wait_for(frames::PING);
        peer.send(frames::PING, frames::ACK, 0, &ping.payload);
    }
    peer.sync();
}

#[test]
fn a_peer_that_takes_nothing_from_its_socket_is_cleared() {
    let server = Server::start("--keepalive 500ms");
    let mut deaf = frames::Frames::open(&server.address);
    let most = (1u32 << 30).to_be_bytes();
    deaf.send(frames::WINDOW_UPDATE, 0, 0, &most);
    // Together the answers are more than the system buffers for a socket.
    for stream in (1..100).step_by(2) {
        deaf.call(stream, "Solve");
        deaf.send(frames::WINDOW_UPDATE, 0, stream, &most);
        deaf.data(stream, &frame(&with_plan(walk(15_000, 1))), 16 << 10);
    }
    wait_until(|| server.metric("open_connections") + server.metric("budget_used_bytes") == 0.0);
}

#[cfg(unix)]
#[tokio::test]
async fn running_out_of_file_descriptors_passes() {
    let mut limited = Command::new("sh");
    limited.args(["-c", "ulimit -n 40 && exec \"$0\" \"$@\"", env!("CARGO_BIN_EXE_mousehole")]);
    let server = Server::start_with(limited, "--handshake-timeout 1h");
    let sockets: Vec<_> = (0..60).map(|_| TcpStream::connect(&server.address).unwrap()).collect();
    eventually("accepting fails", || server.log().contains("cannot accept")).await;
    drop(sockets);
    assert_eq!(totals(&server.stream(vec![walk(1, 7)]).await.unwrap()), [Ok(7)]);
    assert!(server.log().lines().count() < 10, "{}", server.log());
}
