//! Every combination of rules against a min-cost flow over the allowed pairs.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::*;
use crate::shapes::{Generator, Shape};
use crate::solver::tests::{Case, everything, min_cost_flow};
use crate::{Crowd, Direction, VerifyError, verify};

struct Rules {
    limit: Option<i64>,
    direction: Direction,
    groups: [Vec<i32>; 2],
    minimize_longest: bool,
}

impl Rules {
    /// The seed's low digits count through the combinations.
    fn random(seed: u64, case: &Case) -> Self {
        let rng = &mut Pcg64Mcg::seed_from_u64(!seed);
        let pair = case.mice.choose(rng).zip(case.holes.choose(rng));
        let distance = pair.map_or(1, |(mouse, hole)| (mouse - hole).abs());
        let limits = [0, 1, distance, distance, (distance - 1).max(0), distance / 4, i64::MAX];
        let labels = [&[0, 1][..], &[i32::MIN, -1, 7, i32::MAX], &[5], &[-2, -1, 1]];
        let labels = *labels.choose(rng).unwrap();
        let mut label = |len| (0..len).map(|_| *labels.choose(rng).unwrap()).collect();
        let groups = [label(case.mice.len()), label(case.holes.len())];
        Self {
            limit: limits.choose(rng).copied().filter(|_| seed & 1 == 0),
            direction: [Direction::Either, Direction::Up, Direction::Down]
                [(seed >> 3) as usize % 3],
            groups: if seed & 2 == 0 { groups } else { Default::default() },
            minimize_longest: seed & 4 == 0,
        }
    }

    fn on<'a, T: Coordinate>(
        &'a self,
        problem: Problem<'a, T>,
        number: impl Fn(i64) -> T,
    ) -> Problem<'a, T> {
        let problem = (problem.direction(self.direction).minimize_longest(self.minimize_longest))
            .groups(&self.groups[0], &self.groups[1]);
        self.limit.map_or(problem, |limit| problem.max_distance(number(limit)))
    }
}

fn is_allowed<T: Coordinate>(problem: &Problem<'_, T>, mouse: usize, hole: usize) -> bool {
    let step = problem.holes[hole] - problem.mice[mouse];
    problem.rules.mouse_groups.get(mouse) == problem.rules.hole_groups.get(hole)
        && problem.rules.max_distance.is_none_or(|limit| step.magnitude() <= limit)
        && !(problem.rules.direction == Direction::Up && step < T::ZERO)
        && !(problem.rules.direction == Direction::Down && step > T::ZERO)
}

/// The least total, the unplaced, and the least longest walk if that is asked for. The pairs are
/// judged in `problem`, and priced in `exact`, which has the same entries.
fn naive<T: Coordinate>(
    problem: &Problem<'_, T>,
    exact: &Problem<'_, i64>,
) -> (i128, i64, Option<T>) {
    let walk = |mouse: usize, hole: usize| (problem.mice[mouse] - problem.holes[hole]).magnitude();
    let under = |limit: T| {
        min_cost_flow(exact, |mouse, hole| {
            is_allowed(problem, mouse, hole) && walk(mouse, hole) <= limit
        })
    };
    let (total, unplaced) = under(T::UNLIMITED);
    if !problem.rules.minimize_longest {
        return (total, unplaced, None);
    }
    let mut limits = vec![T::ZERO];
    for mouse in 0..problem.mice.len() {
        limits.extend((0..problem.holes.len()).map(|hole| walk(mouse, hole)));
    }
    limits.sort_by(|a, b| a.partial_cmp(b).unwrap());
    let least = limits[limits.partition_point(|&limit| under(limit).1 > unplaced)];
    (under(least).0, unplaced, Some(least))
}

/// The answers of each sweep that can take the problem, verified, and that of the total alone.
fn all_paths<T: Coordinate>(problem: &Problem<'_, T>) -> Vec<Result<Solution<T>, SolveError>> {
    let levels = |size: Size| if size.demand() < 100_000 { Sweep::Levels } else { Sweep::Heap };
    let mut answers = vec![crate::solve(problem, everything())];
    answers.extend(solve(problem, everything(), levels, &|| true));
    answers.extend(solve(problem, everything(), |_| Sweep::Heap, &|| true));
    for solution in answers.iter().flatten() {
        assert_eq!(verify(problem, solution), Ok(()), "{problem:?} {solution:?}");
        let plan = solution.plan.as_ref().unwrap();
        assert!(plan.mice.iter().zip(&plan.holes).is_sorted_by(|a, b| a < b));
    }
    answers.push(crate::solve(problem, Options::new().allow_partial(true)));
    answers
}

