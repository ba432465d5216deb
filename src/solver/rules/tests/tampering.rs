//! The verifier passes an answer only if it is optimal, whatever has been done to it.

use std::collections::HashSet;

use super::cases::*;
use super::{served, total};
use crate::VerifyError::*;
use crate::solver::tests::everything;
use crate::{Problem, Solution, VerifyError, solve, verify};

#[test]
fn an_answer_passes_only_if_it_is_optimal_under_the_rules_asked_for() {
    let mut refusals = HashSet::new();
    for case in ruled_cases() {
        let (problem, rules) = (case.problem(), case.problem().rules);
        let figures = |it: &Solution<i64>| {
            let longest = it.longest_distance.filter(|_| rules.minimize_longest);
            let unplaced = rules.penalties.is_empty().then_some(it.unplaced);
            (total(it), unplaced, longest, served(it).filter(|_| rules.one_each_first))
        };
        // The answer is for a problem with one rule more or less, or with other costs.
        let mut other = case.clone();
        match (case.seed % u64::from(RULE_COUNT + 1)) as u32 {
            RULE_COUNT => {
                other.max_placed += case.seed as i64 % 2;
                [&mut other.hole_costs, &mut other.penalties].iter_mut().for_each(|it| it.reverse())
            }
            rule => other.chosen ^= 1 << rule,
        }
        if !is_supported(other.chosen) {
            continue;
        }
        let Ok(mut answer) = solve(&other.problem(), everything()) else { continue };
        answer.total_cost = cost_of_plan(&problem, &answer).filter(|_| rules.has_total_cost());
        match (verify(&problem, &answer), solve(&problem, everything().certificate(false))) {
            (Ok(()), right) => {
                assert_eq!(Ok(figures(&answer)), right.map(|it| figures(&it)), "{problem:?}")
            }
            (Err(refusal), _) => drop(refusals.insert(std::mem::discriminant(&refusal))),
        }
    }
    assert!(refusals.len() >= 10, "{}", refusals.len());
}

fn cost_of_plan(problem: &Problem<'_, i64>, solution: &Solution<i64>) -> Option<i64> {
    let (plan, rules) = (solution.plan.as_ref()?, &problem.rules);
    let penalty = |mouse: usize| i128::from(rules.penalty(mouse).unwrap_or(0));
    let all_out =
        (0..problem.mice.len()).map(|it| penalty(it) * i128::from(problem.mouse_count(it)));
    let rows = (0..plan.mice.len()).map(|row| {
        let (mouse, hole) = (plan.mice[row] as usize, plan.holes[row] as usize);
        let cost = pair_cost(problem, mouse, hole);
        (cost - penalty(mouse)) * i128::from(plan.counts[row])
    });
    all_out.chain(rows).sum::<i128>().try_into().ok()
}

fn pair_cost(problem: &Problem<'_, i64>, mouse: usize, hole: usize) -> i128 {
    let walk = i128::from(problem.mice[mouse].abs_diff(problem.holes[hole]));
    walk.pow(1 + u32::from(problem.rules.squared)) + i128::from(problem.rules.hole_cost(hole))
}

