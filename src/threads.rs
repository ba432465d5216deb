//! Spreads the parts of one job over the cores that nobody else is using.
//!
//! A thread does its job inside [`Cores::run`]. Any code on that thread can then call [`map`] or
//! [`join`], which start a *helper* thread for each idle core. Outside `run` they use no helpers.
//!
//! An answer must not depend on the number of threads. So cut work by the size of the input alone,
//! as [`part_len`] does, and combine the parts' results in their order.

use std::cell::RefCell;
use std::ops::Range;
use std::panic::resume_unwind;
use std::sync::atomic::{AtomicIsize, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard};
use std::thread;

/// A simple pass over this many items is worth a thread.
pub(crate) const PASS_LEN: usize = 1 << 16;

/// A number of cores that jobs share. A job never waits for one: if all are taken, a helper of
/// another job stops after its current task.
#[derive(Clone)]
pub(crate) struct Cores {
    /// Negative while more threads run than there are cores.
    idle: Arc<AtomicIsize>,
    /// Tests set this to cut small inputs into many parts.
    #[cfg(test)]
    longest_part: usize,
}

thread_local! {
    static CURRENT: RefCell<Option<Cores>> = const { RefCell::new(None) };
}

impl Cores {
    pub fn new(count: usize) -> Self {
        let idle = Arc::new(AtomicIsize::new(count.try_into().unwrap_or(isize::MAX)));
        Self {
            idle,
            #[cfg(test)]
            longest_part: usize::MAX,
        }
    }

    #[cfg(test)]
    pub fn with_parts_of(self, longest_part: usize) -> Self {
        Self { longest_part, ..self }
    }

    /// Does `job` on this thread, which counts as one of the cores meanwhile.
    pub fn run<R>(&self, job: impl FnOnce() -> R) -> R {
        self.take().run(job)
    }

    /// Keeps helpers off one core until the result is dropped.
    pub fn take(&self) -> BusyCore {
        self.idle.fetch_sub(1, Relaxed);
        BusyCore(self.clone())
    }

    #[cfg(test)]
    pub fn idle_count(&self) -> isize {
        self.idle.load(Relaxed)
    }

    fn take_idle(&self) -> Option<BusyCore> {
        let one_less = |idle| (idle > 0).then_some(idle - 1);
        self.idle.fetch_update(Relaxed, Relaxed, one_less).ok().map(|_| BusyCore(self.clone()))
    }
}

/// One core in use. Dropping it makes the core idle again.
pub(crate) struct BusyCore(Cores);

impl BusyCore {
    fn run<R>(self, job: impl FnOnce() -> R) -> R {
        struct Restore(Option<Cores>);
        impl Drop for Restore {
            fn drop(&mut self) {
                CURRENT.set(self.0.take());
            }
        }
        let _outer = Restore(CURRENT.replace(Some(self.0.clone())));
        job()
    }
}

impl Drop for BusyCore {
    fn drop(&mut self) {
        self.0.idle.fetch_add(1, Relaxed);
    }
}

/// Returns `usual`, a length at which work is cut or takes another path. Tests can lower it, so
/// that small inputs take the paths of large ones. Those that run the binary do so through the
/// variable `MOUSEHOLE_TEST_PART_LEN`, which only a debug build reads.
#[inline]
pub(crate) fn part_len(usual: usize) -> usize {
    #[cfg(test)]
    if let Some(longest) = CURRENT.with_borrow(|cores| cores.as_ref().map(|it| it.longest_part)) {
        return usual.min(longest);
    }
    static FORCED: LazyLock<Option<usize>> =
        LazyLock::new(|| std::env::var("MOUSEHOLE_TEST_PART_LEN").ok()?.parse().ok());
    if cfg!(debug_assertions) { FORCED.map_or(usual, |it| it.clamp(1, usual)) } else { usual }
}

/// Cuts `whole` into consecutive ranges of length `step`. The last one may be shorter.
pub(crate) fn ranges(
    whole: Range<usize>,
    step: usize,
) -> impl Iterator<Item = Range<usize>> + Clone {
    whole.clone().step_by(step).map(move |start| start..whole.end.min(start + step))
}

/// Does `work` for each task, and returns the results in the order of the tasks. Starting a helper
/// takes about 50 µs, so a task should take longer. A single task starts none.
pub(crate) fn map<T: Send, R: Send>(
    tasks: impl IntoIterator<Item = T>,
    work: impl Fn(T) -> R + Sync,
) -> Vec<R> {
    map_with(tasks, || (), |(), task| work(task))
}

