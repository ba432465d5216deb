//! Each kind of wrong answer is refused for its own reason.

use std::collections::HashSet;
use std::mem::{Discriminant, discriminant};

use rand::{RngExt, SeedableRng};

use super::VerifyError::*;
use super::*;
use crate::shapes::{Generator, Shape};
use crate::solver::sort::entries::SortedEntry;
use crate::threads::Cores;
use crate::{Certificate, Options, Plan, solve};

fn proven<T: Coordinate>(problem: &crate::Problem<'_, T>) -> Solution<T> {
    solve(problem, Options::new().plan(true).certificate(true).allow_partial(true)).unwrap()
}

/// Mouse 0 takes hole 0, mouse 1 walks to hole 1, mouse 2 too. The total is 0 + 9 + 1.
fn verdict_after(
    tamper: impl Fn(&mut Solution<i64>, &mut Plan, &mut Certificate<i64>),
) -> VerifyError {
    let problem = crate::Problem::new(&[0, 1, 11], &[0, 10, 50]).capacities(&[1, 2, 5]);
    let mut solution = proven(&problem);
    assert_eq!(verify(&problem, &solution), Ok(()));
    let (mut plan, mut certificate) =
        (solution.plan.take().unwrap(), solution.certificate.take().unwrap());
    tamper(&mut solution, &mut plan, &mut certificate);
    (solution.plan, solution.certificate) = (Some(plan), Some(certificate));
    verify(&problem, &solution).unwrap_err()
}

#[test]
fn a_feasible_but_worse_plan() {
    let verdict = verdict_after(|solution, plan, _| {
        plan.holes = vec![1, 0, 1];
        solution.total_distance = 12;
    });
    assert_eq!(verdict, NotProvenOptimal);
}

#[test]
fn a_broken_plan() {
    assert_eq!(verdict_after(|_, plan, _| plan.holes[1] = 0), OverfullHole { hole: 0 });
    assert_eq!(verdict_after(|_, plan, _| plan.mice[1] = 0), ExtraMouse { mouse: 0 });
    assert_eq!(verdict_after(|_, plan, _| plan.counts[2] = 0), CountNotPositive { row: 2 });
    assert_eq!(verdict_after(|_, plan, _| plan.counts.clear()), Lengths("plan"));
    assert_eq!(verdict_after(|_, plan, _| *plan = Plan::default()), MissingMouse { mouse: 0 });
    for index in [3, -1, i32::MAX, i32::MIN] {
        assert_eq!(verdict_after(|_, plan, _| plan.holes[1] = index), IndexOutOfRange { row: 1 });
        assert_eq!(verdict_after(|_, plan, _| plan.mice[2] = index), IndexOutOfRange { row: 2 });
    }
}

#[test]
fn a_changed_total_or_count_of_unplaced() {
    for total in [9, 11, i64::MIN, i64::MAX] {
        assert_eq!(verdict_after(|solution, _, _| solution.total_distance = total), WrongTotal);
    }
    let verdict = verdict_after(|solution, _, _| solution.unplaced = 1);
    assert_eq!(verdict, WrongUnplaced { claimed: 1, actual: 0 });
}

#[test]
fn a_changed_potential() {
    let with_mouse = |by| verdict_after(|_, _, proof| proof.mouse_potentials[2] = by);
    assert_eq!(with_mouse(2), PotentialsExceedDistance { mouse: 2, hole: 1 });
    assert!(matches!(with_mouse(i64::MAX), PotentialsExceedDistance { mouse: 2, .. }));
    assert_eq!(with_mouse(0), NotProvenOptimal);
    assert_eq!(with_mouse(i64::MIN), NotProvenOptimal);
    let with_hole = |by| verdict_after(|_, _, proof| proof.hole_potentials[2] = by);
    assert_eq!(with_hole(1), BadPotential { field: "hole_potentials", index: 2 });
    assert_eq!(with_hole(-1), NotProvenOptimal);
    assert_eq!(verdict_after(|_, _, proof| proof.hole_potentials.clear()), Lengths("certificate"));
}

#[test]
fn wrong_real_answers() {
    let problem = crate::Problem::new(&[0.1, 0.2, 1e12], &[0.15, 0.3, 1e12]);
    let good = proven(&problem);
    assert_eq!(verify(&problem, &good), Ok(()));
    for total_distance in [0.150_001, f64::NAN, f64::INFINITY] {
        assert_eq!(verify(&problem, &Solution { total_distance, ..good.clone() }), Err(WrongTotal));
    }
    let mut crossed = Solution { total_distance: 0.25, ..good.clone() };
    crossed.plan.as_mut().unwrap().holes.swap(0, 1);
    assert_eq!(verify(&problem, &crossed), Err(NotProvenOptimal));
    let mut not_a_number = good;
    not_a_number.certificate.as_mut().unwrap().mouse_potentials[1] = f64::NAN;
    let refusal = BadPotential { field: "mouse_potentials", index: 1 };
    assert_eq!(verify(&problem, &not_a_number), Err(refusal));
}

