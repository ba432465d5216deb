//! Finds the difference between a hole and a mouse that most pairs of two logs share.
//!
//! Every pair within the range has a difference, hole − mouse. Those of the same event gather in
//! one cluster, and the others spread out. A *window* is a stretch of differences, and its *lead*
//! is how many more of them it holds than the windows around it.

use std::cmp::Reverse;
use std::ops::Range;

use crate::threads;

/// About this many differences are listed. The second size is for when the first leaves a doubt.
const SAMPLE_SIZES: [usize; 2] = [1 << 19, 1 << 22];

/// This many windows on each side of the best one show what chance alone puts into a window.
const NEIGHBOURS: i64 = 3;

/// A window that spans several events is only trusted if the log is this many times as long.
const LEAST_WINDOWS: i64 = 20;

/// Both ends are included.
type Stretch = [i64; 2];

/// The group and the position of each row, sorted.
pub(super) struct Logs {
    mice: Vec<(i32, i64)>,
    holes: Vec<(i32, i64)>,
}

/// The least, the middle and the greatest of the differences that seem to be of the same events.
#[derive(Clone, Copy)]
pub(super) struct Cluster {
    pub low: i64,
    pub median: i64,
    pub high: i64,
}

pub(super) struct Finding {
    pub best: Cluster,
    /// Another cluster that is about as good.
    pub rival: Option<Cluster>,
    /// Whether chance alone could have made the best cluster.
    pub is_faint: bool,
}

impl Logs {
    pub fn new(mut mice: Vec<(i32, i64)>, mut holes: Vec<(i32, i64)>) -> Self {
        threads::map([&mut mice, &mut holes], |side| side.sort_unstable_by_key(|&row| key(row)));
        Self { mice, holes }
    }

    /// Searches `range` with windows of at most `width`. Returns `None` if it has no difference.
    pub fn search(&self, range: Stretch, width: i64) -> Option<Finding> {
        // A window that spans several events is mostly chance, so a narrower one is tried first.
        let narrow = self.usual_gap().map(|gap| gap / 2).filter(|&narrow| narrow < width);
        // Such a window also leads merely by lying where short logs overlap most.
        let wide = (narrow.is_none() || width <= self.span() / LEAST_WINDOWS).then_some(width);
        let mut last = None;
        for size in SAMPLE_SIZES {
            let sample = self.sample(range, width, size);
            for width in narrow.into_iter().chain(wide) {
                last = self.judge(&sample, range, width).or(last);
                if last.as_ref().is_some_and(|it| it.rival.is_none() && !it.is_faint) {
                    return last;
                }
            }
            if sample.is_complete {
                break;
            }
        }
        last
    }

    fn judge(&self, sample: &Sample, range: Stretch, width: i64) -> Option<Finding> {
        let mut best = sample.fullest(range, width)?;
        let [start, end] = best.stretch();
        let elsewhere = [[range[0], start.saturating_sub(1)], [end.saturating_add(1), range[1]]];
        let rivals = elsewhere.into_iter().filter_map(|range| sample.fullest(range, width));
        let mut rival = rivals.max_by_key(|rival| rival.differences.len());
        // A burst of events in each log fills a window with differences, but makes few pairs.
        let pairs = |window: &Window<'_>| self.most_pairs(window.stretch());
        let (chance, lead) = (best.chance, best.lead());
        let (of_best, of_rival) =
            threads::join(self.mice.len(), || pairs(&best), || rival.as_ref().map_or(0, pairs));
        match &mut rival {
            Some(other) if exceeds(of_rival, of_best) => std::mem::swap(&mut best, other),
            Some(other) if 2.0 * (other.differences.len() as f64 - chance) < lead => rival = None,
            _ => {}
        }
        let least_lead = self.mice.len().min(self.holes.len()).div_ceil(2).min(3) as f64;
        Some(Finding {
            best: if sample.is_complete { best.cluster() } else { self.closer_look(&best, range) },
            rival: rival.map(|rival| rival.cluster()),
            is_faint: lead < least_lead.max(4.0 * chance.sqrt()),
        })
    }

    /// The cluster of a window from a sample of its own, which can have far more of the mice.
    fn closer_look(&self, window: &Window<'_>, range: Stretch) -> Cluster {
        let [start, end] = widened(window.stretch(), window.width / 2);
        let near = [start.max(range[0]), end.min(range[1])];
        let sample = self.sample(near, window.width, SAMPLE_SIZES[0]);
        sample.fullest(near, window.width).as_ref().unwrap_or(window).cluster()
    }

    /// How far the last hole is from the first.
    fn span(&self) -> i64 {
        let positions = || self.holes.iter().map(|hole| hole.1);
        positions().max().unwrap_or(0).saturating_sub(positions().min().unwrap_or(0))
    }