/// Like [`map`], but each thread makes a `scratch` value once and passes it to all its tasks.
pub(crate) fn map_with<T: Send, S, R: Send>(
    tasks: impl IntoIterator<Item = T>,
    scratch: fn() -> S,
    work: impl Fn(&mut S, T) -> R + Sync,
) -> Vec<R> {
    let mut results = Vec::new();
    in_order(&mut tasks.into_iter(), scratch, &work, &mut |result| {
        results.push(result);
        true
    });
    results
}

/// Like [`map`], but this thread passes the results to `take`, in order, between its own tasks. So
/// work that only one thread can do, such as writing, overlaps with the helpers' work. Once `take`
/// fails, no further task begins.
#[cfg(feature = "server")]
pub(crate) fn map_into<T: Send, R: Send, E>(
    tasks: impl IntoIterator<Item = T>,
    work: impl Fn(T) -> R + Sync,
    mut take: impl FnMut(R) -> Result<(), E>,
) -> Result<(), E> {
    let mut outcome = Ok(());
    in_order(&mut tasks.into_iter(), || (), &|(), task| work(task), &mut |result| {
        outcome = take(result);
        outcome.is_ok()
    });
    outcome
}

/// Makes two passes over `len` items each, side by side if they are long and a core is idle.
pub(crate) fn join<A: Send, B: Send>(
    len: usize,
    first: impl FnOnce() -> A + Send,
    second: impl FnOnce() -> B + Send,
) -> (A, B) {
    if len <= part_len(PASS_LEN) {
        return (first(), second());
    }
    let (mut a, mut b) = (None, None);
    let tasks: [Box<dyn FnOnce() + Send>; 2] =
        [Box::new(|| a = Some(first())), Box::new(|| b = Some(second()))];
    map(tasks, |task| task());
    a.zip(b).expect("map does every task")
}

/// Passes each task's result to `take`, until `take` returns false.
///
/// This function is compiled anew for each caller's types. So it only holds the tasks and the
/// results, and leaves the threads to [`spread`], which is compiled once.
fn in_order<T: Send, S, R: Send>(
    tasks: &mut dyn Iterator<Item = T>,
    scratch: fn() -> S,
    work: &(dyn Fn(&mut S, T) -> R + Sync),
    take: &mut dyn FnMut(R) -> bool,
) {
    let may_be_several = tasks.size_hint().1.is_none_or(|most| most > 1);
    let Some(cores) = may_be_several.then(current_cores).flatten() else {
        let mut scratch = scratch();
        while tasks.next().is_some_and(|task| take(work(&mut scratch, task))) {}
        return;
    };
    let mut slots = Vec::new();
    for task in tasks {
        slots.push(Slot(Mutex::new((Some(task), None))));
    }
    let worker = |next_index: &mut dyn FnMut() -> Option<usize>| {
        let mut scratch = scratch();
        while let Some(index) = next_index() {
            let task = slots[index].open().0.take().expect("each index is given out once");
            let result = work(&mut scratch, task);
            slots[index].open().1 = Some(result);
        }
    };
    let mut taken = 0;
    spread(&cores, slots.len(), &worker, &mut || loop {
        let Some(result) = slots.get(taken).and_then(|slot| slot.open().1.take()) else {
            return true;
        };
        taken += 1;
        if !take(result) {
            return false;
        }
    });
}

fn current_cores() -> Option<Cores> {
    CURRENT.with_borrow(Clone::clone)
}

/// Holds a task until a thread takes it, and later the task's result.
struct Slot<T, R>(Mutex<(Option<T>, Option<R>)>);

impl<T, R> Slot<T, R> {
    fn open(&self) -> MutexGuard<'_, (Option<T>, Option<R>)> {
        self.0.lock().unwrap_or_else(|_| unreachable!("nothing panics under this lock"))
    }
}

/// What each thread runs. It does the tasks whose indices it is given, until it gets `None`.
type Worker<'a> = &'a (dyn Fn(&mut dyn FnMut() -> Option<usize>) + Sync);

