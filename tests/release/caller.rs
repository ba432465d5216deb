//! A program that uses every public item, with full struct literals and exhaustive matches.

use std::fmt::Debug;

use mousehole::proto::solve_request::Input;
use mousehole::proto::solve_response::Outcome;
use mousehole::proto::solver_service_client::SolverServiceClient;
use mousehole::proto::solver_service_server::{SERVICE_NAME, SolverService, SolverServiceServer};
use mousehole::proto::{self, ErrorCode, SolveRequest, SolveResponse};
use mousehole::{
    Certificate, Client, ClientError, Coordinate, Options, Plan, Problem, Solution, SolveError,
    VerifyError, solve, verify,
};
use tokio_stream::StreamExt;
use tonic::{Code, Request, Response, Status, Streaming};

use crate::recording::Server;

fn proved<T: Coordinate>(problem: Problem<'_, T>) -> Solution<T> {
    let options = Options::new().plan(true).certificate(true).allow_partial(true);
    let solution = solve(&problem, options).unwrap();
    let checked: Result<(), VerifyError> = verify(&problem, &solution);
    checked.unwrap();
    solution
}

#[test]
fn the_solver() {
    let problem = Problem::new(&[0, 0], &[0, 10]).capacities(&[1, 2]).mouse_counts(&[1, 1]);
    let mut expected = Solution::default();
    (expected.total_distance, expected.unplaced) = (10i64, 0i64);
    expected.plan = Some(Plan { mice: vec![0i32, 1], holes: vec![0i32, 1], counts: vec![1i64, 1] });
    expected.certificate =
        Some(Certificate { mouse_potentials: vec![10, 10], hole_potentials: vec![-10, 0] });
    assert_eq!(proved(problem), expected);
    let Solution { total_distance, unplaced, .. } = proved(Problem::new(&[0.5, 2.0], &[0.0]));
    assert_eq!((total_distance, unplaced), (0.5, 1));
    expected.total_distance = 9;
    assert!(!verify(&problem, &expected).unwrap_err().to_string().is_empty());
}

#[test]
fn the_solver_s_errors() {
    let far = 4_000_000_000_000_000_000;
    let kind =
        |mice: &[i64], holes: &[i64]| match solve(&Problem::new(mice, holes), Options::default())
            .unwrap_err()
        {
            SolveError::Infeasible { shortfall } => shortfall,
            SolveError::Invalid(cause) => -i64::from(String::len(&cause) > 0),
            SolveError::Overflow => -2,
            _ => unreachable!(),
        };
    assert_eq!([kind(&[1], &[]), kind(&[far + 1], &[0]), kind(&[far; 2], &[-far; 2])], [1, -1, -2]);
    assert_ne!(SolveError::Infeasible { shortfall: 1 }, SolveError::Invalid(String::new()));
}

