//! What explains a plot: its title, legend, axis and footnotes.

use super::scene::{BINS, Scene};
use super::svg::{
    AXIS, HOLES_LINE, LEFT, LENGTH, LETTER_WIDTH, MICE_LINE, cross, line, shorten, text,
};
use super::ticks;
use crate::model::labels::PositionKind;
use crate::model::{Answer, Side};
use crate::output::remarks::{summary, unit};

const LONGEST_TITLE: usize = 28;

/// `full` is the amount of a bar of full height.
pub(super) fn draw(parts: &mut Vec<String>, answer: &Answer<'_>, scene: &Scene, full: i64) {
    let unit = unit(answer.instance.scale);
    parts.push(text("title", 20.0, 28.0, &format!("Total distance {}{unit}", answer.total)));
    parts.push(text("", 20.0, 48.0, &summary(answer)));
    legend(parts, answer);
    axis(parts, answer, scene);
    let mut notes = Vec::new();
    if scene.is_binned {
        notes.push(format!(
            "Each bar sums 1/{BINS} of the line. A bar of full height is {full} or more."
        ));
    }
    if scene.hidden > 0 {
        notes.push(format!("Unused holes far outside this stretch: {}", scene.hidden));
    }
    parts.push(text("", 20.0, 500.0, &notes.join(" ")));
}

fn legend(parts: &mut Vec<String>, answer: &Answer<'_>) {
    let name = |side: &Side<'_>, role: &str| match side.labels {
        Some(labels) => format!("{} ({role}):", shorten(&labels.title, LONGEST_TITLE)),
        None => format!("{role}:"),
    };
    let mice_keys = [("mice", "placed"), ("out", "not placed")];
    let mice_keys = &mice_keys[..if answer.unplaced > 0 { 2 } else { 1 }];
    let holes_keys = [("load", "places used"), ("room", "places free")];
    let mut left = 20.0;
    let advance = |words: &str| LETTER_WIDTH * words.chars().count() as f64 + 8.0;
    for (name, keys) in
        [(name(&answer.mice, "mice"), mice_keys), (name(&answer.holes, "holes"), &holes_keys)]
    {
        parts.push(text("side", left, 72.0, &name));
        left += advance(&name);
        for &(class, meaning) in keys {
            parts.push(format!(
                r#"<rect class="{class}" x="{left}" y="63" width="10" height="10"/>"#
            ));
            if class == "out" {
                left += 13.0;
                parts.push(cross(left + 5.0, 68.0));
            }
            parts.push(text("", left + 15.0, 72.0, meaning));
            left += 15.0 + advance(meaning);
        }
        left += 20.0;
    }
}

fn axis(parts: &mut Vec<String>, answer: &Answer<'_>, scene: &Scene) {
    for (y, name) in [(MICE_LINE, "mice"), (HOLES_LINE, "holes"), (AXIS, "")] {
        parts.push(line("", [LEFT, y], [LEFT + LENGTH, y]));
        parts.push(text("", 20.0, y + 4.0, name));
    }
    for tick in ticks::between(scene.low, scene.high, answer.instance.scale) {
        let x = LEFT + LENGTH * tick.share;
        parts.push(line("grid", [x, 95.0], [x, AXIS]));
        parts.push(line("", [x, AXIS], [x, AXIS + 6.0]));
        parts.push(text("label tick", x, AXIS + 20.0, &tick.label));
        if !tick.second_line.is_empty() {
            parts.push(text("label tick", x, AXIS + 34.0, &tick.second_line));
        }
    }
    let labels = [answer.mice.labels, answer.holes.labels].into_iter().flatten();
    let mut titles: Vec<_> =
        labels.map(|side| shorten(&side.position_title, LONGEST_TITLE)).collect();
    titles.retain(|title| !title.is_empty());
    titles.dedup();
    let title = if titles.is_empty() { "position".into() } else { titles.join(" / ") };
    let is_zoned = answer.instance.scale.is_some_and(|scale| scale.kind == PositionKind::Zoned);
    let title = if is_zoned { format!("{title} (UTC)") } else { title };
    parts.push(text("label side", LEFT + LENGTH / 2.0, AXIS + 54.0, &title));
}
