//! A program of its own, built by the tests. Its argument names the mistake that it makes.

use std::hint::black_box;
use std::io::Read;
use std::process::Command;

pub fn main() {
    let mistake = std::env::args().nth(1).unwrap();
    // Fast solutions take their input with a single call, which a pipe would cut short.
    let mut bytes = vec![0; if mistake == "128-kib-buffer" { 128 << 10 } else { 1 << 20 }];
    let length = std::io::stdin().read(&mut bytes).unwrap();
    let (text, _) = str::from_utf8(&bytes[..length]).unwrap().rsplit_once('\n').unwrap();
    let numbers: Vec<i64> = text.split_whitespace().map(|word| word.parse().unwrap()).collect();
    let (mice, holes) = numbers[2..].split_at(numbers[0] as usize);
    let (mut mice, mut holes) = (mice.to_vec(), holes.as_chunks::<2>().0.to_vec());
    // The contest's limits.
    assert!((1..=5000).contains(&mice.len()) && (1..=5000).contains(&holes.len()));
    assert!(holes.iter().all(|[_, places]| (1..=5000).contains(places)));
    assert!(numbers.iter().all(|number| number.abs() <= 1_000_000_000));
    let places: i64 = holes.iter().map(|[_, places]| places).sum();
    mice.sort();
    holes.sort();
    let total = match &*mistake {
        "no-minus-one" => least(&mice, &holes, 1 << 60),
        _ if places < mice.len() as i64 => -1,
        "32-bit" => least(&mice, &holes, 1 << 60) as i32 as i64,
        "greedy" => nearest(&mice, &mut holes),
        "infinity-1e9" => least(&mice, &holes, 1_000_000_000),
        "infinity-9e12" => least(&mice, &holes, 9_999_999_999_999),
        "short-array" if mice.len() >= 5000 => panic!("index 5000 is out of bounds"),
        "20-million-places" if places > 20_000_000 => panic!("the array of places is full"),
        "zero-is-unreached" if mice.len() > 4000 && least(&mice, &holes, 1 << 60) == 0 => -1,
        "table-on-stack" if mice.len() == 1 => {
            with_table_on_stack(|| least(&mice, &holes, 1 << 60))
        }
        "400-mb" if (mice.len(), holes.len()) == (5000, 1) && mice[0] == 1_000_000_000 => {
            black_box(vec![1u8; 400 << 20]);
            least(&mice, &holes, 1 << 60)
        }
        "endless" if mice.len() > 2 => loop {
            std::thread::park();
        },
        "flood" => loop {
            println!("{}", "1 ".repeat(1000));
        },
        "parent" => {
            let mut child = Command::new("sleep").arg("600").spawn().unwrap();
            std::fs::write(format!("{}.pid", child.id()), "").unwrap();
            child.wait().unwrap().code().unwrap().into()
        }
        _ => least(&mice, &holes, 1 << 60),
    };
    println!("{total}");
}

#[inline(never)]
fn with_table_on_stack(solve: impl Fn() -> i64) -> i64 {
    let mut table = [0u8; 30 << 20];
    black_box(&mut table);
    solve()
}

/// The editorial's table, with a queue for the best place to start each hole.
fn least(mice: &[i64], holes: &[[i64; 2]], infinity: i64) -> i64 {
    let mut best = vec![infinity; mice.len() + 1];
    best[0] = 0;
    for &[hole, places] in holes {
        let (mut queue, mut walked) = (std::collections::VecDeque::from([(0, 0)]), 0);
        for (placed, mouse) in (1..).zip(mice) {
            walked += (mouse - hole).abs();
            let before = best[placed as usize] - walked;
            while queue.pop_back_if(|last| last.1 >= before).is_some() {}
            queue.push_back((placed, before));
            queue.pop_front_if(|first| first.0 < placed - places);
            best[placed as usize] = infinity.min(queue[0].1 + walked);
        }
    }
    best[mice.len()]
}

fn nearest(mice: &[i64], holes: &mut [[i64; 2]]) -> i64 {
    let walk = |mouse: &i64| {
        let open = holes.iter_mut().filter(|[_, places]| *places > 0);
        let [hole, places] = open.min_by_key(|[hole, _]| (hole - mouse).abs()).unwrap();
        *places -= 1;
        (*hole - mouse).abs()
    };
    mice.iter().map(walk).sum()
}
