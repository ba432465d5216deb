//! Seeded requests, most of them full of ties.

use mousehole::proto::solve_request::Input;
use mousehole::proto::{Problem, RealProblem, SolveRequest};

struct Random(u64);

impl Random {
    fn below(&mut self, bound: i64) -> i64 {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        ((self.0 >> 11) % bound as u64) as i64
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len() as i64) as usize]
    }

    fn positions(&mut self, size: i64, span: i64) -> Vec<i64> {
        (0..size / 2 + self.below(size)).map(|_| self.below(span) - span / 2).collect()
    }

    fn amounts(&mut self, length: usize, bounds: &[i64]) -> Vec<i64> {
        let bound = self.pick(bounds);
        (0..if bound == 0 { 0 } else { length }).map(|_| self.below(bound)).collect()
    }
}

/// About `size` points a side. Reals are eighths, so no rounding is pinned.
pub fn request(seed: u64, size: i64) -> SolveRequest {
    let mut random = Random(seed.wrapping_mul(0x9e37_79b9_7f4a_7c15));
    let span = random.pick(&[3, size, 10 * size, 2_000_000_000]);
    let (mice, holes) = (random.positions(size, span), random.positions(size, span));
    let capacities = random.amounts(holes.len(), &[0, 3, 6, 300]);
    let mouse_counts = random.amounts(mice.len(), &[0, 0, 3, 200]);
    let eighths = |side: &[i64]| side.iter().map(|&position| position as f64 / 8.0).collect();
    let input = match random.below(3) {
        0 => Input::RealProblem(RealProblem {
            mice: eighths(&mice),
            holes: eighths(&holes),
            capacities,
            mouse_counts,
        }),
        _ => Input::Problem(Problem { mice, holes, capacities, mouse_counts }),
    };
    SolveRequest {
        id: format!("{size}-{seed}"),
        input: Some(input),
        want_plan: random.below(4) > 0,
        want_certificate: random.below(4) > 0,
        allow_partial: random.below(4) > 0,
    }
}

pub fn requests() -> Vec<SolveRequest> {
    let sizes = [(1, 20), (6, 120), (40, 60), (700, 60), (6000, 30), (80_000, 10)];
    let seeded = sizes.into_iter().flat_map(|(size, count)| {
        (0..count).map(move |number| request(1000 * size as u64 + number, size))
    });
    let texts = [
        "4 5\n6 2 8 9\n3 6\n2 1\n3 6\n4 7\n4 7\n",
        "2 2\n0.5 0.5\n0 1\n1 1\n",
        "2 1\n0 5\n1 1\n",
        "2 1\n1 2 3\n4 5\n",
        "1 1\n5000000000000000000\n0 1\n",
        "2 1\n-4000000000000000000 -4000000000000000000\n4000000000000000000 2\n",
    ];
    let texts = texts.map(|text| SolveRequest {
        input: Some(Input::Text(text.into())),
        want_plan: true,
        want_certificate: true,
        ..SolveRequest::default()
    });
    seeded.chain(texts).chain([SolveRequest::default()]).collect()
}
