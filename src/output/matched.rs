//! The matched data: every row of the tables with its set and its weight, ready for a regression.
//!
//! A row without a match has no set and weight 0.

use std::io::{self, Write};

use foldhash::fast::RandomState;
use indexmap::IndexMap;

use super::members::{self, Member};
use super::sheet::Sheet;
use super::titles::UniqueTitles;
use crate::model::labels::SideLabels;
use crate::model::{Answer, Move, Value};

const OWN_COLUMNS: [&str; 4] = ["match_set", "match_side", "match_weight", "match_distance"];
const SIDE_NAMES: [&str; 2] = ["mouse", "hole"];

/// The set that a row belongs to, and its weight and distance there.
struct Membership {
    set: i64,
    weight: Value,
    distance: Value,
}

/// Writes the matched data as CSV. The answer must have its plan.
pub(crate) fn write(
    out: &mut dyn Write,
    answer: &Answer<'_>,
    sides: &[SideLabels; 2],
) -> io::Result<()> {
    let columns = input_columns(sides);
    Sheet::write_row(out, |sheet| {
        OWN_COLUMNS.into_iter().for_each(|name| sheet.cell(name));
        columns.keys().for_each(|name| sheet.text(name));
    })?;
    let print = |sheet: &mut Sheet<'_>, side: usize, entry, membership: Option<Membership>| {
        let (membership, row) = (membership.as_ref(), sides[side].row(entry));
        sheet.number(membership.map(|it| Value::Integer(it.set)), answer);
        sheet.cell(SIDE_NAMES[side]);
        sheet.number(Some(membership.map_or(Value::Integer(0), |it| it.weight)), answer);
        sheet.number(membership.map(|it| it.distance), answer);
        for column in columns.values() {
            sheet.snippet(column[side].map_or("".into(), |column| row.snippet(column)));
        }
        sheet.end_row();
    };
    let mut is_matched = sides.each_ref().map(|side| vec![false; side.rows.len()]);
    let (mut set_starts, mut last) = (Vec::new(), None);
    for (index, step) in answer.moves().enumerate() {
        (is_matched[0][step.mouse], is_matched[1][step.hole]) = (true, true);
        set_starts
            .extend(last.is_none_or(|it| !answer.are_in_one_set(&it, &step)).then_some(index));
        last = Some(step);
    }
    set_starts.push(answer.move_count());
    Sheet::write(out, set_starts.len() - 1, |sheet, sets| {
        let moves: Vec<Move> =
            answer.moves_fetched_ahead(set_starts[sets.start]..set_starts[sets.end]).collect();
        for (moves, set) in
            moves.chunk_by(|a, b| answer.are_in_one_set(a, b)).zip(sets.start as i64 + 1..)
        {
            for Member { side, entry, weight, moves } in members::of(moves) {
                let weight = if weight == 1.0 { Value::Integer(1) } else { Value::Real(weight) };
                let distance = mean_distance(answer, moves);
                print(sheet, side, entry, Some(Membership { set, weight, distance }));
            }
        }
    })?;
    for (side, is_matched) in is_matched.iter().enumerate() {
        let mut alone: Vec<usize> =
            (0..is_matched.len()).filter(|&entry| !is_matched[entry]).collect();
        alone.sort_by_key(|&entry| sides[side].rows[entry]);
        Sheet::write(out, alone.len(), |sheet, range| {
            alone[range].iter().for_each(|&entry| print(sheet, side, entry, None));
        })?;
    }
    Ok(())
}

fn mean_distance(answer: &Answer<'_>, moves: &[Move]) -> Value {
    if let [only] = moves {
        return answer.distance(only);
    }
    let placed: f64 = moves.iter().map(|step| step.count as f64).sum();
    let shares = moves.iter().map(|it| it.count as f64 / placed * answer.distance(it).as_real());
    Value::Real(shares.sum()).with_digits(15)
}

/// Each title of either table, with its column in the mice's table and in the holes' table. A title
/// gets an underscore after it if it repeats within its table or is one of `OWN_COLUMNS`.
fn input_columns(sides: &[SideLabels; 2]) -> IndexMap<String, [Option<usize>; 2], RandomState> {
    let mut columns: IndexMap<_, [Option<usize>; 2], _> = IndexMap::default();
    for (side, labels) in sides.iter().enumerate() {
        let mut unique = UniqueTitles::new(OWN_COLUMNS);
        for (column, title) in labels.titles.iter().enumerate() {
            columns.entry(unique.add(title)).or_default()[side] = Some(column);
        }
    }
    columns
}