#[test]
fn a_raised_potential_is_caught_exactly_if_some_pair_forbids_it() {
    for case in ruled_cases().filter(|case| case.chosen & LONGEST == 0) {
        let problem = case.problem();
        let Ok(mut solution) = solve(&problem, everything()) else { continue };
        if case.mice.is_empty() || !problem.has_rules() {
            continue;
        }
        let proof = solution.certificate.as_mut().unwrap();
        let mut potentials: Vec<_> =
            proof.mouse_potentials.iter_mut().chain(&mut proof.hole_potentials).collect();
        let changed = (case.seed % 101) as usize % potentials.len();
        *potentials[changed] = potentials[changed].saturating_add(1 + case.seed as i64 % 7);
        let is_exceeded = |mouse: usize, hole: usize| {
            let is_same_part = |crowd: &[i32]| {
                let reaches = |&member: &i32| is_allowed(&problem, member as usize, hole);
                crowd.contains(&(mouse as i32)) == crowd.iter().any(reaches)
            };
            let (u, v) = (proof.mouse_potentials[mouse], proof.hole_potentials[hole]);
            is_allowed(&problem, mouse, hole)
                && problem.mouse_count(mouse).min(problem.capacity(hole)) > 0
                && is_same_part(&solution.crowd)
                && is_same_part(&solution.one_each_crowd)
                && i128::from(u) + i128::from(v) > pair_cost(&problem, mouse, hole)
        };
        let is_exceeded = (0..case.mice.len())
            .any(|mouse| (0..case.holes.len()).any(|hole| is_exceeded(mouse, hole)));
        match verify(&problem, &solution) {
            Err(BadPotential { .. } | PotentialExceedsPenalty { .. }) => {}
            Err(PotentialsExceedDistance { .. }) => assert!(is_exceeded, "{problem:?}"),
            _ => assert!(!is_exceeded, "{problem:?}"),
        }
    }
}

fn verdict(problem: Problem<'_, i64>, tamper: impl FnOnce(&mut Solution<i64>)) -> VerifyError {
    let mut solution = solve(&problem, everything()).unwrap();
    assert_eq!(verify(&problem, &solution), Ok(()));
    tamper(&mut solution);
    verify(&problem, &solution).unwrap_err()
}

/// Sends the first mouse to `hole`, and states the figures of that plan truthfully.
fn send_to(hole: i32, walk: i64, cost: Option<i64>) -> impl FnOnce(&mut Solution<i64>) {
    move |solution| {
        solution.plan.as_mut().unwrap().holes[0] = hole;
        (solution.total_distance, solution.longest_distance) = (walk, Some(walk));
        solution.total_cost = cost;
    }
}

#[test]
fn a_pair_outside_an_offset_or_a_relative_limit() {
    let problem = Problem::new(&[100], &[99, 103, 110]);
    assert_eq!(verdict(problem.min_offset(2), send_to(0, 1, None)), BreaksRule { row: 0 });
    assert_eq!(verdict(problem.min_offset(2), send_to(2, 10, None)), NotProvenOptimal);
    assert_eq!(verdict(problem.max_offset(9), send_to(2, 10, None)), BreaksRule { row: 0 });
    let relative = problem.max_relative_distance(0.09);
    assert_eq!(verdict(relative, send_to(2, 10, None)), BreaksRule { row: 0 });
}

#[test]
fn a_wrong_answer_with_hole_costs() {
    let problem = Problem::new(&[0], &[1, 5]).hole_costs(&[10, -2]);
    assert_eq!(verdict(problem, send_to(0, 1, Some(11))), NotProvenOptimal);
    assert_eq!(verdict(problem, |it| it.total_cost = Some(2)), WrongTotalCost);
    assert_eq!(verdict(problem, |it| it.total_cost = None), Missing("total cost"));
    assert_eq!(verdict(problem.hole_costs(&[]), |it| it.total_cost = Some(1)), WrongTotalCost);
}

#[test]
fn a_wrong_answer_with_least_loads() {
    let problem = Problem::new(&[0], &[1, 5]).least_loads(&[0, 1]);
    assert_eq!(verdict(problem, send_to(0, 1, None)), UnderfullHole { hole: 1 });
    // The far hole's positive potential proves nothing without its least load.
    let forced = solve(&problem, everything()).unwrap();
    let refusal = BadPotential { field: "hole_potentials", index: 1 };
    assert_eq!(verify(&problem.least_loads(&[0, 0]), &forced), Err(refusal));
    // Nor does it cover a second mouse, whom the least load does not force.
    let two = problem.mouse_counts(&[2]).capacities(&[2, 2]);
    let both_forced = solve(&two.least_loads(&[0, 2]), everything()).unwrap();
    assert_eq!(verify(&two, &both_forced), Err(NotProvenOptimal));
}

