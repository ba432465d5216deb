//! The textbook solution: a greedy walk that keeps its regrets in two heaps. O(N log N).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use mousehole::internal::Generated;

/// The cost of leaving a mouse without a hole for now. A later hole always takes it over.
const HOMELESS: i64 = 1 << 42;

/// The least total of a feasible case within the contest's range of coordinates. `costs` has each
/// hole's cost, or is empty.
pub fn total(case: &Generated, costs: &[i64]) -> i64 {
    let mice = case.mice.iter().map(|&position| (position, None));
    let holes = case.holes.iter().enumerate().map(|(hole, &position)| {
        let cost = costs.get(hole).copied().unwrap_or(0);
        (position, Some((case.capacities[hole] as i32, cost as i32)))
    });
    let mut line: Vec<_> = mice.chain(holes).collect();
    line.sort_unstable_by_key(|&(position, _)| position);

    // An offer plus a position is the cost of taking the offer at that position.
    let mut for_mice = BinaryHeap::<Reverse<(i64, i64)>>::new();
    let mut for_holes = BinaryHeap::<Reverse<i64>>::new();
    let mut total = 0;
    for (position, hole) in line {
        let Some((mut room, fee)) = hole.map(|(room, fee)| (i64::from(room), i64::from(fee)))
        else {
            let mut cost = HOMELESS;
            if let Some(Reverse((offer, places))) = for_mice.pop() {
                cost = position + offer;
                for_mice.extend((places > 1).then_some(Reverse((offer, places - 1))));
            }
            total += cost;
            for_holes.push(Reverse(-cost - position));
            continue;
        };
        while let Some(&Reverse(offer)) =
            for_holes.peek().filter(|offer| room > 0 && position + fee + offer.0 < 0)
        {
            for_holes.pop();
            total += position + fee + offer;
            for_mice.push(Reverse((-2 * position - offer, 1)));
            // With costs, the mouse may be better off in a hole that is still farther.
            for_holes.extend((!costs.is_empty()).then_some(Reverse(-position - fee)));
            room -= 1;
        }
        for_mice.extend((room > 0).then_some(Reverse((fee - position, room))));
    }
    total
}
