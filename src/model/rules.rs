//! All that the command line knows about each rule: how its typed value is rounded, how it joins
//! the same rule in a request, and how it reads in words.

use std::cell::OnceCell;

use super::counting::Counting;
use super::exactness::{may_have_merged, with_room_for_costs};
use super::instance::Instance;
use super::labels::{PositionKind, Scale};
use super::length::{Length, LengthUnit};
use super::number_type::with_measures;
use super::outcome::Failure;
use super::value::Value;
use crate::number::{Decimal, Measures, Numbers, OwnedRules, real_limit};
use crate::solver::PairLimits;
use crate::{Coordinate, Direction};

/// The rules from the flags, before their unit and number type are known. A list has at most one
/// value, which applies to all entries.
pub(crate) type TypedRules = OwnedRules<Length>;

impl TypedRules {
    /// The flag of a length that has no unit and is not 0, if there is one.
    pub fn bare_length(&self) -> Option<&'static str> {
        let limits = self.limits.named().map(|(_, limit)| limit);
        limits.chain(self.borrowed().costs()).find(|it| it.is_bare()).map(|length| length.flag)
    }
}

const ROUGH_RATIO: &str = "the positions are compared as doubles, so a pair right on the relative distance may be left out";

const TOO_MANY_DIGITS: &str = "the positions have too many digits to compare exactly";

impl Instance {
    /// Whether [`Instance::under`] has no rule to add.
    pub fn is_ready_under(&self, flags: &TypedRules) -> bool {
        self.table_rules.is_empty() && !flags.has_any()
    }

    /// The instance to solve: with `flags` beside its own rules, and in its final number type.
    pub fn under(mut self, flags: &TypedRules) -> Result<Self, Failure> {
        let mut added = Vec::from_iter(self.table_rules.take());
        if flags.has_any() {
            added.push(self.interpret(flags)?);
        }
        let has_ratio =
            self.rules().max_relative_distance.or(flags.max_relative_distance).is_some();
        self.numbers = with_room_for_costs(self.numbers, &added, has_ratio)?;
        added.iter().for_each(|rules| self.add(rules));
        Ok(self)
    }

    /// The same instance in doubles, if its total in fixed-point numbers might overflow. Only
    /// solving can tell, so the answer to the fallback is used only if the exact total has
    /// overflowed.
    pub fn fallback(&self) -> Option<Self> {
        let (fixed, decimals) = self.near_overflow()?;
        let rules = fixed.rules.convert(|digits| Decimal::fixed(digits, decimals)).take();
        let rules = rules.unwrap_or_default();
        let real = Measures { rules: Default::default(), ..fixed.clone().into_real(decimals) };
        let mut fallback = Self { numbers: Numbers::Real(real), ..self.clone() };
        fallback.add(&rules);
        Some(fallback)
    }

    /// What the flags mean for this instance: lengths in its unit, and a least load for each hole.
    /// Fails if they cannot apply to it.
    fn interpret(&mut self, flags: &TypedRules) -> Result<OwnedRules<Decimal>, Failure> {
        let first_failure = OnceCell::new();
        let mut rules = flags.convert(|length| {
            length
                .in_unit_of(self)
                .map_err(|failure| first_failure.set(failure))
                .unwrap_or_default()
        });
        first_failure.into_inner().map_or(Ok(()), Err)?;
        self.widen_endless_spans(flags.limits, &mut rules.limits);
        let holes = with_measures!(&self.numbers, it => it.holes.len());
        rules.least_loads = rules.least_loads.repeat(holes);
        if let Some((low, high)) = rules.limits.min_offset.zip(rules.limits.max_offset)
            && high.is_exceeded_by(Decimal::default(), low)
        {
            return Err(Failure::invalid("the low end of --offset is above its high end"));
        }
        let counts_from_zero = |scale: Scale| {
            scale.origin == 0 && matches!(scale.kind, PositionKind::Number | PositionKind::Clock)
        };
        if rules.max_relative_distance.is_some() && !self.scale.is_none_or(counts_from_zero) {
            return Err(Failure::invalid(
                "a --max-distance in % or ppm needs plain numbers, not dates",
            ));
        }
        let own = self.rules();
        let both = [own.direction, rules.direction];
        if both.contains(&Direction::Up) && both.contains(&Direction::Down) {
            return Err(Failure::invalid("the request has another direction than --direction"));
        }
        if own.penalties.len() > 0 && !rules.penalties.is_empty() {
            return Err(Failure::invalid("the request has penalties of its own beside --penalty"));
        }
        if let Some((Length { amount, unit: LengthUnit::Deviations, .. }, limit)) =
            flags.limits.max_distance.zip(rules.limits.max_distance)
        {
            self.notes
                .push(format!("the limit of {amount} standard deviations is {}", limit.real()));
        }
        Ok(rules)
    }

