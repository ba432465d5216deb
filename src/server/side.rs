//! Health and reflection, which tonic serves. The budget does not count them, so they get little.

use std::future::poll_fn;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use anyhow::Result;
use bytes::Bytes;
use http::{Request, Response};
use http_body::{Body as _, Frame};
use tonic::Status;
use tonic::body::Body;
use tonic::codec::CompressionEncoding::Gzip;
use tonic::service::Routes;
use tonic_health::ServingStatus;
use tonic_health::pb::health_server::HealthServer;
use tonic_health::server::{HealthReporter, HealthService};
use tower::Service;

use crate::server::net::connection::Exchange;
use crate::service::framing::intake::Intake;
use crate::service::framing::reply::Reply;
use crate::v1::DESCRIPTORS;
use crate::v1::SERVICE_NAME;

const MOST_MESSAGE_BYTES: usize = 16 << 10;
const MOST_BACKLOG: usize = 64 << 10;

/// The whole server, and the solver by its name.
const HEALTH_NAMES: [&str; 2] = ["", SERVICE_NAME];

pub(crate) struct Health(HealthReporter);

impl Health {
    pub async fn serving() -> Self {
        let health = Self(HealthReporter::new());
        health.set(ServingStatus::Serving).await;
        health
    }

    pub async fn set(&self, status: ServingStatus) {
        for name in HEALTH_NAMES {
            self.0.set_service_status(name, status).await;
        }
    }

    /// A `Watch` would keep its connection open for ever.
    pub async fn end_watches(&mut self) {
        for name in HEALTH_NAMES {
            self.0.clear_service_status(name).await;
        }
    }
}

pub(crate) struct SideServices(Routes);

impl SideServices {
    pub fn new(health: &Health) -> Result<Self> {
        let reflection = || {
            tonic_reflection::server::Builder::configure()
                .register_encoded_file_descriptor_set(DESCRIPTORS)
                .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
        };
        let health = HealthServer::new(HealthService::from_health_reporter(health.0.clone()));
        let (v1, v1alpha) = (reflection().build_v1()?, reflection().build_v1alpha()?);
        let routes = Routes::new(
            health.accept_compressed(Gzip).max_decoding_message_size(MOST_MESSAGE_BYTES),
        )
        .add_service(v1.accept_compressed(Gzip).max_decoding_message_size(MOST_MESSAGE_BYTES))
        .add_service(v1alpha.accept_compressed(Gzip).max_decoding_message_size(MOST_MESSAGE_BYTES));
        Ok(Self(routes.prepare()))
    }

    pub(super) fn start(&self, Exchange { head, intake, reply }: Exchange) {
        intake.limit_backlog(MOST_BACKLOG);
        let response =
            self.0.clone().call(Request::from_parts(head, Body::new(RequestBody(intake))));
        tokio::spawn(relay(async { response.await.unwrap_or_else(|never| match never {}) }, reply));
    }
}

async fn relay(response: impl Future<Output = Response<Body>>, mut reply: Reply) -> Option<()> {
    let (head, mut body) = reply.unless_closed(response).await?.into_parts();
    if head.headers.contains_key(Status::GRPC_STATUS) {
        reply.finish_with(head.headers);
        return Some(());
    }
    reply.open_with(Response::from_parts(head, ()));
    loop {
        let frame = poll_fn(|context| Pin::new(&mut body).poll_frame(context));
        match reply.unless_closed(frame).await??.ok()?.into_data() {
            Ok(bytes) => reply.send(bytes).await?,
            Err(last) => {
                return last.into_trailers().ok().map(|trailers| reply.finish_with(trailers));
            }
        }
    }
}

struct RequestBody(Intake);

impl http_body::Body for RequestBody {
    type Data = Bytes;
    type Error = Status;

    fn poll_frame(
        self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, Status>>> {
        let chunk = ready!(self.0.poll_chunk(context))?;
        self.0.give_credit(chunk.as_ref().map_or(0, Bytes::len));
        Poll::Ready(chunk.map(Frame::data).map(Ok))
    }
}
