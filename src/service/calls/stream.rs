//! `Solve`: requests that have arrived together make a job, and jobs are answered in order.

use std::sync::Arc;
use std::time::Instant;

use tokio::sync::mpsc;
use tonic::Status;

use crate::service::framing::inbox::{Inbox, Message, Oversized};
use crate::service::framing::outbox::Outbox;
use crate::service::memory::account::{Account, Lease};
use crate::service::work::admit::{Admitted, admit, reserve};
use crate::service::work::job::{Framing, Job, Ticket};
use crate::service::work::workers::{Started, Workers};

/// A job takes no more requests once it has this effort, about 0.3 ms.
const JOB_EFFORT: usize = 16_384;

/// A stream may have this many jobs in progress for each worker, so that no worker runs out of work
/// while the stream is read.
const JOBS_PER_WORKER: usize = 4;

/// Takes requests until they end or `stop` resolves, and answers all that it took.
pub(super) async fn answer(
    inbox: &mut Inbox,
    outbox: &Outbox,
    account: &Arc<Account>,
    workers: &Workers,
    stop: impl Future<Output = Status>,
) -> Result<(), Status> {
    let (queue, mut started) = mpsc::channel(JOBS_PER_WORKER * workers.count);
    let jobs = Jobs { inbox, account, workers, next_index: 0, left_over: None };
    // An error in reading is wrapped in `Ok`, so that it ends the call only after all accepted
    // requests are answered.
    let read = async {
        Ok(tokio::select! {
            biased;
            status = stop => Err(status),
            ended = jobs.start_all(queue) => ended,
        })
    };
    let collect = async {
        while let Some(job) = started.recv().await {
            outbox.push(job.finish().await?);
        }
        Ok::<(), Status>(())
    };
    tokio::try_join!(biased; read, collect)?.0
}

/// Makes jobs of a stream's requests.
struct Jobs<'a> {
    inbox: &'a mut Inbox,
    account: &'a Arc<Account>,
    workers: &'a Workers,
    next_index: i64,
    /// A request that did not fit in the last job, and when it was received.
    left_over: Option<(Ticket, Instant)>,
}

impl Jobs<'_> {
    async fn start_all(mut self, queue: mpsc::Sender<Started>) -> Result<(), Status> {
        while let Ok(place) = queue.reserve().await {
            self.account.wait_for_reader().await;
            let Some((job, lease)) = self.next().await? else { break };
            self.next_index = job.next_index();
            let started = self.workers.start(job, lease);
            let ran_here = matches!(started, Started::Done(_));
            place.send(started);
            if ran_here {
                tokio::task::yield_now().await;
            }
        }
        Ok(())
    }

    async fn next(&mut self) -> Result<Option<(Job, Lease)>, Status> {
        if let Some((ticket, received)) = self.left_over.take() {
            return Ok(Some(self.gather(ticket, received).await));
        }
        let limits = self.workers.tools.limits;
        Ok(Some(match self.inbox.next().await? {
            None => return Ok(None),
            Some(Err(Oversized { start, error, .. })) => {
                self.gather(Ticket::rejected(limits.reject(&start, error)), Instant::now()).await
            }
            Some(Ok(message)) if message.is_gzip => self.inflate(message).await?,
            Some(Ok(Message { bytes, received, lease: _receiving, .. })) => {
                let ticket =
                    self.workers.scan(bytes.len(), move || Ticket::new(bytes, &limits)).await?;
                self.gather(ticket, received).await
            }
        }))
    }

    async fn inflate(&mut self, message: Message) -> Result<(Job, Lease), Status> {
        let (limits, received) = (self.workers.tools.limits, message.received);
        let weigh = move |plain: &[u8]| limits.admit(plain).map(|cost| (cost, ()));
        Ok(match admit(message, self.account, self.workers, weigh).await? {
            Ok(Admitted { plain, cost, lease, .. }) => {
                (self.job(Ticket::admitted(plain, cost), received), lease)
            }
            Err(rejection) => self.gather(Ticket::rejected(rejection), received).await,
        })
    }

    /// Makes a job of `first` and the requests that have already arrived behind it, and waits for
    /// the job's memory.
    async fn gather(&mut self, first: Ticket, received: Instant) -> (Job, Lease) {
        let mut job = self.job(first, received);
        while job.cost.effort < JOB_EFFORT
            && let Some(message) = self.inbox.take_ready()
        {
            let ticket = Ticket::new(message, &self.workers.tools.limits);
            let mut together = job.cost;
            together.add(ticket.cost);
            if !together.is_small(&self.account.budget) {
                self.left_over = Some((ticket, Instant::now()));
                break;
            }
            job.push(ticket);
        }
        let lease = reserve(self.account, job.cost).await;
        (job, lease)
    }

    fn job(&self, first: Ticket, received: Instant) -> Job {
        let mut job = Job::new(Framing::Stream, self.next_index, received);
        job.push(first);
        job
    }
}
