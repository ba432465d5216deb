//! The bulk client, in the library and behind `--server`.

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;

use mousehole::proto::ErrorCode;
use mousehole::{Client, ClientError};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::watch;
use tokio_stream::StreamExt;

use crate::support::*;

/// A port that stays while the servers behind it come and go.
async fn relay(target: watch::Receiver<String>) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let address = listener.local_addr().unwrap().to_string();
    tokio::spawn(async move {
        while let Ok((mut client, _)) = listener.accept().await {
            let target = target.borrow().clone();
            tokio::spawn(async move {
                tokio::io::copy_bidirectional(&mut client, &mut TcpStream::connect(target).await?)
                    .await
            });
        }
    });
    address
}

#[cfg(unix)]
#[tokio::test]
async fn unanswered_requests_are_sent_again_after_a_kill_and_a_shutdown() {
    let servers = [(); 3].map(|()| Server::start(""));
    let (target, receiver) = watch::channel(servers[0].address.clone());
    let requests = tokio_stream::iter(0..150_000).map(|distance| walk(1, distance));
    let mut responses = Client::new(relay(receiver).await).streams(3).solve_all(requests).unwrap();
    for distance in 0..150_000 {
        if let Some((old, signal)) = [(1000, (0, "KILL")), (70_000, (1, "TERM"))]
            .into_iter()
            .find_map(|(at, step)| (at == distance).then_some(step))
        {
            assert!(servers[old].metric("requests_total") > 0.0);
            target.send_replace(servers[old + 1].address.clone());
            servers[old].signal(signal);
        }
        let response = responses.next().await.unwrap().unwrap();
        assert_eq!((response.index, total(&response)), (Some(distance), Ok(distance)));
    }
    assert!(responses.next().await.is_none());
    assert!(servers[2].metric("requests_total") > 0.0);
}

#[tokio::test]
async fn with_the_server_gone_the_error_says_how_far_it_got() {
    let mut server = Some(Server::start(""));
    let client = Client::new(server.as_ref().unwrap().url()).streams(2).retries(2);
    let mut responses =
        client.solve_all(tokio_stream::iter(0..).map(|distance| walk(1, distance))).unwrap();
    let mut seen = 0;
    let error = loop {
        match responses.next().await.unwrap() {
            Ok(_) => seen += 1,
            Err(error) => break error,
        }
        server.take();
    };
    assert!(matches!(error, ClientError::Stopped { answered, .. } if answered == seen));
    assert_has(&error.to_string(), &format!("after {seen} cases were answered"));
    assert!(responses.next().await.is_none());
}

/// A proxy whose server is down, as nginx says it. It counts the calls.
async fn bad_gateway(calls: watch::Sender<usize>) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let address = listener.local_addr().unwrap().to_string();
    tokio::spawn(async move {
        while let Ok((socket, _)) = listener.accept().await {
            let calls = calls.clone();
            tokio::spawn(async move {
                let mut connection = h2::server::handshake(socket).await.unwrap();
                while let Some(Ok((_, mut respond))) = connection.accept().await {
                    calls.send_modify(|calls| *calls += 1);
                    let head = http::Response::builder().status(502).body(()).unwrap();
                    let _ = respond
                        .send_response(head, false)
                        .unwrap()
                        .send_data("<html>".into(), true);
                }
            });
        }
    });
    address
}

#[cfg(unix)]
#[tokio::test]
async fn by_default_it_outlasts_a_restart_behind_a_proxy() {
    let ([old, new], (calls, mut counted)) =
        ([(); 2].map(|()| Server::start("")), watch::channel(0));
    let (target, receiver) = watch::channel(old.address.clone());
    let requests = tokio_stream::iter(0..100_000).map(|distance| walk(1, distance));
    let mut responses = Client::new(relay(receiver).await).solve_all(requests).unwrap();
    responses.next().await.unwrap().unwrap();
    target.send_replace(bad_gateway(calls).await);
    old.signal("KILL");
    let restart = async {
        soon(counted.wait_for(|&calls| calls >= 2)).await.unwrap();
        target.send_replace(new.address.clone());
    };
    let (rest, ()) = tokio::join!(responses.collect::<Result<Vec<_>, _>>(), restart);
    assert!(rest.unwrap().iter().map(total).eq((1..100_000).map(Ok)));
}

#[tokio::test]
async fn a_proxy_that_never_reached_a_server_is_named_without_a_retry() {
    let (calls, counted) = watch::channel(0);
    let client = Client::new(bad_gateway(calls).await);
    let error = client.solve_all(tokio_stream::once(walk(1, 1))).unwrap().next().await.unwrap();
    assert_has(&error.unwrap_err().to_string(), "HTTP 502 Bad Gateway, not gRPC; a proxy");
    assert_eq!(*counted.borrow(), 1);
}

#[test]
fn it_goes_on_with_the_streams_that_the_server_has_room_for() {
    let (folder, server) =
        (Folder::new(), Server::start("--memory-budget 256MiB --stall-timeout 1h"));
    folder.write("cases.txt", folder.run("generate --cases 60000 --mice 4 --holes 3").out);
    let there = folder.run(&format!("solve cases.txt --streams 120 --server {}", server.url()));
    assert!(there == folder.run("solve cases.txt"), "{}", there.err);
    assert!(server.metric("refusals_total{reason=\"calls\"}") > 0.0);
}

#[tokio::test]
async fn requests_are_taken_only_a_bounded_way_ahead() {
    let (server, taken) = (Server::start(""), Arc::new(AtomicUsize::new(0)));
    let counter = Arc::clone(&taken);
    let requests =
        tokio_stream::iter(0..).map(move |_| walk(5000, counter.fetch_add(1, SeqCst) as i64));
    let mut responses = Client::new(server.url()).solve_all(requests).unwrap();
    for read in 0..1000 {
        responses.next().await.unwrap().unwrap();
        assert!(taken.load(SeqCst) < read + 250);
    }
}

#[tokio::test]
async fn a_message_over_the_size_limit_fails_only_itself() {
    let server = Server::start("--max-request-size 1KiB");
    let requests =
        tokio_stream::iter([walk(1, 1), walk(100_000, 1), walk(1, 2), walk(100, 1), walk(1, 3)]);
    let responses: Result<Vec<_>, _> =
        Client::new(server.url()).solve_all(requests).unwrap().collect().await;
    assert_eq!(
        totals(&responses.unwrap()),
        [Ok(1), Err(ErrorCode::TooLarge), Ok(2), Err(ErrorCode::TooLarge), Ok(3)]
    );
}

#[tokio::test]
async fn a_source_that_panics_is_not_a_clean_end() {
    let server = Server::start("");
    let requests = tokio_stream::iter(0..3)
        .map(|distance| if distance < 2 { walk(1, distance) } else { panic!("as this test asks") });
    let responses: Vec<_> = Client::new(server.url()).solve_all(requests).unwrap().collect().await;
    assert!(matches!(responses[..], [Ok(_), Ok(_), Err(_)]), "{responses:?}");
}

#[test]
fn a_hundred_thousand_cases_come_back_in_order() {
    let (folder, server) = (Folder::new(), Server::start(""));
    let cases = folder.run("generate --cases 50000 --mice 4 --holes 3").out;
    folder.write("cases.txt", format!("{cases}{MALFORMED}{INFEASIBLE}{cases}"));
    let here = folder.run("solve cases.txt");
    assert_eq!(here.exits(1).lines().count(), 100_002);
    assert!(folder.run(&format!("solve cases.txt --streams 3 --server {}", server.url())) == here);
}