#[test]
fn a_million_mice_and_holes_are_accepted() {
    let case = Generator::new(3).generate(Shape::Uniform, 1_000_000, 1_000_000);
    assert_eq!(verify(&case.problem(), &proven(&case.problem())), Ok(()));
}

/// Within 3, the mice at 0, 3 and 6 each walk 3, and one of the two at 50 stays out.
fn ruled() -> crate::Problem<'static, i64> {
    crate::Problem::new(&[0, 3, 6, 50, 50], &[3, 6, 9, 51]).max_distance(3)
}

fn ruled_verdict(tamper: impl Fn(&mut Solution<i64>)) -> VerifyError {
    let mut solution = proven(&ruled());
    assert_eq!((verify(&ruled(), &solution), &solution.crowd[..]), (Ok(()), &[3, 4][..]));
    tamper(&mut solution);
    verify(&ruled(), &solution).unwrap_err()
}

#[test]
fn a_plan_that_breaks_a_rule() {
    let problem = crate::Problem::new(&[0, 10], &[2, 9]);
    let answer = proven(&problem.max_distance(2));
    for (stricter, row) in [
        (problem.max_distance(1), 0),
        (problem.direction(crate::Direction::Up), 1),
        (problem.direction(crate::Direction::Down), 0),
        (problem.groups(&[1, 2], &[1, 1]), 1),
    ] {
        assert_eq!(verify(&stricter, &answer), Err(BreaksRule { row }));
    }
    assert_eq!(
        verify(&problem.max_distance(2), &proven(&problem)),
        Err(Missing("longest distance"))
    );
}

#[test]
fn an_answer_that_is_optimal_for_one_mouse_fewer() {
    let mut fewer = proven(&ruled().mouse_counts(&[0, 1, 1, 1, 1]));
    assert_eq!(fewer.total_distance, 1);
    fewer.unplaced += 1;
    // No set of mice can prove it.
    for set in 0..32 {
        fewer.crowd = (0..5).filter(|mouse| set >> mouse & 1 == 1).collect();
        assert_eq!(verify(&ruled(), &fewer), Err(NotProvenLargest));
    }
}

#[test]
fn a_changed_crowd_or_longest_distance() {
    assert_eq!(ruled_verdict(|solution| solution.crowd.clear()), NotProvenLargest);
    for mouse in [3, 5, -1] {
        let refusal = BadCrowd { field: "crowd", index: 2 };
        assert_eq!(ruled_verdict(|solution| solution.crowd.push(mouse)), refusal);
    }
    for longest in [2, 4] {
        assert_eq!(
            ruled_verdict(|solution| solution.longest_distance = Some(longest)),
            WrongLongest
        );
    }
    let verdict = ruled_verdict(|s| s.certificate.as_mut().unwrap().mouse_potentials[3] = 1);
    assert_eq!(verdict, BadPotential { field: "mouse_potentials", index: 3 });
}

#[test]
fn a_longest_walk_that_could_be_shorter() {
    let problem = crate::Problem::new(&[0, 4, 8], &[-5, 4, 8, 12]);
    let (mut cheapest, asked) = (proven(&problem.max_distance(9)), problem.minimize_longest(true));
    for set in 0..8 {
        cheapest.longest_crowd = (0..3).filter(|mouse| set >> mouse & 1 == 1).collect();
        assert_eq!(verify(&asked, &cheapest), Err(NotProvenShortest));
    }
    assert_eq!(verify(&asked, &proven(&asked)), Ok(()));
}

#[test]
fn the_line_is_in_order_at_every_size_and_span() {
    let rng = &mut rand_pcg::Pcg64Mcg::seed_from_u64(1);
    for len in [2, 1023, 1024, 20_000] {
        for span in [1, 1 << 11, 1 << 22, u32::MAX.into(), 1i64 << 32] {
            let mut all: Vec<i64> = (0..len).map(|_| rng.random_range(0..=span) - 7).collect();
            (all[0], all[1]) = (span - 7, -7);
            let (mice, holes) = all.split_at(len / 3);
            let mut expected: Vec<u32> = (0..len as u32).collect();
            expected.sort_by_key(|&point| all[point as usize]);
            let problem = crate::Problem::new(mice, holes);
            let order = |problem| {
                order::sorted(problem).unwrap().iter().map(|it| it.point).collect::<Vec<_>>()
            };
            assert_eq!(order(&problem), expected);
            assert_eq!(Cores::new(2).with_parts_of(1500).run(|| order(&problem)), expected);

            let groups: Vec<i32> = (0..len).map(|_| rng.random_range(-1..=1)).collect();
            let grouped = problem.groups(&groups[..len / 3], &groups[len / 3..]);
            expected.sort_by_key(|&point| groups[point as usize]);
            assert_eq!(Cores::new(2).with_parts_of(1500).run(|| order(&grouped)), expected);
        }
    }
}