    /// The median gap between neighbouring holes of a group.
    fn usual_gap(&self) -> Option<i64> {
        let neighbours = self.holes.array_windows().filter(|[low, high]| low.0 == high.0);
        let gaps = neighbours.map(|[low, high]| high.1.saturating_sub(low.1));
        let mut gaps: Vec<i64> = gaps.step_by(self.holes.len() / 1000 + 1).collect();
        gaps.sort_unstable();
        gaps.get(gaps.len() / 2).copied()
    }

    /// Each mouse's position, and the holes whose difference from it is in the stretch.
    fn reaches(&self, [from, to]: Stretch) -> impl Iterator<Item = (i64, Range<usize>)> {
        let (holes, mut start, mut end) = (&self.holes, 0, 0);
        self.mice.iter().map(move |&(group, at)| {
            let [first, last] = [from, to].map(|offset| (group, at.saturating_add(offset)));
            start += passing(&holes[start..], |hole| key(hole) < key(first));
            end += passing(&holes[end..], |hole| key(hole) <= key(last));
            (at, start..end)
        })
    }

    /// How many rows can be paired one to one, if each difference must be in the stretch.
    fn most_pairs(&self, stretch: Stretch) -> usize {
        let mut first_free = 0;
        let takes_hole = |(_, reach): &(i64, Range<usize>)| {
            let hole = first_free.max(reach.start);
            first_free = hole + usize::from(hole < reach.end);
            hole < reach.end
        };
        self.reaches(stretch).filter(takes_hole).count()
    }

    /// Lists about `size` differences, from evenly spaced mice. They cover `range`, and the
    /// neighbours of any window in it.
    fn sample(&self, range: Stretch, width: i64, size: usize) -> Sample {
        let listed = widened(range, width.saturating_add(1).saturating_mul(NEIGHBOURS + 1));
        let mut reaching = Vec::with_capacity(self.mice.len());
        reaching.extend(self.reaches(listed).filter(|(_, reach)| !reach.is_empty()));
        let all: usize = reaching.iter().map(|(_, reach)| reach.len()).sum();
        let mut differences = Vec::with_capacity(all.min(size));
        for (at, reach) in reaching.into_iter().step_by(all / size + 1) {
            differences.extend(self.holes[reach].iter().map(|hole| hole.1.saturating_sub(at)));
        }
        differences.sort_unstable();
        Sample { differences, is_complete: all < size }
    }
}

/// A group and a position as one number with the same order, which compares without a branch.
fn key((group, position): (i32, i64)) -> i128 {
    (i128::from(group) << 64) + i128::from(position)
}

/// How many of the sorted holes pass a test that holds for the first ones. They are usually few, so
/// four are counted at once, which spares a branch that follows the data.
fn passing(holes: &[(i32, i64)], test: impl Fn((i32, i64)) -> bool) -> usize {
    let mut count = 0;
    for four in holes.chunks(4) {
        let passed = four.iter().map(|&hole| usize::from(test(hole))).sum::<usize>();
        count += passed;
        if passed < 4 {
            break;
        }
    }
    count
}

/// Whether one count is above another by more than chance would explain.
fn exceeds(count: usize, other: usize) -> bool {
    count > other + other.isqrt()
}

fn widened([from, to]: Stretch, margin: i64) -> Stretch {
    [from.saturating_sub(margin), to.saturating_add(margin)]
}

struct Sample {
    /// Sorted.
    differences: Vec<i64>,
    /// Whether every mouse is in the sample.
    is_complete: bool,
}

impl Sample {
    fn within(&self, [from, to]: Stretch) -> &[i64] {
        let rest = &self.differences[self.differences.partition_point(|&it| it < from)..];
        &rest[..rest.partition_point(|&it| it <= to)]
    }

    /// The window with the most differences in `range`. Among equals, the tightest wins.
    fn fullest(&self, range: Stretch, width: i64) -> Option<Window<'_>> {
        let (all, mut end) = (self.within(range), 0);
        let windows = all.iter().enumerate().map(|(start, first)| {
            end += all[end..].iter().take_while(|&&it| it <= first.saturating_add(width)).count();
            &all[start..end]
        });
        let differences =
            windows.min_by_key(|it| (Reverse(it.len()), it[it.len() - 1].abs_diff(it[0])))?;
        let neighbours = (-NEIGHBOURS..=NEIGHBOURS).filter(|&step| step != 0).map(|step| {
            let start = differences[0].saturating_add(step.saturating_mul(width.saturating_add(1)));
            self.within([start, start.saturating_add(width)]).len()
        });
        let mut counts: Vec<usize> = neighbours.collect();
        counts.sort_unstable();
        Some(Window { differences, width, chance: counts[counts.len() / 2 - 1] as f64 })
    }
}

struct Window<'a> {
    /// Sorted, and never empty.
    differences: &'a [i64],
    width: i64,
    /// How many differences a typical window nearby has.
    chance: f64,
}

