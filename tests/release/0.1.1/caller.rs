//! A program that uses every public item that 0.1.1 added.

use std::fmt::Debug;
use std::hash::Hash;

use mousehole::v1::solve_request::Input;
use mousehole::v1::solve_response::Outcome;
use mousehole::v1::{self, ErrorCode};
use mousehole::{Client, Crowd, Direction, Options, Problem, Solution, SolveError, solve, verify};
use tokio_stream::StreamExt;

use crate::recording::Server;

fn with_all_rules<'a>(mice: &'a [i64], holes: &'a [i64]) -> Problem<'a, i64> {
    Problem::new(mice, holes)
        .max_distance(5)
        .direction(Direction::Up)
        .groups(&[7, 7, 8], &[7, 7, 8])
        .minimize_longest(true)
}

#[test]
fn the_solver() {
    let problem = with_all_rules(&[0, 1, 9], &[3, 9, 11]);
    let options = Options::new().plan(true).certificate(true).allow_partial(true);
    let solution = solve(&problem, options).unwrap();
    verify(&problem, &solution).unwrap();
    let Solution { total_distance, unplaced, longest_distance, crowd, longest_crowd, .. } =
        solution;
    assert_eq!((total_distance, unplaced, longest_distance), (4, 1, Some(2i64)));
    let _: [Vec<i32>; 2] = [crowd, longest_crowd];

    let Err(SolveError::Crowded { shortfall, crowd, cause, .. }) = solve(&problem, Options::new())
    else {
        panic!("the mice at 0 and 1 can reach only one hole");
    };
    let Crowd { first_mouse, last_mouse, mice, places, .. } = crowd;
    assert_eq!((shortfall, first_mouse, last_mouse, mice, places), (1i64, 0i32, 1i32, 2i64, 1i64));
    assert_ne!(cause, String::new());
    assert_eq!(Direction::default(), Direction::Either);
    assert_ne!(Direction::Down, Direction::Up);
}

/// Compiles only while the types keep their traits.
const _: fn() = || {
    fn small<T: Copy + Debug + Default + Eq + Send + Sync>() {}
    fn key<T: Copy + Hash + Ord>() {}
    fn hashed<T: Clone + Eq + Hash>() {}
    fn message<T>()
    where
        T: prost::Message + Clone + Default + PartialEq,
        T: serde::Serialize + serde::de::DeserializeOwned,
    {
    }
    let _ = (small::<Crowd>, small::<Direction>, small::<v1::Crowd>);
    let _ = (key::<v1::Direction>, key::<ErrorCode>);
    let _ = (hashed::<v1::Problem>, hashed::<v1::Solution>, hashed::<v1::Error>);
    let _ = (message::<v1::SolveBatchRequest>, message::<v1::SolveBatchResponse>);
    let _ = (message::<v1::RealProblem>, message::<v1::RealSolution>, message::<v1::Plan>);
    let _ = (message::<v1::Certificate>, message::<v1::RealCertificate>);
};

#[test]
fn the_messages() {
    let request = v1::SolveRequest::from(with_all_rules(&[0, 1, 9], &[3, 9, 11]));
    let v1::SolveRequest { input, minimize_longest: true, allow_partial: false, .. } = request
    else {
        panic!("{request:?}");
    };
    let Some(Input::Problem(problem)) = input else { panic!("{input:?}") };
    assert_eq!((problem.max_distance, problem.direction()), (Some(5), v1::Direction::Up));
    assert_eq!((problem.mouse_groups, problem.hole_groups), (vec![7, 7, 8], vec![7, 7, 8]));
    assert_eq!(v1::Direction::from(Direction::Down), v1::Direction::Down);
    assert_eq!(v1::Error::from(SolveError::Overflow).code(), ErrorCode::Overflow);
}

#[tokio::test]
async fn the_client() {
    let server = Server::start();
    let integer = with_all_rules(&[0, 1, 9], &[3, 4, 11]);
    let real = Problem::new(&[0.5], &[0.25, 2.0]).direction(Direction::Up);
    let crowded = Problem::new(&[0.5], &[2.0]).max_distance(1.0);
    let mut requests = [v1::SolveRequest::from(integer), real.into(), crowded.into()];
    for request in &mut requests {
        (request.want_plan, request.want_certificate) = (true, true);
    }
    let responses = Client::new(&server.url).solve_many(tokio_stream::iter(requests)).unwrap();
    let outcomes = responses.map(|response| response.unwrap().outcome.unwrap());
    let outcomes: Vec<Outcome> = outcomes.collect().await;
    let [Outcome::Solution(first), Outcome::RealSolution(second), Outcome::Error(third)] =
        &outcomes[..]
    else {
        panic!("{outcomes:?}");
    };
    let (first, second) = (Solution::<i64>::from(first.clone()), Solution::from(second.clone()));
    assert_eq!((verify(&integer, &first), verify(&real, &second)), (Ok(()), Ok(())));
    assert_eq!([Outcome::from(first), Outcome::from(second)], outcomes[..2]);
    assert_eq!((third.shortfall, Crowd::from(third.crowd.unwrap()).mice), (1, 1));
}
