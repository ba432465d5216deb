//! A program that uses every public item that 0.1.2 added.

use std::fmt::Debug;
use std::time::Duration;

use mousehole::service::{Config, ConfigError, SolverServer};
use mousehole::v1::solve_request::Input;
use mousehole::v1::solve_response::Outcome;
use mousehole::{Client, HoleCrowd, Options, Problem, Solution, SolveError, solve, v1, verify};
use tokio_stream::StreamExt;
use tonic::server::NamedService;
use tonic::transport::server::{Server, TcpIncoming};

fn with_limits() -> Problem<'static, i64> {
    Problem::new(&[100, 200], &[101, 104, 205])
        .mouse_counts(&[3, 1])
        .min_offset(1)
        .max_offset(5)
        .max_relative_distance(0.5)
        .least_loads(&[0, 1, 0])
        .hole_costs(&[0, -2, 7])
        .one_each_first(true)
}

#[test]
fn the_solver() {
    let options = Options::new().plan(true).certificate(true).allow_partial(true).threads(2);
    let solution = solve(&with_limits(), options).unwrap();
    verify(&with_limits(), &solution).unwrap();
    let Solution { total_cost, total_distance, unplaced, one_each_crowd, .. } = solution;
    assert_eq!((total_cost, total_distance, unplaced), (Some(15i64), 10, 1));
    let _: Vec<i32> = one_each_crowd;
    let fined = Problem::new(&[0.0, 9.0], &[0.5]).penalties(&[2.0]);
    assert_eq!(solve(&fined, Options::new()).unwrap().total_cost, Some(2.5));

    let quorum = Problem::new(&[0], &[3]).capacities(&[4]).least_loads(&[3]);
    let Err(SolveError::Unfilled { unfilled, shortfall, crowd, cause, .. }) =
        solve(&quorum, Options::new())
    else {
        panic!("one mouse cannot fill three places");
    };
    let HoleCrowd { first_hole, last_hole, places, mice, .. } = crowd;
    assert_eq!((unfilled, shortfall, places, mice), (2i64, 0i64, 3i64, 1i64));
    assert_eq!((first_hole, last_hole, cause.is_empty()), (0i32, 0i32, false));
    let message = v1::Error::from(solve(&quorum, Options::new()).unwrap_err());
    assert_eq!((message.unfilled, HoleCrowd::from(message.hole_crowd.unwrap())), (2, crowd));
}

/// Compiles only while the types keep their traits.
const _: fn() = || {
    fn small<T: Copy + Debug + Default + Eq + Send + Sync>() {}
    fn settings<T: Clone + Debug + Default + PartialEq + Send + Sync>() {}
    fn shared<T: Clone + Debug + Send + Sync + 'static>() {}
    fn error<T: std::error::Error + Send + Sync + 'static>() {}
    fn message<T: prost::Message + serde::Serialize + serde::de::DeserializeOwned>() {}
    let _ = (small::<HoleCrowd>, small::<v1::HoleCrowd>, message::<v1::HoleCrowd>);
    let _ = (settings::<Config>, shared::<SolverServer>, error::<ConfigError>);
};

#[test]
fn the_messages() {
    let request = v1::SolveRequest::from(with_limits());
    let Some(Input::Problem(problem)) = request.input else { panic!("{request:?}") };
    let v1::Problem { min_offset, max_offset, max_relative_distance, .. } = problem;
    assert_eq!((min_offset, max_offset, max_relative_distance), (Some(1), Some(5), Some(0.5)));
    let lists: [Vec<i64>; 3] = [problem.least_loads, problem.hole_costs, problem.penalties];
    assert_eq!((lists, request.one_each_first), ([vec![0, 1, 0], vec![0, -2, 7], vec![]], true));

    let request = v1::SolveRequest::from(Problem::new(&[0.0], &[1.0]).penalties(&[0.5]));
    let Some(Input::RealProblem(problem)) = request.input else { panic!("{request:?}") };
    let limits = [problem.min_offset, problem.max_offset, problem.max_relative_distance];
    assert_eq!((limits, problem.least_loads), ([None::<f64>; 3], Vec::<i64>::new()));
    assert_eq!([problem.hole_costs, problem.penalties], [vec![], vec![0.5]]);
}

#[test]
fn the_service_s_errors() {
    let kind = |config| match SolverServer::new(config).unwrap_err() {
        ConfigError::OutOfRange { setting, expected, .. } => setting.len().min(expected.len()),
        ConfigError::WindowTooLarge { window, room, .. } => window.max(room),
        ConfigError::Workers(error) => panic!("{:?}", std::io::Error::kind(&error)),
        ConfigError::UnknownMemory => panic!("the budget is given"),
        _ => unreachable!(),
    };
    assert_eq!(kind(Config::default().workers(0)), "workers".len());
    assert_eq!(kind(Config::default().memory_budget(16 << 20).stream_window(1 << 30)), 1 << 30);
}

#[tokio::test]
async fn the_service_in_a_server_of_one_s_own() {
    let config = Config::default().workers(1).memory_budget(64 << 20).stream_window(1 << 20);
    let config = config.max_request_size(1 << 20).max_points(5).max_batch(9).max_id_length(9);
    let solver = SolverServer::new(config.max_streams(9).stall_timeout(Duration::from_secs(9)));
    let solver = solver.unwrap();
    assert_eq!(SolverServer::NAME, "mousehole.v1.SolverService");
    let incoming = TcpIncoming::bind(([127, 0, 0, 1], 0).into()).unwrap();
    let client = Client::new(incoming.local_addr().unwrap().to_string()).retries(0);
    let router = solver.tune(Server::builder()).add_service(solver.clone());
    tokio::spawn(router.serve_with_incoming(incoming));

    let mut request = v1::SolveRequest::from(with_limits());
    (request.allow_partial, request.want_certificate) = (true, true);
    let ask = async || client.solve_many(tokio_stream::once(request.clone())).unwrap().next().await;
    let Some(Outcome::Solution(solution)) = ask().await.unwrap().unwrap().outcome else {
        panic!("the problem has a solution");
    };
    let _: Vec<i32> = solution.certificate.unwrap().one_each_crowd;
    assert_eq!(solution.total_cost, Some(15));
    let page: String = solver.metrics();
    assert!(page.contains("mousehole_requests_total{outcome=\"solved\"} 1"), "{page}");
    solver.drain();
    assert!(ask().await.unwrap().is_err());
}
