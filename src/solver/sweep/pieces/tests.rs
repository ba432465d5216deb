//! Two lists that pass pieces to and fro, against plain sorted vectors.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use super::*;

#[test]
fn lists_keep_their_order_and_their_balance() {
    for (seed, small_bucket) in (0..40).flat_map(|seed| [(seed, 2), (seed, SMALL_BUCKET)]) {
        let rng = &mut rand_pcg::Pcg64Mcg::seed_from_u64(seed);
        let mut lists = [(); 2].map(|()| Pieces::<i128>::new(small_bucket));
        // The slope of each single unit, with its origin in the low digits to keep slopes distinct.
        let mut naive: [Vec<i128>; 2] = Default::default();
        for origin in 0..1000 {
            let (from, end) = *[(0, End::High), (1, End::Low)].choose(rng).unwrap();
            let slope = rng.random_range(-500..500) * 1000 + i128::from(origin);
            let side = usize::from(lists[0].slope_at(End::High).is_none_or(|top| slope > top));
            let length = rng.random_range(1..4);
            lists[side].insert(end, Piece { slope, length, origin });
            naive[side].extend((0..length).map(|_| slope));
            naive[side].sort_unstable();

            let is_cut = rng.random_bool(0.1);
            let most = if is_cut { 9 } else { *[0, 2, 2, 2, 5000].choose(rng).unwrap() };
            let length = rng.random_range(0..=lists[from].length().min(most));
            let end = if is_cut { end.opposite() } else { end };
            let kept = naive[from].len() - length as usize;
            let range = if end == End::Low { 0..length as usize } else { kept..naive[from].len() };
            let moved: Vec<i128> = naive[from].drain(range).collect();
            let [source, target] = lists.get_disjoint_mut([from, 1 - from]).unwrap();
            let mut origins = Vec::new();
            source.take(end, length, |taken| {
                taken.for_each(|origin, length| origins.extend((0..length).map(|_| origin)));
                if !is_cut {
                    target.push(end.opposite(), taken, 0);
                }
            });
            let mut expected: Vec<u32> =
                moved.iter().map(|it| it.rem_euclid(1000) as u32).collect();
            origins.sort_unstable();
            expected.sort_unstable();
            assert_eq!(origins, expected, "seed {seed}");
            if !is_cut {
                naive[1 - from].extend(moved);
                naive[1 - from].sort_unstable();
            }
            lists.iter().filter_map(|list| list.tree.as_deref()).for_each(Tree::assert_balanced);
        }
    }
}
