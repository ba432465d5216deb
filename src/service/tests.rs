//! Tests that replace the solver, which the tests of the real binary cannot do.

use std::collections::HashSet;
use std::net::SocketAddr;
use std::sync::Mutex;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};

use prost::Message;
use tokio_stream::StreamExt;
use tonic::transport::server::TcpIncoming;

use super::*;
use crate::v1::solve_request::Input;
use crate::v1::solve_response::Outcome;
use crate::v1::solver_service_client::SolverServiceClient;
use crate::v1::{ErrorCode, Problem, SolveBatchRequest, SolveRequest};

/// A server and its address.
fn start(workers: usize, solve: SolveFn) -> (SolverServer, SocketAddr) {
    let solver = SolverServer::with_solver(&Config::default().workers(workers), solve).unwrap();
    let incoming = TcpIncoming::bind(([127, 0, 0, 1], 0).into()).unwrap();
    let address = incoming.local_addr().unwrap();
    let server = solver.tune(Server::builder()).add_service(solver.clone());
    tokio::spawn(server.serve_with_incoming(incoming));
    (solver, address)
}

async fn eventually(holds: impl Fn() -> bool) {
    let waiting = async {
        while !holds() {
            tokio::time::sleep(Duration::from_millis(2)).await;
        }
    };
    tokio::time::timeout(Duration::from_secs(120), waiting).await.expect("waited in vain");
}

/// Like `eventually`, for a worker's thread.
fn block_until(holds: impl Fn() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < Duration::from_secs(120), "waited in vain");
        thread::sleep(Duration::from_millis(1));
    }
}

#[tokio::test]
async fn a_large_request_borrows_the_idle_workers_and_gives_one_back_to_a_small_one() {
    const WORKERS: usize = 2;
    static PARTS_BEGUN: AtomicUsize = AtomicUsize::new(0);
    static SMALL_BEGUN: AtomicUsize = AtomicUsize::new(0);
    static THREADS_OF_PARTS: Mutex<Vec<ThreadId>> = Mutex::new(Vec::new());
    // The first parts hold all workers until the small request has begun, and the small request
    // holds its worker until all parts are done.
    let take_turns: SolveFn = |request, wanted| {
        if request.want_plan {
            SMALL_BEGUN.fetch_add(1, SeqCst);
            block_until(|| !THREADS_OF_PARTS.lock().unwrap().is_empty());
        } else {
            let do_part = |_| {
                PARTS_BEGUN.fetch_add(1, SeqCst);
                block_until(|| SMALL_BEGUN.load(SeqCst) > 0);
                // A helper that stayed would get some of the parts that follow.
                thread::sleep(Duration::from_millis(1));
                thread::current().id()
            };
            let threads = crate::threads::map(0..50, do_part);
            *THREADS_OF_PARTS.lock().unwrap() = threads;
        }
        crate::wire::answer::solve(request, wanted)
    };
    let call = async |address: SocketAddr, size: usize, want_plan| {
        let problem = Problem { mice: vec![0; size], holes: vec![1; size], ..Problem::default() };
        let input = Some(Input::Problem(problem));
        let requests = vec![SolveRequest { input, want_plan, ..SolveRequest::default() }];
        let mut client = SolverServiceClient::connect(format!("http://{address}")).await.unwrap();
        let mut batch = client.solve_batch(SolveBatchRequest { requests }).await.unwrap();
        let outcome = batch.get_mut().responses.remove(0).outcome;
        assert!(matches!(outcome, Some(Outcome::Solution(_))), "{outcome:?}");
    };
    // The small request runs on a quick worker, and then inline.
    for size in [5000, 1] {
        [&PARTS_BEGUN, &SMALL_BEGUN].iter().for_each(|count| count.store(0, SeqCst));
        let (_, address) = start(WORKERS, take_turns);
        let small = async {
            eventually(|| PARTS_BEGUN.load(SeqCst) == WORKERS).await;
            call(address, size, true).await;
        };
        tokio::join!(call(address, 100_000, false), small);

        let threads = std::mem::take(&mut *THREADS_OF_PARTS.lock().unwrap());
        let distinct = |threads: &[ThreadId]| threads.iter().collect::<HashSet<_>>().len();
        assert_eq!((distinct(&threads[..WORKERS]), distinct(&threads)), (WORKERS, WORKERS));
        assert!(threads[WORKERS..].iter().all(|&id| id == threads[0]), "{size}");
    }
}

#[tokio::test]
async fn a_cancel_or_a_disconnect_stops_a_solve_and_drops_queued_work() {
    static STARTED: AtomicUsize = AtomicUsize::new(0);
    let runs_while_wanted: SolveFn = |_, wanted| {
        STARTED.fetch_add(1, SeqCst);
        while wanted() {
            thread::sleep(Duration::from_millis(1));
        }
        None
    };
    let problem = crate::Problem::new(&[0; 5000], &[1; 5000]);
    let batch = SolveBatchRequest { requests: vec![problem.into(); 20] };
    for (round, cuts_socket) in [(1, false), (2, true)] {
        let (solver, address) = start(1, runs_while_wanted);
        let socket = tokio::net::TcpStream::connect(address).await.unwrap();
        let (mut calls, connection) = h2::client::handshake(socket).await.unwrap();
        let connection = tokio::spawn(connection);
        let head = Request::post("http://test/mousehole.v1.SolverService/SolveBatch");
        let (_response, mut body) = calls.send_request(head.body(()).unwrap(), false).unwrap();
        let header = framing::message_header(batch.encoded_len() as u32);
        body.send_data([&header[..], &batch.encode_to_vec()].concat().into(), true).unwrap();
        eventually(|| STARTED.load(SeqCst) == round).await;

        if cuts_socket {
            connection.abort();
        } else {
            body.send_reset(h2::Reason::CANCEL);
        }
        eventually(|| Pool::ALL.iter().all(|&pool| solver.budget().in_use(pool) == 0)).await;
        assert_eq!(STARTED.load(SeqCst), round);
    }
}

#[tokio::test]
async fn a_panic_fails_only_its_own_request() {
    let panics_on_plans: SolveFn = |request, wanted| {
        assert!(!request.want_plan, "a panic that this test asks for");
        crate::wire::answer::solve(request, wanted)
    };
    let (_, address) = start(1, panics_on_plans);
    let mut client = SolverServiceClient::connect(format!("http://{address}")).await.unwrap();

    // Inline, on a quick worker and on a long one.
    for size in [1, 5000, 100_000] {
        let input = Some(Input::Problem(Problem {
            mice: vec![0; size],
            holes: vec![1; size],
            ..Problem::default()
        }));
        let requests = [false, true, false].map(|want_plan| SolveRequest {
            id: want_plan.to_string(),
            input: input.clone(),
            want_plan,
            ..SolveRequest::default()
        });
        let batch = client
            .solve_batch(SolveBatchRequest { requests: requests.to_vec() })
            .await
            .unwrap()
            .into_inner()
            .responses;
        let stream = client.solve(tokio_stream::iter(requests)).await.unwrap().into_inner();
        assert_eq!(stream.collect::<Result<Vec<_>, _>>().await.unwrap(), batch);
        let seen = batch.iter().map(|response| match response.outcome.as_ref().unwrap() {
            Outcome::Error(error) => (&*response.id, Err(error.code())),
            Outcome::Solution(solution) => (&*response.id, Ok(solution.total_distance())),
            Outcome::RealSolution(_) => unreachable!(),
        });
        let solved = ("false", Ok(size as i64));
        assert_eq!(seen.collect::<Vec<_>>(), [solved, ("true", Err(ErrorCode::Internal)), solved]);
    }
}