    /// A span such as 10 s has endless decimals in minutes, and so have holes that were converted
    /// from seconds. Both are rounded, which must not put a pair at the limit beyond it.
    fn widen_endless_spans(&mut self, typed: PairLimits<Length>, limits: &mut PairLimits<Decimal>) {
        let (Numbers::Real(real), Some(unit)) = (&self.numbers, self.time_unit) else { return };
        let slack = real_limit::noise(0.0, real.positions().map(f64::abs).fold(0.0, f64::max));
        let (PairLimits { max_distance, min_offset, max_offset }, mut is_widened) = (typed, false);
        for (length, limit, slack) in [
            (max_distance, &mut limits.max_distance, slack),
            (min_offset, &mut limits.min_offset, -slack),
            (max_offset, &mut limits.max_offset, slack),
        ] {
            if length.is_some_and(|length| length.is_endless_in(unit)) {
                *limit = limit.and_then(|limit| Decimal::shortest(limit.real() + slack)).or(*limit);
                is_widened = true;
            }
        }
        self.notes.extend(is_widened.then(|| {
            format!("the span is rounded, so pairs up to {slack:.0e} beyond it count as within it")
        }));
    }

    /// Rounds typed rules to the instance's number type, so that they allow the same pairs as their
    /// digits do, and adds them.
    fn add(&mut self, typed: &OwnedRules<Decimal>) {
        let decimals = self.numbers.decimals().unwrap_or(0);
        match &mut self.numbers {
            Numbers::Integer(it) | Numbers::Fixed(it, _) => {
                join(it.rules.to_mut(), in_integers(typed, decimals))
            }
            Numbers::Real(it) => {
                let rounded = in_doubles(typed, it, &mut self.notes);
                join(it.rules.to_mut(), rounded)
            }
        }
    }

    /// Each rule in a few words. `unit` follows each length, and `cost` is the plan's total cost.
    pub fn rules_in_words(&self, unit: &str, groups: usize, cost: Option<Value>) -> Vec<String> {
        let (rules, length) = (self.rules(), |it: Value| format!("{}{unit}", it.brief()));
        let percent = |share: f64| Value::Real(100.0 * share).brief();
        let costs = if rules.squared { "squared distances" } else { "costs" };
        let is_full = self.counting == Counting::Sets;
        let words = [
            rules.limits.max_distance.map(|limit| format!("at most {} apart", length(limit))),
            rules.max_relative_distance.map(|share| format!("within {}%", percent(share))),
            rules.limits.min_offset.map(|offset| format!("offset at least {}", length(offset))),
            rules.limits.max_offset.map(|offset| format!("offset at most {}", length(offset))),
            (rules.direction == Direction::Up).then(|| "upwards only".into()),
            (rules.direction == Direction::Down).then(|| "downwards only".into()),
            (groups > 1).then(|| format!("within each of {groups} groups")),
            is_full.then(|| "full matching".into()),
            (!is_full && !rules.least_loads.is_empty()).then(|| "least loads".into()),
            (!is_full && !rules.least_counts.is_empty()).then(|| "least counts".into()),
            rules.max_placed.map(|most| format!("at most {} placed", self.counting.amount(most))),
            cost.map(|cost| format!("{costs}, which make a total of {}", cost.brief())),
            rules.one_each_first.then(|| "one each first".into()),
            rules.minimize_longest.then(|| "least longest walk first".into()),
        ];
        words.into_iter().flatten().collect()
    }
}

/// An upper limit is rounded down, and a lower limit up. Costs need no rounding, since `decimals`
/// was chosen to hold them.
fn in_integers(typed: &OwnedRules<Decimal>, decimals: u8) -> OwnedRules<i64> {
    let exact = |cost: &Decimal| cost.scaled(decimals).expect("the costs fit");
    let costs = |costs: &Vec<Decimal>| costs.iter().map(exact).collect();
    let down = |limit: Decimal| limit.floor(decimals);
    let limits = PairLimits {
        max_distance: typed.limits.max_distance.map(down),
        min_offset: typed.limits.min_offset.map(|low| -down(low.negated())),
        max_offset: typed.limits.max_offset.map(down),
    };
    OwnedRules { limits, ..typed.map(|&limit| down(limit), Vec::clone, Vec::clone, costs) }
}

