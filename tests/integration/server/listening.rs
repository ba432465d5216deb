//! Where a server listens: addresses as they are typed, and Unix sockets.

use crate::support::*;

#[test]
fn an_address_without_a_host_says_what_to_write() {
    for (flags, advice) in [
        ("--listen :50051", "127.0.0.1:50051 for this machine alone, or 0.0.0.0:50051"),
        ("--listen 50051", "127.0.0.1:50051"),
        ("--listen localhost", "HOST:PORT"),
        ("--listen http://localhost:1", "HOST:PORT"),
        ("--listen ./solver.sock", "unix:./solver.sock"),
        ("--listen unix:", "path is missing"),
        ("--listen unix-abstract:", "name is missing"),
        ("--metrics-listen :9090", "0.0.0.0:9090"),
    ] {
        let run = Folder::new().run(&format!("serve {flags}"));
        assert_eq!((run.code, run.err.lines().count()), (2, 1), "{run:?}");
        assert_has(&run.err, advice);
        assert_has(&run.err, flags.split(' ').next().unwrap());
    }
}

#[cfg(unix)]
#[tokio::test]
async fn a_unix_socket_replaces_only_a_stale_one_and_is_removed_at_exit() {
    let folder = Folder::with(&[("notes", "keep me")]);
    let path = folder.path("solver.sock");
    let listen = format!("--listen unix:{}", path.display());
    drop(Server::start(&listen));
    assert!(path.exists(), "a killed server leaves its file");

    let mut server = Server::start(&listen);
    for address in ["unix:solver.sock".into(), format!("unix://{}", path.display())] {
        let solved = folder.pipe(&format!("solve --streams 2 --server {address}"), SAMPLE_1);
        assert_eq!(solved.exits(0), "11\n");
    }
    for (name, cause) in [("solver.sock", "another server"), ("notes", "not a socket")] {
        let run = folder.run(&format!("serve --listen unix:{name}"));
        assert_eq!(run.exits(2), "");
        assert_has(&run.err, cause);
    }
    assert_eq!(folder.read("notes"), "keep me");

    server.signal("TERM");
    server.exits_cleanly().await;
    assert!(!path.exists());
    let run = folder.pipe("solve --retries 0 --server unix:solver.sock", SAMPLE_1);
    assert_has(&run.err, "cannot connect to unix:solver.sock");
}

#[cfg(target_os = "linux")]
#[test]
fn an_abstract_socket_is_served_and_reached() {
    let (folder, address) =
        (Folder::new(), format!("unix-abstract:mousehole-{}", std::process::id()));
    let solve = || folder.pipe(&format!("solve --retries 0 --server {address}"), SAMPLE_1);
    assert_has(&solve().err, &format!("cannot connect to {address}"));
    let server = Server::start(&format!("--listen {address}"));
    assert_eq!((&server.address, solve().exits(0)), (&address, "11\n"));
    assert_eq!(folder.run(&format!("serve --listen {address}")).exits(2), "");
}
