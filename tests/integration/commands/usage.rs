//! `mousehole generate`, and the habits of the command as a whole.

use std::io::Read;
use std::process::Stdio;

use crate::support::*;

#[test]
fn shapes_keep_to_the_contest_and_to_their_names() {
    let folder = Folder::new();
    for shape in [
        "uniform",
        "exact",
        "one-short",
        "tight",
        "roomy",
        "clusters",
        "one-side",
        "duplicates",
        "sorted",
        "extreme",
    ] {
        let text = folder.run(&format!("generate --shape {shape}")).out;
        let numbers: Vec<i64> = text.split_whitespace().map(|word| word.parse().unwrap()).collect();
        let (mice, holes) = numbers[2..].split_at(20);
        let capacities = || holes.iter().skip(1).step_by(2);
        assert!(numbers.iter().all(|number| number.abs() <= 1_000_000_000));
        assert!(
            capacities().count() == 10
                && capacities().all(|capacity| (1..=5000).contains(capacity))
        );
        match shape {
            "exact" => assert_eq!(capacities().sum::<i64>(), 20),
            "one-short" => assert_eq!(capacities().sum::<i64>(), 19),
            "one-side" => assert!(mice.iter().max() < holes.iter().step_by(2).min()),
            _ => assert!(capacities().sum::<i64>() >= 20),
        }
    }
}

#[test]
fn a_seed_gives_the_same_cases_everywhere() {
    let generate =
        |seed| Folder::new().run(&format!("generate --mice 2 --holes 1 --seed {seed}")).out;
    assert_eq!(generate(7), "2 1\n-47535588 -458516102\n-564429694 5\n");
    assert_ne!(generate(7), generate(8));
}

#[test]
fn generated_pairs_pass_the_check_and_overwrite_nothing() {
    let folder = Folder::new();
    for shape in ["one-short", "wide", "outlier"] {
        folder.run(&format!("generate --shape {shape} --cases 4 --output out")).exits(0);
    }
    assert_eq!(folder.read("out/one-short-0-004.out"), "-1\n");
    assert_eq!(folder.run("check out").exits(0), "12 of 12 passed\n");
    assert_has(&folder.run("generate --shape wide --output out").err, "cannot write out");
}

#[test]
fn a_range_and_a_most_capacity_hold_for_every_shape() {
    let shapes =
        "uniform exact one-short tight roomy clusters one-side duplicates sorted extreme mixed";
    for (shape, (low, high)) in shapes
        .split(' ')
        .flat_map(|shape| [(-3, 2), (7, 7), (0, 4 << 59)].map(|range| (shape, range)))
    {
        let flags = format!("--shape {shape} --range {low}..{high} --max-capacity 3 --cases 30");
        let run = Folder::new().run(&format!("generate {flags}"));
        let numbers: Vec<i64> =
            run.exits(0).split_whitespace().map(|word| word.parse().unwrap()).collect();
        for case in numbers.chunks(42) {
            let (mice, holes) = (&case[2..22], case[22..].as_chunks::<2>().0);
            assert!(
                mice.iter()
                    .chain(holes.iter().map(|[at, _]| at))
                    .all(|at| (low..=high).contains(at)),
                "{flags}"
            );
            assert!(holes.iter().all(|[_, places]| (1..=3).contains(places)), "{flags}");
            assert!(shape != "exact" || holes.iter().map(|[_, places]| places).sum::<i64>() == 20);
        }
    }
    for flags in ["--range 2..1", "--range 1.5..2", "--shape wide --range 0..1", "--max-capacity 1"]
    {
        assert_eq!(Folder::new().run(&format!("generate {flags}")).exits(2), "");
    }
}

#[test]
fn only_tight_passes_the_contests_capacity_and_says_so() {
    let generate = |shape| {
        Folder::new().run(&format!("generate --mice 5000 --holes 1 --cases 60 --shape {shape}"))
    };
    assert_has(&generate("tight").err, "above the contest's 5000");
    let mixed = generate("mixed");
    let capacities: Vec<_> =
        mixed.out.lines().skip(2).step_by(3).map(|line| line.split_once(' ').unwrap().1).collect();
    assert!(
        capacities.contains(&"4999")
            && capacities.iter().all(|&places| places == "4999" || places == "5000")
    );
    assert_eq!(mixed.err, "");
}

#[cfg(unix)]
#[test]
fn an_interrupt_leaves_only_whole_pairs() {
    let folder = Folder::new();
    let arguments = "generate --mice 200000 --holes 200000 --cases 1000 --output out";
    let mut child =
        binary().args(arguments.split(' ')).current_dir(folder.path("")).spawn().unwrap();
    let files = || std::fs::read_dir(folder.path("out")).map_or(0, Iterator::count);
    wait_until(|| files() >= 3 && files() % 2 == 1);
    signal(child.id(), "INT");
    assert!(!child.wait().unwrap().success());
    let run = folder.run("check out");
    assert_eq!((run.exits(0), &*run.err), (&*format!("{0} of {0} passed\n", files() / 2), ""));
}

#[test]
fn a_reader_that_leaves_early_causes_no_noise() {
    let folder = Folder::with(&[("cases", &SAMPLE_2.repeat(50_000))]);
    for arguments in [
        "generate --cases 1000000",
        "solve cases",
        "solve cases --format csv",
        "solve cases --format jsonl",
    ] {
        let mut command = binary();
        command.args(arguments.split(' ')).current_dir(folder.path(""));
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(0), vec![]), "{arguments}");
    }
}

#[test]
fn help_version_and_completions() {
    let folder = Folder::new();
    for command in ["", "serve", "solve", "check", "stress", "generate"] {
        assert_has(folder.run(&format!("{command} --help")).exits(0), "Examples:");
    }
    assert_has(folder.run("--version").exits(0), env!("CARGO_PKG_VERSION"));
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert_has(folder.run(&format!("completions {shell}")).exits(0), "allow-partial");
    }
}
