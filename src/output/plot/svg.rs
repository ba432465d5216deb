//! The page's measures, and SVG elements with their text escaped.

pub(super) const LEFT: f64 = 100.0;
pub(super) const LENGTH: f64 = 800.0;

/// The captions stand above this line, and the bands below it.
pub(super) const TOP: f64 = 110.0;

/// Room for the labels of the tallest bar.
const LABELS: f64 = 35.0;

/// The y coordinates of one band and of its lines of mice and holes, and its greatest bar height.
#[derive(Clone, Copy)]
pub(super) struct BandLayout {
    pub top: f64,
    pub mice: f64,
    pub holes: f64,
    pub bottom: f64,
    pub tallest_bar: f64,
}

impl BandLayout {
    /// If there are several bands, each is less tall than a single band would be.
    pub fn new(index: usize, bands: usize) -> Self {
        let (tallest_bar, gap) = if bands == 1 { (70.0, 110.0) } else { (45.0, 60.0) };
        let side = tallest_bar + LABELS;
        let top = TOP + index as f64 * (2.0 * side + gap);
        Self {
            top,
            mice: top + side,
            holes: top + side + gap,
            bottom: top + 2.0 * side + gap,
            tallest_bar,
        }
    }
}

/// The rough width of a character.
pub(super) const LETTER_WIDTH: f64 = 7.0;

pub(super) fn text(class: &str, x: f64, y: f64, content: &str) -> String {
    format!(r#"<text class="{class}" x="{x:.1}" y="{y:.1}">{}</text>"#, escape(content))
}

pub(super) fn line(class: &str, [x1, y1]: [f64; 2], [x2, y2]: [f64; 2]) -> String {
    format!(r#"<line class="{class}" x1="{x1:.1}" y1="{y1}" x2="{x2:.1}" y2="{y2}"/>"#)
}

/// The sign of mice that are not placed.
pub(super) fn cross(x: f64, y: f64) -> String {
    let points = [(-3.0, -3.0), (3.0, 3.0), (0.0, 0.0), (-3.0, 3.0), (3.0, -3.0)];
    let points = points.map(|(right, down)| format!("{:.1},{:.1}", x + right, y + down));
    format!(r#"<polyline class="cross" points="{}"/>"#, points.join(" "))
}

pub(super) fn shorten(name: &str, most: usize) -> String {
    name.char_indices()
        .nth(most)
        .map_or_else(|| name.into(), |(end, _)| format!("{}…", &name[..end]))
}

/// Escapes text for an element's content. Control characters are replaced, since XML has no way to
/// write most of them.
pub(super) fn escape(text: &str) -> String {
    let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), "\u{fffd}")
}
