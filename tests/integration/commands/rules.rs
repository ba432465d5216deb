//! The rules, through every way in.

use mousehole::proto::solver_service_server::{SolverService, SolverServiceServer};
use mousehole::v1::solve_response::Outcome;
use mousehole::v1::solver_service_client::SolverServiceClient;
use mousehole::{Client, Direction, Problem, Solution, proto, v1};
use serde_json::{Value, json};
use tokio_stream::StreamExt;
use tonic::{Request, Response, Status, Streaming};

use crate::support::*;

/// Each request, with a part of its response.
fn cases() -> Vec<(Value, Value)> {
    let strict = |problem: Value| json!({"problem": problem});
    let partial = |problem: Value| json!({"problem": problem, "allowPartial": true});
    let shortest = |problem: Value| json!({"problem": problem, "minimizeLongest": true});
    let solved = |total: i64, unplaced: i64, longest: i64| {
        let unplaced = (unplaced > 0).then(|| unplaced.to_string());
        json!({"solution": {"totalDistance": total.to_string(), "unplaced": unplaced, "longestDistance": longest.to_string()}})
    };
    let invalid = || json!({"error": {"code": "ERROR_CODE_INVALID_ARGUMENT"}});
    let (far, many) = (4_000_000_000_000_000_000i64, 1_000_000_000_000i64);
    vec![
        // A limit changes the plan, and the most mice come before the least total.
        (partial(json!({"mice": [0, 4], "holes": [3, 7, -4], "maxDistance": 3})), solved(6, 0, 3)),
        (
            strict(json!({"mice": [0, 4, 8], "holes": [-5, 4, 8, 12], "maxDistance": 4})),
            solved(12, 0, 4),
        ),
        (
            partial(json!({"mice": [0, 3, 6], "holes": [3, 6, 9], "maxDistance": 3})),
            solved(9, 0, 3),
        ),
        (
            partial(
                json!({"mice": [2, 2, 5], "holes": [2, 6], "capacities": [2, 1], "maxDistance": 0}),
            ),
            solved(0, 1, 0),
        ),
        (
            partial(json!({"mice": [0, 1, 3, 100], "holes": [1, 98, 101, 105], "maxDistance": 5})),
            solved(1, 2, 1),
        ),
        (partial(json!({"mice": [0], "holes": [9], "maxDistance": 1})), solved(0, 1, 0)),
        (
            strict(
                json!({"mice": [0, 10], "mouseCounts": [many, 5], "holes": [-3, 2, 9], "capacities": [many, 7, 2], "maxDistance": 8}),
            ),
            solved(3 * many + 22, 0, 8),
        ),
        (
            strict(
                json!({"mice": [10, 11, 12, 50], "holes": [11, 50], "capacities": [2, 9], "maxDistance": 5}),
            ),
            json!({"error": {
                "code": "ERROR_CODE_INFEASIBLE", "shortfall": "1", "crowd": {"lastMouse": 2, "mice": "3", "places": "2"},
                "message": "1 mouse cannot be placed: 3 mice from 10 to 12 can reach only 2 places",
            }}),
        ),
        (
            strict(json!({"mice": [far], "holes": [-far], "maxDistance": i64::MAX})),
            solved(2 * far, 0, 2 * far),
        ),
        // A direction, and groups.
        (
            strict(json!({"mice": [5, 8], "holes": [4, 7, 20], "direction": "DIRECTION_UP"})),
            solved(14, 0, 12),
        ),
        (
            partial(
                json!({"mice": [5, 8, 30], "holes": [4, 7, 9, 20], "direction": "DIRECTION_DOWN", "maxDistance": 4}),
            ),
            solved(2, 1, 1),
        ),
        (
            partial(
                json!({"mice": [1, 2, 3], "holes": [1, 2], "mouseGroups": [7, -1, 4], "holeGroups": [-1, 7]}),
            ),
            solved(2, 1, 1),
        ),
        // One longest distance holds for all groups.
        (shortest(json!({"mice": [0, 4, 8], "holes": [-5, 4, 8, 12]})), solved(12, 0, 4)),
        (
            shortest(
                json!({"mice": [0, 4, 8, 0], "holes": [-5, 4, 8, 12, 6], "mouseGroups": [0, 0, 0, 1], "holeGroups": [0, 0, 0, 0, 1]}),
            ),
            solved(11, 0, 6),
        ),
        (json!({"text": SAMPLE_1, "minimizeLongest": true}), solved(11, 0, 5)),
        // A request's doubles are taken as they are.
        (
            json!({"realProblem": {"mice": [1.0, 2.0], "holes": [1.1, 2.0625], "maxDistance": 0.1}, "allowPartial": true}),
            json!({"realSolution": {"totalDistance": 0.0625, "unplaced": "1", "longestDistance": 0.0625}}),
        ),
        (strict(json!({"mice": [0], "holes": [0], "maxDistance": -1})), invalid()),
        (json!({"realProblem": {"mice": [0], "holes": [0], "maxDistance": "NaN"}}), invalid()),
        (strict(json!({"mice": [0], "holes": [0], "mouseGroups": [1]})), invalid()),
        (
            strict(json!({"mice": [0], "holes": [0], "mouseGroups": [1], "holeGroups": [1, 1]})),
            invalid(),
        ),
    ]
}