#[test]
fn a_wrong_answer_with_penalties() {
    let problem = Problem::new(&[0], &[5]);
    for (solved_with, checked_with, refusal) in
        [(4, 6, NotProvenOptimal), (6, 4, PotentialExceedsPenalty { mouse: 0 })]
    {
        let (solved_with, checked_with) = ([solved_with], [checked_with]);
        let mut answer = solve(&problem.penalties(&solved_with), everything()).unwrap();
        answer.total_cost = cost_of_plan(&problem.penalties(&checked_with), &answer);
        assert_eq!(verify(&problem.penalties(&checked_with), &answer), Err(refusal));
    }
}

#[test]
fn an_answer_that_could_serve_more_entries() {
    let problem = Problem::new(&[0, 3, 50], &[0, 1]).mouse_counts(&[2, 2, 1]).max_distance(9);
    let mut greedy = solve(&problem, everything()).unwrap();
    assert_eq!(served(&greedy), Some(1));
    let fair = problem.one_each_first(true);
    for set in 0..8 {
        greedy.one_each_crowd = (0..3).filter(|mouse| set >> mouse & 1 == 1).collect();
        assert_eq!(verify(&fair, &greedy), Err(NotProvenMostServed));
    }
    assert_eq!(verdict(fair, |it| it.one_each_crowd.clear()), NotProvenMostServed);
    let refusal = BadCrowd { field: "one_each_crowd", index: 1 };
    assert_eq!(verdict(fair, |it| it.one_each_crowd.push(3)), refusal);
}

#[test]
fn a_wrong_answer_with_squares() {
    let problem = Problem::new(&[0], &[2, -3]).squared(true);
    assert_eq!(verdict(problem, send_to(1, 3, Some(9))), NotProvenOptimal);
    assert_eq!(verdict(problem, |it| it.total_cost = Some(2)), WrongTotalCost);
    assert_eq!(verdict(problem, |it| it.total_cost = None), Missing("total cost"));
}

#[test]
fn a_wrong_answer_with_max_placed() {
    let problem = Problem::new(&[0, 10], &[1, 13]).max_placed(1);
    let dearer_pair = |solution: &mut Solution<i64>| {
        solution.plan.as_mut().unwrap().mice[0] = 1;
        send_to(1, 3, None)(solution)
    };
    assert_eq!(verdict(problem, dearer_pair), NotProvenOptimal);
    assert_eq!(verdict(problem, |it| it.penalty = None), NotProvenLargest);
    assert_eq!(verdict(problem, |it| it.penalty = Some(9)), NotProvenOptimal);
    assert_eq!(verdict(problem, |it| it.penalty = Some(0)), PotentialExceedsPenalty { mouse: 0 });
    let answer = solve(&problem, everything()).unwrap();
    assert_eq!(verify(&problem.max_placed(0), &answer), Err(TooManyPlaced));
    assert_eq!(verify(&problem.max_placed(2), &answer), Err(BadPenalty));
    assert_eq!(verify(&problem.least_counts(&[0, 1]), &answer), Err(UnderservedMouse { mouse: 1 }));
}

#[test]
fn a_huge_penalty_earns_doubles_no_tolerance() {
    let problem = Problem::new(&[0.0, 5.0], &[1.0]).max_placed(1);
    let mut forced = solve(&problem.least_counts(&[0, 1]), everything()).unwrap();
    for penalty in [1e9, 1e12, 1e100, f64::INFINITY, f64::NAN] {
        let proof = forced.certificate.as_mut().unwrap();
        (proof.mouse_potentials, proof.hole_potentials) =
            (vec![penalty - 3.0, penalty], vec![4.0 - penalty]);
        forced.penalty = Some(penalty);
        assert!(verify(&problem, &forced).is_err(), "{penalty}");
    }
}
