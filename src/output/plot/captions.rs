//! What explains a plot: its title, legend, axis and footnotes.

use super::scene::{BINS, Scene};
use super::svg::{LEFT, LENGTH, LETTER_WIDTH, TOP, cross, line, shorten, text};
use super::ticks;
use crate::model::labels::PositionKind;
use crate::model::{Answer, Side};
use crate::output::remarks::{summary, unit};

const LONGEST_TITLE: usize = 28;

/// `axis_line` is the y coordinate of the axis of positions, below all bands.
pub(super) fn draw(parts: &mut Vec<String>, answer: &Answer<'_>, scene: &Scene, axis_line: f64) {
    let unit = unit(answer.instance.scale);
    parts.push(text(
        "title",
        20.0,
        28.0,
        &format!("Total distance {}{unit}", answer.total.brief()),
    ));
    parts.push(text("", 20.0, 48.0, &summary(answer, true)));
    parts.push(text("rules", 20.0, 66.0, &rules(answer, scene.groups)));
    legend(parts, answer);
    axis(parts, answer, scene, axis_line);
    let notes = [
        scene.is_binned.then(|| format!("Each bar sums 1/{BINS} of the line.")),
        (scene.groups > scene.bands.len())
            .then(|| "All groups share one band, so curves of different groups may cross.".into()),
        scene
            .bars()
            .any(|bar| bar.is_boundless)
            .then(|| "Holes with ample room for all mice show only their load.".into()),
        (scene.hidden > 0)
            .then(|| format!("Unused holes far outside this stretch: {}", scene.hidden)),
    ];
    for (notes, y) in notes.into_iter().flatten().collect::<Vec<_>>().chunks(2).zip([78.0, 94.0]) {
        parts.push(text("", 20.0, axis_line + y, &notes.join(" ")));
    }
}

fn rules(answer: &Answer<'_>, groups: usize) -> String {
    let rules = answer.instance.rules_in_words(unit(answer.instance.scale), groups, answer.cost);
    format!("Rules: {}", if rules.is_empty() { "none".into() } else { rules.join("; ") })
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
        parts.push(text("side", left, 90.0, &name));
        left += advance(&name);
        for &(class, meaning) in keys {
            parts.push(format!(
                r#"<rect class="{class}" x="{left}" y="81" width="10" height="10"/>"#
            ));
            if class == "out" {
                left += 13.0;
                parts.push(cross(left + 5.0, 86.0));
            }
            parts.push(text("", left + 15.0, 90.0, meaning));
            left += 15.0 + advance(meaning);
        }
        left += 20.0;
    }
}

fn axis(parts: &mut Vec<String>, answer: &Answer<'_>, scene: &Scene, y: f64) {
    parts.push(line("", [LEFT, y], [LEFT + LENGTH, y]));
    for tick in ticks::between(scene.low, scene.high, answer.instance.scale) {
        let x = LEFT + LENGTH * tick.share;
        parts.push(line("grid", [x, TOP], [x, y]));
        parts.push(line("", [x, y], [x, y + 6.0]));
        parts.push(text("label tick", x, y + 20.0, &tick.label));
        if !tick.second_line.is_empty() {
            parts.push(text("label tick", x, y + 34.0, &tick.second_line));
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
    parts.push(text("label side", LEFT + LENGTH / 2.0, y + 54.0, &title));
}
