//! Says why a problem with rules has no solution, and where on the line the trouble is. O(N).

use super::crowd::CrowdMembers;
use super::sides::{SidePoint, Sides};
use super::window::Window;
use crate::solver::coordinate::Coordinate;
use crate::solver::problem::{Options, Problem};
use crate::solver::solution::{Crowd, HoleCrowd, SolveError};

/// The error, if least loads cannot be met or mice may not stay out. `members` is the mice's crowd.
pub(super) fn find<T: Coordinate>(
    problem: &Problem<'_, T>,
    options: Options,
    Sides { mice, holes }: &Sides<T>,
    window: Window<T>,
    members: &CrowdMembers,
) -> Option<SolveError> {
    let rules = &problem.rules;
    let shortfall = if options.allow_partial { 0 } else { members.shortfall };
    let group = |labels: &[i32], entry: i32| labels.get(entry as usize).map(i32::to_string);
    if !rules.least_loads.is_empty() {
        // The roles swap: the places that must be filled compete for the mice. If they all can be,
        // then some largest plan fills them all (the Mendelsohn–Dulmage theorem).
        let must_fill = |hole: &SidePoint<T>| SidePoint {
            amount: rules.least_load(hole.origin as usize),
            ..*hole
        };
        let mut holes: Vec<_> = holes.iter().map(must_fill).collect();
        holes.retain(|hole| hole.amount > 0);
        let members = CrowdMembers::find(&holes, mice, window.mirrored());
        if let unfilled @ 1.. = members.shortfall {
            let worst = worst_stretch(&members, &holes, mice, window.mirrored());
            let crowd = HoleCrowd {
                first_hole: worst.first_mouse,
                last_hole: worst.last_mouse,
                places: worst.mice,
                mice: worst.places,
            };
            let group = group(rules.hole_groups, crowd.first_hole);
            let cause = crowd.explain(unfilled, |it| problem.holes[it].text(), group.as_deref());
            return Some(SolveError::Unfilled { unfilled, shortfall, crowd, cause });
        }
    }
    (shortfall > 0).then(|| {
        let crowd = worst_stretch(members, mice, holes, window);
        let group = group(rules.mouse_groups, crowd.first_mouse);
        let cause = crowd.explain(shortfall, |it| problem.mice[it].text(), group.as_deref());
        SolveError::Crowded { shortfall, crowd, cause }
    })
}

/// The run of neighbouring members that lacks the most places.
fn worst_stretch<T: Coordinate>(
    members: &CrowdMembers,
    mice: &[SidePoint<T>],
    holes: &[SidePoint<T>],
    window: Window<T>,
) -> Crowd {
    let (mut worst, mut stretch) = (Crowd::default(), Crowd::default());
    let (mut next_hole, mut previous) = (0, None::<usize>);
    for (index, mouse) in mice.iter().enumerate().filter(|&(index, _)| members.mice[index]) {
        let shares_a_hole = next_hole > 0 && !window.is_behind(mouse, &holes[next_hole - 1]);
        let mut new_places = 0;
        while let Some(hole) = holes.get(next_hole).filter(|hole| !window.is_ahead(mouse, hole)) {
            new_places += if window.is_behind(mouse, hole) { 0 } else { hole.amount };
            next_hole += 1;
        }
        let is_neighbour = |left: usize| left + 1 == index && mice[left].group == mouse.group;
        let are_stranded = stretch.places == 0 && new_places == 0;
        if !(previous.is_some_and(is_neighbour) && (shares_a_hole || are_stranded)) {
            stretch = Crowd { first_mouse: mouse.origin as i32, ..Crowd::default() };
        }
        stretch.last_mouse = mouse.origin as i32;
        stretch.mice += mouse.amount;
        stretch.places += new_places;
        if stretch.mice - stretch.places > worst.mice - worst.places {
            worst = stretch;
        }
        previous = Some(index);
    }
    worst
}
