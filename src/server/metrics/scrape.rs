//! The HTTP endpoint that Prometheus reads.

use std::sync::Arc;

use http::header::CONTENT_TYPE;
use http::{Response, StatusCode};
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::TokioIo;
use tokio::net::TcpListener;
use tokio::task::JoinSet;
use tokio::time::timeout;

use crate::server::{Shared, metrics, net::accept};

/// Past this many at once, scrapers wait in the listen queue.
const MOST_SCRAPERS: usize = 32;

pub(in crate::server) async fn serve(listener: TcpListener, shared: Arc<Shared>) {
    let mut scrapers = JoinSet::new();
    loop {
        if scrapers.len() == MOST_SCRAPERS {
            scrapers.join_next().await;
        }
        let (socket, _) = accept::next_socket(&listener).await;
        let (time, shared) = (shared.config.handshake_timeout, Arc::clone(&shared));
        let service =
            service_fn(move |request| std::future::ready(respond(request.uri().path(), &shared)));
        scrapers.spawn(timeout(
            time,
            http1::Builder::new().keep_alive(false).serve_connection(TokioIo::new(socket), service),
        ));
    }
}

fn respond(path: &str, shared: &Shared) -> anyhow::Result<Response<String>> {
    let (status, text) = match path {
        "/metrics" => (StatusCode::OK, metrics::render(shared)?),
        _ => (StatusCode::NOT_FOUND, "the metrics are at /metrics\n".into()),
    };
    Ok(Response::builder()
        .status(status)
        .header(CONTENT_TYPE, prometheus::TEXT_FORMAT)
        .body(text)?)
}
