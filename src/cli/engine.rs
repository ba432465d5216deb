//! Answers cases in order, in this process or on a server.

use std::path::PathBuf;
use std::sync::{Arc, mpsc};
use std::thread;

use anyhow::{Context, Result, anyhow};
use tokio_stream::StreamExt;

use crate::client::{Receiver, Sender};
use crate::input::case::{Case, Sink};
use crate::v1::ErrorCode;
use crate::v1::solve_response::Outcome;
use crate::{Client, api, credentials};

/// How far reading may run ahead of the output. The client bounds the bytes.
const CASES_AHEAD: usize = 16_384;

#[derive(clap::Args)]
#[command(next_help_heading = "Server")]
pub(super) struct Engine {
    /// Solve on this server, such as http://127.0.0.1:50051, instead of in this process
    #[arg(long, value_name = "URL")]
    server: Option<String>,
    /// Spread the cases over this many streams; use a few for each replica behind a proxy
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..=1024), requires = "server")]
    streams: u16,
    /// How often in a row to reopen a broken stream [default: for a minute; 6 if the server was never reached]
    #[arg(long, value_name = "N", requires = "server")]
    retries: Option<u32>,
    /// Send the first bearer token in this file
    #[arg(long, value_name = "FILE", requires = "server")]
    token_file: Option<PathBuf>,
    /// Trust this PEM authority instead of the system's
    #[arg(long, value_name = "FILE", requires = "server")]
    tls_ca: Option<PathBuf>,
    /// Present this PEM certificate chain
    #[arg(long, value_name = "FILE", requires_all = ["server", "tls_key"])]
    tls_cert: Option<PathBuf>,
    /// The certificate's PEM private key
    #[arg(long, value_name = "FILE", requires = "tls_cert")]
    tls_key: Option<PathBuf>,
}

impl Engine {
    /// Hands `report` each case that `read` finds, with its outcome.
    pub fn run(
        &self,
        read: impl FnOnce(&mut Sink<'_>) -> Result<()> + Send + 'static,
        mut report: impl FnMut(Case, Outcome) -> Result<()>,
    ) -> Result<()> {
        let Some(url) = &self.server else {
            return read(&mut |mut case| {
                let outcome = case.fault.take().map_or_else(|| solve_here(&case), Outcome::Error);
                report(case, outcome)
            });
        };
        let runtime =
            tokio::runtime::Builder::new_multi_thread().worker_threads(1).enable_all().build()?;
        let (sender, responses) =
            runtime.block_on(async { anyhow::Ok(self.client(url)?.open()?) })?;
        let (ahead, cases) = mpsc::sync_channel(CASES_AHEAD);
        let handle = runtime.handle().clone();
        // Not a scoped thread: after a failure it may be blocked on standard input for good.
        let reading = thread::spawn(move || send_all(read, sender, &ahead, &handle));
        report_all(&cases, responses, runtime.handle(), report)?;
        reading
            .join()
            .map_err(|_| anyhow!("reading the cases panicked, which is a bug in mousehole"))?
    }

    fn client(&self, url: &str) -> Result<Client> {
        let mut client = Client::new(url).streams(self.streams.into());
        if let Some(retries) = self.retries {
            client = client.retries(retries);
        }
        if let Some(path) = &self.token_file {
            client = client.token(credentials::tokens(path)?.swap_remove(0));
        }
        // The files are parsed here first, for errors that name them.
        if let Some(path) = &self.tls_ca {
            credentials::certificates("--tls-ca", path)?;
            client = client.tls_authority(credentials::read("--tls-ca", path)?);
        }
        if let (Some(certificate), Some(key)) = (&self.tls_cert, &self.tls_key) {
            credentials::certificates("--tls-cert", certificate)?;
            credentials::private_key(key)?;
            client = client.tls_identity(
                credentials::read("--tls-cert", certificate)?,
                credentials::read("--tls-key", key)?,
            );
        }
        Ok(client)
    }
}

fn solve_here(case: &Case) -> Outcome {
    let solve = || {
        api::solve(&case.request, &|| true)
            .ok_or_else(|| api::error(ErrorCode::Internal, "the solver gave up"))
    };
    api::contain_panic(solve).unwrap_or_else(Outcome::Error)
}

fn send_all(
    read: impl FnOnce(&mut Sink<'_>) -> Result<()>,
    mut sender: Sender,
    ahead: &mpsc::SyncSender<Case>,
    runtime: &tokio::runtime::Handle,
) -> Result<()> {
    read(&mut |case| {
        if case.fault.is_none() {
            runtime.block_on(sender.send(Arc::clone(&case.request)));
        }
        ahead.send(case).ok().context("the output has stopped")
    })?;
    sender.finish();
    Ok(())
}

fn report_all(
    cases: &mpsc::Receiver<Case>,
    mut responses: Receiver,
    runtime: &tokio::runtime::Handle,
    mut report: impl FnMut(Case, Outcome) -> Result<()>,
) -> Result<()> {
    for (mut case, reported) in cases.iter().zip(0..) {
        let outcome = match case.fault.take() {
            Some(fault) => Outcome::Error(fault),
            None => {
                let mut response = runtime.block_on(responses.try_next());
                // Cases that could not be read have their lines in the output too.
                if let Err(crate::ClientError::Stopped { answered, .. }) = &mut response {
                    *answered = reported;
                }
                response?
                    .and_then(|response| response.outcome)
                    .context("the server sent no outcome")?
            }
        };
        report(case, outcome)?;
    }
    Ok(())
}
