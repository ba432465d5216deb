//! Says why a problem with rules has no solution, and where on the line the trouble is. O(N).

use super::crowd::CrowdMembers;
use super::sides::{SidePoint, Sides};
use super::window::Window;
use crate::solver::coordinate::Coordinate;
use crate::solver::problem::{Options, Problem, Rules};
use crate::solver::solution::{Crowd, HoleCrowd, SolveError};

/// The points that have a least count or a least load, with that as their amount.
fn held_to<T: Copy>(least: &[i64], side: &[SidePoint<T>]) -> Vec<SidePoint<T>> {
    if least.is_empty() {
        return Vec::new();
    }
    let held = side.iter().map(|it| SidePoint { amount: least[it.origin as usize], ..*it });
    held.filter(|point| point.amount > 0).collect()
}

/// The crowd among `points`, which compete for `others`. `None` if there is room for all of them.
fn crowd_among<T: Coordinate>(
    points: &[SidePoint<T>],
    others: &[SidePoint<T>],
    window: Window<T>,
) -> Option<CrowdMembers> {
    let find = || CrowdMembers::find(Sides { mice: points, holes: others }, window);
    (!points.is_empty()).then(find).filter(|members| members.shortfall > 0)
}

/// Whether the least counts can be met, and the least loads too. Some largest plan then meets both
/// at once (the Mendelsohn–Dulmage theorem).
pub(super) fn meets_least_amounts<T: Coordinate>(
    rules: &Rules<'_, T>,
    sides: Sides<'_, T>,
) -> bool {
    let (Sides { mice, holes }, window) = (sides, Window::of(rules));
    crowd_among(&held_to(rules.least_counts, mice), holes, window).is_none()
        && crowd_among(&held_to(rules.least_loads, holes), mice, window.mirrored()).is_none()
}

/// The fewest mice that a plan places, if it meets the least counts and the least loads. A pair
/// can count towards both.
pub(super) fn least_placed<T: Coordinate>(rules: &Rules<'_, T>, sides: Sides<'_, T>) -> i64 {
    let mice = held_to(rules.least_counts, sides.mice);
    let beyond = crowd_among(&mice, &held_to(rules.least_loads, sides.holes), Window::of(rules));
    rules.least_loads.iter().sum::<i64>() + beyond.map_or(0, |members| members.shortfall)
}

/// The error for a problem whose least loads cannot be met, or in which some mouse that must be
/// placed cannot be.
pub(super) fn explain<T: Coordinate>(
    problem: &Problem<'_, T>,
    options: Options,
    sides: Sides<'_, T>,
) -> SolveError {
    let (rules, window) = (&problem.rules, Window::of(&problem.rules));
    let (are_least_counts, held) =
        (rules.may_leave_out(options), held_to(rules.least_counts, sides.mice));
    let mice = if are_least_counts { &held } else { sides.mice };
    let members = crowd_among(mice, sides.holes, window).unwrap_or_default();
    let (shortfall, holes) = (members.shortfall, held_to(rules.least_loads, sides.holes));
    let group = |labels: &[i32], entry: i32| labels.get(entry as usize).map(i32::to_string);
    // The roles swap here: the places that must be filled compete for the mice.
    if let Some(members) = crowd_among(&holes, sides.mice, window.mirrored()) {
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
    let crowd = worst_stretch(&members, mice, sides.holes, window);
    let (group, position) =
        (group(rules.mouse_groups, crowd.first_mouse), |it: usize| problem.mice[it].text());
    let cause = crowd.explain(shortfall, are_least_counts, position, group.as_deref());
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
