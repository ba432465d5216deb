//! Standard error and standard output: messages, progress and buffered results.

use std::fmt::{self, Display};
use std::io::{self, BufWriter, IsTerminal, StdoutLock, Write};
use std::sync::LazyLock;
use std::thread;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

/// Work that is over sooner shows no bar.
const BAR_DELAY: Duration = Duration::from_millis(500);

/// There is one terminal, so there is one bar. It counts even while it is hidden.
pub(crate) static PROGRESS: LazyLock<ProgressBar> = LazyLock::new(ProgressBar::hidden);

/// Shows the bar until it is dropped.
pub(crate) struct ShowProgress;

impl ShowProgress {
    /// `counter` is an indicatif template.
    pub fn new(counter: &'static str) -> Self {
        if io::stderr().is_terminal() {
            thread::spawn(move || {
                thread::sleep(BAR_DELAY);
                let frame =
                    if PROGRESS.length().is_some() { "{wide_bar} {percent}%" } else { "{spinner}" };
                let style = ProgressStyle::with_template(&format!("{frame} {counter} {{elapsed}}"));
                PROGRESS.set_style(style.expect("the template is valid"));
                PROGRESS.set_draw_target(ProgressDrawTarget::stderr());
                PROGRESS.enable_steady_tick(Duration::from_millis(200));
            });
        }
        Self
    }
}

impl Drop for ShowProgress {
    fn drop(&mut self) {
        PROGRESS.finish_and_clear();
    }
}

/// One line on standard error.
pub(crate) fn say(message: impl Display) {
    let line = format!("mousehole: {}\n", Printable(&message.to_string()));
    // There is nowhere left to report a failure of this.
    let _ = PROGRESS.suspend(|| io::stderr().write_all(line.as_bytes()));
}

/// Text from a user, which cannot start a line of its own or steer the terminal.
pub(crate) struct Printable<'a>(pub &'a str);

impl Display for Printable<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0
            .chars()
            .try_for_each(|c| if c.is_control() { c.escape_default().fmt(out) } else { c.fmt(out) })
    }
}

/// Buffered standard output.
pub(crate) struct Results {
    out: BufWriter<StdoutLock<'static>>,
    is_terminal: bool,
}

impl Results {
    pub fn new() -> Self {
        Self {
            out: BufWriter::with_capacity(64 << 10, io::stdout().lock()),
            is_terminal: io::stdout().is_terminal(),
        }
    }

    /// Writes whole lines, which a terminal shows at once and clear of the bar.
    pub fn write(
        &mut self,
        lines: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<()> {
        if self.is_terminal {
            return PROGRESS.suspend(|| lines(&mut self.out).and_then(|()| self.out.flush()));
        }
        lines(&mut self.out)
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
