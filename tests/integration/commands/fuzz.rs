//! A quick, seeded form of the fuzz targets.

use mousehole::internal::{check_table, check_text, check_wire};
use mousehole::v1::SolveBatchRequest;
use prost::Message;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use serde_json::json;

use crate::support::*;

fn mutate(seeds: &[Vec<u8>], words: &[&[u8]], rounds: usize, check: fn(&[u8])) {
    let mut random = rand_pcg::Pcg64Mcg::seed_from_u64(797);
    for _ in 0..rounds {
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
    mutate(&seeds, &words, 100_000, check_text);
}

#[test]
fn mutated_tables_match_themselves_or_are_refused() {
    let seeds = [
        "name,pos,count\n\"a\",0.5,2\n",
        "# time v\n2024-03-01 08:00:00.5+01:00 7\n",
        "\"ps\"\n\"1\" 1700000000000000001.5\n",
        "Title\n\ndate;x\n25/04/24;1,5\n",
    ];
    let words = [" ", "\n", ",", "\t", "#", "\"", "-", ".", ":", "e9", "0", "NA", "é", "PM"];
    mutate(&seeds.map(Into::into), &words.map(str::as_bytes), 20_000, check_table);
}

#[test]
fn mutated_records_match_themselves_or_are_refused() {
    let seeds = [
        "{\"id\":\"a\\u00e9\",\"time\":0.5}\n{\"time\":-2e1,\"tags\":[{},null]}\n",
        "[{\"x\":1,\"count\":2}, {\"count\":1,\"x\":NaN}]",
        "{\n \"time\": \"2024-03-01T08:00:00Z\"\n}\n",
    ];
    let words = [" ", "\n", ",", "\"", "\\", ":", "{", "}", "[", "]", "{}", "null", "0", "é", "#"];
    mutate(&seeds.map(Into::into), &words.map(str::as_bytes), 20_000, check_table);
}

#[test]
fn mutated_messages_decode_as_with_prost() {
    let inputs = [
        json!({"problem": {"mice": [1, -2], "holes": [3], "capacities": [300], "mouseCounts": [1, 2]}}),
        json!({"realProblem": {"mice": [0.5], "holes": ["NaN"], "capacities": [-1]}}),
        json!({"text": SAMPLE_1, "minimizeLongest": true}),
        json!({"problem": {"mice": [1, 2], "holes": [3, 0], "maxDistance": 1, "direction": 1}}),
        json!({"realProblem": {"mice": [0.5, 1], "holes": [2], "maxDistance": 1.5, "mouseGroups": [-1, 300], "holeGroups": [300]}}),
        json!({"problem": {"mice": [9, 20], "mouseCounts": [2, 2], "holes": [10, 22], "minOffset": -1, "maxOffset": 2, "maxRelativeDistance": 0.2}, "oneEachFirst": true}),
        json!({"problem": {"mice": [1, 2], "holes": [3, 0], "leastLoads": [1, 0], "holeCosts": [-3, 4], "penalties": [2]}}),
        json!({"realProblem": {"mice": [0.5], "holes": [2, 3], "leastLoads": [1, 1], "holeCosts": [0.5, 0], "minOffset": 1}}),
    ];
    let mut batch: SolveBatchRequest = serde_json::from_value(json!({"requests": inputs})).unwrap();
    for (request, allow_partial) in batch.requests.iter_mut().zip([true, false].iter().cycle()) {
        (request.id, request.allow_partial) = ("é".into(), *allow_partial);
        (request.want_plan, request.want_certificate) = (true, true);
    }
    let mut seeds: Vec<_> = batch.requests.iter().map(Message::encode_to_vec).collect();
    seeds.push(batch.encode_to_vec());
    // Unpacked fields, an unknown group, and single bytes that matter.
    let words: [&[u8]; 7] = [
        b"\x12\x0b\x09\x01\0\0\0\0\0\0\0\x18\x05",
        b"\x7b\x08\x01\x7c",
        b"\x00",
        b"\x01",
        b"\x12",
        b"\x80",
        b"\xff",
    ];
    mutate(&seeds, &words, 100_000, check_wire);
}
