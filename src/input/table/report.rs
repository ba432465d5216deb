//! The line on standard error that says how a table was read.

use super::layout::{counted, list};
use super::side::TableSide;

/// All `sides` come from one table. If there are two, `split` says how their rows were told apart.
pub(super) fn line(
    sides: &[TableSide<'_>],
    split: Option<String>,
    remarks: &[Option<String>],
) -> String {
    let table = sides[0].table;
    let read = match sides.iter().map(|side| side.rows.len()).sum() {
        0 => "read no rows".into(),
        rows => format!("read {}", counted(rows, "row")),
    };
    let mut parts: Vec<String> = [read].into_iter().chain(split).collect();
    let mut uses: Vec<String> =
        sides.iter().zip(remarks).map(|(side, remark)| uses(side, remark)).collect();
    uses.dedup();
    match &uses[..] {
        [mice, holes] => parts.extend([format!("mice: {mice}"), format!("holes: {holes}")]),
        _ => parts.extend(uses),
    }
    parts.extend(table.remarks());
    let mut skipped: Vec<u32> = sides.iter().flat_map(|side| side.skipped.clone()).collect();
    skipped.sort_unstable();
    if !skipped.is_empty() {
        let which =
            list(skipped.iter().map(|&at| table.grid.row(at as usize).number().to_string()), ", ");
        parts.push(format!(
            "skipped {} with a missing cell: {which}",
            counted(skipped.len(), "row")
        ));
    }
    format!("{}: {}", table.name, parts.join("; "))
}

fn uses(side: &TableSide<'_>, remark: &Option<String>) -> String {
    let TableSide { table, columns, flags, .. } = side;
    let all = |columns: &mut dyn Iterator<Item = usize>| {
        list(columns.map(|column| table.describe(&[column])), " and ")
    };
    let mut position = format!("position from {}", all(&mut columns.position.columns()));
    position.extend(remark.iter().map(|remark| format!(" {remark}")));
    let amount = flags.amount.flag.rsplit('-').next().zip(columns.amount);
    let rules = columns.rules.iter().map(|&(rule, column)| (rule.name, column));
    let mut uses = vec![position];
    for (job, column) in amount.into_iter().chain(rules).chain(Some("name").zip(columns.name)) {
        uses.push(format!("{job} from {}", table.describe(&[column])));
    }
    if !columns.groups.is_empty() {
        uses.push(format!("group from {}", all(&mut columns.groups.iter().copied())));
    }
    if !columns.spare.is_empty() {
        let (spare, flag) = (table.describe(&columns.spare), &flags.amount.flag);
        uses.push(format!("each row counts as one (to take that from {spare}, give {flag})"));
    }
    uses.join(", ")
}
