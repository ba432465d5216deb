//! TLS, client certificates and tokens, between the real server and the real client.

use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, IsCa, KeyPair};
use tonic::Code;
use tonic_health::pb::HealthCheckRequest;
use tonic_health::pb::health_client::HealthClient;
use tonic_reflection::pb::v1::server_reflection_client::ServerReflectionClient;

use crate::support::*;

/// An authority `NAME-ca.pem`, and `NAME.pem` with `NAME.key` signed by it.
fn issue(folder: &Folder, name: &str) {
    let mut authority = CertificateParams::default();
    authority.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
    authority.distinguished_name.push(rcgen::DnType::CommonName, name);
    let authority = CertifiedIssuer::self_signed(authority, KeyPair::generate().unwrap()).unwrap();
    let key = KeyPair::generate().unwrap();
    let certificate =
        CertificateParams::new(["127.0.0.1".into()]).unwrap().signed_by(&key, &authority).unwrap();
    folder.write(&format!("{name}-ca.pem"), authority.pem());
    folder.write(&format!("{name}.pem"), certificate.pem());
    folder.write(&format!("{name}.key"), key.serialize_pem());
}

fn start_in(folder: &Folder, flags: &str) -> Server {
    let mut command = binary();
    command.current_dir(folder.path(""));
    Server::start_with(command, flags)
}

#[test]
fn tls_and_mutual_tls_admit_only_the_right_certificates() {
    let folder = Folder::new();
    ["server", "client", "stranger"].into_iter().for_each(|name| issue(&folder, name));
    let solve = |server: &Server, flags: &str| {
        folder.pipe(&format!("solve --retries 0 --server {} {flags}", server.address), SAMPLE_1)
    };

    let server = start_in(&folder, "--tls-cert server.pem --tls-key server.key");
    assert_eq!(solve(&server, "--tls-ca server-ca.pem").exits(0), "11\n");
    assert_has(&solve(&server, "--tls-ca stranger-ca.pem").err, "certificate");
    assert_eq!(solve(&server, "").exits(2), "");

    let server = start_in(
        &folder,
        "--tls-cert server.pem --tls-key server.key --tls-client-ca client-ca.pem",
    );
    assert_eq!(
        solve(&server, "--tls-ca server-ca.pem --tls-cert client.pem --tls-key client.key")
            .exits(0),
        "11\n"
    );
    assert_eq!(
        solve(&server, "--tls-ca server-ca.pem --tls-cert stranger.pem --tls-key stranger.key")
            .exits(2),
        ""
    );
    assert_eq!(solve(&server, "--tls-ca server-ca.pem").exits(2), "");
    assert_eq!(server.metric("requests_total"), 1.0);
}

#[tokio::test]
async fn a_token_is_needed_for_all_but_health_and_is_never_logged() {
    let folder = Folder::with(&[
        ("all", "# two\r\nsecret-1\r\n\r\n secret-2 \r\n"),
        ("right", "\u{feff}secret-2\n"),
        ("wrong", "secret-"),
    ]);
    let server = start_in(&folder, "--token-file all --log-level trace");
    let solve =
        |flags: &str| folder.pipe(&format!("solve --server {} {flags}", server.url()), SAMPLE_1);
    assert_eq!(solve("--token-file all").exits(0), "11\n");
    assert_eq!(solve("--token-file right").exits(0), "11\n");
    for refused in [solve("--token-file wrong"), solve("")] {
        assert_eq!(refused.exits(2), "");
        assert_has(&refused.err, "Unauthenticated");
    }
    let status = server.batch(vec![]).await.unwrap_err();
    assert_eq!((status.code(), refusal(&status)), (Code::Unauthenticated, "token"));
    let mut reflection = ServerReflectionClient::new(server.channel().await);
    assert_eq!(
        reflection.server_reflection_info(tokio_stream::empty()).await.unwrap_err().code(),
        Code::Unauthenticated
    );
    HealthClient::new(server.channel().await).check(HealthCheckRequest::default()).await.unwrap();
    assert!(!server.log().contains("secret"));
}

#[tokio::test]
async fn changed_files_are_read_again_and_bad_ones_are_not() {
    let folder = Folder::with(&[("tokens", "old"), ("old", "old"), ("new", "new")]);
    issue(&folder, "server");
    folder.write("old-ca.pem", folder.read("server-ca.pem"));
    let server =
        start_in(&folder, "--tls-cert server.pem --tls-key server.key --token-file tokens");
    let works = |token: &str, authority: &str| {
        let flags = format!("--token-file {token} --tls-ca {authority}-ca.pem");
        folder
            .pipe(&format!("solve --retries 0 --server {} {flags}", server.address), SAMPLE_1)
            .code
            == 0
    };
    assert!(works("old", "old"));

    folder.write("tokens", "new");
    issue(&folder, "server");
    soon(eventually("the new files are in force", || works("new", "server"))).await;
    assert!(!works("old", "server") && !works("new", "old"));

    ["tokens", "server.key"].into_iter().for_each(|file| folder.write(file, ""));
    for name in ["tokens", "TLS certificates"] {
        eventually("it is logged", || server.log().contains(&format!("keeping the old {name}")))
            .await;
    }
    assert!(works("new", "server"));
}

