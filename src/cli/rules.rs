//! The flags that set rules.

use crate::input::rules::Rules;
use crate::text::{Decimal, Number};

#[derive(clap::Args)]
#[command(next_help_heading = "Rules")]
#[group(id = "rules")]
pub(super) struct Flags {
    /// Let no mouse walk farther; a walk of just this length is allowed
    #[arg(long, visible_alias = "caliper", value_name = "D", value_parser = limit, allow_hyphen_values = true)]
    max_distance: Option<Decimal>,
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

impl From<Flags> for Rules {
    fn from(Flags { max_distance, direction, minimize_longest }: Flags) -> Self {
        let direction = match direction {
            None => crate::Direction::Either,
            Some(Direction::Up) => crate::Direction::Up,
            Some(Direction::Down) => crate::Direction::Down,
        };
        Self { max_distance, direction, minimize_longest }
    }
}

fn limit(text: &str) -> Result<Decimal, &'static str> {
    let number = Number::parse(text);
    let limit = number.exact().or_else(|| Decimal::shortest(number.real()));
    limit.filter(|limit| !limit.is_negative()).ok_or("expected a number from 0 up")
}
