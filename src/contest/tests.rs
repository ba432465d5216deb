use super::*;
use crate::number::Measures;

const CLEAN: &str = "3 2\n6 -2 8\n3 6\n-2 1\n";

fn read(text: &str) -> Vec<Result<ParsedCase, TextError>> {
    Cases::new(text.as_bytes()).collect()
}

/// For each case, the line of its `n m`, or of its error.
fn lines(text: &str) -> Vec<Result<u64, u64>> {
    let mut lines = Vec::new();
    for case in read(text) {
        lines.pop_if(|_| case.as_ref().is_err_and(|error| error.replaces_last));
        lines.push(case.map(|case| case.line).map_err(|error| error.line));
    }
    lines
}

#[test]
fn every_way_to_write_a_case_reads_the_same() {
    let forms = [
        CLEAN.to_owned(),
        CLEAN.trim_end().to_owned(),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace('\n', " \n\n\t"),
        CLEAN.replace('\n', " "),
        CLEAN.replace(' ', "\t"),
        CLEAN.replace(' ', "\u{a0}"),
        CLEAN.replace('-', "−"),
        format!("\u{feff}{CLEAN}\u{1a}"),
        format!("{CLEAN}\0\0\r\n"),
        format!("{}\0", CLEAN.trim_end()),
        format!("1\n{CLEAN}"),
        format!("1 {}", CLEAN.replace('\n', " ")),
        "3 2\n6\n-2\n8\n3 6 -2 1\n".to_owned(),
        "3 2\n6 -2\n+8\n03 6.0\n-2 1\n".to_owned(),
    ];
    for form in forms {
        let case = parse_one(&form).unwrap_or_else(|error| panic!("{form:?}: {error}"));
        assert_eq!(
            case.numbers,
            Numbers::Integer(Measures::split(vec![6, -2, 8, 3, -2], 3)),
            "{form:?}"
        );
        assert_eq!(case.capacities, [6, 1]);
    }
    let windows_1252 = b"3\xa02\n6 \x962 8\n3 6\n\x962 1\n";
    assert_eq!(Cases::new(&windows_1252[..]).collect::<Vec<_>>(), read(CLEAN));
}

#[test]
fn integers_of_every_length_are_exact() {
    for digits in 1..=19 {
        for sign in ["", "-"] {
            let word = format!("{sign}{}", &"1234567890987654321"[..digits]);
            let case = parse_one(&format!("1 0\n{word}\n{}", " ".repeat(20))).unwrap();
            assert_eq!(
                case.numbers,
                Numbers::Integer(Measures::split(vec![word.parse().unwrap()], 1))
            );
        }
    }
}

#[test]
fn one_decimal_makes_a_real_problem() {
    let case = parse_one("2 1\n1 100000000000000000000\n2.5e-1 2\n").unwrap();
    assert_eq!(case.numbers, Numbers::Real(Measures::split(vec![1.0, 1e20, 0.25], 2)));
    assert!(parse_one("1 1\n100000000000000000000\n2 2\n").unwrap_err().is_out_of_range);
}

#[test]
fn both_sides_get_the_number_type_that_either_needs() {
    let numbers = |mouse, hole| parse_one(&format!("1 1\n{mouse}\n{hole} 1\n")).unwrap().numbers;
    let fixed = |positions: [i64; 2]| Numbers::Fixed(Measures::split(positions.into(), 1), 2);
    let real = |positions: [f64; 2]| Numbers::Real(Measures::split(positions.into(), 1));
    assert_eq!(numbers("3", "0.25"), fixed([300, 25]));
    assert_eq!(numbers("0.25", "1.5"), fixed([25, 150]));
    assert_eq!(numbers("0.25", "100000000000000000"), real([0.25, 1e17]));
    assert_eq!(numbers("100000000000000000", "0.25"), real([1e17, 0.25]));
    assert_eq!(numbers("1e30", "7"), real([1e30, 7.0]));
}

#[test]
fn faults_name_their_line_and_cause() {
    for (text, line, cause) in [
        ("", 1, "no case"),
        ("2 1\n1 2 3\n4 5\n", 2, "found 3 numbers for the mice"),
        ("3 1\n\n1\n4 5\n", 3, "found 1 number for the mice"),
        ("3 1\r\n1 2\r\n4 5\r\n", 3, "found 4 numbers"),
        ("1 2\n1\n4 5\n", 3, "cut off"),
        ("1 1\n1\n4 5\n6 7\n", 4, "more or fewer lines"),
        ("1 1\n1\n4 5 6\n", 3, "position capacity"),
        ("3 1\n1 2 3...", 2, "cut off"),
        ("1 1\n1\n4 5\n…", 4, "cut off"),
        ("1 1\nNaN\n4 5\n", 2, "\"NaN\" is not a number"),
        ("1 1\n1,5\n4 5\n", 2, "\"1,5\" is not a number"),
        ("1 1\n1\n4 0.5\n", 3, "capacity"),
        ("1 1\n1\n4 9223372036854775808\n", 3, "capacity"),
        ("-1 1\n", 1, "whole numbers"),
        ("2 1 1 2 3 4 5", 1, "7 numbers"),
        ("1 2 0 5 6 7 8 9 9", 1, "9 numbers are neither"),
        ("1 1 1 0 1 0 0 0 0 0", 1, "10 numbers are neither"),
        ("1 0 1 0 0", 1, "ambiguous"),
        ("2\n1 1\n1\n4 5\n", 1, "given as 2, but is 1"),
        ("1 1\n1\n4 5\n1 1\n1\n4 5\n", 4, "second case"),
        ("9223372036854775807 9223372036854775807\n1\n", 2, "cut off"),
        ("1 1\n\0 1\n4 5", 2, "not text"),
        ("2 1\n1, 2\n4 5\n", 2, "not commas"),
        ("2 1\n1,2\n4,5\n", 3, "not commas"),
        ("2,1\n1,2\n4,5\n", 1, "not commas"),
    ] {
        let error = parse_one(text).unwrap_err();
        assert!(error.line == line && error.cause.contains(cause), "{text:?}: {error}");
    }
}

