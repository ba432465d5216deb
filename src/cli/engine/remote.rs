//! Solves on a server: one thread reads and sends the cases, and the caller's thread reports them.

use std::sync::{Arc, mpsc};
use std::thread;

use anyhow::{Context, Result, anyhow};
use futures_util::FutureExt;
use tokio::runtime::Handle;
use tokio_stream::StreamExt;

use super::task::{Task, has_overflowed};
use crate::client::{Receiver, Sender};
use crate::console::{Results, Stage};
use crate::input::case::{Case, Sink};
use crate::model::Instance;
use crate::threads::Cores;
use crate::{Client, ClientError, wire};

/// How many cases may be read ahead of the output. The client has its own bound on their bytes.
const CASES_AHEAD: usize = 16_384;

/// A case whose answer is awaited, and its fallback if that was sent too.
type Sent = (Box<Case>, Option<Instance>);

pub(super) fn run<T: Send + 'static>(
    jobs: usize,
    client: &Client,
    read: impl FnOnce(&mut dyn Sink) -> Result<T> + Send + 'static,
    task: Arc<dyn Task>,
) -> Result<T> {
    let runtime =
        tokio::runtime::Builder::new_multi_thread().worker_threads(1).enable_all().build()?;
    let (sender, responses) = runtime.block_on(async { client.open() })?;
    let (ahead, cases) = mpsc::sync_channel(CASES_AHEAD);
    let mut feed = Feed {
        task: Arc::clone(&task),
        sender,
        ahead,
        runtime: runtime.handle().clone(),
        index: 0,
    };
    let cores = Cores::new(jobs);
    let (shared, read) = (cores.clone(), move || read(&mut feed).inspect(|_| feed.sender.finish()));
    // Not a scoped thread: after a failure it may be blocked on standard input for good.
    let reading = thread::spawn(move || shared.run(read));
    report_all(&cases, responses, runtime.handle(), &cores, &*task)?;
    reading
        .join()
        .map_err(|_| anyhow!("reading the cases panicked, which is a bug in mousehole"))?
}

struct Feed {
    task: Arc<dyn Task>,
    sender: Sender,
    ahead: mpsc::SyncSender<Sent>,
    runtime: Handle,
    index: u64,
}

impl Sink for Feed {
    fn case(&mut self, case: Box<Case>) -> Result<()> {
        let options = self.task.options(self.index, &case);
        self.index += 1;
        let case = case.under(self.task.rules());
        // A stream is answered in order, so the fallback is sent now, before it is known to be
        // needed.
        let fallback = case.instance.as_ref().ok().and_then(Instance::fallback);
        for instance in case.instance.iter().chain(&fallback) {
            let request = wire::model::request(&case.id, instance, options);
            self.runtime.block_on(self.sender.send(Arc::new(request)));
        }
        self.ahead.send((case, fallback)).ok().context("the output has stopped")
    }

    /// Nothing is held back here, and the output is flushed before any wait.
    fn pause(&mut self) -> Result<()> {
        Ok(())
    }
}

fn report_all(
    cases: &mpsc::Receiver<Sent>,
    mut responses: Receiver,
    runtime: &Handle,
    cores: &Cores,
    task: &dyn Task,
) -> Result<()> {
    let mut results = Results::new();
    for index in 0.. {
        let next = match cases.try_recv() {
            Ok(case) => Ok(case),
            Err(_) => results.flush().map(|()| cases.recv())?,
        };
        let Ok((case, fallback)) = next else { break };
        let _stage = Stage::new("solving", case.points());
        let mut receive = || {
            let mut response = match responses.try_next().now_or_never() {
                Some(response) => response,
                None => results.flush().map(|()| runtime.block_on(responses.try_next()))?,
            };
            // The client counts requests, but the user counts cases.
            if let Err(ClientError::Stopped { answered, .. }) = &mut response {
                *answered = index;
            }
            let message = response?.and_then(|response| response.outcome);
            message.map(wire::model::outcome).context("the server sent no outcome")
        };
        let outcome = match &case.instance {
            Ok(_) => receive()?,
            Err(failure) => Err(failure.clone()),
        };
        let fallback = fallback.map(|it| receive().map(|outcome| (it, outcome))).transpose()?;
        let (case, outcome) = match fallback.filter(|_| has_overflowed(&outcome)) {
            Some((instance, outcome)) => {
                (Box::new(Case { instance: Ok(instance), ..*case }), outcome)
            }
            None => (case, outcome),
        };
        // Take a core only now, so that the reader can use it while this thread awaits the server.
        cores.run(|| task.report(index, &case, &outcome, &mut results))?;
    }
    Ok(())
}