/// Each limit becomes the longest distance, as computed in doubles, among the pairs whose exact
/// decimals are within the limit.
fn in_doubles(
    typed: &OwnedRules<Decimal>,
    real: &Measures<f64>,
    notes: &mut Vec<String>,
) -> OwnedRules<f64> {
    let Measures { mice, holes, .. } = real;
    if typed.max_relative_distance.is_some() {
        notes.push(ROUGH_RATIO.into());
    }
    if typed.direction != Direction::Either && may_have_merged(real) {
        notes.push(format!("{TOO_MANY_DIGITS}, so some count as equal for --direction"));
    }
    let distance = typed.limits.max_distance.map(|limit| real_limit::find(mice, holes, limit));
    let down = typed.limits.min_offset.map(|low| real_limit::find_up(holes, mice, low.negated()));
    let up = typed.limits.max_offset.map(|high| real_limit::find_up(mice, holes, high));
    if [distance, down, up].into_iter().flatten().any(|(_, is_clear)| !is_clear) {
        notes.push(format!("{TOO_MANY_DIGITS}, so a pair right at a limit may be judged wrongly"));
    }
    let limits = PairLimits {
        max_distance: distance.map(|(limit, _)| limit),
        min_offset: down.map(|(down, _)| -down),
        max_offset: up.map(|(up, _)| up),
    };
    OwnedRules { limits, ..typed.convert(Decimal::real) }
}

/// Adds the rules of `added` to `own`. Where both have a rule, the stricter value counts. But an
/// invalid value in `own`, such as NaN or a negative load, stays, so that the solver refuses it.
fn join<T: Coordinate>(own: &mut OwnedRules<T>, added: OwnedRules<T>) {
    // With every field named here, a new rule that is not joined does not compile.
    let OwnedRules {
        limits: PairLimits { max_distance, min_offset, max_offset },
        direction,
        mouse_groups,
        hole_groups,
        minimize_longest,
        max_relative_distance,
        least_loads,
        hole_costs,
        penalties,
        one_each_first,
        squared,
        max_placed,
        least_counts,
    } = added;
    if direction != Direction::Either {
        own.direction = direction;
    }
    // Each of these lists is empty in `own` or in `added`, so extending never mixes two lists.
    own.penalties.extend(penalties);
    own.mouse_groups.extend(mouse_groups);
    own.hole_groups.extend(hole_groups);
    own.hole_costs.extend(hole_costs);
    own.least_counts.extend(least_counts);
    own.squared |= squared;
    own.max_placed = own.max_placed.into_iter().chain(max_placed).min();
    own.minimize_longest |= minimize_longest;
    own.one_each_first |= one_each_first;
    if own.least_loads.is_empty() {
        own.least_loads = least_loads;
    } else {
        let valid = own.least_loads.iter_mut().zip(least_loads).filter(|(own, _)| **own >= 0);
        valid.for_each(|(own, least)| *own = least.max(*own));
    }
    if let Some(ratio) = max_relative_distance {
        let kept = own.max_relative_distance.filter(|own| !(ratio..=1.0).contains(own));
        own.max_relative_distance = kept.or(Some(ratio));
    }
    own.limits.max_distance =
        own.limits.max_distance.into_iter().chain(max_distance).reduce(T::lesser);
    join_offsets(&mut own.limits, min_offset, max_offset);
}

fn join_offsets<T: Coordinate>(own: &mut PairLimits<T>, low: Option<T>, high: Option<T>) {
    let PairLimits { min_offset, max_offset, max_distance, .. } = own;
    let is_ordered = |low: Option<T>, high: Option<T>| low.or(high) <= high.or(low);
    if !is_ordered(*min_offset, *max_offset) {
        return;
    }
    *min_offset = min_offset.iter().copied().chain(low).reduce(T::greater);
    *max_offset = max_offset.iter().copied().chain(high).reduce(T::lesser);
    if !is_ordered(*min_offset, *max_offset) {
        // No pair is allowed, as with offsets from 0.2 to 0.8 between integers. The solver refuses
        // crossed offsets, so forbid all pairs in another way: at least 1 up, but at most 0 apart.
        (*min_offset, *max_offset) = (Some(T::from_integer(1)), None);
        *max_distance = max_distance.filter(|&own| own < T::ZERO).or(Some(T::ZERO));
    }
}
