//! Standard error and standard output: messages, progress and buffered results.

use std::borrow::Cow;
use std::fmt::{self, Display};
use std::io::{self, BufWriter, IsTerminal, Write};
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

/// The bar appears after this delay, so that quick work shows none.
const BAR_DELAY: Duration = Duration::from_millis(500);

const BAR_PERIOD: Duration = Duration::from_millis(200);

/// A case with fewer points than this shows no stages, which would be over too soon to be seen.
const STAGE_POINTS: usize = 32 << 10;

/// How many characters a message shows of a cell, a header or another word from the input.
const MOST_QUOTED: usize = 80;

/// How much output is collected for one write.
pub(crate) const BUFFER_BYTES: usize = 64 << 10;

/// There is one terminal, so there is one bar. It counts even while it is hidden.
pub(crate) static PROGRESS: LazyLock<ProgressBar> = LazyLock::new(ProgressBar::hidden);

/// The bar is shown until this guard is dropped.
pub(crate) struct ShowProgress;

impl ShowProgress {
    /// `counter` is an indicatif template, in which `{stage}` stands for the latest [`Stage`].
    pub fn new(counter: &'static str) -> Self {
        if io::stderr().is_terminal() {
            thread::spawn(move || {
                thread::sleep(BAR_DELAY);
                PROGRESS.set_style(style(counter));
                PROGRESS.set_draw_target(ProgressDrawTarget::stderr());
                while !PROGRESS.is_finished() {
                    PROGRESS.set_style(style(counter));
                    PROGRESS.tick();
                    thread::sleep(BAR_PERIOD);
                }
            });
        }
        Self
    }
}

/// A spinner replaces the bar if the length is unknown, or if the bar is full but work goes on.
fn style(counter: &str) -> ProgressStyle {
    let has_bar = PROGRESS.length().is_some_and(|length| PROGRESS.position() < length);
    let frame = if has_bar { "{wide_bar} {percent}%" } else { "{spinner}" };
    let counter = counter.replace("{stage}", stages().last().unwrap_or(&"reading"));
    ProgressStyle::with_template(&format!("{frame} {counter} {{elapsed}}"))
        .expect("the template is valid")
}

impl Drop for ShowProgress {
    fn drop(&mut self) {
        PROGRESS.finish_and_clear();
    }
}

/// While this guard lives, the bar says what is being done with a large case.
pub(crate) struct Stage(&'static str);

impl Stage {
    pub fn new(name: &'static str, points: usize) -> Option<Self> {
        (points >= STAGE_POINTS).then(|| {
            stages().push(name);
            Self(name)
        })
    }
}

impl Drop for Stage {
    fn drop(&mut self) {
        let mut stages = stages();
        if let Some(index) = stages.iter().position(|&name| name == self.0) {
            stages.remove(index);
        }
    }
}

/// The stages that the threads are in, from the earliest.
fn stages() -> MutexGuard<'static, Vec<&'static str>> {
    static STAGES: Mutex<Vec<&str>> = Mutex::new(Vec::new());
    STAGES.lock().unwrap_or_else(PoisonError::into_inner)
}

/// One line on standard error.
pub(crate) fn say(message: impl Display) {
    say_as("mousehole", message);
}

pub(crate) fn warn(message: impl Display) {
    say_as("warning", message);
}

fn say_as(label: &str, message: impl Display) {
    let line = format!("{label}: {}\n", Printable(&with_short_quotes(&message.to_string())));
    // If standard error fails, there is nowhere left to report it.
    let _ = PROGRESS.suspend(|| io::stderr().write_all(line.as_bytes()));
}

/// Cuts each text in double quotes, and each other word but a path, to the length of a line. So a
/// message may quote any cell with `{:?}`.
pub(crate) fn with_short_quotes(message: &str) -> String {
    let (mut short, mut rest) = (String::new(), message);
    while !rest.is_empty() {
        if let Some((quote, behind)) = split_quote(rest) {
            short.extend(["\"", &cut(quote), "\""]);
            rest = behind;
        } else {
            let (word, behind) = rest.split_at(rest.find(' ').unwrap_or(rest.len()).max(1));
            short.push_str(&if word.contains(['/', '\\']) { word.into() } else { cut(word) });
            rest = behind;
        }
    }
    short
}

/// If `text` starts with a string as `{:?}` writes it: what is inside its quotes, and what follows.
fn split_quote(text: &str) -> Option<(&str, &str)> {
    let mut is_escaped = false;
    text.strip_prefix('"')?.split_once(|c| {
        let is_end = c == '"' && !is_escaped;
        is_escaped = c == '\\' && !is_escaped;
        is_end
    })
}

/// The start of a text that is too long for a message.
pub(crate) fn cut(text: &str) -> Cow<'_, str> {
    match text.char_indices().nth(MOST_QUOTED) {
        Some((end, _)) => format!("{}...", &text[..end]).into(),
        None => text.into(),
    }
}

/// Shows a user's text with its control characters escaped, so that the text cannot start a new
/// line or steer the terminal.
pub(crate) struct Printable<'a>(pub &'a str);

impl Display for Printable<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0
            .chars()
            .try_for_each(|c| if c.is_control() { c.escape_default().fmt(out) } else { c.fmt(out) })
    }
}

/// Buffered standard output.
pub(crate) struct Results<'a>(BufWriter<Gate<'a>>);

/// Standard output behind a function that waits for this writer's turn. The function returns false
/// if the output has stopped.
struct Gate<'a>(&'a dyn Fn() -> bool);

impl<'a> Results<'a> {
    pub fn new() -> Self {
        Self::in_turn(&|| true, BUFFER_BYTES)
    }

    /// The output of one of several threads. It buffers up to `ahead` bytes before it calls `wait`.
    pub fn in_turn(wait: &'a dyn Fn() -> bool, ahead: usize) -> Self {
        Self(BufWriter::with_capacity(ahead, Gate(wait)))
    }

    /// Writes whole lines. On a terminal they appear at once, and do not mix with the bar.
    pub fn write(
        &mut self,
        lines: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<()> {
        static IS_TERMINAL: LazyLock<bool> = LazyLock::new(|| io::stdout().is_terminal());
        if *IS_TERMINAL {
            self.flush()?;
            return PROGRESS.suspend(|| lines(&mut self.0).and_then(|()| self.0.flush()));
        }
        lines(&mut self.0)
    }

    /// Also waits for this writer's turn, so that messages on standard error come in order.
    pub fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

impl Gate<'_> {
    fn open(&self) -> io::Result<io::Stdout> {
        self.0().then(io::stdout).ok_or_else(|| io::Error::other("the output has stopped"))
    }
}

impl Write for Gate<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.open()?.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.open()?.flush()
    }
}
