//! A plan as SVG: the mice stand on one line, the holes hang from another, and curves join them.

mod scene;

use std::collections::BTreeMap;

use super::answer::Answer;
use scene::{BINS, Group, STEPS, Scene};

const LEFT: f64 = 100.0;
const LENGTH: f64 = 800.0;
const MICE_LINE: f64 = 170.0;
const HOLES_LINE: f64 = 280.0;
const TALLEST_BAR: f64 = 70.0;
const AXIS: f64 = 400.0;

/// Of a character, roughly.
const LETTER_WIDTH: f64 = 7.0;
const LONGEST_NAME: usize = 14;

const STYLE: &str = "text{font:12px sans-serif;fill:#333}.title{font-size:16px;font-weight:bold}\
    .label{text-anchor:middle}line{stroke:#999}path{fill:none;stroke:#2b6cb0;opacity:.45}\
    .mice{fill:#2b6cb0}.out{fill:#d1495b}.load{fill:#2f855a}.room{fill:#cfe8d9}";

pub(crate) fn draw(answer: &Answer<'_>) -> String {
    let scene = Scene::new(answer);
    let mut parts = vec![
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="960" height="460" viewBox="0 0 960 460">"#.to_owned(),
        format!(r##"<style>{STYLE}</style><rect width="960" height="460" fill="#fff"/>"##),
    ];
    captions(&mut parts, answer, &scene);
    let widest = scene.flows.values().copied().max().unwrap_or(1).max(3) as f64;
    for (&(from, to), &count) in &scene.flows {
        let (from, to, middle, width) = (
            x(from),
            x(to),
            (MICE_LINE + HOLES_LINE) / 2.0,
            (6.0 * count as f64 / widest).max(0.7),
        );
        parts.push(format!(r#"<path d="M{from} {MICE_LINE}C{from} {middle} {to} {middle} {to} {HOLES_LINE}" stroke-width="{width:.1}"/>"#));
    }
    // One scale for both sides. Room far beyond the largest load is cut off.
    let busiest = scene
        .mice
        .values()
        .map(|group| group.amount)
        .chain(scene.holes.values().map(|group| group.used))
        .max()
        .unwrap_or(0);
    let roomiest = scene.holes.values().map(|group| group.amount).max().unwrap_or(0);
    let full = roomiest.min(busiest.saturating_mul(3)).max(busiest).max(1);
    bars(&mut parts, &scene, &scene.mice, full, &MICE);
    bars(&mut parts, &scene, &scene.holes, full, &HOLES);
    if scene.is_binned {
        parts.push(text(
            "",
            20.0,
            450.0,
            &format!("Each bar sums 1/{BINS} of the line. A bar of full height is {full} or more."),
        ));
    }
    parts.push("</svg>\n".into());
    parts.join("\n")
}

fn captions(parts: &mut Vec<String>, answer: &Answer<'_>, scene: &Scene) {
    let mut title = format!("Total distance {}", answer.total);
    if answer.unplaced > 0 {
        title += &format!(", {} unplaced", answer.unplaced);
    }
    parts.push(text("title", 20.0, 28.0, &title));
    let keys = [
        ("mice", "mice placed"),
        ("load", "places used"),
        ("room", "places free"),
        ("out", "mice left out"),
    ];
    for ((class, meaning), left) in
        keys.into_iter().take(if answer.unplaced > 0 { 4 } else { 3 }).zip((20..).step_by(115))
    {
        parts.push(format!(r#"<rect class="{class}" x="{left}" y="40" width="10" height="10"/>"#));
        parts.push(text("", f64::from(left + 15), 49.0, meaning));
    }
    for (y, name) in [(MICE_LINE, "mice"), (HOLES_LINE, "holes"), (AXIS, "position")] {
        parts.push(format!(r#"<line x1="{LEFT}" y1="{y}" x2="{}" y2="{y}"/>"#, LEFT + LENGTH));
        parts.push(text("", 20.0, y + 4.0, name));
    }
    for (step, position, anchor) in [(0, scene.low, "start"), (STEPS, scene.high, "end")] {
        parts.push(format!(
            r#"<line x1="{0}" y1="{AXIS}" x2="{0}" y2="{1}"/>"#,
            x(step),
            AXIS + 6.0
        ));
        parts.push(format!(
            r#"<text x="{}" y="{}" text-anchor="{anchor}">{position}</text>"#,
            x(step),
            AXIS + 20.0
        ));
    }
    if scene.hidden > 0 {
        parts.push(text(
            "",
            620.0,
            450.0,
            &format!("Unused holes far outside this stretch: {}", scene.hidden),
        ));
    }
}

struct Look {
    line: f64,
    /// -1 for bars that grow upwards.
    direction: f64,
    used: &'static str,
    unused: &'static str,
}

const MICE: Look = Look { line: MICE_LINE, direction: -1.0, used: "mice", unused: "out" };
const HOLES: Look = Look { line: HOLES_LINE, direction: 1.0, used: "load", unused: "room" };

fn bars(
    parts: &mut Vec<String>,
    scene: &Scene,
    groups: &BTreeMap<u32, Group>,
    full: i64,
    look: &Look,
) {
    let height = |amount: i64| {
        if amount > 0 {
            (TALLEST_BAR * amount.min(full) as f64 / full as f64).max(1.0)
        } else {
            0.0
        }
    };
    let (width, mut labelled_to) = (if scene.is_binned { 7.0 } else { 10.0 }, 0.0);
    for (&step, group) in groups {
        let name = if group.entries > 1 {
            format!("{} +{}", shorten(&group.first_name), group.entries - 1)
        } else {
            shorten(&group.first_name)
        };
        let load = if group.amount == i64::MAX {
            format!("{}/∞", group.used)
        } else {
            format!("{}/{}", group.used, group.amount)
        };
        parts.push(format!("<g><title>{}: {load}</title>", escape(&name)));
        for (class, height) in
            [(look.unused, height(group.amount)), (look.used, height(group.used))]
        {
            let top = look.line + (look.direction * height).min(0.0);
            parts.push(format!(r#"<rect class="{class}" x="{}" y="{top:.1}" width="{width}" height="{height:.1}"/>"#, x(step) - width / 2.0));
        }
        let reach = LETTER_WIDTH * name.chars().count().max(load.len()) as f64 / 2.0;
        if !scene.is_binned && x(step) - reach >= labelled_to {
            labelled_to = x(step) + reach;
            let lines = if group.amount == 1 && look.direction < 0.0 {
                &[&name][..]
            } else {
                &[&load, &name]
            };
            for (line, offset) in lines.iter().zip([10.0, 24.0]) {
                parts.push(text(
                    "label",
                    x(step),
                    look.line + 4.0 + look.direction * (height(group.amount) + offset),
                    line,
                ));
            }
        }
        parts.push("</g>".into());
    }
}

fn x(step: u32) -> f64 {
    LEFT + LENGTH / f64::from(STEPS) * f64::from(step)
}

fn text(class: &str, x: f64, y: f64, content: &str) -> String {
    format!(r#"<text class="{class}" x="{x}" y="{y:.1}">{}</text>"#, escape(content))
}

fn shorten(name: &str) -> String {
    name.char_indices()
        .nth(LONGEST_NAME)
        .map_or_else(|| name.into(), |(end, _)| format!("{}…", &name[..end]))
}

/// For an element's content. XML has no way to write most control characters.
fn escape(text: &str) -> String {
    let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), "\u{fffd}")
}
