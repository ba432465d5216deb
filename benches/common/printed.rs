//! What `mousehole solve` has printed, boiled down so that two builds can be compared.

use std::hash::{DefaultHasher, Hash};
use std::io::BufRead;

#[derive(Default)]
pub struct Printed {
    /// The hash of all lines.
    pub hash: DefaultHasher,
    pub figures: Figures,
}

/// What all optimal answers have in common, whichever of several equally good plans they choose.
#[derive(Debug, Default, PartialEq)]
pub struct Figures {
    /// Each case's total, and how many of its mice stay out.
    totals: Vec<String>,
    /// How many mice the plans' rows place, and how many they leave out.
    placed: i64,
    left_out: i64,
    /// The sum of the distances in the plans' rows, in billionths.
    walked: i128,
}

impl Printed {
    /// Reads text, or CSV in which no cell is quoted.
    pub fn read(output: impl BufRead) -> Self {
        let (mut printed, mut header) = (Self::default(), Vec::new());
        for line in output.lines().map(Result::unwrap) {
            line.hash(&mut printed.hash);
            if line.starts_with("case,") {
                header = line.split(',').map(String::from).collect();
            } else if header.is_empty() {
                printed.figures.add_line(line);
            } else {
                printed.figures.add_row(&header, &line);
            }
        }
        printed
    }
}

impl Figures {
    /// Each entry of the benchmark's text is one mouse.
    fn add_line(&mut self, line: String) {
        match line.split_ascii_whitespace().collect::<Vec<_>>()[..] {
            ["mouse", _, "at", from, "->", "hole", _, "at", to] => {
                self.place(1, (billionths(from) - billionths(to)).abs());
            }
            ["mouse", _, "at", _, "stays", "out"] => self.left_out += 1,
            _ => self.totals.push(line),
        }
    }

    fn add_row(&mut self, header: &[String], row: &str) {
        let cell = |name| header.iter().zip(row.split(',')).find(|it| it.0 == name).unwrap().1;
        let total = ["case", "total_distance", "unplaced", "error"].map(cell).join(",");
        if self.totals.last() != Some(&total) {
            self.totals.push(total);
        }
        match (cell("count").parse().unwrap(), cell("distance")) {
            (count, "") => self.left_out += count,
            (count, distance) => self.place(count, billionths(distance)),
        }
    }

    fn place(&mut self, count: i64, distance: i128) {
        self.placed += count;
        self.walked += i128::from(count) * distance;
    }
}

fn billionths(number: &str) -> i128 {
    let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
    assert!(fraction.len() <= 9, "{number} has too many decimals");
    format!("{whole}{fraction:0<9}").parse().unwrap()
}
