//! What a call's headers ask for.

use std::time::Duration;

use http::HeaderMap;
use tonic::Status;

pub(crate) fn is_grpc(headers: &HeaderMap) -> bool {
    let kind = text(headers, "content-type").and_then(|kind| kind.split(['+', ';']).next());
    kind.is_some_and(|kind| kind.trim().eq_ignore_ascii_case("application/grpc"))
}

pub(crate) fn may_be_gzip(headers: &HeaderMap) -> Result<bool, Status> {
    match text(headers, "grpc-encoding") {
        None | Some("identity") => Ok(false),
        Some("gzip") => Ok(true),
        Some(_) => Err(Status::unimplemented("the only compression is gzip")),
    }
}

pub(crate) fn timeout(headers: &HeaderMap) -> Result<Option<Duration>, Status> {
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
