//! The matched data, and ties that are broken at random.

use std::collections::BTreeSet;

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
