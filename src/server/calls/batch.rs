//! `SolveBatch`: the requests are counted, shared among the workers and answered in one message.

use std::sync::Arc;

use bytes::Bytes;
use tonic::Status;

use crate::api::wire::batch_requests as requests;
use crate::proto::{Error, ErrorCode};
use crate::server::Shared;
use crate::server::calls::call::Call;
use crate::server::framing::inbox::{Inbox, Message};
use crate::server::framing::outbox::Answers;
use crate::server::memory::budget::{Lease, Pool};
use crate::server::work::job::{Framing, Job, Ticket, message_header};
use crate::server::work::limits::{Cost, check_memory};
use crate::server::work::workers;

/// A batch is not cut into jobs of less effort than this.
const LEAST_JOB_EFFORT: usize = 16_384;

pub(in crate::server) async fn answer(call: &Arc<Call>, inbox: &mut Inbox) -> Result<(), Status> {
    let (jobs, mut lease) = call.unless_draining(accept(call, inbox)).await?;
    let start = |job: Job| {
        let share = lease.split_off(job.cost.bytes());
        workers::start(call, job, share)
    };
    let mut parts = Vec::new();
    for job in jobs.into_iter().map(start).collect::<Vec<_>>() {
        parts.push(job.finish().await?);
    }
    let length: usize = parts.iter().map(|part| part.bytes.len()).sum();
    if length > i32::MAX as usize {
        return Err(Status::resource_exhausted(
            "the answers are over protobuf's limit of 2 GiB; use Solve",
        ));
    }
    lease.keep(0);
    call.outbox.push(Answers { bytes: message_header(length as u32).into(), lease });
    parts.into_iter().for_each(|part| call.outbox.push(part));
    Ok(())
}

async fn accept(call: &Arc<Call>, inbox: &mut Inbox) -> Result<(Vec<Job>, Lease), Status> {
    let message = inbox.next().await?.ok_or_else(|| Status::internal("the call has no message"))?;
    let Message { bytes, lease: _receiving } = message.map_err(refuse_whole)?;
    if inbox.next().await?.is_some() {
        return Err(Status::internal("SolveBatch takes one message"));
    }
    let (shared, batch) = (Arc::clone(&call.shared), bytes.clone());
    let (cost, job_count) = workers::scan(bytes.len(), move || estimate(&batch, &shared)).await??;
    let lease = workers::reserve(call, cost).await;
    let shared = Arc::clone(&call.shared);
    workers::scan(bytes.len(), move || {
        (split(&bytes, cost.effort.div_ceil(job_count), &shared), lease)
    })
    .await
}

/// The cost of the whole batch, and as how many jobs at once it fits.
fn estimate(batch: &Bytes, shared: &Shared) -> Result<(Cost, usize), Status> {
    let count = requests(batch).try_fold(0, |count, request| request.map(|_| count + 1));
    let (count, most) =
        (count.map_err(|fault| refuse_whole(fault.into()))?, shared.config.max_batch);
    if count > most {
        shared.metrics.refuse("batch_size");
        return Err(Status::resource_exhausted(format!(
            "the batch has {count} requests, but the limit is {most} (--max-batch)"
        )));
    }
    let (mut cost, mut refused_bytes) = (Cost::default(), batch.len());
    for request in requests(batch).flatten() {
        let admitted = shared.limits.admit(request);
        refused_bytes -= if admitted.is_ok() { request.len() } else { 0 };
        cost.add(admitted.unwrap_or_else(|refusal| Cost::of_refusal(&refusal.id)));
    }
    // The message is freed only as a whole.
    cost.kept_bytes += refused_bytes;
    let room = shared.budget.size(Pool::Large);
    check_memory("solving the batch", cost.bytes(), room).map_err(refuse_whole)?;
    let fitting = (room - cost.kept_bytes) / cost.working_bytes.max(1);
    let job_count =
        fitting.min(cost.effort / LEAST_JOB_EFFORT).min(count).clamp(1, shared.workers.count);
    cost.working_bytes *= job_count;
    Ok((cost, job_count))
}

fn split(batch: &Bytes, job_effort: usize, shared: &Shared) -> Vec<Job> {
    let (mut jobs, mut job) = (Vec::new(), Job::new(Framing::Batch, 0));
    for request in requests(batch).flatten() {
        if job.cost.effort >= job_effort {
            let next = Job::new(Framing::Batch, job.next_index());
            jobs.push(std::mem::replace(&mut job, next));
        }
        job.push(Ticket::new(batch.slice_ref(request), &shared.limits));
    }
    jobs.push(job);
    jobs
}

fn refuse_whole(error: Error) -> Status {
    match error.code() {
        ErrorCode::TooLarge => Status::resource_exhausted(error.message),
        _ => Status::invalid_argument(error.message),
    }
}
