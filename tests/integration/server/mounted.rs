//! `mousehole::service`, in a tonic server that is not ours.

use mousehole::Client;
use mousehole::service::{Config, ConfigError, SolverServer};
use tokio_stream::StreamExt;
use tonic::Code;
use tonic::transport::server::TcpIncoming;
use tonic_health::pb::HealthCheckRequest;
use tonic_health::pb::health_client::HealthClient;

use crate::support::*;

#[tokio::test(flavor = "multi_thread")]
async fn the_solver_works_beside_another_service_and_drains() {
    let solver =
        SolverServer::new(Config::default().memory_budget(64 << 20).max_points(10)).unwrap();
    let incoming = TcpIncoming::bind(([127, 0, 0, 1], 0).into()).unwrap().with_nodelay(Some(true));
    let address = incoming.local_addr().unwrap().to_string();
    let server = solver.tune(tonic::transport::Server::builder()).add_service(solver.clone());
    tokio::spawn(
        server.add_service(tonic_health::server::health_reporter().1).serve_with_incoming(incoming),
    );

    let requests = tokio_stream::iter(0..20_000).map(|distance| walk(1, distance));
    let responses = Client::new(&address).solve_all(requests).unwrap();
    let responses = responses.collect::<Result<Vec<_>, _>>().await.unwrap();
    assert!(totals(&responses).into_iter().eq((0..20_000).map(Ok)));
    assert_has(&solver.metrics(), "mousehole_requests_total{outcome=\"solved\"} 20000\n");
    let channel = tonic::transport::Endpoint::new(format!("http://{address}")).unwrap();
    HealthClient::new(channel.connect_lazy()).check(HealthCheckRequest::default()).await.unwrap();

    let connection = Connection::open(&address).await;
    let get = http::Request::get("http://test/mousehole.v1.SolverService/Solve");
    assert_eq!(connection.request(get).await.exchange([]).await.1.code(), Code::Unimplemented);
    let mut call = connection.solve().await;
    call.sending.send(frame(&walk(6, 1))).await;
    assert_has(message(&call.reading.next().await.unwrap()), "--max-points");
    solver.drain();
    assert_eq!(call.reading.rest().await.1.code(), Code::Unavailable);
}

#[test]
fn a_bad_setting_is_an_error_that_names_it() {
    let config = Config::default;
    for (config, setting) in [
        (config().workers(0), "workers"),
        (config().memory_budget(1), "memory_budget"),
        (config().stream_window(usize::MAX), "stream_window"),
        (config().max_streams(0), "max_streams"),
        (config().stall_timeout(Default::default()), "stall_timeout"),
    ] {
        let error = SolverServer::new(config).unwrap_err();
        assert!(matches!(error, ConfigError::OutOfRange { .. }));
        assert_has(&error.to_string(), setting);
    }
    let huge = config().memory_budget(usize::MAX).max_streams(usize::MAX).max_points(usize::MAX);
    let _ = SolverServer::new(huge).unwrap().tune(tonic::transport::Server::builder());
}
