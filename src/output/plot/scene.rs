//! What a plot shows: the entries gathered into a bounded number of bars along the line.

use std::collections::{BTreeMap, BTreeSet};

use crate::model::{Answer, Counting, ShownRules, Side, Value};

/// If a side has more entries than this, all entries are gathered into `BINS` equal stretches.
const MOST_ALONE: usize = 30;
pub(super) const BINS: u32 = 100;

/// The axis is divided into this many steps. Entries at the same step share one bar.
pub(super) const STEPS: u32 = 4 * BINS;

/// If there are more groups than this, they all share one band.
const MOST_BANDS: usize = 6;

/// A hole counts as unlimited if its capacity is more than this many times the number of mice.
const BOUNDLESS: i64 = 3;

#[derive(Default)]
pub(super) struct Bar {
    /// The number of mice, or of places.
    pub amount: i64,
    /// How many of these mice or places the plan uses.
    pub used: i64,
    pub entries: usize,
    pub first_name: String,
    /// Whether the bar has a hole whose capacity would dwarf all other bars.
    pub is_boundless: bool,
}

impl Bar {
    /// The amount that is drawn.
    pub fn height(&self) -> i64 {
        if self.is_boundless { self.used } else { self.amount }
    }
}

/// The entries of one group, or of all.
#[derive(Default)]
pub(super) struct Band {
    pub group: Option<String>,
    pub mice: BTreeMap<u32, Bar>,
    pub holes: BTreeMap<u32, Bar>,
    /// How many mice go from one step to another.
    pub flows: BTreeMap<(u32, u32), i64>,
}

pub(super) struct Scene {
    pub low: Value,
    pub high: Value,
    pub is_binned: bool,
    pub bands: Vec<Band>,
    pub groups: usize,
    /// How many unused holes are left out, being so far off that the rest would shrink to a dot.
    pub hidden: usize,
    counting: Counting,
}

impl Scene {
    pub fn new(answer: &Answer<'_>) -> Self {
        let (low, high) = extent(answer);
        let (span, is_binned) =
            (high.minus(low).as_real(), answer.mice.len().max(answer.holes.len()) > MOST_ALONE);
        let step = |side: &Side<'_>, index| {
            let offset = side.positions.get(index).minus(low).as_real();
            let share = if span > 0.0 { offset / span } else { 0.5 };
            let bin = ((share * f64::from(BINS)) as u32).min(BINS - 1);
            let step = if is_binned {
                (2 * bin + 1) * STEPS / (2 * BINS)
            } else {
                (share * f64::from(STEPS)).round() as u32
            };
            (0.0..=span).contains(&offset).then_some(step)
        };
        let ShownRules { mouse_groups, hole_groups, .. } = answer.instance.rules();
        let groups: BTreeSet<i32> = mouse_groups.iter().chain(hole_groups).copied().collect();
        let has_bands = (2..=MOST_BANDS).contains(&groups.len());
        let band_of = |labels: &[i32], index: usize| {
            if has_bands { groups.range(..labels[index]).count() } else { 0 }
        };
        let mut bands: Vec<Band> = Vec::new();
        bands.resize_with(if has_bands { groups.len() } else { 1 }, Band::default);
        let all_mice = (0..answer.mice.len())
            .map(|mouse| answer.mice.amount(mouse))
            .fold(0, i64::saturating_add);
        let mut hidden = 0;
        for (side, labels, is_mice) in
            [(&answer.mice, mouse_groups, true), (&answer.holes, hole_groups, false)]
        {
            for index in 0..side.len() {
                let band = &mut bands[band_of(labels, index)];
                if has_bands && band.group.is_none() {
                    band.group = side.group(index);
                }
                let Some(step) = step(side, index) else {
                    hidden += 1;
                    continue;
                };
                let bars = if is_mice { &mut band.mice } else { &mut band.holes };
                let bar = bars.entry(step).or_insert_with(|| Bar {
                    first_name: side.name(index).into(),
                    ..Bar::default()
                });
                (bar.amount, bar.entries) =
                    (bar.amount.saturating_add(side.amount(index)), bar.entries + 1);
                bar.is_boundless |= side.amount(index) / BOUNDLESS > all_mice;
            }
        }
        for moved in answer.moves() {
            let Some((from, to)) =
                step(&answer.mice, moved.mouse).zip(step(&answer.holes, moved.hole))
            else {
                continue;
            };
            let Band { mice, holes, flows, .. } = &mut bands[band_of(mouse_groups, moved.mouse)];
            for used in [
                &mut mice.entry(from).or_default().used,
                &mut holes.entry(to).or_default().used,
                flows.entry((from, to)).or_default(),
            ] {
                *used = moved.count.saturating_add(*used);
            }
        }
        Self {
            low,
            high,
            is_binned,
            bands,
            groups: groups.len(),
            hidden,
            counting: answer.instance.counting,
        }
    }

    /// A count in the user's unit, short enough for a label.
    pub fn amount(&self, count: i64) -> Value {
        match self.counting.amount(count) {
            whole @ Value::Integer(_) => whole,
            weight => weight.with_digits(3),
        }
    }

    pub fn bars(&self) -> impl Iterator<Item = &Bar> {
        self.bands.iter().flat_map(|band| band.mice.values().chain(band.holes.values()))
    }
}

/// The stretch with the mice and the holes in use, widened to the holes that are not far from it.
fn extent(answer: &Answer<'_>) -> (Value, Value) {
    let is_before = |a: Value, b: Value| a.minus(b).as_real() < 0.0;
    let widen = |range: Option<(Value, Value)>, at: Value| {
        let (low, high) = range.unwrap_or((at, at));
        Some((
            if is_before(at, low) { at } else { low },
            if is_before(high, at) { at } else { high },
        ))
    };
    let mice = (0..answer.mice.len()).map(|mouse| answer.mice.positions.get(mouse));
    let busy = mice
        .chain(answer.moves().map(|moved| answer.holes.positions.get(moved.hole)))
        .fold(None, widen);
    let is_near = |&at: &Value| {
        busy.is_none_or(|(low, high)| {
            let span = high.minus(low).as_real();
            span == 0.0 || (-2.0 * span..=3.0 * span).contains(&at.minus(low).as_real())
        })
    };
    let holes = (0..answer.holes.len()).map(|hole| answer.holes.positions.get(hole));
    holes.filter(is_near).fold(busy, widen).unwrap_or((Value::Integer(0), Value::Integer(0)))
}
