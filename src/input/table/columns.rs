//! Finds a table's header, and which columns hold the positions, the amounts and the names.

use anyhow::{Context, Result, bail, ensure};

use super::grid::{Grid, Row, SAMPLE};
use super::notation::is_number;

/// Headers that say what a column holds. One from an earlier list beats one from a later.
const POSITIONS: [&[&str]; 2] = [
    &["position", "positions", "pos", "coordinate", "coordinates", "coord"],
    &[
        "x",
        "score",
        "pscore",
        "propensity",
        "propensityscore",
        "location",
        "value",
        "time",
        "timestamp",
    ],
];
const AMOUNTS: [&[&str]; 1] = [&[
    "count",
    "counts",
    "capacity",
    "capacities",
    "cap",
    "quantity",
    "qty",
    "places",
    "slots",
    "seats",
]];
const NAMES: [&[&str]; 2] = [&["name", "names"], &["id", "label"]];

/// Words that may stand before those in a header.
const QUALIFIERS: [&str; 5] = ["mouse", "mice", "holes", "hole", "max"];

/// What statistics programs write for a missing number.
const MISSING: [&str; 9] = ["", "na", "n/a", "#n/a", "nan", "null", "none", "inf", "?"];

/// A flag that chooses a column, and its value.
#[derive(Clone, Copy)]
struct Wish<'a>(&'static str, Option<&'a str>);

pub(super) struct Wishes<'a> {
    position: Wish<'a>,
    amount: Wish<'a>,
    name: Wish<'a>,
}

impl<'a> Wishes<'a> {
    pub fn new(flags: [(&'static str, &'a Option<String>); 3]) -> Self {
        let [position, amount, name] = flags.map(|(flag, value)| Wish(flag, value.as_deref()));
        Self { position, amount, name }
    }
}

pub(super) struct Columns {
    pub position: usize,
    pub amount: Option<usize>,
    pub name: Option<usize>,
    pub width: usize,
    /// The index of the first row with data.
    pub first_row: usize,
}

impl Columns {
    pub fn find(grid: &Grid, wishes: &Wishes<'_>, note: impl Fn(String)) -> Result<Self> {
        ensure!(!grid.rows.is_empty(), "the table is empty");
        let (header, first_row) = find_header(&grid.rows, wishes.position);
        let body = &grid.rows[first_row..];
        let width = header.map_or_else(|| usual_width(body), |row| row.cells().count());
        let table = Table { header, body, width };
        let amount = table.choose(wishes.amount, &AMOUNTS, |_| true)?;
        let name = table
            .choose(wishes.name, &NAMES, |_| true)
            .or_else(|doubt| if wishes.name.1.is_some() { Err(doubt) } else { Ok(None) })?;
        let is_free = |column| ![amount, name].contains(&Some(column));
        let numbers: Vec<usize> =
            (0..width).filter(|&column| is_free(column) && table.has_number(column)).collect();
        let by_header =
            table.choose(wishes.position, &POSITIONS, |column| numbers.contains(&column))?;
        let position = match (by_header, &numbers[..]) {
            (Some(column), _) | (None, &[column]) => column,
            (None, []) => bail!("no column has numbers for the positions"),
            (None, _) => bail!(
                "the position could be in {}; choose with {} (and {})",
                table.describe(&numbers),
                wishes.position.0,
                wishes.amount.0
            ),
        };
        ensure!(
            amount != Some(position),
            "{} cannot be the position and the amount; give {} none",
            table.describe(&[position]),
            wishes.amount.0
        );

        let above = &grid.rows[..first_row];
        if let Some(row) = above.iter().find(|row| looks_like_bad_data(row, position, header)) {
            bail!("row {}: the position {:?} is not a number", row.number, row.cell(position));
        }
        if let (Some(row), true) =
            (above.last(), by_header.is_none() || (wishes.position.1.is_some() && above.len() > 1))
        {
            note(format!(
                "the data is taken to start below row {}, with the positions in {}",
                row.number,
                table.describe(&[position])
            ));
        }
        let unused: Vec<usize> =
            numbers.iter().copied().filter(|&column| column != position).collect();
        if amount.is_none() && wishes.amount.1.is_none() && !unused.is_empty() {
            note(format!(
                "each row counts as one; to take that from {}, give {}",
                table.describe(&unused),
                wishes.amount.0
            ));
        }
        let is_text = |&column: &usize| {
            column != position
                && is_free(column)
                && !numbers.contains(&column)
                && body.iter().any(|row| !row.cell(column).is_empty())
        };
        let name = name.or_else(|| (0..width).find(is_text).filter(|_| wishes.name.1.is_none()));
        Ok(Self { position, amount, name, width, first_row })
    }
}

pub(super) fn names_a_position(header: &str) -> bool {
    POSITIONS.iter().any(|known| is_one_of(header, known))
}

