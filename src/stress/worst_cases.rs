//! What there is to say about a program's runs: its worst time and memory.

use std::fmt::Display;

use bytesize::ByteSize;

use super::usage::{CONTEST_MEMORY, CONTEST_TIME, Memory, Usage};

/// The case that has taken the most of something so far.
type Worst = Option<(String, Usage)>;

#[derive(Default)]
pub(crate) struct WorstCases {
    by_cpu: Worst,
    by_clock: Worst,
    by_memory: Worst,
    /// How many cases timed out, and then passed when they were run alone.
    pub(super) second_tries: u64,
}

impl WorstCases {
    pub(super) fn add(&mut self, case_name: &dyn Display, usage: Usage) {
        let keep = |worst: &mut Worst, is_worse: &dyn Fn(Usage) -> bool| {
            if worst.as_ref().is_none_or(|&(_, before)| is_worse(before)) {
                *worst = Some((case_name.to_string(), usage));
            }
        };
        keep(&mut self.by_cpu, &|before| usage.cpu > before.cpu);
        keep(&mut self.by_clock, &|before| usage.clock > before.clock);
        keep(&mut self.by_memory, &|before| usage.memory > before.memory);
    }

    pub fn notes(&self, memory_limit: Option<ByteSize>) -> Vec<String> {
        let mut notes = Vec::new();
        if self.second_tries > 0 {
            notes.push(format!(
                "{} of the cases timed out at first, and passed when run alone; if the machine is \
                 busy, raise --timeout or lower --jobs",
                self.second_tries
            ));
        }
        self.note_time(&mut notes);
        self.note_memory(&mut notes, memory_limit);
        notes
    }

    /// The slowest case is chosen by CPU time, since a busy machine distorts the clock far more.
    fn note_time(&self, notes: &mut Vec<String>) {
        let Some(((case_name, slowest), (longest_name, longest))) =
            self.by_cpu.as_ref().zip(self.by_clock.as_ref())
        else {
            return;
        };
        let limit = format!("the contest's limit of {} s", CONTEST_TIME.as_secs_f64());
        notes.push(format!("slowest: {} on {case_name}", slowest.times()));
        if slowest.cpu > CONTEST_TIME {
            notes.push(format!("warning: that is over {limit}"));
        } else if longest.clock > CONTEST_TIME {
            notes.push(format!(
                "warning: {longest_name} is over {limit}, but only by the clock: it took {}, so \
                 the program waits or the machine is busy",
                longest.times()
            ));
        }
    }

    fn note_memory(&self, notes: &mut Vec<String>, limit: Option<ByteSize>) {
        let Some((case_name, Usage { memory, .. })) = &self.by_memory else { return };
        notes.push(match memory {
            Memory::Measured(_) => format!("peak memory: {memory} on {case_name}"),
            Memory::AtMost(bound) if limit.is_some_and(|limit| limit < *bound) => {
                format!(
                    "peak memory: {memory}; less cannot be measured, so --memory was not checked"
                )
            }
            Memory::AtMost(_) => format!("peak memory: {memory}"),
        });
        if memory.exceeds(CONTEST_MEMORY) && !limit.is_some_and(|limit| memory.exceeds(limit)) {
            notes.push(
                "warning: that is over the contest's limit of 256 MB; --memory 256MiB makes it a failure"
                    .into(),
            );
        }
    }
}
