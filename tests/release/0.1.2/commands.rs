//! The standard output, files and exit status of commands. Each plan is the only optimal one.

use std::fs;

use crate::recording::{Server, binary, compare};

const FILES: &[(&str, &str)] = &[
    ("spread.txt", "3 4\n0 40 100\n-50 1\n43 2\n81 1\n104 1\n"),
    ("decimals.txt", "3 3\n1.0 1.25 9\n1.05 1\n1.5 1\n8.5 1\n"),
    ("spread.in", "1 2\n0\n-1 1\n5 1\n"),
    ("spread.out", "5\n"),
    (
        "rules.jsonl",
        r#"{"id": "offsets", "problem": {"mice": [0, 10], "holes": [-1, 3, 14], "minOffset": 1, "maxOffset": "4"}}
{"id": "share", "realProblem": {"mice": [8, 100], "holes": [10, 99], "maxRelativeDistance": 0.25}}
{"id": "costs", "problem": {"mice": [0, 90], "holes": [1, 5], "holeCosts": [10, 0], "penalties": [20]}}
{"id": "loads", "problem": {"mice": [0], "holes": [1, 5], "leastLoads": [1, 1]}}
{"id": "fair", "allowPartial": true, "oneEachFirst": true, "problem": {"mice": [0, 9], "mouseCounts": [2, 1], "holes": [1, 3]}}
{"id": "mixed", "problem": {"mice": [0], "holes": [1], "penalties": [1], "maxDistance": 1}}
"#,
    ),
    (
        "study.csv",
        "patient_id,treat,age,pscore\n101,1,54,0.62\n102,1,61,0.35\n103,1,47,0.91\n\
         104,0,58,0.59\n105,0,66,0.61\n106,0,59,0.38\n107,0,41,0.14\n",
    ),
    ("arms.csv", "id,arm,score\na,1,1.5\nb,0,2\nc,-99,1.25\nd,0,7\n"),
    ("orders.csv", "name,position,count,fine\nA,10,2,3\nB,50,1,100\nC,31,1,0.5\n"),
    ("shops.csv", "name,position,capacity,fee,quorum\nX,12,2,0.25,0\nY,45,1,-1,0\nZ,70,2,4,1\n"),
    ("invoices.csv", "id,date\ni1,2024-03-01\ni2,2024-03-10\n"),
    ("payments.csv", "id,date\np1,2024-03-02\np2,2024-03-06\np3,2024-03-25\n"),
    ("system.log", "time,event\nFeb 28 23:59:00,a\nMar 1 00:01:00,b\n"),
    ("alerts.csv", "time,event\n2024-02-29 00:00:00,x\n2024-03-01 00:00:00,y\n"),
    ("seconds.csv", "name,time (s)\na,1.5\nb,4\n"),
    ("millis.csv", "name,time_ms\nx,1400\ny,4250\n"),
    ("money.csv", "name,value\na,\"$4,200.50\"\nb,($3.00)\n"),
];

/// Each is solved in every format, with and without the plan.
const PROBLEMS: &[&str] = &[
    "spread.txt --offset 1..",
    "spread.txt --offset -60..0 --allow-partial --verify",
    "spread.txt --max-distance 5% --allow-partial",
    "spread.txt --max-distance 80000ppm --allow-partial --server URL",
    "spread.txt --penalty 10",
    "spread.txt --least-load 1",
    "decimals.txt --penalty 0.3 --verify",
    "decimals.txt --max-distance 5% --allow-partial",
    "decimals.txt --least-load 1 --server URL",
    "rules.jsonl",
    "rules.jsonl --server URL --verify",
    "--table study.csv --by treat --logit --caliper 0.2sd --allow-partial --strict",
    "--table study.csv --by treat --penalty 0.5sd",
    "--table study.csv --by treat --capacity unlimited",
    "--table study.csv --by treat --ratio 2 --caliper 0.04 --allow-partial --one-each-first",
    "--table arms.csv --by arm --controls 0",
    "--table arms.csv --by arm --strict",
    "--mice orders.csv --holes shops.csv --holes-cost fee",
    "--mice orders.csv --holes shops.csv --mice-penalty fine --holes-least quorum",
    "--mice invoices.csv --holes payments.csv --offset 2d..30d",
    "--mice system.log --holes alerts.csv --year 2024",
    "--mice seconds.csv --holes millis.csv --hidden-rows skip",
    "--mice money.csv --holes millis.csv",
];

const OTHERS: &[&str] = &[
    "solve --table study.csv --by treat --shuffle 7 --caliper 0.05 --allow-partial --plan",
    "solve --table study.csv --by treat --caliper 0.05 --allow-partial --matched matched.csv",
    "solve --mice orders.csv --holes shops.csv --matched matched.csv",
    "check spread.in --offset 0..",
    "check spread.in --penalty 5 --direction up --server URL",
];

/// A line up to the wording of its error, which may change. That wording decides whether a CSV
/// cell is quoted, too.
fn without_wording(line: &str) -> String {
    let line = line.replace(",\"IN", ",IN");
    let marks = ["\"message\"", "INFEASIBLE", "INVALID_ARGUMENT"];
    let mark_ends = marks.iter().filter_map(|mark| Some(line.rfind(mark)? + mark.len()));
    line[..mark_ends.max().unwrap_or(line.len())].to_owned() + "\n"
}

#[test]
fn commands_print_and_write_as_recorded() {
    let (folder, server) = (tempfile::tempdir().unwrap(), Server::start());
    FILES.iter().for_each(|(name, content)| fs::write(folder.path().join(name), content).unwrap());
    let forms = ["text", "csv", "jsonl", "text --plan", "csv --plan", "jsonl --plan"];
    let in_all_forms = |problem| forms.map(|form| format!("solve {problem} --format {form}"));
    let others = OTHERS.iter().map(|&command| command.to_owned());
    let (mut transcript, matched) = (String::new(), folder.path().join("matched.csv"));
    for command in PROBLEMS.iter().flat_map(in_all_forms).chain(others) {
        let arguments = command.split(' ').map(|word| word.replace("URL", &server.url));
        let output = binary().args(arguments).current_dir(&folder).output().unwrap();
        transcript += &format!("$ {command} # {}\n", output.status.code().unwrap());
        transcript.extend(String::from_utf8(output.stdout).unwrap().lines().map(without_wording));
        if command.ends_with("matched.csv") {
            transcript += &fs::read_to_string(&matched).unwrap();
        }
    }
    compare("0.1.2/commands.txt", &transcript);
}
