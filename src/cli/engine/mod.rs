//! Answers cases in order, in this process or on a server.
//!
//! 1. The command's `Task` (`task.rs`) gives the rules and options for each case that is read.
//! 2. `local.rs` solves the cases in batches on threads, or `remote.rs` sends them to a server.
//! 3. The `Task` reports each outcome.
//! 4. `ordered_output.rs` makes the threads of `local.rs` write their reports in the cases' order.

mod local;
mod ordered_output;
mod remote;
mod task;

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::Result;

pub(super) use local::solve;
pub(super) use task::Task;

use crate::input::case::Sink;
use crate::{Client, credentials};

/// How many threads or programs run at once: as many as wished, or else one for each core.
pub(super) fn jobs(wished: Option<u16>) -> usize {
    wished.map_or_else(|| std::thread::available_parallelism().map_or(1, usize::from), usize::from)
}

#[derive(clap::Args)]
#[command(next_help_heading = "Where to solve")]
pub(super) struct Engine {
    /// Cores to use in this process, for many cases or one large one [default: one for each core]
    #[arg(long, short, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
    /// Solve on this server, such as http://127.0.0.1:50051 or unix:PATH, instead of in this process
    #[arg(long, value_name = "URL")]
    server: Option<String>,
    /// Spread the cases over this many streams; use a few for each replica behind a proxy
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..=1024), requires = "server")]
    streams: u16,
    /// How many times in a row to reopen a broken stream [default: as many as fit in a minute, or 6 if the server was never reached]
    #[arg(long, value_name = "N", requires = "server")]
    retries: Option<u32>,
    /// Send the first bearer token in this file
    #[arg(long, value_name = "FILE", requires = "server")]
    token_file: Option<PathBuf>,
    /// Trust the certificate authority in this PEM file instead of the system's
    #[arg(long, value_name = "FILE", requires = "server")]
    tls_ca: Option<PathBuf>,
    /// Present the client certificate chain in this PEM file
    #[arg(long, value_name = "FILE", requires_all = ["server", "tls_key"])]
    tls_cert: Option<PathBuf>,
    /// The PEM file with the private key for --tls-cert
    #[arg(long, value_name = "FILE", requires = "tls_cert")]
    tls_key: Option<PathBuf>,
}

impl Engine {
    /// Does `task` for each case that `read` finds.
    pub fn run<T: Send + 'static>(
        &self,
        read: impl FnOnce(&mut dyn Sink) -> Result<T> + Send + 'static,
        task: &Arc<impl Task>,
    ) -> Result<T> {
        match &self.server {
            None => local::run(jobs(self.jobs), read, &**task),
            Some(url) => remote::run(jobs(self.jobs), &self.client(url)?, read, task.clone()),
        }
    }

    pub fn credential_paths(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.token_file, &self.tls_ca, &self.tls_cert, &self.tls_key].into_iter().flatten()
    }

    fn client(&self, url: &str) -> Result<Client> {
        let mut client = Client::new(url).streams(self.streams.into());
        if let Some(retries) = self.retries {
            client = client.retries(retries);
        }
        if let Some(path) = &self.token_file {
            client = client.token(credentials::tokens(path)?.swap_remove(0));
        }
        // The files are parsed here first, so that an error can name the file.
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
