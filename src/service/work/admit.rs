//! Takes a message from its arrival to the lease for solving it.
//!
//! The cost of a gzip message is known only once it is inflated, but waiting for memory while
//! holding the inflated bytes could deadlock. So if the memory is not free at once, the inflated
//! bytes are dropped, and the message is inflated again after the wait.

use std::sync::Arc;

use bytes::Bytes;
use tonic::Status;

use super::limits::Cost;
use super::workers::Workers;
use crate::service::framing::gzip;
use crate::service::framing::inbox::{Message, too_long};
use crate::service::memory::account::{Account, Lease};
use crate::service::memory::budget::check_memory;
use crate::v1::{Error, ErrorCode};

pub(crate) struct Admitted<T> {
    pub plain: Bytes,
    pub cost: Cost,
    pub findings: T,
    pub lease: Lease,
}

/// Waits for the memory that work of this cost needs.
pub(crate) async fn reserve(account: &Arc<Account>, cost: Cost) -> Lease {
    account.lease(cost.pool(&account.budget), cost.bytes()).await
}

/// Inflates the message if needed, and leases the memory for solving it. `weigh` gets the inflated
/// message, and either rejects it or returns its cost, which includes the message's own bytes.
pub(crate) async fn admit<T: Send + 'static, E: From<Error> + Send + 'static>(
    Message { bytes, is_gzip, lease: _receiving, .. }: Message,
    account: &Arc<Account>,
    workers: &Workers,
    weigh: impl FnOnce(&[u8]) -> Result<(Cost, T), E> + Send + 'static,
) -> Result<Result<Admitted<T>, E>, Status> {
    let (mut plain, mut scratch) = (bytes.clone(), None);
    if is_gzip {
        match unpack(&bytes, account, workers).await? {
            Ok(unpacked) => (plain, scratch) = (unpacked.0, Some(unpacked.1)),
            Err(error) => return Ok(Err(error.into())),
        }
    }
    let (length, weighed) = (plain.len(), plain.clone());
    let (cost, findings) = match workers.scan(length, move || weigh(&weighed)).await? {
        Ok(found) => found,
        Err(rejection) => return Ok(Err(rejection)),
    };
    let (plain, lease) = match account.try_lease(cost.pool(&account.budget), cost.bytes()) {
        Some(lease) => (plain, lease),
        None if !is_gzip => (plain, reserve(account, cost).await),
        None => {
            drop((plain, scratch));
            match inflate(&bytes, length, reserve(account, cost).await, workers).await? {
                Ok(again) => again,
                Err(error) => return Ok(Err(error.into())),
            }
        }
    };
    Ok(Ok(Admitted { plain, cost, findings, lease }))
}

type Unpacked = Result<(Bytes, Lease), Error>;

async fn unpack(
    packed: &Bytes,
    account: &Arc<Account>,
    workers: &Workers,
) -> Result<Unpacked, Status> {
    let (stated, most) = (gzip::stated_length(packed), workers.tools.limits.message_bytes);
    if stated > most {
        return Ok(Err(too_long(stated, most)));
    }
    match unpack_as(packed, stated, account, workers).await? {
        Err(error) if error.code() == ErrorCode::ParseError => {}
        outcome => return Ok(outcome),
    }
    let (members, longest) = (packed.clone(), gzip::longest_length(packed).min(most));
    match workers.scan(longest, move || gzip::measure(&members, most)).await? {
        Ok(length) if length <= most => unpack_as(packed, length, account, workers).await,
        Ok(_) => Ok(Err(too_long(format!("over {most}"), most))),
        Err(error) => Ok(Err(error)),
    }
}

async fn unpack_as(
    packed: &Bytes,
    length: usize,
    account: &Arc<Account>,
    workers: &Workers,
) -> Result<Unpacked, Status> {
    if let Err(error) = check_memory("inflating the message", length, workers.tools.limits.memory) {
        return Ok(Err(error));
    }
    inflate(packed, length, reserve(account, Cost::of_scan(length)).await, workers).await
}

async fn inflate(
    packed: &Bytes,
    length: usize,
    lease: Lease,
    workers: &Workers,
) -> Result<Unpacked, Status> {
    let (packed, longer) = (packed.clone(), packed.len().max(length));
    workers.scan(longer, move || Ok((gzip::inflate(&packed, length)?.into(), lease))).await
}
