//! Reads the mice and the holes from their tables, and joins them into a case.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use foldhash::fast::RandomState;
use indexmap::IndexSet;
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_pcg::Pcg64Mcg;

use super::cell::header_words::Meaning;
use super::columns::treatment::Treatment;
use super::columns::{ColumnChoice, weights};
use super::layout::{Table, counted};
use super::report;
use super::settings::{AmountSettings, Files, Settings};
use super::side::TableSide;
use super::values::alignment::{self, Aligned};
use super::values::amounts::{self, Amounts};
use super::values::covariates;
use super::values::groups::Groups;
use super::values::units;
use crate::input::case::Case;
use crate::model::Instance;
use crate::model::labels::Labels;
use crate::number::OwnedRules;

/// Builds the case from one table or two. Also returns a line for each table on how it was read.
pub(super) fn assemble(
    origin: &str,
    tables: &[Table],
    settings: &Settings,
) -> Result<(Case, Vec<String>)> {
    let (first, last) = (&tables[0], &tables[tables.len() - 1]);
    let treatment = match &settings.files {
        Files::One { by, .. } => {
            Some(Treatment::new(first, by, &settings.controls).context(first.name.clone())?)
        }
        Files::Two(_) => None,
    };
    let side = |table, index: usize, amount| {
        let (flags, by) = (&settings.flags[index], treatment.as_ref());
        let choice = ColumnChoice {
            table,
            amount,
            flags,
            other_flags: by.map(|_| &settings.flags[1 - index]),
            by: by.map(|by| by.column),
            has_amount: settings.amounts.full
                || (index == 1 && settings.amounts.capacity.is_some()),
        };
        let side = |columns| {
            TableSide::new(table, flags, columns, by.map(|by| (by, index == 0)), settings)
        };
        choice.choose().and_then(side).context(table.name.clone())
    };
    let mut sides = [side(first, 0, Meaning::Count)?, side(last, 1, Meaning::Capacity)?];
    check_shared_column(&sides);
    // The solver breaks ties by the order of its entries.
    if let Some(random) = &mut settings.shuffle.map(Pcg64Mcg::seed_from_u64) {
        sides.iter_mut().for_each(|side| side.rows.shuffle(random));
    }
    let groups = Groups::new(&sides, settings);
    let Aligned { positions: values, formula, note } = alignment::read(&sides, &groups, settings)?;
    units::check_costs(&sides, values.scale);
    let mut rules = OwnedRules::default();
    sides.iter().try_for_each(|side| side.read_rules(&mut rules))?;
    let Amounts { sides: [counts, capacities], counting } =
        amounts::read(&sides, &groups, &settings.amounts, &mut rules)?;
    let AmountSettings { ratio, capacity, .. } = settings.amounts;
    if settings.amounts.has_weights() {
        weights::check_titles(&sides);
    }
    if ratio.most == 1 {
        weights::check(&sides);
    }
    let by = treatment.as_ref().map(|treatment| treatment.column);
    let covariates = settings.reads_covariates.then(|| covariates::read(&sides, by, settings));
    let (covariates, not_compared) = covariates.transpose()?.unwrap_or_default();
    let [mice_kept, holes_kept] = kept(&settings.keep, [first, last]).context(origin.to_owned())?;

    let (lines, [mice_title, holes_title]) = match &treatment {
        Some(treatment) => {
            let [mice, holes] = [true, false].map(|of_mice| treatment.values(of_mice));
            let left_out = match treatment.left_out {
                0 => String::new(),
                count => format!(", leaving out {}", counted(count, "other row")),
            };
            let split = format!(
                "by {}, {} mice ({mice}) and {} holes ({holes}){left_out}",
                first.describe(&[treatment.column]),
                sides[0].rows.len(),
                sides[1].rows.len()
            );
            let title = |values| format!("{} = {values}", first.title(treatment.column));
            let line = report::line(&sides, Some(split), &values.remarks);
            (vec![line], [mice, holes].map(title))
        }
        None => {
            let line = |at: usize| report::line(&sides[at..=at], None, &values.remarks[at..]);
            ((0..2).map(line).collect(), [first, last].map(|table| file_name(&table.name)))
        }
    };
    let repeats = (ratio.most > 1 && capacity > Some(1)).then(|| {
        "with --ratio and --capacity, a mouse takes the same hole several times if it is the nearest \
         and has room; MatchIt would give it different holes".into()
    });
    let (notes, [mouse_groups, hole_groups]) = (
        note.into_iter().chain(groups.note()).chain(repeats).chain(not_compared).collect(),
        groups.numbers,
    );
    let instance = Instance {
        mouse_counts: counts,
        counting,
        table_rules: OwnedRules { mouse_groups, hole_groups, ..rules }.into(),
        scale: values.scale,
        time_unit: units::of_distances(&sides, values.scale).map(|(size, _)| size),
        notes,
        ..Instance::new(values.numbers, capacities)
    };
    let [mice, holes] = sides;
    let mut sides =
        [mice.into_labels(mice_title, mice_kept), holes.into_labels(holes_title, holes_kept)];
    for side in sides.iter_mut().filter(|_| settings.logit) {
        side.position_title = format!("logit {}", side.position_title);
    }
    if !formula.is_empty() {
        let title = Some(&*sides[1].position_title).filter(|title| !title.is_empty());
        sides[1].position_title = format!("{}{formula}", title.unwrap_or("holes"));
    }
    let labels = Some(Box::new(Labels { sides, groups: groups.names, covariates }));
    Ok((Case { labels, ..Case::new(origin, Ok(instance)) }, lines))
}

/// Raises a doubt if a side's position column was guessed, and its table also has a column with the
/// title that the other side uses.
fn check_shared_column([mice, holes]: &[TableSide<'_>; 2]) {
    for (side, other) in [(mice, holes), (holes, mice)] {
        let (own, shared) = (side.position_title(), other.position_title());
        let has_shared =
            (0..side.table.width()).any(|at| side.table.title(at).eq_ignore_ascii_case(shared));
        if side.flags.position.value.is_none()
            && has_shared
            && !shared.is_empty()
            && !own.eq_ignore_ascii_case(shared)
        {
            side.table.doubt(format!(
                "its {own:?} is compared with the other side's {shared:?}, though both have \
                 {shared:?}; choose with --position or {}",
                side.flags.position.flag
            ));
        }
    }
}

/// The columns of each table that `--keep` names. Each name must be in at least one of the tables.
fn kept(wished: &[String], tables: [&Table; 2]) -> Result<[Vec<usize>; 2]> {
    let mut kept: [IndexSet<usize, RandomState>; 2] = Default::default();
    for name in wished.iter().collect::<IndexSet<_, RandomState>>() {
        let mut found = tables.map(|table| table.find(name));
        if found.iter().all(Vec::is_empty) {
            found = tables.map(|table| match &**name {
                "all" => (0..table.width()).collect(),
                _ => table.find_similar(name),
            });
        }
        ensure!(found.iter().any(|found| !found.is_empty()), "--keep {name} is not a column");
        kept.iter_mut().zip(found).for_each(|(kept, found)| kept.extend(found));
    }
    Ok(kept.map(Vec::from_iter))
}

fn file_name(path: &str) -> String {
    Path::new(path).file_name().map_or(path.into(), |name| name.to_string_lossy().into())
}
