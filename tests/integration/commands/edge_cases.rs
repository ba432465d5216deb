//! Faults that users of similar tools meet. Each request goes to both methods and to `solve`.

use mousehole::proto::SolveRequest;
use serde_json::{Value, json};

use crate::support::*;

/// Each request, with a part of its response.
fn cases() -> Vec<(Value, Value)> {
    let (far, most) = ("4000000000000000000", i64::MAX.to_string());
    let total = |total: &str| json!({"solution": {"totalDistance": total}});
    let error = |code: &str| json!({"error": {"code": format!("ERROR_CODE_{code}")}});
    let short = json!({"error": {"code": "ERROR_CODE_INFEASIBLE", "shortfall": "1"}});
    let crowded = json!({"mice": [0, 5, 9], "holes": [4], "capacities": [2]});
    vec![
        // The plan is in the caller's order.
        (
            json!({"problem": {"mice": [9, 0, 5], "holes": [10, 1], "capacities": [1, 2]}, "wantPlan": true}),
            json!({"solution": {"totalDistance": "6", "plan": {"mice": [0, 1, 2], "holes": [0, 1, 1]}}}),
        ),
        // Numbers at the ends of their range neither wrap nor blur.
        (
            json!({"problem": {"mice": [format!("-{far}"), format!("-{far}")], "holes": [far], "capacities": [2]}}),
            error("OVERFLOW"),
        ),
        (
            json!({"problem": {"mice": [format!("-{far}")], "holes": [far]}}),
            total("8000000000000000000"),
        ),
        (
            json!({"problem": {"mice": [0], "holes": [10_000], "capacities": [most], "mouseCounts": ["1000000000000000"]}}),
            error("OVERFLOW"),
        ),
        (
            json!({"problem": {"mice": [0, 1, "100000000000000000"], "holes": [2, 1, "100000000000000001"]}}),
            total("3"),
        ),
        (
            json!({"problem": {"mice": [0], "holes": [1, 2], "capacities": [most, most]}}),
            total("1"),
        ),
        (json!({"problem": {"mice": [most], "holes": [0]}}), error("INVALID_ARGUMENT")),
        (json!({"text": "1 1\n99999999999999999999\n0 1"}), error("INVALID_ARGUMENT")),
        // Too few places.
        (json!({"problem": crowded, "wantPlan": true}), short.clone()),
        (json!({"problem": {"mice": [3]}}), short.clone()),
        (json!({"realProblem": {"mice": [3], "holes": [3], "capacities": [0]}}), short),
        (
            json!({"problem": crowded, "allowPartial": true}),
            json!({"solution": {"totalDistance": "5", "unplaced": "1"}}),
        ),
        (
            json!({"problem": {"mice": [3]}, "allowPartial": true}),
            json!({"solution": {"totalDistance": "0", "unplaced": "1"}}),
        ),
        // A full hole has a price.
        (
            json!({"problem": {"mice": [0, 0], "holes": [0, 10], "capacities": [1, 2]}, "wantCertificate": true}),
            json!({"solution": {"totalDistance": "10", "certificate": {"holePotentials": ["-10", "0"]}}}),
        ),
        // Decimals are kept, and what is no number is refused.
        (
            json!({"realProblem": {"mice": [0.1, 0.2], "holes": [0.15, 0.3]}}),
            json!({"realSolution": {"totalDistance": 0.15}}),
        ),
        (json!({"text": "1 1\n0.25\n1 1"}), json!({"realSolution": {"totalDistance": 0.75}})),
        (
            json!({"realProblem": {"mice": ["NaN", 1], "holes": [0], "capacities": [2]}}),
            error("INVALID_ARGUMENT"),
        ),
        (json!({"realProblem": {"mice": [1], "holes": ["-Infinity"]}}), error("INVALID_ARGUMENT")),
        // Arrays that do not fit together.
        (
            json!({"problem": {"mice": [0], "holes": [1, 2], "capacities": [1]}}),
            error("INVALID_ARGUMENT"),
        ),
        (
            json!({"problem": {"mice": [0], "holes": [1], "mouseCounts": [1, 1]}}),
            error("INVALID_ARGUMENT"),
        ),
        (
            json!({"problem": {"mice": [0], "holes": [1], "mouseCounts": [-1]}}),
            error("INVALID_ARGUMENT"),
        ),
        // Nothing to place.
        (json!({"problem": {}}), total("0")),
        (json!({"problem": {"mice": [5], "mouseCounts": [0]}}), total("0")),
        // Text never shifts.
        (json!({"text": "2 1\n1 2 3\n4 5\n"}), error("PARSE_ERROR")),
        (json!({"text": ""}), error("PARSE_ERROR")),
        (json!({"text": "\u{feff}1\r\n1 1\r\n−2\r\n3\u{a0}1\r\n"}), total("5")),
    ]
}

#[tokio::test]
async fn every_way_in_gives_the_right_result() {
    let (server, cases) = (Server::start(""), cases());
    let requests: Vec<SolveRequest> =
        cases.iter().map(|case| serde_json::from_value(case.0.clone()).unwrap()).collect();
    let responses = server.stream(requests.clone()).await.unwrap();
    assert_eq!(responses.len(), cases.len());
    for (response, (request, expected)) in responses.iter().zip(&cases) {
        assert!(
            contains(&serde_json::to_value(response).unwrap(), expected),
            "{request}: {response:?}"
        );
    }
    assert_eq!(server.batch(requests).await.unwrap(), responses);

    let lines: String = cases.iter().map(|(request, _)| format!("{request}\n")).collect();
    for flags in [String::new(), "--verify".into(), format!("--verify --server {}", server.url())] {
        let run = Folder::new().pipe(&format!("solve --format jsonl {flags}"), &lines);
        assert_eq!(run.exits(1).lines().count(), responses.len());
        // A file's decimals go by their digits, so the last bits may differ from those of doubles.
        for (line, response) in run.out.lines().zip(&responses) {
            let both = [serde_json::from_str(line), serde_json::to_value(response)];
            let [printed, sent] = &both.map(Result::unwrap);
            assert!(contains(printed, sent) && contains(sent, printed), "{flags}: {line}");
        }
    }
}
