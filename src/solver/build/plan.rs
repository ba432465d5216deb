//! Collects who goes where from a problem's sections, in the caller's order.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use crate::solver::cpu;
use crate::solver::problem::Problem;
use crate::solver::solution::Plan;
use crate::threads;

/// `count` mice go from an entry to a hole. Both are given by their indices in the problem.
#[derive(Clone, Copy, Default)]
pub(crate) struct PlanRow {
    pub mouse: u32,
    pub hole: u32,
    pub count: i64,
}

/// A plan in the making. Several threads can add to it at once, since each entry belongs to one
/// section.
pub(crate) enum PlanBuilder {
    /// Each entry is a single mouse. Its slot holds 1 plus the index of its hole, or 0 if it stays
    /// out.
    Single(Vec<AtomicU32>),
    Counted {
        mouse_entries: usize,
        sections: Mutex<Vec<Vec<PlanRow>>>,
    },
}

impl PlanBuilder {
    pub fn new<T>(problem: &Problem<'_, T>) -> Self {
        match problem.mouse_counts {
            [] => Self::Single(cpu::defaults(problem.mice.len())),
            counts => Self::Counted { mouse_entries: counts.len(), sections: Mutex::default() },
        }
    }

    /// No row may have a count of 0, and no pair of a mouse entry and a hole may be added twice.
    pub fn add(&self, rows: impl Iterator<Item = PlanRow>) {
        match self {
            Self::Single(holes) => {
                let holes = &holes[..];
                rows.for_each(|row| holes[row.mouse as usize].store(row.hole + 1, Relaxed));
            }
            Self::Counted { sections, .. } => {
                let rows = rows.collect();
                sections.lock().expect("nothing panics under this lock").push(rows);
            }
        }
    }

    pub fn finish(self, unplaced: i64) -> Plan {
        match self {
            Self::Single(holes) => of_single_mice(holes, unplaced as usize),
            Self::Counted { mouse_entries, sections } => {
                of_rows(sections.into_inner().expect("no section has panicked"), mouse_entries)
            }
        }
    }
}

fn of_single_mice(holes: Vec<AtomicU32>, unplaced: usize) -> Plan {
    let placed = holes.len() - unplaced;
    let pairs = || {
        let mut holes: Vec<_> = holes.into_iter().map(|it| it.into_inner() as i32 - 1).collect();
        if unplaced == 0 {
            return ((0..placed as i32).collect(), holes);
        }
        // Every mouse is written, but only one with a hole advances, which spares a branch.
        let (mut mice, mut len) = (vec![0; placed + 1], 0);
        for mouse in 0..holes.len() {
            let hole = holes[mouse];
            (mice[len], holes[len]) = (mouse as i32, hole);
            len += usize::from(hole >= 0);
        }
        mice.truncate(placed);
        holes.truncate(placed);
        (mice, holes)
    };
    let ((mice, holes), counts) = threads::join(placed, pairs, || vec![1; placed]);
    Plan { mice, holes, counts }
}

fn of_rows(sections: Vec<Vec<PlanRow>>, mouse_entries: usize) -> Plan {
    // A counting sort by mouse.
    let mut starts = vec![0u32; mouse_entries];
    sections.iter().flatten().for_each(|row| starts[row.mouse as usize] += 1);
    let mut row_count = 0;
    for start in &mut starts {
        row_count += std::mem::replace(start, row_count);
    }
    let mut rows = vec![PlanRow::default(); row_count as usize];
    for row in sections.into_iter().flatten() {
        let next = &mut starts[row.mouse as usize];
        rows[*next as usize] = row;
        *next += 1;
    }
    drop(starts);
    for one_mouse in rows.chunk_by_mut(|a, b| a.mouse == b.mouse) {
        one_mouse.sort_unstable_by_key(|row| row.hole);
    }
    Plan {
        mice: rows.iter().map(|row| row.mouse as i32).collect(),
        holes: rows.iter().map(|row| row.hole as i32).collect(),
        counts: rows.iter().map(|row| row.count).collect(),
    }
}