/// The same for offsets, relative distances, least loads, costs, penalties and one each first.
fn cases_with_costs_and_windows() -> Vec<(Value, Value)> {
    let solved = |part: Value| json!({"solution": part});
    let two_holes = |rules: Value| {
        let mut problem = json!({"mice": [100, 101], "holes": [100, 105], "capacities": [2, 2]});
        problem.as_object_mut().unwrap().extend(rules.as_object().unwrap().clone());
        json!({"problem": problem})
    };
    let mut cases = vec![
        (two_holes(json!({"minOffset": 1})), solved(json!({"totalDistance": "9"}))),
        (two_holes(json!({"maxOffset": -1})), json!({"error": {"shortfall": "1"}})),
        (
            two_holes(json!({"minOffset": 1, "maxRelativeDistance": 0.05})),
            solved(json!({"longestDistance": "5", "totalCost": null})),
        ),
        (two_holes(json!({"leastLoads": [0, 1]})), solved(json!({"totalDistance": "4"}))),
        (
            two_holes(json!({"leastLoads": [0, 2], "maxDistance": 4})),
            json!({"error": {"unfilled": "1", "holeCrowd": {"lastHole": 1, "places": "2", "mice": "1"}}}),
        ),
        (
            two_holes(json!({"holeCosts": [2, -2]})),
            solved(json!({"totalCost": "4", "totalDistance": "4"})),
        ),
        (
            two_holes(json!({"penalties": [9, 0]})),
            solved(json!({"totalCost": "0", "unplaced": "1"})),
        ),
        (
            two_holes(json!({"holeCosts": [i64::MAX, i64::MAX]})),
            json!({"error": {"code": "ERROR_CODE_OVERFLOW"}}),
        ),
        (
            json!({"realProblem": {"mice": [0.5], "holes": [1, 2], "holeCosts": [1.5, 0.25]}}),
            json!({"realSolution": {"totalCost": 1.75, "totalDistance": 1.5}}),
        ),
        (
            json!({"problem": {"mice": [0, 9], "mouseCounts": [2, 2], "holes": [0, 1]},
                   "allowPartial": true, "oneEachFirst": true}),
            solved(json!({"totalDistance": "8", "unplaced": "2"})),
        ),
        (json!({"text": SAMPLE_1, "oneEachFirst": true}), solved(json!({"longestDistance": "5"}))),
    ];
    let bad_rules = [
        json!({"penalties": [-1]}),
        json!({"penalties": [1, 2, 3]}),
        json!({"penalties": [1], "maxDistance": 1}),
        json!({"leastLoads": [3, 0]}),
        json!({"holeCosts": [1]}),
        json!({"minOffset": 2, "maxOffset": 1}),
        json!({"maxRelativeDistance": 1.5}),
        json!({"maxRelativeDistance": "NaN"}),
    ];
    let invalid = json!({"error": {"code": "ERROR_CODE_INVALID_ARGUMENT"}});
    cases.extend(bad_rules.map(|rules| (two_holes(rules), invalid.clone())));
    cases
}