/// Shares the indices below `count` between this thread and its helpers. This thread calls
/// `take_ready` between its tasks and at the end. Once `take_ready` returns false, no further task
/// begins.
fn spread(cores: &Cores, count: usize, worker: Worker<'_>, take_ready: &mut dyn FnMut() -> bool) {
    let given_out = AtomicUsize::new(0);
    let next_index = || Some(given_out.fetch_add(1, Relaxed)).filter(|&index| index < count);
    let is_crowded = || cores.idle.load(Relaxed) < 0;
    let help = || {
        let mut has_worked = false;
        worker(&mut || {
            // Lets a thread that waits for this core run now, and not at the end of the time slice.
            // The helper is between tasks, so other threads can take all that are left.
            if std::mem::replace(&mut has_worked, true) {
                thread::yield_now();
            }
            if is_crowded() { None } else { next_index() }
        });
    };
    let mut goes_on = true;
    thread::scope(|scope| {
        let (mut helpers, mut has_worked) = (Vec::new(), false);
        worker(&mut || {
            // When more threads run than there are cores, the job's own thread yields too.
            if std::mem::replace(&mut has_worked, true) && is_crowded() {
                thread::yield_now();
            }
            goes_on = take_ready();
            if !goes_on {
                given_out.store(count, Relaxed);
            }
            let index = next_index()?;
            let waiting = count.saturating_sub(given_out.load(Relaxed));
            for core in std::iter::from_fn(|| cores.take_idle()).take(waiting) {
                // If the system refuses a new thread, the running threads do the work.
                helpers.extend(thread::Builder::new().spawn_scoped(scope, || core.run(help)).ok());
            }
            Some(index)
        });
        helpers.into_iter().for_each(|it| it.join().unwrap_or_else(|panic| resume_unwind(panic)));
    });
    if goes_on {
        take_ready();
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;
    use std::sync::Barrier;

    use super::*;

    fn threads_of(tasks: usize, wait: impl Fn(usize) + Sync) -> usize {
        let work = |task| (wait(task), thread::current().id()).1;
        map(0..tasks, work).into_iter().collect::<HashSet<_>>().len()
    }

    #[test]
    fn results_keep_the_order_of_their_tasks() {
        for count in [1, 2, 7] {
            let squares = Cores::new(count).run(|| map(0..1000, |task| task * task));
            assert!(squares.into_iter().eq((0..1000).map(|task| task * task)));
        }
    }

    #[test]
    fn a_job_uses_all_idle_cores_and_no_others() {
        assert_eq!(threads_of(100, drop), 1);
        let (cores, all_three) = (Cores::new(3), Barrier::new(3));
        let meet = |task| _ = (task < 3).then(|| all_three.wait());
        assert_eq!(cores.run(|| threads_of(3, meet)), 3);
        assert_eq!(cores.run(|| cores.run(|| cores.run(|| threads_of(100, drop)))), 1);
    }

    #[test]
    fn a_helper_gives_way_to_another_job() {
        let (cores, both) = (Cores::new(2), Barrier::new(2));
        let other_job = Mutex::new(None);
        let threads = cores.run(|| {
            let work = |task| {
                if task < 2 {
                    if both.wait().is_leader() {
                        *other_job.lock().unwrap() = Some(cores.take());
                    }
                    both.wait();
                }
                thread::current().id()
            };
            map(0..100, work)
        });
        assert!(threads[2..].iter().all(|&id| id == thread::current().id()));
    }

    #[test]
    #[cfg(feature = "server")]
    fn the_first_failure_ends_the_work() {
        for count in [1, 2, 7] {
            let (mut taken, begun) = (Vec::new(), AtomicUsize::new(0));
            let take = |task| (task < 50).then(|| taken.push(task)).ok_or(task);
            let work = |task| {
                begun.fetch_add(1, Relaxed);
                // Helpers could otherwise do all tasks before the failure is seen.
                thread::sleep(std::time::Duration::from_millis(1));
                task
            };
            assert_eq!(Cores::new(count).run(|| map_into(0..100_000, work, take)), Err(50));
            assert!(taken.into_iter().eq(0..50) && begun.into_inner() < 100_000);
        }
    }

    #[test]
    fn a_panic_reaches_the_caller_and_frees_the_cores() {
        let cores = Cores::new(4);
        let job = || cores.run(|| map(0..100, |task| assert_ne!(task, 50)));
        assert!(std::panic::catch_unwind(job).is_err());
        assert_eq!(cores.idle_count(), 4);
        assert!(CURRENT.with_borrow(Option::is_none));
    }
}