#[test]
fn a_bad_case_between_good_ones_spoils_only_itself() {
    for bad in ["3 2\n1 2 3 4\n3 6\n2 1\n", "5 2\n1 2 3 4\n3 6\n2 1\n", "3 2\n1 x 3\n3 6\n2 1\n"] {
        assert_eq!(lines(&format!("{CLEAN}{bad}{CLEAN}")), [Ok(1), Err(6), Ok(9)]);
    }
    assert_eq!(lines(&format!("{CLEAN}3 2\n1 2 3\n3 6")), [Ok(1), Err(7)]);
    assert_eq!(lines(&format!("{CLEAN}3 2\n1 2 3...")), [Ok(1), Err(6)]);
}

#[test]
fn a_missing_or_extra_hole_is_never_answered() {
    assert_eq!(lines(&format!("3 3\n6 2 8\n3 6\n2 1\n{CLEAN}")), [Err(6)]);
    assert_eq!(lines(&format!("3 1\n6 2 8\n3 6\n2 1\n{CLEAN}")).iter().flatten().count(), 0);
    assert_eq!(lines("1 2\n0\n3 6\n2 1\n7 8\n4 4\n").iter().flatten().count(), 0);
}

/// A few cases in one of the usual layouts, with up to two changes that may be faults.
#[cfg(feature = "cli")]
fn random_text(random: &mut rand_pcg::Pcg64Mcg) -> String {
    use rand::RngExt;
    use rand::seq::IndexedRandom;
    const INSERTS: [&str; 14] = [
        " ", "\n", "\r", "\t", "-", ".5", "x", ",", "...", "\0", "\u{a0}", " 7", "\n7 7\n", "0000",
    ];
    let mut text = String::new();
    for _ in 0..random.random_range(1..=3) {
        let [mice, holes] = [(); 2].map(|()| random.random_range(1..200usize));
        let per_line = *[1, 2, 3, 40, mice, mice].choose(random).unwrap();
        let bits = *[4, 30, 50, 62].choose(random).unwrap();
        let fraction = *["", "", "", ".25", "e-3"].choose(random).unwrap();
        let mut number = || random.random::<i64>() >> (63 - bits);
        text += &format!("{mice} {holes}\n");
        for mouse in 1..=mice {
            let end = if mouse % per_line == 0 || mouse == mice { '\n' } else { ' ' };
            text += &format!("{}{}{end}", number(), if mouse > 50 { fraction } else { "" });
        }
        (0..holes)
            .for_each(|_| text += &format!("{}{fraction} {}\n", number(), number().abs() % 13));
    }
    if random.random() {
        text = text.replace('\n', "\r\n");
    }
    for _ in 0..random.random_range(0..=2) {
        let at = text.floor_char_boundary(random.random_range(0..text.len().max(1)));
        match random.random_range(0..8) {
            0 => text.truncate(at),
            1 | 2 => text.replace_range(at..text.ceil_char_boundary(at + 9), ""),
            _ => text.insert_str(at, INSERTS.choose(random).unwrap()),
        }
    }
    text
}

#[test]
#[cfg(feature = "cli")]
fn cases_and_faults_are_the_same_for_any_threads_parts_and_buffers() {
    use rand::{RngExt, SeedableRng};
    let random = &mut rand_pcg::Pcg64Mcg::seed_from_u64(1);
    let (mut whole, mut faulty) = (0, 0);
    for _ in 0..400 {
        let text = random_text(random);
        let read = |buffer| -> Vec<_> {
            Cases::new(std::io::BufReader::with_capacity(buffer, text.as_bytes())).collect()
        };
        // With one byte at a time, no number takes a fast way.
        let expected = read(1);
        *(if expected.iter().all(Result::is_ok) { &mut whole } else { &mut faulty }) += 1;
        for threads in [1, 2, 7] {
            let (part, buffer) = (random.random_range(1..60), 32 << random.random_range(0..10));
            let cores = crate::threads::Cores::new(threads).with_parts_of(part);
            assert_eq!(cores.run(|| read(buffer)), expected, "{threads} {part} {buffer} {text:?}");
        }
    }
    assert!(whole > 100 && faulty > 100, "{whole} {faulty}");
}
