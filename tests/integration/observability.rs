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
