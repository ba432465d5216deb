//! The HTTP endpoint that Prometheus reads.

use std::time::Duration;

use http::header::CONTENT_TYPE;
use http::{Response, StatusCode};
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::TokioIo;
use tokio::task::JoinSet;
use tokio::time::timeout;

use super::net::listener::Listener;
use crate::service::SolverServer;

/// Past this many at once, scrapers wait in the listen queue.
const MOST_SCRAPERS: usize = 32;

pub(crate) async fn serve(mut listener: Listener, patience: Duration, solver: SolverServer) {
    let mut scrapers = JoinSet::new();
    loop {
        if scrapers.len() == MOST_SCRAPERS {
            scrapers.join_next().await;
        }
        let (socket, _) = listener.accept().await;
        let solver = solver.clone();
        let service =
            service_fn(move |request| std::future::ready(respond(request.uri().path(), &solver)));
        scrapers.spawn(timeout(
            patience,
            http1::Builder::new().keep_alive(false).serve_connection(TokioIo::new(socket), service),
        ));
    }
}

fn respond(path: &str, solver: &SolverServer) -> http::Result<Response<String>> {
    let (status, text) = match path {
        "/metrics" => (StatusCode::OK, solver.metrics()),
        _ => (StatusCode::NOT_FOUND, "the metrics are at /metrics\n".into()),
    };
    Response::builder().status(status).header(CONTENT_TYPE, prometheus::TEXT_FORMAT).body(text)
}
