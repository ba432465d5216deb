//! `SolveBatch`: the requests are counted, shared among the workers and answered in one message.

use std::sync::Arc;
use std::time::Instant;

use bytes::Bytes;
use tonic::Status;

use crate::service::framing::inbox::Inbox;
use crate::service::framing::message_header;
use crate::service::framing::outbox::{Outbox, Responses};
use crate::service::memory::account::{Account, Lease};
use crate::service::memory::budget::check_memory;
use crate::service::work::admit::{Admitted, admit};
use crate::service::work::job::{Framing, Job, Ticket};
use crate::service::work::limits::{Cost, Limits};
use crate::service::work::workers::Workers;
use crate::v1::{Error, ErrorCode};
use crate::wire::error;
use crate::wire::fields::{batch_requests as requests, check_batch_fields};
use crate::wire::refusal::Refusal;

/// A batch is not cut into jobs of less effort than this.
const LEAST_JOB_EFFORT: usize = 16_384;

pub(super) async fn answer(
    inbox: &mut Inbox,
    outbox: &Outbox,
    account: &Arc<Account>,
    workers: &Workers,
) -> Result<(), Status> {
    let (jobs, mut lease) = accept(inbox, account, workers).await?;
    let start = |job: Job| {
        let share = lease.split_off(job.cost.bytes());
        workers.start(job, share)
    };
    let mut parts = Vec::new();
    for job in jobs.into_iter().map(start).collect::<Vec<_>>() {
        parts.push(job.finish().await?);
    }
    let length: usize = parts.iter().map(|part| part.bytes.len()).sum();
    if length > i32::MAX as usize {
        let cause = "the answers are over protobuf's limit of 2 GiB; use Solve";
        return Err(workers.tools.metrics.refuse(Refusal::BatchSize, cause));
    }
    lease.keep(0);
    outbox.push(Responses { bytes: message_header(length as u32).into(), lease });
    parts.into_iter().for_each(|part| outbox.push(part));
    Ok(())
}

async fn accept(
    inbox: &mut Inbox,
    account: &Arc<Account>,
    workers: &Workers,
) -> Result<(Vec<Job>, Lease), Status> {
    let refuse_whole = |error: Error| match error.code() {
        ErrorCode::TooLarge => workers.tools.metrics.refuse(Refusal::BatchSize, error.message),
        _ => Status::invalid_argument(error.message),
    };
    let message = inbox
        .next()
        .await?
        .ok_or_else(|| Status::internal("the call has no message"))?
        .map_err(|it| workers.tools.metrics.refuse(it.refusal, it.error.message))?;
    if inbox.has_more().await? {
        return Err(Status::internal("SolveBatch takes one message"));
    }
    let (limits, threads, received) = (workers.tools.limits, workers.count, message.received);
    let weigh = move |batch: &[u8]| estimate(batch, &limits, threads);
    let Admitted { plain, cost, findings: job_count, lease } =
        admit(message, account, workers, weigh).await?.map_err(refuse_whole)?;
    let job_effort = cost.effort.div_ceil(job_count);
    workers.scan(plain.len(), move || (split(&plain, job_effort, &limits, received), lease)).await
}

/// The cost of the whole batch, and the number of jobs to cut it into. The memory for all of these
/// jobs at once fits in the large pool.
fn estimate(batch: &[u8], limits: &Limits, threads: usize) -> Result<(Cost, usize), Error> {
    let count = requests(batch).try_fold(0, |count, request| request.map(|_| count + 1));
    let (count, most) = (count?, limits.batch);
    check_batch_fields(batch)?;
    if count > most {
        let cause =
            format!("the batch has {count} requests, but the limit is {most} (--max-batch)");
        return Err(error(ErrorCode::TooLarge, cause));
    }
    let (mut cost, mut rejected_bytes) = (Cost::default(), batch.len());
    for request in requests(batch).flatten() {
        let admitted = limits.admit(request);
        rejected_bytes -= if admitted.is_ok() { request.len() } else { 0 };
        cost.add(admitted.unwrap_or_else(|rejection| Cost::of_rejection(&rejection.id)));
    }
    // The message is freed only as a whole, so the bytes of rejected requests count too.
    cost.kept_bytes += rejected_bytes;
    let room = limits.memory;
    check_memory("solving the batch", cost.bytes(), room)?;
    let fitting = (room - cost.kept_bytes) / cost.working_bytes.max(1);
    let job_count = fitting.min(cost.effort / LEAST_JOB_EFFORT).min(count).clamp(1, threads);
    cost.working_bytes *= job_count;
    Ok((cost, job_count))
}

fn split(batch: &Bytes, job_effort: usize, limits: &Limits, received: Instant) -> Vec<Job> {
    let (mut jobs, mut job) = (Vec::new(), Job::new(Framing::Batch, 0, received));
    for request in requests(batch).flatten() {
        if job.cost.effort >= job_effort {
            let next = Job::new(Framing::Batch, job.next_index(), received);
            jobs.push(std::mem::replace(&mut job, next));
        }
        job.push(Ticket::new(batch.slice_ref(request), limits));
    }
    jobs.push(job);
    jobs
}