fn ruled_cases() -> impl Iterator<Item = (u64, Case, Rules)> {
    let with_rules = |seed| {
        let case = Case::random(seed);
        let rules = Rules::random(seed, &case);
        rules.on(case.on(&case.mice, &case.holes), |x| x).has_rules().then_some(())?;
        Some((seed, case, rules))
    };
    (0..24_000).filter_map(with_rules)
}

#[test]
fn integers_match_min_cost_flow() {
    for (_, case, rules) in ruled_cases() {
        let problem = rules.on(case.on(&case.mice, &case.holes), |x| x);
        let (total, unplaced, longest) = naive(&problem, &problem);
        let expected = i64::try_from(total).map(|total| (total, unplaced, longest));
        for answer in all_paths(&problem) {
            let longest = |s: &Solution<i64>| s.longest_distance.filter(|_| rules.minimize_longest);
            let figures = answer.map(|s| (s.total_distance, s.unplaced, longest(&s)));
            assert_eq!(figures, expected.or(Err(SolveError::Overflow)), "{problem:?}");
        }
    }
}

#[test]
fn spread_groups_match_min_cost_flow_up_to_the_widest_line() {
    let mut taken = [0; 2];
    for seed in 0..20_000 {
        let rng = &mut Pcg64Mcg::seed_from_u64(seed);
        // Three groups of this span just fit on one line.
        let widest = (4_000_000_000_000_000_000 / 3 - 1) / 2;
        let span = *[1, 9, widest, widest + 1].choose(rng).unwrap();
        let low = *[-4, -4_000_000_000_000_000_000, 4_000_000_000_000_000_000 - span]
            .choose(rng)
            .unwrap();
        let first_label = *[i32::MIN, -1, i32::MAX - 2].choose(rng).unwrap();
        let mut draw = |values: &[i64]| [(); 7].map(|()| *values.choose(rng).unwrap());
        let [mice, holes] = [(); 2].map(|()| draw(&[low, low + span / 3, low + span]));
        let (counts, capacities) = (draw(&[0, 1, 1, 3]), draw(&[0, 1, 1, 1, 2, i64::MAX]));
        let labels = [(); 2].map(|()| draw(&[0, 1, 2]).map(|label| first_label + label as i32));
        let problem = (Problem::new(&mice, &holes).mouse_counts(&counts).capacities(&capacities))
            .groups(&labels[0], &labels[1]);
        let spread = GroupsOnly::of(&problem, &problem.summarize().unwrap(), everything());
        taken[usize::from(spread.is_some())] += 1;
        let (total, unplaced, _) = naive(&problem, &problem);
        let expected = i64::try_from(total).map(|total| (total, unplaced));
        for answer in all_paths(&problem) {
            let figures = answer.map(|s| (s.total_distance, s.unplaced));
            assert_eq!(figures, expected.or(Err(SolveError::Overflow)), "{problem:?}");
        }
    }
    assert!(taken.iter().all(|&count| count > 2000), "{taken:?}");
}

#[test]
fn reals_match_min_cost_flow() {
    for (seed, mut case, rules) in ruled_cases() {
        for position in case.mice.iter_mut().chain(&mut case.holes) {
            *position = *position as f64 as i64;
        }
        let scale =
            [1.0, 0.5f64.powi(30), 2f64.powi(400), 0.5f64.powi(1000), 0.5][seed as usize % 5];
        let real = |side: &[i64]| side.iter().map(|&x| x as f64 * scale).collect::<Vec<_>>();
        let (mice, holes) = (real(&case.mice), real(&case.holes));
        let problem = rules.on(case.on(&mice, &holes), |x| x as f64 * scale);
        let (total, unplaced, longest) = naive(&problem, &case.on(&case.mice, &case.holes));
        let total = total as f64 * scale;
        for solution in all_paths(&problem).into_iter().map(Result::unwrap) {
            assert!((solution.total_distance - total).abs() <= 1e-12 * total, "seed {seed}");
            assert_eq!(solution.unplaced, unplaced);
            assert!(longest.is_none() || solution.longest_distance == longest, "seed {seed}");
        }
    }
}