async fn ask(url: &str, requests: Vec<v1::SolveRequest>) -> Vec<v1::SolveResponse> {
    let responses = Client::new(url).solve_many(tokio_stream::iter(requests)).unwrap();
    responses.collect::<Result<_, _>>().await.unwrap()
}

fn refusal(response: &v1::SolveResponse) -> &str {
    match &response.outcome {
        Some(Outcome::Error(error)) if error.code() == v1::ErrorCode::InvalidArgument => {
            &error.message
        }
        other => panic!("{other:?}"),
    }
}

#[tokio::test]
async fn every_way_in_keeps_the_rules() {
    let (server, cases) = (Server::start(""), [cases(), cases_with_costs_and_windows()].concat());
    let mut batch = v1::SolveBatchRequest::default();
    batch.requests =
        cases.iter().map(|case| serde_json::from_value(case.0.clone()).unwrap()).collect();
    let responses = ask(&server.url(), batch.requests.clone()).await;
    assert_eq!(responses.len(), cases.len());
    for (response, (request, expected)) in responses.iter().zip(&cases) {
        assert!(contains(&json!(response), expected), "{request}: {response:?}");
    }
    let answered = SolverServiceClient::new(server.channel().await).solve_batch(batch).await;
    assert_eq!(answered.unwrap().into_inner().responses, responses);

    let lines: String = cases.iter().map(|(request, _)| format!("{request}\n")).collect();
    for flags in [String::new(), "--verify".into(), format!("--verify --server {}", server.url())] {
        let run = Folder::new().pipe(&format!("solve --format jsonl {flags}"), &lines);
        let printed = run.exits(1).lines().map(|line| serde_json::from_str(line).unwrap());
        assert_eq!(printed.collect::<Vec<v1::SolveResponse>>(), responses, "{flags}");
    }
}

#[tokio::test]
async fn a_server_s_proof_is_verified_and_an_unknown_direction_refused() {
    let problem =
        Problem::new(&[0, 4, 4, 9], &[1, 6, 20]).direction(Direction::Up).minimize_longest(true);
    let mut request = v1::SolveRequest::from(problem);
    (request.want_plan, request.want_certificate, request.allow_partial) = (true, true, true);
    let mut sideways = request.clone();
    let Some(v1::solve_request::Input::Problem(input)) = &mut sideways.input else { panic!() };
    input.direction = 3;
    let server = Server::start("");
    let responses = ask(&server.url(), vec![request, sideways]).await;
    let Some(Outcome::Solution(solution)) = responses[0].outcome.clone() else { panic!() };
    assert_eq!(mousehole::verify(&problem, &Solution::from(solution)), Ok(()));
    assert_has(refusal(&responses[1]), "direction has no value 3");
}

/// Skips the fields that it does not know, as version 0.1.0 does.
struct Released;

#[tonic::async_trait]
impl SolverService for Released {
    type SolveStream = tonic::codegen::BoxStream<proto::SolveResponse>;

    async fn solve(
        &self,
        requests: Request<Streaming<proto::SolveRequest>>,
    ) -> Result<Response<Self::SolveStream>, Status> {
        let mut indices = 0..;
        let answer = move |request: Result<proto::SolveRequest, _>| {
            let request = request?;
            let Some(proto::solve_request::Input::Problem(input)) = request.input else { panic!() };
            let outcome = match mousehole::solve(
                &Problem::new(&input.mice, &input.holes),
                Default::default(),
            ) {
                // This is how version 0.1.1 answers a field that it does not know.
                _ if request.id == "0.1.1" => proto::solve_response::Outcome::Error(proto::Error {
                    code: proto::ErrorCode::InvalidArgument.into(),
                    message: "Problem has no field 13 in this version of the server".into(),
                    shortfall: 0,
                }),
                Ok(solution) => solution.into(),
                Err(error) => proto::solve_response::Outcome::Error(error.into()),
            };
            Ok(proto::SolveResponse {
                id: String::new(),
                index: indices.next(),
                outcome: Some(outcome),
            })
        };
        Ok(Response::new(Box::pin(requests.into_inner().map(answer))))
    }