#[tokio::test]
async fn a_mismatch_of_plaintext_and_tls_is_logged_once_with_a_hint() {
    let folder = Folder::new();
    issue(&folder, "server");
    for (server, client, hint) in [
        ("", "--tls-ca server-ca.pem", "spoke TLS to this plaintext port"),
        ("--tls-cert server.pem --tls-key server.key", "", "spoke plaintext to this TLS port"),
    ] {
        let server = start_in(&folder, server);
        folder
            .pipe(&format!("solve --retries 2 --server {} {client}", server.address), SAMPLE_1)
            .exits(2);
        soon(eventually("it is logged", || server.log().contains(hint))).await;
        eventually("all are counted", || server.metric("refusals_total") >= 3.0).await;
        assert_eq!(server.log().matches(hint).count(), 1);
    }
}

#[test]
fn a_wrong_tls_setup_is_named_without_a_retry() {
    let folder = Folder::new();
    ["server", "client", "stranger"].into_iter().for_each(|name| issue(&folder, name));
    let tls = "--tls-cert server.pem --tls-key server.key";
    let mutual = &*format!("{tls} --tls-client-ca client-ca.pem");
    let stranger = "--tls-ca server-ca.pem --tls-cert stranger.pem --tls-key stranger.key";
    for (server, client, advice) in [
        ("", "--tls-ca server-ca.pem", "does not use TLS; give --server an http:// address"),
        (tls, "", "uses TLS; give --server an https:// address"),
        (tls, "--tls-ca stranger-ca.pem", "authority that signed it with --tls-ca"),
        (mutual, "--tls-ca server-ca.pem", "give a client certificate with --tls-cert"),
        (mutual, stranger, "does not trust the certificate in --tls-cert"),
    ] {
        let server = start_in(&folder, server);
        let run = folder.pipe(&format!("solve --server {} {client}", server.address), SAMPLE_1);
        assert_eq!(run.exits(2), "");
        assert_has(&run.err, advice);
        // The call, and at most one look at the port.
        assert!(server.metric("refusals_total") <= 2.0);
    }
}

#[cfg(unix)]
#[tokio::test]
async fn a_hangup_reads_the_files_again_and_ends_nothing() {
    let folder = Folder::with(&[("tokens", "secret")]);
    issue(&folder, "server");
    let server =
        start_in(&folder, "--tls-cert server.pem --tls-key server.key --token-file tokens");
    server.signal("HUP");
    for line in ["reloaded the tokens", "reloaded the TLS certificates"] {
        soon(eventually("it is logged", || server.log().contains(line))).await;
    }
    let plain = Server::start("");
    plain.signal("HUP");
    soon(eventually("it is logged", || plain.log().contains("SIGHUP"))).await;
    assert_eq!(totals(&plain.stream(vec![walk(1, 7)]).await.unwrap()), [Ok(7)]);
}

#[test]
fn a_server_that_cannot_start_says_why_in_one_line() {
    let (folder, running) = (Folder::with(&[("empty", "# nothing\n")]), Server::start(""));
    ["server", "other"].into_iter().for_each(|name| issue(&folder, name));
    for (flags, cause) in [
        (&*format!("--listen {}", running.address), "cannot listen on"),
        (&format!("--listen 127.0.0.1:0 --metrics-listen {}", running.address), "--metrics-listen"),
        ("--tls-cert absent.pem --tls-key server.key", "cannot read --tls-cert absent.pem"),
        ("--tls-cert empty --tls-key server.key", "no valid PEM certificate"),
        ("--tls-cert server.pem --tls-key server.pem", "private key"),
        ("--tls-cert server.pem --tls-key other.key", "cannot use --tls-cert"),
        ("--tls-cert server.pem", "--tls-key"),
        ("--token-file empty", "holds no token"),
        ("--stream-window 1KiB", "from 64KiB"),
        ("--stream-window 64MiB --memory-budget 64MiB", "no call with a --stream-window"),
        ("--workers 0", "--workers"),
        ("--memory-budget lots", "such as 64MiB"),
        ("--shutdown-grace 5", "such as 5s"),
        ("--wrokers 2", "--workers"),
    ] {
        let run = folder.run(&format!("serve {flags}"));
        assert_eq!((run.code, run.err.lines().count()), (2, 1), "{run:?}");
        assert_has(&run.err, cause);
    }
}