#[test]
fn a_wrong_order_is_refused() {
    let problem = crate::Problem::new(&[5, 1, 1], &[1, 7]).groups(&[0, 0, 0], &[0, 1]);
    let faults: [fn(&mut Vec<SortedEntry<i64>>); 8] = [
        |order| order.swap(0, 1),
        |order| order.swap(2, 3),
        |order| order.swap(3, 4),
        |order| order[1] = order[0],
        |order| order[3].position = 6,
        |order| order[4].group = 0,
        |order| order[4].point = 5,
        |order| order.truncate(4),
    ];
    for (fault, part_len) in faults.into_iter().flat_map(|it| [(it, 1), (it, 9)]) {
        let mut hint = order::sorted(&problem).unwrap();
        fault(&mut hint);
        let checked =
            Cores::new(1).with_parts_of(part_len).run(|| order::checked(&problem, hint.clone()));
        assert_eq!(checked.err(), Some(VerifyError::Unsorted));
    }
}

/// Changes one number of the answer a little, or swaps the holes of two rows.
fn damage<T: Coordinate>(solution: &mut Solution<T>, rng: &mut rand_pcg::Pcg64Mcg) {
    let Solution { plan: Some(plan), certificate: Some(proof), crowd, .. } = solution else {
        panic!("the answer has no proof");
    };
    let (kind, by) = (rng.random_range(0..9), [-3, -1, 1, 3][rng.random_range(0..4)]);
    let mut pick = |len: usize| rng.random_range(0..len);
    let (rows, members) = (plan.counts.len(), crowd.len());
    let mut shift = |potentials: &mut [T]| {
        let index = pick(potentials.len());
        potentials[index] = potentials[index] + T::from_integer(by.into());
    };
    match kind {
        0 if rows > 0 => plan.mice[pick(rows)] += by,
        1 if rows > 0 => plan.holes[pick(rows)] += by,
        2 if rows > 0 => plan.counts[pick(rows)] += i64::from(by),
        3 if rows > 0 => plan.holes.swap(pick(rows), pick(rows)),
        4 if members > 0 => crowd[pick(members)] += by,
        5 | 6 => shift(&mut proof.hole_potentials),
        _ => shift(&mut proof.mouse_potentials),
    }
}

/// The kinds of verdict on random problems, whose answers have up to three faults.
fn verdicts_for_any_threads<T: Coordinate>() -> HashSet<Option<Discriminant<VerifyError>>> {
    let rng = &mut rand_pcg::Pcg64Mcg::seed_from_u64(2);
    let mut kinds = HashSet::new();
    for round in 0..600 {
        let [n, m] = [(); 2].map(|()| rng.random_range(1..60));
        let mut draw = |len, end| (0..len).map(|_| rng.random_range(0..end)).collect::<Vec<i64>>();
        let [mice, holes, costs] = [(n, 200), (m, 200), (m, 9)]
            .map(|(len, end)| draw(len, end).into_iter().map(T::from_integer).collect::<Vec<_>>());
        let (counts, capacities) = (draw(n, 3), draw(m, 4));
        let groups: Vec<_> = draw(n + m, 3).into_iter().map(|group| group as i32).collect();
        let plain =
            crate::Problem::new(&mice, &holes).mouse_counts(&counts).capacities(&capacities);
        let near = plain.max_distance(T::from_integer(12));
        let problem = [
            plain,
            near,
            near.groups(&groups[..n], &groups[n..]),
            near.min_offset(T::from_integer(2)).hole_costs(&costs),
            near.one_each_first(true),
            near.minimize_longest(true),
            plain.max_relative_distance(0.1),
        ][round % 7];
        let (mut solution, faults) = (proven(&problem), round % 4);
        (0..faults).for_each(|_| damage(&mut solution, rng));
        let expected = verify(&problem, &solution);
        assert!(faults > 0 || expected.is_ok(), "{expected:?} {problem:?}");
        for threads in [1, 2, 7] {
            let cores = Cores::new(threads).with_parts_of(rng.random_range(1..20));
            assert_eq!(cores.run(|| verify(&problem, &solution)), expected, "{problem:?}");
        }
        kinds.insert(expected.err().as_ref().map(discriminant));
    }
    kinds
}

#[test]
fn the_verdict_is_the_same_for_any_threads_and_parts() {
    for kinds in [verdicts_for_any_threads::<i64>(), verdicts_for_any_threads::<f64>()] {
        assert!(kinds.len() >= 11, "{}", kinds.len());
    }
}
