//! The reference for the tests: a min-cost flow over all pairs, which knows nothing of lines.

use crate::solver::problem::Problem;

/// The figures of an optimal plan.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Optimum {
    /// Distances, hole costs and penalties.
    pub total: i128,
    pub unplaced: i64,
    /// The places of least loads that stay empty.
    pub unfilled: i64,
    /// The mice of least counts that get no place.
    pub unserved: i64,
    /// The fewest mice that meet the least counts and least loads, if that is above `max_placed`.
    pub least_placed: Option<i64>,
    /// The mouse entries with a place. It is the most possible only with `one_each_first`.
    pub served: usize,
}

/// Rewards that put the aims in order. Each outweighs all lesser ones along any path.
const FILLED: i128 = 1 << 110;
const PLACED: i128 = 1 << 95;
const SERVED: i128 = 1 << 80;

struct Edge {
    from: usize,
    to: usize,
    room: i64,
    cost: i128,
}

pub(crate) fn optimum(
    problem: &Problem<'_, i64>,
    is_allowed: impl Fn(usize, usize) -> bool,
) -> Optimum {
    let (n, m, rules) = (problem.mice.len(), problem.holes.len(), &problem.rules);
    let (source, sink) = (n + m, n + m + 1);
    let mut edges = Vec::new();
    let mut link = |from, to, room, cost: i128| {
        let back = Edge { from: to, to: from, room: 0, cost: -cost };
        edges.extend([Edge { from, to, room, cost }, back]);
    };
    for (i, &mouse) in problem.mice.iter().enumerate() {
        let (count, reward) = (problem.mouse_count(i), rules.penalty(i).map_or(PLACED, i128::from));
        let first = count.min(rules.one_each_first.into());
        link(source, i, rules.least_count(i), -reward - FILLED);
        link(source, i, first, -reward - SERVED);
        link(source, i, count - first - rules.least_count(i), -reward);
        for (j, &hole) in problem.holes.iter().enumerate().filter(|&(j, _)| is_allowed(i, j)) {
            let walk = i128::from(mouse.abs_diff(hole)).pow(1 + u32::from(rules.squared));
            link(i, n + j, i64::MAX, walk + i128::from(rules.hole_cost(j)));
        }
    }
    for j in 0..m {
        link(n + j, sink, rules.least_load(j), -FILLED);
        link(n + j, sink, problem.capacity(j) - rules.least_load(j), 0);
    }
    // Least counts and least loads are met first, even if that places too many.
    let (mut placed, most) = (0, rules.max_placed.unwrap_or(i64::MAX));
    while let Some(flow) = augment(&mut edges, [source, sink], -FILLED / 2, i64::MAX) {
        placed += flow;
    }
    let least_placed = (placed > most).then_some(placed);
    while let Some(flow) = augment(&mut edges, [source, sink], 0, most - placed) {
        placed += flow;
    }

    let (mut optimum, mut used) = (Optimum { least_placed, ..Optimum::default() }, vec![0; n + m]);
    for [edge, back] in edges.as_chunks().0 {
        if edge.from < n {
            optimum.total += edge.cost * i128::from(back.room);
            used[edge.from] += back.room;
            used[edge.to] += back.room;
        }
    }
    for (i, &placed) in used[..n].iter().enumerate() {
        let left = problem.mouse_count(i) - placed;
        optimum.total += i128::from(rules.penalty(i).unwrap_or(0)) * i128::from(left);
        optimum.unplaced += left;
        optimum.unserved += (rules.least_count(i) - placed).max(0);
        optimum.served += usize::from(placed > 0);
    }
    optimum.unfilled = (0..m).map(|j| (rules.least_load(j) - used[n + j]).max(0)).sum();
    optimum
}

/// Sends up to `most` along the cheapest path, found by Bellman–Ford, if that costs less than
/// `bound`. `sink` is the last node.
fn augment(edges: &mut [Edge], [source, sink]: [usize; 2], bound: i128, most: i64) -> Option<i64> {
    let mut reached: Vec<Option<(i128, usize)>> = vec![None; sink + 1];
    reached[source] = Some((0, 0));
    let mut improved = true;
    while std::mem::take(&mut improved) {
        for (index, &Edge { from, to, room, cost }) in edges.iter().enumerate() {
            if let Some((so_far, _)) = reached[from].filter(|_| room > 0)
                && reached[to].is_none_or(|(best, _)| so_far + cost < best)
            {
                (reached[to], improved) = (Some((so_far + cost, index)), true);
            }
        }
    }
    let (_, last) = reached[sink].filter(|&(cost, _)| cost < bound && most > 0)?;
    let previous =
        |&edge: &usize| (edges[edge].from != source).then(|| reached[edges[edge].from].unwrap().1);
    let path: Vec<usize> = std::iter::successors(Some(last), previous).collect();
    let flow = path.iter().map(|&edge| edges[edge].room).fold(most, i64::min);
    for edge in path {
        edges[edge].room -= flow;
        edges[edge ^ 1].room += flow;
    }
    Some(flow)
}
