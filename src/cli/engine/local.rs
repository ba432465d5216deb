//! Solves in this process: one thread reads, and others answer batches of its cases.

use std::panic::catch_unwind;
use std::sync::{Arc, Mutex, mpsc};
use std::thread::{self, Scope};

use anyhow::{Context, Result};

use super::ordered_output::{Turn, Turns};
use super::task::{Task, has_overflowed};
use crate::Options;
use crate::console::{BUFFER_BYTES, Results, Stage};
use crate::input::case::{Case, Sink};
use crate::model::{Failure, Instance, Outcome, TypedRules};
use crate::threads::Cores;

/// A batch of this size is worth handing to another thread, and still fits in the cache.
const BATCH_POINTS: usize = 32 << 10;

/// Each case counts for this many extra points, since even an empty one takes some work.
const CASE_POINTS: usize = 32;

/// The most points in all unfinished batches together. A larger case is solved alone.
const MOST_POINTS: usize = 8 << 20;

/// How much output a thread may buffer before its turn to write. A batch's plans fit into it.
const BYTES_AHEAD: usize = 2 << 20;

/// The usual bound on a case's output in any format, if it has no plan or certificate.
const SHORT_ANSWER_BYTES: usize = 128;

#[derive(Default)]
struct Batch {
    first_index: u64,
    #[expect(clippy::vec_box, reason = "the cases come in boxes")]
    cases: Vec<Box<Case>>,
    points: usize,
}

pub(super) fn run<T>(
    jobs: usize,
    read: impl FnOnce(&mut dyn Sink) -> Result<T>,
    task: &dyn Task,
) -> Result<T> {
    let (turns, cores) = (&Turns::default(), &Cores::new(jobs));
    let (queue, batches) = mpsc::sync_channel(jobs);
    let batches = Arc::new(Mutex::new(batches));
    thread::scope(|scope| {
        let idle = if jobs == 1 { 0 } else { jobs };
        let batch = Batch::default();
        let mut dispatcher =
            Dispatcher { scope, task, turns, cores, queue, batches, jobs, idle, batch };
        let (read, answered) = cores.run(|| (read(&mut dispatcher), dispatcher.pause()));
        read.and_then(|read| answered.map(|()| read))
    })
}

struct Dispatcher<'scope, 'env> {
    scope: &'scope Scope<'scope, 'env>,
    task: &'env dyn Task,
    turns: &'env Turns,
    cores: &'env Cores,
    queue: mpsc::SyncSender<(Batch, Turn<'env>)>,
    batches: Arc<Mutex<mpsc::Receiver<(Batch, Turn<'env>)>>>,
    jobs: usize,
    /// How many threads have not been started yet. A single case starts none.
    idle: usize,
    batch: Batch,
}

impl<'env> Dispatcher<'_, 'env> {
    fn take_batch(&mut self) -> Result<(Batch, Turn<'env>)> {
        let first_index = self.batch.first_index + self.batch.cases.len() as u64;
        let cases = Vec::with_capacity(self.batch.cases.len());
        let batch = std::mem::replace(&mut self.batch, Batch { first_index, cases, points: 0 });
        let turn = self.turns.take(batch.points, MOST_POINTS)?;
        Ok((batch, turn))
    }

    fn hand_over(&mut self) -> Result<()> {
        if self.idle > 0 {
            let (batches, task, cores) = (Arc::clone(&self.batches), self.task, self.cores);
            let next = move || batches.lock().ok()?.recv().ok();
            let answer = move |batch| cores.run(|| answer(batch, task, BYTES_AHEAD));
            let work = move || std::iter::from_fn(next).for_each(answer);
            thread::Builder::new()
                .spawn_scoped(self.scope, work)
                .context("cannot start a thread")?;
            self.idle -= 1;
        }
        let batch = self.take_batch()?;
        self.queue.send(batch).ok().context("the threads have stopped")
    }
}

impl Sink for Dispatcher<'_, '_> {
    fn case(&mut self, case: Box<Case>) -> Result<()> {
        if self.batch.points >= BATCH_POINTS {
            if self.jobs == 1 { self.pause() } else { self.hand_over() }?;
        }
        self.batch.points += CASE_POINTS + case.points() + case.id.len() / 8;
        self.batch.cases.push(case);
        if self.batch.points > MOST_POINTS { self.pause() } else { Ok(()) }
    }

    fn pause(&mut self) -> Result<()> {
        answer(self.take_batch()?, self.task, BUFFER_BYTES);
        self.turns.finish()
    }
}

fn answer(
    (Batch { first_index, cases, .. }, turn): (Batch, Turn<'_>),
    task: &dyn Task,
    ahead: usize,
) {
    let (mut solved, mut has_details) = (Vec::with_capacity(cases.len()), false);
    for (case, index) in cases.into_iter().zip(first_index..) {
        let options = task.options(index, &case);
        has_details |= options.plan || options.certificate;
        solved.push(solve(case, options, task.rules()));
    }
    // Totals are short. A large buffer for them would waste a huge page on each thread.
    let ahead = if has_details { ahead } else { SHORT_ANSWER_BYTES * solved.len() };
    let may_write = || turn.may_write();
    let mut results = Results::in_turn(&may_write, ahead);
    let reported = (solved.iter().zip(first_index..))
        .try_for_each(|((case, outcome), index)| task.report(index, case, outcome, &mut results));
    // Free the cases before this batch's turn to write, when later batches would have to wait.
    drop(solved);
    let flushed = results.flush();
    if let Err(failure) = reported.and_then(|()| Ok(flushed?)) {
        turn.fail(failure);
    }
}

/// Returns the case as it was solved, which may be its fallback, and the outcome.
pub(in crate::cli) fn solve(
    case: Box<Case>,
    options: Options,
    rules: &TypedRules,
) -> (Box<Case>, Outcome) {
    let _stage = Stage::new("solving", case.points());
    // A panic fails only the case that caused it.
    let solve = |instance: &Instance| {
        let bug =
            || Failure::Internal("solving this case panicked, which is a bug in mousehole".into());
        catch_unwind(|| instance.solve(options)).unwrap_or_else(|_| Err(bug()))
    };
    let case = case.under(rules);
    let outcome = case.instance.as_ref().map_or_else(|failure| Err(failure.clone()), solve);
    if has_overflowed(&outcome)
        && let Some(fallback) = case.instance.as_ref().ok().and_then(Instance::fallback)
    {
        let outcome = solve(&fallback);
        return (Box::new(Case { instance: Ok(fallback), ..*case }), outcome);
    }
    (case, outcome)
}
