//! Inputs that are built against the sort, with its work counted instead of timed.

use std::cell::Cell;

use super::point::Point;
use super::sorted;

thread_local! {
    static LOOKS: Cell<usize> = const { Cell::new(0) };
}

#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
struct Counted(i64, usize);

impl Point for Counted {
    type Position = i64;

    fn position(self) -> i64 {
        LOOKS.set(LOOKS.get() + 1);
        self.0
    }

    fn amount(self) -> i64 {
        1
    }
}

#[test]
fn no_input_takes_more_than_linear_work_for_each_level() {
    type Attack = fn(i64, i64) -> i64;
    let attacks: [(&str, Attack); 7] = [
        ("descending", |at, _| -at),
        ("two values", |at, _| at % 2),
        ("all just short of overfull, and reversed", |at, _| (at / 20) * 1_000_000 - at % 20),
        ("all just overfull", |at, _| (at / 21) * 1_000_000 - at % 21),
        ("every scale", |at, _| (1 << (at % 61)) - at / 61),
        (
            "samples far apart",
            |at, len| if (at * 31 + 30) % (len - 1) < 31 { at << 40 } else { -at },
        ),
        ("samples all equal", |at, len| if (at * 31 + 30) % (len - 1) < 31 { 0 } else { len - at }),
    ];
    for (name, attack) in attacks {
        for len in (2..70).chain([1000, 16_384, 16_385, 200_000]) {
            let point = |at: usize| Counted(attack(at as i64, len as i64), at);
            LOOKS.set(0);
            let points = sorted(len, &|wanted, to| to.extend(wanted.map(point)));
            assert!(LOOKS.get() < 150 * len, "{name}, {len}: {}", LOOKS.get() / len);
            assert!(points.len() == len && points.is_sorted_by(|a, b| a < b), "{name}, {len}");
            assert!(points.iter().all(|it| *it == point(it.1)));
        }
    }
}
