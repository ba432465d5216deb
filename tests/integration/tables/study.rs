//! The matched data, their balance, and ties that are broken at random.

use std::collections::BTreeSet;

use rand::{RngExt, SeedableRng};

use crate::support::*;

#[test]
fn matched_data_have_sets_and_weights_and_cells_stay_text() {
    let folder = Folder::with(&[
        ("m", "id,score,match_set\n=a(),1,x\nb,4,y\nc,90,z\n"),
        ("h", "score,id,age\n0.5,\"d, e\",-3\n2.5,f,40\n50,g,41\n"),
    ]);
    let flags = "--ratio 2 --capacity 1 --caliper 1.5 --allow-partial --matched out --strict";
    folder.run(&format!("solve --mice m --holes h {flags} --direction down")).exits(0);
    assert_eq!(
        folder.read("out"),
        "match_set,match_side,match_weight,match_distance,id,score,match_set_,age\n\
         1,mouse,1,0.5,'=a(),1,x,\n\
         1,hole,1,0.5,\"d, e\",0.5,,-3\n\
         2,mouse,1,1.5,b,4,y,\n\
         2,hole,1,1.5,f,2.5,,40\n\
         ,mouse,0,,c,90,z,\n\
         ,hole,0,,g,50,,41\n"
    );
}

#[test]
fn holes_share_a_weight_and_stand_once_for_each_set() {
    let folder =
        Folder::with(&[("m", "score,count\n1,3\n2,1\n"), ("h", "score,capacity\n0,1\n3,3\n")]);
    folder.run("solve --mice m --holes h --matched out").exits(0);
    assert_eq!(
        folder.read("out").lines().skip(1).collect::<Vec<_>>(),
        [
            "1,mouse,1,1.66666666666667,1,3,",
            "1,hole,0.3333333333333333,1,0,,1",
            "1,hole,0.6666666666666666,2,3,,3",
            "2,mouse,1,1,2,1,",
            "2,hole,1,1,3,,3",
        ]
    );
}

#[test]
fn a_seed_breaks_ties_and_keeps_the_order_of_rows() {
    let folder =
        Folder::with(&[("s", "id,treat,score\na,1,1\nb,1,5\nc,0,2\nd,0,2\ne,0,2\nf,0,5\n")]);
    let plan =
        |seed| folder.run(&format!("solve --table s --by treat --plan --shuffle {seed}")).out;
    let plans: BTreeSet<String> = (0..30).map(plan).collect();
    let expected =
        ["c", "d", "e"].map(|hole| format!("0,a,{hole},1,2,1,1,1,0,\n0,b,f,5,5,1,0,1,0,\n"));
    let rows: Vec<_> = plans.iter().map(|plan| plan.split_once('\n').unwrap().1).collect();
    assert_eq!(rows, expected);
    assert!((0..5).all(|seed| plan(seed) == plan(seed)));
}

/// The cheapest edge cover of two short lists, over all sets of pairs.
fn cheapest_cover(mice: &[i64], holes: &[i64]) -> i64 {
    let mut costs = vec![i64::MAX / 2; 1 << (mice.len() + holes.len())];
    costs[0] = 0;
    for covered in 0..costs.len() {
        for (mouse, hole) in (0..mice.len()).flat_map(|it| (0..holes.len()).map(move |to| (it, to)))
        {
            let more = covered | 1 << mouse | 1 << (mice.len() + hole);
            costs[more] = costs[more].min(costs[covered] + (mice[mouse] - holes[hole]).abs());
        }
    }
    costs[costs.len() - 1]
}

#[test]
fn a_full_matching_has_each_row_once_in_the_cheapest_sets() {
    let random = &mut rand_pcg::Pcg64Mcg::seed_from_u64(1);
    for round in 0..60 {
        let [mice, holes]: [Vec<i64>; 2] = [(); 2].map(|()| {
            (0..random.random_range(1..7)).map(|_| random.random_range(0..2 + round / 3)).collect()
        });
        let table =
            |side: &[i64]| side.iter().fold("x\n".to_owned(), |text, at| format!("{text}{at}\n"));
        let folder = Folder::with(&[("m", &table(&mice)), ("h", &table(&holes))]);
        let run = folder.run(&format!(
            "solve --mice m --holes h --full --verify --shuffle {round} --matched out"
        ));
        let (matched, mut total) = (folder.read("out"), 0);
        let rows: Vec<Vec<_>> = matched.lines().skip(1).map(|it| it.split(',').collect()).collect();
        for set in rows.chunk_by(|a, b| a[0] == b[0]) {
            let (own, others) = set.split_at(set.partition_point(|row| row[1] == "mouse"));
            assert_eq!(own.len().min(others.len()), 1, "{matched}");
            let number = |cell: &str| cell.parse::<f64>().unwrap();
            assert!(own.iter().all(|row| row[2] == "1"), "{matched}");
            assert!(
                others.iter().all(|row| number(row[2]) == own.len() as f64 / others.len() as f64)
            );
            let walks = own.iter().flat_map(|a| others.iter().map(|b| number(a[4]) - number(b[4])));
            total += walks.map(f64::abs).sum::<f64>() as i64;
        }
        assert_eq!(rows.len(), mice.len() + holes.len(), "{matched}");
        assert_eq!(
            [total, run.exits(0).trim().parse().unwrap()],
            [cheapest_cover(&mice, &holes); 2]
        );
    }
}

#[test]
fn the_balance_has_numbers_and_levels_and_names_what_it_leaves_out() {
    let folder = Folder::with(&[
        ("m", "id;score;dose;=sex;smokes;note;\na;1;1,5;f;1;x;\nb;3;NA;m;1;y;\nc;5;3,5;f;1;z;\n"),
        (
            "h",
            "score,id,=SEX,dose,smokes,extra\n1,d,f,1,1,0\n3,e,,2,0,0\n5,f,m,6,1,0\n11,g,m,7,0,0\n",
        ),
    ]);
    let run = folder.run("solve --mice m --holes h --balance out");
    assert!(
        run.err.contains("leaves out column 6 \"note\", the holes' column 6 \"extra\""),
        "{run:?}"
    );
    assert_eq!(
        folder.read("out"),
        "variable,smd_before,smd_after\nscore,-1,0\ndose,-1.06066,-0.353553\n\
         '=sex=f,0.707107,0.353553\n'=sex=m,-0.707107,-0.353553\nsmokes,1.322876,0.881917\n"
    );
    let refused = folder.run("solve --mice m --holes h --balance out --matched out");
    assert!(refused.code == 2 && refused.err.contains("--balance would overwrite"), "{refused:?}");
}
