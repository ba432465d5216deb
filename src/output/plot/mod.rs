//! A plan as SVG: the mice stand on one line, the holes hang from another, and curves join them.

mod captions;
mod scene;
mod svg;
mod ticks;

use std::collections::BTreeMap;

use crate::model::Answer;
use scene::{Bar, STEPS, Scene};
use svg::{HOLES_LINE, LEFT, LENGTH, LETTER_WIDTH, MICE_LINE, cross, escape, shorten, text};

const TALLEST_BAR: f64 = 70.0;
const LONGEST_NAME: usize = 14;

const STYLE: &str = "text{font:12px sans-serif;fill:#333}.title{font-size:16px;font-weight:bold}\
    .label{text-anchor:middle}.side{font-weight:bold}line{stroke:#999}.grid{stroke:#eee}\
    .cross{fill:none;stroke:#d1495b;stroke-width:1.5}path{fill:none;stroke:#2b6cb0;opacity:.45}\
    .mice{fill:#2b6cb0}.out{fill:#d1495b}.load{fill:#2f855a}.room{fill:#cfe8d9}";

pub(crate) fn draw(answer: &Answer<'_>) -> String {
    let scene = Scene::new(answer);
    let mut parts = vec![
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="960" height="515" viewBox="0 0 960 515">"#.to_owned(),
        format!(r##"<style>{STYLE}</style><rect width="960" height="515" fill="#fff"/>"##),
    ];
    let full = full_height(&scene);
    captions::draw(&mut parts, answer, &scene, full);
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
    draw_bars(&mut parts, &scene, &scene.mice, full, &MICE);
    draw_bars(&mut parts, &scene, &scene.holes, full, &HOLES);
    let short = scene.mice.iter().filter(|(_, bar)| bar.used < bar.amount);
    parts.extend(short.map(|(&step, _)| cross(x(step), MICE_LINE + 7.0)));
    parts.push("</svg>\n".into());
    parts.join("\n")
}

/// The amount of the tallest bar on either side. Room far beyond the largest load is cut off.
fn full_height(scene: &Scene) -> i64 {
    let mice = scene.mice.values().map(|bar| bar.amount);
    let busiest = mice.chain(scene.holes.values().map(|bar| bar.used)).max().unwrap_or(0);
    let roomiest = scene.holes.values().map(|bar| bar.amount).max().unwrap_or(0);
    roomiest.min(busiest.saturating_mul(3)).max(busiest).max(1)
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

fn draw_bars(
    parts: &mut Vec<String>,
    scene: &Scene,
    bars: &BTreeMap<u32, Bar>,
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
    for (&step, bar) in bars {
        let mut name = shorten(&bar.first_name, LONGEST_NAME);
        if bar.entries > 1 {
            name += &format!(" +{}", bar.entries - 1);
        }
        let load = if bar.amount == i64::MAX {
            format!("{}/∞", bar.used)
        } else {
            format!("{}/{}", bar.used, bar.amount)
        };
        parts.push(format!("<g><title>{}: {load}</title>", escape(&name)));
        for (class, height) in [(look.unused, height(bar.amount)), (look.used, height(bar.used))] {
            let top = look.line + (look.direction * height).min(0.0);
            parts.push(format!(r#"<rect class="{class}" x="{}" y="{top:.1}" width="{width}" height="{height:.1}"/>"#, x(step) - width / 2.0));
        }
        let reach = LETTER_WIDTH * name.chars().count().max(load.len()) as f64 / 2.0;
        if !scene.is_binned && x(step) - reach >= labelled_to {
            labelled_to = x(step) + reach;
            let lines = if bar.amount == 1 && look.direction < 0.0 {
                &[&name][..]
            } else {
                &[&load, &name]
            };
            for (line, offset) in lines.iter().zip([10.0, 24.0]) {
                parts.push(text(
                    "label",
                    x(step),
                    look.line + 4.0 + look.direction * (height(bar.amount) + offset),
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
