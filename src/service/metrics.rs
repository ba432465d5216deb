//! What the server counts.

use std::time::Instant;

use prometheus::local::LocalHistogram;
use prometheus::{
    Histogram, IntCounter, IntCounterVec, IntGauge, IntGaugeVec, Registry, TextEncoder,
    exponential_buckets, register_histogram_with_registry as histogram,
    register_int_counter_vec_with_registry as counters,
    register_int_gauge_vec_with_registry as gauges, register_int_gauge_with_registry as gauge,
};
use tonic::Status;

use crate::v1::solve_response::Outcome;
use crate::wire::refusal::Refusal;

pub(crate) const VERSION: &str = env!("CARGO_PKG_VERSION");

/// The label of each outcome, indexed by `ErrorCode`. Success takes the unused code 0.
const OUTCOMES: [&str; 7] = [
    "solved",
    "infeasible",
    "invalid_argument",
    "parse_error",
    "too_large",
    "overflow",
    "internal",
];

pub(crate) struct Metrics {
    registry: Registry,
    outcomes: [IntCounter; 7],
    refusals: IntCounterVec,
    queue_seconds: Histogram,
    solve_seconds: Histogram,
    points: Histogram,
    pub open_streams: IntGauge,
    #[cfg(feature = "cli")]
    pub open_connections: IntGauge,
    budget: IntGaugeVec,
    budget_used: IntGaugeVec,
}

impl Metrics {
    pub fn new() -> prometheus::Result<Self> {
        let registry = Registry::new_custom(Some("mousehole".into()), None)?;
        let (times, sizes) =
            (exponential_buckets(1e-6, 4.0, 13)?, exponential_buckets(10.0, 10.0, 7)?);
        let requests = counters!("requests_total", "Answered requests.", &["outcome"], registry)?;
        let refusals = counters!(
            "refusals_total",
            "Calls and connections turned away or ended.",
            &["reason"],
            registry
        )?;
        gauges!("build_info", "Always 1. The label is the version.", &["version"], registry)?
            .with_label_values(&[VERSION])
            .set(1);
        // A series that starts at zero shows its first increase.
        for refusal in Refusal::ALL {
            refusals.with_label_values(&[refusal.label()]).reset();
        }
        // Only `mousehole serve` counts connections, but the gauge exists in any server, so that
        // all of them list the same metrics.
        let _open_connections = gauge!("open_connections", "Open connections.", registry)?;
        Ok(Self {
            outcomes: OUTCOMES.map(|outcome| requests.with_label_values(&[outcome])),
            refusals,
            queue_seconds: histogram!(
                "queue_seconds",
                "From receiving a request to starting on it.",
                times.clone(),
                registry
            )?,
            solve_seconds: histogram!(
                "solve_seconds",
                "Decoding and solving a request.",
                times,
                registry
            )?,
            points: histogram!(
                "problem_points",
                "Entries of mice and holes in a request.",
                sizes,
                registry
            )?,
            open_streams: gauge!("open_streams", "Open Solve and SolveBatch calls.", registry)?,
            #[cfg(feature = "cli")]
            open_connections: _open_connections,
            budget: gauges!("budget_bytes", "The memory budget.", &["pool"], registry)?,
            budget_used: gauges!(
                "budget_used_bytes",
                "The part of the budget that is lent out.",
                &["pool"],
                registry
            )?,
            registry,
        })
    }

    pub fn count_refusal(&self, refusal: Refusal) {
        self.refusals.with_label_values(&[refusal.label()]).inc();
    }

    /// Counts the refusal of a call, and returns its status.
    pub fn refuse(&self, refusal: Refusal, cause: impl Into<String>) -> Status {
        self.count_refusal(refusal);
        refusal.status(cause)
    }

    /// Starts counting for a job that starts now.
    pub fn tally(&self, received: Instant) -> Tally<'_> {
        Tally {
            metrics: self,
            received,
            started: Instant::now(),
            outcomes: [0; 7],
            queue_seconds: self.queue_seconds.local(),
            solve_seconds: self.solve_seconds.local(),
            points: self.points.local(),
        }
    }

    pub fn show_pool(&self, pool: &str, size: usize, in_use: usize) {
        self.budget.with_label_values(&[pool]).set(size as i64);
        self.budget_used.with_label_values(&[pool]).set(in_use as i64);
    }

    /// In the Prometheus text format.
    pub fn render(&self) -> String {
        let page = TextEncoder::new().encode_to_string(&self.registry.gather());
        page.expect("every metric that is gathered has a name and a value")
    }
}

/// One job's counts. They are added to the shared metrics only on drop, so that workers do not
/// contend for the metrics.
pub(crate) struct Tally<'a> {
    metrics: &'a Metrics,
    received: Instant,
    started: Instant,
    outcomes: [u64; 7],
    queue_seconds: LocalHistogram,
    solve_seconds: LocalHistogram,
    points: LocalHistogram,
}

impl Tally<'_> {
    /// Counts the request that has just been solved, and returns its outcome's label.
    pub fn count(&mut self, outcome: &Outcome, points: usize) -> &'static str {
        let now = Instant::now();
        self.queue_seconds.observe((self.started - self.received).as_secs_f64());
        self.solve_seconds.observe((now - self.started).as_secs_f64());
        self.points.observe(points as f64);
        self.started = now;
        let kind = if let Outcome::Error(error) = outcome { error.code() as usize } else { 0 };
        self.outcomes[kind] += 1;
        OUTCOMES[kind]
    }
}

impl Drop for Tally<'_> {
    fn drop(&mut self) {
        let counts = self.metrics.outcomes.iter().zip(self.outcomes);
        counts.filter(|&(_, count)| count > 0).for_each(|(counter, count)| counter.inc_by(count));
    }
}
