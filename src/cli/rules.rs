//! The flags that set rules.

use jiff::{Span, SpanRelativeTo};

use crate::model::{Limit, TypedRules};
use crate::number::{Decimal, Number};

#[derive(clap::Args)]
#[command(next_help_heading = "Rules")]
#[group(id = "rules")]
pub(super) struct Flags {
    /// Let no mouse walk farther than this number, or than a time such as 15m or 2d
    #[arg(long, visible_alias = "caliper", value_name = "D", value_parser = limit, allow_hyphen_values = true)]
    max_distance: Option<Limit>,
    /// Let the mice walk one way only
    #[arg(long)]
    direction: Option<Direction>,
    /// Make the longest walk as short as possible, then the total; implies --summary
    #[arg(long)]
    minimize_longest: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Direction {
    /// To a hole at or above the mouse, or at a later time
    Up,
    /// To a hole at or below the mouse, or at an earlier time
    Down,
}

impl From<Flags> for TypedRules {
    fn from(Flags { max_distance, direction, minimize_longest }: Flags) -> Self {
        let direction = match direction {
            None => crate::Direction::Either,
            Some(Direction::Up) => crate::Direction::Up,
            Some(Direction::Down) => crate::Direction::Down,
        };
        Self { max_distance, direction, minimize_longest }
    }
}

fn limit(text: &str) -> Result<Limit, &'static str> {
    let number = Number::parse(text);
    let number = number.exact().or_else(|| Decimal::shortest(number.real()));
    let limit = number.map(Limit::Number).or_else(|| seconds(text).map(Limit::Seconds));
    limit
        .filter(|(Limit::Number(limit) | Limit::Seconds(limit))| !limit.is_negative())
        .ok_or("expected a number from 0 up, or a time such as 500ms, 15m, 1h30m, 2d or 1w")
}

/// Months and years have no fixed length, and are refused.
fn seconds(text: &str) -> Option<Decimal> {
    let span: Span = text.parse().ok()?;
    let duration = span.to_duration(SpanRelativeTo::days_are_24_hours()).ok()?;
    Decimal::parse(&format!("{}e-9", duration.as_nanos()))
}
