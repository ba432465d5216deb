//! A quick, seeded form of the fuzz targets.

use mousehole::internal::{check_text, check_wire};
use mousehole::proto::solve_request::Input;
use mousehole::proto::{Problem, RealProblem, SolveBatchRequest, SolveRequest};
use prost::Message;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use crate::support::*;

fn mutate(seeds: &[Vec<u8>], words: &[&[u8]], check: fn(&[u8])) {
    let mut random = rand_pcg::Pcg64Mcg::seed_from_u64(797);
    for _ in 0..100_000 {
        let mut bytes = seeds.choose(&mut random).unwrap().clone();
        for _ in 0..random.random_range(0..4) {
            let start = random.random_range(0..=bytes.len());
            let end = bytes.len().min(start + random.random_range(0..3));
            let patch = match random.random_range(0..8) {
                0 => vec![],
                1 => seeds.choose(&mut random).unwrap().clone(),
                2 | 3 => vec![random.random()],
                _ => words.choose(&mut random).unwrap().to_vec(),
            };
            bytes.splice(start..end, patch);
        }
        check(&bytes);
    }
}

#[test]
fn mutated_text_is_read_as_written_or_refused() {
    let seeds = [SAMPLE_1, SAMPLE_2, INFEASIBLE, "2\n0 0\n1 1 5 6 7", "1 1 0.5 2 1"]
        .map(|seed| seed.into());
    let words =
        [" ", "\n", "\r", "\r\n", "-", "−", ".", "e", "0", "1", "2", "12345678", "\u{a0}", "..."]
            .map(str::as_bytes);
    mutate(&seeds, &words, check_text);
}

#[test]
fn mutated_messages_decode_as_with_prost() {
    let integer = Problem {
        mice: vec![1, -2],
        holes: vec![3],
        capacities: vec![300],
        mouse_counts: vec![1, 2],
    };
    let real = RealProblem {
        mice: vec![0.5],
        holes: vec![f64::NAN],
        capacities: vec![-1],
        mouse_counts: vec![],
    };
    let requests =
        [Input::Problem(integer), Input::RealProblem(real), Input::Text(SAMPLE_1.into())].map(
            |input| {
                with_plan(SolveRequest {
                    id: "é".into(),
                    input: Some(input),
                    allow_partial: true,
                    ..Default::default()
                })
            },
        );
    let mut seeds: Vec<_> = requests.iter().map(Message::encode_to_vec).collect();
    seeds.push(SolveBatchRequest { requests: requests.into() }.encode_to_vec());
    // Unpacked fields, an unknown group, and single bytes that matter.
    let words: [&[u8]; 7] = [
        b"\x12\x0b\x09\x01\0\0\0\0\0\0\0\x18\x05",
        b"\x43\x08\x01\x44",
        b"\x00",
        b"\x01",
        b"\x12",
        b"\x80",
        b"\xff",
    ];
    mutate(&seeds, &words, check_wire);
}
