//! What a call's headers ask for.

use std::time::Duration;

use http::request::Parts;
use http::{HeaderMap, Method};
use tokio::time::Instant;
use tonic::Status;

use crate::service::work::job::Framing;

/// A deadline passes this much before tonic's own timer, which would say CANCELLED.
const HEAD_START: Duration = Duration::from_millis(1);

pub(super) struct Asked {
    pub framing: Framing,
    pub may_be_gzip: bool,
    pub deadline: Option<Instant>,
}

impl Asked {
    pub fn read(head: &Parts, arrived: Instant) -> Result<Self, Status> {
        let framing = match (&head.method, head.uri.path()) {
            (&Method::POST, "/mousehole.v1.SolverService/Solve") => Framing::Stream,
            (&Method::POST, "/mousehole.v1.SolverService/SolveBatch") => Framing::Batch,
            _ => {
                return Err(Status::unimplemented("the methods are Solve and SolveBatch, by POST"));
            }
        };
        let may_be_gzip = match text(&head.headers, "grpc-encoding") {
            None | Some("identity") => false,
            Some("gzip") => true,
            Some(_) => return Err(Status::unimplemented("the only compression is gzip")),
        };
        let deadline = timeout(&head.headers)?
            .and_then(|timeout| arrived.checked_add(timeout.saturating_sub(HEAD_START)));
        Ok(Self { framing, may_be_gzip, deadline })
    }
}

fn timeout(headers: &HeaderMap) -> Result<Option<Duration>, Status> {
    let malformed = || Status::invalid_argument("the grpc-timeout header is malformed");
    text(headers, "grpc-timeout").map(|text| parse_timeout(text).ok_or_else(malformed)).transpose()
}

fn text<'a>(headers: &'a HeaderMap, name: &str) -> Option<&'a str> {
    headers.get(name).map(|value| value.to_str().unwrap_or_default())
}

fn parse_timeout(text: &str) -> Option<Duration> {
    let (amount, unit) = text.split_at_checked(text.len().checked_sub(1)?)?;
    let unit = match unit {
        "H" => Duration::from_secs(3600),
        "M" => Duration::from_secs(60),
        "S" => Duration::from_secs(1),
        "m" => Duration::from_millis(1),
        "u" => Duration::from_micros(1),
        "n" => Duration::from_nanos(1),
        _ => return None,
    };
    unit.checked_mul(amount.parse().ok()?)
}
