//! Says why a problem with rules has no solution, and where on the line the trouble is. O(N).

use super::crowd::CrowdMembers;
use super::ranks::Ranks;
use super::sides::{SidePoint, Sides};
use super::window::Window;
use crate::solver::coordinate::Coordinate;
use crate::solver::problem::{Options, Problem, Rules};
use crate::solver::solution::{Crowd, HoleCrowd, SolveError};

/// The mice that lack places. With penalties any mouse may stay out, so the crowd is empty.
pub(super) fn mouse_crowd<T>(
    rules: &Rules<'_, T>,
    ranks: &Ranks,
    sides: Sides<'_, T>,
) -> CrowdMembers {
    match rules.penalties {
        [] => CrowdMembers::from_ranks(ranks, sides.holes),
        _ => CrowdMembers::default(),
    }
}

/// If least loads cannot be met, returns the holes that have a least load, and the crowd among
/// them. Each hole's amount is its least load.
///
/// The roles swap here: the places that must be filled compete for the mice. If they can all be
/// filled, then some largest plan fills them all (the Mendelsohn–Dulmage theorem).
pub(super) fn hole_crowd<T: Coordinate>(
    rules: &Rules<'_, T>,
    Sides { mice, holes }: Sides<'_, T>,
) -> Option<(Vec<SidePoint<T>>, CrowdMembers)> {
    if rules.least_loads.is_empty() {
        return None;
    }
    let must_fill =
        |hole: &SidePoint<T>| SidePoint { amount: rules.least_load(hole.origin as usize), ..*hole };
    let mut holes: Vec<_> = holes.iter().map(must_fill).collect();
    holes.retain(|hole| hole.amount > 0);
    let members =
        CrowdMembers::find(Sides { mice: &holes, holes: mice }, Window::of(rules).mirrored());
    (members.shortfall > 0).then_some((holes, members))
}

/// The error for a problem whose least loads cannot be met, or whose mice must all be placed but
/// cannot be.
pub(super) fn explain<T: Coordinate>(
    problem: &Problem<'_, T>,
    options: Options,
    sides: Sides<'_, T>,
) -> SolveError {
    let (rules, window) = (&problem.rules, Window::of(&problem.rules));
    let members = mouse_crowd(rules, &Ranks::find(sides.mice, sides.holes, window), sides);
    let shortfall = if options.allow_partial { 0 } else { members.shortfall };
    let group = |labels: &[i32], entry: i32| labels.get(entry as usize).map(i32::to_string);
    if let Some((holes, members)) = hole_crowd(rules, sides) {
        let worst = worst_stretch(&members, &holes, sides.mice, window.mirrored());
        let crowd = HoleCrowd {
            first_hole: worst.first_mouse,
            last_hole: worst.last_mouse,
            places: worst.mice,
            mice: worst.places,
        };
        let (unfilled, group) = (members.shortfall, group(rules.hole_groups, crowd.first_hole));
        let cause = crowd.explain(unfilled, |it| problem.holes[it].text(), group.as_deref());
        return SolveError::Unfilled { unfilled, shortfall, crowd, cause };
    }
    let crowd = worst_stretch(&members, sides.mice, sides.holes, window);
    let group = group(rules.mouse_groups, crowd.first_mouse);
    let cause = crowd.explain(shortfall, |it| problem.mice[it].text(), group.as_deref());
    SolveError::Crowded { shortfall, crowd, cause }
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
