//! The solver's peak memory. This is one test in a binary of its own, as it counts all threads.

use mousehole::internal::{Generator, Shape, reserved_bytes};
use mousehole::v1::SolveRequest;
use mousehole::{Direction, Options, Problem, solve};
use prost::Message;

#[global_allocator]
static MEMORY: peak_alloc::PeakAlloc = peak_alloc::PeakAlloc;

fn peak_of<T>(work: impl FnOnce() -> T) -> usize {
    MEMORY.reset_peak_usage();
    let before = MEMORY.current_usage();
    drop(work());
    MEMORY.peak_usage() - before
}

#[test]
fn solving_takes_no_more_than_is_promised_and_reserved() {
    let shapes = [
        Shape::Uniform,
        Shape::Tight,
        Shape::Roomy,
        Shape::Clusters,
        Shape::OneSide,
        Shape::OneShort,
        Shape::Wide,
    ];
    for shape in shapes {
        for (mice, holes) in [(70_000, 70_000), (140_000, 10), (10, 140_000), (3000, 3000)] {
            let case = Generator::new(1).generate(shape, mice, holes);
            let total = peak_of(|| solve(&case.problem(), Options::new().threads(4)));
            assert!(
                mice + holes < 100_000 || total <= 40 * (mice + holes),
                "{shape:?} {mice} {holes}: {total}"
            );

            for (count, details) in
                [(1, false), (1, true), (2, false), (2, true), (1000, false), (1000, true)]
            {
                let (counts, capacities): (_, Vec<_>) = (
                    vec![count; mice],
                    case.capacities.iter().map(|places| places * count).collect(),
                );
                let problem = Problem::new(&case.mice, &case.holes)
                    .capacities(&capacities)
                    .mouse_counts(&counts);
                let labels: Vec<i32> = (0..140_000).map(|index| index % 7).collect();
                let costs: Vec<i64> = (0..140_000).map(|index| index * 7919 % 100_003).collect();
                let least: Vec<_> = capacities.iter().map(|places| places / 2).collect();
                let priced = problem.hole_costs(&costs[..holes]);
                let held: Vec<_> = counts.iter().map(|count| count / 2).collect();
                let half = capacities.iter().sum::<i64>().min(count * mice as i64) / 2;
                let dear = [
                    priced.least_loads(&least),
                    priced.max_distance(1000).one_each_first(true),
                    priced.penalties(&costs[..mice]),
                    priced.least_counts(&held),
                    priced.max_placed(half),
                ];
                // These are slow, and reserve the same with and without details.
                let dear = dear.into_iter().filter(|_| details && count != 2);
                for problem in dear.chain([
                    problem.min_offset(5).max_relative_distance(0.5),
                    problem,
                    problem.max_distance(1000),
                    problem.squared(true),
                    problem.direction(Direction::Up).minimize_longest(true),
                    problem.groups(&labels[..mice], &labels[..holes]),
                ]) {
                    // A server may lend a request its idle workers, within the same reservation.
                    let options = Options::new().plan(details).certificate(details).threads(4);
                    let solver = peak_of(|| solve(&problem, options.allow_partial(true)));
                    let mut request = SolveRequest::from(problem);
                    request.want_plan = details;
                    let (used, reserved) =
                        (solver + 16 * (mice + holes), reserved_bytes(&request.encode_to_vec()));
                    assert!(
                        used <= reserved,
                        "{shape:?} {mice} {holes} {count} {details}: {used} > {reserved}"
                    );
                }
            }
        }
    }
}