#[test]
fn decimals_that_round_give_verified_answers() {
    for (seed, case, rules) in ruled_cases() {
        let offset = [0.0, 1e9, -0.7, 0.3, 0.0][seed as usize % 5];
        let real = |side: &[i64]| side.iter().map(|&x| x as f64 * 0.1 + offset).collect::<Vec<_>>();
        let (mice, holes) = (real(&case.mice), real(&case.holes));
        let answers = all_paths(&rules.on(case.on(&mice, &holes), |x| x as f64 * 0.1));
        let totals: Vec<f64> = answers.into_iter().map(|a| a.unwrap().total_distance).collect();
        assert!(totals.iter().all(|total| (total - totals[0]).abs() <= 1e-9 * totals[0]));
    }
}

#[test]
fn a_refusal_names_a_true_crowd() {
    for (_, case, rules) in ruled_cases() {
        let problem = rules.on(case.on(&case.mice, &case.holes), |x| x);
        let unplaced = min_cost_flow(&problem, |mouse, hole| is_allowed(&problem, mouse, hole)).1;
        let Err(SolveError::Crowded { shortfall, crowd, .. }) =
            crate::solve(&problem, Options::new())
        else {
            assert_eq!(unplaced, 0, "{problem:?}");
            continue;
        };
        let key = |mouse: usize| (problem.rules.mouse_groups.get(mouse), case.mice[mouse]);
        let stretch = key(crowd.first_mouse as usize)..=key(crowd.last_mouse as usize);
        assert_eq!(stretch.start().0, stretch.end().0);
        let members: Vec<usize> = (0..case.mice.len())
            .filter(|&mouse| stretch.contains(&key(mouse)) && problem.mouse_count(mouse) > 0)
            .collect();
        let places = (0..case.holes.len())
            .filter(|&hole| members.iter().any(|&mouse| is_allowed(&problem, mouse, hole)))
            .map(|hole| problem.capacity(hole));
        let mice = members.iter().map(|&mouse| problem.mouse_count(mouse));
        let expected = (unplaced, mice.sum(), places.sum());
        assert_eq!((shortfall, crowd.mice, crowd.places), expected, "{problem:?}");
        assert!(crowd.mice > crowd.places);
    }
}

#[test]
fn a_refusal_in_words() {
    let words = |problem: Problem<'_, i64>| crate::solve(&problem, Options::new()).unwrap_err();
    let problem = Problem::new(&[10, 11, 12, 50], &[11, 50]).capacities(&[2, 9]);
    let cause = "1 mouse cannot be placed: 3 mice from 10 to 12 can reach only 2 places".into();
    let crowd = Crowd { first_mouse: 0, last_mouse: 2, mice: 3, places: 2 };
    assert_eq!(words(problem.max_distance(5)), SolveError::Crowded { shortfall: 1, crowd, cause });
    assert_eq!(
        words(problem.groups(&[4, 4, 1, 0], &[0, 0])).to_string(),
        "3 mice cannot be placed: 2 mice from 10 to 11 in group 4 can reach no place"
    );
    let real = Problem::new(&[0.5, 0.5], &[2.0]).direction(Direction::Up);
    assert_eq!(
        crate::solve(&real, Options::new()).unwrap_err().to_string(),
        "1 mouse cannot be placed: 2 mice at 0.5 can reach only 1 place"
    );
}

#[test]
fn an_answer_passes_only_if_it_is_optimal_under_the_rules_asked_for() {
    let mut refusals = std::collections::HashSet::new();
    for (seed, case, rules) in ruled_cases() {
        let problem = rules.on(case.on(&case.mice, &case.holes), |x| x);
        let figures = |s: &Solution<i64>| {
            (s.total_distance, s.unplaced, s.longest_distance.filter(|_| rules.minimize_longest))
        };
        // One rule differs, or all of them.
        let other = Rules::random(seed ^ [1, 2, 4, 8, 0xfff][seed as usize % 5], &case);
        let other = other.on(case.on(&case.mice, &case.holes), |x| x);
        let (Ok(right), Ok(answer)) =
            (crate::solve(&problem, everything()), crate::solve(&other, everything()))
        else {
            continue;
        };
        match verify(&problem, &answer) {
            Ok(()) => assert_eq!(figures(&answer), figures(&right), "{problem:?}"),
            Err(refusal) => drop(refusals.insert(std::mem::discriminant(&refusal))),
        }
    }
    assert!(refusals.len() >= 5, "{}", refusals.len());
}

