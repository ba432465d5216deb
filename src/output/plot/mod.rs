//! Draws a plan as SVG.
//!
//! 1. `scene.rs` gathers the entries into bars, and the moves into flows (`Scene`).
//! 2. `captions.rs` draws the title, legend, axis and footnotes. `ticks.rs` chooses each `Tick`.
//! 3. This file draws the bars and curves of each `Band`.
//! 4. `svg.rs` gives stages 2 and 3 the page's measures (`BandLayout`), and writes their text and
//!    lines.
//!
//! In a *band*, the mice stand on one line, the holes hang from another, and curves join them. If
//! there are only a few groups, each gets its own band.

mod captions;
mod scene;
mod svg;
mod ticks;

use std::collections::BTreeMap;

use crate::model::Answer;
use scene::{Band, Bar, STEPS, Scene};
use svg::{BandLayout, LEFT, LENGTH, LETTER_WIDTH, cross, escape, line, shorten, text};

const LONGEST_NAME: usize = 14;

const STYLE: &str = "text{font:12px sans-serif;fill:#333}.title{font-size:16px;font-weight:bold}\
    .label{text-anchor:middle}.count{text-anchor:end}.side,.band{font-weight:bold}line{stroke:#999}.grid{stroke:#eee}\
    .cross{fill:none;stroke:#d1495b;stroke-width:1.5}path{fill:none;stroke:#2b6cb0;opacity:.45}\
    .mice{fill:#2b6cb0}.out{fill:#d1495b}.load{fill:#2f855a}.room{fill:#cfe8d9}";

pub(crate) fn draw(answer: &Answer<'_>) -> String {
    let scene = Scene::new(answer);
    let layout = |index| BandLayout::new(index, scene.bands.len());
    let bottom = layout(scene.bands.len() - 1).bottom;
    let height = bottom + 110.0;
    let mut parts = vec![
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="960" height="{height}" viewBox="0 0 960 {height}">"#
        ),
        format!(r##"<style>{STYLE}</style><rect width="960" height="{height}" fill="#fff"/>"##),
    ];
    captions::draw(&mut parts, answer, &scene, bottom + 5.0);
    let full = round_up(scene.bars().map(Bar::height).max().unwrap_or(1));
    for (index, band) in scene.bands.iter().enumerate() {
        draw_band(&mut parts, &scene, band, layout(index), full);
    }
    parts.push("</svg>\n".into());
    parts.join("\n")
}

/// The next number at or above `count` that has one or two significant digits.
fn round_up(count: i64) -> i64 {
    let unit = 10i64.pow(count.max(10).ilog10() - 1);
    ((count.max(1) - 1) / unit + 1).saturating_mul(unit)
}

/// `full` is the count at the end of the count axis, which is the same in all bands.
fn draw_band(parts: &mut Vec<String>, scene: &Scene, band: &Band, layout: BandLayout, full: i64) {
    let BandLayout { top, mice, holes, tallest_bar, .. } = layout;
    if let Some(group) = &band.group {
        parts.push(line("", [20.0, top], [LEFT + LENGTH, top]));
        parts.push(text("band", 20.0, top + 16.0, &format!("Group {}", shorten(group, 60))));
    }
    let flows = scene.bands.iter().flat_map(|band| band.flows.values());
    let (widest, middle) = (flows.copied().fold(3, i64::max) as f64, (mice + holes) / 2.0);
    for (&(from, to), &count) in &band.flows {
        let (from, to, width) = (x(from), x(to), (6.0 * count as f64 / widest).max(0.7));
        parts.push(format!(r#"<path d="M{from} {mice}C{from} {middle} {to} {middle} {to} {holes}" stroke-width="{width:.1}"/>"#));
    }
    let styles = [
        SideStyle {
            name: "mice",
            line: mice,
            direction: -1.0,
            tallest_bar,
            used: "mice",
            unused: "out",
        },
        SideStyle {
            name: "holes",
            line: holes,
            direction: 1.0,
            tallest_bar,
            used: "load",
            unused: "room",
        },
    ];
    for (bars, style) in [&band.mice, &band.holes].into_iter().zip(&styles) {
        draw_count_axis(parts, scene, full, style);
        draw_bars(parts, scene, bars, full, style);
    }
    let short = band.mice.iter().filter(|(_, bar)| bar.used < bar.amount);
    parts.extend(short.map(|(&step, _)| cross(x(step), mice + 7.0)));
}

/// How one side of a band is drawn.
struct SideStyle {
    name: &'static str,
    line: f64,
    /// -1 for bars that grow upwards.
    direction: f64,
    tallest_bar: f64,
    used: &'static str,
    unused: &'static str,
}

fn draw_count_axis(parts: &mut Vec<String>, scene: &Scene, full: i64, style: &SideStyle) {
    let (left, length) = (LEFT - 30.0, style.direction * style.tallest_bar);
    parts.push(line("", [left, style.line], [LEFT + LENGTH, style.line]));
    parts.push(line("", [left, style.line], [left, style.line + length]));
    parts.push(text("", 20.0, style.line - style.direction * 16.0 + 4.0, style.name));
    for count in [0, full].into_iter().chain((full % 2 == 0).then_some(full / 2)) {
        let y = style.line + length * count as f64 / full as f64;
        let label = match scene.amount(count) {
            amount if amount.as_real() < 1e6 => amount.to_string(),
            amount => format!("{:.1e}", amount.as_real()),
        };
        parts.push(line("", [left - 4.0, y], [left, y]));
        parts.push(text("count", left - 7.0, y + 4.0, &label));
    }
}

fn draw_bars(
    parts: &mut Vec<String>,
    scene: &Scene,
    bars: &BTreeMap<u32, Bar>,
    full: i64,
    style: &SideStyle,
) {
    let height = |amount: i64| {
        if amount > 0 { (style.tallest_bar * amount as f64 / full as f64).max(1.0) } else { 0.0 }
    };
    let (width, mut labelled_to) = (if scene.is_binned { 7.0 } else { 10.0 }, 0.0);
    for (&step, bar) in bars {
        let mut name = shorten(&bar.first_name, LONGEST_NAME);
        if bar.entries > 1 {
            name += &format!(" +{}", bar.entries - 1);
        }
        let load = if bar.amount == i64::MAX {
            format!("{}/∞", scene.amount(bar.used))
        } else {
            format!("{}/{}", scene.amount(bar.used), scene.amount(bar.amount))
        };
        parts.push(format!("<g><title>{}: {load}</title>", escape(&name)));
        for (class, height) in
            [(style.unused, height(bar.height())), (style.used, height(bar.used))]
        {
            let top = style.line + (style.direction * height).min(0.0);
            parts.push(format!(r#"<rect class="{class}" x="{}" y="{top:.1}" width="{width}" height="{height:.1}"/>"#, x(step) - width / 2.0));
        }
        let half_width = LETTER_WIDTH * name.chars().count().max(load.len()) as f64 / 2.0;
        if !scene.is_binned && x(step) - half_width >= labelled_to {
            labelled_to = x(step) + half_width;
            let lines = if scene.amount(bar.amount).as_real() == 1.0 && style.direction < 0.0 {
                &[&name][..]
            } else {
                &[&load, &name]
            };
            for (line, offset) in lines.iter().zip([10.0, 24.0]) {
                parts.push(text(
                    "label",
                    x(step),
                    style.line + 4.0 + style.direction * (height(bar.height()) + offset),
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