impl Window<'_> {
    fn stretch(&self) -> Stretch {
        [self.differences[0], self.differences[0].saturating_add(self.width)]
    }

    fn lead(&self) -> f64 {
        self.differences.len() as f64 - self.chance
    }

    /// Leaves out the ends that are hardly denser than chance, since they would pull the median
    /// towards the middle of the window.
    fn cluster(&self) -> Cluster {
        let all = self.differences;
        let thin = (self.chance + self.lead() / 10.0) / (self.width as f64 + 1.0);
        // This is Kadane's scan for the run with the greatest surplus over the density `thin`.
        let (mut start, mut dense, mut greatest) = (0, all, 0.0);
        for end in 0..all.len() {
            let surplus = (end + 1 - start) as f64 - thin * all[end].abs_diff(all[start]) as f64;
            if surplus < 1.0 {
                start = end;
            } else if surplus > greatest {
                (dense, greatest) = (&all[start..=end], surplus);
            }
        }
        let last = dense.len() - 1;
        let median = dense[last / 2].midpoint(dense[last.div_ceil(2)]);
        Cluster { low: dense[0], median, high: dense[last] }
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_pcg::Pcg64Mcg;

    use super::*;

    const SHIFT: i64 = 12_345;
    const RANGE: Stretch = [-60_000, 60_000];

    /// Times that are 1000 apart on average.
    fn events(random: &mut Pcg64Mcg, count: usize) -> Vec<i64> {
        (0..count).map(|_| random.random_range(0..1000 * count as i64)).collect()
    }

    /// The holes are shifted, and off by up to `jitter`. Each side loses a fifth of its events.
    fn logs(random: &mut Pcg64Mcg, mice: &[i64], holes: &[i64], jitter: i64) -> Logs {
        let mut side = |events: &[i64], shift: i64, jitter: i64| {
            let seen = |&at: &i64| {
                let at = at + shift + random.random_range(-jitter..=jitter);
                random.random_bool(0.8).then_some((0, at))
            };
            events.iter().filter_map(seen).collect()
        };
        Logs::new(side(mice, 0, 0), side(holes, SHIFT, jitter))
    }

    #[test]
    fn the_shift_is_found_under_a_tight_or_a_generous_limit() {
        let random = &mut Pcg64Mcg::seed_from_u64(1);
        for (count, jitter, width, tolerance) in [
            (60, 10, 40, 10),
            (200, 10, 100_000, 10),
            (3000, 0, 0, 0),
            (3000, 0, 10_000, 0),
            // These need a sample of the mice.
            (50_000, 50, 100, 2),
            (50_000, 2000, 5000, 200),
        ] {
            for _ in 0..5 {
                let events = events(random, count);
                let found = logs(random, &events, &events, jitter).search(RANGE, width).unwrap();
                let (error, case) = (found.best.median - SHIFT, (count, jitter, width));
                assert!(error.abs() <= tolerance, "{case:?}: off by {error}");
                assert!(found.rival.is_none() && !found.is_faint, "{case:?}");
            }
        }
    }

    #[test]
    fn unrelated_or_periodic_logs_leave_a_doubt() {
        let random = &mut Pcg64Mcg::seed_from_u64(2);
        for (count, width) in [(60, 40), (3000, 40), (3000, 5000), (20_000, 100)] {
            let beat: Vec<i64> = (0..count as i64).map(|step| 1000 * step).collect();
            let (one, other) = (events(random, count), events(random, count));
            for (mice, holes) in [(&one, &other), (&beat, &beat)] {
                let found = logs(random, mice, holes, 10).search(RANGE, width).unwrap();
                assert!(found.rival.is_some() || found.is_faint, "{count} {width}");
            }
        }
    }

    #[test]
    fn a_limit_almost_as_long_as_the_logs_gives_about_their_shift_or_a_doubt() {
        let random = &mut Pcg64Mcg::seed_from_u64(4);
        let silent_error = |_| {
            let events = events(random, 12);
            let found = logs(random, &events, &events, 10).search(RANGE, 8000).unwrap();
            (found.rival.is_none() && !found.is_faint).then_some(found.best.median - SHIFT)
        };
        let errors: Vec<i64> = (0..300).filter_map(silent_error).collect();
        assert!(errors.len() > 50 && errors.iter().all(|error| error.abs() <= 200), "{errors:?}");
    }

    #[test]
    fn a_burst_in_each_log_does_not_outweigh_the_events() {
        let random = &mut Pcg64Mcg::seed_from_u64(3);
        let events = events(random, 1000);
        let [mice, holes] = [5000, 9000].map(|burst| [&events[..], &[burst; 60]].concat());
        let found = logs(random, &mice, &holes, 0).search(RANGE, 10).unwrap();
        assert_eq!(
            (found.best.median, found.rival.map(|it| it.median)),
            (SHIFT, Some(SHIFT + 4000))
        );
    }
}