#[test]
fn a_changed_potential_passes_only_if_all_pairs_allow_it() {
    for (seed, case, rules) in ruled_cases() {
        let problem = rules.on(case.on(&case.mice, &case.holes), |x| x).minimize_longest(false);
        let Ok(mut solution) = crate::solve(&problem, everything()) else { continue };
        if case.mice.is_empty() || !problem.has_rules() {
            continue;
        }
        let mouse = seed as usize % case.mice.len();
        let proof = solution.certificate.as_mut().unwrap();
        proof.mouse_potentials[mouse] += 1 + seed as i64 % 7;
        let crowd: Vec<usize> = solution.crowd.iter().map(|&mouse| mouse as usize).collect();
        let is_exceeded = (0..case.holes.len()).any(|hole| {
            let sum = proof.mouse_potentials[mouse] + proof.hole_potentials[hole];
            is_allowed(&problem, mouse, hole)
                && crowd.contains(&mouse) == crowd.iter().any(|&m| is_allowed(&problem, m, hole))
                && sum > (case.mice[mouse] - case.holes[hole]).abs()
        });
        match verify(&problem, &solution) {
            Err(VerifyError::BadPotential { .. }) => assert!(crowd.contains(&mouse)),
            Err(VerifyError::PotentialsExceedDistance { .. }) => assert!(is_exceeded),
            _ => assert!(!is_exceeded, "{problem:?}"),
        }
    }
}

#[test]
fn large_problems_of_every_shape_are_verified() {
    let rng = &mut Pcg64Mcg::seed_from_u64(9);
    for &shape in <Shape as clap::ValueEnum>::value_variants() {
        for (size, groups) in [(300, 1), (3000, 3), (20_000, 5000)] {
            let case = Generator::new(1).generate(shape, size, size);
            let mut label = || (0..size).map(|_| rng.random_range(0..groups)).collect::<Vec<_>>();
            let labels = [label(), label()];
            let real = |side: &[i64]| side.iter().map(|&x| x as f64 / 7.0).collect::<Vec<_>>();
            let (mice, holes) = (real(&case.mice), real(&case.holes));
            let limit = 4_000_000_000 / size as i64;
            for rules in [
                Rules { limit: Some(limit), ..Rules::none() },
                Rules { direction: Direction::Down, ..Rules::none() },
                Rules { groups: labels.clone(), ..Rules::none() },
                Rules { groups: labels.clone(), minimize_longest: true, ..Rules::none() },
            ] {
                let answers = all_paths(&rules.on(case.problem(), |x| x));
                let totals: Vec<_> =
                    answers.into_iter().map(|answer| answer.map(|s| s.total_distance)).collect();
                assert!(totals.iter().all(|total| *total == totals[0]), "{shape:?} {totals:?}");
                let problem = Problem::new(&mice, &holes).capacities(&case.capacities);
                assert!(
                    all_paths(&rules.on(problem, |x| x as f64 / 7.0)).iter().all(Result::is_ok)
                );
            }
        }
    }
}

impl Rules {
    fn none() -> Self {
        let (direction, groups) = Default::default();
        Self { limit: None, direction, groups, minimize_longest: false }
    }
}

#[test]
fn a_cancel_stops_the_bisection() {
    let case = Generator::new(1).generate(Shape::Uniform, 500, 500);
    let sides = Sides::sorted(&case.problem());
    let rounds = std::cell::Cell::new(0);
    let wanted = || rounds.replace(rounds.get() + 1) < 3;
    assert_eq!(longest_walk::least(&sides, Window::of(&case.problem()), 0, &wanted), None);
    assert_eq!(rounds.get(), 4);
}

#[test]
fn bad_rules_name_their_field() {
    fn cause<T: Coordinate>(problem: Problem<'_, T>) -> String {
        match crate::solve(&problem, everything()) {
            Err(SolveError::Invalid(cause)) => cause,
            other => panic!("{other:?}"),
        }
    }
    let pair = Problem::new(&[0, 1], &[2]);
    assert_eq!(cause(pair.max_distance(-1)), "max_distance is -1, not a number from 0 up");
    assert_eq!(
        cause(pair.groups(&[1, 1], &[])),
        "hole_groups has length 0, but holes has length 1"
    );
    assert_eq!(cause(pair.groups(&[], &[1])), "mouse_groups has length 0, but mice has length 2");
    assert!(cause(pair.groups(&[1], &[1])).starts_with("mouse_groups has length 1"));
    for bad in [f64::NAN, -1e-300, f64::NEG_INFINITY] {
        assert!(cause(Problem::new(&[0.0], &[1.0]).max_distance(bad)).starts_with("max_distance"));
    }
}
