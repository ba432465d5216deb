//! `mousehole serve`
//!
//! 1. `flags.rs` turns the flags into the server's settings.
//! 2. This file starts the logging, and runs `crate::server` until it is told to shut down.

mod flags;

use std::io::{self, IsTerminal};
use std::process::ExitCode;

use anyhow::Result;
use futures_util::StreamExt;
use tracing::level_filters::LevelFilter;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

use super::signals;
use crate::server::Server;
use flags::ServerFlags;

pub(super) const EXAMPLES: &str = "\
Examples:
  mousehole serve
  mousehole serve --memory-budget 2GiB --metrics-listen 127.0.0.1:9090
  mousehole serve --listen unix:mousehole.sock
  mousehole serve --grpc-web --cors-origin http://localhost:8000
  mousehole serve --tls-cert server.pem --tls-key server.key --token-file tokens";

#[derive(clap::Args)]
pub(super) struct Flags {
    #[command(flatten)]
    server: ServerFlags,
    /// Shut down when standard input closes, as a pipe does when the program at its other end exits
    #[arg(long)]
    until_stdin_closes: bool,
    /// How log lines are written
    #[arg(
        long,
        env = "MOUSEHOLE_LOG_FORMAT",
        value_name = "FORMAT",
        default_value = "text",
        help_heading = "Logs"
    )]
    log_format: LogFormat,
    /// How much to log: off, error, warn, info, or debug, which adds a line for each request
    #[arg(
        long,
        env = "MOUSEHOLE_LOG_LEVEL",
        value_name = "LEVEL",
        default_value = "info",
        help_heading = "Logs"
    )]
    log_level: LevelFilter,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum LogFormat {
    Text,
    Json,
}

pub(super) fn run(flags: Flags) -> Result<ExitCode> {
    start_logging(flags.log_format, flags.log_level);
    let runtime =
        tokio::runtime::Builder::new_multi_thread().thread_name("io").enable_all().build()?;
    let served = runtime.block_on(async {
        // Listen for signals first, since whoever reads the logged address may send one at once.
        let (signal, hangups) = (signals::shutdown()?, signals::hangups()?);
        let shutdown = async {
            tokio::select! {
                () = signal => {}
                () = end_of_input(), if flags.until_stdin_closes => {}
            }
        };
        let server = Server::bind(flags.server.into()).await?;
        let reload = server.reloader();
        tokio::spawn(hangups.for_each(move |()| {
            tracing::info!("reading the files again, after SIGHUP");
            reload();
            std::future::ready(())
        }));
        server.run(shutdown).await
    });
    runtime.shutdown_background();
    served.map(|()| ExitCode::SUCCESS)
}

async fn end_of_input() {
    // An error ends the input too.
    let _ = tokio::task::spawn_blocking(|| io::copy(&mut io::stdin(), &mut io::sink())).await;
}

fn start_logging(format: LogFormat, level: LevelFilter) {
    let layer = tracing_subscriber::fmt::layer()
        .with_writer(io::stderr)
        .with_target(false)
        .log_internal_errors(false);
    let layer = match format {
        LogFormat::Text => layer.with_ansi(io::stderr().is_terminal()).boxed(),
        LogFormat::Json => layer.json().flatten_event(true).boxed(),
    };
    // Libraries are kept to warnings: their finer levels would log headers, which hold tokens.
    let filter =
        Targets::new().with_target("mousehole", level).with_default(level.min(LevelFilter::WARN));
    tracing_subscriber::registry().with(layer).with(filter).init();
    std::panic::set_hook(Box::new(|panic| {
        tracing::error!(panic = panic.to_string(), "a bug in mousehole")
    }));
}