/// The header, if there is one, and the index of the first row with data.
fn find_header<'a>(rows: &'a [Row], Wish(_, wished): Wish<'_>) -> (Option<&'a Row>, usize) {
    let first_number = rows.iter().position(Row::has_number).unwrap_or(rows.len());
    let width = usual_width(&rows[first_number..]);
    let is_wide = |row: &Row| width < 2 || row.cells().count() > 1;
    let is_wished = |cell: &str| {
        wished.is_some_and(|wished| !is_number(wished) && wished.eq_ignore_ascii_case(cell))
    };
    let is_known = |row: &Row| {
        is_wide(row)
            && (row.cells().any(is_wished)
                || (!row.has_number() && row.cells().any(names_a_position)))
    };
    // A title may hold a year, but rows of numbers above a header are data.
    let mut numbered = 0;
    let is_near_top = |row: &&Row| {
        numbered += usize::from(row.has_number());
        numbered <= 2
    };
    let known = rows.iter().take(SAMPLE).take_while(is_near_top).position(is_known);
    let above = &rows[..first_number];
    let unknown = || {
        if width < 2 {
            first_number.checked_sub(1)
        } else {
            above.iter().position(|row| row.width() >= width)
        }
    };
    known.or_else(unknown).map_or((None, first_number), |index| (Some(&rows[index]), index + 1))
}

/// The median, so that a title or a broken row does not count.
fn usual_width(rows: &[Row]) -> usize {
    let mut widths: Vec<usize> = rows.iter().take(SAMPLE).map(Row::width).collect();
    widths.sort_unstable();
    widths.get(widths.len() / 2).copied().unwrap_or(0)
}

/// Keeps a first row with a bad position from being dropped as a title or a header.
fn looks_like_bad_data(row: &Row, position: usize, header: Option<&Row>) -> bool {
    if header.is_some_and(|header| names_a_position(header.cell(position))) {
        return false;
    }
    let cell = row.cell(position).to_lowercase();
    let is_title =
        row.width() == 1 && position > 0 && (header.is_some() || row.cells().count() == 1);
    let is_almost_number = cell
        .starts_with(|first: char| first.is_ascii_digit() || "-+.#".contains(first))
        && !cell.contains(' ');
    !is_title && (MISSING.contains(&&*cell) || is_almost_number)
}

/// Letter case, punctuation and a unit in brackets do not matter.
fn is_one_of(header: &str, known: &[&str]) -> bool {
    let plain = header
        .split(['(', '['])
        .next()
        .unwrap_or_default()
        .to_lowercase()
        .replace(|c: char| !c.is_alphanumeric(), "");
    known.contains(&QUALIFIERS.iter().find_map(|word| plain.strip_prefix(word)).unwrap_or(&plain))
}

struct Table<'a> {
    header: Option<&'a Row>,
    body: &'a [Row],
    width: usize,
}

impl Table<'_> {
    fn title(&self, column: usize) -> &str {
        self.header.map_or("", |row| row.cell(column))
    }

    fn has_number(&self, column: usize) -> bool {
        self.body.iter().any(|row| is_number(row.cell(column)))
    }

    fn matches(&self, known: &[&str]) -> impl Iterator<Item = usize> {
        (0..self.width).filter(move |&column| is_one_of(self.title(column), known))
    }

    /// The column that the user wishes for, or else the one with the best header. `fit` breaks ties.
    fn choose(
        &self,
        Wish(flag, wished): Wish<'_>,
        known: &[&[&str]],
        fit: impl Fn(usize) -> bool,
    ) -> Result<Option<usize>> {
        let all: Vec<usize> = (0..self.width).collect();
        let mut candidates = known.iter().map(|known| self.matches(known).collect::<Vec<_>>());
        let mut found = candidates.find(|found| !found.is_empty()).unwrap_or_default();
        if found.iter().any(|&column| fit(column)) {
            found.retain(|&column| fit(column));
        }
        if let Some(wished) = wished {
            found = all
                .iter()
                .copied()
                .filter(|&column| self.title(column).to_lowercase() == wished.to_lowercase())
                .collect();
            if found.is_empty() && wished != "none" {
                let number =
                    wished.parse::<usize>().ok().filter(|number| (1..=self.width).contains(number));
                found.push(
                    number.with_context(|| {
                        format!("{flag} {wished} is none of {}", self.describe(&all))
                    })? - 1,
                );
            }
        }
        ensure!(
            found.len() < 2,
            "more than one column fits: {}; choose with {flag}",
            self.describe(&found)
        );
        Ok(found.pop())
    }

    fn describe(&self, columns: &[usize]) -> String {
        let one = |&column: &usize| match self.title(column) {
            "" => format!("column {}", column + 1),
            title => format!("column {} {title:?}", column + 1),
        };
        columns.iter().map(one).collect::<Vec<_>>().join(" or ")
    }
}
