//! Metrics and logs.

use mousehole::proto::SolveRequest;

use crate::support::*;

#[tokio::test]
async fn metrics_count_requests_and_the_log_does_not() {
    let server = Server::start("");
    server.stream([SAMPLE_1, SAMPLE_2, INFEASIBLE, MALFORMED].map(text).to_vec()).await.unwrap();
    server.wait_until_idle().await;
    for (name, value) in [
        ("requests_total{outcome=\"solved\"}", 2.0),
        ("requests_total{outcome=\"infeasible\"}", 1.0),
        ("requests_total{outcome=\"parse_error\"}", 1.0),
        ("requests_total{outcome=\"internal\"}", 0.0),
        ("queue_seconds_count", 4.0),
        ("solve_seconds_count", 4.0),
        ("problem_points_sum", 21.0),
        ("open_streams", 0.0),
    ] {
        assert_eq!(server.metric(name), value, "{name}");
    }
    assert_eq!(server.log().lines().count(), 2, "{}", server.log());
}

#[tokio::test]
async fn an_id_cannot_forge_a_log_line() {
    for format in ["text", "json"] {
        let server = Server::start(&format!("--log-level debug --log-format {format}"));
        let id = "x\"\r\nERROR forged\u{1b}[2J".into();
        server.stream(vec![SolveRequest { id, ..walk(1, 1) }]).await.unwrap();
        eventually("it is logged", || server.log().contains("forged")).await;
        let log = server.log();
        assert!(log.lines().count() == 3 && !log.contains(['\r', '\u{1b}']), "{log}");
        assert!(
            log.lines().all(|line| serde_json::from_str::<serde_json::Value>(line).is_ok()
                == (format == "json"))
        );
    }
}

#[tokio::test]
async fn each_line_about_a_call_has_its_trace_and_request_id() {
    const TRACE: &str = "4bf92f3577b34da6a3ce929d0e0e4736";
    let server = Server::start("--log-level debug --log-format json");
    let (connection, long) = (server.connect().await, format!("a\"b{}", "c".repeat(999)));
    let valid = format!("00-{TRACE}-00f067aa0ba902b7-01");
    let invalid =
        [valid.to_uppercase(), valid.replace(TRACE, &"0".repeat(32)), format!("{valid}-00")];
    let request = frame(&SolveRequest { id: "say \"a\"".into(), ..walk(1, 1) });
    for (method, traceparent) in [("Solve", &valid), ("Nothing", &valid)]
        .into_iter()
        .chain(invalid.iter().map(|traceparent| ("Solve", traceparent)))
    {
        let headers = [("traceparent", &**traceparent), ("x-request-id", &long)];
        connection.call(method, &headers).await.exchange([request.clone()]).await;
    }
    eventually("all are logged", || server.log().lines().count() == 7).await;
    let lines: Vec<serde_json::Value> =
        server.log().lines().skip(2).map(|line| serde_json::from_str(line).unwrap()).collect();
    let field = |name| lines.iter().map(|line| line[name].as_str()).collect::<Vec<_>>();
    assert_eq!(field("message")[..2], [Some("answered"), Some("refused a call")]);
    assert_eq!(field("id")[0], Some("say \"a\""));
    assert_eq!(field("trace_id"), [Some(TRACE), Some(TRACE), None, None, None]);
    assert_eq!(field("request_id"), [Some(&long[..128]); 5]);
}

#[test]
fn the_first_log_line_and_a_metric_have_the_version() {
    let (server, version) = (Server::start(""), env!("CARGO_PKG_VERSION"));
    // Either line can be the first, since the one about metrics needs their flag.
    server.log().lines().for_each(|line| assert_has(line, version));
    assert_eq!(server.metric(&format!("build_info{{version=\"{version}\"}}")), 1.0);
}
