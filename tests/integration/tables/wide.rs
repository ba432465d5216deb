//! Tables with very many columns or very long cells. Work that grew with the square of these sizes
//! would take many minutes.

use std::collections::HashSet;

use crate::support::*;

const COLUMNS: usize = 200_000;

fn header(title: impl Fn(usize) -> String) -> String {
    (0..COLUMNS).map(|column| format!(",{}", title(column))).collect()
}

#[test]
fn all_columns_are_written_under_titles_of_their_own() {
    let cells = ",z".repeat(COLUMNS);
    for titles in [header(|column| format!("c{column}")), header(|_| "c".into())] {
        let folder = Folder::with(&[("t", &format!("X{titles}\n5{cells}\n"))]);
        let run = folder.run("solve --mice t --holes t --keep all --matched out");
        for (csv, width) in [(run.exits(0), 14 + 2 * COLUMNS), (&folder.read("out"), 5 + COLUMNS)] {
            let titles: HashSet<&str> = csv.lines().next().unwrap().split(',').collect();
            assert_eq!(titles.len(), width);
            assert!(csv.len() < 50 * width);
        }
    }
}

#[test]
fn a_title_that_repeats_gets_underscores() {
    let folder = Folder::with(&[("m", "x,a,a_,a,row\n1,p,q,r,s\n"), ("h", "x,a,a\n2,t,u\n")]);
    let run = folder.run("solve --mice m --holes h --keep a,row,a_,a --matched out");
    assert_has(run.exits(0), ",mouse_a,mouse_a_,mouse_row_,mouse_a__,hole_a,hole_a_\n");
    assert_has(&folder.read("out"), ",x,a,a_,a__,row\n1,mouse,1,1,1,p,q,r,s\n1,hole,1,1,2,t,u,,\n");
}

#[test]
fn short_rows_under_a_wide_header_are_not_searched_for_each_column() {
    let titles = header(|column| format!("c{column}"));
    let mice = format!("position{titles}\n{}", "1,z\n".repeat(500_000));
    let folder = Folder::with(&[("m", &mice), ("h", "position,capacity\n2,unlimited\n")]);
    assert_eq!(folder.run("solve --mice m --holes h").exits(0), "500000\n");
}

#[test]
fn a_message_quotes_at_most_a_line_of_a_cell() {
    let (words, digits) = ("é \\ word ".repeat(1000), "9".repeat(9000));
    let sides = "--mice t --holes h";
    for (table, flags, advice) in [
        (format!("x,n\n1,a\n{words},b\n"), sides, "is not a number"),
        (format!("x,n\n1,a\n\"\"\"{words}\",b\n"), sides, "is not a number"),
        (format!("x,n\n1,a\n{digits},b\n"), sides, "t: row 3"),
        (format!("x,count\n1,{words}\n"), sides, "none ignores"),
        (format!("x,{words}\n1,a\n"), sides, "header in row 1"),
        (format!("x,{words}\n1,a\n"), "--mice t --holes h --name absent", "is none of"),
        (format!("x,g\n1,{words}\n"), "--mice t --holes h --group g", "no hole is in the group"),
        (format!("x,g\n1,1\n2,{words}\n"), "--table t --by g", "position from"),
    ] {
        let folder = Folder::with(&[("t", &table), ("h", "x,g\n1,a\n")]);
        let run = folder.run(&format!("solve {flags}"));
        assert!(run.err.lines().all(|line| line.len() < 400), "{run:?}");
        assert_has(&run.err, advice);
        let json = folder.run(&format!("solve {flags} --format jsonl"));
        assert!(json.out.len() < 400, "{json:?}");
    }
}