    async fn solve_batch(
        &self,
        _: Request<proto::SolveBatchRequest>,
    ) -> Result<Response<proto::SolveBatchResponse>, Status> {
        Err(Status::unimplemented("not needed"))
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_server_that_ignores_the_rules_gives_no_number() {
    let incoming = tonic::transport::server::TcpIncoming::bind(([127, 0, 0, 1], 0).into()).unwrap();
    let url = format!("http://{}", incoming.local_addr().unwrap());
    let router =
        tonic::transport::Server::builder().add_service(SolverServiceServer::new(Released));
    tokio::spawn(router.serve_with_incoming(incoming));
    let problem = Problem::new(&[0], &[5]);
    let ruled = [
        problem.max_distance(1),
        problem.direction(Direction::Down),
        problem.groups(&[1], &[2]),
        problem.minimize_longest(true),
        Problem::new(&[0, 0], &[5]).max_distance(1),
    ];
    let responses = ask(&url, ruled.into_iter().chain([problem]).map(Into::into).collect()).await;
    responses[..5]
        .iter()
        .for_each(|response| assert_has(refusal(response), "ignored the request's rules"));
    assert!(matches!(responses[5].outcome, Some(Outcome::Solution(_))));
    let run = Folder::new().pipe(&format!("solve --caliper 1 --server {url}"), "1 1\n0\n5 1\n");
    assert_eq!(run.exits(1), "error\n");

    let mut priced = [(); 2].map(|()| v1::SolveRequest::from(problem.hole_costs(&[1])));
    priced[1].id = "0.1.1".into();
    let responses = ask(&url, priced.into()).await;
    assert_has(refusal(&responses[0]), "ignored the request's rules");
    assert_has(refusal(&responses[1]), "the server is too old");
}

#[test]
fn offsets_shares_and_penalties_go_by_the_digits_as_typed() {
    let server = Server::start("");
    for (case, flags, printed) in [
        ("1 2  1.0  1.1 1  1.3 1", "--offset 0.1..", "0.1"),
        ("1 2  1.0  1.1 1  1.3 1", "--offset 0.11..0.3", "0.3"),
        ("1 2  1.1  1.0 1  0.7 1", "--offset=-0.4..-0.1", "0.1"),
        ("1 2  1.1  1.0 1  0.7 1", "--offset -0.4..-0.11", "0.4"),
        ("1 2  5  4 1  2 1", "--offset ..-1.5", "3"),
        ("1 2  5  5 1  6 1", "--offset 0.2..0.8", "-1"),
        ("1 1  5  -9 1", "--offset -1e40..1e40", "14"),
        // These have too many digits for fixed-point numbers.
        ("2 2  1.0 1e30  1.1 1  1e30 1", "--offset 0..0.1", "0.1"),
        ("2 2  0.2 1e30  0.3 1  1e30 1", "--offset 0.1.. --allow-partial", "0.1 (1 unplaced)"),
        ("1 1  1.1  1.21 1", "--max-distance 10%", "0.11"),
        ("1 1  -1.1  -1.2100001 1", "--max-distance 10%", "-1"),
        ("1 1  500.1  500.110002 1", "--max-distance 20ppm", "0.010002"),
        ("1 1  500.1  500.110003 1", "--max-distance 20ppm", "-1"),
        ("2 1  0 9  1 2", "--penalty 2.5", "3.5 (distance 1, 1 unplaced)"),
        ("3 1  0.1 7 8  0.3 3", "--penalty 0.35", "0.9 (distance 0.2, 2 unplaced)"),
        ("1 1  0  1 1", "--penalty 1e30", "1 (distance 1)"),
        ("1 1  1700000000000000001  1 1", "--penalty 0.01", "0.01 (distance 0, 1 unplaced)"),
        ("2 2  0 1  0 2  9 2", "--least-load 1", "8"),
        ("2 2  0 1  0 2  9 2", "--least-load 2 --allow-partial", "-1"),
        (r#"{"problem": {"mice": [0], "holes": [1, 3], "maxOffset": 1}}"#, "--offset 2..", "-1"),
        (r#"{"problem": {"mice": [0], "holes": [1], "penalties": [1]}}"#, "--penalty 2", "error"),
    ] {
        for place in [String::new(), format!("--server {}", server.url())] {
            let run = Folder::new().pipe(&format!("solve --verify {flags} {place}"), case);
            assert_eq!(run.out.trim(), printed, "{case} {flags} {place}: {run:?}");
        }
    }
}

#[test]
fn a_total_cost_is_printed_and_checked() {
    let folder = Folder::with(&[("tests/1.in", "2 1\n0 9\n1 2\n")]);
    let csv = folder.run("solve --penalty 3 --format csv tests/1.in");
    assert_eq!(csv.exits(0), "case,total_distance,unplaced,error,total_cost\n0,1,1,,4\n");
    for (expected, status) in [("4", 0), ("4 (distance 1, 1 unplaced)", 0), ("1", 1)] {
        folder.write("tests/1.out", expected);
        folder.run("check --penalty 3 tests").exits(status);
    }
    let late =
        r#"{"text": "1 1 0 5 1"} {"problem": {"mice": [0], "holes": [5], "holeCosts": [3]}}"#;
    assert_has(
        &folder.pipe("solve --format csv", late).err,
        "no column for this case's total cost",
    );
    let unmet = folder.pipe("solve --least-load 2 --caliper 1", "2 1\n0.5 9\n1.5 2\n");
    assert_has(&unmet.err, "1 place of the least loads cannot be filled");
    assert!(unmet.err.contains("at 1.5") && !unmet.err.contains("--allow-partial"), "{unmet:?}");
    for flags in [
        "--offset 5",
        "--offset ..",
        "--offset 1...5",
        "--caliper 101%",
        "--caliper -1%",
        "--penalty -1",
        "--penalty 1 --caliper 1",
    ] {
        assert_eq!(folder.run(&format!("solve {flags} tests/1.in")).exits(2), "");
    }
    assert_has(&folder.run("solve --offset 2..1 tests/1.in").err, "--offset is above its high end");
}

#[test]
fn flags_go_by_the_digits_as_typed() {
    let server = Server::start("");
    for (case, flags, printed) in [
        ("1 1\n1.0\n1.1 1", "--max-distance 0.1", "0.1"),
        ("1 1\n1.0\n1.1 1", "--caliper 0.09999999999999999", "-1"),
        ("1 1\n1700000000.000000001\n1700000000.000000004 1", "--caliper 3e-9", "0.000000003"),
        ("1 1\n1700000000.000000001\n1700000000.000000004 1", "--caliper 2e-9", "-1"),
        ("1 1\n0\n3 1", "--caliper 2.99", "-1"),
        ("1 1\n0\n3 1", "--caliper 1e30", "3"),
        ("2 3\n5 8\n4 1\n7 1\n20 1", "--direction up", "14"),
        ("2 3\n5 8\n4 1\n7 1\n20 1", "--direction down --caliper 1", "2"),
        ("1 1\n1.00000000000000001\n1 1", "--direction up", "-1"),
        ("1 1\n1.00000000000000001\n1 1", "--direction down", "0.00000000000000001"),
        // All walks of 0.3 are equally long, though in doubles 1.1 − 0.8 is more than 0.3.
        ("3 4\n1.1 1.3 0\n0.8 1\n1.3 1\n1.5 1\n-0.3 1", "--minimize-longest", "0.6"),
        // Too many digits for integers, and a total past them.
        ("2 2\n1.0 1e-30\n1.1 1\n0 1", "--caliper 0.1", "0.1"),
        ("2 2\n1.0 1e-30\n1.1000000000000003 1\n0 1", "--caliper 0.1", "-1"),
        ("3 1\n-3.000000000000000001 -3 -3\n3 3", "--caliper 7", "18"),
        // The first case is answered by its fallback in doubles, and the second needs none.
        (
            "3 1\n-3.000000000000000001 -3 -3\n3 3\n2 1\n3.000000000000000001 3\n3 2",
            "--caliper 7",
            "18\n0.000000000000000001",
        ),
        (r#"{"realProblem": {"mice": [1.0], "holes": [1.1]}}"#, "--caliper 0.1", "0.1"),
        (r#"{"problem": {"mice": [0], "holes": [3], "maxDistance": 2}}"#, "--caliper 5", "-1"),
    ] {
        for place in [String::new(), format!("--server {}", server.url())] {
            let run = Folder::new().pipe(&format!("solve --verify {flags} {place}"), case);
            assert_eq!(run.exits(0).trim(), printed, "{case} {flags}");
        }
    }
}

#[test]
fn answers_under_rules_are_in_the_user_s_units() {
    let solve =
        |flags: &str| Folder::new().pipe(&format!("solve {flags}"), "3 1\n1.0 1.2 9\n1.1 1");
    assert_has(
        &solve("--caliper 0.1").err,
        "2 mice cannot be placed: 2 mice from 1 to 1.2 can reach only 1 place",
    );
    let partial = "--caliper 0.1 --allow-partial";
    assert_has(&solve(&format!("{partial} --plan --format csv")).out, ",1.1,1,0.1,0.1,2,");
    assert_has(&solve(&format!("{partial} --certificate")).out, "  mouse 2 at 9 is in the crowd\n");
    assert_has(
        &solve(&format!("{partial} --format jsonl")).out,
        r#""realSolution":{"totalDistance":0.1,"unplaced":"2","longestDistance":0.1}"#,
    );
    let summary = "1 placed, 2 unplaced; mean distance 0.1, longest 0.1; 1 of 1 holes used";
    assert_has(&solve("--minimize-longest --allow-partial").err, summary);
}

#[test]
fn doubtful_and_bad_flags_are_named() {
    let merged = Folder::new().pipe("solve --direction up", "1 1\n3.00000000000000000001\n3 3");
    assert_has(&merged.err, "some count as equal for --direction");
    let noisy = "3 3\n1.0 0.2 1e-30\n1.1 1\n0.30000000000000004 1\n0 1";
    assert_has(&Folder::new().pipe("solve --caliper 0.1", noisy).err, "too many digits");
    for limit in ["-1", "NaN", "wide"] {
        let run = Folder::new().run(&format!("solve --max-distance {limit}"));
        assert_eq!(run.exits(2), "");
        assert_has(&run.err, "from 0 up");
    }
    let run =
        Folder::new().pipe("solve --direction up", r#"{"problem": {"mice": [], "direction": 2}}"#);
    assert_eq!(run.exits(1), "error\n");
}

#[test]
fn a_shortage_is_verified_though_the_distances_would_overflow() {
    let far = 4_000_000_000_000_000_000i64;
    let case = format!("3 1\n{far} {far} {far}\n-{far} 2\n");
    for rules in ["--direction down", "--minimize-longest", "--offset ..0 --least-load 2"] {
        assert_eq!(Folder::new().pipe(&format!("solve --verify {rules}"), &case).exits(0), "-1\n");
    }
}

#[test]
fn an_error_says_what_to_send_instead() {
    let (server, most, least) = (Server::start(""), i64::MAX, i64::MIN);
    let message = |fields: &str, flags: &str| {
        let request = format!(r#"{{"problem": {{"mice": [0, 0], "holes": [0, 1], {fields}}}}}"#);
        let here = Folder::new().pipe(&format!("solve {flags}"), &request);
        let command = format!("solve {flags} --server {}", server.url());
        assert_eq!(Folder::new().pipe(&command, &request), here);
        assert_eq!(here.exits(1), "error\n");
        here.err
    };
    for list in ["capacities", "mouseCounts", "leastLoads", "holeCosts"] {
        assert_has(&message(&format!(r#""{list}": [1]"#), ""), "repeat it 2 times");
    }
    for flags in ["", "--certificate"] {
        let total = message(&format!(r#""holeCosts": [{most}, {most}]"#), flags);
        assert!(total.contains("total cost") && !total.contains("certificate"), "{total}");
    }
    let potential = message(&format!(r#""holeCosts": [{least}, {most}]"#), "--certificate");
    assert_has(&potential, "ask for no certificate");
}
