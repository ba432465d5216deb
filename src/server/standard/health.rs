//! The answers of `grpc.health.v1.Health`.

use tokio_util::sync::CancellationToken;
use tonic::Status;

use super::conversation::Conversation;
use crate::v1::SERVICE_NAME;
use messages::health_check_response::ServingStatus;
use messages::{HealthCheckRequest, HealthCheckResponse, HealthListRequest, HealthListResponse};

mod messages {
    include!(concat!(env!("OUT_DIR"), "/health/grpc.health.v1.rs"));
}

pub(super) const DESCRIPTORS: &[u8] =
    include_bytes!(concat!(env!("OUT_DIR"), "/health/descriptors.bin"));

/// The whole server, and the solver by its name. They always have the same status.
const NAMES: [&str; 2] = ["", SERVICE_NAME];

/// The server's health. It starts as serving.
#[derive(Clone, Default)]
pub(crate) struct Health {
    stopped: CancellationToken,
    watches_ended: CancellationToken,
}

impl Health {
    pub fn stop_serving(&self) {
        self.stopped.cancel();
    }

    /// Ends every `Watch`, which would otherwise keep its connection open for ever.
    pub fn end_watches(&self) {
        self.watches_ended.cancel();
    }

    pub(super) async fn check(&self, client: &mut Conversation<'_>) -> Result<(), Status> {
        let HealthCheckRequest { service } = client.only_request().await?;
        match self.status(&service) {
            ServingStatus::ServiceUnknown => Err(Status::not_found("there is no such service")),
            status => client.answer(&response(status)).await,
        }
    }

    pub(super) async fn list(&self, client: &mut Conversation<'_>) -> Result<(), Status> {
        let HealthListRequest {} = client.only_request().await?;
        let statuses = NAMES.map(|name| (name.to_owned(), response(self.status(name)))).into();
        client.answer(&HealthListResponse { statuses }).await
    }

    pub(super) async fn watch(&self, client: &mut Conversation<'_>) -> Result<(), Status> {
        let HealthCheckRequest { service } = client.only_request().await?;
        let status = self.status(&service);
        client.answer(&response(status)).await?;
        if status == ServingStatus::Serving {
            self.stopped.cancelled().await;
            client.answer(&response(ServingStatus::NotServing)).await?;
        }
        self.watches_ended.cancelled().await;
        Ok(())
    }

    fn status(&self, service: &str) -> ServingStatus {
        if !NAMES.contains(&service) {
            ServingStatus::ServiceUnknown
        } else if self.stopped.is_cancelled() {
            ServingStatus::NotServing
        } else {
            ServingStatus::Serving
        }
    }
}

fn response(status: ServingStatus) -> HealthCheckResponse {
    HealthCheckResponse { status: status.into() }
}
