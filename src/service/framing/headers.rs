//! What a call's headers ask for.

use std::time::Duration;

use h2::Reason;
use http::HeaderMap;
use tokio::time::{Instant, sleep_until};
use tonic::Status;

use super::reply::Abort;

/// Our deadline is this much earlier than the client's. Otherwise tonic's own timer could fire
/// first, and report `CANCELLED` in place of `DEADLINE_EXCEEDED`.
const HEAD_START: Duration = Duration::from_millis(1);

/// The compression and the deadline that a call asks for. All services read them in the same way.
#[derive(Clone, Copy, Default)]
pub(crate) struct Asked {
    may_be_gzip: bool,
    deadline: Option<Instant>,
}

impl Asked {
    pub fn read(headers: &HeaderMap, arrived: Instant) -> Result<Self, Status> {
        let codec = media_type(headers, "content-type").split_once('+').map(|(_, codec)| codec);
        if codec.is_some_and(|codec| !codec.eq_ignore_ascii_case("proto")) {
            return Err(Status::unimplemented("the only codec is protobuf: send application/grpc"));
        }
        let may_be_gzip = match text(headers, "grpc-encoding") {
            None | Some("identity") => false,
            Some("gzip") => true,
            Some(_) => return Err(Status::unimplemented("the only compression is gzip")),
        };
        let deadline = timeout(headers)?
            .and_then(|timeout| arrived.checked_add(timeout.saturating_sub(HEAD_START)));
        Ok(Self { may_be_gzip, deadline })
    }

    /// Resolves when the call's deadline passes, and never if it has none.
    pub async fn expiry(self) -> Abort {
        match self.deadline {
            Some(deadline) => sleep_until(deadline).await,
            None => std::future::pending().await,
        }
        let status = Status::deadline_exceeded("the call's deadline passed");
        Abort { status, reason: Reason::CANCEL }
    }

    /// Whether a message is in gzip, by the first byte of its header.
    pub fn is_gzip(self, flag: u8) -> Result<bool, Status> {
        match flag {
            0 => Ok(false),
            1 if self.may_be_gzip => Ok(true),
            _ => Err(Status::internal("a message has a bad compression flag")),
        }
    }
}

/// A header such as `content-type` without its parameters, or "" if it is missing.
pub(crate) fn media_type<'a>(headers: &'a HeaderMap, name: &str) -> &'a str {
    text(headers, name).and_then(|value| value.split(';').next()).unwrap_or_default().trim()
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
