//! `Solve`: requests that have arrived together make a job, and jobs are answered in order.

use std::sync::Arc;

use tokio::sync::mpsc;
use tonic::Status;

use crate::server::calls::call::Call;
use crate::server::framing::inbox::{Inbox, Message, SHORT_MESSAGE};
use crate::server::memory::budget::{Lease, Pool};
use crate::server::work::job::{Framing, Job, Ticket};
use crate::server::work::workers::{self, Started};

/// A job takes no more requests once it has this effort, about 0.3 ms.
const JOB_EFFORT: usize = 16_384;

/// Jobs in progress for each worker: enough that none runs dry while the stream is read.
const JOBS_PER_WORKER: usize = 4;

pub(in crate::server) async fn answer(call: &Arc<Call>, inbox: &mut Inbox) -> Result<(), Status> {
    let (queue, mut started) =
        mpsc::channel::<Started>(JOBS_PER_WORKER * call.shared.workers.count);
    // Why the reading stopped is told only after all that was read is answered.
    let read = async { Ok(call.unless_draining(start_jobs(call, inbox, queue)).await) };
    let collect = async {
        while let Some(job) = started.recv().await {
            call.outbox.push(job.finish().await?);
        }
        Ok::<(), Status>(())
    };
    tokio::try_join!(biased; read, collect)?.0
}

async fn start_jobs(
    call: &Arc<Call>,
    inbox: &mut Inbox,
    queue: mpsc::Sender<Started>,
) -> Result<(), Status> {
    let (mut index, mut left_over) = (0, None);
    while let Ok(place) = queue.reserve().await {
        call.outbox.wait_for_room().await;
        let (first, receiving) = match left_over.take() {
            Some(ticket) => (ticket, None),
            None => match next_ticket(call, inbox).await? {
                Some(received) => received,
                None => break,
            },
        };
        let mut job = Job::new(Framing::Stream, index);
        job.push(first);
        left_over = add_ready(call, inbox, &mut job);
        index = job.next_index();
        let lease = workers::reserve(call, job.cost).await;
        drop(receiving);
        let started = workers::start(call, job, lease);
        let ran_here = matches!(started, Started::Done(_));
        place.send(started);
        if ran_here {
            tokio::task::yield_now().await;
        }
    }
    Ok(())
}

async fn next_ticket(
    call: &Arc<Call>,
    inbox: &mut Inbox,
) -> Result<Option<(Ticket, Option<Lease>)>, Status> {
    match inbox.next().await? {
        None => Ok(None),
        Some(Err(error)) => Ok(Some((Ticket::refused(error.into()), None))),
        Some(Ok(Message { bytes, lease })) => {
            let shared = Arc::clone(&call.shared);
            workers::scan(bytes.len(), move || Some((Ticket::new(bytes, &shared.limits), lease)))
                .await
        }
    }
}

/// Fills the job with requests that are already here, and returns one that did not fit.
fn add_ready(call: &Call, inbox: &mut Inbox, job: &mut Job) -> Option<Ticket> {
    let most_bytes = call.account.budget.size(Pool::Small) / 4;
    let mut taken = 0;
    while job.cost.effort < JOB_EFFORT && taken < SHORT_MESSAGE {
        let message = inbox.take_ready()?;
        taken += message.len();
        let ticket = Ticket::new(message, &call.shared.limits);
        if job.cost.bytes() + ticket.cost.bytes() > most_bytes {
            return Some(ticket);
        }
        job.push(ticket);
    }
    None
}