/// Compiles only while the types keep their traits.
const _: fn() = || {
    fn data<T: Clone + Debug + Default + PartialEq + Send + Sync + Unpin + 'static>() {}
    fn copied<T: Copy + Debug + Send + Sync + std::panic::UnwindSafe>() {}
    fn exact<T: Eq + Clone>() {}
    fn error<T: std::error::Error + Send + Sync + 'static>() {}
    fn shared<T: Clone + Send + Sync>() {}
    fn message<T: prost::Message + serde::Serialize + serde::de::DeserializeOwned>() {}
    let _ = (data::<Solution<f64>>, data::<Certificate<i64>>, data::<Plan>, data::<Options>);
    let _ = (copied::<Problem<'_, f64>>, copied::<Options>, shared::<Client>);
    let _ = (exact::<Options>, exact::<Plan>, exact::<SolveError>, exact::<VerifyError>);
    let _ = (error::<SolveError>, error::<VerifyError>, error::<ClientError>);
    let _ = (message::<proto::SolveBatchRequest>, message::<proto::SolveBatchResponse>);
};

fn requests() -> Vec<SolveRequest> {
    let (capacities, mouse_counts) = (vec![1], vec![1]);
    let real = proto::RealProblem { mice: vec![1.0], holes: vec![3.0], capacities, mouse_counts };
    let (capacities, mouse_counts) = (vec![], vec![]);
    let integer = proto::Problem { mice: vec![1], holes: vec![4], capacities, mouse_counts };
    let request = |input| SolveRequest {
        id: "id".into(),
        input: Some(input),
        want_plan: true,
        want_certificate: true,
        allow_partial: false,
    };
    [Input::Problem(integer), Input::RealProblem(real), Input::Text("1 0\n1".into())]
        .map(request)
        .into()
}

fn figure(response: SolveResponse) -> f64 {
    let SolveResponse { id, index, outcome } = response;
    assert!(id == "id" && index.is_some());
    let plan = Some(proto::Plan { mice: vec![0], holes: vec![0], counts: vec![1] });
    match outcome.unwrap() {
        Outcome::Solution(solution) => {
            let certificate =
                Some(proto::Certificate { mouse_potentials: vec![3], hole_potentials: vec![0] });
            let total_distance = Some(solution.total_distance());
            assert_eq!(
                solution,
                proto::Solution { total_distance, unplaced: 0, plan, certificate }
            );
            let local = Solution::<i64>::from(solution.clone());
            assert_eq!(Outcome::from(local.clone()), Outcome::Solution(solution));
            local.total_distance as f64
        }
        Outcome::RealSolution(solution) => {
            let proto::RealSolution { total_distance, unplaced, plan: rows, certificate } =
                solution.clone();
            let proto::RealCertificate { mouse_potentials, hole_potentials } = certificate.unwrap();
            assert_eq!((unplaced, rows), (0, plan));
            assert_eq!(Some(mouse_potentials[0] + hole_potentials[0]), total_distance);
            let local = Solution::<f64>::from(solution.clone());
            assert_eq!(Outcome::from(local.clone()), Outcome::RealSolution(solution));
            local.total_distance
        }
        Outcome::Error(error) => match error.code() {
            ErrorCode::Infeasible => {
                let proto::Error { code, message: _, shortfall } = error;
                assert_eq!(proto::Error::from(SolveError::Infeasible { shortfall }).code, code);
                -shortfall as f64
            }
            ErrorCode::Unspecified
            | ErrorCode::InvalidArgument
            | ErrorCode::ParseError
            | ErrorCode::TooLarge
            | ErrorCode::Overflow
            | ErrorCode::Internal => panic!("{error:?}"),
        },
    }
}

#[tokio::test]
async fn the_clients() {
    let server = Server::start();
    let figures = |responses: Vec<_>| responses.into_iter().map(figure).collect::<Vec<_>>();
    let client = Client::new(&server.url).streams(2).retries(0).token("unused");
    let responses = client.solve_all(tokio_stream::iter(requests())).unwrap();
    assert_eq!(figures(responses.collect::<Result<_, _>>().await.unwrap()), [3.0, 2.0, -1.0]);
    // The type of the requests is inferred.
    let mut blank = client.solve_all(tokio_stream::once(Default::default())).unwrap();
    assert!(blank.next().await.unwrap().unwrap().outcome.is_some());

    let mut stub = SolverServiceClient::connect(server.url.clone()).await.unwrap();
    let responses = stub.solve(tokio_stream::iter(requests())).await.unwrap().into_inner();
    assert_eq!(figures(responses.collect::<Result<_, _>>().await.unwrap()), [3.0, 2.0, -1.0]);
    let batch = stub.solve_batch(proto::SolveBatchRequest { requests: requests() }).await.unwrap();
    let proto::SolveBatchResponse { responses } = batch.into_inner();
    assert_eq!(figures(responses), [3.0, 2.0, -1.0]);
}

struct Refuser;

#[tonic::async_trait]
impl SolverService for Refuser {
    type SolveStream = tokio_stream::Empty<Result<SolveResponse, Status>>;

    async fn solve(
        &self,
        request: Request<Streaming<SolveRequest>>,
    ) -> Result<Response<Self::SolveStream>, Status> {
        Err(Status::permission_denied(match request.into_inner().message().await?.unwrap().input {
            Some(Input::Problem(_)) => "integer",
            Some(Input::RealProblem(_)) => "real",
            Some(Input::Text(_)) | None => "other",
        }))
    }

    async fn solve_batch(
        &self,
        _: Request<proto::SolveBatchRequest>,
    ) -> Result<Response<proto::SolveBatchResponse>, Status> {
        Err(Status::unimplemented(SERVICE_NAME))
    }
}

#[tokio::test]
async fn a_server_of_one_s_own_and_the_client_s_errors() {
    let incoming = tonic::transport::server::TcpIncoming::bind(([127, 0, 0, 1], 0).into()).unwrap();
    let client = Client::new(format!("http://{}", incoming.local_addr().unwrap()));
    let router = tonic::transport::Server::builder().add_service(SolverServiceServer::new(Refuser));
    tokio::spawn(router.serve_with_incoming(incoming));
    match client.solve_all(tokio_stream::iter(requests())).unwrap().next().await {
        Some(Err(ClientError::Stopped { answered, code, message, .. })) => {
            assert_eq!((answered, code, &*message), (0u64, Code::PermissionDenied, "integer"));
        }
        other => panic!("{other:?}"),
    }
    let mixed = client.tls_authority("PEM").tls_identity(b"PEM", b"PEM");
    assert!(matches!(mixed.solve_all(tokio_stream::empty()), Err(ClientError::Settings(_))));
}
